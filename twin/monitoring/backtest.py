"""The alerts that a record would have raised, by the same steps as the service takes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from math import ceil

from twin.alerts import lifecycle
from twin.alerts.alert import Alert, Event
from twin.alerts.findings import verdicts
from twin.checks.assessment import Assessment
from twin.checks.situation import Situation
from twin.monitoring.assessing import assess
from twin.monitoring.replay import Replay


@dataclass
class AlertHistory:
    """One alert, from the run that opened it to the last that changed it."""

    opened: Alert
    alert: Alert  # as the last run left it
    events: list[Event] = field(default_factory=list)
    active_for: float = 0.0  # s for which it was not resolved
    was_critical: bool = False


@dataclass(frozen=True)
class Backtest:
    alerts: list[AlertHistory]  # oldest first, numbered from 1
    times: list[float]  # of the runs
    last: Assessment | None  # None if there was no run
    judged: dict[tuple[str, str], int]  # by check and place, the runs in which it was not unknown


def run_times(start: float, until: float, every: float) -> list[float]:
    """Return instants that are `every` seconds apart from `start`, and `until` as the last."""
    return [*(start + run * every for run in range(ceil((until - start) / every))), until]


def backtest(
    replay: Replay,
    times: Iterable[float],
    on_run: Callable[[Assessment, Situation], None] | None = None,
) -> Backtest:
    """Monitor the record at each of `times`, in order. Nobody acknowledges or resolves an alert."""
    histories: list[AlertHistory] = []
    judged: dict[tuple[str, str], int] = {}
    run_at: list[float] = []
    replay.previous = None
    for now in times:
        assessment, situation = assess(replay.at(now), with_design_loads=False)
        for history in histories:
            if history.alert.active:
                history.active_for += now - run_at[-1]
        _advance(histories, assessment)
        for check in assessment.checks:
            judged.setdefault((check.check, check.location), 0)
            if check.status != "unknown":
                judged[check.check, check.location] += 1
        replay.previous = assessment
        run_at.append(now)
        if on_run:
            on_run(assessment, situation)
    last, replay.previous = replay.previous, None
    return Backtest(histories, run_at, last, judged)


def _advance(histories: list[AlertHistory], assessment: Assessment) -> None:
    alerts = [history.alert for history in histories]
    found = verdicts(assessment, (alert.cause for alert in alerts if alert.active))
    for change in lifecycle.advance(assessment.bridge, alerts, found, assessment.as_of):
        alert = change.alert
        if not alert.id:
            alert = replace(alert, id=len(histories) + 1)
            histories.append(AlertHistory(alert, alert))
        history = histories[alert.id - 1]
        history.alert = alert
        history.was_critical |= alert.severity == "critical"
        history.events += [change.event] if change.event else []
