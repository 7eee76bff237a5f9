"""A vibrating wire's wander as a covariance of its bins, in time and with the other wires."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from twin.arrays import Floats
from twin.normal.wander import LAGS, Wander
from twin.units import DAY, MICROSTRAIN, YEAR

# Slower movement cannot be told from creep, so it is scaled from the quicker. Together these give
# a trend in 30 days of 1.4 deviations: about three times the change in two days, as at Nansha.
_SLOW_MEMORY = 100 * DAY
_SEASONS = {YEAR: 2.3, YEAR / 2: 0.5}
_ALLOWED_FOR = 2.6 * MICROSTRAIN  # the deviation whose season and drift every gauge is given
_SLOW_SHARING = 0.5  # of the learnt correlation between wires
_MOST_SHARED = 0.9
_USUAL_DAYS = 60  # of its own readings, in which the weight of the usual wander falls by e
# The slow scale is held within these multiples of the change in two days. A short record hides its
# slow part in the trend, and a drift would widen the deviation and so hide itself.
_TWO_DAYS, _BOUNDS = LAGS.tolist().index(2), np.array([2.0, 3.0])
_KEPT_VARIANCE = 1e-4  # of the greatest mode's


@dataclass(frozen=True)
class Wandering:
    deviation: float  # of the weather-free daily mean, as a strain
    memory: float  # s
    shared: float  # the share of its variance that is common to the bridge's wires
    slow: float  # the deviation of its slower movement, beyond what every gauge is given

    @classmethod
    def learnt(cls, wander: Wander | None, days: int) -> "Wandering":
        """From the alarms' own figures, drawn toward the usual while the `days` are few."""
        if wander is None or np.isnan(wander.changes[_TWO_DAYS]):
            return USUAL
        weight = -np.expm1(-days / _USUAL_DAYS)

        def drawn(own: float, usual: float) -> float:
            return float(weight * own + (1 - weight) * usual)

        scale = np.clip(wander.deviation, *_BOUNDS * wander.changes[_TWO_DAYS])
        return cls(
            deviation=drawn(min(wander.deviation, scale) ** 2, USUAL.deviation**2) ** 0.5,
            memory=drawn(wander.memory, USUAL.memory),
            shared=drawn(np.clip(wander.shared, 0, _MOST_SHARED), USUAL.shared),
            slow=drawn(max(scale**2 - _ALLOWED_FOR**2, 0), USUAL.slow**2) ** 0.5,
        )

    def own_covariance(self, times: Floats, widths: Floats) -> Floats:
        """Of the means over bins of these middles and widths, without the part that is shared."""
        quick = (1 - self.shared) * _quick(times, widths, self.memory)
        slow = (1 - _SLOW_SHARING * self.shared) * _slow(times)
        return np.asarray(self.deviation**2 * quick + self.slow**2 * slow)


USUAL = Wandering(4 * MICROSTRAIN, 5 * DAY, 0.5, 7 * MICROSTRAIN)  # as at Nansha


class SharedWander:
    """What a bridge's wires do together, as independent modes of unit variance."""

    def __init__(self, edges: Floats, wires: Collection[Wandering]) -> None:
        """`edges` bound every bin that has a reading."""
        self._edges, times = edges, (edges[:-1] + edges[1:]) / 2
        memory = float(np.median([wire.memory for wire in wires or [USUAL]]))
        self._quick = _modes(_quick(times, np.diff(edges), memory))
        self._slow = _modes(_SLOW_SHARING * _slow(times))

    def on(self, wire: Wandering, times: Floats) -> Floats:
        """(times, modes): the wire's strain for one standard deviation of each mode."""
        bins = np.clip(np.searchsorted(self._edges, times) - 1, 0, len(self._quick) - 1)
        modes = np.hstack([wire.deviation * self._quick[bins], wire.slow * self._slow[bins]])
        return np.asarray(wire.shared**0.5 * modes)


def _modes(covariance: Floats) -> Floats:
    variances, shapes = np.linalg.eigh(covariance)
    kept = variances > _KEPT_VARIANCE * variances.max(initial=0)
    return np.asarray(shapes[:, kept] * np.sqrt(variances[kept]))


def _quick(times: Floats, widths: Floats, memory: float) -> Floats:
    """The correlation exp(−|t − s|/memory), averaged over each pair of bins."""
    spans = widths / memory
    reach = -np.expm1(-spans) / spans
    gaps = np.abs(np.subtract.outer(times, times)) - np.add.outer(widths, widths) / 2
    covariance = np.outer(reach, reach) * np.exp(-np.maximum(gaps, 0) / memory)
    np.fill_diagonal(covariance, 2 * (1 - reach) / spans)
    return np.asarray(covariance)


def _slow(times: Floats) -> Floats:
    """The seasons, and a Matérn 3/2 process (Rasmussen and Williams, 2006, equation 4.17)."""
    apart = np.abs(np.subtract.outer(times, times))
    scaled = np.sqrt(3) * apart / _SLOW_MEMORY
    covariance = (1 + scaled) * np.exp(-scaled)
    for period, size in _SEASONS.items():
        waves = size * np.exp(2j * np.pi * times / period)
        covariance += np.outer(waves, waves.conj()).real
    return np.asarray(covariance)
