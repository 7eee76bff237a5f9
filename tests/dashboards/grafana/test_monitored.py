"""Every panel's query on a real InfluxDB, filled by monitoring a simulated loss of a tendon."""

from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest

from connectors.store.derived import results
from dashboards.grafana.boards import bridge_dashboards, fleet_dashboard
from flows import monitoring
from flows.ingest.logger_files import import_files
from flows.publish import publishing
from flows.publish.result_updates import queue_updates
from flows.site import Site
from tests.dashboards.grafana.queries import panel_rows, values
from tests.servers import Influxd
from tests.support import MOCKUP_FILE, make_site, spanwatch
from twin.units import DAY, KIP, PSI

pytestmark = pytest.mark.xdist_group("grafana")
BRIDGE = "three-span"
START = datetime(2018, 6, 8, 6, tzinfo=UTC).timestamp()
END = START + 70 * DAY


def all_rows(site, influx, database="spanwatch"):
    documents = [*bridge_dashboards(site.bridge(BRIDGE)), fleet_dashboard()]
    return [panel_rows(each, influx.url, START, END + 30 * DAY, database) for each in documents]


@pytest.fixture(scope="module")
def monitored(tmp_path_factory):
    folder = make_site(tmp_path_factory.mktemp("site"))
    (folder / "bridges" / "b.toml").write_bytes(
        MOCKUP_FILE.with_name(f"{BRIDGE}.toml").read_bytes()
    )
    options = ("--scenario", "tendon-loss", "--days", 70, "--every", "6 hour", "--trucks", 1)
    options += ("--quiet-gauges",)
    run = spanwatch("simulate", BRIDGE, "-o", folder / "feed", *options, "--site", folder)
    assert run.returncode == 0, run.stderr
    with Influxd(tmp_path_factory.mktemp("influxd")) as influx:
        (folder / "spanwatch.toml").write_text(f'[influx]\nurl = "{influx.url}"')
        site = Site(folder)
        import_files(site.store, site.bridge(BRIDGE), sorted((folder / "feed").iterdir()))
        for as_of in (END - 30 * DAY, END):  # two calibrations, the second after the loss
            assessment = monitoring.monitor(site, BRIDGE, as_of)
        queue_updates(site)
        outcome = publishing.publish(site)
        assert (outcome.error, outcome.warnings) == (None, [])
        with site.store.read() as connection:
            outlook = results.latest(connection, BRIDGE, "outlook").result
        rows = all_rows(site, influx)
        yield SimpleNamespace(**locals(), bridge=rows[0])


def test_every_panel_and_every_styled_series_has_data(monitored):
    documents = [*bridge_dashboards(monitored.site.bridge(BRIDGE)), fleet_dashboard()]
    for document, rows in zip(documents, monitored.rows, strict=True):
        for panel in (panel for panel in document["panels"] if panel["type"] != "row"):
            found = rows[panel["title"]]
            assert found, panel["title"]
            assert all(value is not None for row in found for value in row.values())
            names = {row["series"] for row in found} if "series" in found[0] else set(found[0])
            styled = {one["matcher"]["options"] for one in panel["fieldConfig"]["overrides"]}
            assert styled <= names, panel["title"]


def test_the_fleet_is_worst_first_and_agrees_with_the_run(monitored):
    first, second = monitored.rows[-1]["Bridges, worst first"]
    assert (first["bridge"], first["Status"], first["Open alerts"]) == (BRIDGE, "critical", 1)
    assert "Tendon force, T1" in first["Why"]
    assert END - DAY < first["Last reading"] / 1000 <= END
    assert (second["bridge"], second["Status"], second["Last run"]) == ("vt-mockup", "unknown", 0)
    checks = monitored.bridge["Checks, worst first"]
    assert len(checks) == len(monitored.assessment.checks)
    (lost,) = (check for check in monitored.assessment.checks if check.status == "critical")
    assert checks[0]["Value"] == f"{lost.value * 1e3 / KIP:.1f} kip"
    force = values(monitored.bridge["Force in T1"], "Estimate")
    assert force[-1] == pytest.approx(lost.value * 1e3 / KIP)
    assert [row["Alert"] for row in monitored.bridge["Open alerts"]] == ["tendon force at T1"]


def test_a_new_calibration_replaces_the_curves_and_the_forecast(monitored):
    joint = monitored.outlook.joints[0]
    (rows,) = (r for t, r in monitored.bridge.items() if t.startswith("Precompression of J1 "))
    for index, name in enumerate(("Estimate", "90% low", "90% high")):
        curve = [row for row in rows if row["series"] == name]
        assert len(curve) >= 8
        expected = [joint.at(row["time"])[index] / PSI for row in curve]
        assert [row["value"] for row in curve] == pytest.approx(expected)
    assert len(values(rows, "Reported")) == 2
    ahead = monitored.bridge["Forecast for J1"]
    years = [row["Year"] for row in ahead]
    assert (np.diff(years) > 0).all()
    assert (int(years[0]), int(years[-1])) == (2018, 2093)
    life = monitored.site.bridge(BRIDGE).end_of_life
    assert ahead[-1]["Estimate"] == pytest.approx(joint.at(life)[0] / PSI)


def test_the_calibrated_model_follows_the_measured_strain(monitored):
    rows = monitored.bridge["Measured and modelled strain, G2 at 28.00 ft"]
    measured, modelled = (
        {row["time"]: row["value"] for row in rows if row["series"] == f"G2_A_D {source}"}
        for source in ("measured", "modelled")
    )
    assert min(measured.values()) < -150  # the deck is post-tensioned, and then creeps
    assert all(abs(strain - modelled[at]) < 30 for at, strain in measured.items())


def test_no_shard_is_opened_beyond_the_record_and_the_present(monitored):
    shards = monitored.influx.query("SHOW SHARDS")
    assert 0 < len(shards) <= 70 / 7 + 4 + 3


def test_republishing_to_an_empty_database_shows_the_same(monitored, monkeypatch):
    monkeypatch.setenv("SPANWATCH_INFLUX__DATABASE", "again")
    site = Site(monitored.site.folder)
    assert publishing.republish(site, site.bridge_ids()).error is None
    assert all_rows(site, monitored.influx, "again") == monitored.rows
