"""A backtest of a stored record. It only reads the store: all that it derives stays in memory."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from connectors import readings
from connectors.notifications.message import alert_document
from connectors.store import Store
from connectors.store.derived import load_tests, results
from connectors.store.urls import sqlite_file
from flows.monitor import rollups
from flows.monitor.archive import StoreArchive
from flows.site import Site
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.checks.assessment import Assessment
from twin.errors import InputError
from twin.monitoring.archive import Archive, Derived, Result
from twin.monitoring.backtest import AlertHistory, Backtest, backtest, run_times
from twin.monitoring.replay import Memory, Replay, ReplayArchive
from twin.sensing.conversion import EARLIEST, LATEST, Converter
from twin.sensing.record import Record, slow_sensors
from twin.sensing.rollup import ENTRY, entries_between
from twin.times import iso, local
from twin.units import NANOSECONDS

_MOST_RUNS = 100_000


class Backtested(NamedTuple):
    bridge: MonitoredBridge
    every: float
    found: Backtest

    def as_json(self) -> dict[str, object]:
        """Return what `backtest --json` prints."""
        times = self.found.times
        return {
            "bridge": self.bridge.id,
            "from": iso(times[0]),
            "until": iso(times[-1]),
            "every_s": self.every,
            "runs": len(times),
            "alerts": [_history_document(history) for history in self.found.alerts],
            "checks": [
                {"check": check, "location": location, "runs_judged": runs}
                for (check, location), runs in self.found.judged.items()
            ],
        }


def backtest_bridge(
    site: Site,
    bridge: MonitoredBridge,
    start: float | None,
    until: float | None,
    every: float,
    on_run: Callable[[int, int], None] | None = None,
) -> Backtested:
    """Replay a bridge's readings, by default all. `on_run` hears the runs done, and their total."""
    file = sqlite_file(site.database_url)
    if file and not file.exists():
        raise InputError(f"{site.folder} has no store yet; `spanwatch import` stores readings")
    with site.store.read() as connection:
        first, last = _extent(connection, bridge)
        start = min(first + every, last if until is None else until) if start is None else start
        until = min(last, time.time()) if until is None else until
        if until < max(start, first):
            held = f"{local(first, bridge.zone)} to {local(last, bridge.zone)}"
            raise InputError(f"there is nothing to replay in that time; the readings are of {held}")
        if (until - start) / every > _MOST_RUNS:
            raise InputError(f"that is over {_MOST_RUNS:,} runs; choose a longer time between them")
        if bridge.as_at(start) is not bridge.as_at(until):
            raise InputError("the deck was replaced in that time; backtest one deck's at a time")
        replay = _StoredReplay(site.store, connection, bridge.as_at(start))
    times = run_times(start, until, every)
    done = iter(range(1, len(times) + 1))
    found = backtest(replay, times, (lambda *_: on_run(next(done), len(times))) if on_run else None)
    return Backtested(bridge, every, found)


def unchanging_archive(site: Site, bridge: MonitoredBridge, as_of: float | None) -> Archive:
    """Return the archive of one run, which reuses stored results and stores nothing.

    `as_of` is by default the time of the latest monitoring run, or now.
    """
    file = sqlite_file(site.database_url)
    if file and not file.exists():
        as_of = time.time() if as_of is None else as_of
        return Replay(bridge.as_at(as_of), Memory({})).at(as_of)
    with site.store.read() as connection:
        if as_of is None:
            kept = results.latest(connection, bridge.id, "assessment")
            as_of = kept.result.as_of if kept else time.time()
        return _ReusingArchive(
            site.store,
            ReplayArchive(_StoredReplay(site.store, connection, bridge.as_at(as_of)), as_of),
        )


def _extent(connection: Connection, bridge: MonitoredBridge) -> tuple[float, float]:
    spans = [span for s in bridge.sensors if (span := readings.extent(connection, bridge, s))]
    if not spans:
        raise InputError(f"no sensor of {bridge.id} has readings; `spanwatch import` stores them")
    # The last is rounded up to a microsecond, so that the last run sees it.
    return min(s for s, _ in spans) / NANOSECONDS, -(-max(e for _, e in spans) // 1000) / 1e6


class _StoredReplay(Replay):
    """It rolls the readings up afresh, since the stored rollups may be behind or absent."""

    def __init__(self, store: Store, connection: Connection, bridge: MonitoredBridge) -> None:
        self.store = store
        source = readings.StoredReadings(connection, bridge, whole_bridge=True)
        entries = {sensor.id: _rolled_up(source, sensor) for sensor in slow_sensors(bridge)}
        super().__init__(bridge, source, load_tests.evidence(connection, bridge.id), entries)

    def at(self, as_of: float) -> Archive:
        """Each run reads in transactions of its own, so that a long backtest holds nothing up."""
        with self.store.read() as connection:
            source = readings.StoredReadings(connection, self.bridge, whole_bridge=True)
            self.converter = Converter(self.bridge, source)
            return _ReadOnlyArchive(self.store, ReplayArchive(self, as_of))


def _rolled_up(source: readings.StoredReadings, sensor: Sensor) -> np.ndarray:
    spans = rollups.whole_days(source.connection, source.bridge, sensor, [(EARLIEST, LATEST)])
    parts = [entries_between(source.converter, sensor, *span) for span in spans]
    return np.concatenate([np.empty(0, ENTRY), *parts])


class _ReadOnlyArchive(StoreArchive):
    """Readings and counted cycles come from the store, and rollups and results from memory."""

    def __init__(self, store: Store, memory: ReplayArchive) -> None:
        self._store, self._memory, self._made = store, memory, set()
        self._afresh, self._used = False, {}
        self._rolled = rollups.Rolled(memory.days, {})
        Archive.__init__(self, memory.bridge, memory.as_of, memory.until, memory.days, memory.tests)

    def record(self, first_day: int, until: float) -> Record:
        return self._memory.record(first_day, until)

    def previous(self) -> Assessment | None:
        return self._memory.previous()

    def _last(self, kind: Derived) -> Any:
        return self._memory._last(kind)

    def _kept_or_made(self, kind: Derived, key: str, make: Callable[[], Result]) -> Result:
        return self._memory._kept_or_made(kind, key, make)


class _ReusingArchive(_ReadOnlyArchive):
    """Results come from the store where it has them, as they would for a run."""

    def _last(self, kind: Derived) -> Any:
        return StoreArchive._last(self, kind)

    def _kept_or_made(self, kind: Derived, key: str, make: Callable[[], Result]) -> Result:
        return StoreArchive._kept_or_made(self, kind, key, make)


def _history_document(history: AlertHistory) -> dict[str, object]:
    return alert_document(history.alert) | {
        "worst_severity": "critical" if history.was_critical else "warning",
        "first_evidence": history.opened.evidence,
        "active_s": history.active_for,
        "events": [{"at": iso(e.time), "action": e.action, "note": e.note} for e in history.events],
    }
