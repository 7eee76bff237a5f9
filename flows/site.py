"""A site is a folder of bridge files, with its settings and its store."""

from __future__ import annotations

import math
import os
import time
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from connectors.bridge_file import read_bridge as read_bridge
from connectors.bridge_file import table_path
from connectors.toml_file import read_toml
from twin.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection

    from connectors.store import Store
    from flows.settings import Settings
    from twin.bridge import MonitoredBridge

# Listing a fleet's folder for each bridge would cost the square of its size.
_ALWAYS_LISTED, _TRUST_PER_FILE_S = 50, 0.001


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size


class BridgeFile:
    """One version of a file and of its table of sensors. What is read from it is remembered."""

    def __init__(self, path: Path, stamp: tuple[int, int]) -> None:
        self.path = path
        try:
            document = read_toml(path)
        except InputError:
            document = {}
        # A file too broken to give its id goes by its name, so that it is still reported.
        self.id: str = document["id"] if isinstance(document.get("id"), str) else path.stem
        self.monitoring_table: object = document.get("monitoring", {})
        self.table = table_path(path, document)
        self.version = (*stamp, *self.table_stamp())  # the time and size of each

    def table_stamp(self) -> tuple[int, ...]:
        try:
            return _stamp(self.table) if self.table else ()
        except OSError:  # which reading the bridge reports
            return ()

    @property
    def edited(self) -> float:
        return max(self.version[::2]) / 1e9

    @cached_property
    def bridge(self) -> MonitoredBridge:
        return read_bridge(self.path)


_FILES: dict[Path, BridgeFile] = {}  # of every site, since each task of a flow opens its own


def _current(path: Path) -> BridgeFile | None:
    """None if it has gone."""
    try:
        stamp = _stamp(path)
    except FileNotFoundError:
        _FILES.pop(path, None)
        return None
    known = _FILES.get(path)
    if known is None or known.version != (*stamp, *known.table_stamp()):
        known = _FILES[path] = BridgeFile(path, stamp)
    return known


def file_version(path: Path) -> tuple[int, ...] | None:
    """Return what changes with any edit of a bridge file or its table; None if it has gone."""
    return file.version if (file := _current(path)) else None


def edited_at(path: Path) -> float:
    """Return when a bridge file or its table was last saved; 0 if it has gone."""
    return file.edited if (file := _current(path)) else 0.0


class _Listing(NamedTuple):
    by_id: dict[str, list[BridgeFile]]
    folder_edited: int
    trusted_until: float


class Site:
    """Bridge files are read again when they change, so an edit needs no restart."""

    def __init__(self, folder: Path | str | None = None) -> None:
        self.folder = Path(folder or os.environ.get("SPANWATCH_SITE") or ".").resolve()
        self._listing = _Listing({}, 0, -math.inf)

    @property
    def state_folder(self) -> Path:
        """What Spanwatch keeps for itself: the database, logs and its own servers' data."""
        return self.folder / ".spanwatch"

    @property
    def reports_folder(self) -> Path:
        return self.folder / "reports"

    @property
    def inbox_folder(self) -> Path:
        return self.folder / "inbox"

    @cached_property
    def settings(self) -> Settings:
        from flows.settings import load_settings

        return load_settings(self.folder / "spanwatch.toml")

    @property
    def database_url(self) -> URL:
        from connectors.store.database import sqlite_url
        from connectors.store.urls import parse_url

        if url := self.settings.database_url:
            return parse_url(url.get_secret_value())
        return sqlite_url(self.state_folder / "spanwatch.db")

    @cached_property
    def store(self) -> Store:
        return self.open_store(self.database_url)

    def open_store(self, url: str | URL) -> Store:
        """Return the store at `url`. One that this site has had and lost raises `StoreLost`."""
        from connectors.store.custody import open_store
        from connectors.store.urls import parse_url

        def has_reports() -> bool:
            return any(path.stem in self.files() for path in self.reports_folder.glob("*.html"))

        return open_store(parse_url(url), self.state_folder, has_reports)

    def files(self, afresh: bool = False) -> dict[str, list[BridgeFile]]:
        """By id. A file that is added or removed is seen at once, and an edit within moments."""
        folder = self.folder / "bridges"
        if not folder.is_dir():
            raise InputError(
                f"{self.folder} is not a site: it has no bridges/ folder. "
                "Run `spanwatch init` there, or choose a site with --site"
            )
        last, edited = self._listing, folder.stat().st_mtime_ns
        if not afresh and last.folder_edited == edited and time.monotonic() < last.trusted_until:
            return last.by_id
        by_id: dict[str, list[BridgeFile]] = {}
        for file in filter(None, map(_current, sorted(folder.glob("[!.]*.toml")))):
            by_id.setdefault(file.id, []).append(file)
        trusted_for = (len(by_id) - _ALWAYS_LISTED) * _TRUST_PER_FILE_S
        self._listing = _Listing(by_id, edited, time.monotonic() + trusted_for)
        return by_id

    def bridge_ids(self) -> list[str]:
        """Return the ids of the bridge files, sorted. A view of the fleet uses `listed_ids`."""
        return sorted(self.files())

    def listed_ids(self, connection: Connection | None = None) -> list[str]:
        """Return the id of every bridge that has a file or that the store knows, sorted.

        A bridge whose file has gone stays here until a person retires or renames it.
        """
        from connectors.store.roster import known_ids

        files = self.files()  # first, so that a folder that is not a site gets no store
        with nullcontext(connection) if connection else self.store.read() as reading:
            return sorted(files.keys() | known_ids(reading))

    def bridge_file(self, bridge_id: str) -> Path:
        return self._file(bridge_id).path

    def bridge(self, bridge_id: str) -> MonitoredBridge:
        """As its file stands at this moment."""
        return self._file(bridge_id).bridge

    def _file(self, bridge_id: str) -> BridgeFile:
        found = self.files().get(bridge_id, [])
        if len(found) == 1 and _current(found[0].path) is found[0]:
            return found[0]
        files = self.files(afresh=True)
        if bridge_id not in files:
            known = ", ".join(sorted(files)[:20]) or "none"
            raise InputError(f'{self.folder} has no bridge "{bridge_id}"; its bridges are: {known}')
        first, *others = files[bridge_id]
        if others:
            raise InputError(
                f'{others[0].path}: id: "{bridge_id}" is also the id in {first.path.name}; '
                "change one of them"
            )
        return first
