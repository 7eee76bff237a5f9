"""The ways in which a table gives its times. Each turns some columns into stamps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple, Protocol

import numpy as np

from connectors.files.options import DateOrder, ReadOptions
from connectors.files.text.dates import Texts, Times, calendar_days, full_year, read_times
from twin.arrays import Floats, Ints
from twin.errors import InputError
from twin.sensing.clock import LoggerClock, RowOrder, follow_rows
from twin.units import DAY_NS, NANOSECONDS

_LATEST = 8.8e18  # nanoseconds: the year 2248
_EARLIEST = -2.209e18  # 1900
_LONGEST_RECORD = 200 * 365 * DAY_NS


class Columns(Protocol):
    """A block of rows."""

    @property
    def index(self) -> Ints:
        """Each row's place in the table, from 0."""

    def texts(self, column: int) -> Texts: ...

    def numbers(self, column: int) -> Floats: ...

    def exact(self, column: int) -> Floats | Ints: ...


class Start(NamedTuple):
    """When a record began."""

    stamp: int
    zoned: bool


def given_start(options: ReadOptions) -> Start | None:
    """Return the `start` option in nanoseconds since 1970, or None if it is not given."""
    if options.start is None:
        return None
    try:
        moment = datetime.fromisoformat(options.start.strip())
    except ValueError:
        moment = datetime.min
    if not 1900 <= moment.year <= 2200:
        raise InputError(
            f'start "{options.start}" is not a time; write it like 2025-05-06T11:30:30'
        )
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
    return Start(since // timedelta(microseconds=1) * 1000, moment.tzinfo is not None)


class Timebase(Protocol):
    @property
    def columns(self) -> tuple[int, ...]: ...

    @property
    def as_text(self) -> tuple[int, ...]:
        """Return the positions of its columns that hold text."""

    @property
    def relative(self) -> bool: ...

    @property
    def remembers(self) -> bool:
        """A row's time depends on the rows before it."""

    def __call__(self, rows: Columns) -> Times: ...


@dataclass
class Dates:
    """Text in one column, or a date in one and the time of day in another."""

    columns: tuple[int, ...]
    order: DateOrder | None = None
    since: int | None = None
    relative = remembers = False

    @property
    def as_text(self) -> tuple[int, ...]:
        return self.columns

    def __call__(self, rows: Columns) -> Times:
        times = read_times(rows.texts(self.columns[0]), self.order, since=self.since)
        if len(self.columns) == 1:
            return times
        return _with_clock(times, read_times(rows.texts(self.columns[1]), dated=False))


def _with_clock(dates: Times, clock: Times) -> Times:
    valid = dates.valid & clock.valid & (dates.stamps % DAY_NS == 0)
    valid &= clock.zoned | (clock.stamps <= DAY_NS)
    return Times(np.where(valid, dates.stamps + clock.stamps, 0), valid, clock.zoned)


class Count(NamedTuple):
    """What a numeric time counts."""

    unit: int  # nanoseconds
    epoch: Start | None = None


_SPREADSHEET_EPOCH = Start(-25569 * DAY_NS, zoned=False)  # 1899-12-30
_UNIX = Start(0, zoned=True)
TIME_UNITS: Mapping[str, Count] = {
    "us": Count(1000),
    "ms": Count(10**6),
    "s": Count(NANOSECONDS),
    "min": Count(60 * NANOSECONDS),
    "h": Count(3600 * NANOSECONDS),
    "d": Count(DAY_NS),
    "unix": Count(NANOSECONDS, _UNIX),
    "unix-ms": Count(10**6, _UNIX),
    "unix-us": Count(1000, _UNIX),
    "unix-ns": Count(1, _UNIX),
    "spreadsheet": Count(DAY_NS, _SPREADSHEET_EPOCH),
    "labview": Count(NANOSECONDS, Start(-24107 * DAY_NS, zoned=True)),  # 1904-01-01
}


def counted(numbers: Floats | Ints, count: Count, start: Start | None = None) -> Times:
    """Return the stamps, in nanoseconds, of numbers that count from an epoch or from `start`."""
    origin = count.epoch or start or Start(0, zoned=False)
    with np.errstate(over="ignore"):
        elapsed = numbers * float(count.unit)
    valid = (np.abs(elapsed) < _LONGEST_RECORD) & (elapsed + origin.stamp < _LATEST)
    valid &= elapsed + origin.stamp > _EARLIEST
    numbers = np.where(valid, numbers, 0)
    whole = np.floor(numbers) if numbers.dtype.kind == "f" else numbers
    part = (numbers - whole) * float(count.unit)
    if count.epoch == _SPREADSHEET_EPOCH:
        part = _spreadsheet_time(numbers.astype(float), part.astype(float))
    elif count.epoch or count.unit > NANOSECONDS:
        part = np.round(part, -3)  # a double holds no more of such a time
    stamps = whole.astype(np.int64) * count.unit + np.rint(part).astype(np.int64) + origin.stamp
    return Times(np.where(valid, stamps, 0), valid, np.full(len(valid), origin.zoned))


def _spreadsheet_time(serials: Floats, part: Floats) -> Floats:
    """Whole seconds where the serial's few decimals allow it, else milliseconds."""
    seconds, result = np.round(part, -9), np.round(part, -6)
    for decimals in range(5, 9):
        short = np.round(serials, decimals) == serials
        result = np.where(
            short & (np.abs(part - seconds) <= 0.51 * DAY_NS / 10**decimals), seconds, result
        )
    return result


@dataclass
class Numbers:
    """A count of some unit; for a spreadsheet's days, perhaps with the time of day beside it."""

    columns: tuple[int, ...]
    count: Count
    start: Start | None = None
    as_text: tuple[int, ...] = ()
    remembers = False

    @property
    def relative(self) -> bool:
        return not (self.count.epoch or self.start)

    def __call__(self, rows: Columns) -> Times:
        numbers = rows.exact(self.columns[0])
        if len(self.columns) == 2 and not self.as_text:
            numbers = numbers + rows.numbers(self.columns[1])
        times = counted(numbers, self.count, self.start)
        if self.as_text:
            return _with_clock(times, read_times(rows.texts(self.columns[1]), dated=False))
        return times


@dataclass
class RowNumbers:
    step: float  # seconds
    start: Start | None = None
    columns = as_text = ()
    remembers = False

    @property
    def relative(self) -> bool:
        return self.start is None

    def __call__(self, rows: Columns) -> Times:
        return counted(rows.index.astype(float) * self.step, TIME_UNITS["s"], self.start)


@dataclass
class Stopwatch:
    """h:mm:ss without a date. A step back of over 12 hours is taken for midnight."""

    columns: tuple[int, ...]
    start: Start | None = None
    remembers = True
    _last: int = field(default=0, init=False)
    _days: int = field(default=0, init=False)

    @property
    def as_text(self) -> tuple[int, ...]:
        return self.columns

    @property
    def relative(self) -> bool:
        return self.start is None

    def __call__(self, rows: Columns) -> Times:
        stamps, valid, _ = read_times(rows.texts(self.columns[0]), dated=False)
        if len(shown := stamps[valid]):
            days = self._days + np.cumsum(np.diff(shown, prepend=self._last) < -DAY_NS // 2)
            self._last, self._days = int(shown[-1]), int(days[-1])
            stamps[valid] += days * DAY_NS + (self.start.stamp if self.start else 0)
        return Times(stamps, valid, np.full(len(valid), bool(self.start and self.start.zoned)))


def from_parts(parts: Mapping[str, Floats]) -> Times:
    """From year; month and day, or day_of_year; and any of hhmm, hour, minute and second."""
    valid = np.all([(each >= 0) & (each < 10_000) for each in parts.values()], axis=0)
    clean = {name: np.where(valid, each, 0) for name, each in parts.items()}
    second = clean.pop("second", np.zeros(len(valid)))
    whole = {name: each.astype(np.int64) for name, each in clean.items()}
    valid &= np.all([whole[name] == clean[name] for name in whole], axis=0)
    zero, year = np.zeros(len(valid), np.int64), full_year(whole["year"])
    days, exists = calendar_days(year, whole.get("month", zero + 1), whole.get("day", zero + 1))
    if "day_of_year" in whole:
        days += whole["day_of_year"] - 1
        exists &= (whole["day_of_year"] >= 1) & (
            days <= calendar_days(year, zero + 12, zero + 31)[0]
        )
    hour, minute = whole.get("hour", zero), whole.get("minute", zero)
    if "hhmm" in whole:
        hour, minute = np.divmod(whole["hhmm"], 100)
    clock = (hour * 60 + minute) * 60 * NANOSECONDS + np.rint(second * 1e9).astype(np.int64)
    valid &= exists & (minute < 60) & (second < 61) & (clock <= DAY_NS)
    return Times(np.where(valid, days * DAY_NS + clock, 0), valid, np.zeros(len(valid), bool))


@dataclass
class Parts:
    """Year, month, day and so on, each in its own column."""

    named: Mapping[str, int]
    as_text = ()
    relative = remembers = False

    @property
    def columns(self) -> tuple[int, ...]:
        return tuple(self.named.values())

    def __call__(self, rows: Columns) -> Times:
        return from_parts({name: rows.numbers(column) for name, column in self.named.items()})


@dataclass
class InZone:
    """Wall-clock times in a zone that the file itself names."""

    inner: Timebase
    zone: tzinfo
    relative = False
    _order: RowOrder | None = field(default=None, init=False)

    @property
    def columns(self) -> tuple[int, ...]:
        return self.inner.columns

    @property
    def as_text(self) -> tuple[int, ...]:
        return self.inner.as_text

    @property
    def remembers(self) -> bool:
        return self.inner.remembers or self.zone.utcoffset(None) is None

    def __call__(self, rows: Columns) -> Times:
        stamps, valid, zoned = self.inner(rows)
        if len(wall := stamps[local := valid & ~zoned]):
            backward = np.count_nonzero(np.diff(wall) < 0) > len(wall) / 2
            way = slice(None, None, -1 if backward else 1)
            copies = np.ones(len(wall), bool)
            folds, self._order = follow_rows(wall[way], copies, None if backward else self._order)
            stamps[local] = LoggerClock(self.zone).to_utc(wall, folds[way])
        return Times(stamps, valid, np.ones(len(valid), bool))
