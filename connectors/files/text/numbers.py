"""Numbers as people and spreadsheets write them, and which mark is the decimal one."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from connectors.files.options import setting
from twin.errors import InputError

_NO_READING = re.compile(
    r"[-+]?(?:nan|inf|infinity|∞|1\.#\w+)|n[./]?a\.?|null|none|#[\w/]+[!?]?|#+|-*|[—*?]+", re.I
)
_TRUTH = {"true": 1.0, "false": 0.0}
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_MARKED = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1.234: a fraction or a thousand
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}([, '])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]*)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}([. '])[0-9]{3}(?:\1[0-9]{3})*(?:,[0-9]*)?"),
}
_OTHER = {".": ",", ",": "."}
_TYPOGRAPHY = str.maketrans("−–’", "--'")
_ENOUGH = 200  # numbers that show their decimal mark
_LONGEST = 400  # characters; a double in full has up to 309 digits


def _bare(cell: str) -> str:
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY)
    text = text.strip()
    if text[:1] == "(" and text[-1:] == ")":
        return f"-{text[1:-1]}"
    return f"-{text[:-1]}" if text[-1:] == "-" else text


def is_no_reading(cell: str) -> bool:
    """Return whether a cell is one of the words that loggers write for a missing value."""
    return bool(_NO_READING.fullmatch(cell.strip()))


@dataclass(frozen=True)
class Notation:
    decimal: str = "."
    groups: bool = False  # the other mark is known to set off thousands

    def read(self, cell: str) -> float | None:
        """NaN where the cell says that there is no reading; None if it is no number."""
        if len(cell) > _LONGEST:
            return None
        text = _bare(cell)
        if grouped := _GROUPED[self.decimal].fullmatch(text):
            if not self.groups and _EITHER.fullmatch(text):
                return None
            text = text.replace(grouped[1], "")
        # What is left has one mark at most, and under either convention it is the decimal one.
        if _PLAIN.fullmatch(text := text.replace(",", ".")):
            return float(text)
        return math.nan if is_no_reading(cell) else _TRUTH.get(text.lower())


_POINT, _COMMA = Notation(".", True), Notation(",", True)


def is_number(cell: str) -> bool:
    """Return whether a cell is a number under either decimal mark."""
    if len(cell) <= _LONGEST and _MARKED.fullmatch(cell):
        return True
    value = _POINT.read(cell)
    value = _COMMA.read(cell) if value is None else value
    return value is not None and not math.isnan(value)


class _Evidence:
    def __init__(self) -> None:
        self.sure: Counter[str] = Counter()
        self.grouping: set[str] = set()  # decimal marks that were seen beside thousands
        self.either: dict[str, dict[int, str]] = defaultdict(dict)  # an example, by mark and column
        self.whole: set[int] = set()  # columns with numbers that have no mark

    def add(self, column: int, cell: str) -> None:
        text = _bare(cell)
        if not is_number(text):
            return
        if either := _EITHER.fullmatch(text):
            self.either[either[1]].setdefault(column, text)
        elif "." in text or "," in text:
            last = text[max(text.rfind("."), text.rfind(","))]
            mark = last if text.count(last) == 1 else _OTHER[last]
            self.sure[mark] += 1
            if _OTHER[mark] in text:
                self.grouping.add(mark)
        else:
            self.whole.add(column)


def find_notation(
    samples: Iterable[Iterable[Sequence[str]]], separator: str, note: Callable[[str], None]
) -> Notation:
    """Samples of rows are drawn until one settles the matter."""
    seen = _Evidence()
    for rows in samples:
        for row in rows:
            for column, cell in enumerate(row):
                seen.add(column, cell)
            if seen.sure.total() > _ENOUGH:
                break
        if seen.sure or (separator == "," and "," not in seen.either):
            break
    if seen.sure:
        mark = "." if seen.sure["."] >= seen.sure[","] else ","
        return Notation(mark, mark in seen.grouping)
    if not seen.either or (separator == "," and "," not in seen.either):
        return Notation()
    mark = max(seen.either)
    example = next(iter(seen.either[mark].values()))
    other = _OTHER[mark]
    # Thousands show as marked numbers among unmarked ones, or as commas that needed quotes.
    if len(seen.either) > 1 or separator == "," or seen.whole & set(seen.either[mark]):
        raise InputError(
            f"{example} could be a fraction or {example.replace(mark, '')}, and no other number "
            f"shows which; give the decimal mark with {setting('decimal', mark)} (or '{other}')"
        )
    note(
        f"numbers such as {example} were read as fractions; if they are thousands, give "
        f"{setting('decimal', other)}"
    )
    return Notation(mark)
