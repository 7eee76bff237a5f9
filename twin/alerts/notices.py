"""What one audience is owed: the difference between the alerts and what it has been told."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal

from twin.alerts.alert import WHOLE_SITE, Alert, Kind, Severity, Silence, elapsed
from twin.alerts.lifecycle import all_clear
from twin.checks.result import RANK

Occasion = Literal["alert", "escalation", "reminder", "resolved"]
GATHER_S = 3600.0  # further warnings of one check wait this long, and go together


@dataclass(frozen=True)
class Audience:
    bridges: tuple[str, ...] = ("*",)  # patterns
    kinds: tuple[Kind, ...] = ("structure", "sensor", "service")
    severity: Severity = "warning"  # or worse
    after: float = 0.0  # hears only of what stays unacknowledged this long

    def wants(self, alert: Alert) -> bool:
        return (
            alert.kind in self.kinds
            and RANK[alert.severity] >= RANK[self.severity]
            and (
                alert.bridge == WHOLE_SITE
                or any(fnmatchcase(alert.bridge, pattern) for pattern in self.bridges)
            )
        )


@dataclass(frozen=True)
class Told:
    """The last that an audience heard of an alert, until it hears the all-clear."""

    severity: Severity
    time: float
    outdated: bool = False  # the alert has had news since


@dataclass(frozen=True)
class Notice:
    """One message. Its alerts share a bridge and a kind, and the worst is first."""

    occasion: Occasion
    alerts: tuple[Alert, ...]


def notices(
    alerts: Iterable[Alert],
    told: Mapping[int, Told],
    audience: Audience,
    silences: Sequence[Silence],
    remind_after: float,
    now: float,
) -> list[Notice]:
    """For the alerts of one bridge; `told` is by alert id."""
    audible = [a for a in alerts if not any(silence.covers(a, now) for silence in silences)]
    just_told = {
        alert.check
        for alert in audible
        if alert.active and alert.id in told and elapsed(told[alert.id].time, now) < GATHER_S
    }
    groups: dict[tuple[Occasion, Kind], list[Alert]] = defaultdict(list)
    for alert in audible:
        heard = told.get(alert.id)
        if not alert.active:
            if heard and all_clear(alert, now):
                groups["resolved", alert.kind].append(alert)
        elif alert.state != "open" or not audience.wants(alert):
            continue
        elif heard and not heard.outdated and RANK[alert.severity] <= RANK[heard.severity]:
            groups["reminder", alert.kind].append(alert)
        elif elapsed(alert.raised_at, now) >= audience.after:
            groups["escalation" if audience.after else "alert", alert.kind].append(alert)

    def is_due(occasion: Occasion, alert: Alert) -> bool:
        if occasion == "reminder":
            return elapsed(told[alert.id].time, now) >= remind_after
        return (
            occasion == "resolved" or alert.severity == "critical" or alert.check not in just_told
        )

    # One alert that is due takes the rest of its group along.
    return [
        Notice(occasion, tuple(sorted(group, key=lambda a: (-RANK[a.severity], a.id))))
        for (occasion, _), group in groups.items()
        if any(is_due(occasion, alert) for alert in group)
    ]
