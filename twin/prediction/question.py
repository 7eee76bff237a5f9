"""When and where a prediction is asked for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.bridge import Bridge
from twin.errors import InputError
from twin.line.girder_line import GirderLine
from twin.line.shares import lines_to_check
from twin.times import local, parse_instant
from twin.units import DURATION, LENGTH, YEAR, parse_quantity

_LATEST = 250 * YEAR  # after completion: the creep laws are fitted for 10⁵ days
_DURATION = re.compile(r"\s*[\d.]+\s*[A-Za-z]+\s*")


@dataclass(frozen=True)
class Question:
    bridge: Bridge
    times: Sequence[float]
    stations: Sequence[float]
    chosen_line: str | None = None
    ensemble: Ensemble | None = None  # of one set
    warming: float | None = None  # a uniform change of temperature

    @property
    def line(self) -> str:
        return self.bridge.line(self.chosen_line)

    @property
    def lines(self) -> list[str]:
        """Those among which to look for the worst."""
        if self.chosen_line:
            return [self.line]
        return lines_to_check(self.bridge)

    @property
    def in_service(self) -> list[float]:
        return [at for at in self.times if at >= self.bridge.completed]

    @property
    def latest(self) -> float:
        """The last time asked for, or completion if that is later."""
        return max(*self.times, self.bridge.completed)

    @property
    def early_notes(self) -> list[str]:
        """For a listing of `in_service`."""
        completed = local(self.bridge.completed, self.bridge.zone)
        early = len(self.in_service) < len(self.times)
        return [f"Times before completion, {completed}, are left out."] if early else []

    @cached_property
    def history(self) -> History:
        return self.line_at(self.latest).history

    def line_at(self, instant: float, stations: ArrayLike | None = None) -> GirderLine:
        """Return the chosen line at an instant, at the stations asked for unless others are."""
        x = self.stations if stations is None else stations
        return GirderLine(self.bridge, self.line, x, instant, self.ensemble)


def middles(bridge: Bridge) -> list[float]:
    return [float(x) for x in np.array(bridge.supports[:-1]) + np.array(bridge.spans) / 2]


def read_times(bridge: Bridge, written: Sequence[str]) -> list[float]:
    """Dates, or durations after completion. By default completion, 1 and 10 years, and the end."""
    if not written:
        ages = {min(age, bridge.service_life) for age in (0, YEAR, 10 * YEAR, bridge.service_life)}
        return [bridge.completed + age for age in sorted(ages)]
    times = [
        bridge.completed + parse_quantity(text, DURATION)
        if _DURATION.fullmatch(text)
        else parse_instant(text, bridge.zone)
        for text in written
    ]
    if max(times) > bridge.completed + _LATEST:
        raise InputError(f"ask for a time within {_LATEST / YEAR:g} years of completion")
    return times


def read_stations(bridge: Bridge, written: Sequence[str]) -> list[float]:
    return [parse_quantity(text, LENGTH) for text in written] or middles(bridge)
