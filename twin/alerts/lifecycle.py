"""How alerts open, worsen, resolve and return. docs/alerts.md states the rules."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from twin.alerts.alert import AUTOMATIC, CLOCK_SLACK, Alert, Event, Finding
from twin.alerts.findings import LOGGER_SILENT, Verdicts
from twin.checks.result import RANK
from twin.errors import InputError
from twin.units import DAY

MEMORY = 7 * DAY  # a cause that comes back within this is the same alert
LASTING = DAY  # a return that outlasts the daily swing of temperature is not hovering
_MATERIAL_GROWTH = 0.25  # of an excess that is already large
_FAR_STEPS = 2  # a figure this many material steps past its limit is not hovering at it


@dataclass(frozen=True)
class Change:
    alert: Alert
    event: Event | None = None  # none when only the evidence is newer
    is_news: bool = False  # even to those who have heard of the alert


def quiet_time(alert: Alert) -> float:
    """How long its cause must stay away before anyone is told that it has gone.

    A day outlasts the daily swing of temperature. An outage that ends is over, unless it recurs.
    """
    if alert.kind == "service":
        return 3600.0 if alert.returns else 0.0
    if alert.check == LOGGER_SILENT:
        return DAY if alert.returns else 0.0
    return MEMORY if alert.returns else DAY


def all_clear(alert: Alert, now: float) -> bool:
    if alert.resolved_at is None:
        return False
    has_waited = alert.returns > 0 or alert.resolved_by != AUTOMATIC
    return has_waited or now - alert.resolved_at >= quiet_time(alert)


def advance(bridge: str, alerts: Iterable[Alert], found: Verdicts, now: float) -> list[Change]:
    """The changes that one run makes to `alerts`, which come oldest first."""
    latest = {
        alert.cause: alert
        for alert in alerts
        if alert.resolved_at is None or now - alert.resolved_at < MEMORY
    }
    changes = []
    for finding in found.wrong:
        alert = latest.get(finding.cause)
        if alert is None:
            changes.append(_open(bridge, finding, now))
        else:
            changes.append(_recur(_not_after(alert, now), finding, now))
    for cause, before in latest.items():
        is_heard = found.unheard.isdisjoint(before.affects)
        if is_heard and (cause in found.well or cause in found.barely_well):
            change = _recede(_not_after(before, now), now, is_well=cause in found.well)
            if change.alert != before:
                changes.append(change)
    return changes


def acknowledge(alert: Alert, who: str, now: float, note: str = "") -> Change:
    if not alert.active:
        raise InputError(f"alert {alert.id} is already resolved")
    if alert.state == "open":
        alert = replace(alert, state="acknowledged", acknowledged_at=now, acknowledged_by=who)
    return Change(alert, Event(now, "acknowledged", who, note))


def resolve(alert: Alert, who: str, now: float, note: str = "") -> Change:
    if not alert.active:
        raise InputError(f"alert {alert.id} is already resolved")
    resolved = replace(alert, state="resolved", resolved_at=now, resolved_by=who)
    resolved = replace(resolved, has_left=not all_clear(resolved, now), back_at=None, news="")
    return Change(resolved, Event(now, "resolved", who, note))


def materially_worse(excess: float, step: float) -> float:
    """Return the excess over a limit beyond which `excess` has materially worsened."""
    return excess + max(step, _MATERIAL_GROWTH * excess)


def _open(bridge: str, finding: Finding, now: float) -> Change:
    alert = Alert(
        0,
        bridge,
        *finding.cause,
        severity=finding.severity,
        state="open",
        evidence=finding.evidence,
        advice=finding.advice,
        since=now if finding.since is None else min(finding.since, now),
        opened_at=now,
        raised_at=now,
        seen_at=now,
        severe_at=now,
        excess=finding.excess,
        excess_at=now,
        affects=finding.affects,
    )
    return Change(alert, Event(now, "opened", note=_note(finding)))


def _not_after(alert: Alert, now: float) -> Alert:
    """Times that a clock left in the future would put off everything that counts from them."""

    def pulled_back(instant: float) -> float:
        return now if instant > now + CLOCK_SLACK else instant

    return replace(
        alert,
        seen_at=pulled_back(alert.seen_at),
        severe_at=pulled_back(alert.severe_at),
        resolved_at=alert.resolved_at and pulled_back(alert.resolved_at),
        excess_at=alert.excess_at and pulled_back(alert.excess_at),
        back_at=alert.back_at and pulled_back(alert.back_at),
        renewed_at=alert.renewed_at and pulled_back(alert.renewed_at),
    )


def _recede(alert: Alert, now: float, *, is_well: bool) -> Change:
    if not alert.active:
        return Change(replace(alert, has_left=False) if all_clear(alert, now) else alert)
    if is_well and (not alert.returns or now - alert.seen_at >= quiet_time(alert)):
        return resolve(alert, AUTOMATIC, now)
    return Change(replace(alert, has_left=alert.has_left or is_well, back_at=None))


def _recur(before: Alert, finding: Finding, now: float) -> Change:
    was_cleared = all_clear(before, now)
    action, news = _news(before, finding, now)
    alert = _follow(before, finding, now)
    if news or was_cleared:  # what was acknowledged is no longer what is happening
        # An alert that is still waiting for a person does not put off its escalation.
        is_waiting = before.state == "open" and alert.severity == before.severity
        raised_at = before.raised_at if is_waiting else now
        alert = replace(alert, acknowledged_at=None, acknowledged_by=None, raised_at=raised_at)
    if news:
        alert = replace(alert, news=news, has_left=False, back_at=None)
        alert = replace(alert, excess=finding.excess, excess_at=now)
    if action == "lasted":
        alert = replace(alert, renewed_at=now)
    if RANK[alert.severity] < RANK[before.severity]:
        action = "eased"
    if not before.active:
        alert = replace(alert, resolved_at=None, resolved_by=None, returns=before.returns + 1)
        action = "returned"
    alert = replace(alert, state="acknowledged" if alert.acknowledged_by else "open")
    return Change(alert, Event(now, action, note=_note(finding)) if action else None, bool(news))


def _news(before: Alert, finding: Finding, now: float) -> tuple[str, str]:
    """Return the event and the sentence that say why people must hear again, or empty texts."""
    if RANK[finding.severity] > RANK[before.severity]:
        return "worsened", "It has worsened from a warning."
    if all_clear(before, now) and not before.has_left:
        return "returned", "It is back after being resolved."
    if finding.severity != before.severity:
        return "", ""
    if _is_materially_above(finding.excess, before.excess, finding.step):
        return "worsened", "It is materially worse than when it was last reported."
    was_dismissed = before.acknowledged_by is not None
    is_far = finding.severity == "critical" and (finding.excess or 0.0) > _FAR_STEPS * finding.step
    if was_dismissed and is_far and not before.active:
        return "returned", "It is back, and far past its limit."
    has_lasted = before.back_at is not None and now - before.back_at >= LASTING
    was_just_renewed = before.renewed_at is not None and now - before.renewed_at < MEMORY
    if has_lasted and (was_dismissed or not was_just_renewed):
        return "lasted", "It came back, and has lasted."
    return "", ""


def _follow(before: Alert, finding: Finding, now: float) -> Alert:
    """Take in the new evidence. A severity or an excess eases only after it has long been less."""
    has_left = before.has_left or not before.active
    alert = replace(
        before, evidence=finding.evidence, advice=finding.advice, seen_at=now, has_left=has_left
    )
    alert = replace(alert, affects=tuple(dict.fromkeys(before.affects + finding.affects)))
    is_milder = RANK[finding.severity] < RANK[before.severity]
    if is_milder and not all_clear(before, now) and now - before.severe_at < MEMORY:
        return replace(alert, back_at=None)
    back_at = (before.back_at or now) if has_left else None
    alert = replace(alert, severity=finding.severity, severe_at=now, back_at=back_at)
    if is_milder or before.excess is None:
        return replace(alert, excess=finding.excess, excess_at=now, news="")
    if not _is_materially_above(before.excess, finding.excess, finding.step):
        return replace(alert, excess_at=now)
    if now - (before.excess_at or now) >= MEMORY:
        return replace(alert, excess=finding.excess, excess_at=now)
    return alert


def _is_materially_above(excess: float | None, other: float | None, step: float) -> bool:
    if excess is None or other is None:
        return False
    return excess > materially_worse(other, step)


def _note(finding: Finding) -> str:
    return f"{finding.severity}: {finding.evidence}"
