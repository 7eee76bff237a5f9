"""Parting a block's lines into rows, clutter and refusals, up to the next header."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from connectors.files.source import MAX_LINE, MOST_BREAKS, broken_row
from connectors.files.text.cells import (
    SPACE,
    gaps_to_tabs,
    is_comment,
    is_value,
    split,
    trimmed,
    uncommented,
)
from connectors.files.text.headings import time_likeness
from connectors.files.text.layout import Layout, fitted, without_remarks
from connectors.files.text.rows import Lines, joined

_FILLER = " \t\0\x1a\x0c\N{NO-BREAK SPACE}"
_SIGNATURES = ("TOA5", "TOACI1")
_SUMMARY = re.compile(r"(totals?|sum|summe|mean|average|min|max|minimum|maximum):?", re.I)
_RULE = re.compile(r"[-=_*:|+ \t]{3,}")
_OPEN_QUOTE = re.compile(r'(^|[,;\t| ])"[^"]*$')


@dataclass
class SortedLines:
    """Lines are counted from 0 within the block."""

    lines: Lines  # as written
    end: int  # where a new header begins, or the block ends
    rows: list[bytes] = field(default_factory=list)  # the text of those that are rows
    skipped: list[int] = field(default_factory=list)
    refused: dict[int, str] = field(default_factory=dict)
    lengths: dict[int, int] = field(default_factory=dict)  # of rows that take several lines

    def row(self, number: int) -> bytes:
        return self.lines.between(number, number + self.lengths.get(number, 1))


class Sorter:
    def __init__(self, layout: Layout, note: Callable[[str], None]) -> None:
        self.layout, self.note = layout, note
        self.separator = "\t" if layout.separator == SPACE else layout.separator
        self.header = _text(layout.header)
        self._repeats = [layout.header, layout.header[layout.names_line or 0 :]]
        self._header_rows = {
            tuple(trimmed(split(line, layout.separator))) for line in layout.header
        }
        self._known = {heading.casefold() for heading in layout.headings if heading}
        self._width = len(layout.names)
        self._fewest = without_remarks(layout.headings)
        while self._fewest - 1 in layout.wordy and not layout.headings[self._fewest - 1]:
            self._fewest -= 1  # a separator at the end of the line may come and go
        first = layout.groups[0]
        numeric = (column for column in first.channels if column not in layout.wordy)
        self._key = next(iter(first.timebase.columns), next(numeric, 0))

    def sort(self, text: bytes) -> SortedLines:
        tabbed = gaps_to_tabs(text) if self.layout.separator == SPACE else text
        lines = Lines(tabbed, self.separator, self._width, self._key)
        written = lines if tabbed is text else Lines(text, "\t", 1, 0)
        found, taken = SortedLines(written, len(lines)), 0
        for number in np.flatnonzero(lines.odd).tolist():
            if number >= taken:
                found.rows.append(lines.between(taken, number))
                taken = number + self._place(found, number)
            if found.end == number:
                return found
        found.rows.append(lines.between(taken, len(lines)))
        return found

    def _place(self, found: SortedLines, number: int) -> int:
        """Deal with an odd line, and say how many lines that took."""
        raw = found.lines.between(number, number + 1)[:-1].lstrip(b"\0")
        if len(found.lines.between(number, number + 1)) > MAX_LINE + 1 and raw:
            found.refused[number] = f"the line is longer than the limit of {MAX_LINE:,} bytes"
            return 1
        line, count = raw.decode(), 1
        if line.count('"') % 2:
            end = min(number + MOST_BREAKS + 1, len(found.lines))
            following = found.lines.between(number, end).decode().split("\n")[:-1]
            if count := broken_row(following):
                line = " ".join(following[:count])
                found.skipped += range(number + 1, number + count)
                found.lengths[number] = count
        cells = split(line, self.layout.separator)
        row = fitted(cells, self._width, self._fewest)
        if not "".join(cells).strip(_FILLER) or _RULE.fullmatch(line):
            found.skipped.append(number)
        elif self._heads_table(line, cells):
            for header in filter(None, self._repeats):
                if found.lines.text.startswith(_text(header), found.lines.starts[number]):
                    found.skipped += range(number, number + len(header))
                    return len(header)
            found.end = number
            found.skipped = [skipped for skipped in found.skipped if skipped < number]
        elif is_comment(line) or tuple(trimmed(cells)) in self._header_rows:
            found.skipped.append(number)
        elif self._is_summary(cells):
            self.note("a row of totals or other statistics was left out")
            found.skipped.append(number)
        elif "\0" in line:
            found.refused[number] = "the row holds zero bytes, as a power cut leaves"
        elif row is None:
            found.refused[number] = (
                f"the table has {self._width} columns, and this row {len(cells)}"
            )
        elif line.count('"') % 2 and _OPEN_QUOTE.search(line):
            found.refused[number] = "a quote is not closed"
        else:
            found.rows.append(joined(row, self.separator))
        return max(count, 1)

    def _is_summary(self, cells: Sequence[str]) -> bool:
        timed = self._key < len(cells) and is_value(cells[self._key])
        return not timed and any(map(_SUMMARY.fullmatch, cells))

    def _heads_table(self, line: str, cells: Sequence[str]) -> bool:
        if cells[0].upper() in _SIGNATURES:
            return True
        if is_comment(line):
            cells = split(uncommented(line), self.layout.separator)
            return {cell.casefold() for cell in cells if cell} == self._known != set()
        known = self._known & {cell.casefold() for cell in cells if not is_value(cell)}
        if any(is_value(cell) and cell not in self._known for cell in cells):
            return 2 * len(known) > len(self._known) > 1
        named = any(time_likeness(cell) == 3 for cell in cells) and len(trimmed(cells)) > 1
        return named or 2 * len(known) > len(self._known) > 0


def _text(lines: Sequence[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
