"""A CSV table of sensors, as a person types it or a spreadsheet saves it."""

import csv
import io
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from connectors.spreadsheet_text import as_written
from twin.bridge.fields import choices
from twin.bridge.sensor_table import SENSOR_KEYS, SensorTable
from twin.errors import InputError

_SEPARATORS = (",", ";", "\t", "|")
_REMARKS = ("note", "notes", "comment", "comments", "remarks")  # columns that are not read
_NAMES = ("id", "channel", "logger", "line", "tendon", "joint", "temperature")
_WORDS = (*_NAMES, "type", "reading", "place", "note", "temperature_channel", "temperature_reading")
_LISTS_OF_TABLES = ("exclude", "changes")
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_HEADING = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)
_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,:/-].*)?")
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class _Column(NamedTuple):
    heading: str
    key: tuple[str, ...]  # empty if it is not read
    unit: str  # of its bare numbers


def parse_sensor_table(text: str, source: str) -> SensorTable:
    """Read a table whose headings are the keys of a sensor. Rows count as in a spreadsheet."""
    separator, top, rows = _split(unicodedata.normalize("NFC", text), source)
    columns = _columns(rows[top], f"{source}: row {top}")
    body = {
        number: cells
        for number, cells in rows.items()
        if number > top and any(cells) and not cells[0].startswith("#") and cells != rows[top]
    }
    decimal = _decimal_mark(columns, body.values(), separator)
    sensors: dict[int, dict[str, Any]] = {}
    for number, cells in body.items():
        if stray := [c for i, c in enumerate(cells) if c and not (rows[top][i : i + 1] or [""])[0]]:
            raise InputError(
                f'{source}: row {number}: "{stray[0]}" is under no heading; put a cell that holds '
                f"{separator!r} in double quotes"
            )
        keys: dict[str, Any] = {}
        for column, cell in zip(columns, cells, strict=False):
            try:
                if cell and column.key:
                    _put(keys, column.key, _value(cell, column, decimal))
            except InputError as error:
                raise InputError(
                    f'{source}: row {number}, column "{column.heading}": {error}'
                ) from None
        for key in _LISTS_OF_TABLES:
            if isinstance(keys.get(key), dict):
                keys[key] = [keys[key]]
        if keys:
            sensors[number] = keys
    return SensorTable(source, sensors)


def _split(text: str, source: str) -> tuple[str, int, dict[int, list[str]]]:
    """Return the separator, the number of the row of headings, and every row by its number."""
    lines = text.split("\n")
    for top, line in enumerate(lines, 1):
        found = [
            separator
            for separator in _SEPARATORS
            if "id" in (cell.strip().strip('"').strip().lower() for cell in line.split(separator))
        ]
        if found and not line.lstrip().startswith("#"):
            separator, table = max(found, key=line.count), io.StringIO("\n".join(lines[top - 1 :]))
            rows: dict[int, list[str]] = {}
            try:
                for cells in csv.reader(table, delimiter=separator, skipinitialspace=True):
                    if any("\n" in cell and separator in cell.partition("\n")[2] for cell in cells):
                        raise csv.Error("a double quote is not closed")
                    rows[top + len(rows)] = [cell.strip() for cell in cells]
            except csv.Error as error:
                raise InputError(f"{source}: row {top + len(rows)}: {error}") from None
            return separator, top, rows
    raise InputError(f'{source}: no row has the heading "id"; begin with id,type,reading')


def _columns(headings: list[str], where: str) -> list[_Column]:
    columns: list[_Column] = []
    for heading in headings:
        parts = _HEADING.fullmatch(heading)
        name, unit = parts.groups("") if parts else (heading, "")
        key = tuple(re.sub(r"[\s-]+", "_", name.lower()).split("."))
        if not name or name.startswith("#") or key[0] in _REMARKS:
            key = ()
        elif key[0] not in SENSOR_KEYS:
            raise InputError(
                f'{where}, column "{heading}": unknown key; {choices(key[0], SENSOR_KEYS)}. '
                "A column whose heading begins with # is not read"
            )
        elif any(c.key and c.key[: len(key)] == key[: len(c.key)] for c in columns):
            raise InputError(f'{where}, column "{heading}": is given twice; remove one')
        columns.append(_Column(heading, key, unit.strip()))
    return columns


def _number_in(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(cell.replace("\N{MINUS SIGN}", "-"))


def _decimal_mark(columns: list[_Column], rows: Iterable[list[str]], separator: str) -> str | None:
    """The mark that the table's plain cases show. None if it has both."""
    numbers = (
        found[1]
        for cells in rows
        for column, cell in zip(columns, cells, strict=False)
        if column.key and column.key[-1] not in _WORDS and (found := _number_in(cell))
    )
    marks = {m for n in numbers if not _MAY_BE_THOUSANDS.fullmatch(n) for m in ".," if m in n}
    if not marks:
        return ".," if separator == ";" else "."
    return marks.pop() if len(marks) == 1 else None


def _value(cell: str, column: _Column, decimal: str | None) -> object:
    if column.key[-1] in _WORDS:
        return cell.lower() if column.key == ("type",) else as_written(cell)
    if cell.lower() in _TRUTHS:
        return _TRUTHS[cell.lower()]
    if cell.startswith(("[", "{")):
        try:
            return tomllib.loads(f"cell = {cell}")["cell"]
        except (ValueError, RecursionError):
            raise InputError(f"{cell} is not a list or table as TOML writes them") from None
    if (found := _number_in(cell)) is None:
        return cell
    number, unit = found[1], found[2] or column.unit
    if _MAY_BE_THOUSANDS.fullmatch(number) and number[-4] not in (decimal or ""):
        raise InputError(
            f'"{number}" may be thousands or a decimal; write it with a fourth decimal, as '
            f'"{number}0", or with no separator'
        )
    number = number.replace(",", ".")
    if unit:
        return f"{number} {unit}"
    return int(number) if re.fullmatch(r"[-+]?\d{1,15}", number) else float(number)


def _put(keys: dict[str, Any], key: tuple[str, ...], value: object) -> None:
    for step in key[:-1]:
        keys = keys.setdefault(step, {})
    keys[key[-1]] = value
