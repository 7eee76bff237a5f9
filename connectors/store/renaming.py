"""Moving all that the store holds of a bridge to another id."""

from importlib import import_module
from pkgutil import walk_packages

import numpy as np
from sqlalchemy import Connection, Table, UniqueConstraint, delete, exists, select, update

import connectors.store
from connectors.batch import Batch
from connectors.store import changes, retention, tables
from connectors.store.derived.results import results
from connectors.store.raw import records
from connectors.store.raw.sources import StoredSeries, stored_sources
from connectors.store.readings import Progress, add_batch
from connectors.store.statements import insert_ignore
from twin.bridge import MonitoredBridge
from twin.errors import InputError
from twin.sensing.conversion import EARLIEST
from twin.units import NANOSECONDS

# The new id's own rows in these describe only the readings that it has had, or their progress.
_REMADE = {
    "bridges",
    "changes",
    "consumers",
    "fatigue_counts",
    "fatigue_gauges",
    "results",
    "rollup_progress",
    "rollups",
    "series",
}
_RECORDS_AT_ONCE = 200_000


def rename(connection: Connection, old_id: str, bridge: MonitoredBridge) -> None:
    """Give `bridge` the record of `old_id`, joined with what has come under its own id since.

    If both hold different readings for the same time, they are not one bridge: that raises an
    `InputError`, and the transaction must be undone.
    """
    for bridge_id in sorted((old_id, bridge.id)):  # the order in which all writers lock bridges
        changes.begin(connection, bridge_id)
    if retention.horizon(connection, bridge.id) is not None:
        raise InputError(
            f'"{bridge.id}" has cycle counts whose waveforms have been dropped, so its record '
            "cannot be joined to another"
        )
    any_time = bridge.monitoring.model_copy(update={"readings_from": EARLIEST / NANOSECONDS})
    as_old = bridge.model_copy(update={"id": old_id, "monitoring": any_time})  # none is set aside
    for source in stored_sources(connection, bridge):
        _offer_again(connection, source, as_old, bridge.id)
        for table in (tables.readings, tables.waveforms):
            connection.execute(delete(table).where(table.c.series == source.id))
        _move_conflicts(connection, source, as_old)
    for table in _tables_of_bridges():
        if table.name in _REMADE:
            connection.execute(delete(table).where(table.c.bridge == bridge.id))
        else:
            _drop_superseded(connection, table, old_id, bridge.id)
        connection.execute(update(table).where(table.c.bridge == old_id).values(bridge=bridge.id))
    # Its results are still shown, but are not reused, so a run is due at once.
    connection.execute(update(results).where(results.c.bridge == bridge.id).values(key=""))


def _offer_again(
    connection: Connection, source: StoredSeries, as_old: MonitoredBridge, new_id: str
) -> None:
    progress: Progress = {}
    start, arrival = source.first, source.arrival
    while span := records.reach(connection, source.id, start, source.last + 1, _RECORDS_AT_ONCE):
        held, start = records.load(connection, source.id, *span), span[1]
        # In the order of time, which tells a wall clock's two passes through an hour apart.
        held = held[np.argsort(source.origin.clock.to_utc(held["stamp"], held["fold"]))]
        batch = Batch(
            np.ascontiguousarray(held["stamp"]),
            "utc" if arrival.clock == "utc" else "local",
            {source.column: np.ascontiguousarray(held["value"])},
            {source.column: source.unit} if source.unit else {},
            arrival.station or None,
        )
        tally = add_batch(
            connection, as_old, batch, logger=arrival.logger, source=new_id, progress=progress
        )
        if tally.conflicting:
            raise InputError(
                f'"{as_old.id}" and "{new_id}" hold different readings of {source.column} for the '
                "same times, so they do not seem to be one bridge; nothing was changed"
            )


def _move_conflicts(connection: Connection, source: StoredSeries, as_old: MonitoredBridge) -> None:
    """The values that were once disputed go to the series that now holds the readings."""
    theirs = delete(tables.conflicts).where(tables.conflicts.c.series == source.id)
    rows = connection.execute(theirs.returning(tables.conflicts)).mappings().all()
    name = (source.arrival, source.column, source.unit)
    for each in stored_sources(connection, as_old) if rows else ():
        if (each.arrival, each.column, each.unit) == name:
            moved = [dict(row) | {"series": each.id} for row in rows]
            insert_ignore(connection, tables.conflicts, moved)


def declared_tables() -> list[Table]:
    """Return every table of the store, having imported each module that may declare one."""
    for module in walk_packages(connectors.store.__path__, f"{connectors.store.__name__}."):
        if ".migrations." not in module.name:  # only Alembic can run those
            import_module(module.name)
    return list(tables.metadata.tables.values())


def _tables_of_bridges() -> list[Table]:
    return [table for table in declared_tables() if "bridge" in table.c]


def _drop_superseded(connection: Connection, table: Table, old_id: str, new_id: str) -> None:
    """Where both ids have a row for the same thing, such as one day or one test, the new stands."""
    uniques = [each for each in table.constraints if isinstance(each, UniqueConstraint)]
    newer = table.alias("newer")
    for key in (table.primary_key, *uniques):
        if "bridge" in key.columns:
            same = [newer.c[each.name] == each for each in key.columns if each.name != "bridge"]
            rival = exists(select(newer).where(newer.c.bridge == new_id, *same).correlate(table))
            connection.execute(delete(table).where(table.c.bridge == old_id, rival))
