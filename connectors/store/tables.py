"""The tables of raw readings and of what carries them in and out.

Stamps and columns that end in `_ns` are nanoseconds since 1970; other times are UTC seconds.
"""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    false,
)

metadata = MetaData()
Serial = BigInteger().with_variant(Integer, "sqlite")  # SQLite numbers only INTEGER keys itself

bridges = Table(
    "bridges",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("revision", BigInteger, nullable=False),  # counts the writes of readings
    Column("waveform_horizon_ns", BigInteger),
)

# A column of a logger, named as it arrived. The bridge file gives it a meaning when it is read.
series = Table(
    "series",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("bridge", Text, nullable=False),
    Column("channel", Text, nullable=False),
    Column("logger", Text, nullable=False),
    Column("station", Text, nullable=False),
    Column("unit", Text, nullable=False),
    Column("clock", Text, nullable=False),  # utc | local
    Column("first_stamp", BigInteger, nullable=False),
    Column("last_stamp", BigInteger, nullable=False),
    UniqueConstraint("bridge", "channel", "logger", "station", "unit", "clock", name="series_name"),
)

# `fold` is 1 after a wall clock has stepped back. `outranked` is 1 where another reading of the
# same instant counts instead; it is kept because a change of clock may part the two.
readings = Table(
    "readings",
    metadata,
    Column("series", Integer, primary_key=True, autoincrement=False),
    Column("stamp", BigInteger, primary_key=True, autoincrement=False),
    Column("fold", SmallInteger, primary_key=True, autoincrement=False),
    Column("outranked", SmallInteger, nullable=False),
    Column("value", Double, nullable=False),
    sqlite_with_rowid=False,
)

waveforms = Table(
    "waveforms",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("series", Integer, nullable=False),
    Column("first_stamp", BigInteger, nullable=False),
    Column("last_stamp", BigInteger, nullable=False),
    Column("count", Integer, nullable=False),
    Column("fold", SmallInteger, nullable=False),
    Column("outranked", SmallInteger, nullable=False),
    Column("samples", LargeBinary, nullable=False),
    Index("waveforms_by_time", "series", "last_stamp", "first_stamp", "count"),
)

changes = Table(
    "changes",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("revision", BigInteger, primary_key=True, autoincrement=False),
    Column("series", Integer, primary_key=True, autoincrement=False),
    Column("first_stamp", BigInteger, primary_key=True, autoincrement=False),
    Column("last_stamp", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)

consumers = Table(
    "consumers",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("consumer", Text, primary_key=True),
    Column("revision", BigInteger, nullable=False),
)

conflicts = Table(
    "conflicts",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("bridge", Text, nullable=False),
    Column("series", Integer, nullable=False),
    Column("time_ns", BigInteger, nullable=False),
    Column("held", Double, nullable=False),
    Column("offered", Double, nullable=False),
    Column("accepted", SmallInteger, nullable=False),
    Column("source", Text, nullable=False),
    Column("found", Double, nullable=False),
    UniqueConstraint("series", "time_ns", "offered", name="conflicts_once"),
    Index("conflicts_by_bridge", "bridge", "id"),
)

refusals = Table(
    "refusals",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("bridge", Text),
    Column("kind", Text, nullable=False),  # row | message | file
    Column("source", Text, nullable=False),
    Column("line", BigInteger),
    Column("reason", Text, nullable=False),
    Column("received", Double, nullable=False),
    Column("size", Integer, nullable=False),  # bytes kept
    Column("cut", SmallInteger, nullable=False),  # 1 if the content was too long to keep whole
    Column("settings", Text, nullable=False),  # JSON: how a row's file was being read
    Column("content", LargeBinary, nullable=False),
    UniqueConstraint("fingerprint", name="refusals_once"),
    Index("refusals_by_age", "id", "size"),
    sqlite_autoincrement=True,
)

inbox_files = Table(
    "inbox_files",
    metadata,
    Column("path", Text, primary_key=True),  # below the inbox
    Column("state", Text, nullable=False),  # JSON: how far it has been read
)

outbox = Table(
    "outbox",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("destination", Text, nullable=False),
    Column("bridge", Text),
    Column("payload", LargeBinary, nullable=False),
    Column("created", Double, nullable=False),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("not_before", Double, nullable=False, server_default="0"),
    Column("last_error", Text),
    Column("refused", Boolean, nullable=False, server_default=false()),
    Index("outbox_by_destination", "destination", "id"),
    sqlite_autoincrement=True,
)

watermarks = Table(
    "watermarks",
    metadata,
    Column("name", Text, primary_key=True),
    Column("time_ns", BigInteger, nullable=False),
)
