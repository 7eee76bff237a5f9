import os
import time

import pytest

from connectors.store import outbox
from flows.alerts.alerting import RUN_FAILED, raise_service_alert, read_alerts
from flows.alerts.notifying import deliver
from flows.monitor import schedule
from flows.monitoring import last_run_times, monitor
from flows.orchestration.batches import retrying
from flows.reports.owner_report import send_owner_report
from flows.service.watchdog import Watchdog
from tests.flows.sensors_alone.support import TILT
from tests.flows.service.assessments import queued
from tests.flows.service.fleet import bridge_text, fleet
from tests.flows.service.receivers import Webhook
from tests.servers import free_port
from twin.errors import InputError, SpanwatchError

NOW = 1.7e9


def write(site, bridge_id, text, edited=NOW - 1e6):
    file = site.folder / "bridges" / f"{bridge_id}.toml"
    file.write_text(text)
    os.utime(file, (edited, edited))


def service_alerts(site):
    return [alert.check for alert in read_alerts(site) if alert.kind == "service"]


def test_each_bridge_is_due_at_its_own_interval_or_when_edited(tmp_path):
    site = fleet(tmp_path, [])
    for bridge_id, interval in {"fast": "5 min", "slow": "1 h", "new": "1 h"}.items():
        write(site, bridge_id, bridge_text(bridge_id, interval))
    write(site, "edited", bridge_text("edited", "1 h"), NOW - 10)
    write(site, "broken", "[[")
    last_runs = {"fast": NOW - 290, "slow": NOW - 3000, "edited": NOW - 60, "broken": NOW - 1}
    assert schedule.due_bridges(site, last_runs, NOW) == ["new", "fast", "edited", "broken"]


@pytest.mark.parametrize("dated", [86400, -86400], ids=["ahead", "before the run ended"])
def test_an_edit_makes_a_bridge_due_once_however_it_is_dated(tmp_path, dated):
    def due():
        return schedule.due_bridges(site, last_run_times(site), time.time())

    site, text = fleet(tmp_path, []), 'format = 1\nid = "a"\n' + TILT
    write(site, "a", text)
    monitor(site, "a")
    assert due() == []
    write(site, "a", text.replace("0.3 deg", "0.4 deg"), time.time() + dated)
    assert due() == ["a"]
    monitor(site, "a")
    assert due() == []


def test_the_alert_of_a_file_that_has_gone_is_cleared(tmp_path):
    site = fleet(tmp_path, ["a"])
    raise_service_alert(site, "old-name", RUN_FAILED, "is not valid TOML")
    schedule.due_bridges(site, {}, NOW)
    assert read_alerts(site) == []


def test_only_what_may_pass_is_tried_again(monkeypatch):
    monkeypatch.setattr("flows.loops.RETRY_WAITS_S", (0, 0))

    def failing(*errors):
        left = list(errors)

        def step():
            if left:
                raise left.pop()
            return "done"

        return step

    assert retrying(failing(OSError(), OSError())) == "done"
    with pytest.raises(InputError):
        retrying(failing(InputError("a wrong unit")))
    with pytest.raises(SpanwatchError, match="unexpected OSError"):
        retrying(failing(OSError(), OSError(), OSError()))


def test_a_stalled_schedule_raises_an_alert_and_the_bridges_are_still_checked(tmp_path):
    site = fleet(tmp_path, ["a"], "schedule.write_reports = false")
    Watchdog(site, patience_s=0).mind_schedule()
    assert (service_alerts(site), list(last_run_times(site))) == (["schedule-stalled"], ["a"])
    watchdog = Watchdog(site)
    schedule.note_progress(site)
    watchdog.mind_schedule()
    assert service_alerts(site) == []


def test_the_heartbeat_stops_when_nothing_is_checked_or_no_one_can_be_told(tmp_path):
    with Webhook() as watcher, Webhook() as duty:
        settings = f'heartbeat.url = "http://{watcher.address}/"\nnotify.duty.url = "{duty.url}"'
        site = fleet(tmp_path, ["a"], settings)
        patient, impatient = Watchdog(site), Watchdog(site, patience_s=0)
        patient.beat()
        impatient.beat()
        assert watcher.pings == 1

        duty.status = 500
        raise_service_alert(site, "a", RUN_FAILED, "no disk")
        deliver(site)
        impatient.mind_outbox()
        patient.beat()
        assert (watcher.pings, "delivery-failing" in service_alerts(site)) == (1, True)

        duty.status = 200
        with site.store.write() as connection:
            outbox.make_due(connection, "notify:duty")
        deliver(site)
        impatient.mind_outbox()
        patient.beat()
        assert (watcher.pings, service_alerts(site)) == (2, [RUN_FAILED])


def test_a_broker_that_stays_away_raises_an_alert(tmp_path):
    site = fleet(tmp_path, ["a"], f'mqtt.url = "mqtt://127.0.0.1:{free_port()}"')
    Watchdog(site).beat()
    assert service_alerts(site) == []
    Watchdog(site, patience_s=0).beat()
    assert service_alerts(site) == ["broker-unreachable"]


def test_the_owners_report_goes_to_those_who_ask_and_calls_no_evidence_unknown(tmp_path):
    site = fleet(tmp_path, ["a", "b"], "notify.owner.reports = true\nnotify.duty.enabled = true")
    send_owner_report(site)
    (message,) = queued(site, "owner")
    assert message.title.endswith(": 2 unknown")
    assert queued(site, "duty") == []
