"""Several series as one, in corrected UTC time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from connectors.sentinels import blank_sentinels
from connectors.store.ranges import Range, joined
from connectors.store.raw import records
from connectors.store.raw.records import Records
from connectors.store.raw.sources import StoredSeries
from twin.arrays import Ints, Mask
from twin.sensing.conversion import EARLIEST, LATEST
from twin.sensing.samples import Samples


class Held(NamedTuple):
    records: Records
    times: Ints
    real: Mask  # not a sentinel

    def standing(self) -> Samples:
        """The one reading that counts at each instant."""
        held, times = self.records, self.times
        if not self.real.all():
            held, times = held[self.real], times[self.real]
        if (np.diff(times) > 0).all():
            return Samples(times, np.ascontiguousarray(held["value"]))
        order = np.lexsort((held["stamp"], held["fold"], held["series"], held["outranked"], times))
        order = order[np.append(True, np.diff(times[order]) > 0)]
        return Samples(times[order], held["value"][order])


def held(connection: Connection, sources: Sequence[StoredSeries], ranges: Sequence[Range]) -> Held:
    """Every record whose time lies in one of `ranges`, which are apart."""
    parts = [(np.empty(0, records.RECORD), np.empty(0, np.int64), np.empty(0, bool))]
    for source in sources:
        clock = source.origin.clock
        for wanted, end in ranges:
            start = max(wanted, source.beginning)
            pieces = clock.pieces(source.first, source.last, start, end)
            for first, stop in joined(piece[:2] for piece in pieces):
                if not len(found := records.load(connection, source.id, first, stop)):
                    continue
                times = clock.to_utc(found["stamp"], found["fold"])
                if not (inside := (times >= start) & (times < end)).all():
                    found, times = found[inside], times[inside]
                real = np.isfinite(blank_sentinels(found["value"], source.origin.sentinels))
                parts.append((found, times, real))
    return Held(*(parts[-1] if len(parts) <= 2 else map(np.concatenate, zip(*parts, strict=True))))


def samples(
    connection: Connection, sources: Sequence[StoredSeries], start: int, end: int
) -> Samples:
    """Return the readings that count from `start` up to `end`, in nanoseconds of corrected UTC."""
    return held(connection, sources, [(start, end)]).standing()


def outer_bounds(sources: Sequence[StoredSeries]) -> Range | None:
    """Return times (ns) at or before the first record, and at or after the last."""
    pieces = [p for s in sources for p in s.origin.clock.pieces(s.first, s.last, s.beginning)]
    if not pieces:
        return None
    return min(p.first - p.shift for p in pieces), max(p.end - 1 - p.shift for p in pieces)


def _next_window(
    connection: Connection, sources: Sequence[StoredSeries], span: Range, size: int, backward: bool
) -> Range | None:
    start, end = span
    found = []
    for source in sources:
        since = max(start, source.beginning)
        pieces = list(source.origin.clock.pieces(source.first, source.last, since, end))
        for first, stop, shift in reversed(pieces) if backward else pieces:
            first, stop = max(first, start + shift), min(stop, end + shift)
            if first < stop and (
                part := records.reach(connection, source.id, first, stop, size, backward)
            ):
                found.append((part[0] - shift, part[1] - shift))
                start, end = (found[-1][0], end) if backward else (start, found[-1][1])
    if not found:
        return None
    return (start, max(e for _, e in found)) if backward else (min(s for s, _ in found), end)


def windows(
    connection: Connection, sources: Sequence[StoredSeries], start: int, end: int, size: int
) -> Iterator[Range]:
    """Ranges that hold every record, each about `size` of a series at most."""
    while window := _next_window(connection, sources, (start, end), size, backward=False):
        yield window
        start = window[1]


def nearest(
    connection: Connection,
    sources: Sequence[StoredSeries],
    start: int = EARLIEST,
    end: int = LATEST,
    *,
    backward: bool = False,
) -> int | None:
    """The time of the first real reading in a range, or of the last."""
    size = 1
    while window := _next_window(connection, sources, (start, end), size, backward):
        if len(times := samples(connection, sources, *window).times):
            return int(times[-1 if backward else 0])
        start, end = (start, window[0]) if backward else (window[1], end)
        size = min(size * 16, 2**18)
    return None
