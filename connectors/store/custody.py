"""A site remembers the stores that it has had, so that a lost one is not quietly made anew."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sqlalchemy import URL

from connectors.atomic import write_atomically
from connectors.store.database import Store, StoreLost
from connectors.store.urls import shown, sqlite_file

DEFAULT_NAME = "spanwatch.db"
_NOTES = "stores"  # in the state folder: one file for each store
_FIRST_PAGE_S = 1.0  # within which a process that is creating the store has written to it


def open_store(url: URL, state_folder: Path, has_reports: Callable[[], bool]) -> Store:
    """Return the site's store, and create it only if the site has never had it.

    `has_reports` says whether a run has left a report, which outlasts the whole state folder.
    """
    note, file = _note(url, state_folder), sqlite_file(url)
    expected = note.exists() or (file is not None and _stays_empty(file))
    if not expected and file and file == state_folder / DEFAULT_NAME and not file.exists():
        _refuse_to_fall_back(file, state_folder)
        expected = has_reports() or Path(f"{file}-wal").exists()
    store = Store(url, create=not expected)
    _remember(store, note)
    return store


def create_store(url: URL, state_folder: Path) -> Store:
    """Return a store that is created whatever the site remembers, for a person who asks for one."""
    store = Store(url)
    _remember(store, _note(url, state_folder))
    return store


def _note(url: URL, state_folder: Path) -> Path:
    """The name survives a new password, and the moving of a site with its default store."""
    file = sqlite_file(url)
    if file == state_folder / DEFAULT_NAME:
        return state_folder / _NOTES / "default"
    place = str(file.absolute()) if file else f"{url.host}:{url.port or 5432}/{url.database}"
    digest = hashlib.sha256(place.encode(errors="replace")).hexdigest()
    return state_folder / _NOTES / digest[:16]


def _remember(store: Store, note: Path) -> None:
    if not note.exists():
        with suppress(OSError):  # a site's folder may be read-only to those who only look
            write_atomically(note, shown(store.url).encode(errors="replace"))


def _stays_empty(file: Path) -> bool:
    deadline = time.monotonic() + _FIRST_PAGE_S
    while file.is_file() and not file.stat().st_size:
        if time.monotonic() > deadline:
            return True
        time.sleep(0.05)
    return False


def _refuse_to_fall_back(default: Path, state_folder: Path) -> None:
    """A shell or a timer without the service's variables must not get an empty store of its own."""
    if notes := sorted((state_folder / _NOTES).glob("[!.]*"), key=lambda n: n.stat().st_mtime):
        earlier = notes[-1].read_text(encoding="utf-8", errors="replace")
        raise StoreLost(
            f"this site's store is at {earlier}, but SPANWATCH_DATABASE_URL is not set. Set it, or "
            f"run `spanwatch init --new-store` to start an empty record in {default} on purpose"
        )
