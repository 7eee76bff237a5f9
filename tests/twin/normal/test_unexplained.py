"""What is normal is learnt from the record, and what departs from it is found and stays found."""

import re

import numpy as np
import pytest
from pytest import approx

from tests.twin.normal.written import PER_DEGREE, Written, check, day, faulty, lagged, sensor
from twin.health.evidence import Evidence
from twin.monitoring.backtest import backtest, run_times
from twin.normal.normals import Expectation, learn_normals
from twin.normal.weather import Weather
from twin.times import iso
from twin.units import DAY, MICROSTRAIN

ALL = "S1 S2 S3"


def stepped(size, names=ALL, at=40.4, **keys):
    written = Written(**keys)
    return written.add(names, size * written.during(at))


def learnt(written, until, earlier=None):
    archive = written.replay().at(day(until))
    record = archive.record(int(day(0) // DAY), day(until) - 1)
    hourly = Evidence(archive.bridge, record).hourly
    return learn_normals(archive.bridge, record, hourly, Expectation(), day(until), earlier)


def test_it_is_unknown_with_the_reason_while_it_learns_and_then_says_what_it_would_find():
    early, later = Written().on(9), Written().on(30)
    assert (early.status, sensor(early, "S1").smallest_step) == ("unknown", None)
    assert "still being learnt" in check(early).reason
    assert later.status == "ok"
    assert 4 <= sensor(later, "S1").smallest_step < sensor(later, "S1").smallest_trend
    assert "a step of about" in check(later).reason


def test_the_response_and_the_wander_are_those_that_were_written():
    written = Written(days=400, wander=3)
    normals, archive = learnt(written, 400), written.replay().at(day(400) - 1)
    record = archive.record(int(day(0) // DAY), day(400) - 1)
    weather = Weather(archive.bridge, record.hours, Evidence(archive.bridge, record).hourly)
    slopes, _ = normals.responses("S1")
    explained = weather.inputs(archive.bridge.sensor("S1")) @ slopes / MICROSTRAIN
    assert np.std(explained - written.weather["S1"]) < 3  # less than the gauge's own wander
    wander = normals.wander("S1")
    assert wander.deviation == approx(3 * MICROSTRAIN, rel=0.35)
    assert 2 * DAY < wander.memory < 16 * DAY  # four days were written, and a day's mean smooths
    assert abs(wander.shared) < 0.2


def test_gauges_that_wander_together_are_seen_to():
    written = Written(days=200, wander=1)
    written.add(ALL, 3 * written.wander(96))
    assert learnt(written, 200).wander("S1").shared == approx(9 / (9 + 1), abs=0.15)


@pytest.mark.parametrize("split", [3, 17, 39, 41, 43, 44, 59])
def test_learning_in_two_parts_finds_what_the_whole_record_does(split):
    written = stepped(30)
    whole, parts = learnt(written, 60), learnt(written, 60, learnt(written, split))
    (found,), (expected,) = parts.departures, whole.departures
    assert (found.since, found.found) == (day(40), expected.found)
    assert found.sizes == approx(expected.sizes, rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_a_year_of_seasons_and_wander_raises_nothing(seed):
    found = Written(days=400, wander=4, seed=seed, seasonal=12).on(400)
    assert (found.status, faulty(found)) == ("ok", {})


def test_the_threshold_follows_each_records_own_wander():
    assert check(stepped(20, wander=1).on(45)).status == "warning"
    noisy = stepped(20, wander=15).on(45)
    assert (check(noisy).status, faulty(noisy)) == ("ok", {})
    assert sensor(noisy, "S1").smallest_step > 20


def test_the_smallest_step_that_it_states_is_about_what_it_finds():
    stated = sensor(Written().on(40), "S1").smallest_step
    assert check(stepped(1.3 * stated).on(45)).status == "warning"
    assert check(stepped(0.4 * stated).on(45)).status == "ok"


def test_a_step_is_quoted_as_it_was_written_beside_the_readings_themselves():
    written = stepped(40, wander=1)
    result = check(written.on(45))
    assert (result.status, result.since, result.value) == ("warning", day(40), approx(40, abs=6))
    before, after = re.search(
        r"S1 \S+ µε \(its daily mean went from (\S+) to (\S+)\)", result.reason
    ).groups()
    means = (written.values["S1"] - written.values["S1"][0]).reshape(-1, 24).mean(axis=1)
    assert np.abs(means[38:40] - float(before)).min() <= 0.5
    assert np.abs(means[41:44] - float(after)).min() <= 0.5
    assert "tendon" not in result.advice


@pytest.mark.parametrize("ramp", [False, True])
def test_a_finding_never_flaps_nor_turns_into_sensor_faults(ramp):
    written = Written(days=130)
    written.add(ALL, 3 * np.maximum(written.days - 50, 0) if ramp else 25 * written.during(50.7))
    states = []
    found = backtest(
        written.replay(),
        run_times(day(48), day(130), 2.3 * DAY),
        lambda assessment, _: states.append(check(assessment).status),
    )
    assert states == sorted(states) and set(states) == {"ok", "warning"}
    assert [h.alert.kind for h in found.alerts] == ["structure"]
    assert found.alerts[0].alert.returns == 0


def test_a_step_that_goes_back_ends_and_is_listed():
    written = Written()
    written.add(ALL, 40 * written.during(40.4, 52.2))
    assert check(written.on(50)).status == "warning"
    later = written.on(60)
    assert (later.status, faulty(later)) == ("ok", {})
    assert {each.sensor for each in later.left_out if "stepped back" in each.reason} == {
        *ALL.split()
    }


def test_an_event_in_the_file_ends_a_finding_and_a_later_one_is_still_found():
    written = stepped(40)
    written.keys["events"] = [{"at": iso(day(40.5)), "note": "New surfacing"}]
    assert written.on(60).status == "ok"
    assert check(written.add(ALL, 40 * written.during(70.5)).on(75)).since == day(70)


def test_one_strain_gauge_alone_is_the_gauge_but_one_tiltmeter_is_the_structure():
    alone = stepped(60, "S2").on(45)
    assert (check(alone).status, faulty(alone)) == ("ok", {"S2": "stepped"})
    tilted = check(stepped(0.1, "TILT").on(45), "unexplained-movement")
    assert (tilted.status, tilted.unit, tilted.value) == ("warning", "deg", approx(0.1, abs=0.01))


def test_least_change_lowers_the_floor():
    written = stepped(0.03, "TILT")
    assert written.on(45).status == "ok"
    written.sensors[2]["least_change"] = "0.01 deg"
    assert check(written.on(45), "unexplained-movement").status == "warning"


def test_heat_beyond_anything_seen_raises_nothing_though_the_response_then_changes():
    written = Written()
    heat = 15 * np.clip((written.days - 50) / 4, 0, 1)
    written.add("AIR T1 T2 T3", heat).add("TILT", 0.002 * heat)
    daily = written.values["T1"].reshape(-1, 24).mean(axis=1)
    beyond = np.repeat(np.maximum(daily - daily[:50].max(), 0), 24)
    written.add(ALL, PER_DEGREE * (lagged(heat, 12) + 0.8 * beyond))
    found = written.on(90)
    assert (found.status, faulty(found)) == ("ok", {})


def test_a_gauge_that_settles_after_installation_raises_nothing():
    written = Written()
    found = written.add(ALL, 150 * (1 - np.exp(-written.days / 20))).on(90)
    assert (found.status, faulty(found)) == ("ok", {})


def test_a_thermometer_with_gaps_is_bridged_and_not_dropped():
    written = stepped(20, wander=1)
    gaps = written.days % 9 > 7.9  # which leaves 88%
    assert check(written.put("T1 T2 T3", gaps, np.nan).on(45)).status == "warning"
    assert Written(wander=1).put("T1", gaps, np.nan).on(90).status == "ok"


def test_a_broken_air_sensor_is_screened_out_before_it_can_explain_anything():
    written = Written()
    written.put("RH", written.during(40), written.values["AIR"]).put("AIR", written.during(40), 484)
    found = written.on(90)
    assert (check(found).status, faulty(found)) == ("ok", {"AIR": "out-of-range"})


def test_without_any_temperature_it_is_unknown_and_a_step_is_found_once_they_return():
    written = stepped(150, at=45)
    written.put("AIR RH T1 T2 T3", written.during(40, 50), np.nan)
    assert check(written.on(49)).status == "unknown"
    assert "lack the temperatures" in check(written.on(49)).reason
    assert check(written.on(56)).status == "warning"


def test_a_steep_ramp_is_not_called_a_step():
    written = Written()
    result = check(
        written.add("TILT", 0.05 * np.maximum(written.days - 40, 0)).on(46), "unexplained-movement"
    )
    assert "began to move" in result.reason
    assert "stepped" not in result.reason


def test_a_joint_gauge_whose_zero_is_still_to_come_is_unknown():
    written = Written()
    written.sensors[2] = {
        "id": "TILT",
        "type": "joint-gauge",
        "reading": "mm",
        "zero": iso(day(500)),
    }
    assert check(written.on(30), "joint-opening").status == "unknown"
