"""One cause is one alert, however many sensors it affects."""

from dataclasses import replace

from tests.flows.service.assessments import HOUR, START, gauges, run, site_with
from twin.health.state import SensorHealth


def test_thermometers_that_stop_together_are_one_alert_until_all_are_heard_again(tmp_path):
    site, cause = site_with(tmp_path), "temperatures of logger L1"
    stopped = [replace(sensor, cause=cause) for sensor in gauges("dead", 40)]
    (alert,) = run(site, START, sensors=stopped)
    assert (alert.kind, alert.location) == ("sensor", cause)
    assert "L1-0, L1-1, L1-2, L1-3, L1-4 and 35 more" in alert.evidence
    sound = gauges("ok", 40)
    for hours, last in enumerate([stopped[-1], replace(sound[-1], health="unknown")], 1):
        assert [a.id for a in run(site, START + hours * HOUR, (), [*sound[:-1], last])] == [
            alert.id
        ]
    assert run(site, START + 3 * HOUR, sensors=sound) == []


def test_a_thermistor_and_the_strain_that_it_drags_are_one_alert(tmp_path):
    site = site_with(tmp_path)
    strain = SensorHealth("S1", "L1", "stepped", "it moved with T1", cause="T1")
    thermistor = SensorHealth("T1", "L1", "out-of-range", "it sends ohms")
    (alert,) = run(site, START, sensors=[strain, thermistor])
    assert (alert.location, alert.evidence) == (
        "T1",
        "out-of-range: it sends ohms. Affects T1, S1.",
    )
    assert len(run(site, START + HOUR, sensors=[strain, replace(thermistor, health="ok")])) == 1
    assert run(site, START + 2 * HOUR, sensors=[replace(thermistor, health="ok")]) == []


def test_a_loggers_clock_needs_more_than_one_gauges_word(tmp_path):
    for count, expected in ((1, ("sensor-health", "L1-0")), (2, ("logger-clock", "L1"))):
        sensors = gauges("clock-shifted", count) + gauges("ok", 5)[count:]
        (alert,) = run(site_with(tmp_path / str(count)), START, sensors=sensors)
        assert (alert.check, alert.location) == expected
