"""Keeping the stored cycle counts level with the readings. Times are nanoseconds.

An hour's count depends only on the samples in and just around it, so whatever changes, counting
the hours that it touches again gives what a clean run would.
"""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from connectors.readings import AmbiguousSource, converted, reading_digest_key, windows
from connectors.store import Store, changes, retention
from connectors.store.derived.fatigue import (
    CountedFrom,
    Counts,
    Hour,
    Progress,
    progress_of,
    save_progress,
)
from connectors.store.ranges import Range, joined
from twin.arrays import Ints
from twin.bridge import Bridge
from twin.bridge.sensors import SectionStrainGauge
from twin.fatigue.count import Count, Slopes, join
from twin.fatigue.counting import count_hour
from twin.fatigue.gauges import gauge_below, strain_gauges
from twin.fatigue.screening import REACH_NS, Screened, screen
from twin.sensing.conversion import EARLIEST, LATEST, excluded_spans, nanoseconds, periods
from twin.sensing.samples import Samples
from twin.units import HOUR_NS, NANOSECONDS

CONSUMER = "fatigue"
_METHOD = 1  # raise it when a rule of screening or counting changes, so that hours are redone
_MOST_HOURS = 1000  # of those stored, in one step
_SLOT_NS = 10 * NANOSECONDS


def update_counts(
    store: Store,
    bridge: Bridge,
    excluded: Sequence[tuple[float, float]] = (),
    wait_for: Sequence[str] = (),
) -> None:
    """Count all that is new or changed, then apply `waveform_retention`.

    `excluded` has the start and end (s) of each load test. No waveform is dropped that a
    consumer named in `wait_for` has yet to see. Hold the bridge's lease.
    """
    tests = joined((nanoseconds(start), nanoseconds(end) + 1) for start, end in excluded)
    not_traffic = joined([(EARLIEST, nanoseconds(bridge.completed)), *tests])
    for gauge, progress in _plan(store, bridge, not_traffic):
        _catch_up(store, bridge, gauge, progress)
    if bridge.monitoring.waveform_retention is not None:
        _drop_counted(
            store, bridge, round(bridge.monitoring.waveform_retention * 1e9), tests, wait_for
        )


def counting_key(bridge: Bridge, gauge: SectionStrainGauge) -> str:
    """Return a key that changes with any edit that can change the gauge's counts."""
    return f"{_METHOD} {reading_digest_key(bridge, gauge)} {_key_below(bridge, gauge)}"


def count_part(
    connection: Connection,
    bridge: Bridge,
    gauge: SectionStrainGauge,
    excluded: list[Range],
    part: Range,
) -> Count | None:
    """Return the count of part of one hour, from the readings before its end alone."""
    start, end = part
    source = _Waveforms(connection, bridge, gauge, excluded, start - REACH_NS, end)
    return source.count(start, end)


def _key_below(bridge: Bridge, gauge: SectionStrainGauge) -> str:
    below = gauge_below(bridge, gauge)
    return reading_digest_key(bridge, below) if below else ""


def _whole_hours(ranges: Iterable[Range]) -> list[Range]:
    """The hours whose counts depend on readings in `ranges`."""
    return joined(
        ((s - REACH_NS) // HOUR_NS * HOUR_NS, -(-(e + REACH_NS) // HOUR_NS) * HOUR_NS)
        for s, e in ranges
    )


def _plan(
    store: Store, bridge: Bridge, not_traffic: list[Range]
) -> list[tuple[SectionStrainGauge, Progress]]:
    """Move what has changed from the store's log to each gauge's own list, in one commit."""
    if not (gauges := strain_gauges(bridge)):
        return []
    with store.read() as connection:
        pending = changes.pending(connection, bridge, CONSUMER, gauges)
        known = progress_of(connection, bridge.id)
    plan = []
    for gauge in gauges:
        before, key = known.get(gauge.id, Progress()), counting_key(bridge, gauge)
        excluded = joined([*not_traffic, *excluded_spans(gauge)])
        touched = [*set(before.excluded).symmetric_difference(excluded)]
        for each in filter(None, (gauge, gauge_below(bridge, gauge))):
            touched += pending.ranges.get(each.id, ())
        if key != before.key:
            touched = [(EARLIEST, LATEST)]
        waiting = joined([*before.waiting, *_whole_hours(touched)])
        plan.append((gauge, Progress(key, excluded, waiting, before.problem)))
    # A gauge that is out of the file misses changes, so it is counted afresh if it returns.
    absent = {id_: p for id_, p in known.items() if p.key and id_ not in {g.id for g in gauges}}
    if pending.ranges or absent or any(progress != known.get(g.id) for g, progress in plan):
        with store.write() as connection:
            for gauge, progress in plan:
                save_progress(connection, bridge.id, gauge.id, progress)
            for sensor in absent:
                save_progress(connection, bridge.id, sensor, Progress())
            changes.mark_done(connection, bridge.id, CONSUMER, pending.token)
    return plan


def _catch_up(store: Store, bridge: Bridge, gauge: SectionStrainGauge, progress: Progress) -> None:
    """A step at a time, each committed with the progress that it makes."""
    while progress.waiting:
        (start, end), *rest = progress.waiting
        try:
            with store.read() as connection:
                stop = _step_end(connection, bridge, gauge, start, end)
                hours = _count_hours(connection, bridge, gauge, progress.excluded, start, stop)
        except AmbiguousSource as error:
            with store.write() as connection:
                save_progress(
                    connection, bridge.id, gauge.id, replace(progress, problem=str(error))
                )
            return
        waiting = [(stop, end), *rest] if stop < end else rest
        progress = replace(progress, waiting=waiting, problem="")
        with store.write() as connection:
            Counts(connection, bridge.id, gauge.id).replace(hours)
            save_progress(connection, bridge.id, gauge.id, progress)


def _step_end(
    connection: Connection, bridge: Bridge, gauge: SectionStrainGauge, start: int, end: int
) -> int:
    """On the hour, with no more before it than fits in memory."""
    stops = [end]
    for each in filter(None, (gauge, gauge_below(bridge, gauge))):
        try:
            window = next(windows(connection, bridge, each, start, end), None)
        except AmbiguousSource:  # `_Waveforms` decides whether that stops the count
            continue
        stops += [-(-window[1] // HOUR_NS) * HOUR_NS] if window else []
    stored = Counts(connection, bridge.id, gauge.id).hour_starts(start, end, _MOST_HOURS)
    return min(stops + [hour + HOUR_NS for hour in stored[_MOST_HOURS - 1 :]])


class _Waveforms:
    """A gauge's readings over a range, with those of the gauge below it."""

    def __init__(
        self,
        connection: Connection,
        bridge: Bridge,
        gauge: SectionStrainGauge,
        excluded: list[Range],
        start: int,
        end: int,
    ) -> None:
        self.bridge, self.gauge, self.excluded = bridge, gauge, excluded
        self.samples = converted(connection, bridge, gauge, start, end)
        self.screened = self._screen(gauge, self.samples)
        below = gauge_below(bridge, gauge)
        # Its `exclude` must cost only the slopes of the hours that it touches.
        whole = below.model_copy(update={"exclude": ()}) if below else None
        self.key_below = reading_digest_key(bridge, whole) if whole else ""
        self.excluded_below = excluded_spans(below) if below else []
        self.below: Screened | None = None
        if below and len(self.screened.fast):
            try:
                self.below = self._screen(below, converted(connection, bridge, below, start, end))
            except AmbiguousSource:  # which that gauge reports for itself
                self.key_below = ""

    def count(self, start: int, end: int) -> Count | None:
        below = self.below.between(start, end) if self.below else None
        return count_hour(self.screened.between(start, end), below)

    def count_outside(self, hour: int, slots: int) -> tuple[Count | None, int]:
        """Of the hour's samples in none of the `slots`, and how many those are."""
        samples = self._in_hour(hour)
        taken = np.array([bool(slots >> slot & 1) for slot in range(HOUR_NS // _SLOT_NS)])
        others = samples[~taken[_slots(samples.times)]]
        return count_hour(self._screen(self.gauge, others)), len(others)

    def origin(self, hour: int) -> CountedFrom:
        times = self._in_hour(hour).times
        slots = sum(1 << slot for slot in np.flatnonzero(np.bincount(_slots(times))).tolist())
        excluded = [(max(s, hour), min(e, hour + HOUR_NS)) for s, e in self.excluded]
        period = [period for period in periods(self.gauge) if period.start <= hour][-1]
        gain = period.scale * float(np.diff(self.gauge.unzeroed(np.array([1.0, 2.0])))[0])
        cuts = [(max(s, hour), min(e, hour + HOUR_NS)) for s, e in self.excluded_below]
        below = self.key_below + "".join(f" {s}-{e}" for s, e in cuts if s < e)
        return CountedFrom(len(times), slots, [(s, e) for s, e in excluded if s < e], gain, below)

    def _in_hour(self, hour: int) -> Samples:
        return self.samples[slice(*np.searchsorted(self.samples.times, (hour, hour + HOUR_NS)))]

    def _screen(self, gauge: SectionStrainGauge, samples: Samples) -> Screened:
        replaced = [period.start for period in periods(gauge)]
        return screen(samples, gauge.plausible_range[1], self.excluded, replaced)


def _slots(times: Ints) -> Ints:
    return times % HOUR_NS // _SLOT_NS


def _count_hours(
    connection: Connection,
    bridge: Bridge,
    gauge: SectionStrainGauge,
    excluded: list[Range],
    start: int,
    end: int,
) -> dict[int, Hour | None]:
    source = _Waveforms(connection, bridge, gauge, excluded, start - REACH_NS, end + REACH_NS)
    stored = Counts(connection, bridge.id, gauge.id).hours(start, end)
    horizon = retention.horizon(connection, bridge.id) or EARLIEST
    fast = source.screened.between(start, end).fast // HOUR_NS
    hours: dict[int, Hour | None] = {}
    for hour in sorted({*stored, *(fast[np.diff(fast, prepend=-1) != 0] * HOUR_NS).tolist()}):
        origin, old = source.origin(hour), stored.get(hour)
        if (
            old
            and hour < horizon
            and (origin.samples < old.origin.samples or old.origin.slots & ~origin.slots)
        ):
            hours[hour] = _without_waveform(source, hour, old, origin)
        else:
            count = source.count(hour, hour + HOUR_NS)
            hours[hour] = Hour(count, origin) if count else None
    return hours


def _without_waveform(source: _Waveforms, hour: int, old: Hour, now: CountedFrom) -> Hour:
    """The best that can be done for an hour that cannot be counted again."""
    count, then = old.count, old.origin
    if now.gain != then.gain:
        count = count.scaled(now.gain / then.gain)
    if (now.gain, now.below) != (then.gain, then.below):
        count = replace(count, slopes=Slopes())
    late, added = source.count_outside(hour, then.slots)
    if late:
        count = join(sorted((count.ended(), late.ended()), key=lambda each: each.first))
    hidden = any(
        then.slots >> slot & 1
        for start, end in now.excluded
        if not any(s <= start and end <= e for s, e in then.excluded)
        for slot in range((start - hour) // _SLOT_NS, (end - 1 - hour) // _SLOT_NS + 1)
    )
    slots = then.slots | now.slots
    return Hour(
        count, CountedFrom(then.samples + added, slots, then.excluded, now.gain, now.below), hidden
    )


def _drop_counted(
    store: Store, bridge: Bridge, keep_for: int, tests: list[Range], wait_for: Sequence[str]
) -> None:
    """Age runs from the newest count, or from now if that is earlier: a clock may be wrong."""
    now = time.time_ns()
    with store.read() as connection:
        horizon = retention.horizon(connection, bridge.id) or EARLIEST
        newest = [
            count.last
            for gauge in strain_gauges(bridge)
            for count in Counts(connection, bridge.id, gauge.id).covering(0, now)[-1:]
        ]
    if (
        not newest
        or (before := (max(newest) - keep_for) // HOUR_NS * HOUR_NS - REACH_NS) <= horizon
    ):
        return
    with store.write() as connection:
        changes.begin(connection, bridge.id)  # nothing more arrives until the drop is done
        gauges = strain_gauges(bridge)
        unseen = [
            changes.pending(connection, bridge, name, gauges) for name in (CONSUMER, *wait_for)
        ]
        arrived = [span for each in unseen for spans in each.ranges.values() for span in spans]
        # An `exclude` may be taken back. One with no end would keep every waveform for ever.
        undone = [span for gauge in gauges for span in excluded_spans(gauge) if span[1] < LATEST]
        needed = _whole_hours([*tests, *undone, *arrived])
        needed += [r for each in progress_of(connection, bridge.id).values() for r in each.waiting]
        keep = [(max(s - REACH_NS, EARLIEST), min(e + REACH_NS, LATEST)) for s, e in needed]
        retention.drop_waveforms(connection, bridge, before, keep=keep)
