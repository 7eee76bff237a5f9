"""Which columns of a table give its time, and how."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from connectors.files.options import setting
from connectors.files.source import SourceFile
from connectors.files.text import dates, timebases
from connectors.files.text.cells import Kind
from connectors.files.text.headings import time_likeness
from connectors.files.text.numbers import Notation
from connectors.files.text.timebases import TIME_UNITS, Timebase, given_start
from twin.arrays import Floats
from twin.bridge.loggers import parse_logger_zone
from twin.errors import InputError
from twin.units import DAY_NS

_UNIT_SPELLINGS = {
    "us": "us µs μs usec microseconds",
    "ms": "ms msec millis milliseconds",
    "s": "s sec secs second seconds sek sekunden",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours std",
    "d": "d day days tage",
}
_PART_SPELLINGS = {
    "year": "year yr yyyy jahr",
    "month": "month mon mo monat",
    "day": "day dd tag",
    "day_of_year": "doy dayofyear julianday jday",
    "hhmm": "hhmm hourminute hrmin",
    "hour": "hour hr hh stunde",
    "minute": "minute min",
    "second": "second seconds sec ss sekunde",
}
# The sizes of number that mean an instant: 1990 to 2060, and for LabVIEW, 1996 to 2060.
_EPOCH_SIZES = {
    "unix": (6.3e8, 2.85e9),
    "labview": (2.9e9, 4.95e9),
    "unix-ms": (6.3e11, 2.85e12),
    "unix-us": (6.3e14, 2.85e15),
    "unix-ns": (6.3e17, 2.85e18),
}
_SPREADSHEET_DAYS = (25569, 58441)  # 1970 to 2060
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6}(\.\d+)?)?")
_ZONE_IN_HEADING = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?([-+]\d\d?(?::?\d\d)?)?", re.I)


@dataclass
class Sample:
    """The top of a table."""

    source: SourceFile
    headings: Sequence[str]  # as written; "" without a header
    names: Sequence[str]
    units: Sequence[str]
    kinds: Sequence[Kind]
    rows: Sequence[Sequence[str]]
    more: Callable[[], Iterable[Sequence[Sequence[str]]]]  # rows from all over the file
    notation: Notation

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int) -> Floats:
        read = np.array([self.notation.read(cell) for cell in self.cells(column)], float)
        return np.compress(np.isfinite(read), read)

    def rises(self, column: int) -> bool:
        steps = np.diff(self.numbers(column))
        return bool((steps >= 0).all() and (not steps.size or steps.any()))

    def best(self, *kinds: Kind) -> int | None:
        """Of the columns of these kinds, the first with the most time-like heading."""
        found = [column for column, kind in enumerate(self.kinds) if kind in kinds]
        return max(found, key=lambda column: time_likeness(self.headings[column]), default=None)


def find_timebase(sample: Sample) -> tuple[Timebase, str]:
    """Return how the table gives its times, and a description of that for the user."""
    options = sample.source.options
    if options.time_unit is not None and options.time_unit not in TIME_UNITS:
        raise InputError(f'time_unit "{options.time_unit}" must be one of {", ".join(TIME_UNITS)}')
    if options.time_column is not None:
        return _of_column(sample, _named(sample, options.time_column))
    dated, numeric = sample.best("moment", "date"), _numeric_column(sample)
    # A column of dates, such as a calibration's, does not displace one that is called the time.
    if dated is not None and (
        numeric is None
        or time_likeness(sample.headings[numeric]) < 3
        or len(set(sample.cells(dated))) > 1
        or time_likeness(sample.headings[dated]) == 3
        or sample.kinds[dated] == "moment"
    ):
        return _of_column(sample, dated)
    if parts := _parts(sample):
        return timebases.Parts(parts), ", ".join(sample.names[c] for c in parts.values())
    for column in (numeric, sample.best("clock")):
        if column is not None:
            return _of_column(sample, column)
    for column, heading in enumerate(sample.headings):
        if time_likeness(heading) == 3 and sample.kinds[column] != "number":
            return _of_column(sample, column)
    advice = f"name it with {setting('time_column', '1')}"
    if options.start:
        raise InputError(f"no column of times was found, so `start` dates nothing; {advice}")
    sample.source.note(
        f"no column of times was found, so rows are numbered; if there is one, {advice}"
    )
    return timebases.RowNumbers(1.0), "none; rows are numbered"


def _named(sample: Sample, wanted: str) -> int:
    for column, written in enumerate(zip(sample.names, sample.headings, strict=True)):
        if wanted.strip().casefold() in map(str.casefold, written):
            return column
    if re.fullmatch("[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(sample.names):
        return int(wanted) - 1
    raise InputError(f'time_column "{wanted}" is not among: {", ".join(sample.names[:30])}')


def _spelled(spellings: dict[str, str], text: str) -> str | None:
    return next((key for key, each in spellings.items() if text.lower() in each.split()), None)


def _parts(sample: Sample) -> dict[str, int] | None:
    parts: dict[str, int] = {}
    for column, name in enumerate(sample.names):
        if part := _spelled(_PART_SPELLINGS, re.sub(r"[\W_]|_RTM$", "", name)):
            parts.setdefault(part, column)
    if "month" not in parts and "day" in parts:
        parts["day_of_year"] = parts.pop("day")
    elif "day" in parts:
        parts.pop("day_of_year", None)
    if "year" not in parts or not ("day" in parts or "day_of_year" in parts):
        return None
    if "day" not in parts:
        parts.pop("month", None)
    if "hour" not in parts:
        parts.pop("minute", None)  # Min is then a minimum
        if "hhmm" not in parts and "clock" in sample.kinds:
            return None
    return parts


def _stated_unit(sample: Sample, column: int) -> str | None:
    suffix = re.split(r"[\s_/]+", sample.names[column])[-1]
    return _spelled(_UNIT_SPELLINGS, sample.units[column] or suffix)


def _numeric_column(sample: Sample) -> int | None:
    ranks = {}
    for column, kind in enumerate(sample.kinds):
        if kind != "number":
            continue
        likeness, unit = time_likeness(sample.headings[column]), _stated_unit(sample, column)
        timed = bool(sample.units[column]) and unit not in (None, "us")  # us is a wire's period
        unnamed = column == 0 and not any(sample.headings)
        possible = timed or ((likeness or unnamed) and (unit or not sample.units[column]))
        if likeness == 3 or (possible and sample.rises(column)):
            ranks[column] = (_epoch(sample, column) is not None, likeness, timed)
    return max(ranks, key=lambda column: ranks[column], default=None)


def _epoch(sample: Sample, column: int) -> str | None:
    numbers = sample.numbers(column)
    typical = np.median(numbers) if numbers.size else 0
    unit = _stated_unit(sample, column)
    for name, (low, high) in _EPOCH_SIZES.items():
        if low <= typical <= high and (not unit or TIME_UNITS[unit].unit == TIME_UNITS[name].unit):
            return name
    spreadsheet = _SPREADSHEET_DAYS[0] <= typical <= _SPREADSHEET_DAYS[1] and unit in (None, "d")
    return "spreadsheet" if spreadsheet and numbers.min() > 1000 else None


def _of_column(sample: Sample, column: int) -> tuple[Timebase, str]:
    kind, options = sample.kinds[column], sample.source.options
    compact = sum(bool(_COMPACT_DATE.fullmatch(cell)) for cell in sample.cells(column))
    timebase: Timebase
    if kind == "clock" and (dated := sample.best("date")) is not None:
        return _of_column(sample, dated)
    if kind == "clock":
        timebase = timebases.Stopwatch((column,), given_start(options))
        what = "hours, minutes and seconds after the start"
    elif kind == "number" and (options.time_unit or 2 * compact <= len(sample.rows)):
        timebase, what = _of_numbers(sample, column)
    else:
        timebase, what = _of_dates(sample, column)
    written = " ".join(f"{sample.headings[c]} {sample.units[c]}" for c in timebase.columns)
    if not timebase.relative and (zone := _ZONE_IN_HEADING.search(written)):
        timebase = timebases.InZone(timebase, parse_logger_zone(zone[1] or "+0"))
        what += f", in UTC{zone[1] or ''}"
    return timebase, f"{' and '.join(sample.names[c] for c in timebase.columns)} ({what})"


def _of_dates(sample: Sample, column: int) -> tuple[Timebase, str]:
    source, cells = sample.source, sample.cells(column)
    order, start = source.options.date_order, given_start(source.options)
    since = start.stamp // DAY_NS if start else None
    if since is None and cells and dates.lacks_year(cells[0]):
        raise InputError(
            f'"{cells[0]}" has no year; say when the record began, as with '
            f"{setting('start', '2025-05-01')}"
        )
    if order is None and any(map(dates.needs_order, cells)):

        def samples() -> Iterable[list[str]]:
            yield cells
            yield from ([row[column] for row in rows] for rows in sample.more())

        order = dates.find_date_order(samples(), since, source.note)
    columns: tuple[int, ...] = (column,)
    read = dates.read_times(dates.as_texts(cells), order, since=since)
    if sample.kinds[column] != "moment" or not (read.stamps % DAY_NS).any():
        clock = sample.best("clock")
        if clock is not None and not (read.stamps % DAY_NS).any():
            columns = (column, clock)
        elif (other := _numeric_column(sample)) not in (None, column) and (
            source.options.time_column is None and len(set(cells)) < len(cells)
        ):
            raise InputError(
                f'"{sample.names[column]}" has dates, but "{sample.names[other or 0]}" has no time '
                f"of day such as 13:45; write it so, or choose with {setting('time_column', '2')}"
            )
    ordered = order if order and any(map(dates.needs_order, cells)) else None
    return timebases.Dates(columns, order, since), f"dates, {ordered}" if ordered else "dates"


def _names_date(name: str) -> bool:
    return bool(re.search("dat[eu]", name, re.I))


def _of_numbers(sample: Sample, column: int) -> tuple[Timebase, str]:
    source, name = sample.source, sample.names[column]
    start, stated = given_start(source.options), _stated_unit(sample, column)
    advice = f"give its unit, as with {setting('time_unit', 's')}"
    unit = source.options.time_unit or _epoch(sample, column)
    whole = not (sample.numbers(column) % 1).any()
    if (
        unit == "spreadsheet"
        and whole
        and not (source.options.time_unit or stated or _names_date(name))
    ):
        raise InputError(
            f"\"{name}\" could hold seconds or spreadsheet dates; {advice} (or 'spreadsheet')"
        )
    if unit in ("spreadsheet", "labview") and not source.options.time_unit:
        source.note(f'"{name}" was read as {unit} time; if it is not, {advice}')
    if unit is None and stated == "d" and _names_date(name):
        # Testing machines put elapsed seconds under the heading of a spreadsheet date.
        problem = f'"{name}" is headed as a date in days, but its numbers are no dates'
        if start:
            raise InputError(f"{problem}; {advice}")
        source.note(f"{problem}. They were read as seconds; if they are not, {advice}")
        unit = "s"
    if unit is None and stated is None:
        source.note(f'"{name}" was read as seconds from the start; if it is not, {advice}')
    unit = unit or stated or "s"
    timebase = timebases.Numbers((column,), TIME_UNITS[unit], start)
    if unit == "spreadsheet" and whole:
        if (clock := sample.best("clock")) is not None:
            timebase.columns, timebase.as_text = (column, clock), (clock,)
        for other, heading in enumerate(sample.headings) if clock is None else ():
            named = time_likeness(heading) == 3 and sample.kinds[other] == "number"
            if named and ((sample.numbers(other) >= 0) & (sample.numbers(other) <= 1)).all():
                timebase.columns = (column, other)
    return timebase, f"{unit} time" if TIME_UNITS[unit].epoch else f"{unit} from the start"
