"""What the dashboards show as things change, on a real InfluxDB. The results are made up."""

import time
from dataclasses import replace

import numpy as np
import pytest

from connectors.influx.readings import reading_lines
from connectors.store.derived import load_tests, results
from dashboards.grafana.boards import bridge_dashboards, fleet_dashboard
from flows.alerts import alerting
from flows.publish import publishing
from flows.publish.result_points import run_points
from flows.publish.result_updates import queue_updates
from flows.site import Site
from tests.dashboards import pier
from tests.dashboards.grafana.queries import panel_rows, values
from tests.servers import Influxd, wait_until
from tests.support import MOCKUP_FILE, make_site, mockup_document
from twin.bridge import parse_bridge
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.health.state import SensorHealth
from twin.loadtests.evidence import LoadTestEvidence
from twin.sensing.samples import Samples
from twin.units import DAY, KIP, KSI, MICROSTRAIN, NANOSECONDS

BRIDGE = "vt-mockup"
OK = CheckResult("joint-precompression", "J1", "ok", 6.894757, 6, 7, 0.689476, "MPa", "model", "A.")
BAD = replace(OK, location="J2", status="critical", reason='"B", \\ é.')


@pytest.fixture(scope="module")
def influx(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd")) as server:
        yield server


@pytest.fixture
def site(tmp_path, influx):
    settings = f'[influx]\nurl = "{influx.url}"\ndatabase = "{tmp_path.name}"'
    (make_site(tmp_path) / "spanwatch.toml").write_text(settings)
    return Site(tmp_path)


def run(site, *checks, valid_for=2 * DAY, ago=0.0):
    """As a monitoring run ends."""
    bridge, now = site.bridge(BRIDGE), time.time() - ago
    sensors = (SensorHealth("LC_B", "default", "ok", last_reading=now),)
    assessment = Assessment(BRIDGE, now, checks, sensors, (), valid_for=valid_for)
    with site.store.write() as connection:
        results.keep_assessment(connection, assessment, now, live=True)
        alerts = alerting.update_alerts(connection, site, bridge, assessment, notify=True)
        points = run_points(connection, bridge, assessment, alerts, None)
        publishing.queue_points(connection, site, BRIDGE, points)
    assert publishing.publish(site).error is None


def update(site):
    queue_updates(site)
    return publishing.publish(site).points


def shown(site, title, *columns, fleet=False):
    documents = [fleet_dashboard()] if fleet else bridge_dashboards(site.bridge(BRIDGE))
    (panel,) = (p for document in documents for p in document["panels"] if p["title"] == title)
    influx, now = site.settings.influx, time.time()
    rows = panel_rows({"panels": [panel]}, influx.url, now - DAY, now, influx.database)[title]
    return [tuple(row[c] for c in columns) if columns[1:] else row[columns[0]] for row in rows]


def fleet(site, *columns):
    return shown(site, "Bridges, worst first", *columns, fleet=True)


def test_a_check_or_figure_that_has_gone_does_not_linger(site):
    run(site, OK, BAD)
    assert shown(site, "Checks, worst first", "Location", "Value", "Evidence") == [
        ("J2", "1,000 psi", BAD.reason),
        ("J1", "1,000 psi", "A."),
    ]
    alerting.resolve(site, [1], "an engineer")
    run(site, replace(OK, status="unknown", value=None, low=None, high=None))
    assert shown(site, "Checks, worst first", "Status", "Value") == [("unknown", "—")]


def test_alerts_follow_what_happens_between_runs(site):
    run(site, BAD)
    assert shown(site, "Open alerts", "State") == ["open"]
    alerting.acknowledge(site, [1], "an engineer")
    update(site)
    assert shown(site, "Open alerts", "State") == ["acknowledged"]
    assert update(site) == 0
    alerting.resolve(site, [1], "an engineer")
    alerting.raise_service_alert(site, None, "schedule", "It has stopped.")
    update(site)
    assert shown(site, "Open alerts", "Alert") == ["None"]
    assert shown(site, "Open alerts", "Bridge", "Alert", fleet=True)[0] == (
        "Spanwatch itself",
        "schedule",
    )
    alerting.clear_service_alert(site, None, "schedule")
    update(site)
    assert shown(site, "Open alerts", "Alert", fleet=True) == ["None"]


def test_ok_turns_unknown_by_itself_when_runs_stop_and_recovers(site):
    run(site, OK, valid_for=3.0)
    wait_until(lambda: fleet(site, "Status") == ["unknown"])
    assert fleet(site, "Why")[0].startswith("No monitoring run has finished since")
    assert shown(site, "Checks, worst first", "Status") == ["unknown"]
    assert shown(site, "Sensors, faulty first", "Health") == ["unknown"]
    run(site, OK)
    assert fleet(site, "Status") == shown(site, "Checks, worst first", "Status") == ["ok"]


def test_an_earlier_runs_expiry_does_not_outrank_a_later_run(site):
    run(site, OK, valid_for=2.0)
    expired = time.time() + 2.0
    run(site, OK)
    wait_until(lambda: time.time() > expired)
    assert fleet(site, "Status") == ["ok"]


def test_an_old_run_is_unknown_unless_it_was_worse(site):
    run(site, OK, BAD, ago=3 * DAY)
    assert fleet(site, "Status") == ["critical"]
    assert shown(site, "Checks, worst first", "Status") == ["critical", "unknown"]


def test_bridges_that_never_ran_are_unknown_and_removed_ones_go(site):
    broken = site.folder / "bridges" / "broken.toml"
    broken.write_text("id = ")
    run(site, OK)
    update(site)
    assert fleet(site, "bridge", "Status") == [("broken", "unknown"), (BRIDGE, "ok")]
    broken.unlink()
    update(site)
    assert fleet(site, "bridge") == [BRIDGE]
    assert update(site) == 0
    broken.write_text(MOCKUP_FILE.read_text().replace(f'"{BRIDGE}"', '"broken"'))
    update(site)
    assert fleet(site, "bridge") == ["broken", BRIDGE]


def test_republishing_after_the_tables_are_cleared_restores_them(site, influx):
    run(site, BAD)
    influx.query("DELETE FROM /^spanwatch_current_/", site.folder.name)
    assert fleet(site, "Status") == []
    publishing.republish(site, [BRIDGE])
    assert fleet(site, "Status", "Open alerts") == [("critical", 1)]


def test_load_tests_and_ratings_appear_until_withdrawn(site, influx):
    start = time.time() - DAY
    figures = {"stiffness_ratio": 0.93, "decompression_load": 150 * KIP, "inventory_after": 1.234}
    summary = load_tests.Summary(BRIDGE, "may", start, start + 60, **figures)
    with site.store.write() as connection:
        evidence = LoadTestEvidence("may", start, start + 60, (), (), ())
        load_tests.save(connection, replace(summary, effective_prestress=160 * KSI), evidence)
    update(site)
    columns = ("Stiffness ratio", "Decompression load", "Effective prestress")
    assert shown(site, "Load tests", *columns) == [("0.93", "150.0 kip", "160.0 ksi")]
    assert shown(site, "Ratings", "Inventory, before", "Inventory, after") == [("—", "1.23")]
    numbers = ('SELECT "value" FROM spanwatch_load_tests WHERE shown = 1', site.folder.name)
    assert len(influx.query(*numbers)) == 4
    with site.store.write() as connection:
        load_tests.set_withdrawn(connection, BRIDGE, "may", True)
    update(site)
    assert shown(site, "Load tests", "Test") == ["None analysed"]
    assert influx.query(*numbers) == []


def plotted(influx, database, document, sensor, seconds, readings, title):
    """In a view of 30 days."""
    bridge, start = parse_bridge(document), 1_146_484_800
    stamps = start * NANOSECONDS + np.rint(np.array(seconds) * NANOSECONDS).astype(np.int64)
    samples = Samples(stamps, np.array(readings, float))
    influx.write("\n".join(reading_lines(BRIDGE, bridge.sensor(sensor), samples)), database)
    rows = panel_rows(
        bridge_dashboards(bridge)[0], influx.url, start - DAY, start + 29 * DAY, database
    )
    return next(found for name, found in rows.items() if name.startswith(title))


def test_one_sample_in_a_day_of_zeros_keeps_its_height_in_the_month_view(influx):
    burst = [43_200 + step / 100 for step in range(1, 100)]
    seconds = sorted([*range(0, 86_400, 10), *burst])
    strains = [{burst[40]: 200, burst[70]: -50}.get(at, 0) * MICROSTRAIN for at in seconds]
    rows = plotted(influx, "peak", mockup_document(), "G1_L_L", seconds, strains, "Strain gauge")
    assert len(rows) < 100
    assert max(values(rows, "G1_L_L max")) == pytest.approx(200)
    assert min(values(rows, "G1_L_L min")) == pytest.approx(-50)


@pytest.mark.parametrize("name", ["a' OR 'x", 'b" \\', "$timeFilter/${x}[[y]] é", "c, d=e"])
def test_a_sensors_name_stays_text_and_its_temperature_is_converted(influx, name):
    document = mockup_document()
    thermometer = next(sensor for sensor in document["sensors"] if sensor["id"] == "TG1_T_L")
    document["sensors"] = [thermometer | {"id": name, "channel": "T"}]
    rows = plotted(influx, "names", document, name, [0], [100.0], "Thermo")
    assert [row["value"] for row in rows] == pytest.approx([212, 212])


def test_a_rating_below_1_is_in_the_status_and_rounded_down(site, influx):
    test = load_tests.Summary(BRIDGE, "proof", 1e9, 1e9 + 60, inventory_after=0.996)
    with site.store.write() as connection:
        load_tests.save(connection, test, LoadTestEvidence("proof", test.start, test.end))
    run(site, OK)
    database, documents = site.settings.influx.database, bridge_dashboards(site.bridge(BRIDGE))
    overview, _, tests = (panel_rows(each, influx.url, 0, 1, database) for each in documents)
    assert "rating is below 1: 0.99 at inventory level" in overview["Status"][0]["Why"]
    assert tests["Ratings"][0]["Inventory, after"] == "0.99"


def test_a_bridge_of_sensors_alone_has_data_in_every_panel(influx, tmp_path):
    settings = f'[influx]\nurl = "{influx.url}"\ndatabase = "pier"'
    site = pier.monitored_pier(tmp_path / "site", settings)
    assert publishing.publish(site).error is None
    documents = bridge_dashboards(site.bridge("pier-9"))
    overview, sensors = (
        panel_rows(each, influx.url, pier.START, pier.END + DAY, "pier") for each in documents
    )
    assert all(overview.values()) and all(sensors.values())
    assert "No twin stands behind this bridge" in overview["Status"][0]["Why"]
    assert pier.PLACE in {row["Place"] for row in sensors["Sensors, faulty first"]}
    tilt = f"Tiltmeter, {pier.PLACE}"
    assert max(values(overview[tilt], "TILT max")) == pytest.approx(0.25)
    assert max(values(overview["Air temperature"], "AIR max")) == pytest.approx(77)
    assert max(values(overview["Other"], "BATTERY max")) == pytest.approx(0.00014)
    panels = {panel["title"]: panel for panel in documents[0]["panels"]}
    steps = panels[tilt]["fieldConfig"]["defaults"]["thresholds"]["steps"]
    assert [(step["value"], step["color"]) for step in steps] == [
        (None, "orange"),
        (-0.2, "transparent"),
        (0.2, "orange"),
        (0.3, "red"),
    ]
    assert panels["Air temperature"]["fieldConfig"]["defaults"]["custom"]["axisSoftMax"] == 68
