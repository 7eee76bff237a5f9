"""Rainflow counting, ASTM E1049-85 clause 5.4.4, in its four-point form.

The two forms give the same count for every range. Closing cycles in any part of a signal leaves the
count of the whole unchanged, so parts can be counted alone and their residues joined afterwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from twin.arrays import Floats

_BLOCK = 2**15  # samples that stay in the processor's cache
_FEW_POINTS = 96  # a loop over these is quicker than another pass
_POOR_YIELD = 64  # a pass that closes fewer than one cycle in so many points is not repeated


class Rainflow(NamedTuple):
    closed: Floats  # the range of each whole cycle
    residue: Floats  # the turning points that are left, both ends of the signal among them


def rainflow(values: ArrayLike, residue: ArrayLike = ()) -> Rainflow:
    """Count `values`, which follow a part that left `residue`. Missing values are passed over."""
    signal = np.asarray(values, dtype=float)
    closed: list[Floats] = [np.empty(0)]
    left = [np.asarray(residue, dtype=float)]
    for start in range(0, len(signal), _BLOCK):
        block = signal[start : start + _BLOCK]
        if not (finite := np.isfinite(block)).all():
            block = block[finite]
        left.append(_close_in_passes(block, closed, _BLOCK // 32))
    points = _close_in_passes(np.concatenate(left), closed, _FEW_POINTS)
    remaining = _close_in_turn(points, closed)
    ranges = np.concatenate(closed)
    return Rainflow(ranges if ranges.all() else ranges[ranges > 0], remaining)


def _close_in_passes(values: Floats, closed: list[Floats], enough: int) -> Floats:
    """Take out, many at once, the pairs of turning points that their neighbours enclose.

    A plateau on a rise makes a pair of no range, which closes like any other.
    """
    if len(values) < 3:
        return values
    rising = values[1:] > values[:-1]
    turns = np.ones(len(values), bool)
    np.not_equal(rising[1:], rising[:-1], out=turns[1:-1])
    reach = values.compress(turns)
    # With valleys negated, a range is the sum of its ends, and ranges compare without rounding.
    valleys = slice(0 if rising[0] else 1, None, 2)
    reach[valleys] *= -1
    while len(reach) > enough:
        widens = reach[2:] >= reach[:-2]
        enclosed = widens[1:] > widens[:-1]
        first = enclosed.nonzero()[0]
        closed.append(reach[1:].take(first) + reach[2:].take(first))
        keep = np.ones(len(reach), bool)
        np.logical_not(enclosed, out=keep[1:-2])
        keep[2:-1] &= ~enclosed
        reach = reach.compress(keep)
        if len(first) * _POOR_YIELD < len(reach):
            break
    reach[valleys] *= -1
    return reach


def _close_in_turn(points: Floats, closed: list[Floats]) -> Floats:
    """Point by point, at a cost that is linear whatever the signal. Gives the residue."""
    stack: list[float] = points[:1].tolist()
    ranges = []
    for point in points[1:].tolist():
        if point == stack[-1]:
            continue
        if len(stack) > 1 and (point > stack[-1]) == (stack[-1] > stack[-2]):
            stack.pop()
        while len(stack) > 2:
            before, first, second = stack[-3:]
            if not (
                (before <= second and point >= first)
                if first > second
                else (before >= second and point <= first)
            ):
                break
            ranges.append(abs(first - second))
            del stack[-2:]
        stack.append(point)
    closed.append(np.array(ranges))
    return np.array(stack)
