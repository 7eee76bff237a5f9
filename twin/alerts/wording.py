"""A notice in words: what, where, since when, the evidence and what to look at."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime, tzinfo

from twin.alerts.alert import Alert
from twin.alerts.notices import Notice
from twin.times import local, local_date

_MOST_IN_FULL = 8
_MOST_IN_TITLE = 3
_PREFIX = {"alert": "", "escalation": "Not acknowledged: ", "reminder": "Reminder: "}


def title(notice: Notice, bridge_name: str) -> str:
    if notice.occasion == "resolved":
        label = "RESOLVED"
    else:
        label = _PREFIX[notice.occasion] + notice.alerts[0].severity.upper()
    by_check: dict[str, list[Alert]] = defaultdict(list)
    for alert in notice.alerts:
        by_check[alert.check].append(alert)
    subjects = [_subject(alerts) for alerts in by_check.values()]
    more = "; and more" if len(subjects) > _MOST_IN_TITLE else ""
    text = f"{label} {bridge_name}: {'; '.join(subjects[:_MOST_IN_TITLE])}{more}"
    return " ".join(text.split())  # one line, since it becomes a mail header


def body(notice: Notice, zone: tzinfo, link: str | None = None) -> str:
    in_full, rest = notice.alerts[:_MOST_IN_FULL], notice.alerts[_MOST_IN_FULL:]
    paragraphs = [describe(alert, zone) for alert in in_full]
    if rest:
        paragraphs.append(f"Also: {'; '.join(f'{a.subject} ({a.id})' for a in rest)}.")
    if notice.occasion != "resolved":
        ids = " ".join(str(alert.id) for alert in notice.alerts)
        paragraphs.append(f"To acknowledge: spanwatch alerts ack {ids}")
    return "\n\n".join(paragraphs + ([link] if link else []))


def describe(alert: Alert, zone: tzinfo) -> str:
    lines = [f"Alert {alert.id}, {alert.severity}: {alert.subject}"]
    if alert.active and alert.news:
        lines.append(alert.news)
    lines.append(f"Since: {since_in_words(alert, zone, when)}")
    lines.append(f"Evidence at {when(alert.seen_at, zone)}: {alert.evidence}")
    if alert.active and alert.advice:
        lines.append(f"What to look at: {alert.advice}")
    if alert.acknowledged_at is not None:
        lines.append(
            f"Acknowledged: {when(alert.acknowledged_at, zone)} by {alert.acknowledged_by}"
        )
    if alert.resolved_at is not None:
        lines.append(f"Resolved: {when(alert.resolved_at, zone)} by {alert.resolved_by}")
    return "\n".join(lines)


def _subject(alerts: Sequence[Alert]) -> str:
    others = len(alerts) - 1
    return f"{alerts[0].subject} and {others} more" if others else alerts[0].subject


def since_in_words(
    alert: Alert, zone: tzinfo, in_full: Callable[[float, tzinfo], str] = local
) -> str:
    """Return when its cause began. A time that was found from the model is given to the day."""
    if (alert.check, alert.severity) == ("joint-precompression", "critical"):
        return f"about {local_date(alert.since, zone)}"
    return in_full(alert.since, zone)


def when(instant: float, zone: tzinfo) -> str:
    return f"{datetime.fromtimestamp(instant, zone):%Y-%m-%d %H:%M %Z}"
