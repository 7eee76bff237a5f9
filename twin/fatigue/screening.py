"""Which of a strain gauge's samples show traffic, and where one record of it ends.

Every rule looks no further than `REACH_NS`, so a stretch that is screened with that much on either
side comes out as it would within the whole series. Times are nanoseconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from twin.arrays import Floats, Ints, Mask
from twin.fatigue.spikes import find_spikes
from twin.sensing.samples import Samples
from twin.units import MICROSTRAIN, NANOSECONDS

SLOWEST_STEP_NS = 202 * NANOSECONDS // 1000  # 5 Hz, and a little for rounded stamps
LONGEST_GAP_NS = 10 * NANOSECONDS  # within a record
_LEVEL_CELL_NS = 300 * NANOSECONDS
REACH_NS = 2 * _LEVEL_CELL_NS + 60 * NANOSECONDS

_WILD_STEP = 2000 * MICROSTRAIN  # about the yield strain of steel, from one sample to the next
_WILD_MARGIN_NS = 2 * NANOSECONDS


@dataclass(frozen=True)
class Screened:
    strain: Samples  # less its slow drift
    starts: Mask  # which of those begin a record
    changed: Ints  # the times at which the reading moved
    fast: Ints  # of all samples that came fast enough, faulty ones too
    spikes: Ints
    out_of_range: Ints

    def between(self, start: int, end: int) -> "Screened":
        def part(times: Ints) -> slice:
            return slice(*np.searchsorted(times, (start, end)))

        kept = part(self.strain.times)
        events = (self.changed, self.fast, self.spikes, self.out_of_range)
        return Screened(self.strain[kept], self.starts[kept], *(t[part(t)] for t in events))


def screen(
    samples: Samples,
    greatest: float,
    excluded: Sequence[tuple[int, int]] = (),
    breaks: Sequence[int] = (),
) -> Screened:
    """`greatest` is the largest believable strain. No record runs across one of the `breaks`."""
    close = np.diff(samples.times) <= SLOWEST_STEP_NS
    wanted = np.zeros(len(samples), bool)
    wanted[1:] = close
    wanted[:-1] |= close
    for span in excluded:
        wanted[slice(*np.searchsorted(samples.times, span))] = False
    fast = Samples(samples.times[wanted], np.clip(samples.values[wanted], -1.0, 1.0))
    cuts = np.array([*breaks, *(end for _, end in excluded)], np.int64)

    spikes = find_spikes(fast, _starts(fast.times, cuts, SLOWEST_STEP_NS))
    kept = fast[~spikes]
    jumps = np.abs(np.diff(kept.values, prepend=0.0)) > _WILD_STEP
    wild = kept.times[(np.abs(kept.values) > greatest) | (jumps & ~_starts(kept.times, cuts))]
    if len(wild):
        kept = kept[
            np.isnan(Samples(wild, np.zeros(len(wild))).nearest(kept.times, _WILD_MARGIN_NS))
        ]

    starts = _starts(kept.times, np.concatenate([cuts, wild]))
    changed = kept.times[(np.diff(kept.values, prepend=0.0) != 0) & ~starts]
    strain = Samples(kept.times, kept.values - _slow_level(kept, starts))
    return Screened(strain, starts, changed, fast.times, fast.times[spikes], wild)


def _starts(times: Ints, cuts: Ints, longest_gap: int = LONGEST_GAP_NS) -> Mask:
    starts = np.ones(len(times) + 1, bool)
    starts[1:-1] = np.diff(times) > longest_gap
    starts[np.searchsorted(times, cuts)] = True
    return starts[:-1]


def _slow_level(samples: Samples, starts: Mask) -> Floats:
    """Temperature and creep, drawn through each whole cell of a record. A burst has none.

    Left in, a day's thermal strain would be added to the largest truck.
    """
    level = np.zeros(len(samples))
    for first, end in pairwise([*np.flatnonzero(starts).tolist(), len(samples)]):
        times, values = samples.times[first:end], samples.values[first:end]
        if times[-1] - times[0] < _LEVEL_CELL_NS:
            continue
        edges = (
            np.arange(-(-times[0] // _LEVEL_CELL_NS), times[-1] // _LEVEL_CELL_NS + 1)
            * _LEVEL_CELL_NS
        )
        if len(edges) > 1:
            levels = [_midmean(values[a:b]) for a, b in pairwise(np.searchsorted(times, edges))]
            level[first:end] = np.interp(times, edges[1:] - _LEVEL_CELL_NS // 2, levels)
    return level


def _midmean(values: Floats) -> float:
    """Trucks do not move it, as they would the mean, nor can it jump as the median can."""
    quarter = len(values) // 4
    return float(np.sort(values)[quarter : len(values) - quarter].mean())
