"""How far each channel's level has shifted over a span of days, against how far it wanders."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from twin.arrays import Floats
from twin.normal.learning import Levels

LEARNING_DAYS = 10  # of readings, before which nothing is judged
LASTING_DAYS = 3  # of readings, for which a shift must hold
_BEFORE_DAYS = 2
_BEGUN = 0.2  # of a step, on the day that it comes
_VISIBLE_DAYS = 30


class Scale(NamedTuple):
    """A shift may take `days` of readings to happen, and counts at `score` standard deviations."""

    days: int
    score: float

    @property
    def sudden(self) -> bool:
        return self.days == 1

    @property
    def lasting(self) -> int:
        """A slower shift waits a day longer, so that a step is never taken for one."""
        return LASTING_DAYS if self.sudden else LASTING_DAYS + 1


STEP = Scale(1, 5.0)
MONTH = Scale(30, 4.0)
SCALES = (STEP, Scale(7, 5.0), MONTH, Scale(120, 5.0))


@dataclass(frozen=True)
class Shifts:
    """With the axes (days, channels), each on the day that completes its evidence. Else NaN."""

    size: Floats
    score: Floats  # signed, in standard deviations, after all that is allowed for
    deviation: Floats
    start: Floats  # the last day before it
    onset: Floats  # the first day that shows it
    going_on: Floats  # its last day's change, as a share of its size
    before: Floats  # the readings' daily means
    after: Floats


def shifts(levels: Levels, scale: Scale) -> Shifts:
    found = np.full((len(fields(Shifts)), *levels.level.shape), np.nan)
    reach = _BEFORE_DAYS + scale.days + scale.lasting
    for channel, column in enumerate(levels.level.T):
        rows = np.flatnonzero(np.isfinite(column))
        if len(rows) >= reach:
            found[:, rows[reach - 1 :], channel] = _of_channel(levels, channel, rows, scale)
    return Shifts(*found)


def _of_channel(levels: Levels, channel: int, rows: np.ndarray, scale: Scale) -> Floats:
    """`earlier` and `later` index the two days that stand either side of each possible shift."""
    days, level, reading = (
        levels.days[rows],
        levels.level[rows, channel],
        levels.reading[rows, channel],
    )
    later = np.arange(_BEFORE_DAYS + scale.days, len(rows) - scale.lasting + 1)
    earlier, last = later - scale.days - 1, later + scale.lasting - 1
    first = earlier - _BEFORE_DAYS + 1

    def between(sums: Floats, start: np.ndarray, end: np.ndarray) -> Floats:
        return np.asarray(sums[rows[end], channel] - sums[rows[start], channel])

    before = sliding_window_view(level, _BEFORE_DAYS)[first]
    after = sliding_window_view(level, scale.lasting)[later]
    size = np.median(after, axis=1) - before.mean(axis=1)
    # Every day after must stand clear of every day before, which an excursion does not.
    clear = np.where(size > 0, after.min(1) - before.max(1), before.min(1) - after.max(1))
    clear -= between(levels.allowance, earlier, later)
    span, count = days[later] - days[earlier], levels.count[rows[earlier], channel]
    variance = levels.wander[rows[earlier + 1], channel] ** 2 * span
    judged = (count >= max(LEARNING_DAYS, scale.days / 2)) & (
        between(levels.restarts, first, last) == 0
    )
    if scale.sudden:
        # Weather comes on and tails off over days, where a step is level on either side.
        flanks = np.sign(size) * np.array([np.diff(before)[:, -1], np.diff(after)[:, 0]])
        clear -= np.maximum(flanks, 0).sum(axis=0)
    else:
        # A gauge that is still settling, or concrete that creeps, may go on as it was.
        origin = np.maximum(earlier - max(scale.days, LEARNING_DAYS), 0)
        rate = (level[earlier] - level[origin]) / np.maximum(days[earlier] - days[origin], 1)
        clear -= np.maximum(np.sign(size) * rate * span, 0)
        variance = np.maximum(variance, _variance_so_far(size, scale))
    # The wander is itself uncertain while the days are few.
    deviation = np.sqrt(
        (variance + between(levels.doubt, earlier, later)) * (1 + 5 / np.maximum(count, 1))
    )
    clear *= np.abs(size) <= 1.5 * _range_of_readings(reading, scale)[last]
    score = np.sign(size) * np.maximum(clear, 0) / np.maximum(deviation, 1e-30)
    read_after = np.median(sliding_window_view(reading, scale.lasting)[later], axis=1)
    begun = (level[earlier + 1] - level[earlier]) * size > _BEGUN * size**2
    onset = np.where(begun | (not scale.sudden), days[earlier] + 1, days[earlier + 1] + 1)
    going_on = np.diff(after)[:, -1] / np.where(size != 0, size, np.inf)
    found = [size, score, deviation, days[earlier], onset, going_on, reading[earlier], read_after]
    return np.asarray(np.where(judged, found, np.nan))


def _variance_so_far(sizes: Floats, scale: Scale) -> Floats:
    """The mean square of the shifts that had ended before each one began."""
    squares = np.cumsum(sizes**2) / np.arange(1, len(sizes) + 1)
    return np.concatenate([np.zeros(scale.days + scale.lasting), squares])[: len(sizes)]


def _range_of_readings(reading: Floats, scale: Scale) -> Floats:
    """Up to each day. A shift far beyond this comes from the regression, and not from the gauge."""
    length = scale.days + _VISIBLE_DAYS
    padded = np.concatenate([np.full(length - 1, reading[0]), reading])
    return np.asarray(np.ptp(sliding_window_view(padded, length), axis=1))
