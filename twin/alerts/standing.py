"""The one rule for the state of a bridge, which every view shows. docs/alerts.md states it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from twin.alerts.alert import BACKFILL_ADVICE, CLOCK_BEHIND, CLOCK_SLACK, RUN_FAILED, Alert
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult, Status
from twin.times import iso
from twin.units import RATING

# Why the latest run cannot vouch for the present.
Lapse = Literal["file", "run-failed", "clock", "no-run", "stale"]


@dataclass(frozen=True)
class Run:
    """A monitoring run as it was stored, with the wall-clock time at which it finished."""

    assessment: Assessment
    finished: float
    ratings: Mapping[str, float] = field(default_factory=dict)  # today's HL-93 factors, by level


@dataclass(frozen=True)
class Standing:
    """How a bridge stands. A view shows `status` and `assessment` as they are."""

    id: str
    assessment: Assessment | None  # the latest run's, with the rule applied
    ran_at: float | None  # by the wall clock
    problem: str | None  # with its file
    lapse: Lapse | None
    reason: str  # the lapse in a sentence, or empty

    @property
    def status(self) -> Status:
        return self.assessment.status if self.assessment else "unknown"

    @property
    def expires(self) -> float | None:
        """When it goes stale without another run, or None if it has lapsed already."""
        if self.lapse or self.assessment is None or self.ran_at is None:
            return None
        return self.ran_at + self.assessment.valid_for


def standing(
    bridge_id: str, run: Run | None, alerts: Sequence[Alert], problem: str | None, now: float
) -> Standing:
    """Return how a bridge stands at `now`.

    `alerts` are its active ones, and `problem` says why its file cannot be used, if it cannot.
    Nothing is `ok` unless a recent run vouches for it and neither an alert nor a rating below 1
    stands against it. Warnings and critical states outlast any lapse.
    """
    lapse, reason = _lapse(run, alerts, problem, now)
    if run is None:
        return Standing(bridge_id, None, None, problem, lapse, reason)
    assessment = with_alerts(run.assessment, alerts)
    if lapse:
        assessment = _unconfirmed(assessment, reason)
    assessment = _with_rating(assessment, run.ratings)
    return Standing(bridge_id, assessment, run.finished, problem, lapse, reason)


def with_alerts(assessment: Assessment, alerts: Iterable[Alert]) -> Assessment:
    """Return the assessment with every structural alert's check listed, and none of them `ok`."""
    standing_against = {(a.check, a.location): a for a in alerts if a.kind == "structure"}
    listed = {(check.check, check.location) for check in assessment.checks}
    checks = [
        _held(check, alert)
        if check.status == "ok" and (alert := standing_against.get((check.check, check.location)))
        else check
        for check in assessment.checks
    ]
    checks += [_vanished(alert) for key, alert in standing_against.items() if key not in listed]
    return replace(assessment, checks=tuple(checks))


def active_at(alerts: Iterable[Alert], instant: float) -> list[Alert]:
    """Return those of `alerts` that had opened by `instant` and were not yet resolved."""
    return [
        alert
        for alert in alerts
        if alert.opened_at <= instant and (alert.resolved_at is None or instant < alert.resolved_at)
    ]


def _lapse(
    run: Run | None, alerts: Sequence[Alert], problem: str | None, now: float
) -> tuple[Lapse | None, str]:
    faults = {alert.check: alert.evidence for alert in alerts if alert.kind == "service"}
    if problem:
        return "file", f"It is not being monitored until this is mended: {problem}"
    if RUN_FAILED in faults:
        return "run-failed", f"Its latest monitoring run failed: {faults[RUN_FAILED]}"
    if run is None:
        return "no-run", "no monitoring run has finished yet"
    if CLOCK_BEHIND in faults:
        return "clock", faults[CLOCK_BEHIND]
    finished = iso(round(run.finished))
    if run.finished > now + CLOCK_SLACK:
        return "clock", f"The latest run is dated {finished}, so the clock was or is wrong"
    if now - run.finished > run.assessment.valid_for:
        return "stale", f"No monitoring run has finished since {finished}"
    return None, ""


def _unconfirmed(assessment: Assessment, reason: str) -> Assessment:
    why = reason.rstrip(".")
    checks = tuple(
        replace(c, status="unknown", reason=f"{why}. Then: {c.reason}") if c.status == "ok" else c
        for c in assessment.checks
    )
    sensors = tuple(
        replace(s, health="unknown", reason=why) if s.health == "ok" else s
        for s in assessment.sensors
    )
    return replace(assessment, checks=checks, sensors=sensors)


def _with_rating(assessment: Assessment, ratings: Mapping[str, float]) -> Assessment:
    low = [f"{RATING(factor)} at {level} level" for level, factor in ratings.items() if factor < 1]
    if not low:
        return assessment
    check = CheckResult(
        check="load-rating",
        location="HL-93",
        status="warning",
        value=None,  # the reason gives it, rounded down as a table of checks would not
        low=None,
        high=None,
        limit=None,
        unit="",
        basis="calibrated",
        reason=f"Load tests give a rating factor of {' and '.join(low)}.",
        advice="Review the load test's report, and whether the bridge needs posting.",
    )
    return replace(assessment, checks=(*assessment.checks, check))


def _held(check: CheckResult, alert: Alert) -> CheckResult:
    reason = (
        f"Still in alert {alert.id}, until runs show it well clear or someone resolves it. "
        f"{check.reason}"
    )
    if alert.advice == BACKFILL_ADVICE:
        reason = (
            f"In alert {alert.id}, until it is acknowledged, for readings that came late: "
            f"{alert.evidence} Now: {check.reason}"
        )
    return replace(check, status="warning", reason=reason, advice=alert.advice, since=alert.since)


def _vanished(alert: Alert) -> CheckResult:
    """Nothing has shown that its cause has gone, so the check keeps the alert's severity."""
    return CheckResult(
        check=alert.check,
        location=alert.location,
        status=alert.severity,
        value=None,
        low=None,
        high=None,
        limit=None,
        unit="",
        basis="model",
        reason=(
            f"The latest run did not make this check, but alert {alert.id} stands until someone "
            f"resolves it. At {iso(round(alert.seen_at))}: {alert.evidence}"
        ),
        advice=alert.advice,
        since=alert.since,
    )
