"""`grafana push` and `keep_current`, against a server written from Grafana's documentation."""

import json
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from connectors.store.derived import load_tests
from dashboards.grafana.api import GrafanaError
from dashboards.grafana.names import DATA_SOURCE_UID, FLEET_UID, dashboard_uid
from flows.alerts import alerting
from flows.publish import grafana as flow
from flows.record.notebook import add_note, withdraw_note
from flows.site import Site
from tests.dashboards.grafana.server import TOKEN, FakeGrafana, Refusal
from tests.servers import free_port
from tests.support import MOCKUP_FILE, make_site, spanwatch
from twin.errors import SpanwatchError
from twin.loadtests.evidence import LoadTestEvidence

BRIDGE, TEXT = "vt-mockup", MOCKUP_FILE.read_text(encoding="utf-8")
STAGES = 7  # release; deck placed and composite; two tendons stressed and grouted


@pytest.fixture
def server():
    with FakeGrafana() as running:
        yield running


@pytest.fixture
def site(tmp_path, server, monkeypatch):
    monkeypatch.setenv("SPANWATCH_GRAFANA__URL", server.url)
    monkeypatch.setenv("SPANWATCH_GRAFANA__TOKEN", TOKEN)
    monkeypatch.setenv("SPANWATCH_INFLUX__URL", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("SPANWATCH_INFLUX__TOKEN", "influx-secret")
    return Site(make_site(tmp_path))


def add_bridge(site, name, text=TEXT):
    path = site.folder / "bridges" / f"{name}.toml"
    path.write_text(text.replace(f'"{BRIDGE}"', f'"{name}"'), encoding="utf-8")
    return path


def changes(server, step):
    server.requests.clear()
    step()
    return [request for request in server.requests if request[0] != "GET"]


def test_push_creates_everything_and_a_second_doubles_nothing(site, server):
    run = spanwatch("grafana", "push", "--json", "--site", site.folder)
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout)["dashboards"] == list(server.dashboards)
    assert "secret" not in run.stdout + run.stderr
    assert flow.push(site).annotations == 0
    assert (len(server.folders), len(server.dashboards), len(server.annotations)) == (1, 4, STAGES)
    source = server.sources[DATA_SOURCE_UID]
    assert source["jsonData"]["dbName"] == "spanwatch"
    assert source["secureJsonData"] == {"httpHeaderValue1": "Token influx-secret"}
    (placed,) = (mark for mark in server.annotations.values() if mark["text"] == "Deck placed")
    local = datetime(2006, 3, 16, 15, tzinfo=ZoneInfo("America/New_York"))
    assert placed["time"] == local.timestamp() * 1000
    for query in server.dashboards[dashboard_uid(BRIDGE)]["annotations"]["list"]:
        assert (query["target"]["tags"] == placed["tags"]) == (query["name"] == "Stages")


def test_changed_settings_update_by_uid_and_keep_options_set_by_hand(site, server, monkeypatch):
    flow.push(site)
    server.sources[DATA_SOURCE_UID]["jsonData"]["timeout"] = 120
    given = {"FOLDER": "Bridges", "INFLUX_URL": "http://influxdb:8086", "TOKEN": ""}
    given |= {"INFLUX_USERNAME": "reader", "INFLUX_PASSWORD": "pw"}
    for key, value in (given | {"USERNAME": "admin", "PASSWORD": "made-up"}).items():
        monkeypatch.setenv(f"SPANWATCH_GRAFANA__{key}", value)
    assert flow.push(Site(site.folder)).errors == []
    (folder,), (source,) = server.folders.values(), server.sources.values()
    assert folder["title"] == "Bridges"
    assert (source["url"], source["basicAuthUser"]) == ("http://influxdb:8086", "reader")
    assert source["jsonData"]["timeout"] == 120
    assert "httpHeaderName1" not in source["jsonData"]
    assert "influx-secret" not in str(source)


def test_a_provisioned_data_source_is_left_alone(site, server):
    server.sources[DATA_SOURCE_UID] = {"name": "Theirs", "readOnly": True}
    assert flow.push(site).errors == []
    assert server.sources[DATA_SOURCE_UID] == {"name": "Theirs", "readOnly": True}


def test_an_editor_keeps_dashboards_current_beside_an_administrators_data_source(site, server):
    server.role = "Editor"
    (error,) = flow.push(site).errors
    assert "Admin for the data source" in error
    assert len(server.dashboards) == 4
    server.sources[DATA_SOURCE_UID] = {"name": "Theirs", "readOnly": False}
    outcome = flow.push(site)
    assert outcome.errors == []
    assert "left as it is" in outcome.warnings[0]


def test_a_refusal_or_a_broken_file_costs_only_its_own_dashboard(site, server):
    server.provisioned.add(dashboard_uid(BRIDGE))
    add_bridge(site, "broken", 'id = "vt-mockup"')
    add_bridge(site, "whole")
    outcome = flow.push(site)
    assert len(server.dashboards) == 6
    assert "broken.toml" in outcome.errors[0]
    assert "Cannot save provisioned dashboard" in outcome.errors[1]


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("TOKEN", "wrong-secret", "401 (Invalid API key); set SPANWATCH_GRAFANA__TOKEN"),
        ("TOKEN", "two\nsecret lines", "grafana.token holds"),
        ("URL", "{url}/login", "address of Grafana's home page"),
        ("URL", "http://127.0.0.1:{closed}", "cannot reach Grafana"),
        ("URL", "", "set SPANWATCH_GRAFANA__URL"),
        ("INFLUX_URL", "http://user:secret@influxdb", "with no user or password"),
    ],
)
def test_a_wrong_setting_is_named(site, server, monkeypatch, key, value, expected):
    value = value.format(url=server.url, closed=free_port())
    monkeypatch.setenv(f"SPANWATCH_GRAFANA__{key}", value)
    with pytest.raises(SpanwatchError) as raised:
        flow.push(site)
    assert expected in str(raised.value)
    assert "secret" not in str(raised.value)


def test_without_grafana_nothing_is_touched(tmp_path):
    flow.keep_current(site := Site(make_site(tmp_path)))
    assert not site.state_folder.exists()


def test_only_what_changed_is_sent(site, server):
    other = add_bridge(site, "other")
    flow.keep_current(site)
    server.requests.clear()
    flow.keep_current(site)
    assert server.requests == []
    flow._seen.clear()  # as after a restart
    assert changes(server, lambda: flow.keep_current(site)) == [
        ("PUT", f"/api/datasources/uid/{DATA_SOURCE_UID}")
    ]

    add_bridge(site, "other", TEXT.replace('"US"', '"SI"').replace("04-07T12", "04-08T12"))
    sent = [path for _, path in changes(server, lambda: flow.keep_current(site))]
    assert (sent.count("/api/dashboards/db"), sent.count("/api/annotations")) == (1, 1)
    assert "MPa" in str(server.dashboards[dashboard_uid("other")])
    assert len(server.annotations) == 2 * STAGES

    add_bridge(site, "other", 'id = "vt-mockup"')
    flow.keep_current(site)
    assert len(server.dashboards) == 7
    other.unlink()
    flow.keep_current(site)
    assert (len(server.dashboards), len(server.annotations)) == (4, STAGES)


def test_alerts_and_tests_are_annotated_as_they_change(site, server):
    alerting.raise_service_alert(site, BRIDGE, "monitoring-failed", "why", location="<b>")
    summary = load_tests.Summary(BRIDGE, "may", 1.15e9, 1.15e9 + 60)
    with site.store.write() as connection:
        load_tests.save(
            connection, summary, LoadTestEvidence("may", 1.15e9, 1.15e9 + 60, (), (), ())
        )
    flow.keep_current(site)
    assert server.texts("alert") == ["Alert 1, critical, open: monitoring failed at &lt;b&gt;"]
    assert server.texts("test") == ["Load test may"]

    (resolved,) = alerting.resolve(site, [1], "an engineer")
    with site.store.write() as connection:
        load_tests.set_withdrawn(connection, BRIDGE, "may", True)
    flow.keep_current(site)
    (mark,) = (mark for mark in server.annotations.values() if "alert" in mark["tags"])
    assert mark["timeEnd"] == round(resolved.resolved_at * 1000) > mark["time"]
    assert server.texts("test") == []


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize("failing", [1, 3, 5, 6, 8, 13, 19])
def test_an_outage_or_a_lost_reply_loses_and_doubles_nothing(site, server, when, failing):
    def fail(method, path):
        if len(server.requests) == failing:
            raise Refusal(502, "Bad Gateway")

    alerting.raise_service_alert(site, BRIDGE, "monitoring-failed", "why")
    setattr(server, when, fail)
    try:
        flow.keep_current(site)
    except GrafanaError:
        flow.keep_current(site)
    assert len(server.requests) >= failing
    assert (len(server.sources), len(server.dashboards)) == (1, 4)
    assert (len(server.texts("stage")), len(server.texts("alert"))) == (STAGES, 1)


def test_an_emptied_server_is_filled_again(site, server, monkeypatch):
    flow.keep_current(site)
    server.empty()
    monkeypatch.setattr(flow, "LOOK_AGAIN_S", 0.0)
    flow.keep_current(site)
    assert FLEET_UID in server.dashboards
    assert (len(server.dashboards), len(server.annotations)) == (4, STAGES)


def test_a_note_is_an_annotation_until_it_is_withdrawn(site, server):
    def noted():
        flow.keep_current(site)
        return [mark["text"] for mark in server.annotations.values() if "note" in mark["tags"]]

    assert noted() == []
    note = add_note(site, BRIDGE, "<b>Damp</b>", "Owner", at="2006-07-01", joint="J2")
    add_note(site, BRIDGE, "Before Grafana's time", "Owner", at="1965-07-01")
    assert noted() == ["Note 1, joint J2, by Owner: &lt;b&gt;Damp&lt;/b&gt;"]
    withdraw_note(site, note.id, "Owner")
    assert noted() == []
