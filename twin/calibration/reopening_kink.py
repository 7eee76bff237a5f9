"""The kink in a joint's gauge against stress: flat while the joint is closed, then rising.

Only changes within a night are used. The sun is then off the gauge, and its wander has no time
to tell. The gauge's own response to temperature is fitted alongside.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.arrays import Floats, Ints
from twin.sensing.statistics import scatter

LEAST_NIGHTS = 40
_LEAST_HOURS = 6  # in a night
_LEAST_NIGHTS_EACH_SIDE = 10
_LEAST_SHARE_EACH_SIDE = 0.05  # of the hours
_CANDIDATES = 60
_CERTAIN, _SUSPECT = 6.0, 3.0  # standard errors of the change of slope
_OUTLYING = 4.0  # standard deviations, as of a reading that caught a truck
# The metres of deck whose stretch the opening takes up. Real gauges across cracks that never close
# bend by less than the first.
_PLAUSIBLE_LENGTH = (0.5, 6.0)
_LENGTH_ERROR = 0.3  # m: a noisier gauge could hide an opening
_LENGTH_IF_OPEN = 0.5  # m: a gauge that follows the stress as closely is not across a closed joint
_LEAST_OPENING = 0.004e-3  # m
_SHARPER = 4.0  # the χ² by which a kink must beat a smooth curve


@dataclass(frozen=True)
class Kink:
    """What a gauge shows. Stresses are in Pa, and are None unless the joint `reopens`."""

    verdict: Literal["reopens", "closed", "unclear"]
    stress: float | None = None
    deviation: float | None = None  # from the scatter of the readings alone


def find_kink(
    nights: Ints, stress: Floats, opening: Floats, weather: Floats, modulus: float
) -> Kink:
    """Return whether, and at what `stress` (Pa), a gauge's `opening` (m) begins to follow it.

    There is a finite value for each hour of the numbered `nights`. `weather` has a column for each
    temperature that may move the gauge itself, and `modulus` (Pa) is the deck's.
    """
    kept = _in_whole_nights(nights, np.ones(len(nights), bool))
    if len(np.unique(nights[kept])) < LEAST_NIGHTS:
        return Kink("unclear")
    first = _Regression(nights[kept], stress[kept], opening[kept], weather[kept])
    if not len(first.candidates):
        return Kink("unclear")
    kept[kept] = np.abs(first.residuals) <= _OUTLYING * scatter(first.residuals)
    kept = _in_whole_nights(nights, kept)
    if len(np.unique(nights[kept])) < LEAST_NIGHTS:
        return Kink("unclear")
    fit = _Regression(nights[kept], stress[kept], opening[kept], weather[kept])
    if not len(fit.candidates):
        return Kink("unclear")
    shortest, longest = _PLAUSIBLE_LENGTH
    length, certainty = fit.slope * modulus, fit.slope / fit.slope_error
    unbent = certainty < _SUSPECT or length < shortest / 3
    precise = fit.slope_error * modulus < _LENGTH_ERROR
    if unbent and precise and abs(fit.overall) * modulus < _LENGTH_IF_OPEN:
        return Kink("closed")
    likely = fit.candidates[fit.misfits <= fit.misfits.min() + _SHARPER]
    if (
        certainty >= _CERTAIN
        and shortest <= length <= longest
        and fit.slope * (stress[kept].max() - fit.kink) >= _LEAST_OPENING
        and fit.smooth_misfit >= fit.misfits.min() + _SHARPER
        and fit.candidates[0] < likely[0] <= likely[-1] < fit.candidates[-1]
    ):
        spacing = fit.candidates[1] - fit.candidates[0]
        return Kink("reopens", fit.kink, float(np.ptp(likely) + spacing) / (2 * _SHARPER**0.5))
    return Kink("unclear")


def _in_whole_nights(nights: Ints, kept: np.ndarray) -> np.ndarray:
    index = np.unique(nights, return_inverse=True)[1]
    return np.asarray(kept & (np.bincount(index, kept)[index] >= _LEAST_HOURS))


class _Regression:
    """opening = the night's level + weather + a·stress + slope·max(stress - kink, 0)."""

    def __init__(self, nights: Ints, stress: Floats, opening: Floats, weather: Floats) -> None:
        index = np.unique(nights, return_inverse=True)[1]
        counts = np.bincount(index)

        def within_nights(columns: Floats) -> Floats:
            means = np.array([np.bincount(index, column) / counts for column in columns.T])
            return np.asarray(columns - means.T[index])

        self.candidates = _candidates(index, stress)
        if not len(self.candidates):
            return
        linear = within_nights(np.column_stack([stress, weather]))
        sizes = np.linalg.norm(linear, axis=0)
        basis, weights, _ = np.linalg.svd(linear / np.where(sizes, sizes, 1), full_matrices=False)
        basis = basis[:, weights > 1e-6]
        hinges = np.maximum(stress[:, None] - self.candidates, 0)
        columns = within_nights(np.column_stack([opening, (stress - stress.mean()) ** 2, hinges]))
        self.overall = float(columns[:, 0] @ linear[:, 0] / max(sizes[0] ** 2, 1.0))
        columns -= basis @ (basis.T @ columns)
        left, bends = columns[:, 0], columns[:, 1:]
        squares = np.maximum(np.sum(bends**2, axis=0), 1.0)
        slopes = left @ bends / squares
        unexplained = left @ left - slopes**2 * squares
        best = 1 + int(np.argmin(np.where(slopes > 0, unexplained, np.inf)[1:]))
        self.kink, self.slope = float(self.candidates[best - 1]), float(slopes[best])
        self.residuals = left - self.slope * bends[:, best]
        # Errors hang together for days, so the slope's error is summed by the week as well.
        variance = max(float(self.residuals @ self.residuals) / (len(left) - len(counts)), 1e-20)
        pulls = np.bincount(index // 7, self.residuals * bends[:, best])
        variance = max(variance, float(pulls @ pulls / squares[best]))
        self.slope_error = float(np.sqrt(variance / squares[best]))
        self.smooth_misfit, self.misfits = unexplained[0] / variance, unexplained[1:] / variance


def _candidates(nights: Ints, stress: Floats) -> Floats:
    """Stresses that enough hours, on enough nights, lie on each side of."""
    least, greatest = np.full(nights.max() + 1, np.inf), np.full(nights.max() + 1, -np.inf)
    np.minimum.at(least, nights, stress)
    np.maximum.at(greatest, nights, stress)
    low, high = np.quantile(stress, [_LEAST_SHARE_EACH_SIDE, 1 - _LEAST_SHARE_EACH_SIDE])
    low = max(low, np.sort(least)[_LEAST_NIGHTS_EACH_SIDE - 1])
    high = min(high, np.sort(greatest)[-_LEAST_NIGHTS_EACH_SIDE])
    return np.linspace(low, high, _CANDIDATES) if low < high else np.empty(0)
