"""Alerts, their history, what each route has been told of them, and silences."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, replace

from sqlalchemy import (
    Boolean,
    Column,
    Connection,
    Double,
    Index,
    Integer,
    Select,
    Table,
    Text,
    case,
    delete,
    false,
    insert,
    or_,
    select,
    update,
)

from connectors.store.statements import insert_ignore, upsert
from connectors.store.tables import metadata
from connectors.store.text import storable
from twin.alerts.alert import Alert, Event, Silence
from twin.alerts.lifecycle import MEMORY, Change
from twin.alerts.notices import Notice, Told
from twin.errors import InputError

_LONGEST_TEXT = 4000
_LARGEST_ID = 2**31 - 1

alerts = Table(
    "alerts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("bridge", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("check", Text, nullable=False),
    Column("location", Text, nullable=False),
    Column("severity", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("evidence", Text, nullable=False),
    Column("advice", Text, nullable=False),
    Column("since", Double, nullable=False),
    Column("opened_at", Double, nullable=False),
    Column("raised_at", Double, nullable=False),
    Column("seen_at", Double, nullable=False),
    Column("severe_at", Double, nullable=False),
    Column("returns", Integer, nullable=False),
    Column("acknowledged_at", Double),
    Column("acknowledged_by", Text),
    Column("resolved_at", Double),
    Column("resolved_by", Text),
    Column("excess", Double),
    Column("excess_at", Double),
    Column("has_left", Boolean, nullable=False, server_default=false()),
    Column("back_at", Double),
    Column("renewed_at", Double),
    Column("news", Text, nullable=False, server_default=""),
    Column("affects", Text, nullable=False, server_default="[]"),  # JSON
    Index("alerts_by_bridge", "bridge", "resolved_at"),
)

alert_events = Table(
    "alert_events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("alert", Integer, nullable=False),
    Column("time", Double, nullable=False),
    Column("action", Text, nullable=False),
    Column("who", Text, nullable=False),
    Column("note", Text, nullable=False),
    Index("alert_events_by_alert", "alert"),
)

alerts_told = Table(
    "alerts_told",
    metadata,
    Column("alert", Integer, primary_key=True, autoincrement=False),
    Column("route", Text, primary_key=True),
    Column("severity", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("outdated", Boolean, nullable=False, server_default=false()),
)

alert_clocks = Table(
    "alert_clocks",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("as_of", Double),
    Column("live_as_of", Double),
    Column("newest_reading", Double),
)

silences = Table(
    "silences",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("bridge", Text, nullable=False),
    Column("kind", Text),
    Column("location", Text),
    Column("start", Double, nullable=False),
    Column("until", Double, nullable=False),
    Column("who", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("made", Double),
)


@dataclass(frozen=True)
class Clock:
    """The times of the last runs that reached a bridge's alerts."""

    as_of: float | None
    live_as_of: float | None  # leaving out those with `--as-of`
    newest_reading: float | None = None  # the time of the newest that a live run has seen


def read_alerts(
    connection: Connection, bridge_id: str | None = None, *, resolved: bool = False
) -> list[Alert]:
    """Active before resolved, critical before warning, structure first, then newest first."""
    query = select(alerts).order_by(
        alerts.c.state == "resolved",
        alerts.c.severity != "critical",
        case({"structure": 0, "service": 1}, value=alerts.c.kind, else_=2),
        alerts.c.opened_at.desc(),
        alerts.c.id,
    )
    if bridge_id is not None:
        query = query.where(alerts.c.bridge == bridge_id)
    return _alerts(connection, query if resolved else query.where(alerts.c.resolved_at.is_(None)))


def read_alert(connection: Connection, alert_id: int) -> Alert:
    query = select(alerts).where(alerts.c.id == alert_id)
    if not (found := 0 < alert_id <= _LARGEST_ID and _alerts(connection, query)):
        raise InputError(f"there is no alert {alert_id}; `spanwatch alerts` lists them")
    return found[0]


def read_history(connection: Connection, alert_id: int) -> list[Event]:
    query = select(alert_events).where(alert_events.c.alert == alert_id)
    rows = connection.execute(query.order_by(alert_events.c.id))
    return [Event(row.time, row.action, row.who, row.note) for row in rows]


def lock(connection: Connection, bridge_id: str) -> Clock:
    """Keep others from changing this bridge's alerts until the transaction ends."""
    insert_ignore(connection, alert_clocks, {"bridge": bridge_id})
    query = select(alert_clocks).where(alert_clocks.c.bridge == bridge_id)
    row = connection.execute(query.with_for_update()).one()
    return Clock(row.as_of, row.live_as_of, row.newest_reading)


def set_clock(connection: Connection, bridge_id: str, clock: Clock) -> None:
    upsert(connection, alert_clocks, {"bridge": bridge_id} | asdict(clock))


def current_alerts(connection: Connection, bridge_id: str, now: float) -> list[Alert]:
    """Oldest first: those that are active, may yet return, or are owed an all-clear."""
    wanted = or_(
        alerts.c.resolved_at.is_(None),
        alerts.c.resolved_at > now - MEMORY,
        select(alerts_told).where(alerts_told.c.alert == alerts.c.id).exists(),
    )
    query = select(alerts).where(alerts.c.bridge == bridge_id, wanted)
    return _alerts(connection, query.order_by(alerts.c.id))


def save(connection: Connection, change: Change) -> Alert:
    alert = change.alert
    row = _row(alert) | {"affects": json.dumps(alert.affects)}
    if alert.id:
        connection.execute(update(alerts).where(alerts.c.id == alert.id).values(row))
    else:
        added = connection.execute(insert(alerts).returning(alerts.c.id), row)
        alert = replace(alert, id=added.scalar_one())
    if change.event:
        log(connection, alert.id, change.event)
    if change.is_news:
        told = update(alerts_told).where(alerts_told.c.alert == alert.id)
        connection.execute(told.values(outdated=True))
    return alert


def log(connection: Connection, alert_id: int, event: Event) -> None:
    connection.execute(insert(alert_events), _row(event) | {"alert": alert_id})


def read_told(connection: Connection, bridge_id: str) -> dict[str, dict[int, Told]]:
    """By route, then by alert."""
    query = select(alerts_told).join(alerts, alerts.c.id == alerts_told.c.alert)
    told: dict[str, dict[int, Told]] = defaultdict(dict)
    for row in connection.execute(query.where(alerts.c.bridge == bridge_id)):
        told[row.route][row.alert] = Told(row.severity, row.time, row.outdated)
    return told


def record_notice(connection: Connection, route: str, notice: Notice, now: float) -> None:
    if notice.occasion == "resolved":
        forget_told(connection, route, [alert.id for alert in notice.alerts])
    else:
        told = {"route": route, "time": now, "outdated": False}
        rows = [told | {"alert": alert.id, "severity": alert.severity} for alert in notice.alerts]
        upsert(connection, alerts_told, rows)
    for alert in notice.alerts:
        log(connection, alert.id, Event(now, "notified", note=f"{notice.occasion} to {route}"))


def forget_told(connection: Connection, route: str, alert_ids: Collection[int]) -> None:
    rows = delete(alerts_told).where(alerts_told.c.route == route)
    connection.execute(rows.where(alerts_told.c.alert.in_(alert_ids)))


def add_silence(connection: Connection, silence: Silence) -> Silence:
    added = connection.execute(insert(silences).returning(silences.c.id), _row(silence))
    return replace(silence, id=added.scalar_one())


def read_silences(
    connection: Connection, now: float, bridge_id: str | None = None
) -> list[Silence]:
    """Return the silences that are in force or still to come."""
    query = select(silences).where(silences.c.until > now, silences.c.until > silences.c.start)
    query = query.order_by(silences.c.id)
    if bridge_id is not None:
        query = query.where(silences.c.bridge == bridge_id)
    return [Silence(**row) for row in connection.execute(query).mappings()]


def end_silences(connection: Connection, ending: Iterable[Silence], now: float) -> None:
    """They are left with no length, so that no clock can bring them back."""
    ids = [silence.id for silence in ending]
    connection.execute(update(silences).where(silences.c.id.in_(ids)).values(start=now, until=now))


def _alerts(connection: Connection, query: Select[tuple[object, ...]]) -> list[Alert]:
    rows = connection.execute(query).mappings()
    return [replace(Alert(**row), affects=tuple(json.loads(row["affects"]))) for row in rows]


def _row(record: Alert | Event | Silence) -> dict[str, object]:
    return {
        key: storable(value, _LONGEST_TEXT) if isinstance(value, str) else value
        for key, value in asdict(record).items()
        if key != "id"
    }
