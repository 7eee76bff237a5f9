"""A bridge that the store knows stays in sight until a person retires or renames it."""

import json
import sqlite3
import time

import pytest

from connectors.mqtt.subscriber import MqttMessage
from connectors.store.raw import refusals
from flows.alerts import alerting
from flows.ingest.inbox import scan_inbox
from flows.ingest.mqtt_messages import MessageWriter
from flows.ingest.stream_writer import Intake
from flows.monitor.liveness import lapses
from flows.orchestration.batches import Job, due_now, monitor_batch
from flows.record.holding import FILLING, mind_holding_area
from flows.reports.owner_report import send_owner_report
from flows.reports.page_views import Fleet
from flows.site import Site
from tests.flows.service.views import every_view, invoke
from tests.postgres import database_url
from tests.released.conftest import site as released
from tests.released.write_site import ID, NOW, ask
from tests.streams.rig import NANO, T0, TOPIC, message, new_site, numbered, refused, samples, values

__all__ = ["database_url", "released"]


def deliver(site, contents, topic=TOPIC):
    messages = [MqttMessage(topic, content, time.time(), False) for content in contents]
    assert MessageWriter(Intake(site)).commit(messages)


def cycle(site):
    return monitor_batch(site, due_now(site), Job())


def service_alerts(site):
    return [alert for alert in alerting.read_alerts(site) if alert.kind == "service"]


def put_aside(site):
    path = site.bridge_file(ID)
    return path.rename(path.with_suffix(".toml.bak"))


def change_id(site, old=ID, new="renamed"):
    path = site.bridge_file(old)
    path.write_text(path.read_text().replace(f'id = "{old}"', f'id = "{new}"'))


@pytest.fixture
def site(tmp_path, database_url):
    site = new_site(tmp_path / "site", f'database_url = "{database_url}"')
    deliver(site, numbered(range(3)))
    yield site
    site.store.close()


@pytest.mark.parametrize("mishap", [put_aside, change_id])
def test_a_bridge_without_its_file_is_listed_alerted_and_keeps_its_readings(tmp_path, mishap):
    site = new_site(tmp_path)
    bridge = site.bridge(ID)
    deliver(site, numbered([0]))
    cycle(site)
    assert lapses(site) == []
    mishap(site)
    deliver(Site(site.folder), numbered(range(1, 10_501)))
    cycle(site)
    assert len(samples(site, bridge=bridge)) == 10_501
    assert refused(site) == []
    (alert,) = service_alerts(site)
    assert (alert.bridge, alert.severity) == (ID, "critical")
    assert f"spanwatch retire {ID}" in alert.evidence
    assert "ok" not in every_view(site, ID, Fleet(site)).values()
    assert ID in [each["bridge"] for each in ask(site.folder, "status --json")]
    assert f"{ID}: " in send_owner_report(site).body
    assert "spanwatch rename" in invoke(site, "check").stderr
    assert "not being monitored: 1 of" in lapses(site)[0]


def test_a_retired_bridge_leaves_the_lists_and_comes_back_with_its_file(site):
    assert "still has the id" in str(invoke(site, "retire", ID).exception)
    aside = put_aside(site)
    cycle(site)
    assert "knows no bridge" in str(invoke(site, "retire", "misspelt").exception)
    assert "Resolved alert" in invoke(site, "retire", ID, "--by", "Ann").stdout
    assert "retired by Ann" in str(invoke(site, "retire", ID).exception)
    assert (site.listed_ids(), cycle(site), alerting.read_alerts(site)) == ([], [], [])
    deliver(site, numbered([3]))
    assert len(refused(site)) == 1

    aside.rename(aside.with_suffix(""))
    cycle(site)
    assert values(site) == [0, 1, 2]
    put_aside(site)
    assert site.listed_ids() == [ID]


def test_renaming_joins_both_records_and_passes_on_what_comes_for_the_old_id(site):
    cycle(site)
    change_id(site)
    deliver(site, numbered([2, 3]), "spanwatch/renamed/readings")
    deliver(site, [message(3, TG1_T_L=30)], "spanwatch/renamed/readings")  # a conflict
    cycle(site)
    assert invoke(site, "rename", ID, "renamed").exit_code == 0
    deliver(site, numbered([4]))
    (site.inbox_folder / ID).mkdir(parents=True)
    (site.inbox_folder / ID / "a.csv").write_text("time,TG1_T_L\n2006-05-01T12:00:05Z,5\n")
    scan_inbox(site)
    assert site.listed_ids() == due_now(site) == ["renamed"]
    cycle(site)
    held = samples(site, bridge=site.bridge("renamed"))
    assert held.values.tolist() == (held.times // NANO - T0).tolist() == list(range(6))
    assert len(ask(site.folder, "conflicts --json")) == 1
    assert service_alerts(site) == []
    causes = [alert.cause for alert in alerting.read_alerts(site)]
    assert len(causes) == len(set(causes))

    change_id(site, "renamed", ID)
    assert invoke(site, "rename", "renamed", ID).exit_code == 0
    assert (site.listed_ids(), values(site)) == ([ID], list(range(6)))


def test_two_bridges_with_different_readings_are_not_joined(site):
    change_id(site)
    deliver(site, [message(1, TG1_T_L=99)], "spanwatch/renamed/readings")
    assert "not seem to be one bridge" in str(invoke(site, "rename", ID, "renamed").exception)
    assert site.listed_ids() == ["renamed", ID]
    assert samples(site, bridge=site.bridge("renamed")).values.tolist() == [99]


def test_renaming_takes_the_whole_record_along(released):
    answers = json.loads((released.folder / "answers.json").read_text())
    change_id(released)
    ask(released.folder, f"rename {ID} renamed")
    for question in (f"export {ID} --sensor G1_L_L", f"calibration {ID} --json"):
        assert (
            str(ask(released.folder, question.replace(ID, "renamed")))[:300]
            == str(answers[question])[:300]
        )
    with sqlite3.connect(released.store.file) as connection:
        named = "SELECT m.name FROM sqlite_master m, pragma_table_info(m.name) c"
        named += " WHERE c.name = 'bridge'"
        for (table,) in connection.execute(named).fetchall():
            assert not connection.execute(
                f"SELECT 1 FROM {table} WHERE bridge = ?", [ID]
            ).fetchall()
    (outcome,) = cycle(released)
    assert (outcome.error, outcome.assessment.as_of) == (None, NOW + 60)
    states = {alert.id: alert.state for alert in alerting.read_alerts(released, "renamed")}
    assert (states[5], states[6]) == ("acknowledged", "open")


def test_a_holding_area_that_fills_warns_and_one_that_overflows_says_what_was_lost(
    site, monkeypatch
):
    def stray(seconds):
        deliver(site, numbered(seconds), "spanwatch/misspelt/readings")
        mind_holding_area(site)
        return [(a.severity, a.evidence) for a in service_alerts(site) if a.check == FILLING]

    monkeypatch.setattr(refusals, "MOST_KEPT", 100)
    assert stray(range(49)) == []
    ((severity, evidence),) = stray([49])
    assert (severity, "50% full" in evidence, "misspelt" in evidence) == ("warning", True, True)
    ((severity, evidence),) = stray(range(50, 105))
    assert (severity, "The 5 oldest were dropped" in evidence) == ("critical", True)
    assert "The 5 oldest" in invoke(site, "refused").stderr
    invoke(site, "refused", "discard", "--all")
    mind_holding_area(site)
    assert stray([]) == []
