"""Readings that fill an old gap, after the logger's newer ones have been judged."""

import time

import numpy as np
import pytest

from flows.alerts import alerting
from flows.orchestration.batches import Job, monitor_batch
from tests.flows.monitoring.support import store
from tests.flows.sensors_alone.support import ID, TILT, batch, day, pier, quiet, sensor
from tests.flows.service.assessments import queued
from tests.flows.service.views import invoke
from twin.units import DAY

DAYS, VALUES = quiet(9)
GAP = (DAYS > 3) & (DAYS < 5)


@pytest.fixture(autouse=True)
def _now(monkeypatch):
    monkeypatch.setattr(time, "time", lambda: day(9))


def run(site):
    (outcome,) = monitor_batch(site, [ID], Job(report=False))
    assert outcome.error is None
    return [alert for alert in alerting.read_alerts(site) if alert.check == "sensor-limit"]


def filled(folder, text, reading):
    site = pier(folder, text, batch(DAYS[~GAP], VALUES[~GAP]))
    assert run(site) == []
    store(site, [batch(DAYS[GAP], np.where(DAYS[GAP] == 4, reading, VALUES[GAP]))])
    return site


@pytest.mark.parametrize("limit", ['high = "0.3 deg"', 'rate = "0.2 deg per day"'])
def test_a_critical_passage_is_told_once_and_stands_until_acknowledged(tmp_path, limit):
    site = filled(tmp_path, sensor("tiltmeter", "deg", f"{{ critical = {{ {limit} }} }}"), 0.4)
    (alert,) = run(site)
    assert (alert.severity, alert.since) == ("critical", pytest.approx(day(4), abs=1))
    assert [each.id for each in run(site)] == [alert.id]
    assert f"came late: {alert.evidence}" in invoke(site, "status", ID).stdout
    assert sum("sensor limit at S" in message.title for message in queued(site)) == 1
    alerting.acknowledge(site, [alert.id], "Ann")
    store(site, [batch(DAYS[GAP], np.where(DAYS[GAP] == 4, 0.4, VALUES[GAP]))])  # sent again
    assert run(site) == []


@pytest.mark.parametrize("reading", [0.25, 25], ids=["a warning", "an impossible jump"])
def test_other_late_readings_raise_nothing(tmp_path, reading):
    assert run(filled(tmp_path, TILT, reading)) == []


def test_the_record_from_before_the_first_run_is_left_to_a_backtest(tmp_path):
    site = pier(tmp_path, TILT, batch(DAYS, np.where(DAYS == 4, 0.4, VALUES)))
    assert run(site) == run(site) == []


@pytest.mark.parametrize("limit", ['high = "0.09 g"', 'rms = "0.07 g"'])
def test_a_late_waveform_is_judged_about_its_mean(tmp_path, limit):
    def waveform(at, amplitude):
        seconds = np.arange(2000) / 100
        return batch(at + seconds / DAY, 1 + amplitude * np.sin(2 * np.pi * 5 * seconds))

    text = sensor("accelerometer", "g", f"{{ critical = {{ {limit} }} }}")
    site = pier(tmp_path, text, waveform(8.9, 0.01))
    assert run(site) == []
    store(site, [waveform(2.01, 0.05)])
    assert run(site) == []
    store(site, [waveform(4.03, 0.1)])
    assert [alert.severity for alert in run(site)] == ["critical"]
