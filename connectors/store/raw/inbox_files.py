"""How far each file in the inbox has been read."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from sqlalchemy import Connection, bindparam, delete, select

from connectors.store.statements import upsert
from connectors.store.tables import inbox_files


def states(connection: Connection) -> dict[str, dict[str, Any]]:
    """Return what was last remembered of each file, by its path."""
    return {path: json.loads(state) for path, state in connection.execute(select(inbox_files))}


def remember(connection: Connection, path: str, state: Mapping[str, Any]) -> None:
    upsert(connection, inbox_files, {"path": path, "state": json.dumps(state)})


def forget(connection: Connection, paths: Iterable[str]) -> None:
    if keys := [{"gone": path} for path in paths]:
        connection.execute(delete(inbox_files).where(inbox_files.c.path == bindparam("gone")), keys)
