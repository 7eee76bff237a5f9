"""HBM catman text export. Each sample rate has its own column of seconds since the line `T0 =`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from connectors.files.source import SourceFile
from connectors.files.text import dates
from connectors.files.text.cells import count_values, find_separator, split, trimmed
from connectors.files.text.headings import time_likeness
from connectors.files.text.layout import Group, Layout, layout_of, sample_table
from connectors.files.text.table import TextTable
from connectors.files.text.time_columns import Sample
from connectors.files.text.timebases import TIME_UNITS, Columns, Start, counted, given_start
from connectors.sentinels import CATMAN_OVERFLOW
from twin.errors import InputError

_SLOT = re.compile(r"\s+CH ?= ?\d+$", re.I)  # changes whenever the amplifiers are rearranged
_STEP = re.compile(r"([0-9]{1,9}(?:[.,][0-9]+)?) ?(us|ms|s)", re.I)
# Times are exported rounded: to five figures, or to hundredths of a second.
_ROUNDED_TO, _ROUNDED_SHARE = 0.00501, 5.01e-5


@dataclass
class _Elapsed:
    """The sample's number times the step, where the rounded column agrees; else the column."""

    columns: tuple[int, ...]
    step: float | None
    start: Start | None
    as_text = ()
    remembers = False

    @property
    def relative(self) -> bool:
        return self.start is None

    def __call__(self, rows: Columns) -> dates.Times:
        seconds = rows.index.astype(float) * (self.step or np.nan)
        if self.columns:
            written = rows.numbers(self.columns[0])
            agrees = np.abs(seconds - written) <= np.maximum(_ROUNDED_TO, _ROUNDED_SHARE * seconds)
            seconds = np.where(agrees, seconds, written)
        return counted(seconds, TIME_UNITS["s"], self.start)


def open_file(source: SourceFile) -> TextTable | None:
    """Return the file as a catman export, or None if it is not one."""
    if not any("HBM_CATMAN_DATAFILE" in line[:40].upper() for line in source.head[:10]):
        return None
    source.usual_code_page = True
    source.notes.clear()
    return TextTable(source, _describe)


def _describe(source: SourceFile, lines: Sequence[str]) -> Layout:
    separator = find_separator(lines, source.options.separator)
    rows = [split(line, separator) for line in lines]
    keys = [n for n, row in enumerate(rows[:20]) if re.match("(SEPARATOR|MAXLINES):", row[0], re.I)]
    filled = [n for n in range(max(keys, default=len(rows)) + 1, len(rows)) if any(rows[n])]
    if len(filled) < 2:
        raise InputError("begins as a catman export, but its channel names and units are missing")
    names_line = next(
        (n for n in filled[:5] if _names_channels(rows[n], rows[filled[-1]])), filled[0]
    )
    filled = filled[filled.index(names_line) :]
    units = rows[filled[1]] if len(filled) > 1 else []
    headings = [_SLOT.sub("", cell) for cell in trimmed(rows[names_line])]
    first = next((n for n in filled[1:] if _is_reading(rows[n])), len(rows))
    if sum(len(row) == len(headings) + 1 for row in rows[first:]) > (len(rows) - first) / 2:
        headings.append("")
    header = rows[names_line:first]
    sample = sample_table(source, lines[first:], separator, headings, units)
    groups = _groups(sample, _facts(header, "T0"), _facts(header, "dt"))
    timed = [sample.names[c] for group in groups for c in group.timebase.columns]
    time = f"{timed[0] if timed else 'dt'} (s from the start)"
    layout = layout_of("catman", lines[:first], names_line, separator, sample, groups, time)
    layout.sentinels = (CATMAN_OVERFLOW,)
    return layout


def _names_channels(row: Sequence[str], last: Sequence[str]) -> bool:
    """A title that someone added is shorter than the rows."""
    return len(trimmed(row)) >= len(trimmed(last))


def _is_reading(row: Sequence[str]) -> bool:
    numbers = [cell for cell in row if cell and not dates.time_kind(cell)]
    return 2 * count_values(numbers) > len(numbers)


def _facts(header: Sequence[Sequence[str]], key: str) -> dict[int, str]:
    """Each column's value in the line of `key = value` cells."""
    pairs = ((column, cell.partition("=")) for row in header for column, cell in enumerate(row))
    return {
        c: value.strip() for c, (name, _, value) in pairs if name.strip().lower() == key.lower()
    }


def _groups(sample: Sample, starts: dict[int, str], steps: dict[int, str]) -> list[Group]:
    """A channel goes by the nearest time column before it, or after it, that has its step."""
    columns = [column for column, heading in enumerate(sample.headings) if heading]
    timed = [c for c in columns if sample.units[c] == "s" and time_likeness(sample.headings[c]) > 1]
    groups: dict[tuple[int | None, str, str], Group] = {}
    for column in (column for column in columns if column not in timed):
        own = [c for c in timed if steps.get(c) == steps.get(column)]
        if not own and not _seconds(steps.get(column, "")):
            own = timed  # a computed channel may state no step
        time = max((c for c in own if c < column), default=min(own, default=None))
        stated = column if time is None else time
        key = (time, starts.get(stated, ""), steps.get(stated, ""))
        if time is None and not _seconds(key[2]):
            raise InputError(f'"{sample.names[column]}" has no time channel and no dt; export one')
        if key not in groups:
            start = _start(sample.source, key[1])
            groups[key] = Group(
                _Elapsed(() if time is None else (time,), _seconds(key[2]), start), []
            )
        groups[key].channels.append(column)
    if not groups:
        raise InputError("is a catman export without any channel but time")
    return list(groups.values())


def _seconds(step: str) -> float | None:
    match = _STEP.fullmatch(step.replace("µ", "u"))
    return (
        float(match[1].replace(",", ".")) * TIME_UNITS[match[2].lower()].unit / 1e9
        if match
        else None
    )


def _start(source: SourceFile, written: str) -> Start | None:
    if given := given_start(source.options):
        return given
    order = source.options.date_order
    if order is None and dates.needs_order(written):
        order = dates.find_date_order([[written]], None, lambda _: None)
    times = dates.read_times(dates.as_texts([written]), order)
    return Start(int(times.stamps[0]), bool(times.zoned[0])) if times.valid[0] else None
