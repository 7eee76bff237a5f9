"""What a gauge showed of traffic in a stretch of time. Consecutive counts join without loss.

Times are nanoseconds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from twin.arrays import Floats, Ints
from twin.fatigue.rainflow import rainflow
from twin.fatigue.screening import LONGEST_GAP_NS
from twin.units import DAY_NS, MICROSTRAIN

RESOLUTION = 0.1 * MICROSTRAIN  # ranges are held in whole numbers of this, so sums are exact
_LARGEST = 0.1  # beyond any believable range; it bounds the memory that a wrong unit can take


class Histogram(NamedTuple):
    sizes: Ints  # increasing, in units of `RESOLUTION`
    halves: Ints  # half cycles of each size

    @classmethod
    def of(cls, ranges: Floats, halves: Ints | int) -> "Histogram":
        sizes = np.rint(np.minimum(ranges, _LARGEST) / RESOLUTION).astype(np.int64)
        return cls.total([cls(sizes, np.broadcast_to(halves, sizes.shape))])

    @classmethod
    def total(cls, parts: Sequence["Histogram"]) -> "Histogram":
        sizes, halves = (np.concatenate(column) for column in zip(NO_CYCLES, *parts, strict=True))
        sums = np.bincount(sizes, halves).astype(np.int64)
        used = np.flatnonzero(sums[1:]) + 1
        return cls(used, sums[used])

    @property
    def ranges(self) -> Floats:
        return np.asarray(self.sizes * RESOLUTION)

    @property
    def cycles(self) -> Floats:
        return self.halves / 2


NO_CYCLES = Histogram(np.empty(0, np.int64), np.empty(0, np.int64))


class Residue(NamedTuple):
    """What is left of a record at either end of a count, where a neighbour may carry it on."""

    first: int
    last: int
    continues: bool  # a record that began earlier
    points: Floats


class Peak(NamedTuple):
    time: int
    range: float


class Traffic(NamedTuple):
    first: int
    last: int
    days: int  # UTC days with any

    def then(self, later: "Traffic") -> "Traffic":
        shared = self.last // DAY_NS == later.first // DAY_NS
        return Traffic(self.first, max(self.last, later.last), self.days + later.days - shared)

    @property
    def monitored(self) -> int:
        """From the first to the last, less the whole days without any."""
        silent_days = self.last // DAY_NS - self.first // DAY_NS + 1 - self.days
        return self.last - self.first - silent_days * DAY_NS


class Faults(NamedTuple):
    """`since` and `samples` are of the latest spell, which a day without a fault ends."""

    first: int
    last: int
    since: int
    samples: int

    def then(self, later: "Faults") -> "Faults":
        if later.since == later.first and later.first - self.last <= DAY_NS:
            last = max(self.last, later.last)
            return Faults(self.first, last, self.since, self.samples + later.samples)
        return later._replace(first=self.first)


class Slopes(NamedTuple):
    """Sums over short frames of b, the strain here over that of a gauge below, with weights w."""

    frames: float = 0.0
    w: float = 0.0
    ww: float = 0.0
    wb: float = 0.0
    wbb: float = 0.0

    @classmethod
    def total(cls, parts: Iterable["Slopes"]) -> "Slopes":
        return cls(*map(sum, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Count:
    first: int  # fast sample, sound or not
    last: int
    closed: Histogram = NO_CYCLES
    residues: tuple[Residue, ...] = ()  # of the first record and the last
    peaks: tuple[Peak, ...] = ()  # each range that was greater than all before it
    last_change: int | None = None
    traffic: Traffic | None = None
    spikes: Faults | None = None
    out_of_range: Faults | None = None
    slopes: Slopes = field(default_factory=Slopes)

    @property
    def greatest(self) -> float:
        return self.peaks[-1].range if self.peaks else 0.0

    @property
    def histogram(self) -> Histogram:
        """With the residues as half cycles, as if the record ended here."""
        return Histogram.total([self.closed, half_cycles(self.residues)])

    def ended(self) -> "Count":
        return replace(self, closed=self.histogram, residues=())

    def first_above(self, strain: float) -> int | None:
        return next((peak.time for peak in self.peaks if peak.range > strain), None)

    def scaled(self, factor: float) -> "Count":
        return replace(
            self,
            closed=Histogram.of(self.closed.ranges * abs(factor), self.closed.halves),
            residues=tuple(r._replace(points=r.points * factor) for r in self.residues),
            peaks=tuple(Peak(time, size * abs(factor)) for time, size in self.peaks),
        )


def half_cycles(residues: Iterable[Residue]) -> Histogram:
    ranges = [np.abs(np.diff(residue.points)) for residue in residues]
    return Histogram.of(np.concatenate([np.empty(0), *ranges]), 1)


def rising(peaks: Iterable[Peak]) -> tuple[Peak, ...]:
    kept: list[Peak] = []
    for peak in sorted(peaks):
        if peak.range > (kept[-1].range if kept else 0.0):
            kept.append(peak)
    return tuple(kept)


def join(counts: Sequence[Count]) -> Count:
    """Of one or more stretches in order of time."""
    if len(counts) == 1:
        return counts[0]
    closed = [np.empty(0)]
    peaks = [peak for count in counts for peak in count.peaks]
    records: list[Residue] = []
    for count in counts:
        for residue in count.residues:
            if records and residue.continues and residue.first - records[-1].last <= LONGEST_GAP_NS:
                ranges, points = rainflow(residue.points, records[-1].points)
                closed.append(ranges)
                records[-1] = records[-1]._replace(last=residue.last, points=points)
                seen = count.peaks[-1].time if count.peaks else residue.first
                peaks.append(Peak(seen, float(np.ptp(points))))
            else:
                records.append(residue)
    histograms = [Histogram.of(np.concatenate(closed), 2), half_cycles(records[1:-1])]
    traffic = [count.traffic for count in counts if count.traffic]
    return Count(
        first=min(count.first for count in counts),
        last=max(count.last for count in counts),
        closed=Histogram.total([*histograms, *(count.closed for count in counts)]),
        residues=(*records[:1], *records[1:][-1:]),
        peaks=rising(peaks),
        last_change=max((c.last_change for c in counts if c.last_change), default=None),
        traffic=reduce(Traffic.then, traffic) if traffic else None,
        spikes=_latest([count.spikes for count in counts if count.spikes]),
        out_of_range=_latest([count.out_of_range for count in counts if count.out_of_range]),
        slopes=Slopes.total(count.slopes for count in counts),
    )


def _latest(faults: list[Faults]) -> Faults | None:
    return reduce(Faults.then, faults) if faults else None
