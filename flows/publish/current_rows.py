"""Tables of how things stand now, kept in a database that can neither join nor be asked the time.

Each statement of a table has a higher `revision`, and a query takes each row's highest up to now.
A row that has gone is overwritten with `shown = 0`. A row that will go stale has a second point,
dated then: it takes over by itself unless a later statement has outranked it, even if Spanwatch
has stopped.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from connectors.influx.lines import Point
from connectors.store import watermarks
from connectors.store.derived.load_tests import Summary
from dashboards.grafana import names
from dashboards.grafana.rows import Tables
from twin.alerts.alert import Alert
from twin.units import DAY, NANOSECONDS

MARKS = "influx/current/"


@dataclass(frozen=True)
class Statement:
    """What the store remembers of a bridge's last one."""

    revision: int = 0  # even: milliseconds since 1970, or just above the one before
    signature: int = 0  # of what can change between runs
    lengths: Mapping[str, int] = field(default_factory=dict)  # the most rows each table has had

    def followed_by(self, tables: Tables, signature: int, now: float) -> "Statement":
        longest: dict[str, int] = {
            name: max(len(rows), self.lengths.get(name, 0)) for name, rows in tables.items()
        }
        revision = max(int(now * 500) * 2, self.revision + 2)
        return Statement(revision, signature, {**self.lengths, **longest})

    @property
    def at(self) -> float:
        return self.revision / 1000


def digest(content: object) -> int:
    """Return a hash of `content` that is small enough to keep as a watermark."""
    return int.from_bytes(hashlib.sha256(repr(content).encode()).digest()[:7])


def signature(alerts: Sequence[Alert], tests: Sequence[Summary], problem: str | None) -> int:
    """Return a digest of what can change without a run. `problem` is that of the bridge's file."""
    shown = sorted((a.id, a.severity, a.state, a.evidence) for a in alerts)
    return digest((shown, list(tests), problem)) or 1


def statements(connection: Connection, bridge_id: str | None = None) -> dict[str, Statement]:
    """Return what was last stated of one bridge, or of all, by bridge id."""
    prefix = MARKS if bridge_id is None else f"{MARKS}{bridge_id}/"
    found: dict[str, dict[str, int]] = {}
    for name, mark in watermarks.starting_with(connection, prefix).items():
        owner, _, key = name.removeprefix(MARKS).rpartition("/")
        found.setdefault(owner, {})[key] = mark
    return {
        owner: Statement(marks.pop("revision"), marks.pop("signature"), marks)
        for owner, marks in found.items()
    }


def remember(connection: Connection, bridge_id: str, statement: Statement) -> None:
    marks = {"revision": statement.revision, "signature": statement.signature, **statement.lengths}
    watermarks.put(connection, {f"{MARKS}{bridge_id}/{key}": n for key, n in marks.items()})


def table_points(
    tables: Tables, statement: Statement, now: float, made: float = 0.0, valid_for: float = DAY
) -> Iterator[Point]:
    """Times are rounded down, so that statements overwrite each other and queries stay short."""
    at = min(statement.at, now)  # a revision stays ahead after the clock has been
    step = valid_for / 8
    stale_from = (made + valid_for) // step * step
    today, then = int(at // DAY * DAY) * NANOSECONDS, int(stale_from * NANOSECONDS)
    for name, rows in tables.items():
        measurement = names.current(name)
        for index in range(statement.lengths[name]):
            tags, gone = {"row": f"{index:04}"}, {"revision": statement.revision, "shown": 0}
            if index >= len(rows):
                yield Point(measurement, tags, gone, today)
                continue
            fresh = {**rows[index].cells, **gone, "shown": 1}
            stale = {**fresh, **rows[index].when_stale}
            yield Point(measurement, tags, fresh if at < stale_from else stale, today)
            if rows[index].when_stale and at < stale_from:
                yield Point(measurement, tags, stale | {"revision": statement.revision + 1}, then)
