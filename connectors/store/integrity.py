"""Finding damage in a store. Every page and every compressed value is read, which takes time."""

import sqlite3
import zlib
from collections.abc import Callable

from sqlalchemy import Connection, LargeBinary, column, select, table

from connectors.store.database import Store, StoreDamaged
from connectors.store.raw.packing import inflated

# SQLite checks the shape of its pages, but not what they hold. Deflated values have checksums.
_DEFLATED: dict[tuple[str, str], Callable[[bytes], bytes]] = {
    ("waveforms", "samples"): inflated,
    ("fatigue_counts", "content"): zlib.decompress,
    ("calibrations", "document"): zlib.decompress,
    ("calibrations", "bridge_file"): zlib.decompress,
    ("daily_assessments", "document"): zlib.decompress,
    ("results", "document"): zlib.decompress,
}


def check_pages(connection: sqlite3.Connection) -> None:
    """Raise `sqlite3.DatabaseError` if a page is malformed or an index disagrees with its table."""
    if (verdict := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise sqlite3.DatabaseError(f"it is damaged ({verdict.splitlines()[-1]})")


def check_store(store: Store) -> None:
    """Raise `StoreDamaged` if the store is damaged."""
    with store.read() as connection:
        if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
            check_pages(driver)
        for (name, field), inflate in _DEFLATED.items():
            if count := _count_damaged(connection, name, field, inflate):
                raise StoreDamaged(
                    f"the store at {store} is damaged: {count} of its {name} cannot be read "
                    f"({store.restore_advice})"
                )


def _count_damaged(
    connection: Connection, name: str, field: str, inflate: Callable[[bytes], bytes]
) -> int:
    query = (
        select(column(field, LargeBinary)).select_from(table(name)).execution_options(yield_per=100)
    )
    damaged = 0
    for content in connection.scalars(query):
        try:
            inflate(content)
        except (zlib.error, TypeError):
            damaged += 1
    return damaged
