"""Campbell Scientific TOA5: station, names, units and processing, then rows."""

import re
from collections.abc import Sequence
from functools import partial

from connectors.files.formats import delimited
from connectors.files.reader import LoggerFile, Unsettled
from connectors.files.source import SourceFile
from connectors.files.text.cells import split
from connectors.files.text.layout import Layout
from connectors.files.text.numbers import is_number
from connectors.files.text.table import TextTable
from twin.errors import InputError

_TITLE_LINES = 10  # that someone may have put above the header
_RAW_CELL = re.compile(r'(?:^|,)("[^"]*"|[^,]*)')


def open_file(source: SourceFile, format: str = "TOA5") -> LoggerFile | None:
    """Return the file as TOA5, or as its relative `format`; None if it is not."""
    if (title := _signature_line(source.head, format)) is None:
        return None
    try:
        return TextTable(source, partial(_describe, format=format))
    except InputError as error:
        return Unsettled(source, format, _station(source.head[title]), error)


def _station(line: str) -> str | None:
    separator = re.search(r"[,;\t|]", line)
    return [*split(line, separator[0] if separator else ","), ""][1] or None


def _signature_line(lines: Sequence[str], format: str) -> int | None:
    signature = re.compile(rf'\s*"?{format}\s*"?\s*([,;\t|]|$)', re.I)
    return next((n for n, line in enumerate(lines[:_TITLE_LINES]) if signature.match(line)), None)


def _describe(source: SourceFile, lines: Sequence[str], format: str) -> Layout:
    """People delete header lines and resave in spreadsheets, so little is taken for granted."""
    title = _signature_line(lines, format)
    layout = delimited.describe(source, lines, format, title)
    if title is not None and title >= len(layout.header):
        return delimited.describe(source, lines[:title], format)
    if title is not None:
        layout.station = _station(lines[title])
    channels = layout.groups[0].channels
    if strings := _string_fields(lines[len(layout.header) :][:20], channels, len(layout.names)):
        layout.groups[0].channels = [column for column in channels if column not in strings]
        left = [layout.understood.get("not_numbers"), *(layout.names[c] for c in strings)]
        layout.understood["not_numbers"] = ", ".join(filter(None, left))
    return layout


def _string_fields(lines: Sequence[str], channels: Sequence[int], width: int) -> list[int]:
    """The logger quotes only text, so "0110" beside bare numbers is a label or a row of flags."""
    rows = [row for line in lines if len(row := _RAW_CELL.findall(line)) == width]
    if not any(is_number(row[column]) for row in rows for column in channels):
        return []
    return [c for c in channels if all(re.fullmatch(r'"[0-9]+"', row[c]) for row in rows)]
