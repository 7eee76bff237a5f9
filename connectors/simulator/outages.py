"""When a simulated bridge's loggers send nothing."""

from collections.abc import Iterator

import numpy as np

from connectors.simulator.chance import Chance
from twin.arrays import Floats, Mask
from twin.units import DAY, HOUR

_SILENT_DAYS = 0.01  # on which the logger misses six hours
_ONE_IN, _SHORTEST, _LONGEST = 120 * DAY, DAY, 10 * DAY  # Nansha lost nine days in eighty
_WATCHED_BEFORE, _WATCHED_AFTER = 3 * DAY, 7 * DAY


class Outages:
    def __init__(self, chance: Chance, long: bool, watched: tuple[float, ...]) -> None:
        """No long outage hides one of the `watched` times, such as the start of a scenario."""
        self._chance, self._long, self._watched = chance, long, watched

    def long_ones(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """The start and end of each outage of a day or more that touches this time."""
        blocks = np.arange(start // _ONE_IN, end // _ONE_IN + 1) if self._long else np.empty(0)
        lengths = _SHORTEST + (_LONGEST - _SHORTEST) * self._chance.of("length").uniform(blocks)
        firsts = blocks * _ONE_IN + (_ONE_IN - lengths) * self._chance.of("start").uniform(blocks)
        for first, last in zip(firsts.tolist(), (firsts + lengths).tolist(), strict=True):
            hides = (first - _WATCHED_AFTER < at < last + _WATCHED_BEFORE for at in self._watched)
            if first <= end and last > start and not any(hides):
                yield first, last

    def in_a_long_one(self, times: Floats) -> Mask:
        found = np.zeros(len(times), bool)
        for first, last in self.long_ones(times.min(), times.max()) if len(times) else ():
            found |= (times >= first) & (times < last)
        return found

    def silent(self, times: Floats) -> Mask:
        brief = (self._chance.uniform(times // DAY) < _SILENT_DAYS) & (times % DAY < 6 * HOUR)
        return np.asarray(brief | self.in_a_long_one(times))
