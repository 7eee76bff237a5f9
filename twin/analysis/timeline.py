"""Time steps: one of no length for each event, then ever longer ones until the next."""

from collections.abc import Collection
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.member import Event
from twin.arrays import Floats, Ints
from twin.units import DAY

_FIRST_STEPS = 0.05 * DAY


@dataclass(frozen=True)
class Timeline:
    events: list[Event]
    ends: Floats  # of each step
    event_index: Ints  # of the latest event, in each step
    reaches: Floats  # where each step would end if no repair cut it short

    @classmethod
    def through(
        cls,
        events: list[Event],
        until: float,
        steps_per_decade: int,
        repairs: Collection[float] = (),
    ) -> "Timeline":
        """The steps do not depend on `until`, which only says where they may stop."""
        ends: list[float] = []
        reaches: list[float] = []
        event_index: list[int] = []
        for index, event in enumerate(events):
            following = events[index + 1].time if index + 1 < len(events) else inf
            later = (each.time for each in events[index + 1 :] if each.time not in repairs)
            furthest = next(later, inf)
            stage = [event.time]
            while stage[-1] < following and stage[-1] <= until:
                elapsed = _FIRST_STEPS * (10 ** (len(stage) / steps_per_decade) - 1)
                stage.append(min(event.time + elapsed, furthest))
            reaches += stage
            stage[-1] = min(stage[-1], following)
            ends += stage
            event_index += [index] * len(stage)
            if stage[-1] > until:
                break
        return cls(events, np.array(ends), np.array(event_index), np.array(reaches))

    @property
    def starts(self) -> Floats:
        return np.concatenate([self.ends[:1], self.ends[:-1]])

    def share_taken(self, step: int) -> float:
        """Return how far a step gets towards its reach, in the log time of `interpolate`."""
        origin = self.events[self.event_index[step]].time
        times = np.array([self.ends[step - 1], self.ends[step], self.reaches[step]])
        start, end, reach = np.log1p((times - origin) / _FIRST_STEPS)
        return float((end - start) / (reach - start))

    def interpolate(self, series: Floats, instants: ArrayLike) -> Floats:
        """Along axis 1, in log time since the latest event. NaN outside the steps.

        At the time of an event the answer is the state just after it.
        """
        times = np.atleast_1d(np.asarray(instants, dtype=float))
        before = np.searchsorted(self.ends, times, side="right") - 1
        known = (before >= 0) & (before < len(self.ends) - 1)
        before = np.where(known, before, 0)
        after = np.where(known, before + 1, 0)
        origin = np.array([event.time for event in self.events])[self.event_index[before]]
        low, here, high = (
            np.log1p(np.maximum(t - origin, 0) / _FIRST_STEPS)
            for t in (self.ends[before], times, self.ends[after])
        )
        share = np.where(known, (here - low) / np.where(known, high - low, 1), np.nan)
        share = share.reshape(-1, *[1] * (series.ndim - 2))
        return np.asarray(series[:, before] * (1 - share) + series[:, after] * share)
