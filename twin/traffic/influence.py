"""The moving-load engine: extreme moments and shears, each with the other that goes with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from twin.arrays import Floats, Ints, Mask
from twin.bridge.description import SLACK
from twin.traffic.loadings import Loading, Pattern

_POINTS_IN_A_SPAN = 80  # a train is tried at every other one
_BESIDE = 1e-6  # m from a section to an axle, as the shear jumps under it
_MOMENT, _SHEAR = range(2)
GREATEST_MOMENT, LEAST_MOMENT, GREATEST_SHEAR, LEAST_SHEAR = range(4)
_EXTREMES = ((_MOMENT, 1), (_MOMENT, -1), (_SHEAR, 1), (_SHEAR, -1))  # what each seeks


@dataclass(frozen=True)
class Envelope:
    """For one lane, with impact, in N·m and N."""

    effects: Floats  # (the four extremes, moment and shear, stations)
    causes: list[list[str]]  # (extremes, stations)


def load_positions(supports: Sequence[float]) -> Floats:
    """Return the places (m) of a unit load at which what continuity adds is tabulated."""
    return np.unique([np.linspace(*ends, _POINTS_IN_A_SPAN + 1) for ends in pairwise(supports)])


class Influence:
    """The influence lines of stations `x` (m).

    A simple span's are exact. What continuity adds to them is interpolated in `added`, which has
    the axes (moment and shear, stations, `load_positions`).
    """

    def __init__(self, supports: Sequence[float], x: Floats, added: Floats | None = None) -> None:
        self._supports, self._x, self._added = supports, x, added
        self._grid = load_positions(supports)
        span = _spans_of(supports, x)
        self._left, self._right = np.take(supports, span), np.take(supports, span + 1)

    @classmethod
    def continuous(cls, supports: Sequence[float], x: Floats, at_supports: Floats) -> "Influence":
        """Return them from the moment at each support for a unit load at each `load_positions`."""
        span = _spans_of(supports, x)
        shear = np.diff(at_supports, axis=0)[span] / np.diff(supports)[span, None]
        moment = at_supports[span] + shear * (x - np.take(supports, span))[:, None]
        return cls(supports, x, np.array([moment, shear]))

    def combined(self, weights: Floats) -> "Influence":
        """Return one station whose moment is the sum of these stations' moments by `weights`."""
        line = weights @ self._ordinates(_MOMENT, self._grid[None])
        at_bearing = np.zeros(1)  # where a simple span adds no moment of its own
        return Influence(self._supports, at_bearing, np.array([[line], [np.zeros_like(line)]]))

    def at(self, positions: Floats) -> Floats:
        """Return the moment (m) and shear for a unit load at `positions`, (stations or 1, any)."""
        return np.array([self._ordinates(effect, positions) for effect in (_MOMENT, _SHEAR)])

    @property
    def hogs(self) -> Mask:
        """Whether each station lies between the points of contraflexure of a uniform load."""
        return np.asarray(self._lane[GREATEST_MOMENT, _MOMENT] < -self._lane[LEAST_MOMENT, _MOMENT])

    def moments(self, loading: Loading) -> Floats:
        """Return one lane's least and greatest moment (N·m), with impact, at each station."""
        found = np.array([self._extremes(pattern, _MOMENT) for pattern in loading.patterns])
        least, greatest = found[:, LEAST_MOMENT, _MOMENT], found[:, GREATEST_MOMENT, _MOMENT]
        return np.array([least.min(axis=0), greatest.max(axis=0)])

    def envelope(self, loading: Loading) -> Envelope:
        """Return the four extremes at each station, and the pattern that causes each."""
        found = np.array(
            [self._extremes(p, _MOMENT) + self._extremes(p, _SHEAR) for p in loading.patterns]
        )
        worst = np.array(
            [np.argmax(sign * found[:, n, k], axis=0) for n, (k, sign) in enumerate(_EXTREMES)]
        )
        names = [p.train.name + (" and lane load" if p.lane_load else "") for p in loading.patterns]
        effects = np.take_along_axis(found, worst[None, :, None], axis=0)[0]
        return Envelope(effects, [[names[index] for index in row] for row in worst])

    def _ordinates(self, effect: int, positions: Floats) -> Floats:
        flat = positions.reshape(len(positions), -1)
        x, left, right = self._x[:, None], self._left[:, None], self._right[:, None]
        before, beyond = (x - left) / (right - left), (right - x) / (right - left)
        if effect == _MOMENT:
            ordinates = np.minimum((flat - left) * beyond, (right - flat) * before).clip(min=0)
        else:
            arm = np.where(flat < x, (left - flat).clip(max=0), (right - flat).clip(min=0))
            ordinates = arm / (right - left)
        if self._added is not None:
            table, places = self._added[effect], np.arange(len(self._grid))
            share, lower = np.modf(np.interp(flat, self._grid, places))
            pick = lower.astype(int)
            for values, weight in ((table, 1.0), (np.diff(table, append=0.0), share)):
                shared = len(flat) == 1  # positions that all stations share are far quicker to read
                found = values[:, pick[0]] if shared else np.take_along_axis(values, pick, axis=1)
                ordinates += weight * found
        return np.asarray(ordinates.reshape(len(x), *positions.shape[1:]))

    @cached_property
    def _lane(self) -> Floats:
        """A unit uniform load, wherever it adds to each extreme."""
        edges = np.sort(np.column_stack([np.tile(self._grid, (len(self._x), 1)), self._x]))
        areas = self.at((edges[:, 1:] + edges[:, :-1]) / 2) * np.diff(edges)
        return np.array([(areas * (sign * areas[k] > 0)).sum(axis=-1) for k, sign in _EXTREMES])

    def _placings(self, pattern: Pattern) -> list[Floats]:
        """An axle stands just either side of the section, or the heaviest anywhere on the grid.

        Each group of positions has the axes (stations or 1, placings, axles).
        """
        offsets = pattern.train.offsets
        apart = np.concatenate([offsets[:, None] - offsets, offsets - offsets[:, None]])
        groups = [self._x[:, None, None] + np.concatenate([apart - _BESIDE, apart + _BESIDE])]
        if self._added is not None:
            behind = offsets - offsets[len(offsets) - 1 - np.argmax(pattern.train.loads[::-1])]
            heaviest = self._grid[None, ::2, None]
            groups.append(np.concatenate([heaviest + behind, heaviest - behind], axis=1))
        return groups

    def _extremes(self, pattern: Pattern, effect: int) -> Floats:
        """Laid out as `Envelope.effects`, and zero for the extremes of the other effect."""
        result = np.zeros((len(_EXTREMES), 2, len(self._x)))
        sought = [n for n, (seeks, _) in enumerate(_EXTREMES) if seeks == effect]
        if not (sought := [n for n in sought if pattern.only is None or n == LEAST_MOMENT]):
            return result
        groups, rows = self._placings(pattern), np.arange(len(self._x))
        ordinates = [self._ordinates(effect, group) for group in groups]
        positions = np.hstack([np.broadcast_to(g, (len(rows), *g.shape[1:])) for g in groups])
        loads = pattern.scale * np.array(pattern.train.loads)
        for n in sought:
            sign = _EXTREMES[n][1]
            least = 0.0 if pattern.notional else -np.inf  # that an axle may add
            totals = np.hstack([np.maximum(sign * each, least) @ loads for each in ordinates])
            by_axle = self.at(positions[rows, totals.argmax(axis=1)])
            found = np.where(sign * by_axle[effect] > least, by_axle, 0.0) @ loads
            result[n] = np.where(sign * found[effect] > 0, found, 0.0)
            if pattern.lane_load:
                result[n] += pattern.lane_load * self._lane[n]
        return np.where(self.hogs, result, 0.0) if pattern.only else result


def _spans_of(supports: Sequence[float], x: Floats) -> Ints:
    """A pier belongs to the span that it ends."""
    return np.asarray(np.clip(np.searchsorted(supports, x - SLACK) - 1, 0, len(supports) - 2))
