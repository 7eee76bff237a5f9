"""The store, as a monitoring run sees it."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from sqlalchemy import Connection

from connectors import readings
from connectors.store.derived import calibrations, load_tests, results
from flows.monitor import fatigue, rollups
from flows.release import release
from flows.site import Site
from twin.bridge import Bridge, MonitoredBridge
from twin.bridge.sensors import SectionStrainGauge, Sensor
from twin.calibration.review import Review
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.fatigue.transfer import LineFigures
from twin.health.findings import Fault
from twin.health.verdicts import Contact
from twin.line.girder_line import known_cracks
from twin.monitoring.archive import Archive, Derived, Result
from twin.monitoring.assessing import latest_stage
from twin.sensing.conversion import nanoseconds
from twin.sensing.record import Record
from twin.sensing.samples import Samples
from twin.units import DAY, NANOSECONDS


class StoreArchive(Archive):
    """Results are reused from the store, or made and held back until `keep`."""

    def __init__(
        self,
        site: Site,
        bridge: MonitoredBridge,
        as_of: float,
        afresh: bool = False,
        lead: float = 0.0,
    ) -> None:
        """Hold the bridge's lease. Readings count whose stamps are up to `lead` after `as_of`."""
        self._store, self._afresh = site.store, afresh
        self._rolled = rollups.catch_up(site.store, bridge, as_of + lead)
        with site.store.read() as connection:
            self.all_tests = load_tests.evidence(connection, bridge.id)
        self._used: dict[Derived, tuple[str, object]] = {}
        self._made: set[Derived] = set()
        super().__init__(bridge, as_of, as_of + lead, self._rolled.days, self.all_tests)

    def record(self, first_day: int, until: float) -> Record:
        with self._store.read() as connection:
            return rollups.read_record(connection, self.bridge, first_day, until)

    def readings(self, sensor: Sensor, start: float, end: float | None = None) -> Samples:
        if sensor.id in self._rolled.problems:  # which its health reports
            return Samples.empty()
        span = nanoseconds(start), nanoseconds(self.until) + 1 if end is None else nanoseconds(end)
        with self._store.read() as connection:
            return readings.converted(connection, self.bridge, sensor, *span)

    def previous(self) -> Assessment | None:
        with self._store.read() as connection:
            kept = results.latest(connection, self.bridge.id, "assessment")
        return kept.result if kept and kept.result.as_of <= self.as_of else None

    def contacts(self, recent: Record) -> dict[str, Contact]:
        with self._store.read() as connection:
            return {s.id: self._contact(connection, recent, s) for s in self.bridge.sensors}

    def traffic_checks(self, bridge: Bridge, review: Review) -> list[CheckResult]:
        """The girder lines are analysed for the start of each day and after each stage."""
        as_of, ensemble = self.as_of, review.calibration.ensemble
        cracks = [crack for test in self.tests for crack in test.cracks]
        found = known_cracks(bridge, as_of, cracks)
        instant = latest_stage(as_of // DAY * DAY, list(review.stages), as_of)
        lines: LineFigures = self.result("lines", (instant, found), dict)
        known = sum(map(len, lines.values()))
        with self._store.read() as connection:
            checks = fatigue.fatigue_checks(
                connection, bridge, as_of, ensemble, cracks, (instant, lines)
            )
        if sum(map(len, lines.values())) > known:
            self._made.add("lines")
        return checks

    def _last(self, kind: Derived) -> Any:
        with self._store.read() as connection:
            kept = None if self._afresh else results.latest(connection, self.bridge.id, kind)
        return kept.result if kept else None

    def _kept_or_made(self, kind: Derived, key: str, make: Callable[[], Result]) -> Result:
        key = f"{release()} {key}"
        with self._store.read() as connection:
            kept = None if self._afresh else results.latest(connection, self.bridge.id, kind, key)
        result: Result = kept.result if kept else make()
        self._used[kind] = (key, result)
        if not kept:
            self._made.add(kind)
        return result

    def keep(self, connection: Connection, bridge_file: bytes) -> set[Derived]:
        """Store what was made, and say what that was."""
        now, end, review = time.time(), self.end_day * DAY, self.screening
        for kind in sorted(self._made):
            key, result = self._used[kind]
            results.keep(connection, self.bridge.id, kind, key, end, results.Kept(result, now))
        if "review" in self._made and isinstance(review, Review):
            found, until = review.calibration, max([end, *(each.at for each in self.measurements)])
            if found.informed or found.measurements:
                calibrations.add(connection, self.bridge.id, found, bridge_file, until, now)
        return set(self._made)

    def _contact(self, connection: Connection, recent: Record, sensor: Sensor) -> Contact:
        bridge, logger = self.bridge, self.bridge.logger_of(sensor)
        try:
            if problem := self._rolled.problems.get(sensor.id):
                raise readings.AmbiguousSource(problem)
            entries = recent.entries.get(sensor.id)
            last = np.nan if entries is None else float(np.fmax.reduce(entries["last_received"]))
            if np.isnan(last):
                stamp = readings.last_time(connection, bridge, sensor, nanoseconds(self.until) + 1)
                if stamp is None:
                    return Contact(logger, None)
                last = stamp / NANOSECONDS
            return Contact(logger, last, self._fault_beyond_rollups(connection, sensor, last))
        except readings.AmbiguousSource as error:
            return Contact(logger, None, Fault(sensor.id, "unknown", self.until, str(error)))

    def _fault_beyond_rollups(
        self, connection: Connection, sensor: Sensor, last: float
    ) -> Fault | None:
        """A fault in a fast gauge's waveform, or in one wire of a load cell."""
        bridge = self.bridge
        counted = isinstance(sensor, SectionStrainGauge) and sensor.watched_by is None
        if counted and isinstance(bridge, Bridge):
            health, reason, since = fatigue.gauge_health(connection, bridge, sensor.id, self.as_of)
            return None if health == "ok" else Fault(sensor.id, health, since or last, reason)
        if len(sensor.channels) > 1:
            converter = readings.StoredReadings(connection, bridge).converter
            start = last - bridge.monitoring.stale_after
            if failed := converter.failed_wires(sensor, nanoseconds(start), nanoseconds(last) + 1):
                reason = f"{', '.join(failed)} gives no reading"
                return Fault(sensor.id, "wire-failed", start, reason)
        return None
