"""Keeps the record of alerts, and queues the messages that it calls for."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import UTC

from sqlalchemy import Connection

from connectors.notifications.message import Message, alert_document
from connectors.store import alerts as record
from connectors.store import outbox
from flows.alerts.status import note_accepted_file
from flows.site import Site
from twin.alerts import lifecycle, live_runs, wording
from twin.alerts.alert import (
    AUTOMATIC,
    CLOCK_BEHIND,
    CLOCK_SLACK,
    WHOLE_SITE,
    Alert,
    Finding,
    Kind,
    Severity,
    Silence,
)
from twin.alerts.alert import RUN_FAILED as RUN_FAILED
from twin.alerts.findings import Verdicts, structural_fault, verdicts
from twin.alerts.notices import Notice, notices
from twin.bridge import MonitoredBridge
from twin.bridge.limits import Monitoring
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.errors import InputError
from twin.times import iso
from twin.units import YEAR

DESTINATION_PREFIX = "notify:"  # in the outbox, before a route's name
LONGEST_SILENCE = YEAR


def update_alerts(
    connection: Connection,
    site: Site,
    bridge: MonitoredBridge,
    assessment: Assessment,
    notify: bool,
) -> list[Alert]:
    """Call inside the run's write transaction. Returns the bridge's active alerts.

    A run that does not notify stands in for another time. It may move the record forward, but
    not back, and not into the future of a bridge that is being monitored.
    """
    now = assessment.as_of
    clock = record.lock(connection, bridge.id)
    note_accepted_file(connection, site, bridge)
    looks_back = clock.as_of is not None and now < clock.as_of
    looks_ahead = clock.live_as_of is not None and now > time.time()
    if notify:
        if looks_back and clock.live_as_of is None:
            _withdraw_foreseen(connection, bridge.id, now)
        _follow_live_run(connection, assessment, clock)
        _queue_notices(connection, site, bridge.id, bridge, now)
    elif not (looks_back or looks_ahead):
        alerts = record.current_alerts(connection, bridge.id, now)
        found = verdicts(assessment, (alert.cause for alert in alerts))
        for change in lifecycle.advance(bridge.id, alerts, found, now):
            record.save(connection, change)
        record.set_clock(connection, bridge.id, replace(clock, as_of=now))
    return record.read_alerts(connection, bridge.id)


def _follow_live_run(connection: Connection, assessment: Assessment, clock: record.Clock) -> None:
    bridge_id, now = assessment.bridge, assessment.as_of
    alerts = record.current_alerts(connection, bridge_id, now)
    for change in live_runs.changes(alerts, assessment, clock.newest_reading):
        record.save(connection, change)
    if live_runs.is_behind(now, clock.newest_reading):
        record.set_clock(connection, bridge_id, replace(clock, as_of=clock.live_as_of))
        return
    newest = live_runs.newest_reading(assessment, clock.newest_reading)
    record.set_clock(connection, bridge_id, record.Clock(now, now, newest))
    silences = record.read_silences(connection, now, bridge_id)
    # One that was made by a clock far ahead would otherwise begin when nobody expects it.
    if misdated := [held for held in silences if (held.made or now) > now + CLOCK_SLACK]:
        record.end_silences(connection, misdated, now)


def read_alerts(site: Site, bridge_id: str | None = None, *, resolved: bool = False) -> list[Alert]:
    """Return the active alerts, worst first. With `resolved`, the past ones follow."""
    with site.store.read() as connection:
        return record.read_alerts(connection, bridge_id, resolved=resolved)


def raise_service_alert(
    site: Site,
    bridge_id: str | None,
    check: str,
    evidence: str,
    advice: str = "",
    *,
    location: str = "",
    severity: Severity = "critical",
) -> None:
    """Call it on every failure: one alert stays open. Without a bridge it is the whole site's."""
    finding = Finding("service", check, location, severity, evidence, advice)
    _apply(site, bridge_id or WHOLE_SITE, Verdicts(wrong=(finding,)))


def raise_structural_alerts(site: Site, bridge_id: str, results: Iterable[CheckResult]) -> None:
    """Raise critical alerts for what was found outside a monitoring run."""
    _apply(site, bridge_id, Verdicts(tuple(structural_fault(each, "critical") for each in results)))


def clear_service_alert(
    site: Site, bridge_id: str | None, check: str, *, location: str = ""
) -> None:
    """Call it on every success: it writes nothing unless that alert is active."""
    owner = bridge_id or WHOLE_SITE
    if any(alert.cause == ("service", check, location) for alert in read_alerts(site, owner)):
        _apply(site, owner, Verdicts(well=frozenset({("service", check, location)})))


def queue_overdue(site: Site) -> None:
    """Messages that cannot wait for a bridge's next run: the site's own, and critical ones."""
    pressing = {
        a.bridge for a in read_alerts(site) if (a.state, a.severity) == ("open", "critical")
    }
    for bridge_id in sorted(pressing | {WHOLE_SITE}):
        bridge = readable_bridge(site, bridge_id)
        with site.store.write() as connection:
            clock = record.lock(connection, bridge_id)
            if clock.as_of == clock.live_as_of:  # else a run with `--as-of` was the last
                _queue_notices(connection, site, bridge_id, bridge, time.time())


def acknowledge(site: Site, alert_ids: Iterable[int], who: str, note: str = "") -> list[Alert]:
    """Record that `who` has seen the alerts, and return them as they now stand."""
    return _act(site, alert_ids, lambda alert: lifecycle.acknowledge(alert, who, time.time(), note))


def resolve(site: Site, alert_ids: Iterable[int], who: str, note: str = "") -> list[Alert]:
    """End the alerts and return them. A run that still finds the cause opens one again.

    Resolving `clock-behind` says that the clock is right, and the later readings were misdated.
    """
    ended = _act(site, alert_ids, lambda alert: lifecycle.resolve(alert, who, time.time(), note))
    for alert in ended:
        if alert.cause == ("service", CLOCK_BEHIND, ""):
            with site.store.write() as connection:
                clock = record.lock(connection, alert.bridge)
                record.set_clock(connection, alert.bridge, replace(clock, newest_reading=None))
    return ended


def silence(
    site: Site,
    bridge_id: str,
    duration: float,
    who: str,
    reason: str = "",
    *,
    start: float | None = None,
    kind: Kind | None = None,
    location: str | None = None,
) -> Silence:
    """Store and return a silence of `duration` seconds, from `start` or else from now."""
    if bridge_id not in site.listed_ids():
        site.bridge_file(bridge_id)  # a misspelt bridge would silence nothing
    now = time.time()
    start = now if start is None else start
    if duration <= 0 or not now < start + duration <= now + LONGEST_SILENCE:
        raise InputError("a silence must end in the future, and within a year")
    wanted = Silence(0, bridge_id, kind, location, start, start + duration, who, reason, now)
    with site.store.write() as connection:
        return record.add_silence(connection, wanted)


def read_silences(site: Site, bridge_id: str | None = None) -> list[Silence]:
    """Return the silences that are in force or still to come."""
    with site.store.read() as connection:
        return record.read_silences(connection, time.time(), bridge_id)


def end_silences(site: Site, bridge_id: str) -> list[Silence]:
    """End a bridge's present and future silences, and return them as they were."""
    with site.store.write() as connection:
        ending = record.read_silences(connection, time.time(), bridge_id)
        record.end_silences(connection, ending, time.time())
    return ending


def _act(
    site: Site, alert_ids: Iterable[int], action: Callable[[Alert], lifecycle.Change]
) -> list[Alert]:
    ids = list(dict.fromkeys(alert_ids))
    with site.store.write() as connection:
        for bridge_id in sorted({record.read_alert(connection, id_).bridge for id_ in ids}):
            record.lock(connection, bridge_id)
        return [record.save(connection, action(record.read_alert(connection, id_))) for id_ in ids]


def _apply(site: Site, bridge_id: str, found: Verdicts) -> None:
    with site.store.write() as connection:
        record.lock(connection, bridge_id)
        now = time.time()
        alerts = record.current_alerts(connection, bridge_id, now)
        for change in lifecycle.advance(bridge_id, alerts, found, now):
            record.save(connection, change)
        _queue_notices(connection, site, bridge_id, readable_bridge(site, bridge_id), now)


def readable_bridge(site: Site, bridge_id: str) -> MonitoredBridge | None:
    """Return the bridge, or None if its file is missing or invalid."""
    try:
        return site.bridge(bridge_id) if bridge_id else None
    except InputError:
        return None


def _withdraw_foreseen(connection: Connection, bridge_id: str, now: float) -> None:
    """What runs with a future `--as-of` left behind has not happened."""
    for alert in record.read_alerts(connection, bridge_id):
        if alert.kind != "service" and alert.opened_at > now:
            note = "withdrawn: a run that stood in for a future time opened it"
            record.save(connection, lifecycle.resolve(alert, AUTOMATIC, now, note))


def _queue_notices(
    connection: Connection, site: Site, bridge_id: str, bridge: MonitoredBridge | None, now: float
) -> None:
    routes = site.settings.routes
    if not routes or not (alerts := record.current_alerts(connection, bridge_id, now)):
        return
    told = record.read_told(connection, bridge_id)
    # A clock that is behind does not revive a silence that had ended.
    reached = max(now, record.lock(connection, bridge_id).newest_reading or now)
    silences = record.read_silences(connection, reached, bridge_id)
    remind_after = (bridge.monitoring if bridge else Monitoring()).remind_after
    for name, route in routes.items():
        for notice in notices(alerts, told[name], route.audience, silences, remind_after, now):
            payload = _message(site, bridge, notice, now).encode()
            outbox.queue(
                connection, DESTINATION_PREFIX + name, payload, bridge_id=bridge_id or None
            )
            record.record_notice(connection, name, notice, now)


def _message(site: Site, bridge: MonitoredBridge | None, notice: Notice, now: float) -> Message:
    worst = notice.alerts[0]
    name = bridge.title if bridge else worst.bridge or f"site {site.folder.name}"
    return Message(
        event=notice.occasion,
        bridge=worst.bridge or None,
        severity=worst.severity,
        time=iso(now),
        title=wording.title(notice, name),
        body=wording.body(notice, bridge.zone if bridge else UTC, site.settings.web.public_url),
        alerts=[alert_document(alert) for alert in notice.alerts],
    )
