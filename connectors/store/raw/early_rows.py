"""Where a record begins. A logger whose clock has been reset dates its rows years too early.

Such a row would become a gauge's zero. One rule serves both ways: rows before the beginning are
set aside as they come, and any that the store already holds are passed over when it is read.
Times are nanoseconds since 1970 UTC, after clock corrections.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import Connection

from connectors.store.raw import timeline
from connectors.store.raw.sources import StoredSeries
from twin.arrays import Ints
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import EARLIEST, LATEST, nanoseconds
from twin.units import DAY_NS

WEEK_NS, MONTH_NS, YEAR_NS = 7 * DAY_NS, 31 * DAY_NS, 366 * DAY_NS
ADVICE = (
    "a wrong clock is mended by [[loggers.clock]], and `readings_from` under [monitoring] says "
    "when the true record begins"
)


def _new_year(year: int) -> int:
    """A day early, for a clock that shows local time."""
    return int(np.datetime64(str(year), "ns").astype(np.int64)) - DAY_NS


_WITHOUT_STRUCTURE = _new_year(1975)  # past any clock that has run on from 1970
_RESET_YEARS = [_new_year(year) for year in (1970, 1980, 1990, 2000)]
_RESET_DAYS = [*_RESET_YEARS, _new_year(2001), _new_year(2010)]
_LONG_GAP, _CONSTRUCTION = 10 * YEAR_NS, 3 * YEAR_NS


@dataclass(frozen=True)
class Times:
    """The times of the readings that some series hold, with any that are being offered to them."""

    connection: Connection
    sources: Sequence[StoredSeries]
    offered: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    def bounds(self) -> tuple[int, int] | None:
        """Return times at or before the first and at or after the last, without any query."""
        ends = [*(timeline.outer_bounds(self.sources) or ())]
        ends += [int(self.offered.min()), int(self.offered.max())] if len(self.offered) else []
        return (min(ends), max(ends)) if ends else None

    def first(self, start: int) -> int | None:
        return min(self._nearest(start, LATEST, backward=False), default=None)

    def last(self, start: int, end: int) -> int | None:
        return max(self._nearest(start, end, backward=True), default=None)

    def _nearest(self, start: int, end: int, backward: bool) -> list[int]:
        held = timeline.nearest(self.connection, self.sources, start, end, backward=backward)
        inside = self.offered[(self.offered >= start) & (self.offered < end)]
        found = [int(inside.min()), int(inside.max())] if len(inside) else []
        return found if held is None else [held, *found]


def earliest_possible(bridge: MonitoredBridge) -> int:
    """Return the time before which the bridge file allows no reading."""
    if bridge.monitoring.readings_from is not None:
        return nanoseconds(bridge.monitoring.readings_from)
    return _WITHOUT_STRUCTURE if bridge.built is None else nanoseconds(bridge.built) - YEAR_NS


def beginning(bridge: MonitoredBridge, sensors: Iterable[Sensor], times: Times) -> int:
    """Return the time from which the sensors' readings count; `EARLIEST` if they all do."""
    if (bounds := times.bounds()) is None:
        return EARLIEST
    start = earliest_possible(bridge)
    if bridge.monitoring.readings_from is None:
        zeros = [nanoseconds(sensor.zero) for sensor in sensors if sensor.zero is not None]
        while (end := _end_of_stray_rows(bridge, zeros, times, start, bounds)) is not None:
            start = end + 1
    return start if start > bounds[0] else EARLIEST


def reason(bridge: MonitoredBridge, time: int) -> str:
    """Return the words that say why a time lies before the beginning."""
    if bridge.monitoring.readings_from is not None:
        return "before `readings_from`"
    if time >= earliest_possible(bridge):
        return "years before the rest of its record"
    return "before 1975" if bridge.built is None else "over a year before the structure was built"


def _end_of_stray_rows(
    bridge: MonitoredBridge, zeros: list[int], times: Times, start: int, bounds: tuple[int, int]
) -> int | None:
    """Return the last of the first rows from `start` on, if they stand apart from the rest."""
    last = bounds[1]
    if last - max(start, bounds[0]) <= YEAR_NS:
        return None
    first = bounds[0] if bounds[0] >= start else times.first(start)
    if first is None:
        return None
    on_reset_day = any(0 <= first - day < WEEK_NS + DAY_NS for day in _RESET_DAYS)
    like_a_reset = on_reset_day or any(0 <= first - year < YEAR_NS for year in _RESET_YEARS)
    longest, gap = (YEAR_NS, YEAR_NS) if like_a_reset else (MONTH_NS, _LONG_GAP)
    in_construction = bridge.built is not None and first < nanoseconds(bridge.built) + _CONSTRUCTION
    if last - first <= gap or (in_construction and not on_reset_day):
        return None
    end = times.last(first, first + longest)
    end = first if end is None else end  # the first rows hold only sentinels
    resumed = times.first(end + 1)
    if resumed is None or resumed - end <= gap:
        return None
    is_a_zero = any(first - MONTH_NS <= zero <= end + DAY_NS for zero in zeros)
    is_the_record = not like_a_reset and end - first > last - resumed  # and the rest is the stray
    return None if is_a_zero or is_the_record else end
