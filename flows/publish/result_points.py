"""Results as InfluxDB points. docs/influxdb.md lists them."""

import math
import time
from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from connectors.influx.lines import Point
from connectors.store import alerts as alert_record
from connectors.store import watermarks
from connectors.store.derived import load_tests, results
from dashboards.grafana import names
from dashboards.grafana.curves import FIRST_MONDAY, WEEK, curve_points
from dashboards.grafana.rows import CurrentTables, health_rank
from flows.alerts.status import latest_run
from flows.publish.current_rows import (
    Statement,
    digest,
    remember,
    signature,
    statements,
    table_points,
)
from twin.alerts.alert import Alert
from twin.alerts.standing import active_at, standing, with_alerts
from twin.analysis.section_state import FIGURES
from twin.bridge import Bridge, MonitoredBridge
from twin.calibration.outlook import Outlook
from twin.calibration.review import Review
from twin.checks.assessment import Assessment
from twin.checks.result import RANK, CheckResult
from twin.sensing.conversion import nanoseconds
from twin.units import DAY, MPA

_TEST_FIGURES = {
    "stiffness_ratio": ("stiffness_ratio", 1.0),
    "decompression_load_kn": ("decompression_load", 1e3),
    "effective_prestress_mpa": ("effective_prestress", MPA),
} | {
    name: (name, 1.0)
    for name in ("inventory_before", "operating_before", "inventory_after", "operating_after")
}


def run_points(
    connection: Connection,
    bridge: MonitoredBridge,
    assessment: Assessment,
    alerts: Sequence[Alert],
    outlook: Outlook | None,
) -> Iterator[Point]:
    """Yield a run's points, in its transaction. `outlook` is given if the run made a new one."""
    mark = f"influx/design/{bridge.id}"
    slow = digest((assessment.design_checks, assessment.as_of // DAY, bridge.display_units))
    whole = outlook is not None or watermarks.get(connection, mark) != slow
    if whole:
        watermarks.put(connection, {mark: slow})
        yield from _design_points(assessment)
    yield from _assessment_points(assessment, alerts)
    yield from standing_points(connection, bridge.id, bridge, alerts, whole=whole)
    if outlook is not None:
        yield from _calibration_points(connection, bridge, record=True)


def stored_points(connection: Connection, bridge: MonitoredBridge) -> Iterator[Point]:
    """Yield the points of all the results that the store holds. It writes nothing."""
    every_alert = alert_record.read_alerts(connection, bridge.id, resolved=True)
    for assessment in results.history(connection, bridge.id):
        yield from _design_points(assessment)
        yield from _assessment_points(assessment, every_alert)
    alerts = [alert for alert in every_alert if alert.active]
    yield from standing_points(connection, bridge.id, bridge, alerts, record=False)
    yield from _calibration_points(connection, bridge, record=False)


def standing_points(
    connection: Connection,
    bridge_id: str,
    bridge: MonitoredBridge | None,
    alerts: Sequence[Alert],
    record: bool = True,
    whole: bool = True,
    problem: str | None = None,
) -> Iterator[Point]:
    """How things stand now. To `record` the statement, hold the lock on the bridge's alerts.

    Unless it is `whole`, the tables that change only with a calibration or a week are left out.
    `problem` says why the bridge's file cannot be used.
    """
    run = latest_run(connection, bridge_id)
    review = results.latest(connection, bridge_id, "review") if whole else None
    every_test = load_tests.summaries(connection, bridge_id, with_withdrawn=True)
    tests = [test for test in every_test if not test.withdrawn]
    calibrated = review.result if review else None
    estimates = calibrated.calibration.estimates if isinstance(calibrated, Review) else []
    last, now = statements(connection, bridge_id).get(bridge_id, Statement()), time.time()
    fresh, stale = (standing(bridge_id, run, alerts, problem, at) for at in (now, math.inf))
    tables = CurrentTables(fresh, bridge, alerts, tests, estimates).tables(whole, stale)
    if record or now - last.at > DAY:
        statement = last.followed_by(tables, signature(alerts, tests, problem), now)
    else:
        statement = Statement(last.revision, 0, last.followed_by(tables, 0, now).lengths)
    if record:
        remember(connection, bridge_id, statement)
    lifetime = (run.finished, run.assessment.valid_for) if run else ()
    yield from table_points(tables, statement, now, *lifetime)
    for test in every_test:
        for figure, (name, size) in _TEST_FIGURES.items():
            value = None if test.withdrawn else getattr(test, name)
            fields = {"shown": 0} if value is None else {"shown": 1, "value": value / size}
            tags = {"test": test.test, "figure": figure}
            yield Point(names.LOAD_TESTS, tags, fields, nanoseconds(test.start))


def _calibration_points(
    connection: Connection, bridge: MonitoredBridge, record: bool
) -> Iterator[Point]:
    review, outlook = (results.latest(connection, bridge.id, k) for k in ("review", "outlook"))
    if isinstance(bridge, Bridge) and review and outlook and isinstance(review.result, Review):
        weeks = _curve_weeks(connection, bridge.id, review.result)
        if record:
            watermarks.put(connection, weeks)
        tests = load_tests.summaries(connection, bridge.id)
        yield from curve_points(bridge, review.result, outlook.result, tests, weeks, outlook.made)


def _curve_weeks(connection: Connection, bridge_id: str, review: Review) -> dict[str, int]:
    """The first and last, as marks to store. They cover all that was ever published."""
    prefix = f"influx/curves/{bridge_id}/"
    weeks = list(watermarks.starting_with(connection, prefix).values())
    if review.end:  # which is 0 without any reading
        start = min([review.end, *(gauge.times[0] for gauge in review.calibration.gauges)])
        # Two weeks on, to reach past the next review.
        weeks += [int((at - FIRST_MONDAY) // WEEK) for at in (start, review.end + 2 * WEEK)]
    return {f"{prefix}first": min(weeks), f"{prefix}last": max(weeks)} if weeks else {}


def _assessment_points(assessment: Assessment, alerts: Sequence[Alert]) -> Iterator[Point]:
    assessment = with_alerts(assessment, active_at(alerts, assessment.as_of))
    time_ns, status = nanoseconds(assessment.as_of), assessment.status
    yield Point(names.STATUS, {}, {"status": status, "rank": RANK[status]}, time_ns)
    yield from _check_points(names.CHECKS, assessment.checks, time_ns)
    for state in assessment.stresses:
        figures = {key: (getattr(state, name), size) for key, (name, size) in FIGURES.items()}
        known = {key: value / size for key, (value, size) in figures.items() if value is not None}
        tags = {"section": names.section_tag(state.line, state.x)}
        yield Point(names.STRESSES, tags, known, time_ns)
    for sensor in assessment.sensors:
        fields = {"health": sensor.health, "rank": health_rank(sensor)}
        yield Point(names.SENSORS, {"sensor": sensor.id}, fields, time_ns)


def _design_points(assessment: Assessment) -> Iterator[Point]:
    """One for each day."""
    time_ns = nanoseconds(assessment.as_of // DAY * DAY)
    return _check_points(names.DESIGN_CHECKS, assessment.design_checks, time_ns)


def _check_points(measurement: str, checks: Sequence[CheckResult], time_ns: int) -> Iterator[Point]:
    for check in checks:
        keys = ("value", "low", "high", "limit", "unit", "basis", "status")
        fields = {key: getattr(check, key) for key in keys} | {"rank": RANK[check.status]}
        yield Point(
            measurement, {"check": check.check, "location": check.location}, fields, time_ns
        )
