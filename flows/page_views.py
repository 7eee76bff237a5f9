"""Reads from a site what its pages show."""

import math
import threading
import time
import tomllib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, select

from connectors.store import alerts, calibrations, load_tests, results, rollups
from dashboards.pages.fleet import Line, line_of
from dashboards.pages.sensors import SPARK_DAYS
from dashboards.pages.view import BridgeView, NamedStanding
from flows.alerting import readable_bridge
from flows.load_test_reports import digest
from flows.page_traffic import read_traffic
from flows.site import Site
from flows.status import listed_bridges, read_standing, require_listed
from twin.alerts.standing import Standing
from twin.bridge import Bridge, MonitoredBridge
from twin.bridge.sensors import SectionWire, TendonCell
from twin.calibration.outlook import Outlook
from twin.calibration.review import Review
from twin.checks.assessment import Assessment
from twin.checks.service_warnings import model_warnings
from twin.errors import InputError
from twin.sensing.record import slow_sensors
from twin.times import parse_zone
from twin.units import DAY

_CHART_DAYS = 400  # which bounds the work as a record grows; load cells alone are read in full


def bridge_view(site: Site, bridge_id: str, link_to: Callable[[str, Path], str]) -> BridgeView:
    """`link_to` gives the address of a load test's report, from the test's id and that file."""
    file = next(iter(site.files().get(bridge_id, [])), None)
    with site.store.read() as connection:
        require_listed(site, connection, bridge_id)
        found = read_standing(site, connection, bridge_id)
        bridge = readable_bridge(site, bridge_id)
        standing = _named(found, bridge)
        tests = load_tests.summaries(connection, bridge_id, with_withdrawn=True)
        reports = {test.test: report_file(site, test) for test in tests}
        view = BridgeView(
            standing=standing,
            now=time.time(),
            file_name=file.path.name if file else "",
            file_digest=digest(file.path) if file else "",
            file_saved=file.edited if file else 0.0,
            bridge=bridge,
            alerts=alerts.read_alerts(connection, bridge_id, resolved=True),
            tests=tests,
            test_links={test: link_to(test, file) for test, file in reports.items() if file},
            warnings=_warnings(bridge) if isinstance(bridge, Bridge) else (),
        )
        if bridge is None or standing.assessment is None:
            return view
        view = replace(view, rollups=_rollups(connection, bridge, standing.assessment))
        if structure := view.structure:
            return _with_twin(connection, view, structure, standing.assessment)
        return view


def report_file(site: Site, test: load_tests.Summary) -> Path | None:
    path = site.folder / (test.report or "")
    inside = path.resolve().is_relative_to(site.reports_folder.resolve())
    return path if inside and path.is_file() else None


class Fleet:
    """The fleet page's lines. One is made again only when what its standing rests on changes."""

    def __init__(self, site: Site) -> None:
        self._site, self._lock = site, threading.Lock()
        self._lines: dict[str, _Remembered] = {}

    def lines(self) -> list[Line]:
        with self._lock, self._site.store.read() as connection:
            runs, files, active = _run_times(connection), self._site.files(), defaultdict(list)
            for alert in alerts.read_alerts(connection):
                active[alert.bridge].append(alert)
            return [
                self._line(connection, id_, (files.get(id_), runs.get(id_), active[id_]))
                for id_ in listed_bridges(self._site, connection)
            ]

    def _line(self, connection: Connection, bridge_id: str, inputs: object) -> Line:
        site, now, known = self._site, time.time(), self._lines.get(bridge_id)
        if known and known.inputs == inputs and known.made <= now < known.expires:
            return known.line
        found = read_standing(site, connection, bridge_id, now)
        named = _named_in_brief(site, found) or _named(found, readable_bridge(site, bridge_id))
        # A run that is dated ahead comes right as time passes.
        expires = now if found.lapse == "clock" else found.expires or math.inf
        self._lines[bridge_id] = known = _Remembered(inputs, now, expires, line_of(named))
        return known.line


class _Remembered(NamedTuple):
    inputs: object
    made: float
    expires: float
    line: Line


def _named(found: Standing, bridge: MonitoredBridge | None) -> NamedStanding:
    title, zone = (bridge.title, bridge.zone) if bridge else (found.id, UTC)
    return NamedStanding(**vars(found), title=title, zone=zone)


def _named_in_brief(site: Site, found: Standing) -> NamedStanding | None:
    """Only the top of a sound file is read: a large fleet would wait for the rest."""
    if found.problem:
        return None
    try:
        text = site.bridge_file(found.id).read_text(encoding="utf-8")
        top = tomllib.loads(text.partition("\n[")[0])
        zone = parse_zone(top.get("timezone", "UTC"))
    except (OSError, ValueError, InputError):
        return None
    return NamedStanding(**vars(found), title=top.get("name") or found.id, zone=zone)


def _run_times(connection: Connection) -> dict[str, float]:
    """Runs that stood in for another time count too."""
    kept = results.results.c
    query = select(kept.bridge, kept.made).where(kept.kind == "assessment")
    return {row.bridge: row.made for row in connection.execute(query)}


def _warnings(bridge: Bridge) -> list[str]:
    try:
        return model_warnings(bridge)
    except InputError as error:
        return [str(error)]


def _with_twin(
    connection: Connection, view: BridgeView, bridge: Bridge, assessment: Assessment
) -> BridgeView:
    kept = results.latest(connection, bridge.id, "outlook")
    outlook: Outlook | None = kept.result if kept else None
    kept = results.latest(connection, bridge.id, "review")
    review = kept.result if kept and isinstance(kept.result, Review) else None
    ensemble = review.calibration.ensemble if review else None
    made = calibrations.listed(connection, bridge.id) if review else []
    numbers = [number for number, until, _ in made if review and until == review.end]
    return replace(
        view,
        outlook=outlook,
        review=review,
        calibration_id=numbers[-1] if numbers else None,
        traffic=list(read_traffic(connection, bridge, assessment, ensemble)),
    )


def _rollups(
    connection: Connection, bridge: MonitoredBridge, assessment: Assessment
) -> dict[str, np.ndarray]:
    """If readings have stopped, the last that came."""
    last = max((s.last_reading or 0.0 for s in assessment.sensors), default=0.0)
    end_day = int((last or assessment.as_of) // DAY) + 1
    wanted: dict[int, list[str]] = defaultdict(list)
    for sensor in slow_sensors(bridge):
        first_day = end_day - (SPARK_DAYS + 1 if isinstance(sensor, SectionWire) else _CHART_DAYS)
        if isinstance(sensor, TendonCell) and bridge.built is not None:
            first_day = int(bridge.built // DAY)
        wanted[first_day].append(sensor.id)
    read = (rollups.read(connection, bridge.id, ids, day, end_day) for day, ids in wanted.items())
    return {sensor_id: entries for some in read for sensor_id, entries in some.items()}
