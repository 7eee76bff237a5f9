"""The weather that may explain a channel: lagged temperatures, humidity and the season."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from twin.arrays import Floats, Mask
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import (
    AirThermometer,
    BaseSensor,
    Hygrometer,
    SectionThermometer,
    Thermometer,
)
from twin.bridge.sensors.weather import TemperatureSensor
from twin.sensing.statistics import daily_means, median
from twin.units import YEAR

# Hours. Slabs and webs follow the air by 4 to 14 hours, and massive parts by days.
_TEMPERATURE_LAGS = (3, 12, 72)
_HUMIDITY_LAGS = (24, 120)
_SHORT_GAP = 6  # hours, across which a temperature is interpolated
# Inputs are scaled so that one unit of any is expected to matter about as much as 1 °C.
_HUMIDITY_UNIT, _SEASON_SIZE = 0.1, 5.0

INPUTS = (
    "own temperature",
    *(f"own temperature over {hours} h" for hours in _TEMPERATURE_LAGS),
    "bridge's temperature",
    "air temperature",
    "top of the section",
    "bottom of the section",
    *(f"humidity over {hours} h" for hours in _HUMIDITY_LAGS),
    "season, cosine",
    "season, sine",
)
OWN, AIR = INPUTS.index("own temperature"), INPUTS.index("air temperature")
HUMIDITY = [index for index, name in enumerate(INPUTS) if name.startswith("humidity")]
SLOW = [INPUTS.index("own temperature over 72 h"), *HUMIDITY]
SEASON = [index for index, name in enumerate(INPUTS) if name.startswith("season")]


class Weather:
    """From hourly readings that have been screened. Each gap is bridged from the past alone."""

    def __init__(
        self, bridge: MonitoredBridge, hours: Floats, hourly: Mapping[str, Floats]
    ) -> None:
        self._bridge, self._hours, self._hourly = bridge, hours, hourly
        self._air, self._humidity = self._usual(AirThermometer), self._usual(Hygrometer)
        within = self._usual(Thermometer)
        if bridge.sensors_of(Thermometer):
            within = _bridged(within, self._air)
        self._overall = across_short_gaps(np.where(np.isnan(within), self._air, within))
        self._thermometers: dict[str, Floats] = {}

    @cached_property
    def known(self) -> Mask:
        """The hours that have a temperature. On a bridge with no thermometer, all count."""
        if self._bridge.sensors_of(TemperatureSensor):
            return np.asarray(np.isfinite(self._overall))
        return np.ones(len(self._hours), bool)

    @cached_property
    def lacking(self) -> Mask:
        """(hours, inputs): where an input is a stand-in, as its own sensors gave nothing."""
        lacking = np.zeros((len(self._hours), len(INPUTS)), bool)
        lacking[:, AIR] = np.isnan(across_short_gaps(self._air))
        lacking[:, HUMIDITY] = np.isnan(across_short_gaps(self._humidity))[:, None]
        return lacking

    def inputs(self, sensor: BaseSensor) -> Floats:
        """(hours, `INPUTS`), without NaN. An input that the bridge does not have is 0."""
        section = self._section_nearest(sensor)
        own_id = sensor.temperature
        if own_id is None and section:
            own_id = min(section, key=lambda other: abs(other.height - (sensor.height or 0.0))).id
        own = filled(self._overall) if own_id is None else self._temperature(own_id)
        profile = [np.zeros(len(own))] * 2
        if len(section) > 1:
            profile = [self._temperature(section[end].id) for end in (-1, 0)]
        overall, air, *rest = self._shared
        delayed = (lagged(own, hours) for hours in _TEMPERATURE_LAGS)
        return np.column_stack([own, *delayed, overall, air, *profile, *rest])

    @cached_property
    def _shared(self) -> list[Floats]:
        air = _bridged(self._air, self._overall) if np.isfinite(self._air).any() else self._air
        if self._bridge.sensors_of(AirThermometer):
            air = np.where(np.isnan(air), self._overall, air)
        humidity, angle = filled(self._humidity) / _HUMIDITY_UNIT, 2 * np.pi * self._hours / YEAR
        return [
            filled(self._overall),
            filled(air),
            *(lagged(humidity, hours) for hours in _HUMIDITY_LAGS),
            _SEASON_SIZE * np.cos(angle),
            _SEASON_SIZE * np.sin(angle),
        ]

    def _usual(self, kind: type[BaseSensor]) -> Floats:
        series = [self._hourly[sensor.id] for sensor in self._bridge.sensors_of(kind)]
        return median(np.reshape(series, (-1, len(self._hours))), axis=0)

    def _temperature(self, thermometer_id: str) -> Floats:
        if thermometer_id not in self._thermometers:
            bridged = _bridged(self._hourly[thermometer_id], self._overall)
            self._thermometers[thermometer_id] = filled(bridged)
        return self._thermometers[thermometer_id]

    def _section_nearest(self, sensor: BaseSensor) -> list[SectionThermometer]:
        """Its thermometers from the bottom up; none for a sensor that has no position."""
        line, x, placed = sensor.line, sensor.x, self._placed
        if x is None or not placed:
            return []
        nearest = min(placed, key=lambda place: (place[0] != line, abs(place[1] - x)))
        return placed[nearest]

    @cached_property
    def _placed(self) -> dict[tuple[str, float], list[SectionThermometer]]:
        sections: dict[tuple[str, float], list[SectionThermometer]] = {}
        for each in sorted(self._bridge.sensors_of(SectionThermometer), key=lambda s: s.height):
            sections.setdefault((each.line, each.x), []).append(each)
        return sections


def _bridged(series: Floats, stand_in: Floats) -> Floats:
    """Gaps take `stand_in`, plus how far the two were apart on the last day that had both."""
    series = across_short_gaps(series)
    apart = daily_means(series - stand_in)
    latest = np.maximum.accumulate(np.where(np.isfinite(apart), np.arange(len(apart)), 0))
    offset = np.repeat(np.nan_to_num(apart[latest]), 24)
    return np.asarray(np.where(np.isnan(series), stand_in + offset, series))


def across_short_gaps(series: Floats) -> Floats:
    """Return an hourly series with its gaps of up to six hours interpolated."""
    index, there = np.arange(len(series)), np.isfinite(series)
    before = np.maximum.accumulate(np.where(there, index, -np.inf))
    after = np.minimum.accumulate(np.where(there, index, np.inf)[::-1])[::-1]
    return np.asarray(np.where(after - before <= _SHORT_GAP, filled(series), np.nan))


def filled(series: Floats) -> Floats:
    """Return a series with every gap interpolated, or zeros if it has no value."""
    index, there = np.arange(len(series)), np.isfinite(series)
    return np.interp(index, index[there], series[there]) if there.any() else np.zeros(len(series))


def lagged(series: Floats, hours: float) -> Floats:
    """A first-order lag, which starts from the mean of the first day."""
    kept, start = np.exp(-1 / hours), series[:24].mean()
    return np.asarray(start + lfilter([1 - kept], [1, -kept], series - start))
