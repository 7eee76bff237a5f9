"""Extreme moments and shears from moving loads, each with the other that goes with it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from twin.arrays import Floats
from twin.rating.line import RatedLine
from twin.rating.positions import STEP
from twin.traffic.loadings import Loading, Pattern

_POINTS_IN_A_SPAN = 40
GREATEST_MOMENT, LEAST_MOMENT, GREATEST_SHEAR, LEAST_SHEAR = range(4)
_EXTREMES = ((0, 1), (0, -1), (1, 1), (1, -1))  # the effect that each seeks, and its sign


@dataclass(frozen=True)
class Envelope:
    """For one lane, with impact."""

    effects: Floats  # (the four extremes, moment and shear, stations)
    causes: list[list[str]]  # (extremes, stations)


class Influence:
    """A simple span's influence lines are exact; what continuity adds is interpolated."""

    def __init__(self, line: RatedLine) -> None:
        supports = np.array(line.bridge.supports)
        span = np.array([station.span for station in line.stations])
        self._x, self._left, self._right = line.x, supports[span], supports[span + 1]
        self._grid = np.unique(
            [np.linspace(*ends, _POINTS_IN_A_SPAN + 1) for ends in pairwise(supports)]
        )
        self._restraint: Floats | None = None
        if line.elastic.stage.pier_count:
            mesh = line.member.mesh
            simple = np.array([mesh.point_load_moment(x) for x in self._grid])
            added = line.elastic.under_moments(simple).moment - simple[:, mesh.stations]
            self._restraint = np.array([added[:, : len(line.x)].T, line.slope(added).T])
        self._lane = self._uniform_load()

    def at(self, positions: Floats) -> Floats:
        """Moment and shear from a unit load. `positions` has the axes (stations, anything)."""
        x, left, right = self._x[:, None], self._left[:, None], self._right[:, None]
        before = positions < x
        reaction = np.where(before, positions - left, right - positions).clip(min=0) / (
            right - left
        )
        effects = np.array(
            [
                reaction * np.where(before, right - x, x - left),
                np.where(before, -reaction, reaction),
            ]
        )
        if self._restraint is not None:
            count = len(self._grid)
            place = np.interp(positions, self._grid, np.arange(count))
            lower = np.minimum(place.astype(int), count - 2)
            share, lower = place - lower, lower + count * np.arange(len(x))[:, None]
            for effect, table in zip(effects, self._restraint, strict=True):
                low = table.take(lower)
                effect += low + share * (table.take(lower + 1) - low)
        return effects

    def _uniform_load(self) -> Floats:
        """A unit of it, wherever it adds to each extreme."""
        edges = np.sort(np.column_stack([np.tile(self._grid, (len(self._x), 1)), self._x]))
        areas = self.at((edges[:, 1:] + edges[:, :-1]) / 2) * np.diff(edges)
        return np.array([(areas * (sign * areas[k] > 0)).sum(axis=-1) for k, sign in _EXTREMES])

    def envelope(self, loading: Loading) -> Envelope:
        found = np.array([self._extremes(pattern) for pattern in loading.patterns])
        worst = np.array(
            [np.argmax(sign * found[:, n, k], axis=0) for n, (k, sign) in enumerate(_EXTREMES)]
        )
        names = [p.train.name + (" and lane load" if p.lane_load else "") for p in loading.patterns]
        effects = np.take_along_axis(found, worst[None, :, None], axis=0)[0]
        return Envelope(effects, [[names[index] for index in row] for row in worst])

    def _extremes(self, pattern: Pattern) -> Floats:
        """An axle stands just either side of the section, or the train anywhere on the grid."""
        offsets, count = pattern.train.offsets, len(self._x)
        apart = np.concatenate([offsets[:, None] - offsets, offsets - offsets[:, None]])
        placings = [self._x[:, None, None] + apart + side for side in (-STEP / 100, STEP / 100)]
        if self._restraint is not None:
            heaviest = offsets[len(offsets) - 1 - np.argmax(pattern.train.loads[::-1])]
            for behind in (offsets - heaviest, heaviest - offsets):
                anywhere = self._grid[:, None] + behind
                placings.append(np.broadcast_to(anywhere, (count, *anywhere.shape)))
        positions = np.concatenate(placings, axis=1)
        by_axle = self.at(positions.reshape(count, -1)).reshape(2, *positions.shape)
        loads, rows = pattern.scale * np.array(pattern.train.loads), np.arange(count)
        result = np.zeros((4, 2, count))
        for n, (k, sign) in enumerate(_EXTREMES):
            if pattern.only is None or n == LEAST_MOMENT:
                sought = sign * by_axle[k]
                best = ((sought.clip(min=0) if pattern.notional else sought) @ loads).argmax(axis=1)
                counted = sought[rows, best] > 0 if pattern.notional else 1
                result[n] = (by_axle[:, rows, best] * counted) @ loads
                result[n] *= sign * result[n, k] > 0
                result[n] += pattern.lane_load * self._lane[n]
        if pattern.only:
            result *= self._lane[GREATEST_MOMENT, 0] + self._lane[LEAST_MOMENT, 0] < 0
        return result
