"""The database of the service's own Prefect server holds only history, so it is rebuilt at need."""

import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from connectors.store.backup import SQLITE_PARTS
from flows.service.children import Child

THOROUGH_EVERY_S = 600.0  # reading every page is also done whenever the server does not answer
_FAILED_STARTS = 2  # after which the database is blamed, though it looks sound


class PrefectDatabase:
    def __init__(
        self, state_folder: Path, answers: Callable[[], bool], say: Callable[[str], None]
    ) -> None:
        self.file = state_folder / "prefect" / "prefect.db"
        self._answers, self._say = answers, say
        self._inode: int | None = None  # of the file that the running server opened
        self._fault: str | None = None
        self._read_through = time.monotonic()

    def before_start(self, server: Child | None = None) -> None:
        """Discard the database if it is at fault. Call it while the server is not running."""
        fault = self._fault or self._damage()
        if server and not server.ready.is_set() and server.deaths == _FAILED_STARTS:
            fault = fault or "may be why the server does not start"
        if fault:
            for suffix in SQLITE_PARTS:
                Path(f"{self.file}{suffix}").unlink(missing_ok=True)
            self._say(
                f"Prefect's database {self.file} {fault}, so it is being rebuilt. Only the "
                "history of flow runs is lost; readings, results and alerts are in the store"
            )
        self._inode = self._fault = None

    def watch(self, server: Child) -> None:
        """End a server whose database has gone or is damaged; the supervisor starts it again."""
        if not server.ready.is_set() or (process := server.process) is None:
            return
        answers = self._answers()
        inode = self.file.stat().st_ino if self.file.exists() else None
        fault = None
        if self._inode not in (None, inode) or (answers and inode is None):
            fault = "was deleted"
        elif not answers or time.monotonic() - self._read_through > THOROUGH_EVERY_S:
            fault, self._read_through = self._damage(), time.monotonic()
        if server.process is process:  # else it has been restarted meanwhile
            self._inode, self._fault = inode, self._fault or fault
            if self._fault:
                server.ask_to_end()

    def _damage(self) -> str | None:
        if not self.file.exists():
            return None
        if not self.file.stat().st_size:
            return "was emptied" if self._inode else None
        try:
            with closing(sqlite3.connect(f"{self.file.as_uri()}?mode=ro", uri=True)) as database:
                sound = database.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok"
        except sqlite3.OperationalError:  # busy, which says nothing of its pages
            return None
        except sqlite3.DatabaseError:
            sound = False
        return None if sound else "is damaged"
