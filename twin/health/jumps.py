"""Sudden, lasting changes in a daily series."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from twin.arrays import Floats
from twin.sensing.statistics import median, scatter
from twin.units import DAY

_SIDE = 3  # days with readings, compared before and after
_FEWEST = 10  # such days, to know the noise


@dataclass(frozen=True)
class Jump:
    at: float
    size: float
    confirmed: bool  # it has lasted for three days of readings


class Jumps:
    """The median of three days less that of the three before, at each day with readings."""

    def __init__(self, days: Floats, series: Floats, stages: Iterable[float]) -> None:
        """Nothing is judged across `stages`."""
        there = np.isfinite(series)
        self._days, self._series = days[there], series[there]
        count = len(self._days)
        self.sizes = self.noise = np.full(count, np.nan)
        if count < _FEWEST:
            return
        self.sizes = _change(self._series)
        first = self._days[np.maximum(np.arange(count) - _SIDE, 0)]
        last = self._days[np.minimum(np.arange(count) + _SIDE - 1, count - 1)]
        for stage in stages:
            self.sizes[(first <= stage + DAY) & (last >= stage - 2 * DAY)] = np.nan
        # Across a gap, the series wanders further than usual.
        spans = np.maximum((last - first) / np.median(last - first), 1)
        self.noise = scatter(self.sizes) * np.sqrt(spans)

    def beyond(self, least: float, deviations: float) -> Iterator[Jump]:
        threshold = np.maximum(least, deviations * self.noise)
        found = np.flatnonzero(np.abs(self.sizes) > threshold)
        for run in np.split(found, np.flatnonzero(np.diff(found) > 1) + 1) if found.size else ():
            size = self.sizes[run[np.argmax(np.abs(self.sizes[run]))]]
            steepest = run[np.argmax(np.sign(size) * (self._series[run] - self._series[run - 1]))]
            confirmed = steepest + _SIDE <= len(self._days)
            yield Jump(float(self._days[steepest]), float(size), bool(confirmed))


def _change(series: Floats) -> Floats:
    padded = np.concatenate([series, np.full(_SIDE - 1, np.nan)])
    levels = median(sliding_window_view(padded, _SIDE))
    return np.concatenate([np.full(_SIDE, np.nan), levels[_SIDE:] - levels[:-_SIDE]])


def undone_by(jump: Jump, others: Iterable[Jump]) -> Jump | None:
    """A later jump that takes the series back to where it was."""
    later = (other for other in others if other.at > jump.at)
    return next((o for o in later if abs(o.size + jump.size) < 0.3 * abs(jump.size)), None)
