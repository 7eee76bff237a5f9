"""Straight lines through a response, and the load at which it leaves its line."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from twin.arrays import Floats
from twin.sensing import statistics

_BINS = 80
_TRIALS = 100
# The bend is fitted up to this multiple of the knee's load, or of the straight line's reading.
_BEYOND_THE_KNEE = 1.5
_FEWEST_EACH_SIDE = 3


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    slope_deviation: float  # NaN if two points are all there is
    scatter: float
    r_squared: float
    start: float  # the range that was fitted
    end: float

    def __call__(self, x: Floats) -> Floats:
        return self.intercept + self.slope * x


@dataclass(frozen=True)
class Knee:
    onset: float  # where the response first leaves its line
    deviation: float  # of the fit alone
    intersection: float  # of straight lines through the two branches
    upper: Line


def binned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Means in equal bands of `x`, so that a long hold weighs no more than the ramp to it."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if len(x) == 0 or np.ptp(x) == 0:
        return x[:1], y[:1]
    _, band = np.unique(np.round((x - x.min()) / np.ptp(x) * _BINS), return_inverse=True)
    counts = np.bincount(band)
    middle = np.cumsum(counts) - (counts + 1) // 2
    medians = [values[np.lexsort((values, band))][middle] for values in (x, y)]
    misfit = np.abs(y - np.interp(x, *medians))
    keep = misfit <= max(10 * statistics.scatter(misfit), 0.05 * float(np.ptp(medians[1])))
    kept = np.bincount(band, keep)
    x_means, y_means = (np.bincount(band, v * keep)[kept > 0] / kept[kept > 0] for v in (x, y))
    return x_means, y_means


def fit_line(x: Floats, y: Floats) -> Line:
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    left = float(np.sum((dy - slope * dx) ** 2))
    scatter = (left / (len(x) - 2)) ** 0.5 if len(x) > 2 else np.nan
    return Line(
        intercept=float(y.mean() - slope * x.mean()),
        slope=slope,
        slope_deviation=scatter / float(np.sqrt(dx @ dx)),
        scatter=scatter,
        r_squared=1 - left / float(dy @ dy) if dy @ dy else 0.0,
        start=float(x.min()),
        end=float(x.max()),
    )


def find_knee(x: Floats, y: Floats, least_departure: float, *, sudden: bool = False) -> Knee | None:
    """Where `y`, binned and rising with `x`, starts to rise faster. None if it does not clearly.

    A crack opens gradually from the face, so its gauge curves away from the line, and two straight
    lines meet above the load at which it began. The fit here is a line, plus h, h² and h³ of the
    load h beyond the knee, none negative; it returns a sharp knee exactly. `sudden` allows the jump
    of a first crack too.
    """
    if len(x) < 2 * _FEWEST_EACH_SIDE + 2:
        return None
    onset = corner = _two_lines(x, y)
    for _ in range(3):
        before = max(int(np.searchsorted(x, onset)), _FEWEST_EACH_SIDE)
        line = fit_line(x[:before], y[:before])
        near = (x <= _BEYOND_THE_KNEE * onset) & (
            y - line.intercept <= _BEYOND_THE_KNEE * line.slope * x
        )
        count = max(int(near.sum()), before + 2 * _FEWEST_EACH_SIDE)
        onset, deviation = _onset(x[:count], y[:count], sudden)
    below, above = x <= onset, x >= corner
    if below.sum() < _FEWEST_EACH_SIDE or onset > x[0] + 0.93 * np.ptp(x):
        return None
    lower, upper = fit_line(x[below], y[below]), fit_line(x[above], y[above])
    excess = float(y[-1] - lower(x)[-1])
    doubt = np.hypot(lower.scatter, lower.slope_deviation * (x[-1] - x[below].mean()))
    straight = abs(lower.slope) * float(x[-1])
    if excess <= max(least_departure * straight, 5 * doubt):
        return None
    return Knee(onset, deviation, corner, upper)


def _trials(x: Floats) -> Floats:
    return np.linspace(x[_FEWEST_EACH_SIDE - 1], x[-_FEWEST_EACH_SIDE], _TRIALS)


def _misfits(x: Floats, y: Floats, trials: Floats, powers: list[int]) -> Floats:
    """For each trial knee, what the best line and bend leave, as a share of the range squared."""
    line, _ = np.linalg.qr(np.column_stack([np.ones_like(x), x / np.ptp(x)]))
    target = (y - line @ (line.T @ y)) / (np.ptp(y) or 1.0)
    beyond = np.maximum(x - trials[:, None], 0)[..., None] / np.ptp(x)
    bends = np.where(beyond > 0, beyond ** np.array(powers), 0.0)
    bends -= line @ (line.T @ bends)
    return np.array([nnls(bend, target, maxiter=200)[1] ** 2 for bend in bends])


def _two_lines(x: Floats, y: Floats) -> float:
    """The usual construction (Barr et al. 2013), with the split that fits best."""
    trials = _trials(x)
    return float(trials[_misfits(x, y, trials, [1]).argmin()])


def _onset(x: Floats, y: Floats, sudden: bool) -> tuple[float, float]:
    """The mean and deviation of the knee, weighting each trial by its likelihood."""
    trials = _trials(x)
    misfits = np.maximum(_misfits(x, y, trials, [0, 1, 2, 3] if sudden else [1, 2, 3]), 1e-14)
    weights = (misfits / misfits.min()) ** (-max(len(x) - 5, 2) / 2)
    mean = float(np.average(trials, weights=weights))
    spread = float(np.average((trials - mean) ** 2, weights=weights))
    return mean, float(np.sqrt(spread + (trials[1] - trials[0]) ** 2 / 12))
