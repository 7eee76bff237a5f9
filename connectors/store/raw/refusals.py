"""The holding area for rows and messages that could not be read.

When it is full the oldest make room, and they are counted so that people can be told.
"""

import hashlib
import json
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sqlalchemy import Connection, delete, func, select, update

from connectors.batch import Refusal
from connectors.store import watermarks
from connectors.store.statements import insert_ignore
from connectors.store.tables import refusals
from connectors.store.text import storable

MOST_KEPT = 10_000
MOST_BYTES = 64 * 2**20
LONGEST_CONTENT = 8 * 2**20  # the limit on a message, so that any can be replayed
FILLING_SHARE = 0.5
_DROPPED = "refusals/dropped"

Kind = Literal["row", "message", "file"]  # a file stays in the inbox, so has no content here


@dataclass(frozen=True)
class HeldRefusal:
    id: int
    bridge: str | None
    kind: Kind
    source: str  # the file or topic
    line: int | None
    reason: str
    received: float
    cut: bool  # the content was too long to keep whole
    settings: dict[str, str]  # how a row's file was being read
    content: bytes


class Fill(NamedTuple):
    held: int
    share: float  # of the room that there is, by number or by size
    dropped: int  # since people last made room

    @property
    def is_filling(self) -> bool:
        return self.share >= FILLING_SHARE

    @property
    def needs_attention(self) -> bool:
        return self.is_filling or self.dropped > 0

    def __str__(self) -> str:
        state = f"The holding area is {self.share:.0%} full, with {self.held:,} messages or rows."
        if self.dropped:
            return f"{state} The {self.dropped:,} oldest were dropped to make room, and are lost."
        return f"{state} Once it is full, the oldest will be lost."


class Cause(NamedTuple):
    source: str
    reason: str


def set_aside(
    connection: Connection,
    refusal: Refusal | Iterable[Refusal],
    *,
    bridge_id: str | None,
    source: str,
    kind: Kind,
    received: float | None = None,
    settings: Mapping[str, str] | None = None,
) -> int:
    """Keep one refusal or many, and return how many were dropped to make room.

    The same content from the same source is kept once.
    """
    shared = {
        "bridge": bridge_id and storable(bridge_id),
        "kind": kind,
        "source": storable(source, 2**16),
        "received": time.time() if received is None else received,
        "settings": json.dumps(dict(settings or {})),
    }
    label = repr((bridge_id, kind, source)).encode()
    rows = [
        shared
        | {
            "fingerprint": hashlib.sha256(label + each.content).hexdigest(),
            "line": each.line,
            "reason": storable(each.reason),
            "size": min(len(each.content), LONGEST_CONTENT) + len(source),
            "cut": int(len(each.content) > LONGEST_CONTENT),
            "content": each.content[:LONGEST_CONTENT],
        }
        for each in ([refusal] if isinstance(refusal, Refusal) else refusal)
    ]
    if not rows:
        return 0
    insert_ignore(connection, refusals, rows[-MOST_KEPT:])
    if dropped := len(rows[:-MOST_KEPT]) + _make_room(connection):
        watermarks.put(
            connection, {_DROPPED: (watermarks.get(connection, _DROPPED) or 0) + dropped}
        )
    return dropped


def _make_room(connection: Connection) -> int:
    count, size = _held(connection)
    if count <= MOST_KEPT and size <= MOST_BYTES:
        return 0
    with connection.execute(select(refusals.c.id, refusals.c.size).order_by("id")) as oldest:
        for number, own in oldest:
            if count <= MOST_KEPT and size <= MOST_BYTES:
                first_kept = number
                break
            count, size = count - 1, size - own
        else:  # another writer has made room meanwhile
            return 0
    return connection.execute(delete(refusals).where(refusals.c.id < first_kept)).rowcount


def _held(connection: Connection) -> tuple[int, int]:
    count, size = connection.execute(select(func.count(), func.sum(refusals.c.size))).one()
    return count, size or 0


def fill(connection: Connection) -> Fill:
    """Return how full the holding area is, and how many entries it has dropped."""
    count, size = _held(connection)
    share = max(count / MOST_KEPT, size / MOST_BYTES)
    return Fill(count, share, watermarks.get(connection, _DROPPED) or 0)


def commonest(connection: Connection) -> Cause | None:
    """Return the source that most entries came from, with one of their reasons."""
    query = select(refusals.c.source, func.max(refusals.c.reason)).group_by(refusals.c.source)
    row = connection.execute(query.order_by(func.count().desc()).limit(1)).first()
    return Cause(*row) if row else None


def forget_dropped(connection: Connection) -> None:
    """Reset the count of refusals that were dropped to make room."""
    watermarks.forget(connection, [_DROPPED])


def listed(connection: Connection, bridge_id: str | None = None) -> list[HeldRefusal]:
    """Return what is in the holding area, oldest first."""
    query = select(refusals).order_by(refusals.c.id)
    if bridge_id is not None:
        query = query.where(refusals.c.bridge == bridge_id)
    return [
        HeldRefusal(
            *(row.id, row.bridge, row.kind, row.source, row.line, row.reason, row.received),
            cut=bool(row.cut),
            settings=json.loads(row.settings),
            content=row.content,
        )
        for row in connection.execute(query)
    ]


def discard(connection: Connection, number: int) -> None:
    connection.execute(delete(refusals).where(refusals.c.id == number))


def discard_file(connection: Connection, source: str) -> None:
    """Delete all that was refused from the file `source`."""
    named = (refusals.c.kind == "file", refusals.c.source == source)
    connection.execute(delete(refusals).where(*named))


def give_reason(connection: Connection, number: int, reason: str) -> None:
    """Record why a refusal was refused again."""
    query = update(refusals).where(refusals.c.id == number)
    connection.execute(query.values(reason=storable(reason)))
