"""The rolled-up readings of a bridge's slow sensors, on one grid of days and hours."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twin.arrays import Floats
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.rollup import blank_entries
from twin.units import DAY, HOUR


def slow_sensors(bridge: MonitoredBridge) -> list[Sensor]:
    """Return the sensors that have daily rollups. The rest serve only the count of cycles."""
    return [sensor for sensor in bridge.sensors if sensor.rolled_up]


@dataclass(frozen=True)
class Record:
    first_day: int
    days: int
    entries: Mapping[str, np.ndarray]  # by sensor id, one for each day

    @classmethod
    def of(cls, stored: Mapping[str, np.ndarray], first_day: int, end_day: int) -> "Record":
        """From entries for the days that have readings."""
        days = max(end_day - first_day, 1)
        entries = {}
        for sensor_id, some in stored.items():
            inside = some[(some["day"] >= first_day) & (some["day"] < end_day)]
            entries[sensor_id] = blank_entries(first_day, days)
            entries[sensor_id][inside["day"] - first_day] = inside
        return cls(first_day, days, entries)

    @property
    def end(self) -> float:
        return (self.first_day + self.days) * DAY

    @cached_property
    def day_starts(self) -> Floats:
        return np.asarray((self.first_day + np.arange(self.days)) * DAY, dtype=float)

    @cached_property
    def hours(self) -> Floats:
        """The middle of each."""
        return np.asarray(self.first_day * DAY + (np.arange(24 * self.days) + 0.5) * HOUR, float)

    def hourly(self, sensor_id: str) -> Floats:
        return np.array(self.entries[sensor_id]["hourly"], dtype=float).ravel()

    def latest(self, sensor_id: str) -> tuple[float, float] | None:
        """The time and value of the last plausible reading."""
        entries = self.entries[sensor_id]
        if not (found := np.flatnonzero(np.isfinite(entries["last_time"]))).size:
            return None
        return float(entries["last_time"][found[-1]]), float(entries["last_value"][found[-1]])
