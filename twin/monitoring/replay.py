"""A record held in memory, to be monitored as it stood at any past time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from twin.bridge import Bridge, MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.calibration.review import Review
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.health.verdicts import Contact
from twin.loadtests.evidence import LoadTestEvidence
from twin.monitoring.archive import Archive, Derived, Result
from twin.sensing.conversion import Converter, RawSource, nanoseconds
from twin.sensing.record import Record, slow_sensors
from twin.sensing.rollup import entries_between
from twin.sensing.samples import Samples
from twin.units import DAY, DAY_NS


@dataclass(frozen=True)
class Memory:
    """A `RawSource` of whole series, by channel."""

    series: Mapping[str, Samples]

    def between(self, sensor: Sensor, channel: str, start: int, end: int) -> Samples:
        samples = self.series.get(channel) or Samples.empty()
        return samples[slice(*np.searchsorted(samples.times, [start, end]))]

    def extent(self, sensor: Sensor, channel: str) -> tuple[int, int] | None:
        samples = self.series.get(channel)
        return (int(samples.times[0]), int(samples.times[-1])) if samples else None


class Replay:
    """Each result is kept until the next of its kind, as the store keeps them."""

    def __init__(
        self,
        bridge: MonitoredBridge,
        source: RawSource,
        tests: Sequence[LoadTestEvidence] = (),
        entries: Mapping[str, np.ndarray] | None = None,
    ) -> None:
        """`entries` are the rollups of the whole record by sensor, if they are at hand."""
        self.bridge, self.tests, self.converter = bridge, tests, Converter(bridge, source)
        self.entries = entries or {
            sensor.id: entries_between(self.converter, sensor) for sensor in slow_sensors(bridge)
        }
        self.kept: dict[Derived, tuple[str, Any]] = {}
        self.previous: Assessment | None = None  # which a backtest keeps up to date

    def at(self, as_of: float) -> Archive:
        return ReplayArchive(self, as_of)


class ReplayArchive(Archive):
    """It counts no cycles, so it knows nothing of the gauges that have no rollups."""

    def __init__(self, replay: Replay, as_of: float) -> None:
        self._replay, self._today = replay, int(as_of // DAY)
        self._entries = {name: self._until(name, as_of) for name in replay.entries}
        days = [int(e["day"][end]) for e in self._entries.values() if len(e) for end in (0, -1)]
        built = -np.inf if replay.bridge.built is None else replay.bridge.built // DAY
        span = (int(max(min(days), built)), max(days)) if days and max(days) >= built else None
        super().__init__(replay.bridge, as_of, as_of, span, replay.tests)

    def _until(self, sensor_id: str, until: float) -> np.ndarray:
        entries, day = self._replay.entries[sensor_id], int(until // DAY)
        entries = entries[: np.searchsorted(entries["day"], day, side="right")]
        if len(entries) and entries["last_received"][-1] > until:
            sensor, end = self._replay.bridge.sensor(sensor_id), nanoseconds(until) + 1
            part = entries_between(self._replay.converter, sensor, day * DAY_NS, end)
            return np.concatenate([entries[:-1], part])
        return entries

    def record(self, first_day: int, until: float) -> Record:
        return Record.of(self._entries, first_day, int(until // DAY) + 1)

    def readings(self, sensor: Sensor, start: float, end: float | None = None) -> Samples:
        stop = nanoseconds(self.until) + 1 if end is None else nanoseconds(end)
        return self._replay.converter.convert(sensor, nanoseconds(start), stop)

    def previous(self) -> Assessment | None:
        return self._replay.previous

    def contacts(self, recent: Record) -> dict[str, Contact]:
        found = {}
        for sensor in self.bridge.sensors:
            entries = self._entries.get(sensor.id, np.empty(0))
            last = float(entries[-1]["last_received"]) if len(entries) else None
            found[sensor.id] = Contact(self.bridge.logger_of(sensor), last)
        return found

    def traffic_checks(self, bridge: Bridge, review: Review) -> list[CheckResult]:
        return []

    def _last(self, kind: Derived) -> Any:
        return self._replay.kept.get(kind, ("", None))[1]

    def _kept_or_made(self, kind: Derived, key: str, make: Callable[[], Result]) -> Result:
        if self._replay.kept.get(kind, ("", None))[0] != key:
            self._replay.kept[kind] = key, make()
        result: Result = self._replay.kept[kind][1]
        return result
