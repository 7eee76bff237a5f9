"""Where a table's names and units are, among titles, details and comments."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from connectors.files.options import setting
from connectors.files.text.cells import count_values, is_value, kind_of, trimmed
from connectors.files.text.headings import is_unit, time_likeness
from connectors.files.text.layout import column_kinds, fitted
from twin.errors import InputError

Row = Sequence[str]
_MOST_BELOW_NAMES = 60  # lines between the names and the first reading
_TIME_UNIT = "TS"  # marks the units of a Campbell table
_DATED = ("moment", "date")


class Header(NamedTuple):
    end: int  # the first line below it
    names_line: int | None = None
    units: Row = ()


def find_header(rows: Sequence[Row], commented: Sequence[bool]) -> Header:
    names_line = _naming_time(rows, commented)
    if names_line is not None and _follows_readings(rows, names_line):
        rows, names_line = rows[:names_line], None
    if names_line is None:
        names_line, first = _above_readings(rows, commented)
        if names_line is None:
            return Header(first)
    end = _end_of_header(rows, commented, names_line)
    between = (rows[n] for n in range(names_line + 1, end) if not commented[n])
    units = max(between, key=lambda row: (_TIME_UNIT in row, _count_units(row)), default=())
    return Header(end, names_line, units)


def usual_width(rows: Sequence[Row]) -> int:
    """Return the number of cells in a row of readings. Rows with more values count for more."""
    votes: Counter[int] = Counter()
    for row in rows:
        votes[len(row)] += count_values(row[:8])
    return max(votes, key=lambda width: votes[width])


def _filled(row: Row) -> int:
    return len(set(row) - {""})


def _count_units(row: Row) -> int:
    return sum(map(is_unit, filter(None, row)))


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row if cell and cell != "1"]  # 1 is the unit of a ratio
    return 2 * _count_units(cells) >= len(cells) > 0 and not count_values(cells)


def _likeness(cell: str) -> int:
    return time_likeness(cell) if kind_of(cell) == "text" and not cell.endswith(":") else 0


def _naming_time(rows: Sequence[Row], commented: Sequence[bool]) -> int | None:
    """The first row that names a time column and has values beneath that name.

    Failing that, one that plainly names it: its rows are then missing or broken.
    """
    unproven = None
    for number, row in enumerate(rows):
        if any(kind_of(cell) in (*_DATED, "clock") for cell in row[:50]):
            continue
        column = max(range(len(row)), key=lambda c: _likeness(row[c]), default=0)
        if not row or _likeness(row[column]) < 2 or _filled(row) < min(2, len(row)):
            continue
        if len(trimmed(row)) > 2 and _filled(row[1:]) == 1 and column:
            continue  # a detail that each channel repeats
        below = rows[number + 1 : number + _MOST_BELOW_NAMES]
        at = next((n for n, r in enumerate(below) if column < len(r) and is_value(r[column])), None)
        dated = at is not None and kind_of(below[at][column]) in _DATED
        if any(_displaces(other, row, column, dated) for other in below[:at]):
            continue
        plain = _likeness(row[column]) == 3 and _filled(row) > 1 and not commented[number]
        if at is not None and (fitted(below[at], len(row)) or (plain and len(row) > 2)):
            return number
        if plain and unproven is None and not count_values(row):
            unproven = number
    return unproven


def _displaces(lower: Row, upper: Row, column: int, dated: bool) -> bool:
    """Whether the lower row has the names, and the upper one was a title or a detail."""
    if count_values(lower) or _is_units(lower) or not _filled(lower):
        return False
    if count_values(upper) or _filled(lower) > _filled(upper):
        return True
    if _filled(lower) < _filled(upper) or any(len(cell) > 1 and is_unit(cell) for cell in lower):
        return False
    if dated or (_likeness(upper[column]) == 3 and upper[column].isalpha()):
        return any(_likeness(cell) == 3 for cell in lower)
    return column < len(lower) and bool(lower[column])


def _follows_readings(rows: Sequence[Row], names_line: int) -> bool:
    """As when the header was deleted, and came back with the next collection."""
    first = next((row for row in rows[names_line + 1 :] if any(map(is_value, row))), ())
    kinds = list(map(kind_of, first))
    dated = "number" in kinds and any(kind in kinds for kind in _DATED)
    return dated and any(list(map(kind_of, row)) == kinds for row in rows[:names_line])


def _above_readings(rows: Sequence[Row], commented: Sequence[bool]) -> tuple[int | None, int]:
    """The line of names, if there is one, and the first line of readings."""
    valued = [row for row in rows if any(map(is_value, row))]
    if not valued and len(rows) < 2:
        raise InputError("holds no readings")
    if not valued:
        raise InputError(
            f"no readings were found in its first {len(rows):,} lines; if its columns are parted "
            f"in an unusual way, say how, as with {setting('separator', '|')}"
        )
    width = usual_width(valued)
    usual = [row for row in valued if len(row) == width]
    kinds = column_kinds(usual, width)
    key = next((kinds.index(k) for k in (*_DATED, "clock", "number") if k in kinds), 0)
    fewest = min(2, max(map(count_values, usual[-20:])))

    def is_reading(row: Row) -> bool:
        alike = [
            kind_of(cell) == kind or {kind_of(cell), kind} == set(_DATED)
            for cell, kind in zip(row, kinds, strict=False)
        ]
        values = sum(same and is_value(cell) for same, cell in zip(alike, row, strict=False))
        return key < len(row) and alike[key] and values >= fewest

    def may_name(number: int) -> bool:
        row = rows[number]
        fits = fitted(row, width) is not None
        if 2 * count_values(row) >= max(_filled(row), 2):  # channels may go by their numbers
            numbered = all(cell.isdigit() for cell in row if is_value(cell))
            return fits and numbered and kinds[key] in _DATED and kind_of(row[key]) == "text"
        half_will_do = not commented[number] and len(row) == width > 2
        return 2 * _filled(row) > needed - half_will_do and (fits or not commented[number])

    def merit(number: int) -> tuple[int, ...]:
        row = rows[number]
        fits = fitted(row, width) is not None or len(row) == needed
        wordy = not count_values(row)
        return fits, not _is_units(row), wordy, not commented[number], _filled(row), number

    first = next((n for n, row in enumerate(rows) if is_reading(row)), rows.index(usual[0]))
    needed = sum(kind != "blank" for kind in kinds)
    names_line = max(filter(may_name, range(first)), key=merit, default=None)
    while (
        names_line is None
        and first
        and len(rows[first - 1]) == width
        and is_value(rows[first - 1][key])
    ):
        first -= 1  # a row with readings missing is still a row
    while names_line is None and first and not any(rows[first - 1]) and not commented[first - 1]:
        first -= 1  # these may stand for the first lines of a row with line breaks
    return names_line, first


def _end_of_header(rows: Sequence[Row], commented: Sequence[bool], names_line: int) -> int:
    """After the last line of units or the like. A broken first row must be refused, not skipped."""
    names = trimmed(rows[names_line])
    timed = [column for column, name in enumerate(names) if _likeness(name) == 3]
    end, labelled = names_line + 1, False
    for number in range(end, min(len(rows), end + _MOST_BELOW_NAMES)):
        row = rows[number]
        if commented[number]:
            continue
        if _TIME_UNIT in row or (_is_units(row) and not is_value(row[0])):
            end = number + 1
        elif any(is_value(cell) or cell.lower() == "nan" for cell in row):
            # Gauge factors and the like have a label in place of a time.
            label = row[timed[0]] if timed and timed[0] < len(row) else ""
            if not label.replace(" ", "").isalpha():
                break
            labelled = True
        elif len(row) >= len(names) and not labelled:
            end = number + 1
    return end
