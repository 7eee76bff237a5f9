"""Campbell mixed-array files: no header, and rows of several tables, each led by its number.

Rows are read as: array, year, day of the year, hhmm, values.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from connectors.batch import Batch, Refusal
from connectors.files.reader import LoggerFile, check_width
from connectors.files.source import MAX_LINE, SourceFile
from connectors.files.text.cells import find_separator, is_comment, split, trimmed
from connectors.files.text.numbers import Notation, find_notation
from connectors.files.text.timebases import from_parts
from connectors.sentinels import blank_sentinels

_LIMITS = (-6999.0, 6999.0, -99999.0, 99999.0)  # of low and high resolution: out of range
_LEAD = re.compile(
    r"[1-9]\d{0,2} (\d\d?|19\d\d|20\d\d) ([1-9]\d?|[12]\d\d|3[0-5]\d|36[0-6]) "
    r"(\d|([01]?\d|2[0-3])?[0-5]\d|2400)",
    re.A,
)
_PARTS = ("year", "day_of_year", "hhmm")
_FIRST_VALUE = 4


def _leads(row: Sequence[str]) -> bool:
    return len(row) > _FIRST_VALUE and bool(_LEAD.fullmatch(" ".join(row[:_FIRST_VALUE])))


def _cells(line: str, separator: str) -> list[str]:
    return [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in split(line, separator)]


def _is_clutter(line: str) -> bool:
    """Empty, a comment, or a title of one cell."""
    cells = line.strip(" \t,;\0\x1a")
    return is_comment(line) or not (cells[:1].isdigit() or re.search(r"[,;\t]", cells))


def open_file(source: SourceFile) -> "MixedArrayFile | None":
    """Return the file as a mixed-array file, or None if it is not one."""
    lines = [line for line in source.head if not _is_clutter(line)]
    if source.options.time_column or not any(
        re.match(r'[\s"]*\d{1,3}(\.0)?"?[,;\t]', n) for n in lines[:3]
    ):
        return None
    separator = find_separator(lines, source.options.separator)
    rows = [trimmed(_cells(line, separator)) for line in lines]
    led = [row for row in rows if _leads(row)]
    arrays, years = {row[0] for row in led}, {row[1] for row in led}
    # Small whole numbers can look like this by chance; arrays and years that keep changing do not.
    most = max(len(led) // 2, len(set(map(len, led))))
    if not led or len(led) < 0.8 * len(rows) or max(len(arrays), len(years)) > most:
        return None
    if len(rows[0]) >= len(led[0]) and not any(cell[:1].isdigit() for cell in rows[0]):
        return None  # a header
    return MixedArrayFile(source, separator, led)


class MixedArrayFile(LoggerFile):
    def __init__(self, source: SourceFile, separator: str, rows: Sequence[Sequence[str]]) -> None:
        super().__init__(source, "mixed-array")
        self._separator = separator
        decimal = source.options.decimal
        self._notation = (
            Notation(decimal) if decimal else find_notation([rows], separator, source.note)
        )
        counts = Counter((row[0], len(row)) for row in rows)
        self._widths = dict(sorted(counts, key=lambda shape: (counts[shape], shape)))  # the usual
        check_width(sum(self._widths.values()))
        self.understood = {
            "time": "columns 2 to 4 (year, day of the year, hhmm)",
            "arrays": ", ".join(sorted(self._widths)),
        }

    def _read(self, resume: str | None) -> Iterator[Batch | Refusal]:
        place = self.source.resumed(resume, 2)
        offset, number = place or (0, 0)
        for block in self.source.blocks(offset):
            arrays: dict[str, list[tuple[int, str, list[float | None]]]] = defaultdict(list)
            for line in block.text.decode().split("\n")[:-1]:
                number += 1
                if _is_clutter(line):
                    continue
                row = _cells(line, self._separator) if len(line) <= MAX_LINE else []
                if fault := self._fault(row):
                    yield self._refusal(fault, line, number)
                else:
                    cells = row[1 : self._widths[row[0]]]
                    arrays[row[0]].append((number, line, list(map(self._notation.read, cells))))
            self.progress = block.progress
            for array, rows in arrays.items():
                yield from self._batch(array, rows)
            place = place if block.end is None else [block.end, number]
        self.bookmark = self.source.bookmark(*place) if place else None

    def _fault(self, row: Sequence[str]) -> str | None:
        if not _leads(row):
            return "the row does not begin with an array, a year, a day of the year and hhmm"
        width = self._widths.setdefault(row[0], len(trimmed(row)))
        if not len(trimmed(row)) <= width <= len(row):
            return f"the row has {len(row)} cells, and array {row[0]} has {width}"
        return None

    def _refusal(self, reason: str, line: str, number: int) -> Refusal:
        return Refusal(reason, self.source.as_saved(f"{line}\n".encode()), number)

    def _batch(
        self, array: str, rows: Sequence[tuple[int, str, list[float | None]]]
    ) -> Iterator[Batch | Refusal]:
        table = np.array([values for _, _, values in rows], float).T
        times = from_parts(dict(zip(_PARTS, table, strict=False)))
        for (number, line, values), valid in zip(rows, times.valid, strict=True):
            if not valid:
                yield self._refusal("the year has no such day", line, number)
            elif None in values:
                reason = "a cell is not a number (the other values of the row were read)"
                yield self._refusal(reason, line, number)
        table[np.isinf(table)] = np.nan
        channels = {
            f"{array} col {position}": blank_sentinels(column, _LIMITS)
            for position, column in enumerate(table[len(_PARTS) :], _FIRST_VALUE + 1)
        }
        self.rows += int(times.valid.sum())
        if times.valid.any():
            yield Batch(times.stamps, "local", channels).rows(times.valid)
