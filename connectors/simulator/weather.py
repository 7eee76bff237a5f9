"""The air of a temperate northern climate, and the temperature through a bridge's depth."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from connectors.simulator.chance import Chance, Lag, gain
from twin.arrays import Floats
from twin.bridge import Bridge, MonitoredBridge
from twin.units import DAY, HOUR, YEAR

_DAILY_DEPTH = 0.16  # m: √(2κ/ω), for concrete with a diffusivity κ of 0.9 mm²/s
_STEADY_DEPTH = 0.30
_WARMEST_DAY = 200 * DAY
# These three give the daily waves measured in the Nibelungen Bridge's top slab, webs and soffit.
_SURFACING = 0.14  # m, of concrete that would delay the sun's wave as much
_WEB: Lag = (36 * HOUR,)
_SOFFIT: Lag = (48 * HOUR, 8 * HOUR, 4 * HOUR)
_SURFACE: Lag = (1.5 * HOUR,)  # also of a steel girder
_DEPTHS: tuple[Lag, ...] = ((6 * HOUR,), (20 * HOUR,), (100 * HOUR,))
_DAMPNESS: tuple[Lag, ...] = ((0.7 * DAY,), (7 * DAY,))
_USUAL_HUMIDITY = 0.67
MEAN_TEMPERATURE = 12.0  # °C


@dataclass(frozen=True)
class Conditions:
    """The weather at some times. Temperatures are in °C, and humidities are shares of 1."""

    times: Floats
    air: Floats
    humidity: Floats
    surface: Floats  # the temperature of concrete in the shade
    sunshine: Floats  # from 0 at night to about 1
    amplitudes: Floats  # (times, shapes) of the section's temperature; the first is uniform
    inner: Floats  # (times, depths): how much warmer the concrete is within than at its surface
    core: Floats  # the same, against the concrete about an embedded gauge
    dampness: Floats  # (times, depths): the humidity that has soaked in, less the usual
    traffic: Floats  # about 1 by day, and less at night


class Weather:
    """A section's temperature is a sum of fixed `shapes` over the height, times amplitudes."""

    def __init__(self, bridge: MonitoredBridge, chance: Chance, lagging: bool) -> None:
        """Unless it is `lagging`, the section follows the air at once, and its deck is bare."""
        self._chance, self._lagging = chance, lagging
        offset = bridge.zone.utcoffset(datetime(2020, 1, 15))
        self._noon = 12 * HOUR - (offset.total_seconds() if offset else 0.0)
        self._top, self._steel_top = 1.0, 0.0
        if isinstance(bridge, Bridge):
            self._top = bridge.depth
            self._steel_top = 0.0 if bridge.girder.concrete else bridge.girder_depth

    def shapes(self, heights: Floats) -> Floats:
        """Uniform; the two phases of the sun's wave; its lasting warmth; the lower part's own."""
        depth = np.maximum(self._top - heights, 0)
        wave = np.exp(-(1 - 1j) * (depth + (_SURFACING if self._lagging else 0)) / _DAILY_DEPTH)
        lower = np.interp(heights / self._top, [0.15, 0.35], [1, 0])
        if self._steel_top:
            lower = np.where(heights < self._steel_top, 1.0, 0.0)
        warmth = np.exp(-depth / _STEADY_DEPTH)
        return np.array([np.ones_like(depth), wave.real, wave.imag, warmth, lower])

    def at(self, times: Floats) -> Conditions:
        year = np.exp(2j * np.pi * (times - _WARMEST_DAY) / YEAR)
        day = np.exp(2j * np.pi * (times - self._noon - 2 * HOUR) / DAY)  # peaks on the deck's top
        clear = 0.6 + 0.3 * self._chance.of("cloud").wander(times, 2 * DAY, 15 * DAY)
        sun = np.clip(clear, 0.1, 1) * (1 + 0.5 * year.real)
        swing, delay = (1.6 + 3 * sun, 0.3) if self._lagging else (1 + 2 * sun, 0.8)
        daily = swing * day * np.exp(-1j * delay)

        def lagged(lags: tuple[Lag, ...], name: str, periods: tuple[float, float]) -> list[Floats]:
            """The yearly wave, the daily wave and the passing weather, each as (times, lags)."""
            return [
                np.outer(year, [gain(lag, YEAR) for lag in lags]).real,
                np.outer(daily, [gain(lag, DAY) for lag in lags]).real,
                self._chance.of(name).lagged_wander(times, *periods, lags),
            ]

        lags = ((), _SURFACE, _WEB, _SOFFIT, *_DEPTHS, *(_WEB + lag for lag in _DEPTHS))
        season, wave, fronts = lagged(lags, "fronts", (3 * DAY, 40 * DAY))
        air, surface, body, lower, *inner = (MEAN_TEMPERATURE + 11 * season + wave + 3.5 * fronts).T
        season, wave, fronts = lagged(((), *_DAMPNESS), "damp", (2.5 * DAY, 30 * DAY))
        damp = -0.05 * season - 0.04 * wave + 0.095 * fronts
        if self._steel_top:
            lower = surface
        if not self._lagging:
            body = lower = air
        noon = (day * np.exp(2j * np.pi * 2 * HOUR / DAY)).real
        amplitudes = [body, 7 * sun * day.real, 7 * sun * day.imag, 3 * sun - 0.5, lower - body]
        return Conditions(
            times=times,
            air=air,
            humidity=_short_of_saturation(_USUAL_HUMIDITY + damp[:, 0]),
            surface=surface,
            sunshine=sun * np.maximum(noon, 0),
            amplitudes=np.column_stack(amplitudes),
            inner=np.column_stack(inner[: len(_DEPTHS)]) - surface[:, None],
            core=np.column_stack(inner[len(_DEPTHS) :]) - body[:, None],
            dampness=damp[:, 1:],
            traffic=0.7 + 0.4 * noon,
        )


def _short_of_saturation(humidity: Floats) -> Floats:
    """It bends smoothly toward 99%, and stays over 10%."""
    return np.asarray(np.maximum(0.99 - 0.03 * np.logaddexp(0, (0.99 - humidity) / 0.03), 0.1))
