"""What the header of a text table says about the lines below it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from connectors.files.reader import check_width
from connectors.files.source import SourceFile
from connectors.files.text.cells import NAMED_SEPARATORS, Kind, is_comment, kind_of, split, trimmed
from connectors.files.text.headings import split_headings
from connectors.files.text.numbers import Notation, find_notation
from connectors.files.text.time_columns import Sample, find_timebase
from connectors.files.text.timebases import Dates, Numbers, Timebase

RECORD_NUMBERS = ("RECORD", "RECNBR")  # a logger's count of its rows is no reading
_REMARKS = ("comment", "remark", "note", "bemerkung", "kommentar")
_CELLS_JUDGED = 2000  # at the top of a table, to tell the kinds of its columns


@dataclass
class Group:
    """Channels that share their times."""

    timebase: Timebase
    channels: list[int]


@dataclass
class Layout:
    format: str
    header: Sequence[str]  # every line above the readings
    names_line: int | None  # among them
    separator: str
    notation: Notation
    headings: Sequence[str]
    names: Sequence[str]
    units: Sequence[str]
    groups: list[Group]
    wordy: set[int]  # columns that began without numbers; they are channels once they have some
    time: str  # described
    station: str | None = None
    sentinels: tuple[float, ...] = ()  # that the format itself defines
    understood: dict[str, str] = field(default_factory=dict)

    def describe(self) -> dict[str, str]:
        named = {character: name for name, character in reversed(NAMED_SEPARATORS.items())}
        return {
            "separator": named.get(self.separator, self.separator),
            "decimal": self.notation.decimal,
            "header_lines": str(len(self.header)),
            "time": self.time,
        } | self.understood


def rows_to_judge(width: int) -> int:
    """Return how many rows of `width` cells are sampled to learn what the columns hold."""
    return min(max(_CELLS_JUDGED // max(width, 1), 20), 300)


def fitted(cells: Sequence[str], width: int, fewest: int | None = None) -> Sequence[str] | None:
    """The row at this width, if it has only empty cells too many, and at least the `fewest`."""
    if len(trimmed(cells)) <= width and len(cells) >= (fewest or width):
        return [*cells[:width], *[""] * (width - len(cells))]
    return None


def without_remarks(headings: Sequence[str]) -> int:
    """How many columns there are, but for a last one of remarks, which rows may leave off."""
    return len(headings) - (len(headings) > 1 and headings[-1].lower().rstrip("s") in _REMARKS)


def column_kinds(rows: Sequence[Sequence[str]], width: int) -> list[Kind]:
    """A column of words with any number among them is one of numbers."""
    judged = rows[:: len(rows) // rows_to_judge(width) + 1]
    kinds: list[Kind] = []
    for column in range(width):
        seen: Counter[Kind] = Counter(kind_of(row[column]) for row in judged)
        values = [kind for kind, _ in seen.most_common() if kind not in ("blank", "text")]
        kind = values[0] if values else "text" if seen["text"] else "blank"
        kinds.append("moment" if kind == "date" and seen["moment"] else kind)
    return kinds


def sample_table(
    source: SourceFile,
    body: Sequence[str],
    separator: str,
    headings: Sequence[str],
    units: Sequence[str],
) -> Sample:
    """Return the first rows of `body` as cells, with the notation of their numbers."""
    check_width(width := len(headings))
    fewest = without_remarks(headings)

    def rows_of(lines: Sequence[str]) -> list[Sequence[str]]:
        rows = (
            fitted(split(line, separator), width, fewest) for line in lines if not is_comment(line)
        )
        return [row for row in rows if row and any(row)]

    def more() -> Iterator[list[Sequence[str]]]:
        return map(rows_of, source.samples())

    rows = rows_of(body := body[: rows_to_judge(width)])
    if source.options.decimal:
        notation = Notation(source.options.decimal, groups=True)
    elif separator == "," and not any("," in cell for row in rows for cell in row):
        notation = Notation()
    else:
        notation = find_notation(chain([rows], more()), separator, source.note)
    names, found = split_headings(headings, units)
    return Sample(source, headings, names, found, column_kinds(rows, width), rows, more, notation)


def lay_out(
    format: str, header: Sequence[str], names_line: int | None, separator: str, sample: Sample
) -> Layout:
    """Where the heading of the time column is repeated, each serves the channels after it."""
    timebase, time = find_timebase(sample)
    first = sample.headings[timebase.columns[0]] if len(timebase.columns) == 1 else ""
    groups, left = [Group(timebase, [])], []
    for column, (name, kind) in enumerate(zip(sample.names, sample.kinds, strict=True)):
        if column in timebase.columns or name.upper() in RECORD_NUMBERS:
            continue
        if first and sample.headings[column] == first and isinstance(timebase, Dates | Numbers):
            groups.append(Group(replace(timebase, columns=(column,)), []))
            continue
        if kind in ("number", "blank", "text"):
            groups[-1].channels.append(column)
        if kind not in ("number", "blank"):
            left.append(name)
    layout = layout_of(format, header, names_line, separator, sample, groups, time)
    if left:
        layout.understood["not_numbers"] = ", ".join(left)
    return layout


def layout_of(
    format: str,
    header: Sequence[str],
    names_line: int | None,
    separator: str,
    sample: Sample,
    groups: list[Group],
    time: str,
) -> Layout:
    wordy = {
        column
        for column, kind in enumerate(sample.kinds)
        if kind == "text"
        or (
            kind == "blank"
            and (not sample.headings[column] or column >= without_remarks(sample.headings))
        )
    }
    names = (sample.headings, sample.names, sample.units)
    return Layout(
        format, header, names_line, separator, sample.notation, *names, groups, wordy, time
    )
