"""The log of what was written, so that each consumer works only on what it has not seen."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from connectors.store.ranges import Range, joined
from connectors.store.raw import timeline
from connectors.store.raw.sensor_readings import StoredReadings
from connectors.store.raw.sources import AmbiguousSource, channels_of, reads
from connectors.store.statements import insert_ignore, upsert
from connectors.store.tables import bridges, changes, consumers
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import TEMPERATURE_REACH, Period, periods, thermometer_of
from twin.units import DAY_NS

GAP = DAY_NS  # changes closer than this are one range
MOST_RANGES = 32  # of a series, in one write or between two consumers' marks
_COMPACT_EVERY = 64  # writes

_NEXT_REVISION = (
    update(bridges)
    .where(bridges.c.bridge == bindparam("of"))
    .values(revision=bridges.c.revision + 1)
    .returning(bridges.c.revision)
)


@dataclass(frozen=True)
class Pending:
    ranges: dict[str, list[Range]]  # by sensor id: half-open, in order, nanoseconds UTC
    token: int


def begin(connection: Connection, bridge_id: str) -> int:
    """Number a write. Other writers of the bridge wait from here, so numbers follow commits."""
    revision: int | None = connection.scalar(_NEXT_REVISION, {"of": bridge_id})
    if revision is None:
        insert_ignore(connection, bridges, {"bridge": bridge_id, "revision": 0})
        return begin(connection, bridge_id)
    if revision % _COMPACT_EVERY == 0:
        _compact(connection, bridge_id)
    return revision


def record(
    connection: Connection, bridge_id: str, revision: int, stamps: Mapping[int, Sequence[Range]]
) -> None:
    """`stamps` has the ranges written, by series."""
    rows = [
        {"bridge": bridge_id, "revision": revision, "series": series}
        | {"first_stamp": first, "last_stamp": end - 1}
        for series, ranges in stamps.items()
        for first, end in joined(ranges, GAP, MOST_RANGES)
    ]
    if rows:
        connection.execute(insert(changes), rows)


def _compact(connection: Connection, bridge_id: str) -> None:
    """Merge entries that the same consumers have yet to see."""
    of_bridge = changes.c.bridge == bridge_id
    marks = sorted(
        connection.scalars(select(consumers.c.revision).where(consumers.c.bridge == bridge_id))
    )
    cohorts: dict[int, dict[int, list[Range]]] = defaultdict(lambda: defaultdict(list))
    newest: dict[int, int] = {}
    entries = select(changes).where(of_bridge).order_by(changes.c.revision)
    for _, revision, series, first, last in connection.execute(entries).all():
        cohort = bisect_left(marks, revision)
        cohorts[cohort][series].append((first, last + 1))
        newest[cohort] = revision
    connection.execute(delete(changes).where(of_bridge))
    for cohort, stamps in cohorts.items():
        record(connection, bridge_id, newest[cohort], stamps)


def pending(
    connection: Connection,
    bridge: MonitoredBridge,
    consumer: str,
    sensors: Iterable[Sensor] | None = None,
) -> Pending:
    """Where each sensor's converted values may have changed since the consumer's last mark.

    That takes in what a new temperature, zero or complete reading of a load cell alters.
    """
    stored = StoredReadings(connection, bridge, whole_bridge=True)
    return pending_in(stored, consumer, bridge.sensors if sensors is None else sensors)


def pending_in(stored: StoredReadings, consumer: str, sensors: Iterable[Sensor]) -> Pending:
    """As `pending`, for a consumer that goes on to read with what this has looked up."""
    connection, bridge = stored.connection, stored.bridge
    token = connection.scalar(select(bridges.c.revision).where(bridges.c.bridge == bridge.id)) or 0
    mine = (consumers.c.bridge == bridge.id, consumers.c.consumer == consumer)
    seen = connection.scalar(select(consumers.c.revision).where(*mine)) or 0
    if token <= seen:
        return Pending({}, token)
    stamps: dict[int, list[Range]] = defaultdict(list)
    entries = select(changes).where(changes.c.bridge == bridge.id, changes.c.revision > seen)
    for _, _, series, first, last in connection.execute(entries).all():
        stamps[series].append((first, last + 1))
    ranges = {}
    for sensor in sensors:
        touched = _written(stored, sensor, stamps)
        if thermometer := thermometer_of(bridge, sensor):
            reach = TEMPERATURE_REACH
            touched += [(s - reach, e + reach) for s, e in _written(stored, thermometer, stamps)]
        if touched:
            touched = joined(touched)
            with suppress(AmbiguousSource):  # the consumer meets it when it reads the sensor
                for period in periods(sensor):
                    touched += _knock_on(stored, sensor, period, touched)
            ranges[sensor.id] = joined(touched)
    return Pending(ranges, token)


def _written(stored: StoredReadings, sensor: Sensor, stamps: dict[int, list[Range]]) -> list[Range]:
    return [
        (piece.first - piece.shift, piece.end - piece.shift)
        for channel in channels_of(sensor)
        for source in stored.by_channel.get(channel, ())
        if reads(stored.bridge, sensor, source.origin, source.column)
        for first, end in joined(stamps.get(source.id, []), GAP)
        for piece in source.origin.clock.pieces(first, end - 1)
    ]


def _knock_on(
    stored: StoredReadings, sensor: Sensor, period: Period, touched: list[Range]
) -> list[Range]:
    """Other times whose values depend on the readings in `touched`."""
    inside = [(s, e) for s, e in touched if s < period.end and e > period.start]
    if not inside or (period.zero is None and len(period.channels) == 1):
        return []
    bounds = timeline.outer_bounds(stored.sources(sensor, *channels_of(sensor)))
    if bounds is None:
        return []
    first, end = max(period.start, bounds[0]), min(period.end, bounds[1] + 1)
    found = []
    if len(period.channels) > 1:
        found = [(e, _next_complete(stored, period, e, end)) for _, e in inside]
    if period.zero is not None:
        zero = stored.converter.zero(period)
        taken = end if zero is None else zero.time
        if taken is not None and any(s <= taken and e > period.zero for s, e in inside + found):
            found = [(first, end)]
    return [(start, stop) for start, stop in found if start < stop]


def _next_complete(stored: StoredReadings, period: Period, start: int, end: int) -> int:
    """When all the wires of a load cell next read together."""
    sources = stored.sources(period.sensor, *period.channels)
    for window in timeline.windows(stored.connection, sources, start, end, 4096):
        wires = [stored.between(period.sensor, name, *window).times for name in period.channels]
        times, counts = np.unique(np.concatenate(wires), return_counts=True)
        if (complete := times[counts == len(wires)]).size:
            return int(complete[0])
    return end


def behind(connection: Connection, consumer: str) -> set[str]:
    """The bridges with writes that the consumer has not seen."""
    mine = (consumers.c.bridge == bridges.c.bridge) & (consumers.c.consumer == consumer)
    unseen = bridges.c.revision > func.coalesce(consumers.c.revision, 0)
    return set(
        connection.scalars(select(bridges.c.bridge).outerjoin(consumers, mine).where(unseen))
    )


def has_mark(connection: Connection, bridge_id: str, consumer: str) -> bool:
    """Return whether the consumer has ever marked any of the bridge's writes as done."""
    mine = (consumers.c.bridge == bridge_id, consumers.c.consumer == consumer)
    return connection.scalar(select(consumers.c.revision).where(*mine)) is not None


def mark_done(connection: Connection, bridge_id: str, consumer: str, token: int) -> None:
    upsert(connection, consumers, {"bridge": bridge_id, "consumer": consumer, "revision": token})


def reset(connection: Connection, bridge_id: str, consumer: str) -> None:
    """Let the consumer see everything again."""
    mine = (consumers.c.bridge == bridge_id, consumers.c.consumer == consumer)
    connection.execute(delete(consumers).where(*mine))
