import time

import pytest

from connectors.store import alerts as record
from flows.alerts import alerting
from flows.alerts.alerting import read_alerts
from tests.flows.service.assessments import (
    DAY,
    DUTY,
    HOUR,
    START,
    events,
    gauges,
    joint,
    queued,
    run,
    site_with,
)
from tests.postgres import database_url  # noqa: F401
from twin.alerts.alert import Silence
from twin.errors import InputError


@pytest.fixture
def site(tmp_path, database_url):  # noqa: F811
    made = site_with(tmp_path / "site", f'database_url = "{database_url}"\n{DUTY}')
    yield made
    made.store.close()


def test_a_message_says_what_where_since_when_the_evidence_and_what_to_look_at(site):
    (alert,) = run(site, START, [joint("critical", "J3", since=START - DAY)])
    (message,) = queued(site)
    assert message.title.startswith("CRITICAL ")
    assert message.title.endswith(": joint precompression at J3")
    # START is 2008-01-10 21:20 UTC, and the mockup is in Virginia.
    for part in (
        "Since: about 2008-01-09\n",
        "J3 is critical",
        "Look for leakage",
        f"ack {alert.id}",
    ):
        assert part in message.body


@pytest.mark.parametrize("step", [1, 12 * HOUR, 2 * DAY])
def test_a_hovering_value_is_one_alert_and_one_message(tmp_path, step):
    site = site_with(tmp_path)
    for n, value in enumerate([99, 101] * 50):
        run(site, START + n * step, [joint("critical" if value > 100 else "ok")])
    assert len(read_alerts(site, resolved=True)) == 1
    assert [event for event in events(site) if event != "reminder"] == ["alert"]


def test_hovering_between_warning_and_critical_is_told_once(site):
    for n, status in enumerate(["warning", "critical"] * 10):
        run(site, START + n * HOUR, [joint(status)])
    assert [message.severity for message in queued(site)] == ["warning", "critical"]


def test_an_alert_that_has_eased_is_news_when_it_worsens_again(site):
    (alert,) = run(site, START, [joint("critical")])
    alerting.acknowledge(site, [alert.id], "Ann")
    (alert,) = run(site, START + 8 * DAY, [joint("warning")])
    assert (alert.severity, alert.state) == ("warning", "acknowledged")
    (alert,) = run(site, START + 9 * DAY, [joint("critical")])
    assert (alert.severity, alert.state, events(site)) == ("critical", "open", ["alert"] * 2)


def test_a_silent_logger_of_80_channels_is_one_notice_and_one_recovery(site):
    for n, health in enumerate(["ok", "silent", "silent", "silent", "ok", "ok"]):
        run(site, START + n, [joint("unknown" if health == "silent" else "ok")], gauges(health))
    (alert,) = read_alerts(site, resolved=True)
    assert (alert.kind, alert.location, alert.state) == ("sensor", "L1", "resolved")
    assert events(site) == ["alert", "resolved"]


def test_only_settled_evidence_resolves(site):
    run(site, START, [joint("critical")], gauges("stuck", 1))
    for n, checks in enumerate([[joint("unknown")], [], [joint("ok", settled=False)]], 1):
        active = run(site, START + n * DAY, checks, gauges("silent", 1))
        assert {"joint-precompression", "sensor-health"} <= {alert.check for alert in active}
    assert run(site, START + 4 * DAY, [joint("ok")], gauges("ok", 1)) == []
    assert {alert.resolved_by for alert in read_alerts(site, resolved=True)} == {"spanwatch"}


def test_the_all_clear_waits_a_day_and_a_much_later_fault_is_a_new_alert(site):
    (first,) = run(site, START, [joint("critical")])
    run(site, START + HOUR, [joint("ok")])
    assert events(site) == ["alert"]
    run(site, START + HOUR + DAY, [joint("ok")])
    assert events(site) == ["alert", "resolved"]
    (second,) = run(site, START + 30 * DAY, [joint("critical")])
    assert second.id != first.id


def test_many_joints_are_one_message_and_stragglers_are_gathered(site):
    failing = [joint("warning", f"J{n}") for n in range(40)]
    for step, count in enumerate([30, 32, 35, 38, 40]):
        run(site, START + step * 900, failing[:count])
    assert [len(message.alerts) for message in queued(site)] == [30, 10]
    run(site, START + 4500, [*failing, joint("critical", "J99")])
    assert queued(site)[-1].severity == "critical"


def test_reminders_and_escalation_stop_at_an_acknowledgement(tmp_path):
    chief = '[notify.chief]\nurl = "json://127.0.0.1:9"\nseverity = "critical"\nafter = "1 h"\n'
    site = site_with(tmp_path, DUTY + chief)
    failing = [joint("critical"), joint("warning", "J2")]
    run(site, START, failing)
    run(site, START + HOUR - 1, failing)
    assert events(site, "chief") == []
    run(site, START + HOUR, failing)
    assert [(m.event, len(m.alerts)) for m in queued(site, "chief")] == [("escalation", 1)]
    alerts = run(site, START + 7 * DAY, failing)
    assert events(site) == ["alert", "reminder"]
    alerting.acknowledge(site, [alert.id for alert in alerts], "Ann", "inspection booked")
    alerts = run(site, START + 30 * DAY, failing)
    assert {(a.state, a.acknowledged_by) for a in alerts} == {("acknowledged", "Ann")}
    assert (len(events(site)), len(events(site, "chief"))) == (2, 1)


def test_routes_choose_by_bridge_and_kind(tmp_path):
    routes = (
        '[notify.crew]\nkinds = ["sensor"]\nbridges = ["vt-*"]\n[notify.north]\nbridges = ["n*"]'
    )
    site = site_with(tmp_path, routes)
    run(site, START, [joint("critical")], gauges("stuck", 1))
    assert [message.alerts[0]["kind"] for message in queued(site, "crew")] == ["sensor"]
    assert queued(site, "north") == []


def test_a_silence_holds_messages_and_what_outlasts_it_is_told(site):
    bridge_id = site.bridge_ids()[0]
    with site.store.write() as connection:
        silence = Silence(0, bridge_id, None, None, START, START + DAY, "Ann", "rewiring")
        record.add_silence(connection, silence)
    assert len(run(site, START, [joint("critical")], gauges("silent"))) == 2
    run(site, START + HOUR, [joint("critical")], gauges("ok"))
    assert events(site) == []
    run(site, START + DAY, [joint("critical")], gauges("ok"))
    assert [message.alerts[0]["kind"] for message in queued(site)] == ["structure"]


def test_a_replay_is_quiet_and_the_next_live_run_tells_what_still_stands(site):
    assert len(run(site, START, [joint("critical"), joint("critical", "J2")], notify=False)) == 2
    assert len(run(site, START + DAY, [joint("critical"), joint("ok", "J2")], notify=False)) == 1
    assert events(site) == []
    run(site, START + 5 * DAY, [joint("critical"), joint("ok", "J2")])
    assert [(m.event, len(m.alerts)) for m in queued(site)] == [("alert", 1)]


@pytest.mark.parametrize(
    "other_time", [START - DAY, time.time() + 400 * DAY], ids=["past", "future"]
)
def test_a_look_at_another_time_leaves_a_live_record_alone(site, other_time):
    before = run(site, START, [joint("critical")])
    run(site, other_time, [joint("ok"), joint("critical", "J2")], notify=False)
    assert read_alerts(site, resolved=True) == before


def test_a_foreseen_alert_is_withdrawn_when_monitoring_begins(site):
    run(site, time.time() + 400 * DAY, [joint("critical")], notify=False)
    assert run(site, time.time(), [joint("unknown")]) == []
    assert events(site) == []


def test_a_failing_run_is_one_service_alert_until_a_run_succeeds(site):
    bridge_id = site.bridge_ids()[0]
    for _ in range(3):
        alerting.raise_service_alert(site, bridge_id, alerting.RUN_FAILED, "bad\0file")
    assert [alert.kind for alert in read_alerts(site)] == ["service"]
    assert run(site, time.time(), [joint("ok")]) == []
    assert events(site) == ["alert", "resolved"]


def test_a_person_can_resolve_but_not_hide_a_cause(site):
    now = time.time()
    (alert,) = run(site, now, [joint("critical")])
    alerting.resolve(site, [alert.id], "Ann")
    with pytest.raises(InputError, match="already resolved"):
        alerting.acknowledge(site, [alert.id], "Bo")
    (again,) = run(site, now + HOUR, [joint("critical")])
    assert (again.id, again.state) == (alert.id, "open")
    with site.store.read() as connection:
        history = record.read_history(connection, alert.id)
    assert ("resolved", "Ann") in [(event.action, event.who) for event in history]


@pytest.mark.parametrize(("live", "expected"), [(True, ["escalation"]), (False, [])])
def test_escalation_does_not_wait_for_the_next_run(tmp_path, live, expected):
    site = site_with(tmp_path, DUTY + 'after = "1 h"')
    run(site, time.time() - 2 * HOUR, [joint("critical")], notify=live)
    assert events(site) == []
    alerting.queue_overdue(site)
    alerting.queue_overdue(site)
    assert events(site) == expected
