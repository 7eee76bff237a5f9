"""What a bridge's page leads with: whether it needs attention, and why."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from markupsafe import Markup

from dashboards.kit.markup import badge
from dashboards.pages import catalogue
from dashboards.pages.view import NamedStanding
from twin.alerts.standing import Lapse
from twin.alerts.wording import when
from twin.checks import registry
from twin.checks.result import RANK, CheckResult, Status
from twin.health.state import SensorHealth
from twin.units import HOUR

_HEADLINES: dict[Status, str] = {
    "critical": "Needs attention now",
    "warning": "Needs review",
    "unknown": "Cannot be confirmed",
    "ok": "No monitored limit is reached",
}
_LAPSES: dict[Lapse, str] = {
    "file": "Its bridge file is missing or cannot be read",
    "run-failed": "Its latest monitoring run failed",
    "clock": "The server's clock has jumped",
    "no-run": "No monitoring run has finished yet",
    "stale": "Monitoring has stopped",
}


@dataclass(frozen=True)
class Finding:
    status: Status
    text: str
    worst: CheckResult
    places: int


@dataclass(frozen=True)
class Verdict:
    status: Status
    headline: str
    why: str
    findings: tuple[Finding, ...]  # worst first
    notes: tuple[str, ...]  # on how far the results can be relied on


def sensor_status(sensor: SensorHealth) -> Status:
    if sensor.health == "ok":
        return "ok"
    return "unknown" if sensor.health in ("unknown", "silent") else "warning"


def health_badge(sensor: SensorHealth) -> Markup:
    """Return the mark of a sensor's state, with the name of any fault."""
    word = None if sensor.health == "ok" else sensor.health.replace("-", " ").capitalize()
    return badge(sensor_status(sensor), word)


def margin(result: CheckResult) -> float:
    """How far inside its limit a result is, in its own unit."""
    if result.value is None or result.limit is None:
        return float("inf")
    is_floor = result.check in ("joint-precompression", "tendon-force", "fatigue-life")
    is_floor |= result.check.endswith("-compression")  # whose limit is negative
    return (result.value - result.limit) * (1 if is_floor else -1)


def worst_first(results: Iterable[CheckResult]) -> list[CheckResult]:
    return sorted(results, key=lambda r: (-RANK[r.status], registry.order(r.check), margin(r)))


def verdict_of(standing: NamedStanding) -> Verdict:
    """Put a bridge's standing into words."""
    assessment, status = standing.assessment, standing.status
    groups: dict[tuple[Status, str], list[CheckResult]] = defaultdict(list)
    for result in worst_first(assessment.checks if assessment else ()):
        if result.status != "ok":
            groups[result.status, result.check].append(result)
    findings = [
        Finding(key[0], catalogue.finding(rs), rs[0], len(rs)) for key, rs in groups.items()
    ]
    alarms = [found.text for found in findings if found.status != "unknown"]
    if standing.lapse:  # every check that was ok is now unknown, for the one reason
        findings = [found for found in findings if found.status != "unknown"]
    if alarms:
        why = ". ".join(alarms[:2])
    elif standing.lapse or assessment is None:
        why = _LAPSES[standing.lapse or "no-run"]
    elif not assessment.sensors:
        why = "It has no sensors, so its figures are the model's alone"
    elif not any(sensor.last_reading for sensor in assessment.sensors):
        why = "No reading has arrived yet"
    elif not assessment.checks:
        why = "No check applies to it yet"
    elif status == "ok":
        why = f"Every check passes ({len(assessment.checks)} in all)"
    elif all(sensor_status(sensor) == "unknown" for sensor in assessment.sensors):
        why = "Its sensors have stopped reporting"
    else:
        why = ". ".join(found.text for found in findings[:2])
    notes = tuple(_notes(standing))
    return Verdict(status, _HEADLINES[status], f"{why}.", tuple(findings), notes)


def _notes(standing: NamedStanding) -> Iterator[str]:
    if standing.lapse in ("file", "run-failed", "clock"):
        yield standing.reason
    if standing.assessment is None or standing.ran_at is None:
        return
    ran, as_of = standing.ran_at, standing.assessment.as_of
    if standing.lapse == "stale":
        yield (
            f"No monitoring run has finished since {when(ran, standing.zone)}. "
            "What was OK then is unknown now."
        )
    if abs(ran - as_of) > HOUR:
        yield f"These results are for {when(as_of, standing.zone)}, not for the present."
