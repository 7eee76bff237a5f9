"""Reading a text table, block by block, once its layout is known."""

from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import chain

import numpy as np

from connectors.batch import Batch, Clock, Refusal
from connectors.files.options import setting
from connectors.files.reader import LoggerFile
from connectors.files.source import Block, SourceFile, leading_lines
from connectors.files.text.cells import split
from connectors.files.text.dates import Times, needs_order
from connectors.files.text.layout import Layout
from connectors.files.text.numbers import Notation, is_number
from connectors.files.text.rows import Rows
from connectors.files.text.sorting import SortedLines, Sorter
from connectors.sentinels import blank_sentinels
from twin.arrays import Floats, Ints, Mask
from twin.errors import InputError

Describe = Callable[[SourceFile, Sequence[str]], Layout]
_GIVE_UP_AFTER = 1000  # refused rows, if not one has been read
_LINES_TO_DESCRIBE = 100  # that a new header should have beneath it


class TextTable(LoggerFile):
    """`describe` gives the layout at the top of the file, and wherever a new header appears."""

    def __init__(self, source: SourceFile, describe: Describe) -> None:
        self.layout = describe(source, source.head)
        super().__init__(source, self.layout.format, self.layout.station)
        self.understood = self.layout.describe()
        self._describe = describe
        self._sorter = Sorter(self.layout, source.note)
        self._line = self._row = self._refused = 0  # counts so far

    def _use(self, layout: Layout) -> None:
        self.layout, self._sorter = layout, Sorter(layout, self.source.note)

    def _read(self, resume: str | None) -> Iterator[Batch | Refusal]:
        if self._line:
            self._use(self._describe(self.source, self.source.head))
        self._refused, first = 0, self.layout
        resumable = not any(group.timebase.remembers for group in first.groups)
        place = self.source.resumed(resume, 3) if resumable else None
        offset, self._line, self._row = place or (0, 0, 0)
        header_left, text = 0 if place else len(first.header), b""
        for block in chain(self.source.blocks(offset), [Block(b"", 1.0)]):
            text, self.progress = text + block.text, block.progress
            while text:
                if header_left:
                    *passed, text = text.split(b"\n", header_left)
                    header_left, self._line = header_left - len(passed), self._line + len(passed)
                elif text := (yield from self._block(text)):
                    if block.text and text.count(b"\n", 0, 2**20) < _LINES_TO_DESCRIBE:
                        break
                    header_left = self._new_header(text)
            if block.end is not None and self._row and not text:
                place = [block.end, self._line, self._row]
        if place and resumable and self.layout is first:
            self.bookmark = self.source.bookmark(*place)

    def _new_header(self, text: bytes) -> int:
        """Take up the layout that `text` begins with, and say how many lines its header has."""
        before, line = self.layout, self._line + 1
        try:
            layout = self._describe(self.source, leading_lines(text))
        except InputError as error:
            raise InputError(f"under the new header at line {line}: {error}") from None
        if layout.names_line is None:
            raise InputError(f"line {line} begins a new header that names no columns; mend it")
        layout.station = layout.station or before.station
        if (layout.names, layout.units) != (before.names, before.units):
            self.source.note(f"the columns change at line {line}")
        self._use(layout)
        return len(layout.header)

    def _block(self, text: bytes) -> Generator[Batch | Refusal, None, bytes]:
        """Read up to a new header, and return the text from there on."""
        found = self._sorter.sort(text)
        counted = np.delete(np.arange(found.end), found.skipped)
        kept = ~np.isin(counted, list(found.refused))
        if kept.any():
            yield from self._batches(found, self._row + np.flatnonzero(kept), counted[kept])
        for number, reason in sorted(found.refused.items()):
            line, self._refused = self._line + number + 1, self._refused + 1
            if self._refused >= _GIVE_UP_AFTER and not self.rows:
                raise InputError(f"none of its rows can be read; in line {line}, {reason}")
            content = self._sorter.header + found.row(number)
            yield Refusal(reason, self.source.as_saved(content), line)
        self._line, self._row = self._line + found.end, self._row + len(counted)
        return found.lines.between(found.end, len(found.lines))

    def _batches(self, found: SortedLines, index: Ints, numbers: Ints) -> list[Batch]:
        """`numbers` are the rows' lines in the block."""
        layout = self.layout
        wanted = [c for group in layout.groups for c in (*group.timebase.columns, *group.channels)]
        as_text = [column for group in layout.groups for column in group.timebase.as_text]
        text, separator = b"".join(found.rows), self._sorter.separator
        rows = Rows(text, separator, len(layout.names), layout.notation, wanted, as_text, index)
        tables: list[tuple[Times, bool, dict[str, Floats]]] = []
        read = np.zeros(len(index), bool)
        for group in layout.groups:
            times, values = group.timebase(rows), self._values(rows, group.channels, numbers, found)
            lost = ~times.valid
            if len(layout.groups) > 1:  # a slower group ends sooner
                lost &= np.any([np.isfinite(each) for each in values.values()], axis=0)
            for number in numbers[lost].tolist():
                cells = split(found.row(number)[:-1].decode(), layout.separator)
                found.refused[number] = _no_time(cells, group.timebase.columns)
            read |= times.valid
            same = (t for t in tables if all(map(np.array_equal, t[0], times)))
            if twin := next(same, None):
                twin[2].update(values)
            else:
                tables.append((times, group.timebase.relative, values))
        self.rows += int(read.sum())
        stated = dict(zip(layout.names, layout.units, strict=True))
        batches = []
        for times, relative, values in tables:
            units = {name: stated[name] for name in values if stated[name]}
            if not values and len(tables) == 1:
                self.source.note("no column but the time holds numbers")
            for keep, zoned in _runs(times):
                clock: Clock = "relative" if relative else "utc" if zoned else "local"
                batches.append(Batch(times.stamps, clock, values, units, layout.station).rows(keep))
        return batches

    def _values(
        self, rows: Rows, columns: Sequence[int], numbers: Ints, found: SortedLines
    ) -> dict[str, Floats]:
        layout, values = self.layout, {}
        for column in columns:
            name, read = layout.names[column], rows.numbers(column)
            if column in layout.wordy and np.isnan(read).all():
                continue
            layout.wordy.discard(column)
            values[name] = blank_sentinels(read, layout.sentinels) if layout.sentinels else read
            if column in rows.words:
                word = shortened(rows.words[column])
                self.source.note(f'words in "{name}", such as {word}, count as missing readings')
            for row, cell in rows.unreadable.get(column, {}).items():
                found.refused.setdefault(int(numbers[row]), _no_number(name, cell, layout.notation))
        return values


def _runs(times: Times) -> Iterator[tuple[Mask | slice, bool]]:
    """The valid rows, parted into those with a zone and those without."""
    for zoned in (False, True):
        keep = times.valid & (times.zoned == zoned)
        if keep.any():
            yield slice(None) if keep.all() else keep, zoned


def _no_time(cells: Sequence[str], columns: Sequence[int]) -> str:
    text = " ".join(cells[column] for column in columns if column < len(cells)).strip()
    reason = f"{shortened(text)} cannot be read as a time" if text else "the row has no time"
    return f"{reason} in this file's `date_order`" if needs_order(text) else reason


def _no_number(name: str, cell: str, notation: Notation) -> str:
    fault = "is not a number"
    if Notation(notation.decimal, groups=True).read(cell) is not None:
        advice = setting("decimal", notation.decimal)
        fault = f"may be a fraction or thousands; for thousands, give {advice}"
    elif is_number(cell):
        fault = f"does not have this file's `decimal` mark, '{notation.decimal}'"
    return f'{shortened(cell)} in "{name}" {fault} (the other values of the row were read)'


def shortened(cell: str) -> str:
    """Return a cell in quotes, cut to a length that suits an error message."""
    return repr(cell if len(cell) <= 40 else f"{cell[:40]}…")
