"""When people must hear of an alert again, and what a clock that jumps may not do."""

import time

import pytest

from flows.alerts import alerting
from flows.alerts.alerting import read_alerts
from tests.flows.service.assessments import (
    DAY,
    DUTY,
    HOUR,
    START,
    events,
    joint,
    queued,
    run,
    site_with,
)
from twin.checks.assessment import SensorHealth
from twin.checks.result import CheckResult

ID = "vt-mockup"


@pytest.fixture
def site(tmp_path):
    made = site_with(tmp_path)
    yield made
    made.store.close()


def tendon(loss):
    """A force of 100 kN is expected, and a loss of 5% is the limit."""
    status, force = "critical" if loss > 0.05 else "ok", 100 * (1 - loss)
    figures = (force, force - 1.3, force + 1.3, 95.0, "kN", "measured", f"{loss:.0%} is lost")
    return [CheckResult("tendon-force", "T1", status, *figures, settled=loss < 0.025)]


def dismissed_glitch(site, loss):
    (alert,) = run(site, START, tendon(loss))
    alerting.acknowledge(site, [alert.id], "Ann", "one low reading")
    assert run(site, START + HOUR, tendon(0)) == []


@pytest.mark.parametrize("glitch", [0.07, 0.5, 0.9])
def test_the_loss_of_half_the_force_after_a_dismissed_glitch_is_told_at_once(site, glitch):
    dismissed_glitch(site, glitch)
    (alert,) = run(site, START + 7 * HOUR, tendon(0.5))
    assert (alert.state, events(site)) == ("open", ["alert", "alert"])
    assert "50% is lost" in queued(site)[-1].body
    run(site, START + 8 * DAY, tendon(0.5))
    assert events(site) == ["alert", "alert", "reminder"]


def test_a_return_that_is_no_worse_is_told_once_it_has_lasted(site):
    dismissed_glitch(site, 0.07)
    for hours in (7, 30):
        (alert,) = run(site, START + hours * HOUR, tendon(0.06))
    assert (alert.state, events(site)) == ("acknowledged", ["alert"])
    for hours in (31, 60, 90):
        (alert,) = run(site, START + hours * HOUR, tendon(0.06))
    assert (alert.state, events(site)) == ("open", ["alert", "alert"])
    assert "has lasted" in queued(site)[-1].body


@pytest.mark.parametrize("low", [0.0, 0.04])
def test_a_daily_swing_through_the_limit_is_told_once(site, low):
    for step in range(4 * 10):
        active = run(site, START + step * 6 * HOUR, tendon([0.06, 0.09, 0.07, low][step % 4]))
        alerting.acknowledge(site, [alert.id for alert in active], "Ann")
    assert (len(read_alerts(site, resolved=True)), events(site)) == (1, ["alert"])


@pytest.mark.parametrize("acknowledged", [False, True])
def test_a_standing_alert_is_told_again_each_time_it_has_materially_worsened(site, acknowledged):
    told = []
    for percent in range(6, 20):
        (alert,) = run(site, START + percent * HOUR, tendon(percent / 100))
        told += [percent] * (len(events(site)) - len(told))
        if acknowledged:
            alerting.acknowledge(site, [alert.id], "Ann")
    assert told == [6, 11, 16]  # each step is 5% of the limit of 95 kN


def test_a_limit_of_zero_does_not_make_every_new_extreme_news(site):
    for hour, value in enumerate([-0.5, -0.7, -1.0, -1.9, -2.5]):
        frost = CheckResult(
            "sensor-limit", "T", "warning", value, None, None, 0, "", "measured", ""
        )
        run(site, START + hour * HOUR, [frost])
        assert len(events(site)) == (2 if value < -2 else 1)


def test_an_old_spike_does_not_hide_a_later_loss(site):
    (alert,) = run(site, START, tendon(0.5))
    alerting.acknowledge(site, [alert.id], "Ann")
    for days, loss in ((1, 0.06), (8, 0.06), (9, 0.4)):
        run(site, START + days * DAY, tendon(loss))
    assert events(site) == ["alert", "alert"]


def test_worsening_does_not_put_off_an_escalation(tmp_path):
    site = site_with(tmp_path, DUTY + 'after = "1 h"')
    for step in range(3):
        run(site, START + step * HOUR / 2, tendon(0.1 * 2**step))
    assert events(site) == ["escalation"]


def reading_at(instant, health="ok"):
    return [SensorHealth("LC", "L1", health, last_reading=instant)]


@pytest.mark.parametrize("behind", [400 * DAY, 2 * HOUR])
def test_a_clock_that_is_behind_resolves_nothing_and_is_told(site, behind):
    run(site, START, [joint("critical")], reading_at(START))
    for past in (START - behind, START - behind + 600):
        active = run(site, past, [joint("ok")], reading_at(past))
        assert {alert.check for alert in active} == {"joint-precompression", "clock-behind"}
    assert sum("clock behind" in message.title for message in queued(site)) == 1
    (alert,) = run(site, START + HOUR, [joint("critical")], reading_at(START + HOUR))
    assert (alert.check, alert.returns) == ("joint-precompression", 0)


def test_without_readings_a_cause_does_not_end_before_it_began(site):
    run(site, START, [joint("critical")])
    for past in (START - 400 * DAY, START - 399 * DAY):
        assert len(run(site, past, [joint("ok")])) == 1


def test_a_person_can_say_that_the_clock_is_right(site):
    run(site, START + 30 * DAY, [joint("ok")], reading_at(START + 30 * DAY))
    (alert,) = run(site, START, [joint("ok")], reading_at(START))
    alerting.resolve(site, [alert.id], "Ann")
    assert run(site, START + HOUR, [joint("ok")], reading_at(START + HOUR)) == []


def test_a_clock_that_was_ahead_stops_no_reminder_and_no_recovery(site):
    run(site, START, [joint("critical")], reading_at(START))
    run(site, START + 30 * DAY, [joint("critical")], reading_at(START, "silent"))
    for days in (7.1, 14.2):
        before, now = events(site).count("reminder"), START + days * DAY
        (alert,) = run(site, now, [joint("critical")], reading_at(now))
        assert events(site).count("reminder") == before + 1
    assert alert.kind == "structure"


def test_an_alert_that_opened_under_a_clock_ahead_escalates_and_can_end(tmp_path):
    site = site_with(tmp_path, DUTY + 'after = "1 h"')
    run(site, START + 30 * DAY, [joint("critical")], reading_at(START))
    run(site, START + HOUR, [joint("critical")], reading_at(START + HOUR))
    for now in (START + 2 * HOUR, START + 2 * HOUR + DAY):
        run(site, now, [joint("ok")], reading_at(now))
    assert events(site) == ["escalation", "resolved"]


def test_a_silence_made_by_a_clock_ahead_does_not_begin_a_month_later(site, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: START + 30 * DAY)
    alerting.silence(site, ID, DAY, "Ann")
    run(site, START, [joint("ok")], reading_at(START))
    run(site, START + 30 * DAY + HOUR, [joint("critical")], reading_at(START + 30 * DAY))
    assert events(site) == ["alert"]


def test_a_clock_that_is_behind_revives_no_silence(site, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: START - 400 * DAY)
    alerting.silence(site, ID, DAY, "Ann")
    run(site, START, [joint("ok")], reading_at(START))
    run(site, START - 400 * DAY + HOUR, [joint("ok")], reading_at(START - 400 * DAY))
    assert events(site) == ["alert"]
