"""The simulated feed: every sensor of a bridge, as its logger would deliver it."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from connectors.batch import Batch
from connectors.simulator.chance import Chance
from connectors.simulator.instruments import reading
from connectors.simulator.scenarios import Scenario
from connectors.simulator.structure import Structure
from connectors.simulator.traffic import RATE_HZ, Traffic
from connectors.simulator.truth import Truth
from twin.arrays import Floats, Ints
from twin.bridge import Bridge
from twin.bridge.sensors import SectionThermometer, SectionWire, Sensor, TendonCell
from twin.sensing.record import slow_sensors
from twin.units import DAY, HOUR, MICROSTRAIN, NANOSECONDS, YEAR

_MISSED_READINGS = 0.005
_SILENT_DAYS = 0.01  # on which the logger misses six hours
_ROWS_AT_ONCE = 2000
_DECIMALS = {"strain": 9, "m": 7, "in": 5, "cm": 5, "mm": 4, "mV/V": 6, "V": 5, "ohm": 5, "MN": 6}


def first_reading(bridge: Bridge) -> float:
    """When the feed begins by default: at the earliest zero, or else on completion."""
    zeros = [sensor.zero for sensor in bridge.sensors if sensor.zero is not None]
    return max(min(zeros, default=bridge.completed), bridge.girder.first_loaded)


def _stamps(times: Floats) -> Ints:
    return np.rint(times * 1e3).astype(np.int64) * (NANOSECONDS // 1000)


class Feed:
    """A reading depends only on the seed, the scenario and its time."""

    def __init__(self, bridge: Bridge, seed: int = 0, scenario: Scenario | None = None) -> None:
        self.bridge, self.scenario = bridge, scenario or Scenario()
        self.truth = Truth.drawn(bridge, seed)
        self._chance = Chance(seed)
        self._structure = Structure(self.truth, self.scenario, self._chance)
        self._traffic = Traffic(self.truth, self.scenario, self._chance.of("traffic"))

    def batches(
        self, start: float, end: float, step: float = HOUR, trucks_per_day: float = 4.0
    ) -> Iterator[Batch]:
        """Rows at each multiple of `step` from `start` until `end`, and a burst for each truck."""
        for first in np.arange(start, end, _ROWS_AT_ONCE * step):
            last = min(first + _ROWS_AT_ONCE * step, end)
            times = np.arange(np.ceil(first / step), np.ceil(last / step)) * step
            if len(times := times[~self._logger_is_down(times)]):
                yield from self._by_logger(times, self.readings(times))
            for arrival, strains in self._traffic.bursts(first, last, trucks_per_day):
                bursts = {
                    name: reading(self.bridge.sensor(name), strain)
                    for name, strain in strains.items()
                }
                times = arrival + np.arange(len(next(iter(strains.values())))) / RATE_HZ
                yield from self._by_logger(times, bursts, RATE_HZ)

    def readings(self, times: Floats) -> dict[str, Floats]:
        """By slow sensor, in the unit that it reads. NaN is a missed reading."""
        weather = self._structure.weather.amplitudes(times)
        faults = {fault.sensor: fault for fault in self.scenario.faults}
        found = {}
        for sensor in slow_sensors(self.bridge):
            chance = self._chance.of(sensor.id)
            if fault := faults.get(sensor.id):
                measured = self._measured(sensor, fault.times_read(times))
                measured += fault.error(sensor, times, chance.of("fault"))
            else:
                measured = self._measured(sensor, times, weather)
            measured[chance.of("missed").uniform(times) < _MISSED_READINGS] = np.nan
            found[sensor.id] = reading(sensor, measured)
        return found

    def _measured(self, sensor: Sensor, times: Floats, weather: Floats | None = None) -> Floats:
        """With the errors of a sound gauge: its factor, noise, and a slow wander of its zero."""
        chance, structure = self._chance.of(sensor.id), self._structure
        weather = structure.weather.amplitudes(times) if weather is None else weather
        value = structure.measured(sensor, times, weather)
        if not isinstance(sensor, SectionThermometer | TendonCell):
            zero = np.array([sensor.zero or self.bridge.completed])
            value = value - structure.measured(sensor, zero, structure.weather.amplitudes(zero))
        gain, noise, wander = self._errors(sensor)
        return np.asarray(
            value * (1 + gain * chance.of("gain").generator().normal())
            + noise * chance.normal(times)
            + wander * chance.of("wander").wander(times, 30 * DAY, 10 * YEAR, slope=0.5)
        )

    def _errors(self, sensor: Sensor) -> tuple[float, float, float]:
        if isinstance(sensor, SectionThermometer):
            return 0.005, 0.1, 0.2
        if isinstance(sensor, SectionWire):
            return 0.02, 1.0 * MICROSTRAIN, 2.5 * MICROSTRAIN
        if isinstance(sensor, TendonCell):
            force = sensor.strands * self.bridge.tendon(sensor.tendon).jacking_force
            return 0.01, 0.001 * force, 0.002 * force
        return 0.02, 0.002e-3, 0.003e-3

    def _logger_is_down(self, times: Floats) -> np.ndarray:
        luck = self._chance.of("outage").uniform(times // DAY)
        return np.asarray((luck < _SILENT_DAYS) & (times % DAY < 6 * HOUR))

    def _by_logger(
        self, times: Floats, readings: dict[str, Floats], rate_hz: float | None = None
    ) -> Iterator[Batch]:
        tables: dict[str | None, list[Sensor]] = defaultdict(list)
        for name in readings:
            tables[self.bridge.sensor(name).logger].append(self.bridge.sensor(name))
        for logger, sensors in tables.items():
            values = {
                channel: readings[sensor.id].round(_DECIMALS.get(sensor.reading, 3))
                for sensor in sensors
                for channel in sensor.channels
            }
            units = {channel: s.reading for s in sensors for channel in s.channels}
            yield Batch(_stamps(times), "utc", values, units, logger, rate_hz)
