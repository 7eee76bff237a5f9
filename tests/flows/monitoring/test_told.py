"""A loss of tendon force, through whole runs on simulated readings, is told and stays told."""

import json

from flows.alerts.alerting import acknowledge, read_alerts
from tests.flows.monitoring.support import ID, NOW, edit, row, sound_force, store
from tests.flows.service.assessments import queued
from tests.flows.service.views import invoke
from twin.units import DAY, HOUR

TENDON = ("structure", "tendon-force", "first-six")


def read(site, live_run, at, share):
    store(site, [row(at, LC_B=share * sound_force(at))])
    live_run(site, at)


def tendon_alert(site):
    return next(alert for alert in read_alerts(site, resolved=True) if alert.cause == TENDON)


def told(site):
    return [m.event for m in queued(site) if any(a["check"] == TENDON[1] for a in m.alerts)]


def test_half_the_force_is_lost_six_hours_after_an_acknowledged_glitch(site, live_run):
    read(site, live_run, NOW + HOUR, 0.9)
    acknowledge(site, [tendon_alert(site).id], "Ann")
    read(site, live_run, NOW + 2 * HOUR, 1.0)
    assert tendon_alert(site).state == "resolved"
    read(site, live_run, NOW + 8 * HOUR, 0.5)
    assert (tendon_alert(site).state, told(site)) == ("open", ["alert", "alert"])
    read(site, live_run, NOW + 8 * DAY, 0.5)
    assert told(site)[2:] == ["reminder"]


def test_runs_with_a_wrong_clock_neither_resolve_it_nor_stop_its_reminders(site, live_run):
    read(site, live_run, NOW + HOUR, 0.5)
    for days in (-400, -30, 30):  # before the bridge was built, while it was sound, and ahead
        live_run(site, NOW + days * DAY)
        assert tendon_alert(site).state == "open"
        assert json.loads(invoke(site, "status", ID, "--json").stdout)["status"] != "ok"
    read(site, live_run, NOW + 2 * HOUR, 0.5)
    before = told(site)
    read(site, live_run, NOW + 8 * DAY, 0.5)
    assert told(site) == [*before, "reminder"]


def test_an_edit_that_takes_its_check_away_leaves_the_bridge_critical(site, live_run):
    read(site, live_run, NOW + HOUR, 0.5)
    text = site.bridge_file(ID).read_text(encoding="utf-8")
    cell = next(part for part in text.split("[[sensors]]") if 'id = "LC_B"' in part)
    edit(site, f"[[sensors]]{cell}", "")
    shown = json.loads(invoke(site, "monitor", ID, "--as-of", "2006-06-24T16:00Z", "--json").stdout)
    (check,) = (check for check in shown["checks"] if check["check"] == "tendon-force")
    assert (shown["status"], check["status"], check["value"]) == ("critical", "critical", None)
