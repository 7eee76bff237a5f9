"""Seeded randomness that depends on the time, so that any part of a feed can be made alone."""

import hashlib
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from twin.arrays import Floats

Lag = tuple[float, ...]  # time constants in seconds, one after another


class Chance:
    """One independent stream for each seed and name."""

    def __init__(self, seed: int, *names: str) -> None:
        self._seed, self._names = seed, names
        digest = hashlib.sha256(repr((seed, names)).encode()).digest()
        self._key = np.frombuffer(digest, "<u8")[0]

    def of(self, *names: str) -> "Chance":
        return Chance(self._seed, *self._names, *names)

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(int(self._key))

    def uniform(self, times: Floats) -> Floats:
        """SplitMix64 (Steele, Lea and Flood, 2014) of each time, to the millisecond."""
        mixed = np.rint(times * 1e3).astype(np.int64).astype(np.uint64)
        mixed = mixed * np.uint64(0x9E3779B97F4A7C15) + self._key
        for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(multiplier)
        return np.asarray((((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2**52)

    def normal(self, times: Floats) -> Floats:
        return np.asarray(ndtri(self.uniform(times)))

    def wander(self, times: Floats, shortest: float, longest: float, slope: float = 0.0) -> Floats:
        """A smooth signal of unit variance: waves whose heights grow as period^slope."""
        periods, heights, phases = self._waves(shortest, longest, slope)
        return np.asarray(np.sin(2 * np.pi * (times[:, None] / periods + phases)) @ heights)

    def lagged_wander(
        self, times: Floats, shortest: float, longest: float, lags: Sequence[Lag]
    ) -> Floats:
        """The signal of `wander`, with a column for each of the lags."""
        periods, heights, phases = self._waves(shortest, longest, 0.0)
        waves = np.exp(2j * np.pi * (times[:, None] / periods + phases))
        return np.asarray((waves @ np.transpose([heights * gain(g, periods) for g in lags])).imag)

    def meander(self, times: Floats, spacing: float) -> Floats:
        """A smooth normal signal of unit variance that never repeats, and forgets in `spacing`."""
        place = times / spacing + self.generator().random()
        knots, index = np.unique(np.floor(place), return_inverse=True)
        angle = np.pi / 2 * (place % 1)
        before, after = self.normal(knots)[index], self.normal(knots + 1)[index]
        return np.asarray(before * np.cos(angle) + after * np.sin(angle))

    def _waves(self, shortest: float, longest: float, slope: float) -> tuple[Floats, ...]:
        generator = self.generator()
        periods = np.geomspace(shortest, longest, 16) * generator.uniform(0.9, 1.1, 16)
        heights = periods**slope / np.sqrt(np.sum(periods ** (2 * slope)) / 2)
        return periods, heights, generator.random(16)


def gain(lag: Lag, periods: Floats | float) -> np.ndarray:
    """The complex factor on a wave that passes through first-order lags: Π 1/(1 + iωτ)."""
    factor = np.ones_like(periods, dtype=complex)
    for time_constant in lag:
        factor = factor / (1 + 2j * np.pi * time_constant / periods)
    return factor
