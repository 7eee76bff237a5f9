"""The simulated feed: every sensor of a bridge, as its logger would deliver it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

from connectors.batch import Batch
from connectors.simulator.chance import Chance
from connectors.simulator.gauges import Gauges
from connectors.simulator.instruments import decimals, reading
from connectors.simulator.outages import Outages
from connectors.simulator.scenarios import Scenario
from connectors.simulator.structure import Structure
from connectors.simulator.traffic import RATE_HZ, Traffic
from connectors.simulator.truth import Truth
from connectors.simulator.weather import Weather
from twin.arrays import Floats, Ints
from twin.bridge import Bridge, MonitoredBridge, require_twin
from twin.bridge.sensors import Sensor
from twin.sensing.record import slow_sensors
from twin.units import DAY, HOUR, NANOSECONDS

_MISSED_READINGS = 0.005
_ROWS_AT_ONCE = 2000
_UNDATED_START = datetime(2025, 1, 1, tzinfo=UTC).timestamp()
_VIBRATION_SECONDS = 4


def first_reading(bridge: MonitoredBridge, undated: float = _UNDATED_START) -> float:
    """When the feed begins by default: at the earliest zero, on completion, or else `undated`."""
    zeros = [sensor.zero for sensor in bridge.sensors if sensor.zero is not None]
    if isinstance(bridge, Bridge):
        return max(min(zeros, default=bridge.completed), bridge.girder.first_loaded)
    return min(zeros, default=undated)


def _stamps(times: Floats) -> Ints:
    return np.rint(times * 1e3).astype(np.int64) * (NANOSECONDS // 1000)


class Feed:
    """A reading depends only on the seed, the scenario and its time."""

    def __init__(
        self,
        bridge: MonitoredBridge,
        seed: int = 0,
        scenario: Scenario | None = None,
        *,
        quiet: bool = False,
        outages: bool = True,
    ) -> None:
        """`quiet` gauges do not wander as real ones do, lag the air or have long `outages`."""
        self.bridge, self.scenario, self._seed = bridge, scenario or Scenario(), seed
        self._chance = chance = Chance(seed)
        self.weather = Weather(bridge, chance.of("weather"), lagging=not quiet)
        watched = (first_reading(bridge), self.scenario.at)
        self.outages = Outages(chance.of("outage"), outages and not quiet, watched)
        self.structure: Structure | None = None
        self._traffic: Traffic | None = None
        if isinstance(bridge, Bridge):
            self.structure = Structure(self.truth, self.scenario, self.weather, chance)
            self._traffic = Traffic(self.truth, self.scenario, chance.of("traffic"))
        self._gauges = Gauges(bridge, self.scenario, self.weather, self.structure, chance, quiet)
        manners = self._gauges.manners
        self._decimals = {s.id: decimals(s, manners[s.id].noise) for s in bridge.sensors}

    @cached_property
    def truth(self) -> Truth:
        """The bridge as it really is. One of sensors alone has none."""
        return Truth.drawn(require_twin(self.bridge), self._seed)

    def batches(
        self, start: float, end: float, step: float = HOUR, trucks_per_day: float = 4.0
    ) -> Iterator[Batch]:
        """Rows at each multiple of `step` from `start` until `end`, and a burst for each truck."""
        for first in np.arange(start, end, _ROWS_AT_ONCE * step):
            last = min(first + _ROWS_AT_ONCE * step, end)
            times = np.arange(np.ceil(first / step), np.ceil(last / step)) * step
            if len(times := times[~self.outages.silent(times)]):
                yield from self._by_logger(times, self.readings(times))
            for bursts in (self._crossings, self._vibrations):
                for times, readings in bursts(first, last, trucks_per_day):
                    if not self.outages.in_a_long_one(times[:1]).any():
                        yield from self._by_logger(times, readings, RATE_HZ)

    def readings(self, times: Floats) -> dict[str, Floats]:
        """By slow sensor, in the unit that it reads. NaN is a missed reading."""
        weather, found = self.weather.at(times), {}
        for sensor in slow_sensors(self.bridge):
            missed = self._chance.of(sensor.id, "missed").uniform(times) < _MISSED_READINGS
            found[sensor.id] = np.where(missed, np.nan, self._gauges.logged(sensor, weather))
        return found

    def _crossings(
        self, start: float, end: float, per_day: float
    ) -> Iterator[tuple[Floats, dict[str, Floats]]]:
        """Each truck's strains, on top of the level of a gauge that is also read slowly."""
        for arrival, strains in self._traffic.bursts(start, end, per_day) if self._traffic else ():
            readings = {}
            for name, strain in strains.items():
                gauge, level = self.bridge.sensor(name), np.zeros(1)
                if gauge.rolled_up:
                    level = self._gauges.reported(gauge, self.weather.at(np.array([arrival])))
                readings[name] = reading(gauge, level + strain)
            yield arrival + np.arange(len(next(iter(strains.values())))) / RATE_HZ, readings

    def _vibrations(
        self, start: float, end: float, per_day: float
    ) -> Iterator[tuple[Floats, dict[str, Floats]]]:
        """A few seconds of each waveform, half a step of the bursts away from any slow reading."""
        sensors = [sensor for sensor in self.bridge.sensors if sensor.oscillates]
        if not sensors or per_day <= 0:
            return
        slot = DAY / per_day
        firsts = np.floor((np.arange(start // slot, end // slot + 1) + 0.4) * slot) + 0.5 / RATE_HZ
        for first in firsts[(firsts >= start) & (firsts < end)]:
            weather = self.weather.at(first + np.arange(0, _VIBRATION_SECONDS, 1 / RATE_HZ))
            yield (
                weather.times,
                {sensor.id: self._gauges.logged(sensor, weather) for sensor in sensors},
            )

    def _by_logger(
        self, times: Floats, readings: dict[str, Floats], rate_hz: float | None = None
    ) -> Iterator[Batch]:
        tables: dict[str | None, list[Sensor]] = defaultdict(list)
        for name in readings:
            tables[self.bridge.sensor(name).logger].append(self.bridge.sensor(name))
        for logger, sensors in tables.items():
            values = {
                channel: readings[sensor.id].round(self._decimals[sensor.id])
                for sensor in sensors
                for channel in sensor.channels
            }
            units = {channel: s.reading for s in sensors for channel in s.channels}
            yield Batch(_stamps(times), "utc", values, units, logger, rate_hz)
