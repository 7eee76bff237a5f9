"""Keeps the daily rollups level with the readings, and reads them back as a record."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from connectors import readings
from connectors.store import Store, changes
from connectors.store.derived import results, rollups
from connectors.store.ranges import Range, joined
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import EARLIEST, LATEST, nanoseconds
from twin.sensing.record import Record, slow_sensors
from twin.sensing.rollup import ENTRY, entries_between
from twin.units import DAY, DAY_NS

CONSUMER = "monitor"
_METHOD = 2  # raise it when `roll_up` changes, and every rollup is made again
_FEW_DAYS = 2 * DAY_NS


@dataclass(frozen=True)
class Rolled:
    days: tuple[int, int] | None  # the first and last with a reading, since the girders took load
    problems: Mapping[str, str]  # by sensor: why its readings cannot be read


def catch_up(store: Store, bridge: MonitoredBridge, until: float) -> Rolled:
    """Hold the bridge's lease. A sensor whose conversion has changed is rolled up afresh.

    Every reading is rolled up, but what is returned knows of none after `until`.
    """
    problems, fresh, updates = {}, set(), {}
    with store.read() as connection:
        stored = readings.StoredReadings(connection, bridge, whole_bridge=True)
        keys = {
            s.id: f"{_METHOD} {stored.digest_key(s)} {s.plausible_range}"
            for s in slow_sensors(bridge)
        }
        pending = changes.pending_in(stored, CONSUMER, slow_sensors(bridge))
        done = rollups.progress(connection, bridge.id)
        for sensor in slow_sensors(bridge):
            ranges = pending.ranges.get(sensor.id, [])
            if sensor.id not in done or done[sensor.id].key != keys[sensor.id]:
                fresh.add(sensor.id)
                ranges = [(EARLIEST, LATEST)]
            try:
                if ranges:
                    spans = whole_days(connection, bridge, sensor, ranges)
                    parts = [entries_between(stored.converter, sensor, *span) for span in spans]
                    updates[sensor.id] = np.concatenate([np.empty(0, ENTRY), *parts])
            except readings.AmbiguousSource as error:
                problems[sensor.id] = str(error)
    with store.write() as connection:
        for sensor_id in done.keys() - (keys.keys() - fresh - problems.keys()):
            rollups.forget(connection, bridge.id, sensor_id)
            results.outdate(connection, bridge.id, -np.inf)
        rollups.write(connection, bridge.id, keys, updates)
        if changed := [int(entries["day"].min()) for entries in updates.values() if len(entries)]:
            results.outdate(connection, bridge.id, min(changed) * DAY)
        changes.mark_done(connection, bridge.id, CONSUMER, pending.token)
    with store.read() as connection:
        return Rolled(_span(connection, bridge, until), problems)


def _span(connection: Connection, bridge: MonitoredBridge, until: float) -> tuple[int, int] | None:
    done, today, days = rollups.progress(connection, bridge.id), int(until // DAY), []
    for sensor in slow_sensors(bridge):
        _, first, last = done.get(sensor.id, (None, None, None))
        if first is None or last is None:
            continue
        if last >= today and not (first < today and today in days):
            time = readings.last_time(connection, bridge, sensor, nanoseconds(until) + 1)
            if time is None:
                continue
            last = time // DAY_NS
        days += [first, min(last, today)]
    if not days:
        return None
    built = min(days) if bridge.built is None else int(bridge.built // DAY)
    return (max(min(days), built), max(days)) if max(days) >= built else None


def whole_days(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, ranges: list[Range]
) -> Iterator[Range]:
    """Spans of whole days that cover the ranges' readings, each of a size that fits in memory."""
    reached = EARLIEST
    for start, end in joined(ranges, DAY_NS):
        few = end - start <= _FEW_DAYS
        windows = (
            [(start, end)] if few else readings.windows(connection, bridge, sensor, start, end)
        )
        for first, last in windows:
            first, last = max(first // DAY_NS * DAY_NS, reached), -(-last // DAY_NS) * DAY_NS
            if first < last:
                yield first, last
                reached = last


def read_record(
    connection: Connection, bridge: MonitoredBridge, first_day: int, until: float
) -> Record:
    """Return the rollups from `first_day` up to and including the instant `until` (s)."""
    sensors, end_day = slow_sensors(bridge), int(until // DAY) + 1
    stored = rollups.read(connection, bridge.id, (s.id for s in sensors), first_day, end_day)
    source = readings.StoredReadings(connection, bridge, whole_bridge=True)
    for sensor in sensors:
        entries = stored[sensor.id]
        if len(entries) and entries["last_received"][-1] > until:
            start = (end_day - 1) * DAY_NS
            part = entries_between(source.converter, sensor, start, nanoseconds(until) + 1)
            stored[sensor.id] = np.concatenate([entries[:-1], part])
    return Record.of(stored, first_day, end_day)
