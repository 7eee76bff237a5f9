"""What a run by the wall clock does to the alerts, given that the clock may have jumped.

A clock that has been put back looks the same as one that was ahead and has been corrected. The
readings tell them apart: only a clock that is behind stands before readings already seen.
"""

from collections.abc import Sequence
from dataclasses import replace

from twin.alerts.alert import (
    BACKFILL_ADVICE,
    CLOCK_BEHIND,
    CLOCK_SLACK,
    RUN_FAILED,
    Alert,
    Cause,
    Finding,
)
from twin.alerts.findings import Verdicts, verdicts
from twin.alerts.lifecycle import Change, advance
from twin.checks.assessment import Assessment
from twin.times import iso

LOGGER_LEAD = 600.0  # s: a live run takes in readings dated this far ahead of it
_RUN_FAILED: Cause = ("service", RUN_FAILED, "")
_CLOCK_BEHIND: Cause = ("service", CLOCK_BEHIND, "")


def is_behind(now: float, newest_seen: float | None) -> bool:
    """Return whether a run at `now` is blind to readings that earlier runs have seen."""
    return newest_seen is not None and newest_seen > now + LOGGER_LEAD


def newest_reading(assessment: Assessment, newest_seen: float | None = None) -> float | None:
    """Return the time of the newest reading that this run or an earlier one has seen."""
    times = [newest_seen, *(sensor.last_reading for sensor in assessment.sensors)]
    return max((time for time in times if time is not None), default=None)


def changes(
    alerts: Sequence[Alert], assessment: Assessment, newest_seen: float | None
) -> list[Change]:
    """Return what a live run changes in `alerts`, which come oldest first."""
    bridge, now = assessment.bridge, assessment.as_of
    found = verdicts(assessment, (alert.cause for alert in alerts))
    if newest_seen is not None and is_behind(now, newest_seen):
        # It has seen the past, which may raise a structural alert but can end or ease none.
        structural = Verdicts(tuple(each for each in found.wrong if each.kind == "structure"))
        raised = [c for c in advance(bridge, alerts, structural, now) if c.event]
        service = Verdicts((_clock_finding(now, newest_seen),), frozenset({_RUN_FAILED}))
        not_eased = [c for c in raised if not (c.event and c.event.action == "eased")]
        return not_eased + advance(bridge, alerts, service, now)
    unseen = (a for a in alerts if a.advice == BACKFILL_ADVICE and a.state == "open")
    well = found.well - {alert.cause for alert in unseen}
    if newest_seen is None:  # with no reading to go by, a cause cannot end before it began
        well -= {alert.cause for alert in alerts if alert.since > now + CLOCK_SLACK}
    return advance(bridge, alerts, replace(found, well=well | {_RUN_FAILED, _CLOCK_BEHIND}), now)


def _clock_finding(now: float, newest_seen: float) -> Finding:
    evidence = (
        f"The server's clock reads {iso(round(now))}, but earlier runs saw readings up to "
        f"{iso(round(newest_seen))}. Until it is right, later readings are not checked."
    )
    advice = "Set the clock. If it is right and those readings are misdated, resolve this alert."
    return Finding(*_CLOCK_BEHIND, "critical", evidence, advice)
