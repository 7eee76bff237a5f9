"""Connections and transactions, on SQLite or PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc

from connectors.store import schema
from connectors.store.urls import parse_url, shown, sqlite_file
from twin.errors import InputError, SpanwatchError

PATIENCE = 30.0  # s that a writer waits for a lock
_NO_SUCH_TABLE = "42P01"  # PostgreSQL's SQLSTATE

_HINTS = {
    "database is locked": "another program has been writing to it for too long",
    "disk I/O error": "is the disk full?",
}


class StoreUnavailable(SpanwatchError):
    """The database is locked, full or out of reach. The transaction wrote nothing."""


class StoreDamaged(StoreUnavailable):
    """Part of the database has been overwritten."""


class StoreLost(StoreUnavailable):
    """The database has been deleted, emptied or exchanged. Waiting will not mend that."""


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


class Store:
    """Opening a store brings its schema up to date. With `create`, an absent one is created."""

    def __init__(self, url: str | URL, patience: float = PATIENCE, *, create: bool = True) -> None:
        self.url = parse_url(url)
        self.file = sqlite_file(self.url)
        self._exists = not create
        self._inode: int | None = None  # of the file that the open connections hold
        self._require_own_file()
        if self.file:
            self._engine = _sqlite_engine(self.url, self.file, patience)
        else:
            self._engine = _postgres_engine(self.url, patience)
        with self.read() as connection:
            current = schema.is_current(connection)
            emptied = not current and not create and schema.version(connection) is None
        if emptied:
            self.close()
            raise self.lost("is empty")
        if not current:
            with self.write() as connection:
                schema.migrate(connection)
        self._exists = True
        self._require_own_file()

    def __str__(self) -> str:
        return shown(self.url)

    @property
    def restore_advice(self) -> str:
        command = "spanwatch restore FILE" if self.file else "pg_restore"
        return f"`{command}` puts a backup in its place"

    @property
    def damage_note(self) -> Path | None:
        """A file that whoever meets a damaged page leaves, for the process that tells people."""
        return Path(f"{self.file}.damaged") if self.file else None

    def write(self) -> AbstractContextManager[Connection]:
        """One transaction, on disk when the block ends and undone if it raises."""
        return self._transaction("BEGIN IMMEDIATE" if self.file else None)

    def read(self) -> AbstractContextManager[Connection]:
        """One unchanging view of the store, which holds up no writer."""
        snapshot = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        return self._transaction("BEGIN" if self.file else snapshot)

    def close(self) -> None:
        self._engine.dispose()
        self._inode = None

    @contextmanager
    def held_open(self) -> Iterator[sqlite3.Connection | None]:
        """Yield a connection that still reads a SQLite file once it is deleted; else None."""
        with self._engine.connect() as connection:
            driver = connection.connection.driver_connection
            schema.version(connection)  # which opens the write-ahead log too
            connection.rollback()
            yield driver if isinstance(driver, sqlite3.Connection) else None

    @contextmanager
    def _transaction(self, opening: str | None) -> Iterator[Connection]:
        self._require_own_file()
        try:
            with self._engine.begin() as connection:
                if opening:
                    connection.exec_driver_sql(opening)
                yield connection
        except (exc.DatabaseError, sqlite3.DatabaseError) as error:
            cause = getattr(error, "orig", error)
            self._require_own_file()
            if self._exists and getattr(cause, "sqlstate", None) == _NO_SUCH_TABLE:
                raise self.lost("has lost its tables") from error
            # SQLite reports a damaged file with the base class; the others are our own mistakes.
            if type(cause) is not sqlite3.DatabaseError and not isinstance(
                error, exc.OperationalError | sqlite3.OperationalError
            ):
                raise
            reason = str(cause).strip().partition("\n")[0]
            if self._exists and f'database "{self.url.database}" does not exist' in reason:
                raise self.lost("has been dropped") from error
            unusable = f"the store at {self} cannot be used: {reason}"
            if type(cause) is sqlite3.DatabaseError:
                with suppress(OSError):
                    if self.damage_note:
                        self.damage_note.touch()
                raise StoreDamaged(f"{unusable} ({self.restore_advice})") from error
            hint = next((f" ({hint})" for sign, hint in _HINTS.items() if sign in reason), "")
            raise StoreUnavailable(unusable + hint) from error
        self._require_own_file()  # so that nothing is acknowledged that went into a deleted file

    def _require_own_file(self) -> None:
        """SQLite would go on writing to a deleted file, and would make an empty one anew."""
        if not self.file or not self._exists:
            return
        try:
            status = self.file.stat()
        except (FileNotFoundError, NotADirectoryError):
            raise self.lost("is missing") from None
        except OSError as error:
            raise StoreUnavailable(
                f"the store at {self} cannot be used: {error.strerror}"
            ) from None
        if not status.st_size:
            if status.st_ino == self._inode:
                # Closing would write the latest pages into it, and it might then pass for a store.
                with suppress(OSError):
                    self.file.unlink()
            raise self.lost("is empty")
        if self._inode not in (None, status.st_ino):
            raise self.lost("was exchanged for another file while it was open")
        self._inode = status.st_ino

    def lost(self, how: str) -> StoreLost:
        """Return the error that says how the store was lost, and what can be done."""
        return StoreLost(
            f"the store at {self} {how}, and is not made anew by itself. With the service stopped, "
            f"{self.restore_advice}, or `spanwatch init --new-store` starts an empty record"
        )


def _sqlite_engine(url: URL, file: Path, patience: float) -> Engine:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreUnavailable(f"{file.parent} cannot be created: {error.strerror}") from None
    options = {"timeout": patience, "isolation_level": None}
    engine = create_engine(url, connect_args=options, max_overflow=-1, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: object) -> None:
        deadline = time.monotonic() + patience
        while True:  # SQLite does not wait for this lock when two processes open a new file
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                break
            except sqlite3.OperationalError as error:
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA journal_size_limit = {64 * 2**20}")

    return engine


def _postgres_engine(url: URL, patience: float) -> Engine:
    try:
        return create_engine(
            url.set(drivername="postgresql+psycopg"),
            connect_args={"options": f"-c lock_timeout={patience * 1000:.0f}"},
            pool_pre_ping=True,
            hide_parameters=True,
        )
    except ImportError:
        raise InputError("PostgreSQL needs its driver: pip install 'spanwatch[postgres]'") from None
