"""What the streams have in common: finding a bridge, outwaiting the store, telling the service."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from sqlalchemy import Connection

from connectors.batch import Batch
from connectors.store import StoreUnavailable
from connectors.store.raw.tally import Tally
from connectors.store.text import printable
from flows.record import roster
from flows.site import Site, file_version
from twin.bridge import MonitoredBridge
from twin.errors import InputError

log = logging.getLogger(__name__)

STORE_RETRY_S = 1.0
REPEAT_WARNING_S = 300
MOST_WARNINGS = 50  # different ones in that time

OnStored = Callable[[str, list[Batch]], None]
Result = TypeVar("Result")


class Stopped(Exception):
    """The stop came while the store was unavailable; nothing was written."""


class Intake:
    """One for each thread."""

    def __init__(
        self, site: Site, stop: threading.Event | None = None, on_stored: OnStored | None = None
    ) -> None:
        self.site = site
        self.stop = stop or threading.Event()
        self._on_stored = on_stored
        self._bridges: dict[str, tuple[Path, object, MonitoredBridge]] = {}
        self._warned: set[str] = set()
        self._warned_since = time.monotonic()

    def bridge(self, bridge_id: str) -> MonitoredBridge:
        """Return the bridge that takes the readings sent to an id, which a renaming passes on.

        Raw readings need next to nothing from a bridge file, so a broken or missing one stops none.
        """
        known = self._bridges.get(bridge_id)
        if known and _version(known[0]) == known[1]:
            return known[2]
        if bridge_id not in self.site.files():
            if (current := roster.current_id(self.site, bridge_id)) != bridge_id:
                return self.bridge(current)
            if bridge_id in self.site.listed_ids():
                self.warn(f"{roster.missing_file(self.site, bridge_id)}. Its readings are stored")
                return known[2] if known else _bare(bridge_id)
        path = self.site.bridge_file(bridge_id)
        version = _version(path)
        try:
            bridge = self.site.bridge(bridge_id)
        except InputError as error:
            self.warn(f"{error}; its readings are stored all the same")
            bridge = known[2] if known else _bare(bridge_id)
        self._bridges[bridge_id] = path, version, bridge
        return bridge

    def commit(self, write: Callable[[Connection], Result]) -> Result:
        """Run `write` in a transaction, again and again while the store is locked or full."""
        while True:
            try:
                with self.site.store.write() as connection:
                    return write(connection)
            except StoreUnavailable as error:
                self.warn(f"{error}; readings wait at their source until it can")
                if self.stop.wait(STORE_RETRY_S):
                    raise Stopped from None

    def announce(self, bridge_id: str, source: str, batches: Sequence[Batch], tally: Tally) -> None:
        """Call it after the commit."""
        notes = list(tally.warnings)
        if tally.conflicting:
            notes.append("readings differ from those held for the same times, which are kept")
        if tally.unmapped:
            notes.append(f"stored, but no sensor reads: {', '.join(sorted(tally.unmapped)[:10])}")
        for note in notes:
            self.warn(f"{bridge_id}: {source}: {note}")
        if self._on_stored and tally.stored:
            try:
                self._on_stored(bridge_id, list(batches))
            except Exception:  # the readings are safe, and more are waiting
                log.exception("%s: new readings could not be looked at", bridge_id)

    def warn(self, message: str) -> None:
        """A fault that comes with every message must not fill the log."""
        if time.monotonic() - self._warned_since > REPEAT_WARNING_S:
            self._warned, self._warned_since = set(), time.monotonic()
        if message not in self._warned and len(self._warned) < MOST_WARNINGS:
            self._warned.add(message)
            log.warning("%s", printable(message[:1000]))


def _bare(bridge_id: str) -> MonitoredBridge:
    return MonitoredBridge.model_construct(
        format=1, id=bridge_id, timezone="UTC", sensors=(), loggers=()
    )


def _version(path: Path) -> object:
    try:
        return file_version(path)
    except OSError:
        return None
