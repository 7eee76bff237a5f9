"""The faults that real gauges have, each written into a record that is otherwise sound."""

import numpy as np
import pytest

from tests.twin.normal.written import Written, check, day, faulty, sensor
from twin.alerts.findings import verdicts
from twin.times import iso
from twin.units import DAY, HOUR

AN_HOUR = 1 / 24


def alerts(assessment):
    return [(finding.kind, finding.location) for finding in verdicts(assessment).wrong]


def with_bearing(written):
    written.sensors.append({"id": "B", "type": "displacement", "reading": "mm"})
    written.values["B"] = 0.2 * written.values["AIR"] + 0.05 * written.noise()
    return written


@pytest.mark.parametrize(
    ("value", "health", "words"),
    [
        (0, "out-of-range", "exactly zero"),
        (4300, "stepped", "jumped"),
        (22_000, "out-of-range", "beyond"),
    ],
)
def test_one_impossible_reading_asks_for_a_look_at_once(value, health, words):
    written = Written()
    found = written.put("S1", written.during(30.5), value).on(30.5 + AN_HOUR)
    assert (faulty(found), alerts(found)) == ({"S1": health}, [("sensor", "S1")])
    assert words in sensor(found, "S1").reason
    assert "Look at" in sensor(found, "S1").advice or "Inspect" in sensor(found, "S1").advice


@pytest.mark.parametrize("value", [0, 4300])
def test_two_gauges_that_read_nonsense_for_a_while_are_no_movement_and_are_listed(value):
    written = Written()
    found = written.put("S1 S2", written.during(30.2, 36.7), value).on(60)
    assert (found.status, alerts(found)) == ("ok", [])
    spells = [each for each in found.left_out if each.sensor == "S1" and not each.scattered]
    assert min(each.start for each in spells) == pytest.approx(day(30.2), abs=DAY)
    assert max(each.until for each in spells) == pytest.approx(day(36.7), abs=DAY)


def test_thermistors_that_send_ohms_are_one_alert():
    written = Written()
    found = written.put("T1 T2 T3", written.during(20), 3400).on(22)
    assert alerts(found) == [("sensor", "several temperature channels")]
    assert "ohms" in sensor(found, "T2").reason


@pytest.mark.parametrize("falls_to", [-60, -25])
def test_a_thermistor_that_drags_its_strain_is_one_alert_and_no_movement(falls_to):
    written = Written()
    bad = written.during(40) & (written.days % 3 < 1.3)
    written.add("S1", 1.8 * bad * (falls_to - written.values["T1"])).put("T1", bad, falls_to)
    found = written.on(70)
    assert alerts(found) == [("sensor", "T1")]
    assert "spoils S1" in sensor(found, "T1").reason
    assert sensor(found, "S1").health == "unknown"


def test_a_wire_that_flips_is_named():
    written = Written()
    found = written.put("S3", written.during(30) & (written.noise() > 1), 22_000).on(40)
    assert (alerts(found), check(found).status) == ([("sensor", "S3")], "ok")
    assert "flips" in sensor(found, "S3").reason


@pytest.mark.parametrize("names_its_thermistor", [True, False])
def test_a_frozen_wire_behind_a_vendors_correction_is_named(names_its_thermistor):
    written = Written()
    if not names_its_thermistor:
        del written.sensors[5]["temperature"]
    frozen = np.round(1.8 * written.values["T2"] + 2550, 2)
    written.values["T2"] = np.round(written.values["T2"], 2)
    found = written.put("S2", written.during(30), frozen).on(34)
    assert faulty(found) == {"S2": "stuck"}
    assert "frozen" in sensor(found, "S2").reason


def test_a_zero_set_during_commissioning_is_named_and_then_forgiven():
    written = with_bearing(Written())
    written.add("B", 500 * written.during(0, 9.3))
    assert faulty(written.on(10)) == {"B": "stepped"}
    later = written.on(40)
    assert (later.status, faulty(later)) == ("ok", {})
    assert [each.sensor for each in later.left_out if "commissioned" in each.reason] == ["B"]


def test_a_later_jump_stands_until_the_file_gives_a_new_zero():
    written = with_bearing(Written())
    written.add("B", 460 * written.during(30.3))
    found = written.on(90)
    assert (faulty(found), check(found, "unexplained-movement").status) == ({"B": "stepped"}, "ok")
    written.sensors[-1]["changes"] = [{"at": iso(day(30.3))}]
    assert faulty(written.on(90)) == {}


def test_temperatures_that_stop_together_are_one_alert():
    written = Written()
    found = written.put("T1 T2 T3", written.during(30), np.nan).on(40)
    assert alerts(found) == [("sensor", "several temperature channels")]


def test_a_gauge_that_never_reads_is_named_once_commissioning_is_over():
    written = Written().put("S3 T3", True, np.nan)
    assert alerts(written.on(15)) == []
    assert alerts(written.on(25)) == [("sensor", "S3")]


def test_an_excluded_gauge_is_unknown_and_raises_nothing():
    written = Written()
    written.put("S1", written.during(30), 0)
    written.sensors[3]["exclude"] = [{"from": iso(day(30)), "note": "rewiring"}]
    found = written.on(40)
    assert (alerts(found), sensor(found, "S1").health) == ([], "unknown")
    assert [(e.reason, e.by_file) for e in found.left_out] == [("rewiring", True)]


@pytest.mark.parametrize(("names", "is_clock"), [("S1 S2 S3 T1 T2 T3", True), ("S1", False)])
def test_a_loggers_clock_needs_more_than_one_gauges_word(names, is_clock):
    written = Written(days=110)
    for name in names.split():
        late = np.interp(written.times - 3 * HOUR, written.times, written.values[name])
        written.put(name, written.during(60), late)
    found = verdicts(written.on(110)).wrong
    assert [finding.check for finding in found] == (["logger-clock"] if is_clock else [])
