"""Tells people when the store cannot be used. An alert cannot, since alerts live in the store."""

import sqlite3
import time
from collections.abc import Callable
from contextlib import closing

from connectors.notifications.delivery import send
from connectors.notifications.message import Message
from connectors.store import Store, StoreDamaged, StoreLost, StoreUnavailable, backup, schema
from connectors.store.integrity import check_store
from flows.monitor.liveness import PATIENCE_S
from flows.site import Site
from twin.errors import SpanwatchError
from twin.times import iso
from twin.units import HOUR

REMIND_S, RETRY_S = 6 * HOUR, 30.0
_TOLD = "store-trouble"  # in the state folder: a file for each route, as old as its last message


class StoreWatch:
    """`held` is a connection that was opened while the store's file was still there."""

    def __init__(
        self,
        site: Site,
        say: Callable[[str], None],
        held: sqlite3.Connection | None = None,
        patience_s: float = PATIENCE_S,
    ) -> None:
        self._site, self._say, self._held, self._patience_s = site, say, held, patience_s
        self._last_usable = time.monotonic()
        self._next_try: dict[str, float] = {}
        self._trouble: str | None = None
        self._damage: str | None = None

    def look(self) -> None:
        """Try the store once, and tell the routes of trouble or of its end."""
        try:
            self._look_into_damage(self._site.store)
            with self._site.store.write() as connection:
                if schema.version(connection) is None:
                    raise self._site.store.lost("has lost its tables")
        except StoreUnavailable as error:
            waited = time.monotonic() - self._last_usable
            if isinstance(error, StoreLost | StoreDamaged) or waited >= self._patience_s:
                self.report(error)
            return
        self._last_usable, self._trouble = time.monotonic(), None
        for name in self._site.settings.routes:
            if (told := self._site.state_folder / _TOLD / name).exists():
                title = f"Resolved: the store of site {self._site.folder.name} is in use again"
                if self._send(name, "resolved", title, "Readings are being stored again."):
                    told.unlink()

    def report(self, error: StoreUnavailable) -> None:
        """Tell each route that takes service alerts, unless it has been told lately."""
        site = self._site
        if self._trouble is None:
            rescued = (
                self._rescue(site.store) if isinstance(error, StoreLost) and self._held else ""
            )
            self._trouble = (
                f"Monitoring cannot be relied on: {error}. {rescued}"
                "New readings wait in InfluxDB, in the inbox and at a running broker such as "
                "Mosquitto. The embedded broker, which `up` uses for want of one, loses them."
            )
            self._say(self._trouble)
        title = f"Critical: the store of site {site.folder.name} cannot be used"
        for name, route in site.settings.routes.items():
            told = site.state_folder / _TOLD / name
            lately = told.exists() and abs(time.time() - told.stat().st_mtime) < REMIND_S
            if (
                "service" in route.kinds
                and not lately
                and self._send(name, "alert", title, self._trouble)
            ):
                try:
                    told.parent.mkdir(parents=True, exist_ok=True)
                    told.touch()
                except OSError:  # as on a full disk
                    self._next_try[name] = time.monotonic() + REMIND_S

    def _look_into_damage(self, store: Store) -> None:
        """Reading the whole store is slow, so it is done once, when any process has met damage."""
        if self._damage:
            raise StoreDamaged(self._damage)
        if store.damage_note and store.damage_note.exists():
            try:
                with closing(Store(store.url, create=False)) as uncached:
                    check_store(uncached)
            except StoreDamaged as error:
                self._damage = str(error)
                raise
            store.damage_note.unlink(missing_ok=True)

    def _send(self, name: str, event: str, title: str, body: str) -> bool:
        if time.monotonic() < self._next_try.get(name, 0.0):
            return False
        settings = self._site.settings
        message = Message(event, None, "critical", iso(round(time.time())), title, body)
        try:
            send(message, name, settings.routes[name], settings.mqtt)
        except SpanwatchError:
            self._next_try[name] = time.monotonic() + RETRY_S
            return False
        return True

    def _rescue(self, store: Store) -> str:
        """A deleted file lives on while it is open, with every reading that was acknowledged."""
        if not self._held or not store.file:
            return ""
        copy = backup.dated_name(store.file, "rescued")
        try:
            self._held.execute("SELECT 1 FROM readings LIMIT 0")
            backup.copy_open_store(self._held, copy)
        except (sqlite3.Error, OSError):
            return ""
        return f"All that it held has been saved as {copy}, which is the file to restore. "
