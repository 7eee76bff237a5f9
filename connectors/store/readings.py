"""Storing readings: raw, once only, and named as they arrived."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace as edited
from functools import partial
from itertools import groupby

import numpy as np
from sqlalchemy import Connection, bindparam, insert, update

from connectors.batch import Batch
from connectors.sentinels import blank_sentinels
from connectors.store import changes, ranges, retention
from connectors.store.raw import admission, conflicts, early_rows, records, refusals, wall_clock
from connectors.store.raw.merging import Offer, merge
from connectors.store.raw.sources import (
    Arrival,
    Origin,
    StoredSeries,
    distinct,
    may_differ,
    mixing_problem,
    origin_of,
    reads,
    sensors_by_channel,
    stored_sources,
)
from connectors.store.raw.tally import Tally
from connectors.store.raw.timeline import outer_bounds
from connectors.store.tables import series
from twin.arrays import Ints, Mask
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.clock import RowOrder, follow_rows
from twin.units import NANOSECONDS

__all__ = ["Tally", "add_batch", "add_batches", "check_batch"]

_WAVEFORM_STEP = NANOSECONDS // 5 * 1.01  # 5 Hz, and a little for rounded stamps
_SHORTEST_WAVEFORM = 32  # samples
_SLOWEST_BURST = 1.0  # Hz; anything slower is a record to keep, whatever it is called
_CONFLICTS_PER_BATCH = 1000  # that are recorded of a channel; all are counted

# Where each table of a file stood at the end of its last batch.
Progress = dict[Hashable, RowOrder]

_EXTEND = update(series).where(series.c.id == bindparam("of"))


def _arrival(batch: Batch, logger: str | None) -> Arrival:
    return Arrival(logger or "", batch.station or "", batch.clock)


def check_batch(bridge: MonitoredBridge, batch: Batch, *, logger: str | None = None) -> None:
    """Raise the InputError that `add_batch` would, without a store."""
    admission.check(bridge, batch, origin_of(bridge, _arrival(batch, logger)))


def add_batch(
    connection: Connection,
    bridge: MonitoredBridge,
    batch: Batch,
    *,
    logger: str | None = None,
    source: str = "",
    replace: bool = False,
    progress: Progress | None = None,
) -> Tally:
    """Store what is new in `batch`, which came from the file or topic `source`.

    Pass one dict as `progress` with all the batches of a file, to carry the order of its rows
    from one to the next. An InputError comes before anything is written.
    """
    check_batch(bridge, batch, logger=logger)
    writer = _Writer(connection, bridge, logger, source, replace)
    writer.add(batch, {} if progress is None else progress)
    return writer.finish()


def add_batches(
    connection: Connection,
    bridge: MonitoredBridge,
    batches: Iterable[Batch],
    *,
    logger: str | None = None,
    source: str = "",
    replace: bool = False,
) -> Tally:
    """As `add_batch` for each in turn, and far quicker for many small messages."""
    alike: dict[Hashable, list[Batch]] = defaultdict(list)
    for batch in batches:
        shape = (batch.station, batch.clock, batch.rate_hz, *batch.values, *batch.units.items())
        alike[shape] += [batch] if len(batch.stamps) else []
    groups = list(filter(None, alike.values()))
    for group in groups:
        check_batch(bridge, group[0], logger=logger)
    writer = _Writer(connection, bridge, logger, source, replace)
    for group in groups:
        for run in _runs(group, origin_of(bridge, _arrival(group[0], logger)), replace):
            values = {name: np.concatenate([b.values[name] for b in run]) for name in run[0].values}
            stamps = np.concatenate([batch.stamps for batch in run])
            writer.add(edited(run[0], stamps=stamps, values=values), {})
    return writer.finish()


def _runs(batches: list[Batch], origin: Origin, replace: bool) -> list[list[Batch]]:
    """Batches that mean the same when joined: row order matters to a wall clock."""
    if replace:
        return [[batch] for batch in batches]
    if batches[0].clock == "utc":
        return [batches]
    firsts, lasts = (np.array([batch.stamps[row] for batch in batches]) for row in (0, -1))
    alone = origin.clock.repeats(firsts)
    numbers = np.cumsum(alone | np.append(False, (firsts[1:] <= lasts[:-1]) | alone[:-1]))
    runs = groupby(zip(numbers.tolist(), batches, strict=True), key=lambda pair: pair[0])
    return [[batch for _, batch in run] for _, run in runs]


def _in_waveforms(batch: Batch) -> Mask:
    count = len(batch.stamps)
    if batch.rate_hz is not None or count < _SHORTEST_WAVEFORM:
        return np.full(count, (batch.rate_hz or 0) >= _SLOWEST_BURST)
    steps = np.diff(batch.stamps)
    run = np.append(0, np.cumsum((steps <= 0) | (steps > _WAVEFORM_STEP)))
    return np.asarray(np.bincount(run)[run] >= _SHORTEST_WAVEFORM)


class _Writer:
    """One write to a bridge's readings."""

    def __init__(
        self,
        connection: Connection,
        bridge: MonitoredBridge,
        logger: str | None,
        source: str,
        replace: bool,
    ) -> None:
        self.connection, self.bridge = connection, bridge
        self.logger, self.source, self.replace = logger, source, replace
        self.revision = changes.begin(connection, bridge.id)
        self.sensors = sensors_by_channel(bridge)
        self.sources: dict[str, list[StoredSeries]] = defaultdict(list)  # by channel
        for each in stored_sources(connection, bridge):
            self.sources[each.channel].append(each)
        self.written: dict[int, list[ranges.Range]] = defaultdict(list)  # stamps, by series
        self.waiting: list[records.Records] = []  # so that a batch's rows go in together
        self.tally = Tally()

    def add(self, batch: Batch, progress: Progress) -> None:
        arrival = _arrival(batch, self.logger)
        origin = origin_of(self.bridge, arrival)
        if (
            len(batch.stamps)
            and (refused := admission.impossible(batch.stamps, origin.clock)).any()
        ):
            self._set_aside(batch.rows(refused), arrival, admission.why_impossible)
            batch = batch.rows(~refused)
        if len(batch.stamps) and (refused := self._too_early(batch, origin)).any():
            self._set_aside(batch.rows(refused), arrival, partial(self._why_early, origin))
            batch = batch.rows(~refused)
        if not len(batch.stamps):
            return
        folds = np.zeros(len(batch.stamps), bool)
        if local := batch.clock == "local":
            if wall_clock.newest_first(batch.stamps):
                batch, progress = batch.rows(slice(None, None, -1)), {}
            folds = self._folds(batch, origin, progress)
        times = origin.clock.to_utc(batch.stamps, folds)
        may_replace = np.full(len(times), self.replace)
        warnings = admission.ahead_warning(times)
        if local:
            may_replace &= ~wall_clock.behind(times)
            warnings += wall_clock.warnings(batch.stamps, folds, times, origin.clock)
        in_blocks = _in_waveforms(batch)
        if in_blocks.any():
            warnings += retention.warnings(self.connection, self.bridge.id, times[in_blocks])
        table = np.array(list(batch.values.values()), float)
        reals = np.isfinite(blank_sentinels(table, origin.sentinels))
        self.tally += Tally(
            missing=reals.size - int(reals.sum()),
            unmapped=frozenset(c for c in batch.values if not self._readers(origin, c)),
            warnings=tuple(warnings),
        )

        for column, values, real in zip(batch.values, table, reals, strict=True):
            found = records.make(0, batch.stamps, folds, False, values)
            offer = Offer(found, times, real, in_blocks, may_replace)
            if not real.all():
                finite = np.isfinite(values)
                offer = Offer._make(part[finite] for part in offer)
            if len(offer.times):
                self._add_column(arrival, origin, column, batch.units.get(column, ""), offer)
        self._insert_waiting()

    def finish(self) -> Tally:
        changes.record(self.connection, self.bridge.id, self.revision, self.written)
        if spans := [
            {"of": each.id, "first_stamp": each.first, "last_stamp": each.last}
            for sources in self.sources.values()
            for each in sources
            if each.id in self.written
        ]:
            self.connection.execute(_EXTEND, spans)
        return self.tally

    def _too_early(self, batch: Batch, origin: Origin) -> Mask:
        offered = origin.clock.to_utc(batch.stamps)
        channels = {origin.channel(column) for column in batch.values}
        # A table's columns mostly share their times, so one of each span will do.
        sources = {
            (each.arrival, each.first, each.last): each
            for channel in channels
            for each in self.sources[channel]
        }
        sensors = (sensor for channel in channels for sensor in self.sensors.get(channel, ()))
        times = early_rows.Times(self.connection, list(sources.values()), offered)
        return offered < early_rows.beginning(self.bridge, sensors, times)

    def _why_early(self, origin: Origin, stamp: int) -> str:
        time = int(origin.clock.to_utc(np.array([stamp]))[0])
        return f"{early_rows.reason(self.bridge, time)}; {early_rows.ADVICE}"

    def _set_aside(self, rows: Batch, arrival: Arrival, why: Callable[[int], str]) -> None:
        kept = list(admission.as_refusals(rows, why))
        dropped = refusals.set_aside(
            self.connection,
            kept,
            bridge_id=self.bridge.id,
            source=self.source,
            kind="row",
            settings={"logger": arrival.logger, "station": arrival.station},
        )
        self.tally += Tally(refused=len(rows.stamps), warnings=(kept[0].reason,))
        if dropped:
            self.tally += Tally(warnings=("the holding area is full, and has dropped its oldest",))

    def _folds(self, batch: Batch, origin: Origin, progress: Progress) -> Mask:
        table = (batch.station, *batch.values)
        before = progress.get(table)
        folds, progress[table] = follow_rows(batch.stamps, wall_clock.copied_rows(batch), before)
        count = 0 if before else wall_clock.unsettled_rows(batch.stamps, folds, origin.clock)
        if count and wall_clock.is_second_pass(
            self.connection,
            batch.rows(slice(count)),
            origin.clock,
            {column: self._rivals(origin, column) for column in batch.values},
            leave_the_hour=count < len(folds) and batch.stamps[count] > batch.stamps[0],
            replace=self.replace,
        ):
            folds[:count] = True
            if count == len(folds):
                last = int(batch.stamps[-1])
                progress[table] = RowOrder(last, origin.clock.repeat_end(last))
        return folds

    def _readers(self, origin: Origin, column: str) -> list[Sensor]:
        sensors = self.sensors.get(origin.channel(column), ())
        return [sensor for sensor in sensors if reads(self.bridge, sensor, origin, column)]

    def _rivals(self, origin: Origin, column: str) -> list[StoredSeries]:
        """The series whose readings are the same readings as this column's."""
        readers = self._readers(origin, column)
        return [
            each
            for each in self.sources[origin.channel(column)]
            if not may_differ(each, origin, column)
            if each.origin.name == origin.name
            or (
                not distinct(each.origin, origin)
                and any(reads(self.bridge, s, each.origin, each.column) for s in readers)
            )
        ]

    def _series(self, named: StoredSeries) -> StoredSeries:
        """The stored series that is named as this one, widened to take in its stamps."""
        sources = self.sources[named.channel]
        for index, each in enumerate(sources):
            if (each.arrival, each.column, each.unit) == (named.arrival, named.column, named.unit):
                first, last = min(each.first, named.first), max(each.last, named.last)
                sources[index] = edited(each, first=first, last=last)
                return sources[index]
        row = named.arrival._asdict() | {"bridge": self.bridge.id, "channel": named.column}
        row |= {"unit": named.unit, "first_stamp": named.first, "last_stamp": named.last}
        number = self.connection.scalar(insert(series).returning(series.c.id), row)
        sources.append(edited(named, id=number))
        return sources[-1]

    def _add_column(
        self, arrival: Arrival, origin: Origin, column: str, unit: str, offer: Offer
    ) -> None:
        stamps, times = offer.records["stamp"], offer.times
        taken = outer_bounds(self._rivals(origin, column))
        own = self._series(
            StoredSeries(0, arrival, column, unit, int(stamps.min()), int(stamps.max()), origin)
        )
        offer.records["series"] = own.id
        siblings = self.sources[own.channel]
        for sensor in self._readers(origin, column) if len(siblings) > 1 else ():
            read = [s for s in siblings if reads(self.bridge, sensor, s.origin, s.column)]
            self.tally += Tally(warnings=tuple(filter(None, [mixing_problem(sensor, read)])))

        clear = taken is None or times[0] > taken[1] or times[-1] < taken[0]
        if clear and (np.diff(times) > 0).all():
            self._log(own, stamps)
            self.tally += Tally(stored=int(offer.real.sum()))
            if offer.in_blocks.any():
                records.add_blocks(self.connection, records.chosen(offer.records, offer.in_blocks))
            self.waiting.append(records.chosen(offer.records, ~offer.in_blocks))
            return

        self._insert_waiting()
        outcome = merge(self.connection, own, self._rivals(origin, column), offer)
        self._log(own, stamps[outcome.written])
        self.tally += Tally(
            stored=int(outcome.stored.sum()),
            replaced=int(outcome.replaced.sum()),
            repeated=int(outcome.repeated.sum()),
            conflicting=int(outcome.conflicting.sum()),
        )
        if (rows := np.flatnonzero(outcome.replaced | outcome.conflicting)).size:
            columns = (times, outcome.held, offer.records["value"], outcome.replaced)
            disputes = zip(*(c[rows[:_CONFLICTS_PER_BATCH]].tolist() for c in columns), strict=True)
            conflicts.record(self.connection, self.bridge.id, own.id, self.source, disputes)

    def _insert_waiting(self) -> None:
        records.add_rows(self.connection, records.together(self.waiting))
        self.waiting = []

    def _log(self, own: StoredSeries, stamps: Ints) -> None:
        if len(stamps):
            self.written[own.id] += ranges.around(stamps, changes.GAP, changes.MOST_RANGES)
