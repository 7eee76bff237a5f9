"""A block of lines into columns. Ordinary lines never pass through Python one by one."""

import io
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from connectors.files.source import MAX_LINE
from connectors.files.text.dates import LONGEST, Texts
from connectors.files.text.numbers import Notation
from twin.arrays import Floats, Ints, Mask

_BEGINS_VALUE = np.zeros(256, bool)
_BEGINS_VALUE[list(b"0123456789+-.")] = True
_BEGINS_COMMENT = np.zeros(256, bool)
_BEGINS_COMMENT[list(b"#/%!`")] = True
_NO_READING = ["", "NAN", "NaN", "nan", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "INF", "-INF"]


class Lines:
    """The lines of a block, and which of them need a closer look."""

    def __init__(self, text: bytes, separator: str, width: int, key: int) -> None:
        """An ordinary line has `width` cells, and a number or date begins cell `key`."""
        self.text = text
        letters = np.frombuffer(text, np.uint8)
        self.ends = np.flatnonzero(letters == ord("\n")) + 1
        self.starts = np.append(0, self.ends[:-1])
        marks = np.flatnonzero(letters == ord(separator))
        odd = self.ends - self.starts > MAX_LINE + 1
        if b'"' in text:
            marks = self._outside_quotes(letters, marks, odd, separator)
        last_marks = np.searchsorted(marks, self.ends)
        first_marks = np.append(0, last_marks[:-1])
        odd |= (last_marks - first_marks != width - 1) | _BEGINS_COMMENT[letters[self.starts]]
        cell = self.starts.copy()
        if key:
            cell[~odd] = marks[first_marks[~odd] + key - 1] + 1
        for _ in range(32):
            padded = (letters[cell] == ord(" ")) | (letters[cell] == ord('"'))
            if not padded.any():
                break
            cell += padded
        odd |= ~_BEGINS_VALUE[letters[cell]]
        if b"\0" in text:
            odd[np.searchsorted(self.ends, np.flatnonzero(letters == 0), "right")] = True
        self.odd: Mask = odd

    def _outside_quotes(self, letters: np.ndarray, marks: Ints, odd: Mask, separator: str) -> Ints:
        quotes = np.flatnonzero(letters == ord('"'))
        counts = np.diff(np.searchsorted(quotes, self.ends), prepend=0)
        if (unpaired := counts % 2 == 1).any():
            odd |= unpaired
            quotes = quotes[~np.repeat(unpaired, counts)]
        # Quotes that do not enclose a whole cell mean different things to different parsers.
        before, after = letters[quotes[0::2] - 1], letters[quotes[1::2] + 1]
        stray = (before != ord(separator)) & (before != ord("\n"))
        stray |= (after != ord(separator)) & (after != ord("\n"))
        odd[np.searchsorted(self.ends, quotes[0::2][stray], "right")] = True
        opened, closed = np.searchsorted(marks, quotes[0::2]), np.searchsorted(marks, quotes[1::2])
        if (opened == closed).all():
            return marks
        size = len(marks) + 1
        depth = np.cumsum(np.bincount(opened, minlength=size) - np.bincount(closed, minlength=size))
        return np.compress(depth[:-1] == 0, marks)

    def __len__(self) -> int:
        return len(self.ends)

    def between(self, first: int, end: int) -> bytes:
        return self.text[self.starts[first] : self.ends[end - 1]] if first < end else b""


def joined(cells: Sequence[str], separator: str) -> bytes:
    """Return the cells as one line of quoted text, which the quick reader can take."""
    quoted = ('"' + cell.replace('"', '""') + '"' for cell in cells)
    return f"{separator.join(quoted)}\n".encode()


class Rows:
    """Lines that all have `width` cells, as columns."""

    def __init__(
        self,
        text: bytes,
        separator: str,
        width: int,
        notation: Notation,
        wanted: Sequence[int],
        as_text: Sequence[int],
        index: Ints,
    ) -> None:
        self.index, self.notation = index, notation
        self.unreadable: dict[int, dict[int, str]] = {}  # cells with digits, by column and row
        self.words: dict[int, str] = {}  # an example of the words in each column that has any
        self._frame = pd.read_csv(
            io.BytesIO(text),
            sep=separator,
            header=None,
            names=range(width),
            usecols=sorted({*wanted, *as_text}) or None,
            index_col=False,
            dtype=dict.fromkeys(as_text, np.dtype(f"S{LONGEST}")),
            decimal=notation.decimal,
            na_values=_NO_READING,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            engine="c",
        )

    def texts(self, column: int) -> Texts:
        return np.asarray(self._frame[column].to_numpy(), f"S{LONGEST}")

    def exact(self, column: int) -> Floats | Ints:
        cells = self._frame[column]
        return cells.to_numpy(np.int64) if cells.dtype == np.int64 else self.numbers(column)

    def numbers(self, column: int) -> Floats:
        """NaN where there is no finite number."""
        cells = self._frame[column]
        if cells.dtype.kind in "fiub":
            values = cells.to_numpy(float)
        else:
            values = self._one_by_one(column, cells)
        return np.where(np.isinf(values), np.nan, values)

    def _one_by_one(self, column: int, cells: "pd.Series[str]") -> Floats:
        codes, distinct = pd.factorize(cells)
        texts = [str(cell) for cell in distinct]
        read = [self.notation.read(text) for text in texts]
        spoilt = np.zeros(len(texts) + 1, bool)
        for code in (code for code, value in enumerate(read) if value is None):
            if re.search(r"\d", texts[code]):
                spoilt[code] = True
            else:
                self.words.setdefault(column, texts[code])
        rows = np.flatnonzero(spoilt[codes]).tolist()
        self.unreadable[column] = {row: texts[codes[row]] for row in rows}
        return np.array([*read, None], float)[codes]
