"""Delimited text in general: where its header is, and where its readings begin."""

import re
from collections.abc import Sequence

from connectors.files.reader import check_width
from connectors.files.source import SourceFile
from connectors.files.text.cells import (
    SPACE,
    count_values,
    find_separator,
    is_comment,
    is_value,
    kind_of,
    split,
    trimmed,
    uncommented,
)
from connectors.files.text.header import Row, find_header, usual_width
from connectors.files.text.headings import time_likeness
from connectors.files.text.layout import (
    Layout,
    fitted,
    lay_out,
    rows_to_judge,
    sample_table,
)
from connectors.files.text.table import TextTable
from twin.errors import InputError

_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")


def open_file(source: SourceFile) -> TextTable:
    """Return any text file as a table. It is tried last, and raises InputError if there is none."""
    return TextTable(source, describe)


def describe(
    source: SourceFile, lines: Sequence[str], format: str = "csv", title: int | None = None
) -> Layout:
    """Return the layout of a table that begins with `lines`.

    `title` is a line that is known to hold neither names nor readings.
    """
    top = "".join(lines[:20])[:4000]
    if len(_CONTROL.findall(top)) > 0.02 * len(top) or top.strip("\0").count("\0") > 0.2 * len(top):
        raise InputError("is not text, nor a binary format that can be read (TOB1, TDMS, xlsx)")
    separator = find_separator(lines, source.options.separator)
    rows = [[] if n == title else split(line, separator) for n, line in enumerate(lines)]
    check_width(min((len(row) for row in rows[:50] if count_values(row[:5])), default=0))
    commented = [is_comment(line) for line in lines]
    for number, line in enumerate(lines):
        if commented[number] and number != title:  # numpy and gnuplot write the names as a comment
            row = split(uncommented(line), separator)
            rows[number] = [] if count_values(row) else row
    header = find_header(rows, commented)
    names_row = [] if header.names_line is None else rows[header.names_line]
    headings, units = list(trimmed(names_row)), list(header.units)
    judged = range(header.end, min(len(rows), header.end + rows_to_judge(len(headings))))
    end = next((n for n in judged if _renames(rows[n], headings)), judged.stop)
    body = [row for row in rows[header.end : end] if any(map(is_value, row))]
    if separator == SPACE and headings and body:
        _make_room_for_clock(headings, units, body[0])
    if separator == SPACE and len(units) != len(headings):
        units = []  # an empty cell leaves no trace, so they cannot be matched with the names
    if not headings:
        source.note('there is no header, so columns are named by position: "col 2" and so on')
    headings += [""] * (_width(headings, names_row, body) - len(headings))
    sample = sample_table(source, lines[header.end : end], separator, headings, units)
    return lay_out(format, lines[: header.end], header.names_line, separator, sample)


def _renames(row: Row, headings: Row) -> bool:
    """Whether the row heads another table."""
    named = not any(map(is_value, row)) and any(time_likeness(cell) == 3 for cell in row)
    return named and len(trimmed(row)) > 1 and list(trimmed(row)) != headings


def _make_room_for_clock(headings: list[str], units: list[str], row: Row) -> None:
    """Between spaces, one heading may stand over both a date and its time."""
    kinds = [kind_of(cell) for cell in row]
    if "clock" in kinds and "date" in kinds:
        for names, filler in ((headings, "time of day"), (units, "")):
            if len(names) == len(row) - 1:
                names.insert(kinds.index("clock"), filler)


def _width(headings: Row, names_row: Row, body: Sequence[Row]) -> int:
    """The header's, unless it ends in empty cells or the readings do."""
    if not body:
        return len(headings)
    usual = usual_width(body)
    if not headings or len(headings) <= usual <= len(names_row):
        return usual
    if usual > len(headings) and all(fitted(r, len(headings)) for r in body if len(r) == usual):
        return usual
    return len(headings)
