"""Sensors' values from the batches that carried them, which spares reading each one back."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from connectors.batch import Batch
from connectors.readings import StoredReadings
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import Converter, Period, Zero
from twin.sensing.samples import Samples

_ZEROS_KEPT_S = 3600.0  # a backfill can change a zero, which the scheduled run sees at once


@dataclass
class _Zeros:
    bridge: MonitoredBridge
    since: float = field(default_factory=time.monotonic)
    found: dict[tuple[str, int], Zero | None] = field(default_factory=dict)


_ZEROS: dict[tuple[Path, str], _Zeros] = {}  # by site and bridge


class Carried(Converter):
    """A converter whose readings are the batches' alone, and whose zeros are the store's."""

    def __init__(self, site: Path, stored: StoredReadings, batches: Sequence[Batch]) -> None:
        super().__init__(stored.bridge, self)
        self._stored, self._batches = stored, batches
        kept = _ZEROS.get((site, self.bridge.id))
        is_old = kept is None or time.monotonic() - kept.since > _ZEROS_KEPT_S
        if kept is None or is_old or kept.bridge is not self.bridge:
            kept = _ZEROS[site, self.bridge.id] = _Zeros(self.bridge)
        self._kept = kept.found

    def values(self, sensor: Sensor) -> Samples | None:
        """Return a sensor's values, or None if the batches alone do not give them all."""
        if len(sensor.channels) > 1 or sensor.changes:
            return None
        samples = self.convert(sensor)
        carried = self.between(sensor, sensor.channels[0], -(2**63), 2**63 - 1)
        return samples if len(samples) == len(carried) > 0 else None

    def zero(self, period: Period) -> Zero | None:
        key = period.sensor.id, period.start
        if self._kept.get(key) is None:
            self._kept[key] = self._stored.converter.zero(period)
        return self._kept[key]

    def between(self, sensor: Sensor, channel: str, start: int, end: int) -> Samples:
        samples = Samples.joined(
            Samples(source.origin.clock.to_utc(batch.stamps), batch.values[source.column])
            for source in self._stored.sources(sensor, channel)
            for batch in self._batches
            if source.column in batch.values and source.arrival.clock == batch.clock
        )
        samples = samples[np.argsort(samples.times)]
        return samples[
            np.isfinite(samples.values) & (samples.times >= start) & (samples.times < end)
        ]

    def extent(self, sensor: Sensor, channel: str) -> tuple[int, int] | None:
        return self._stored.extent(sensor, channel)
