"""A series' readings by their stamps, whether they lie in rows or in blocks of waveform."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import BigInteger, Connection, bindparam, delete, insert, select

from connectors.store.raw.packing import pack, unpack
from connectors.store.tables import readings, waveforms
from twin.arrays import Ints, Mask
from twin.units import HOUR_NS

RECORD = np.dtype(
    [("series", "i8"), ("stamp", "i8"), ("fold", "?"), ("outranked", "?"), ("value", "f8")]
)
Records = NDArray[np.void]
_NONE = np.empty(0, RECORD)
_WHOLE = np.dtype((np.void, RECORD.itemsize))  # numpy copies this far quicker than field by field

LONGEST_BLOCK = HOUR_NS  # bounds the search for blocks, so it can never be made shorter
_BLOCK_SIZE = 16384
_SMALL_BLOCK = 2048  # the next burst joins a block of fewer samples
_ROWS_PER_INSERT = 128

_SERIES, _FIRST, _END = (bindparam(name, type_=BigInteger()) for name in ("of", "first", "end"))
_IN_ROWS = (readings.c.series == _SERIES, readings.c.stamp >= _FIRST, readings.c.stamp < _END)
_IN_BLOCKS = (
    waveforms.c.series == _SERIES,
    waveforms.c.last_stamp >= _FIRST,
    waveforms.c.last_stamp < bindparam("reach"),
    waveforms.c.first_stamp < _END,
)
_ROWS = select(readings).where(*_IN_ROWS)
_BLOCKS = select(waveforms).where(*_IN_BLOCKS)
_BLOCK_SPANS = (
    select(waveforms.c.first_stamp, waveforms.c.last_stamp, waveforms.c["count"])
    .where(*_IN_BLOCKS)
    .limit(bindparam("most"))
)
_NTH_STAMP = select(readings.c.stamp).where(*_IN_ROWS).limit(1).offset(bindparam("skip"))
_IN_ORDER = {
    False: (_NTH_STAMP.order_by(readings.c.stamp), _BLOCK_SPANS.order_by(waveforms.c.last_stamp)),
    True: (
        _NTH_STAMP.order_by(readings.c.stamp.desc()),
        _BLOCK_SPANS.order_by(waveforms.c.last_stamp.desc()),
    ),
}
_BLOCK_BEFORE = (
    select(waveforms.c.id, waveforms.c.first_stamp, waveforms.c["count"])
    .where(
        waveforms.c.series == _SERIES,
        waveforms.c.last_stamp.between(_FIRST, _END),
        waveforms.c.fold == bindparam("fold"),
        waveforms.c.outranked == bindparam("outranked"),
    )
    .order_by(waveforms.c.last_stamp.desc())
    .limit(1)
)
_TAKE_BLOCK = delete(waveforms).where(waveforms.c.id == bindparam("block")).returning(waveforms)
_DELETE_ROW = delete(readings).where(
    readings.c.series == _SERIES,
    readings.c.stamp == bindparam("at"),
    readings.c.fold == bindparam("lap"),
)


def make(series: int, stamps: Ints, folds: Any, outranked: Any, values: Any) -> Records:
    """Return records of one series. A single value serves for a whole column."""
    records = np.empty(len(stamps), RECORD)
    for name, column in zip(
        RECORD.names or (), (series, stamps, folds, outranked, values), strict=True
    ):
        records[name] = column
    return records


def together(parts: list[Records]) -> Records:
    """Return the parts as one array of records, in the order given."""
    if len(parts) == 1:
        return parts[0]
    return np.concatenate([part.view(_WHOLE) for part in (_NONE, *parts)]).view(RECORD)


def chosen(records: Records, keep: Mask) -> Records:
    """Return the records for which `keep` is true."""
    return records if keep.all() else records.view(_WHOLE)[keep].view(RECORD)


def among(records: Records, others: Records) -> Mask:
    """Which of a series' `records` have the stamp and fold of one of the `others`."""
    first, second = (
        np.isin(records["stamp"], others["stamp"][others["fold"] == f]) for f in (0, 1)
    )
    return np.where(records["fold"], second, first)


def _bounds(series: int, first: int, end: int) -> dict[str, int]:
    return {"of": series, "first": first, "end": end, "reach": end + LONGEST_BLOCK}


def unpacked(block: Any) -> Records:
    """Return the records in one stored block of waveform."""
    stamps, values = unpack(block.samples, block.first_stamp, block._mapping["count"])
    return make(block.series, stamps, block.fold, block.outranked, values)


def load(connection: Connection, series: int, first: int, end: int) -> Records:
    """The records with stamps from `first` up to `end`, in no particular order."""
    bounds = _bounds(series, first, end)
    with connection.execute(_ROWS, bounds) as result:  # the driver's tuples are much quicker
        parts = [np.array(result.cursor.fetchall(), RECORD)]
    for block in connection.execute(_BLOCKS, bounds):
        records = unpacked(block)
        parts.append(records[slice(*np.searchsorted(records["stamp"], (first, end)))])
    return together(parts)


def reach(
    connection: Connection, series: int, first: int, end: int, count: int, backward: bool = False
) -> tuple[int, int] | None:
    """The part of a range that holds about its first `count` records, or its last; else None."""
    nth_stamp, block_spans = _IN_ORDER[backward]
    bounds = _bounds(series, first, end)
    found, full = [], []
    if (nearest := connection.scalar(nth_stamp, bounds | {"skip": 0})) is not None:
        found.append(nearest)
        if (furthest := connection.scalar(nth_stamp, bounds | {"skip": count})) is not None:
            full.append(furthest)
    most = count // _SMALL_BLOCK + 2
    blocks = connection.execute(block_spans, bounds | {"most": most}).all()
    held = 0
    for number, (low, high, size) in enumerate(blocks, 1):
        found.append(high if backward else low)
        held += size
        if held >= count or number == most:
            full.append(low if backward else high)
            break
    if not found:
        return None
    if backward:
        return max([first, *full]), min(max(found) + 1, end)
    stop = min([end, *(stamp + 1 for stamp in full)])
    # Blocks come in the order in which they end, so one that ends later may begin sooner.
    return max(min(found) - (LONGEST_BLOCK if blocks else 0), first), stop


@lru_cache
def _insert_sql(rows: int, mark: str) -> str:
    row = f"({', '.join([mark] * 5)})"
    return f"INSERT INTO readings (series, stamp, fold, outranked, value) VALUES {row}" + (
        f", {row}" * (rows - 1)
    )


def add_rows(connection: Connection, records: Records) -> None:
    """Store records as rows. Many to a statement take half the time of one to each."""
    mark = "?" if connection.dialect.paramstyle == "qmark" else "%s"
    for start in range(0, len(records), 256 * _ROWS_PER_INSERT):
        part = records[start : start + 256 * _ROWS_PER_INSERT]
        flat: list[Any] = [None] * (5 * len(part))
        for index, name in enumerate(RECORD.names or ()):
            column = part[name]
            flat[index::5] = (column.view(np.int8) if column.dtype == bool else column).tolist()
        done = 0
        for rows in (_ROWS_PER_INSERT, 1):
            width = 5 * rows
            starts = range(done, len(flat) - width + 1, width)
            if groups := [tuple(flat[at : at + width]) for at in starts]:
                connection.exec_driver_sql(_insert_sql(rows, mark), groups)
                done += width * len(groups)


def _blocks(records: Records) -> Iterator[dict[str, Any]]:
    stamps, values = (np.ascontiguousarray(records[name]) for name in ("stamp", "value"))
    start = 0
    while start < len(records):
        stop = min(start + _BLOCK_SIZE, int(np.searchsorted(stamps, stamps[start] + LONGEST_BLOCK)))
        yield {
            "series": int(records["series"][0]),
            "first_stamp": int(stamps[start]),
            "last_stamp": int(stamps[stop - 1]),
            "count": stop - start,
            "fold": int(records["fold"][0]),
            "outranked": int(records["outranked"][0]),
            "samples": pack(stamps[start:stop], values[start:stop]),
        }
        start = stop


def add_blocks(connection: Connection, records: Records) -> None:
    """Store records, which must be of one series, as blocks of waveform."""
    kinds = records["fold"] * 2 + records["outranked"]
    for kind in np.flatnonzero(np.bincount(kinds)).tolist():
        alike = chosen(records, kinds == kind)
        if (np.diff(alike["stamp"]) < 0).any():
            alike = alike[np.argsort(alike["stamp"])]
        first = int(alike["stamp"][0])
        since = first - LONGEST_BLOCK // 2
        search = {"of": int(alike["series"][0]), "first": since, "end": first - 1}
        search |= {"fold": kind // 2, "outranked": kind % 2}
        for block, began, count in connection.execute(_BLOCK_BEFORE, search).all():
            if count < _SMALL_BLOCK and began > since:
                taken = connection.execute(_TAKE_BLOCK, {"block": block}).one()
                alike = together([unpacked(taken), alike])
        connection.execute(insert(waveforms), list(_blocks(alike)))


def remove(connection: Connection, records: Records) -> Mask:
    """Take `records` out of their one series. Gives which of them lay in blocks."""
    in_blocks = np.zeros(len(records), bool)
    if not len(records):
        return in_blocks
    series, stamps = int(records["series"][0]), records["stamp"]
    bounds = _bounds(series, int(stamps.min()), int(stamps.max()) + 1)
    for block in connection.execute(_BLOCKS, bounds).all():
        held = unpacked(block)
        if (unwanted := among(held, records)).any():
            in_blocks |= among(records, held)
            connection.execute(delete(waveforms).where(waveforms.c.id == block.id))
            if rest := list(_blocks(held[~unwanted])):
                connection.execute(insert(waveforms), rest)
    rows = records[~in_blocks][["stamp", "fold"]].tolist()
    if keys := [{"of": series, "at": stamp, "lap": int(fold)} for stamp, fold in rows]:
        connection.execute(_DELETE_ROW, keys)
    return in_blocks


def add(connection: Connection, records: Records, in_blocks: Mask) -> None:
    """Store the records marked `in_blocks` as waveform, and the others as rows."""
    add_rows(connection, records[~in_blocks])
    add_blocks(connection, records[in_blocks])
