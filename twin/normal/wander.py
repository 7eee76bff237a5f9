"""How a channel wanders once the weather is taken out."""

from dataclasses import dataclass

import numpy as np

from twin.arrays import Floats
from twin.normal.learning import Levels
from twin.normal.shifts import LEARNING_DAYS
from twin.stored import stored
from twin.units import DAY

LAGS = np.array([1, 2, 4, 8, 16, 32])  # days
_MEMORIES = np.geomspace(0.3, 30, 25)  # days


@stored("Wander")
@dataclass(frozen=True)
class Wander:
    """Of the daily mean, in SI: a process that forgets exponentially."""

    deviation: float
    memory: float  # s
    shared: float  # its mean correlation with the other channels of its quantity
    changes: Floats  # the RMS change over each of `LAGS`, about any steady trend; NaN if not seen


def wanders(levels: Levels, quantities: list[str]) -> list[Wander | None]:
    """By channel; None for one with too few days. `quantities` names what each measures."""
    if not len(levels.days):
        return [None] * len(quantities)
    rows = (levels.days - levels.days[0]).astype(int)
    level, restarts = np.full((2, rows[-1] + 1 + LAGS[-1], len(quantities)), np.nan)
    level[rows], restarts[rows] = np.where(levels.count > 2, levels.level, np.nan), levels.restarts
    changes = [
        np.where(restarts[lag:] == restarts[:-lag], level[lag:] - level[:-lag], np.nan)
        for lag in LAGS
    ]
    spreads = np.array([[_spread(column) for column in lagged.T] for lagged in changes]).T
    shared = _shared(changes[0] / np.where(spreads[:, 0] > 0, spreads[:, 0], np.nan), quantities)
    return [
        _fitted(spread, float(share)) if np.isfinite(spread[0]) else None
        for spread, share in zip(spreads, shared, strict=True)
    ]


def _spread(changes: Floats) -> float:
    """A standard deviation that a few steps do not sway."""
    changes = changes[np.isfinite(changes)]
    if len(changes) < LEARNING_DAYS:
        return np.nan
    distances = np.abs(changes - np.median(changes))
    return float(np.sqrt(np.mean(np.minimum(distances, 6 * np.median(distances)) ** 2)))


def _fitted(spreads: Floats, shared: float) -> Wander:
    """Least squares on the logarithm of the variogram, 2σ²(1 − exp(−lag/memory))."""
    seen = spreads > 0
    if not seen.any():
        return Wander(0.0, DAY, shared, spreads)
    shapes = 2 * (1 - np.exp(-LAGS[seen] / _MEMORIES[:, None]))
    logs = np.log(spreads[seen] ** 2 / shapes)
    best = int(np.argmin(logs.var(axis=1)))
    return Wander(float(np.exp(logs[best].mean() / 2)), _MEMORIES[best] * DAY, shared, spreads)


def _shared(standard: Floats, quantities: list[str]) -> Floats:
    """The mean product of each channel's standardised daily changes with those of its kind."""
    found, there = np.zeros(len(quantities)), np.isfinite(standard)
    values = np.clip(np.nan_to_num(standard), -3, 3)
    for quantity in set(quantities):
        kind = np.equal(quantities, quantity)
        own, read = values[:, kind], there[:, kind]
        products = np.sum(own * (own.sum(axis=1, keepdims=True) - own), axis=0)
        pairs = np.sum(read * (read.sum(axis=1, keepdims=True) - 1), axis=0)
        found[kind] = products / np.maximum(pairs, 1)
    return np.clip(found, -1, 1)
