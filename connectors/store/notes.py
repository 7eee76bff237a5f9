"""The log of inspections and notes. An entry may be withdrawn, but is never changed or deleted."""

from dataclasses import asdict, dataclass, replace
from typing import Literal

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Double,
    Index,
    Table,
    Text,
    func,
    insert,
    select,
    update,
)

from connectors.store.tables import Serial, metadata
from twin.errors import InputError
from twin.times import iso

_LARGEST_ID = 2**63 - 1

notes = Table(
    "notes",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("bridge", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("joint", Text),
    Column("tendon", Text),
    Column("alert", BigInteger),
    Column("observed", Double, nullable=False),
    Column("written", Double, nullable=False),
    Column("who", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("withdrawn", Double),
    Column("withdrawn_by", Text),
    Index("notes_by_bridge", "bridge", "observed"),
)


@dataclass(frozen=True)
class Note:
    """It is about one joint, tendon or alert, or else the whole bridge. Times are UTC seconds."""

    id: int  # 0 until it is stored
    bridge: str
    kind: Literal["note", "inspection"]
    joint: str | None
    tendon: str | None
    alert: int | None
    observed: float
    written: float
    who: str
    text: str
    withdrawn: float | None = None
    withdrawn_by: str | None = None

    @property
    def subject(self) -> str:
        """What it is about, in words."""
        named = {"joint": self.joint, "tendon": self.tendon, "alert": self.alert}
        return next((f"{k} {name}" for k, name in named.items() if name is not None), "the bridge")

    @property
    def summary(self) -> str:
        """The whole entry but its times, as plain text."""
        return f"{self.kind.capitalize()} {self.id}, {self.subject}, by {self.who}: {self.text}"

    def as_json(self) -> dict[str, object]:
        """Return its fields, with times in ISO 8601."""
        times = {"observed": self.observed, "written": self.written, "withdrawn": self.withdrawn}
        return asdict(self) | {key: None if t is None else iso(t) for key, t in times.items()}


def add(connection: Connection, note: Note) -> Note:
    """Store a note, and return it with its id."""
    row = {key: value for key, value in asdict(note).items() if key != "id"}
    return replace(
        note, id=connection.execute(insert(notes).returning(notes.c.id), row).scalar_one()
    )


def read(
    connection: Connection, bridge_id: str | None = None, *, with_withdrawn: bool = False
) -> list[Note]:
    """Return a bridge's notes, or every bridge's, in the order in which they were observed."""
    query = select(notes).order_by(notes.c.observed, notes.c.id)
    if bridge_id is not None:
        query = query.where(notes.c.bridge == bridge_id)
    if not with_withdrawn:
        query = query.where(notes.c.withdrawn.is_(None))
    return [Note(**row) for row in connection.execute(query).mappings()]


def withdraw(connection: Connection, note_id: int, who: str, now: float) -> Note:
    """Mark a note as withdrawn, unless it already is, and return it."""
    row = None
    if 0 < note_id <= _LARGEST_ID:
        standing = update(notes).where(notes.c.id == note_id, notes.c.withdrawn.is_(None))
        connection.execute(standing.values(withdrawn=now, withdrawn_by=who))
        row = connection.execute(select(notes).where(notes.c.id == note_id)).mappings().first()
    if row is None:
        raise InputError(f"there is no note {note_id}; `spanwatch notes list BRIDGE` shows them")
    return Note(**row)


def version(connection: Connection) -> tuple[int, int]:
    """Return the counts of notes and of withdrawals, one of which grows with every change."""
    written, withdrawn = connection.execute(
        select(func.count(notes.c.id), func.count(notes.c.withdrawn))
    ).one()
    return written, withdrawn
