"""The bridges that the store knows, and those that a person has retired or renamed."""

from dataclasses import asdict, dataclass

from sqlalchemy import Column, Connection, Double, Table, Text, delete, select, union, update

from connectors.store.derived.results import results
from connectors.store.notes import notes
from connectors.store.statements import upsert
from connectors.store.tables import bridges, metadata

former_bridges = Table(
    "former_bridges",
    metadata,
    Column("id", Text, primary_key=True),
    Column("successor", Text),
    Column("time", Double, nullable=False),
    Column("who", Text, nullable=False),
    Column("note", Text, nullable=False),
)


@dataclass(frozen=True)
class FormerBridge:
    id: str
    successor: str | None  # its new id; None if it was retired
    time: float
    who: str
    note: str


def known_ids(connection: Connection) -> set[str]:
    """Return the ids that have had readings, a run or a note, but not the retired or renamed."""
    used = union(select(bridges.c.bridge), select(results.c.bridge), select(notes.c.bridge))
    return set(connection.scalars(used)) - set(connection.scalars(select(former_bridges.c.id)))


def former(connection: Connection) -> dict[str, FormerBridge]:
    """Return the retired and renamed bridges by their former ids."""
    rows = connection.execute(select(former_bridges).order_by(former_bridges.c.id))
    return {row.id: FormerBridge(*row) for row in rows}


def add_former(connection: Connection, bridge: FormerBridge) -> None:
    """Take an id off the roster. Ids that led to it lead on to its successor, if it has one."""
    if bridge.successor:
        reinstate(connection, bridge.successor)
        earlier = update(former_bridges).where(former_bridges.c.successor == bridge.id)
        connection.execute(earlier.values(successor=bridge.successor))
    upsert(connection, former_bridges, asdict(bridge))


def reinstate(connection: Connection, bridge_id: str) -> None:
    """Put an id back on the roster, because a bridge file has it again."""
    connection.execute(delete(former_bridges).where(former_bridges.c.id == bridge_id))
