"""Excel workbooks. A sheet is turned into tab-separated text, and read as any other table."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import chain, islice
from typing import Any

from connectors.files.formats import delimited, toa5, toaci1, worldsensing
from connectors.files.options import setting
from connectors.files.reader import LoggerFile, Unsettled
from connectors.files.source import Block, SourceFile
from connectors.files.text.cells import trimmed
from connectors.files.text.table import TextTable
from twin.errors import InputError

MAX_IN_MEMORY = 64 * 2**20  # bytes, unpacked, of the parts that are not sheets
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FIRST_ROWS = 1001
_BLOCK_BYTES = 2**20
_PICTURES = re.compile(r"xl/(media|drawings|charts|worksheets|pivotCache)/|xl/calcChain")


def open_file(source: SourceFile) -> LoggerFile | None:
    """Return a sheet of the workbook as a table, or None if the file is not a workbook."""
    if source.magic.startswith(_OLD_EXCEL):
        raise InputError("is an old or encrypted Excel file; save it as .xlsx without a password")
    if not source.magic.startswith(b"PK\x03\x04"):
        return None
    with _workbook(source) as book:
        names = [sheet.title for sheet in book.worksheets]
        filled = [s.title for s in book.worksheets if any(map(any, islice(s.values, _FIRST_ROWS)))]
    if (wanted := source.options.sheet) is not None:
        filled = [name for name in names if name.casefold() == wanted.casefold()]
        if not filled:
            raise InputError(f'sheet "{wanted}" is not among: {", ".join(names)}')
    return _best_table(source, filled)


def _table_of(sheet: "_Sheet") -> LoggerFile:
    try:
        known = toa5.open_file(sheet) or toaci1.open_file(sheet) or worldsensing.open_file(sheet)
        return known or delimited.open_file(sheet)
    except InputError as error:
        return Unsettled(sheet, "xlsx", None, InputError(f'sheet "{sheet.name}": {error}'))


def _merit(table: LoggerFile) -> int:
    """Times; times that need a setting; readings alone; nothing."""
    if isinstance(table, TextTable):
        return 3 if table.layout.groups[0].timebase.columns else 1
    return 2 if isinstance(table, Unsettled) and "date_order" in str(table.error) else 0


def _best_table(source: SourceFile, names: list[str]) -> LoggerFile:
    if not names:
        raise InputError("has only empty sheets")
    tables = {}
    for name in names:
        tables[name] = _table_of(_Sheet(source, name))
        if _merit(tables[name]) > 1:
            break
    name = max(tables, key=lambda name: _merit(tables[name]))
    table = tables[name]
    table.format = "xlsx"
    table.understood = {"sheet": name} | table.understood
    table.understood.pop("separator", None)
    if others := [other for other in names if other != name]:
        table.source.note(
            f'only sheet "{name}" was read; choose another ({", ".join(others)}) as with '
            f"{setting('sheet', others[0])}"
        )
    return table


@contextmanager
def _workbook(source: SourceFile) -> Iterator[Any]:
    from openpyxl import load_workbook

    try:
        with source.path.open("rb") as stream:
            parts = zipfile.ZipFile(stream).infolist()
            if not any(part.filename.startswith("xl/") for part in parts):
                raise InputError(
                    "is an archive, but no .xlsx workbook; unpack it, or save as .xlsx"
                )
            if sum(p.file_size for p in parts if not _PICTURES.match(p.filename)) > MAX_IN_MEMORY:
                raise InputError(
                    f"holds more text than the limit of {MAX_IN_MEMORY:,} bytes; save as CSV"
                )
            with warnings.catch_warnings(action="ignore"):  # of styles, which do not matter
                book = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            yield book
    except InputError:
        raise
    except Exception as error:  # a damaged file makes openpyxl raise many unrelated types
        raise InputError(f"is a damaged or unfinished workbook: {str(error)[:200]!r}") from None


class _Sheet(SourceFile):
    def __init__(self, workbook: SourceFile, name: str) -> None:
        super().__init__(workbook.path, replace(workbook.options, separator="tab"))
        self.name = name

    def blocks(self, offset: int = 0) -> Iterator[Block]:
        with _workbook(self) as book:
            sheet = book[self.name]
            expected = sheet.max_row or 0
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = (trimmed([self._text(value) for value in row]) for row in sheet.values)
            top = list(islice(rows, _FIRST_ROWS))
            width = max(map(len, top), default=0)
            text = bytearray()
            for count, row in enumerate(chain(top, rows), 1):
                text += (
                    "\t".join([*row, *[""] * (width - len(row))]).encode(errors="replace") + b"\n"
                )
                if count == _FIRST_ROWS or len(text) > _BLOCK_BYTES:
                    yield Block(bytes(text), count / max(expected, count + 1))
                    text.clear()
            if text:
                yield Block(bytes(text), 1.0)

    def _text(self, value: object) -> str:
        if isinstance(value, float):
            # Three decimals could be taken for thousands.
            text = re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
            return text.replace(".", self.options.decimal or ".")
        if isinstance(value, datetime) and value.time() == time():
            return value.date().isoformat()
        if isinstance(value, timedelta):
            minutes, seconds = divmod(value, timedelta(minutes=1))
            return f"{minutes // 60}:{minutes % 60:02}:{seconds.total_seconds():09.6f}"
        text = "" if value is None else " ".join(str(value).split())
        return '"' + text.replace('"', '""') + '"' if '"' in text else text
