"""How a sound sensor of each kind behaves. docs/simulator.md says which figures were measured."""

from dataclasses import dataclass, replace
from math import isfinite, radians

import numpy as np

from connectors.simulator.chance import Chance
from connectors.simulator.weather import Conditions
from twin.arrays import Floats
from twin.bridge.sensors import Sensor
from twin.units import DAY, MICROSTRAIN, YEAR

_MM = 1e-3


@dataclass(frozen=True)
class Manner:
    """Sizes are in SI, and are standard deviations unless they say otherwise."""

    step: float  # the size of a fault or a movement whose severity is 1
    gain: float
    noise: float
    drift: float  # of its zero, over months to years
    wander: float = 0.0  # of the daily mean, beyond its own temperature and a trend: a median
    trend: float = 0.0  # in 30 days
    per_degree: float = 0.0  # where the twin does not model it
    usual: float = 0.0  # its level, where the twin does not model it
    truck: float = 0.0  # the mean spike on a reading that catches one

    def times(self, factor: float) -> "Manner":
        sizes = {name: factor * size for name, size in vars(self).items() if name != "gain"}
        return replace(self, **sizes)


_STRAIN = Manner(60, 0.02, 0.15, 2.5, wander=5.1, trend=9, per_degree=1.5, truck=12)
_CRACK = Manner(0.3, 0.02, 0.0003, 0.003, wander=0.0032, trend=0.0012, per_degree=0.002)
_AT_A_JOINT = replace(_CRACK, noise=0.002)
_BEARING = Manner(10, 0.02, 0.17, 0.05, wander=0.2, trend=0.15, per_degree=0.3)
_TILT = Manner(0.1, 0.02, 0.0007, 0.001, wander=0.0015, trend=0.004, per_degree=0.001)
_ANY = Manner(15, 0.02, 0.05, 0.3, wander=0.5, trend=0.5, per_degree=0.2)

# By the sensor's type, or else by the name of its quantity.
_MANNERS = {
    "strain": _STRAIN.times(MICROSTRAIN),
    "movement": _CRACK.times(_MM),
    "joint-gauge": _AT_A_JOINT.times(_MM),
    "slip-gauge": _AT_A_JOINT.times(_MM),
    "displacement": _BEARING.times(_MM),
    "tilt": _TILT.times(radians(1)),
    "temperature": Manner(5, 0.005, 0.03, 0.2),
    "humidity": Manner(0.2, 0.01, 0.003, 0.01),
    "acceleration": Manner(0.2, 0.02, 0.0, 0.0, usual=0.02),
    "force": Manner(0.1, 0.01, 0.001, 0.002, per_degree=0.0003, usual=1),  # shares of its load
    "other": replace(_ANY, usual=12),
}
_QUIET_NOISE = {"strain": MICROSTRAIN, "temperature": 0.1}
_USUAL_LOAD = 200e3  # N


def manner_of(sensor: Sensor, quiet: bool = False, load: float | None = None) -> Manner:
    """A kind that has no entry is scaled by the least change that it reports, or by its unit."""
    quantity = sensor.quantity
    manner = _MANNERS.get(sensor.type) or _MANNERS.get(quantity.name)
    if manner is None:
        has_scale = isfinite(sensor.negligible) and sensor.negligible > 0
        manner = _ANY.times(sensor.negligible / 2 if has_scale else quantity.size)
        low, high = sensor.plausible_range
        if not low < 0 < high:
            manner = replace(manner, usual=(low + min(high, low + 20 * manner.step)) / 2)
    if quantity.name == "force":
        manner = manner.times(load or _USUAL_LOAD)
    if quiet:
        noise = _QUIET_NOISE.get(quantity.name, manner.noise)
        return replace(manner, noise=noise, wander=0.0, trend=0.0, truck=0.0)
    return manner


# For a `wander` of 1. They were set so that benchmarks/realism.py finds what it finds at Nansha.
_PER_DEGREE_WITHIN = np.array([0.14, 0.26, 0.14])  # at each depth of `Conditions.inner`
_PER_HUMIDITY = np.array([4.5, 4.5])  # at each depth of `Conditions.dampness`
_IN_THE_SUN = 1.2
_RESTLESS = {1.5 * DAY: 0.17, 4 * DAY: 0.22, 12 * DAY: 0.2}  # by how long it lasts
_SHARED = 0.6  # of the variance that no weather explains
_SCATTER_OF_SIZES = 0.35  # of the logarithm, between bridges and again between their gauges
# For a `trend` of 1. The records are too short to tell seasons from lasting change: see the docs.
_SEASONS = {YEAR: 1.8, YEAR / 2: 0.3}
_SLOW, _SLOW_SPACING, _SLOW_SHARED = 0.9, 100 * DAY, 0.3
_READINGS_WITH_A_TRUCK = 0.004


def wander(
    manner: Manner, weather: Conditions, own: Chance, shared: Chance, embedded: bool
) -> Floats:
    """What a real gauge shows beyond beam theory. `shared` is common to a bridge's gauges."""
    times = weather.times
    if not (manner.wander or manner.trend):
        return np.zeros(len(times))
    mine, ours = own.generator(), shared.generator()
    size = np.exp(_SCATTER_OF_SIZES * (mine.normal() + ours.normal()))

    def varied(means: Floats) -> Floats:
        return np.asarray(means * mine.normal(1, 0.6, len(means)))

    def meander(spacing: float, share: float) -> Floats:
        common, apart = (each.of(repr(spacing)).meander(times, spacing) for each in (shared, own))
        return np.asarray(share**0.5 * common + (1 - share) ** 0.5 * apart)

    within = weather.core if embedded else weather.inner
    quick = within @ varied(_PER_DEGREE_WITHIN) + weather.dampness @ varied(_PER_HUMIDITY)
    quick += _IN_THE_SUN * mine.normal() * weather.sunshine
    for spacing, height in _RESTLESS.items():
        quick += height * meander(spacing, _SHARED)
    slow = _SLOW * meander(_SLOW_SPACING, _SLOW_SHARED)
    for period, height in _SEASONS.items():
        cosine, sine = np.sqrt([_SLOW_SHARED, 1 - _SLOW_SHARED]) @ [
            ours.normal(size=2),
            mine.normal(size=2),
        ]
        angle = 2 * np.pi * times / period
        slow += height * (cosine * np.cos(angle) + sine * np.sin(angle))
    luck = own.of("trucks").uniform(times) / _READINGS_WITH_A_TRUCK
    trucks = manner.truck * np.maximum(-np.log(luck), 0)
    return np.asarray(size * (manner.wander * quick + manner.trend * slow) + trucks)
