"""Dates and times in any usual spelling, a whole column at a time.

Cells that differ only in their digits share a *shape*. One regular expression finds the fields of
each shape, and the digits are then read from every cell of it at once.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from connectors.files.options import DateOrder, setting
from twin.arrays import Ints, Mask
from twin.errors import InputError
from twin.units import NANOSECONDS

Texts = NDArray[np.bytes_]
LONGEST = 48  # bytes of a time; cells are cut here, and one that was cut is no time
FIRST_YEAR, LAST_YEAR = 1900, 2250
_CENTURY_TURNS = 69  # as in POSIX: 68 is 2068, and 69 is 1969

_MONTH_STARTS = (
    np.arange(np.datetime64(f"{FIRST_YEAR}-01"), np.datetime64(f"{LAST_YEAR + 1}-02"))
    .astype("datetime64[D]")
    .astype(np.int64)
)
# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "jan ene gen", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mag mei", "jun juin giu",
    "jul juil lug", "aug aou ago", "sep set", "oct okt ott out", "nov", "dec dez dic",
)  # fmt: skip
# CST, BST and IST each name several zones, so they are not here.
_ZONE_HOURS = {
    b"z": 0, b"utc": 0, b"gmt": 0, b"cet": 1, b"cest": 2, b"mez": 1, b"mesz": 2, b"est": -5,
    b"edt": -4, b"cdt": -5, b"mst": -7, b"mdt": -6, b"pst": -8, b"pdt": -7,
}  # fmt: skip

_NAME = r"(?P<name>[a-z\x80-\xff]{3,12})\.?"
_FRACTION = r"(?:(?:[.,]|:(?=000(?!0)))(?P<fraction>0+))?"
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
_CLOCK = (
    r"(?P<hour>00?)(?:[:h]|[.-](?=00[.-]0))(?P<minute>00?)"
    rf"(?:[:.-](?P<second>00?){_FRACTION})?{_HALF}"
)
_ZONE = (
    rf"(?: ?(?P<zone>{b'|'.join(_ZONE_HOURS).decode()}))?"
    r"(?: ?(?P<sign>[+-])(?P<east>00?)(?::?(?P<east_minute>00))?)?"
)
_DATES = (
    r"(?P<year>0000)[-/.]\ ?(?P<month>00?)[-/.]\ ?(?P<day>00?)\.?",
    r"(?P<year>0000)\xe5\xb9\xb4(?P<month>00?)\xe6\x9c\x88(?P<day>00?)\xe6\x97\xa5",  # 年月日
    r"(?P<a>00?)(?P<mark>[-/.]) ?(?P<b>00?)(?P=mark) ?(?P<c>0000|00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/, ]*(?P<year>0000|00)",
    rf"{_NAME}[-/ ]?(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_SPELLINGS = (
    *(rf"{_WEEKDAY}{date}(?:(?:[t_:-]|,? +|,){_CLOCK}{_ZONE})?" for date in _DATES),
    *(rf"{_CLOCK},? +{date}" for date in _DATES),
    r"(?P<year>0000)(?P<month>00)(?P<day>00)"
    rf"(?:[t_ -]?(?P<hour>00):?(?P<minute>00)(?::?(?P<second>00){_FRACTION})?{_ZONE})?",
    rf"{_WEEKDAY}{_NAME} +(?P<day>00?) {_CLOCK}{_ZONE} (?P<year>0000)",
    rf"(?P<a>00?)(?P<mark>[-/])(?P<b>00?) +(?=00?:){_CLOCK}",
    rf"(?P<hour>0{{1,5}}):(?P<minute>00)(?::(?P<second>00){_FRACTION})?{_HALF}{_ZONE}",
)
_TO_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)


class Times(NamedTuple):
    stamps: Ints  # nanoseconds; 0 where not valid
    valid: Mask
    zoned: Mask  # the stamp is UTC


@cache
def _patterns() -> list[re.Pattern[bytes]]:
    return [re.compile(rf"[ \t']*(?:{each})[ \t']*".encode(), re.I) for each in _SPELLINGS]


def _month(name: bytes) -> int:
    plain = unicodedata.normalize("NFKD", name.decode(errors="ignore")).encode("ascii", "ignore")
    text = plain.decode().lower()
    return next((n for n, each in enumerate(_MONTHS, 1) if text.startswith((*each.split(),))), 0)


@lru_cache(maxsize=4096)
def _fields(shape: bytes) -> dict[str, slice]:
    """Where each field lies in cells of this shape; empty if they are no times."""
    for pattern in _patterns() if len(shape) < LONGEST else ():
        if match := pattern.fullmatch(shape):
            found = {k: slice(*match.span(k)) for k, text in match.groupdict().items() if text}
            if "name" not in found or _month(match["name"]):
                return found
    return {}


def _fields_of(cell: str) -> dict[str, slice]:
    return _fields(_plain(cell).translate(_TO_SHAPE)) if len(cell) < LONGEST else {}


def _plain(cell: str) -> bytes:
    return (cell if cell.isascii() else unicodedata.normalize("NFKC", cell)).encode(
        errors="replace"
    )


def time_kind(cell: str) -> Literal["date", "moment", "clock"] | None:
    """Return whether a cell's shape is that of a date, a date with a time, or a time of day."""
    fields = _fields_of(cell)
    if "day" in fields or "a" in fields:
        return "moment" if "hour" in fields else "date"
    return "clock" if fields else None


def lacks_year(cell: str) -> bool:
    fields = _fields_of(cell)
    return "a" in fields and "c" not in fields


def as_texts(cells: Iterable[str]) -> Texts:
    """Return the cells as fixed-width bytes, in the form that `read_times` takes."""
    return np.array([_plain(cell[:LONGEST]) for cell in cells], f"S{LONGEST}")


def calendar_days(year: Ints, month: Ints, day: Ints) -> tuple[Ints, Mask]:
    """Days since 1970, and whether there is such a date."""
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    index = np.where(valid, (year - FIRST_YEAR) * 12 + month - 1, 0)
    days = _MONTH_STARTS[index] + day - 1
    return days, valid & (day >= 1) & (days < _MONTH_STARTS[index + 1])


def full_year(year: Ints) -> Ints:
    """Return the years with a century added to those written with two digits."""
    return np.where(year < 100, year + np.where(year < _CENTURY_TURNS, 2000, 1900), year)


def _by_shape(texts: Texts) -> Iterator[tuple[bytes, Ints | slice, NDArray[np.uint8]]]:
    width = max(int(np.strings.str_len(texts).max()), 1)
    letters = texts.astype(f"S{width}").view(np.uint8).reshape(-1, width)
    shapes = np.frombuffer(letters.tobytes().translate(_TO_SHAPE), f"S{width}")
    if shapes.tobytes() == shapes[:1].tobytes() * len(shapes):
        yield bytes(shapes[0]), slice(None), letters
        return
    codes, distinct = pd.factorize(shapes.astype(object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, rows in zip(distinct, groups, strict=True):
        yield shape, rows, letters[rows]


class _Digits:
    """The fields of cells of one shape."""

    def __init__(self, shape: bytes, letters: NDArray[np.uint8]) -> None:
        self.shape, self.letters, self.fields = shape, letters, _fields(shape)

    def __getitem__(self, field: str) -> Ints:
        number = np.zeros(len(self.letters), np.int64)
        where = self.fields.get(field, slice(0, 0))
        for position in range(where.start, min(where.stop, where.start + 9)):
            number = number * 10 + (self.letters[:, position] - ord("0"))
        return number

    def text(self, field: str) -> bytes:
        return self.shape[self.fields.get(field, slice(0, 0))].lower()

    def days(self, order: DateOrder | None, since: int | None) -> tuple[Ints, Mask]:
        if "a" not in self.fields:
            name = self.text("name")
            month = np.full(len(self.letters), _month(name)) if name else self["month"]
            year = self["year"] if len(self.text("year")) == 4 else full_year(self["year"])
            return calendar_days(year, month, self["day"])
        a, b, c = self["a"], self["b"], self["c"]
        day, month = (a, b) if order == "day-first" else (b, a)
        if "c" not in self.fields:
            first = np.datetime64(since or 0, "D").astype("datetime64[Y]").astype(np.int64) + 1970
            this, exists = calendar_days(c + first, month, day)
            days, valid = calendar_days(c + first + (~exists | (this < (since or 0))), month, day)
            return days, valid & (since is not None) & (order is not None)
        short = len(self.text("c")) == 2
        if order == "year-first" and short:
            return calendar_days(full_year(a), b, c)
        days, valid = calendar_days(full_year(c) if short else c, month, day)
        return days, valid & ((order in ("day-first", "month-first")) | (short <= 0) & (a == b))

    def time_of_day(self, dated: bool) -> tuple[Ints, Mask]:
        hour, minute, second = self["hour"], self["minute"], self["second"]
        fraction = self["fraction"] * 10 ** max(9 - len(self.text("fraction")), 0)
        valid = (minute < 60) & (second <= 60)
        if half := self.text("half"):
            valid &= (hour >= 1) & (hour <= 12)
            hour = hour % 12 + 12 * (half == b"p")
        elif dated:
            valid &= (hour < 24) | ((hour == 24) & (minute + second + fraction == 0))
        east = self["east"] * 60 + self["east_minute"]
        valid &= east <= 14 * 60
        east = (-east if self.text("sign") == b"-" else east) + 60 * _ZONE_HOURS.get(
            self.text("zone"), 0
        )
        return ((hour * 60 + minute - east) * 60 + second) * NANOSECONDS + fraction, valid


def read_times(
    texts: Texts, order: DateOrder | None = None, *, dated: bool = True, since: int | None = None
) -> Times:
    """Dates with or without times; or, unless `dated`, times of day and durations.

    A date without a year is the first such date from the day `since`, counted from 1970.
    """
    count = len(texts)
    times = Times(np.zeros(count, np.int64), np.zeros(count, bool), np.zeros(count, bool))
    if count and not texts.tobytes().isascii():
        texts = as_texts(text.decode(errors="replace") for text in texts.tolist())
    for shape, rows, letters in _by_shape(texts) if count else ():
        digits = _Digits(shape, letters)
        if not digits.fields or dated != bool({"day", "a"} & set(digits.fields)):
            continue
        stamps, valid = digits.time_of_day(dated)
        if dated:
            days, exists = digits.days(order, since)
            valid &= exists
            stamps += np.where(valid, days, 0) * (86400 * NANOSECONDS)
        times.stamps[rows], times.valid[rows] = np.where(valid, stamps, 0), valid
        times.zoned[rows] = bool(digits.text("zone") or digits.text("sign"))
    return times


def needs_order(cell: str) -> bool:
    """Return whether reading a date depends on the order of its day, month and year."""
    return "a" in _fields_of(cell)


def find_date_order(
    samples: Iterable[Sequence[str]], since: int | None, note: Callable[[str], None]
) -> DateOrder:
    """The one order under which the dates exist. Samples are drawn until one shows it."""
    dates: dict[bytes, str] = {}  # one cell for each
    for sample in samples:
        for cell in filter(needs_order, sample):
            fields = _fields_of(cell)
            dates.setdefault(
                _plain(cell)[fields["a"].start : fields.get("c", fields["b"]).stop], cell
            )
        orders, alike = _possible_orders(list(dates.values()), since)
        if len(orders) == 1:
            return orders[0]
    date, example = next(iter(dates.items()))
    if alike:
        return orders[0]
    if b"." in date and "day-first" in orders:
        note(
            f"{date.decode()} was read as day.month.year; if that is wrong, give "
            f"{setting('date_order', orders[-1])}"
        )
        return "day-first"
    raise InputError(
        f'the date in "{example}" could be {" or ".join(orders)}, and no other date shows which; '
        f"give the order, as with {setting('date_order', orders[0])}"
    )


def _possible_orders(cells: list[str], since: int | None) -> tuple[list[DateOrder], bool]:
    """Return the orders that read the most dates, and whether they all read them alike."""
    texts = as_texts(cells)
    read = {order: read_times(texts, order, since=since) for order in get_args(DateOrder)}
    if any(len(_plain(cell)[_fields_of(cell).get("c", slice(0))]) != 2 for cell in cells):
        del read["year-first"]
    most = max(times.valid.sum() for times in read.values())
    orders = [order for order, times in read.items() if times.valid.sum() == most]

    def yearly(order: DateOrder) -> bool:
        """13/03/24 and 14/03/24 are a day apart, not a year."""
        years = read[order].stamps.astype("datetime64[ns]").astype("datetime64[Y]")
        return len(years) > 1 and 2 * int(np.count_nonzero(np.diff(years))) >= len(years)

    if "year-first" in orders:
        orders = [order for order in orders if not yearly(order)] or orders
    return orders, all((read[order].stamps == read[orders[0]].stamps).all() for order in orders)
