"""From a sensor's raw series to what it measured: wires, zeros, replacements and temperature.

`Converter(bridge, source).convert(sensor, start, end)` is the whole job; `source` supplies raw
series. Any split of a time range gives the same values as the whole. Times are nanoseconds.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Protocol

import numpy as np

from twin.arrays import Floats, Ints, Mask
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.samples import Samples
from twin.units import NANOSECONDS

EARLIEST, LATEST = -(2**62), 2**63 - 2**50
# A strain is paired with the nearest temperature this close, so a new or corrected temperature
# changes strains this far either side.
TEMPERATURE_REACH = 3600 * NANOSECONDS
_FIRST_SEARCH = 60 * NANOSECONDS


def nanoseconds(instant: float) -> int:
    return round(instant * 1e6) * 1000


def is_excluded(sensor: Sensor, times: Ints) -> Mask:
    """Which of the times fall under the sensor's `exclude`."""
    found, seconds = np.zeros(len(times), bool), times // 1000 / 1e6
    for exclusion in sensor.exclude:
        start, end = exclusion.span
        found |= (seconds >= start) & (seconds < end)
    return found


def excluded_spans(sensor: Sensor) -> list[tuple[int, int]]:
    """The start and end of each entry of the sensor's `exclude`."""
    return [
        (
            EARLIEST if e.start is None else nanoseconds(e.start),
            LATEST if e.until is None else nanoseconds(e.until),
        )
        for e in sensor.exclude
    ]


class RawSource(Protocol):
    """Readings as received, at corrected UTC times, without sentinels or NaN."""

    def between(self, sensor: Sensor, channel: str, start: int, end: int) -> Samples:
        """From `start` up to but not including `end`."""

    def extent(self, sensor: Sensor, channel: str) -> tuple[int, int] | None:
        """Times at or before the first reading and at or after the last; None without any."""


@dataclass(frozen=True)
class Period:
    """The time that one gauge served, from one zero, as `sensor`."""

    sensor: Sensor
    start: int
    end: int
    channels: tuple[str, ...]
    zero: int | None  # the first reading from then on is the zero, unless `zero_reading` is given
    zero_reading: float | None
    scale: float


def periods(sensor: Sensor) -> list[Period]:
    """One period, and another for each replacement or re-zeroing."""
    ends = [*(nanoseconds(change.at) for change in sensor.changes), LATEST]
    zero = None if sensor.zero is None else nanoseconds(sensor.zero)
    if zero is None and sensor.zeroed_by_default:
        zero = EARLIEST
    if sensor.absolute:
        zero = None
    found = [Period(sensor, EARLIEST, ends[0], sensor.channels, zero, sensor.zero_reading, 1.0)]
    for change, start, end in zip(sensor.changes, ends, ends[1:], strict=False):
        channels = (change.channel,) if change.channel else found[-1].channels
        zero, reading = start, change.zero_reading
        if sensor.absolute:
            zero = reading = None
        elif not sensor.rezeroed_on_change:
            zero, reading = None, found[-1].zero_reading if reading is None else reading
        found.append(Period(sensor, start, end, channels, zero, reading, change.scale))
    return found


def channels_between(
    sensor: Sensor, start: int, end: int
) -> Iterator[tuple[tuple[str, ...], int, int]]:
    """The channels that served during a range, each with its part of the range."""
    for period in periods(sensor):
        if max(start, period.start) < min(end, period.end):
            yield period.channels, max(start, period.start), min(end, period.end)


def thermometer_of(bridge: MonitoredBridge, sensor: Sensor) -> Sensor | None:
    """The other sensor whose readings its values depend on."""
    if sensor.temperature and bridge.thermal_correction(sensor) is not None:
        return bridge.sensor(sensor.temperature)
    return None


@dataclass(frozen=True)
class Zero:
    value: float  # taken off every unzeroed value
    time: int | None  # of the reading that it came from


class Converter:
    """Keeps the zeros that it finds, so make a new one once more readings are stored."""

    def __init__(self, bridge: MonitoredBridge, source: RawSource) -> None:
        self.bridge = bridge
        self.source = source
        self._zeros: dict[tuple[str, int], Zero | None] = {}

    def convert(self, sensor: Sensor, start: int = EARLIEST, end: int = LATEST) -> Samples:
        """In SI, and °C. A reading gives no value if it is excluded, or lacks its zero or its
        temperature.
        """
        samples = self._zeroed(sensor, start, end)
        return samples[~is_excluded(sensor, samples.times)] if sensor.exclude else samples

    def raw(self, sensor: Sensor, start: int, end: int, wire: int = 0) -> Samples:
        """As received, from whichever gauge served at the time. `wire` counts a load cell's."""
        return Samples.joined(
            self.source.between(sensor, channels[wire], first, last)
            for channels, first, last in channels_between(sensor, start, end)
            if wire < len(channels)
        )

    def excluded(self, sensor: Sensor, start: int = EARLIEST, end: int = LATEST) -> Samples:
        """What the readings under the sensor's `exclude` would have given, to show them."""
        spans = excluded_spans(sensor)
        first = max(start, min((since for since, _ in spans), default=LATEST))
        last = min(end, max((until for _, until in spans), default=EARLIEST))
        samples = self._zeroed(sensor, first, last)
        return samples[is_excluded(sensor, samples.times)]

    def _zeroed(self, sensor: Sensor, start: int, end: int) -> Samples:
        parts = []
        for period in periods(sensor):
            first, last = max(start, period.start), min(end, period.end)
            if first < last and (zero := self.zero(period)):
                samples = self._corrected(period, first, last)
                parts.append(Samples(samples.times, samples.values - zero.value))
        return Samples.joined(parts)

    def zero(self, period: Period) -> Zero | None:
        """None until a reading that can serve has arrived. When it changes, so does every value."""
        key = (period.sensor.id, period.start)
        if key not in self._zeros:
            self._zeros[key] = self._find_zero(period)
        return self._zeros[key]

    def failed_wires(self, cell: Sensor, start: int, end: int) -> list[str]:
        """The wires of a load cell that gave nothing in a time when others did."""
        period = periods(cell)[-1]
        _, wires = self._wires(period, max(start, period.start), end)
        dead = [i for i, wire in enumerate(wires) if not np.isfinite(wire).any()]
        return [period.channels[i] for i in dead] if len(dead) < len(wires) else []

    def _find_zero(self, period: Period) -> Zero | None:
        stated = 0.0
        if period.zero_reading is not None:
            stated = period.scale * period.sensor.unzeroed(np.array([period.zero_reading]))[0]
        needs_temperature = thermometer_of(self.bridge, period.sensor) is not None
        if period.zero is None or (period.zero_reading is not None and not needs_temperature):
            return Zero(float(stated), None) if np.isfinite(stated) else None
        for start, end in self._search(period, period.zero, forward=True):
            found = self._corrected(period, start, end)
            if len(first := found[~is_excluded(period.sensor, found.times)][:1]):
                value = first.values[0]
                if period.zero_reading is not None:  # the reading is stated, its temperature not
                    value = stated + self._thermal_strain(period.sensor, first.times)[0]
                return Zero(float(value), int(first.times[0]))
        return None

    def _search(self, period: Period, origin: int, forward: bool) -> Iterator[tuple[int, int]]:
        """Ever longer ranges that lead away from `origin` over all the period's readings."""
        extents = [e for c in period.channels if (e := self.source.extent(period.sensor, c))]
        low = max(period.start, min((first for first, _ in extents), default=LATEST))
        high = min(period.end, max((last + 1 for _, last in extents), default=EARLIEST))
        low, high = (max(low, origin), high) if forward else (low, min(high, origin))
        length = _FIRST_SEARCH
        while low < high:
            if forward:
                start, low = low, min(low + length, high)
                yield start, low
            else:
                end, high = high, max(high - length, low)
                yield high, end
            length *= 4

    def _corrected(self, period: Period, start: int, end: int) -> Samples:
        times, wires = self._wires(period, start, end)
        values = wires[0] if len(wires) == 1 else self._mean_of_wires(period, start, wires)
        values = period.scale * values + self._thermal_strain(period.sensor, times)
        return Samples(times, values)[np.isfinite(values)]

    def _wires(self, period: Period, start: int, end: int) -> tuple[Ints, Floats]:
        """Unzeroed values with a row for each channel, NaN where it has none."""
        sensor = period.sensor
        series = [self.source.between(sensor, name, start, end) for name in period.channels]
        if len(series) == 1:
            return series[0].times, sensor.unzeroed(series[0].values)[np.newaxis]
        times = reduce(np.union1d, (samples.times for samples in series))
        return times, sensor.unzeroed(np.array([samples.nearest(times, 0) for samples in series]))

    def _mean_of_wires(self, period: Period, start: int, wires: Floats) -> Floats:
        """The last complete mean plus the surviving wires' mean change since.

        An eccentric load strains the wires unequally, so the survivors' own mean would step.
        """
        earlier = np.full((len(wires), 1), np.nan)
        if wires.size and not np.isfinite(wires[:, 0]).all():
            for first, last in self._search(period, start, forward=False):
                candidates = self._wires(period, first, last)[1]
                if (complete := np.flatnonzero(np.isfinite(candidates).all(axis=0))).size:
                    earlier = candidates[:, complete[-1:]]
                    break
        wires = np.hstack([earlier, wires])
        columns = np.where(np.isfinite(wires).all(axis=0), np.arange(wires.shape[1]), 0)
        reference = wires[:, np.maximum.accumulate(columns)]
        change = np.ma.masked_invalid(wires - reference).mean(axis=0).filled(np.nan)
        return np.asarray(reference.mean(axis=0) + change)[1:]

    def _thermal_strain(self, sensor: Sensor, times: Ints) -> Floats:
        """The correction for its own thermometer's reading at each time, or NaN."""
        thermometer = thermometer_of(self.bridge, sensor)
        if thermometer is None or not len(times):
            return np.zeros(len(times))
        temperatures = self.convert(
            thermometer, int(times[0]) - TEMPERATURE_REACH, int(times[-1]) + TEMPERATURE_REACH + 1
        )
        low, high = thermometer.plausible_range
        believable = temperatures[(temperatures.values >= low) & (temperatures.values <= high)]
        per_degree = self.bridge.thermal_correction(sensor) or 0.0
        return per_degree * believable.nearest(times, TEMPERATURE_REACH)
