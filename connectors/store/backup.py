"""Backup and restore of a SQLite store, through SQLite's own online backup."""

import re
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from sqlalchemy import URL

from connectors.atomic import replacing
from connectors.processes import is_alive
from connectors.store import schema
from connectors.store.database import PATIENCE, StoreUnavailable
from connectors.store.integrity import check_pages
from connectors.store.urls import sqlite_file
from twin.errors import InputError, SpanwatchError

SQLITE_PARTS = ("", "-wal", "-shm", "-journal")  # the endings of the files of one database
_MAGIC = b"SQLite format 3\0"


def back_up(url: URL, target: Path) -> None:
    """One consistent copy, while others go on writing. It appears whole or not at all."""
    file = _file(url, "pg_dump --format=custom --file=FILE DATABASE_URL")
    if not file.exists() or not file.stat().st_size:
        raise InputError(f"there is no store at {file} to back up; choose a site with --site")
    if target.exists():
        raise InputError(f"{target} exists already; remove it or choose another name")
    try:
        _remove_old_drafts(target.parent)
        _copy(file, target)
    except (sqlite3.Error, OSError) as error:
        raise SpanwatchError(f"{file} cannot be backed up to {target}: {error}") from None


def restore(url: URL, backup: Path) -> Path | None:
    """Make the store what the backup holds. Gives where the store as it was has been kept."""
    file = _file(url, "pg_restore --clean --if-exists --single-transaction -d DATABASE_URL FILE")
    _check_backup(backup)
    if file.exists() and file.samefile(backup):
        raise InputError(f"{backup} is the store itself; name a backup")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        kept = _keep(file)
        with closing(_open(backup)) as source, closing(_open(file)) as store:
            source.backup(store, progress=_give_up_if_locked)
    except (sqlite3.Error, OSError) as error:
        raise StoreUnavailable(f"the store at {file} cannot be restored: {error}") from None
    return kept


def _file(url: URL, command: str) -> Path:
    if file := sqlite_file(url):
        return file
    raise InputError(f"this store is on PostgreSQL, which has its own tool for that: {command}")


def _open(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=PATIENCE)


def _give_up_if_locked(status: int, *_: int) -> None:
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):  # else it would try for ever
        raise sqlite3.OperationalError("it is locked; stop whatever is writing to it")


def _copy(file: Path, target: Path) -> None:
    with closing(_open(file)) as source:
        copy_open_store(source, target)


def copy_open_store(source: sqlite3.Connection, target: Path) -> None:
    """Write a checked copy of what a connection reads, even if its own file has been deleted."""
    with replacing(target) as draft, closing(_open(draft)) as copy:
        source.backup(copy, progress=_give_up_if_locked)
        copy.execute("PRAGMA journal_mode = DELETE")  # one file, readable on read-only media
        check_pages(copy)


def _remove_old_drafts(folder: Path) -> None:
    """Release 0.1.0 named its drafts `.NAME.PID.part`, and left them if it was killed."""
    for path in folder.glob(".*.part"):
        if (found := re.fullmatch(r"\..+\.(\d{1,7})\.part", path.name)) and not is_alive(
            int(found[1])
        ):
            with suppress(OSError):
                with path.open("rb") as draft:
                    is_ours = draft.read(len(_MAGIC)) in (_MAGIC, b"", bytes(len(_MAGIC)))
                for suffix in SQLITE_PARTS if is_ours else ():
                    Path(f"{path}{suffix}").unlink(missing_ok=True)


def _check_backup(backup: Path) -> None:
    if not backup.is_file():
        raise InputError(f"there is no backup at {backup}")
    try:
        with closing(_open(backup)) as connection:
            (version,) = connection.execute(
                "SELECT max(version_num) FROM alembic_version"
            ).fetchone()
            connection.execute("SELECT 1 FROM readings, waveforms LIMIT 0")
            check_pages(connection)
    except sqlite3.Error as error:
        raise InputError(f"{backup} is not a whole Spanwatch backup: {error}") from None
    if version not in schema.revisions():
        raise InputError(f"{backup} has schema {version}, from a newer Spanwatch; upgrade first")


def _keep(file: Path) -> Path | None:
    """A sound store is copied, so that other connections to it stay valid."""
    if file.exists() and file.stat().st_size:
        try:
            _copy(file, kept := dated_name(file, "before"))
            return kept
        except sqlite3.DatabaseError as error:
            if isinstance(error, sqlite3.OperationalError):  # locked or full, but not damaged
                raise
    return move_aside(file)


def move_aside(file: Path) -> Path | None:
    """Give what is left of a store a dated name, and return that; None if its file had nothing."""
    kept = dated_name(file, "before")
    if file.exists() and not file.stat().st_size:
        file.unlink()
    for suffix in SQLITE_PARTS:
        if (part := Path(f"{file}{suffix}")).exists():
            part.replace(f"{kept}{suffix}")
    return kept if kept.exists() else None


def dated_name(file: Path, word: str) -> Path:
    """Return an unused path beside `file`, such as `spanwatch.db.before-20260501T120000Z`."""
    stem = f"{file.name}.{word}-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}"
    path, number = file.with_name(stem), 1
    while path.exists():
        number += 1
        path = file.with_name(f"{stem}.{number}")
    return path
