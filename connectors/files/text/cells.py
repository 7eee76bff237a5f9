"""Lines into cells, and what kind of thing a cell holds."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal

from connectors.files.text.dates import time_kind
from connectors.files.text.numbers import is_no_reading, is_number
from twin.errors import InputError

Kind = Literal["blank", "number", "date", "moment", "clock", "text"]
SPACE = " "  # as a separator, any run of spaces and tabs
NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": SPACE}
COMMENT_MARKS = ("#", "//", "%", "!", "```")
_USUAL = ("\t", ";", "|", ",")
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.I)
# A unit in brackets, and AM or PM, belong to the cell before them.
_GAP = re.compile(rb'("[^"\n]*")|(?<![ \t])[ \t]+(?![ \t]|[\[(][^0-9]|[AaPp][Mm]\b)')
_MARGIN = re.compile(rb"^[ \t]+|(?<![ \t])[ \t]+$", re.M)
# A unit of %, a column headed #, or a spreadsheet's error in the first cell.
_BEGINS_ROW = re.compile(r'(?:%|#|#{4,})"?[,;\t|][,;\t|"]*[^,;\t|"]|#N/A|#[A-Z/0]+[!?]')
_LINES_TRIED = 20


def gaps_to_tabs(text: bytes) -> bytes:
    """Return space-separated text with a tab for each gap between cells, and no margins."""
    return _GAP.sub(lambda found: found[1] or b"\t", _MARGIN.sub(b"", text))


def split(line: str, separator: str) -> list[str]:
    """Return a line's cells, without their quotes and surrounding spaces."""
    if separator == SPACE:
        line, separator = gaps_to_tabs(line.encode()).decode(), "\t"
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [cell.strip('"') for cell in cells]
    return [cell.strip() for cell in cells]


def trimmed(cells: Sequence[str]) -> Sequence[str]:
    """Return the cells without any empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def kind_of(cell: str) -> Kind:
    return _kind_of(cell) if len(cell) < 400 else "text"


@lru_cache(maxsize=2**14)
def _kind_of(cell: str) -> Kind:
    if is_number(cell):
        return "number"
    return "blank" if is_no_reading(cell) else time_kind(cell) or "text"


def is_value(cell: str) -> bool:
    """Return whether a cell holds something other than words or nothing."""
    return kind_of(cell) not in ("blank", "text")


def count_values(cells: Iterable[str]) -> int:
    return sum(map(is_value, cells))


def is_comment(line: str) -> bool:
    text = line.lstrip(' \t"')
    return text.startswith(COMMENT_MARKS) and not _BEGINS_ROW.match(text)


def uncommented(line: str) -> str:
    return line.lstrip("".join(COMMENT_MARKS) + " ")


def find_separator(lines: Sequence[str], given: str | None) -> str:
    """Return the separator that parts the lines into the most numbers and times."""
    if given is not None:
        separator = NAMED_SEPARATORS.get(given.lower(), given)
        if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0':
            raise InputError(f'separator "{given}" must be one ASCII character, "tab" or "space"')
        return separator
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1] in _USUAL:
        return declared[1]
    filled = [line[:500] for line in lines if line.strip(" \t,;|\0") and not is_comment(line)]
    tried = filled[:: -(len(filled) // _LINES_TRIED + 1)]

    kinds, parted = {}, {}
    for separator in (*_USUAL, SPACE):
        rows = [row for line in tried if len(row := split(line, separator)) > 1]
        parted[separator] = len(rows)
        rows = [row for row in rows if any(map(is_value, row))]
        kinds[separator] = Counter(kind_of(cell) for row in rows for cell in row if cell)
    del kinds[SPACE]["clock"]  # a date and its time are one value
    values = {separator: seen.total() - seen["text"] for separator, seen in kinds.items()}
    best = max(_USUAL, key=lambda separator: values[separator] or parted[separator] / 1e6)
    if not values[best]:
        return SPACE if values[SPACE] else best
    # 1,5 2,5 has decimal commas, and 13 Mar 2024,15 has a comma between its cells.
    spaces, commas = (values[each] - kinds[each]["text"] for each in (SPACE, ","))
    return SPACE if best == "," and values[SPACE] >= values[","] and spaces > commas else best
