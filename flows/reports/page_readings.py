"""The readings that a bridge's page plots, by day."""

from collections import defaultdict

import numpy as np
from sqlalchemy import Connection

from connectors import readings
from connectors.store.derived import rollups
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor, TendonCell
from twin.checks.assessment import Assessment
from twin.sensing.conversion import nanoseconds
from twin.sensing.record import slow_sensors
from twin.sensing.rollup import roll_up
from twin.sensing.samples import Samples
from twin.units import DAY, DAY_NS, HOUR

_CHART_DAYS = 400  # which bounds the work as a record grows; load cells alone are read in full
_MOST_EXCLUDED = 200_000  # a sensor's latest are plotted; they have no stored rollups


def _last_day(assessment: Assessment) -> int:
    """If readings have stopped, that of the last that came."""
    last = max((sensor.last_reading or 0.0 for sensor in assessment.sensors), default=0.0)
    return int((last or assessment.as_of) // DAY)


def charted_days(
    connection: Connection, bridge: MonitoredBridge, assessment: Assessment
) -> dict[str, np.ndarray]:
    """Return each sensor's stored daily rollups, in SI, over the days that its plots show."""
    end_day = _last_day(assessment) + 1
    first_days = {sensor.id: end_day - _CHART_DAYS for sensor in slow_sensors(bridge)}
    if bridge.built is not None:
        first_days |= {cell.id: int(bridge.built // DAY) for cell in bridge.sensors_of(TendonCell)}
    wanted: dict[int, list[str]] = defaultdict(list)
    for sensor_id, first_day in first_days.items():
        wanted[first_day].append(sensor_id)
    read = (rollups.read(connection, bridge.id, ids, day, end_day) for day, ids in wanted.items())
    return {sensor_id: entries for some in read for sensor_id, entries in some.items()}


def excluded_days(
    connection: Connection, bridge: MonitoredBridge, assessment: Assessment
) -> dict[str, np.ndarray]:
    """Return daily entries, in SI, of the readings under `exclude`, for the sensors with any."""
    start = (_last_day(assessment) + 1 - _CHART_DAYS) * DAY_NS
    end = nanoseconds(assessment.as_of) + 1
    found = {}
    for sensor in (each for each in slow_sensors(bridge) if each.exclude):
        try:
            samples = _excluded(connection, bridge, sensor, start, end)
        except readings.AmbiguousSource:  # which the sensor's health reports
            continue
        if len(samples := samples[np.isfinite(samples.values)]):
            found[sensor.id] = _unscreened(sensor, samples)
    return found


def _excluded(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, start: int, end: int
) -> Samples:
    windows: list[tuple[int, int]] = []
    reached = start
    for exclusion in sorted(sensor.exclude, key=lambda each: each.span):
        first = reached if exclusion.start is None else max(nanoseconds(exclusion.start), reached)
        last = end if exclusion.until is None else min(nanoseconds(exclusion.until), end)
        if first < last:
            windows += readings.windows(connection, bridge, sensor, first, last, _MOST_EXCLUDED)
            reached = last
    parts: list[Samples] = []
    while windows and sum(map(len, parts)) < _MOST_EXCLUDED:
        parts.insert(0, readings.excluded(connection, bridge, sensor, *windows.pop()))
    return Samples.joined(parts)


def _unscreened(sensor: Sensor, samples: Samples) -> np.ndarray:
    """Readings are often excluded for being impossible, so the extremes keep those too."""
    entries = roll_up(sensor.model_copy(update={"exclude": ()}), samples, samples)
    if not sensor.oscillates:
        entries["low"], entries["high"] = entries["raw_low"], entries["raw_high"]
        unread = np.flatnonzero(np.isnan(entries["hourly"]).all(axis=1))
        hours = (entries["last_received"][unread] % DAY // HOUR).astype(int)
        entries["hourly"][unread, hours] = (entries["low"] + entries["high"])[unread] / 2
    return entries
