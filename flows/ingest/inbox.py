"""The watched inbox: new and growing logger files in inbox/<bridge>/. They are never altered."""

import logging
import os
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from connectors.batch import Batch, Refusal
from connectors.store import Store, StoreUnavailable
from connectors.store.raw import inbox_files, refusals
from connectors.store.text import printable, storable
from flows.ingest.logger_files import FileImport, Imported
from flows.ingest.stream_writer import OnStored
from flows.record import roster
from flows.site import Site, file_version
from twin.bridge import MonitoredBridge
from twin.errors import InputError

SETTLE = 60.0  # s without a change, after which a last line with no line end is taken as whole
_REST = 5  # a changed file waits this many times as long as it last took to read, beyond 1 s
_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload", "~")

log = logging.getLogger(__name__)


@dataclass
class _State:
    version: list[int] = field(default_factory=list)  # the file's size and times
    failed_under: str | None = None  # the edition of the bridge file; another may do better
    said: list[str] = field(default_factory=list)  # warnings already logged
    settled: bool = False
    not_before: float = 0.0
    bookmark: str | None = None
    # A last line that was taken without its line end, and so may have been cut short.
    loose_stamp: int | None = None
    loose_size: int = 0
    loose_tail: str = ""


class _Seen(NamedTuple):
    key: str  # its path below the inbox
    path: Path
    version: list[int]
    modified: float

    @property
    def source(self) -> str:
        return f"inbox/{self.key}"


def scan_inbox(
    site: Site, on_stored: OnStored | None = None, *, now: float | None = None
) -> list[Imported]:
    """One pass, oldest file first. Logs and gives what became of each with something new.

    `on_stored` is given the last rows of each file that added readings.
    """
    if not site.inbox_folder.is_dir():
        return []
    now = time.time() if now is None else now
    files = sorted(_files(site.inbox_folder), key=lambda file: (file.modified, file.key))
    with site.store.read() as connection:
        states = inbox_files.states(connection)
    if gone := states.keys() - {file.key for file in files}:
        with site.store.write() as connection:
            inbox_files.forget(connection, gone)
            for key in gone:
                refusals.discard_file(connection, f"inbox/{key}")

    bridge_of = cache(partial(_bridge, site))
    results = []
    for file in files:
        state = _State(**states.get(file.key, {}))
        quiet = abs(now - file.modified) >= SETTLE
        unchanged = state.version == file.version and (state.settled or not quiet)
        if (unchanged and state.failed_under is None) or now < state.not_before:
            continue
        bridge, edition = bridge_of(file.key.rpartition("/")[0].partition("/")[0])
        if unchanged and state.failed_under == edition:
            continue
        began = time.monotonic()
        if isinstance(bridge, str):
            result = Imported(file.path, error=bridge)
        else:
            reading = _Resumed(site.store, bridge, file, state, quiet)
            result = reading.resume()
            if on_stored and result.tally.stored and reading.last_rows:
                on_stored(bridge.id, [reading.last_rows])
        state.version, state.settled = file.version, quiet
        state.failed_under = edition if result.error else None
        state.not_before = now + _REST * (time.monotonic() - began - 1)
        said = [*result.notes, *result.tally.warnings, *filter(None, [result.error])]
        said += [f"{result.tally.conflicting:,} conflicts"] if result.tally.conflicting else []
        news, state.said = [each for each in said if each not in state.said], said
        _record(site.store, file, state, result, None if isinstance(bridge, str) else bridge.id)
        if news or result.tally.stored or result.tally.replaced:
            log.info("%s: %s", printable(file.source), result.tally)
            for warning in news:
                log.warning("%s: %s", printable(file.source), printable(warning))
            results.append(result)
    return results


def _files(inbox: Path) -> Iterator[_Seen]:
    for folder, below, names in os.walk(inbox, followlinks=True):
        below[:] = [name for name in below if not name.startswith(".")]
        for name in names:
            path = Path(folder, name)
            if name.startswith((".", "~$")) or name.lower().endswith(_UNFINISHED):
                continue
            try:
                status = path.stat()
            except OSError:  # moved away since it was listed
                continue
            if status.st_size:
                key = storable(path.relative_to(inbox).as_posix())
                version = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
                yield _Seen(key, path, version, status.st_mtime)


def _bridge(site: Site, folder: str) -> tuple[MonitoredBridge | str, str]:
    """The folder's bridge or why there is none, and a text that changes when that does."""
    if not folder:
        return "it is in no bridge's folder; move it to inbox/<the bridge's id>/", ""
    try:
        bridge_id = roster.current_id(site, folder)
        return site.bridge(bridge_id), str(file_version(site.bridge_file(bridge_id)))
    except InputError as error:
        return str(error), str(error)


class _Resumed(FileImport):
    """Reads on from where the last pass ended, and brings `state` up to date."""

    def __init__(
        self, store: Store, bridge: MonitoredBridge, file: _Seen, state: _State, quiet: bool
    ) -> None:
        super().__init__(store, bridge, file.path, options={"growing": not quiet})
        self.name, self.source = file.key.partition("/")[2], file.source
        self.state, self.quiet = state, quiet
        self.size = file.version[0]
        if state.loose_stamp is not None and _tail(self.path, state.loose_size) != state.loose_tail:
            state.loose_stamp = None  # rewritten, not continued
        self.bookmark = state.bookmark
        self.last_rows: Batch | None = None

    def resume(self) -> Imported:
        try:
            result = self.run()
        except StoreUnavailable:
            raise
        except Exception as error:  # one file must not hold up the rest for ever
            log.exception("%s met a fault in Spanwatch", printable(self.source))
            return Imported(self.path, self.tally, error=f"it met a fault in Spanwatch: {error!r}")
        self.state.bookmark = self.bookmark
        if self.quiet and not (tail := _tail(self.path, self.size)).endswith(("\r", "\n")):
            self.state.loose_stamp = int(self.last_rows.stamps[-1]) if self.last_rows else None
            self.state.loose_size, self.state.loose_tail = self.size, tail
        return result

    def add(self, batch: Batch, *, replace: bool = False) -> None:
        if (
            self.state.loose_stamp is not None
            and (cut := batch.stamps == self.state.loose_stamp).sum() == 1
        ):
            super().add(batch.rows(cut), replace=True)
            self.state.loose_stamp = None
        super().add(batch)
        if len(batch.stamps):
            self.last_rows = batch


def _tail(path: Path, size: int) -> str:
    """What the file ended in when it had this size."""
    try:
        with path.open("rb") as file:
            file.seek(max(size - 256, 0))
            return file.read(min(size, 256)).decode("latin-1")
    except OSError:
        return ""


def _record(
    store: Store, file: _Seen, state: _State, result: Imported, bridge_id: str | None
) -> None:
    with store.write() as connection:
        inbox_files.remember(connection, file.key, asdict(state))
        refusals.discard_file(connection, file.source)
        if result.error:
            refusals.set_aside(
                connection,
                Refusal(result.error, b""),
                bridge_id=bridge_id,
                source=file.source,
                kind="file",
            )
