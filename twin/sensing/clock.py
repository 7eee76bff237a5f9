"""From the stamps that a logger writes to UTC. Everything here is in nanoseconds.

A wall clock shows one hour twice each autumn. A row's *fold* is 1 if it was written after the
clock stepped back over its stamp, and matters only where the zone repeats that stamp.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from twin.arrays import Ints, Mask
from twin.bridge import MonitoredBridge
from twin.bridge.loggers import Logger, parse_logger_zone
from twin.sensing.conversion import EARLIEST, LATEST, nanoseconds
from twin.units import DAY_NS, HOUR_NS, NANOSECONDS

_LONGEST_REPEAT = 2 * HOUR_NS  # of any zone
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SEARCH_STEP = 4 * 86400  # s; no zone changes twice within it
_ERA = 100 * _SEARCH_STEP  # s; a zone's changes are looked up and kept for this long at a time


def shown(stamp: int) -> str:
    """A stamp as its clock showed it."""
    return f"{_EPOCH + timedelta(seconds=int(stamp) // NANOSECONDS):%Y-%m-%d %H:%M:%S}"


def _offset(zone: tzinfo, second: int) -> int:
    offset = (_EPOCH + timedelta(seconds=second)).astimezone(zone).utcoffset() or timedelta()
    return nanoseconds(offset.total_seconds())


@lru_cache(maxsize=4096)
def _changes(zone: tzinfo, era: int) -> tuple[tuple[int, int], ...]:
    """When the zone's offset changes, and to what."""
    found = []
    for low, high in pairwise(range(era * _ERA, (era + 1) * _ERA + 1, _SEARCH_STEP)):
        before = _offset(zone, low)
        if before != _offset(zone, high):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if _offset(zone, middle) == before else (low, middle)
            found.append((high * NANOSECONDS, _offset(zone, high)))
    return tuple(found)


class Seasons(NamedTuple):
    """Stretches of one offset. A stamp that the zone skips belongs to the stretch before."""

    first: Ints  # stamp
    end: Ints
    offset: Ints


@lru_cache(maxsize=256)
def _seasons(zone: tzinfo, first_era: int, last_era: int) -> Seasons:
    changes = [change for era in range(first_era, last_era + 1) for change in _changes(zone, era)]
    at = np.array([instant for instant, _ in changes], np.int64)
    offset = np.array([_offset(zone, first_era * _ERA), *(new for _, new in changes)], np.int64)
    first = np.append(EARLIEST, at + offset[1:])
    return Seasons(first, np.append(at + np.maximum(offset[:-1], offset[1:]), LATEST), offset)


class Piece(NamedTuple):
    """Stamps from `first` up to `end`, which lie `shift` ahead of UTC."""

    first: int
    end: int
    shift: int


@dataclass(frozen=True)
class LoggerClock:
    zone: tzinfo
    corrections: tuple[tuple[int, int, int], ...] = ()  # from, until, add; in order

    @classmethod
    def of(cls, bridge: MonitoredBridge, logger: Logger, *, local: bool) -> "LoggerClock":
        """A wrong clock is wrong in UTC stamps too, so corrections apply to both kinds."""
        corrections = tuple(
            (
                EARLIEST if each.start is None else nanoseconds(each.start),
                LATEST if each.until is None else nanoseconds(each.until),
                nanoseconds(each.add),
            )
            for each in logger.clock
        )
        zone = parse_logger_zone(logger.timezone or bridge.timezone) if local else UTC
        return cls(zone, corrections)

    def _seasons(self, first: int, last: int) -> Seasons:
        era = _ERA * NANOSECONDS
        return _seasons(self.zone, (int(first) - DAY_NS) // era, (int(last) + DAY_NS) // era)

    def to_utc(self, stamps: Ints, folds: Mask | bool = False) -> Ints:
        if not len(stamps):
            return stamps
        seasons = self._seasons(stamps.min(), stamps.max())
        season = np.searchsorted(seasons.end, stamps, "right")
        if np.any(folds):
            season = np.where(folds, np.searchsorted(seasons.first, stamps, "right") - 1, season)
        times = uncorrected = stamps - seasons.offset[season]
        for start, until, add in self.corrections:
            times = np.where((uncorrected >= start) & (uncorrected < until), times + add, times)
        return times

    def repeats(self, stamps: Ints) -> Mask:
        """Which stamps the zone shows twice."""
        seasons = self._seasons(stamps.min(), stamps.max())
        begun = np.searchsorted(seasons.first, stamps, "right") - 1
        return np.asarray(begun != np.searchsorted(seasons.end, stamps, "right"))

    def repeat_end(self, stamp: int) -> int:
        """The stamp at which the repeated hour that holds `stamp` ends."""
        seasons = self._seasons(stamp, stamp)
        return int(seasons.end[np.searchsorted(seasons.end, stamp, "right")])

    def skips(self, stamps: Ints) -> Mask:
        """Which stamps the zone never shows."""
        seasons = self._seasons(stamps.min(), stamps.max())
        jump = np.append(np.maximum(np.diff(seasons.offset), 0), 0)
        season = np.searchsorted(seasons.end, stamps, "right")
        return np.asarray(stamps >= (seasons.end - jump)[season])

    def pieces(
        self, first: int, last: int, start: int = EARLIEST, end: int = LATEST
    ) -> Iterator[Piece]:
        """The stamps from `first` to `last` that can mean a UTC time from `start` up to `end`."""
        seasons = self._seasons(first, last)
        edges = [EARLIEST, *(edge for each in self.corrections for edge in each[:2]), LATEST]
        adds = [0, *(add for each in self.corrections for add in (each[2], 0))]
        for low, high, offset in zip(*(column.tolist() for column in seasons), strict=True):
            for (since, until), add in zip(pairwise(edges), adds, strict=True):
                shift = offset - add
                piece = Piece(
                    max(first, low, since + offset, start + shift),
                    min(last + 1, high, until + offset, end + shift),
                    shift,
                )
                if piece.first < piece.end:
                    yield piece


@dataclass(frozen=True)
class RowOrder:
    """Where a table's clock stood at its last row."""

    stamp: int
    repeat_end: int = EARLIEST  # the clock has stepped back, and repeats itself up to here


def follow_rows(stamps: Ints, copies: Mask, before: RowOrder | None) -> tuple[Mask, RowOrder]:
    """Each row's fold, whatever the zone. `copies` marks rows that equal the row before."""
    previous = np.append(before.stamp if before else stamps[0] - DAY_NS, stamps[:-1])
    step = stamps - previous
    # A row written twice is no step back, unless rows are so sparse that it could be one.
    sparse = np.minimum(np.append(DAY_NS, step[:-1]), np.append(step[1:], DAY_NS)) >= HOUR_NS
    back = (step > -_LONGEST_REPEAT) & ((step < 0) | ((step == 0) & (sparse | ~copies)))
    ends = np.append(before.repeat_end if before else EARLIEST, (previous // HOUR_NS + 1) * HOUR_NS)
    end = ends[np.maximum.accumulate(np.where(back, np.arange(1, len(ends)), 0))]
    folds = (stamps < end) & (stamps >= end - _LONGEST_REPEAT)
    return folds, RowOrder(int(stamps[-1]), int(end[-1]))
