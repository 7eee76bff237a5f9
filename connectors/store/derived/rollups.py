"""Daily rollups of converted readings. They can be rebuilt from the raw readings at any time."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np
from sqlalchemy import Column, Connection, Integer, LargeBinary, Table, Text, delete, select

from connectors.store.statements import upsert
from connectors.store.tables import metadata
from twin.sensing.rollup import ENTRY

_ROWS_AT_ONCE = 5000

rollups = Table(
    "rollups",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("sensor", Text, primary_key=True),
    Column("day", Integer, primary_key=True, autoincrement=False),
    Column("entry", LargeBinary, nullable=False),
    sqlite_with_rowid=False,
)

rollup_progress = Table(
    "rollup_progress",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("sensor", Text, primary_key=True),
    Column("key", Text, nullable=False),  # of the conversion that the rollups follow
    Column("first_day", Integer),
    Column("last_day", Integer),
)


class Progress(NamedTuple):
    key: str
    first_day: int | None
    last_day: int | None


def progress(connection: Connection, bridge_id: str) -> dict[str, Progress]:
    """Return how far each sensor has been rolled up, by its id."""
    rows = connection.execute(select(rollup_progress).where(rollup_progress.c.bridge == bridge_id))
    return {sensor: Progress(*rest) for _, sensor, *rest in rows}


def read(
    connection: Connection, bridge_id: str, sensor_ids: Iterable[str], first_day: int, end_day: int
) -> dict[str, np.ndarray]:
    """Return the rollups of the days that have readings, by sensor id. Days count from 1970."""
    entries: dict[str, list[bytes]] = {sensor_id: [] for sensor_id in sensor_ids}
    query = (
        select(rollups.c.sensor, rollups.c.entry)
        .where(rollups.c.bridge == bridge_id, rollups.c.sensor.in_(list(entries)))
        .where(rollups.c.day >= first_day, rollups.c.day < end_day)
        .order_by(rollups.c.sensor, rollups.c.day)
    )
    for sensor_id, entry in connection.execute(query).all():
        entries[sensor_id].append(entry)
    return {name: np.frombuffer(b"".join(some), ENTRY) for name, some in entries.items()}


def write(
    connection: Connection,
    bridge_id: str,
    keys: Mapping[str, str],
    entries: Mapping[str, np.ndarray],
) -> None:
    """Store each sensor's entries in place of any for the same days."""
    rows = (
        {"bridge": bridge_id, "sensor": sensor_id, "day": day, "entry": entry.tobytes()}
        for sensor_id, some in entries.items()
        for day, entry in zip(some["day"].tolist(), some, strict=True)
    )
    while part := list(islice(rows, _ROWS_AT_ONCE)):
        upsert(connection, rollups, part)
    before, after = progress(connection, bridge_id), []
    for sensor_id, some in entries.items():
        known = before.get(sensor_id)
        days = [day for day in (*(known or ())[1:], *some["day"].tolist()) if day is not None]
        now = Progress(keys[sensor_id], min(days, default=None), max(days, default=None))
        if now != known:
            after.append({"bridge": bridge_id, "sensor": sensor_id} | now._asdict())
    upsert(connection, rollup_progress, after)


def forget(connection: Connection, bridge_id: str, sensor_id: str) -> None:
    """Delete a sensor's rollups and progress, so that they are made again from its readings."""
    for table in (rollups, rollup_progress):
        connection.execute(
            delete(table).where(table.c.bridge == bridge_id, table.c.sensor == sensor_id)
        )
