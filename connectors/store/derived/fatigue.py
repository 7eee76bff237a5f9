"""Cycle counts by the hour, and joined over ever longer spans so that any range is a few rows.

Times are nanoseconds, and ranges leave out their end.
"""

import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    LargeBinary,
    SmallInteger,
    Table,
    Text,
    bindparam,
    delete,
    select,
)

from connectors.store.ranges import Range
from connectors.store.statements import upsert
from connectors.store.tables import metadata
from twin.fatigue.count import Count, Faults, Histogram, Peak, Residue, Slopes, Traffic, join
from twin.units import DAY_NS, HOUR_NS

SPANS = (HOUR_NS, DAY_NS, 32 * DAY_NS, 1024 * DAY_NS)  # of a row at each level

fatigue_gauges = Table(
    "fatigue_gauges",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("sensor", Text, primary_key=True),
    Column("progress", Text, nullable=False),  # JSON
)

fatigue_counts = Table(
    "fatigue_counts",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("sensor", Text, primary_key=True),
    Column("level", SmallInteger, primary_key=True, autoincrement=False),
    Column("start_ns", BigInteger, primary_key=True, autoincrement=False),
    Column("last_ns", BigInteger, nullable=False),
    Column("hidden", SmallInteger, nullable=False),
    Column("origin", Text),  # JSON, for an hour
    Column("content", LargeBinary, nullable=False),  # deflated JSON
)

_ROW = fatigue_counts.c
_OF_LEVEL = (
    _ROW.bridge == bindparam("of_bridge"),
    _ROW.sensor == bindparam("of_sensor"),
    _ROW.level == bindparam("of_level"),
)
_IN_RANGE = (*_OF_LEVEL, _ROW.start_ns >= bindparam("first"), _ROW.start_ns < bindparam("end"))
_ALL_ROWS = select(fatigue_counts).where(*_IN_RANGE).order_by(_ROW.start_ns)
_SHOWN_ROWS = _ALL_ROWS.where(_ROW.hidden == 0)
_DELETE = delete(fatigue_counts).where(*_OF_LEVEL, _ROW.start_ns == bindparam("first"))


@dataclass(frozen=True)
class Progress:
    """How a gauge is being counted, and what is still to do."""

    key: str = ""
    excluded: list[Range] = field(default_factory=list)
    waiting: list[Range] = field(default_factory=list)
    problem: str = ""  # why its readings cannot be had


class CountedFrom(NamedTuple):
    """What an hour was counted from, for when its waveform has been dropped."""

    samples: int
    slots: int  # a bit for each ten seconds that held one
    excluded: list[Range]
    gain: float  # strain for a unit of reading
    below: str  # identifies the lower gauge of its slopes


@dataclass(frozen=True)
class Hour:
    count: Count
    origin: CountedFrom
    hidden: bool = False  # it holds readings that are now excluded, and cannot be counted again


def progress_of(connection: Connection, bridge_id: str) -> dict[str, Progress]:
    """Return how far each gauge has been counted, by sensor id."""
    found = {}
    for row in connection.execute(select(fatigue_gauges).filter_by(bridge=bridge_id)):
        kept = json.loads(row.progress)
        ranges = (_ranges(kept[name]) for name in ("excluded", "waiting"))
        found[row.sensor] = Progress(kept["key"], next(ranges), next(ranges), kept["problem"])
    return found


def save_progress(connection: Connection, bridge_id: str, sensor: str, progress: Progress) -> None:
    row = {"bridge": bridge_id, "sensor": sensor, "progress": json.dumps(vars(progress))}
    upsert(connection, fatigue_gauges, row)


class Counts:
    """One gauge's rows, within one transaction."""

    def __init__(self, connection: Connection, bridge_id: str, sensor: str) -> None:
        self.connection, self.bridge_id, self.sensor = connection, bridge_id, sensor

    def hours(self, start: int, end: int) -> dict[int, Hour]:
        found = {}
        for row in self.connection.execute(_ALL_ROWS, self._range(0, start, end)):
            origin = json.loads(row.origin)
            origin["excluded"] = _ranges(origin["excluded"])
            found[row.start_ns] = Hour(
                _decoded(row.content), CountedFrom(**origin), bool(row.hidden)
            )
        return found

    def hour_starts(self, start: int, end: int, most: int) -> list[int]:
        query = _ALL_ROWS.with_only_columns(_ROW.start_ns).limit(most)
        return list(self.connection.scalars(query, self._range(0, start, end)))

    def covering(self, start: int, end: int, level: int = len(SPANS) - 1) -> list[Count]:
        """The fewest counts, of up to `level`, that make up the hours from `start` on.

        `start` is on the hour. An hour with samples from `end` on is left out.
        """
        if start >= end:
            return []
        aligned = min(-(-start // SPANS[level]) * SPANS[level], end)
        counts = self.covering(start, aligned, level - 1) if level else []
        for row in self.connection.execute(_SHOWN_ROWS, self._range(level, aligned, end)).all():
            if row.last_ns < end:
                counts.append(_decoded(row.content))
            elif level:
                counts += self.covering(row.start_ns, end, level - 1)
        return counts

    def replace(self, hours: Mapping[int, Hour | None]) -> None:
        """Write or remove hours, by their starts, and join again the rows that hold them."""
        self._write(0, {start: _hour_row(hour) if hour else None for start, hour in hours.items()})
        for level, span in enumerate(SPANS[1:], start=1):
            rows = {}
            for start in {hour // span * span for hour in hours}:
                parts = self.covering(start, start + span, level - 1)
                rows[start] = _row(join(parts)) if parts else None
            self._write(level, rows)

    def _range(self, level: int, first: int, end: int) -> dict[str, object]:
        owner = {"of_bridge": self.bridge_id, "of_sensor": self.sensor}
        return {**owner, "of_level": level, "first": first, "end": end}

    def _write(self, level: int, rows: Mapping[int, Mapping[str, object] | None]) -> None:
        if gone := [self._range(level, start, start) for start, row in rows.items() if not row]:
            self.connection.execute(_DELETE, gone)
        key = {"bridge": self.bridge_id, "sensor": self.sensor, "level": level}
        kept = [{**key, "start_ns": start, **row} for start, row in rows.items() if row]
        upsert(self.connection, fatigue_counts, kept)


def _row(count: Count) -> dict[str, object]:
    return {"last_ns": count.last, "hidden": 0, "content": _encoded(count)}


def _hour_row(hour: Hour) -> dict[str, object]:
    return _row(hour.count) | {
        "hidden": int(hour.hidden),
        "origin": json.dumps(hour.origin._asdict()),
    }


def _ranges(pairs: Iterable[list[int]]) -> list[Range]:
    return [(start, end) for start, end in pairs]


def _encoded(count: Count) -> bytes:
    return zlib.compress(json.dumps(vars(count), default=np.ndarray.tolist).encode(), 1)


def _decoded(content: bytes) -> Count:
    kept: dict[str, Any] = json.loads(zlib.decompress(content))
    return Count(
        first=kept["first"],
        last=kept["last"],
        closed=Histogram(*(np.array(column, np.int64) for column in kept["closed"])),
        residues=tuple(
            Residue(a, b, on, np.array(points)) for a, b, on, points in kept["residues"]
        ),
        peaks=tuple(Peak(*peak) for peak in kept["peaks"]),
        last_change=kept["last_change"],
        traffic=kept["traffic"] and Traffic(*kept["traffic"]),
        spikes=kept["spikes"] and Faults(*kept["spikes"]),
        out_of_range=kept["out_of_range"] and Faults(*kept["out_of_range"]),
        slopes=Slopes(*kept["slopes"]),
    )
