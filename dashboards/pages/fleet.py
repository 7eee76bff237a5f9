"""The fleet page's lines, worst first."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from urllib.parse import quote

from markupsafe import Markup

from dashboards.kit.markup import NONE, badge, mark, table, tag
from dashboards.pages.verdict import verdict_of
from dashboards.pages.view import NamedStanding
from twin.alerts.alert import Alert
from twin.checks.result import RANK, Status
from twin.units import DAY, HOUR, YEAR
from twin.wording import counted, listed


@dataclass(frozen=True)
class Line:
    """All that the fleet page needs of a bridge."""

    id: str
    title: str
    status: Status
    cells: tuple[Markup, Markup, Markup, str]  # state, bridge, why and sensors
    last_reading: float | None
    ran_at: float | None
    rated_below_one: bool


def line_of(standing: NamedStanding) -> Line:
    verdict, assessment, ran_at = verdict_of(standing), standing.assessment, standing.ran_at
    sensors = assessment.sensors if assessment else ()
    name = tag("a", standing.title, href=f"bridges/{quote(standing.id, safe='', errors='replace')}")
    name += tag("small", standing.id) if standing.id != standing.title else ""
    name += tag("small", "Sensors alone, no twin") if assessment and not assessment.has_twin else ""
    why = tag("span", verdict.why)
    if standing.low_rating:
        why += tag("small", mark("warning") + standing.low_rating, kind="grave")
    why += Markup().join(tag("small", note) for note in verdict.notes)
    sound = sum(sensor.health == "ok" for sensor in sensors)
    return Line(
        standing.id,
        standing.title,
        verdict.status,
        (badge(verdict.status), name, why, f"{sound} of {len(sensors)}" if sensors else NONE),
        max((sensor.last_reading for sensor in sensors if sensor.last_reading), default=None),
        ran_at,
        bool(standing.low_rating),
    )


def ago(instant: float | None, now: float) -> str:
    if instant is None:
        return "never"
    age = now - instant
    for size, least, name in (
        (YEAR, 2, "year"),
        (DAY, 2, "day"),
        (HOUR, 1, "hour"),
        (60, 1, "minute"),
    ):
        if abs(age) >= least * size:
            return f"{counted(int(abs(age) // size), name)} {'ago' if age > 0 else 'ahead'}"
    return "just now"


def fleet_content(lines: Iterable[Line], alerts: Sequence[Alert], now: float) -> dict[str, object]:
    """`alerts` are the active ones of the whole site."""
    by_bridge: dict[str, list[Alert]] = defaultdict(list)
    for alert in alerts:
        by_bridge[alert.bridge].append(alert)

    def urgency(line: Line) -> tuple[int, bool, bool, bool, str]:
        own = by_bridge.get(line.id, [])
        none_critical = all(alert.severity != "critical" for alert in own)
        return -RANK[line.status], none_critical, not own, not line.rated_below_one, line.id

    ordered = sorted(lines, key=urgency)
    rows = [
        (
            *line.cells[:3],
            _alerts(by_bridge.get(line.id, [])),
            line.cells[3],
            ago(line.last_reading, now),
            ago(line.ran_at, now),
        )
        for line in ordered
    ]
    header = ("State", "Bridge", "Why", "Alerts", "Sound sensors", "Last reading", "Last run")
    counts = Counter(line.status for line in ordered)
    status: Status = ordered[0].status if ordered else "unknown"
    return {
        "status": status,
        "headline": _headline(counts),
        "named": listed([line.title for line in ordered if line.status == status != "ok"]),
        "low_rated": listed([line.title for line in ordered if line.rated_below_one]),
        "counts": [(each, counts[each]) for each in reversed(RANK)],
        "service_alerts": by_bridge.get("", []),
        "table": table(header, rows, "<<~>>>>") if rows else None,
        "size": len(rows),
    }


def _alerts(alerts: Sequence[Alert]) -> str:
    """Service alerts are named: they say that the bridge's state may be out of date."""
    if not alerts:
        return NONE
    service = (tag("small", alert.subject) for alert in alerts if alert.kind == "service")
    return tag("span", f"{len(alerts)} active") + Markup().join(service)


def _headline(counts: Counter[Status]) -> str:
    if not counts:
        return "This site has no bridges yet"
    said: dict[Status, tuple[str, str]] = {
        "critical": ("needs attention now", "need attention now"),
        "warning": ("needs review", "need review"),
        "unknown": ("cannot be confirmed", "cannot be confirmed"),
    }
    parts = [(counts[s], words[counts[s] > 1]) for s, words in said.items() if counts[s]]
    if not parts:
        return "No bridge has reached a monitored limit"
    (first, words), *rest = parts
    return listed([f"{counted(first, 'bridge')} {words}", *(f"{n:,} {w}" for n, w in rest)])
