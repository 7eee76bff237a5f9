"""Reads from a site what its pages show."""

import math
import threading
import time
import tomllib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, select

from connectors.store import alerts, notes
from connectors.store.derived import calibrations, load_tests, results
from dashboards.pages.fleet import Line, line_of
from dashboards.pages.view import BridgeView, NamedStanding
from dashboards.ratings import low_rating
from flows.alerts.alerting import readable_bridge
from flows.alerts.status import listed_bridges, read_standing, require_listed
from flows.load_tests.report_files import digest, report_file
from flows.reports.page_readings import charted_days, excluded_days
from flows.reports.page_traffic import read_traffic
from flows.site import Site
from twin.alerts.standing import Standing
from twin.bridge import Bridge, MonitoredBridge
from twin.calibration.outlook import Outlook
from twin.calibration.review import Review
from twin.checks.assessment import Assessment
from twin.checks.service_warnings import model_warnings
from twin.errors import InputError
from twin.times import parse_zone


def bridge_view(site: Site, bridge_id: str, link_to: Callable[[str, Path], str]) -> BridgeView:
    """`link_to` gives the address of a load test's report, from the test's id and that file."""
    file = next(iter(site.files().get(bridge_id, [])), None)
    with site.store.read() as connection:
        require_listed(site, connection, bridge_id)
        found = read_standing(site, connection, bridge_id)
        bridge = readable_bridge(site, bridge_id)
        bridge = bridge and bridge.as_at(
            found.assessment.as_of if found.assessment else time.time()
        )
        tests = load_tests.summaries(connection, bridge_id, with_withdrawn=True)
        standing = _named(found, _title_and_zone(bridge_id, bridge), tests)
        reports = {test.test: report_file(site, test) for test in tests}
        view = BridgeView(
            standing=standing,
            now=time.time(),
            file_name=file.path.name if file else "",
            file_digest=digest(file.path) if file else "",
            file_saved=file.edited if file else 0.0,
            bridge=bridge,
            alerts=alerts.read_alerts(connection, bridge_id, resolved=True),
            notes=notes.read(connection, bridge_id),
            tests=tests,
            test_links={test: link_to(test, file) for test, file in reports.items() if file},
            warnings=_warnings(bridge) if isinstance(bridge, Bridge) else (),
        )
        if bridge is None or standing.assessment is None:
            return view
        view = replace(
            view,
            rollups=charted_days(connection, bridge, standing.assessment),
            excluded=excluded_days(connection, bridge, standing.assessment),
        )
        if structure := view.structure:
            return _with_twin(connection, view, structure, standing.assessment)
        return view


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
            tests = defaultdict(list)
            for test in load_tests.summaries(connection):
                tests[test.bridge].append(test)
            return [
                self._line(
                    connection, id_, tests[id_], (files.get(id_), runs.get(id_), active[id_])
                )
                for id_ in listed_bridges(self._site, connection)
            ]

    def _line(
        self,
        connection: Connection,
        bridge_id: str,
        tests: list[load_tests.Summary],
        others: object,
    ) -> Line:
        inputs = (tests, others)
        site, now, known = self._site, time.time(), self._lines.get(bridge_id)
        if known and known.inputs == inputs and known.made <= now < known.expires:
            return known.line
        found = read_standing(site, connection, bridge_id, now)
        brief = _title_and_zone_in_brief(site, found)
        heading = brief or _title_and_zone(bridge_id, readable_bridge(site, bridge_id))
        named = _named(found, heading, tests)
        # A run that is dated ahead comes right as time passes.
        expires = now if found.lapse == "clock" else found.expires or math.inf
        self._lines[bridge_id] = known = _Remembered(inputs, now, expires, line_of(named))
        return known.line


class _Remembered(NamedTuple):
    inputs: object
    made: float
    expires: float
    line: Line


def _named(
    found: Standing, heading: tuple[str, tzinfo], tests: list[load_tests.Summary]
) -> NamedStanding:
    title, zone = heading
    return NamedStanding(**vars(found), title=title, zone=zone, low_rating=low_rating(tests, zone))


def _title_and_zone(bridge_id: str, bridge: MonitoredBridge | None) -> tuple[str, tzinfo]:
    return (bridge.title, bridge.zone) if bridge else (bridge_id, UTC)


def _title_and_zone_in_brief(site: Site, found: Standing) -> tuple[str, tzinfo] | None:
    """Only the top of a sound file is read: a large fleet would wait for the rest."""
    if found.problem:
        return None
    try:
        text = site.bridge_file(found.id).read_text(encoding="utf-8")
        top = tomllib.loads(text.partition("\n[")[0])
        zone = parse_zone(top.get("timezone", "UTC"))
    except (OSError, ValueError, InputError):
        return None
    return top.get("name") or found.id, zone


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
