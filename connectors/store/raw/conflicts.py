"""The record of readings that came with another value than the store held for their time."""

import time
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection, delete, select

from connectors.store.statements import upsert
from connectors.store.tables import conflicts, series
from connectors.store.text import storable

MOST_KEPT = 10_000  # for each bridge


class Conflict(NamedTuple):
    bridge: str
    logger: str
    station: str
    channel: str
    time_ns: int
    held: float
    offered: float
    accepted: int  # 1 if `offered` has replaced `held`
    source: str
    found: float


def record(
    connection: Connection,
    bridge_id: str,
    series_id: int,
    source: str,
    disputes: Iterable[tuple[int, float, float, bool]],
) -> None:
    """Each dispute is a time, the value held, the value offered, and whether that was accepted."""
    shared = {"bridge": bridge_id, "series": series_id, "source": storable(source)}
    shared["found"] = time.time()
    rows = {
        (at, offered): shared
        | {"time_ns": at, "held": held, "offered": offered, "accepted": int(accepted)}
        for at, held, offered, accepted in disputes
    }
    upsert(connection, conflicts, list(rows.values()), key=("series", "time_ns", "offered"))
    of_bridge = conflicts.c.bridge == bridge_id
    newest = select(conflicts.c.id).where(of_bridge).order_by(conflicts.c.id.desc())
    if (surplus := connection.scalar(newest.offset(MOST_KEPT).limit(1))) is not None:
        connection.execute(delete(conflicts).where(of_bridge, conflicts.c.id <= surplus))


def listed(
    connection: Connection, bridge_id: str | None = None, *, accepted_too: bool = False
) -> list[Conflict]:
    """Return the conflicts not yet accepted, or all of them, by bridge and then by time."""
    columns = [(conflicts if name in conflicts.c else series).c[name] for name in Conflict._fields]
    query = select(*columns).join_from(conflicts, series, series.c.id == conflicts.c.series)
    if bridge_id is not None:
        query = query.where(conflicts.c.bridge == bridge_id)
    if not accepted_too:
        query = query.where(conflicts.c.accepted == 0)
    query = query.order_by(conflicts.c.bridge, conflicts.c.time_ns, conflicts.c.id)
    return [Conflict._make(row) for row in connection.execute(query)]
