"""Sensors' values from the batches that carried them, which spares reading each one back."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from connectors.batch import Batch
from connectors.readings import StoredReadings
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import Converter, Period, Zero
from twin.sensing.samples import Samples
from twin.units import HOUR_NS

_KEPT_S = 3600.0  # a backfill can change what is remembered, which the scheduled run sees at once
_MOST_RECALLED = 10_000  # readings of a fast gauge


class _Span(NamedTuple):
    """A sensor's readings from the last before `first` up to `end`."""

    first: int
    end: int
    samples: Samples


@dataclass
class _Remembered:
    bridge: MonitoredBridge
    since: float = field(default_factory=time.monotonic)
    zeros: dict[tuple[str, int], Zero | None] = field(default_factory=dict)
    spans: dict[str, _Span] = field(default_factory=dict)  # by sensor


_REMEMBERED: dict[tuple[Path, str], _Remembered] = {}  # by site and bridge


class Carried(Converter):
    """A converter whose readings are the batches' alone, and whose zeros are the store's."""

    def __init__(self, site: Path, stored: StoredReadings, batches: Sequence[Batch]) -> None:
        super().__init__(stored.bridge, self)
        self._stored, self._batches = stored, batches
        kept = _REMEMBERED.get((site, self.bridge.id))
        is_old = kept is None or time.monotonic() - kept.since > _KEPT_S
        if kept is None or is_old or kept.bridge is not self.bridge:
            kept = _REMEMBERED[site, self.bridge.id] = _Remembered(self.bridge)
        self._zeros_kept, self._spans = kept.zeros, kept.spans

    def values(self, sensor: Sensor) -> Samples | None:
        """Return a sensor's values, or None if the batches alone do not give them all."""
        if len(sensor.channels) > 1 or sensor.changes:
            return None
        samples = self.convert(sensor)
        carried = self.between(sensor, sensor.channels[0], -(2**63), 2**63 - 1)
        return samples if len(samples) == len(carried) > 0 else None

    def recalled(
        self, sensor: Sensor, read: Callable[[int, int], Samples], carried: Samples, age: int
    ) -> Samples:
        """Return the earlier readings that are `age` nanoseconds older than the carried ones.

        The store is read up to an hour further than is needed, which serves the next messages.
        """
        oldest, newest = int(carried.times[0]), int(carried.times[-1])
        first, last = oldest - age, newest - age
        span = self._spans.get(sensor.id)
        if span is None or first < span.first or last >= span.end:
            spacing = (newest - oldest) // (len(carried) - 1) if len(carried) > 1 else HOUR_NS
            end = min(last + min(HOUR_NS, _MOST_RECALLED * spacing), newest) + 1
            span = self._spans[sensor.id] = _Span(first, end, read(first, end))
        return span.samples[: int(span.samples.times.searchsorted(oldest))]

    def zero(self, period: Period) -> Zero | None:
        key = period.sensor.id, period.start
        if self._zeros_kept.get(key) is None:
            self._zeros_kept[key] = self._stored.converter.zero(period)
        return self._zeros_kept[key]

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
