"""Simulated faults and damage, on a bridge whose true concrete differs from its file's."""

from functools import cache

import numpy as np
import pytest

from benchmarks.offline import Offline
from benchmarks.population import bridge_document
from connectors.simulator import scenarios
from connectors.simulator.feed import Feed, first_reading
from connectors.simulator.scenarios import FAULT_KINDS, GaugeFault, Scenario
from twin.bridge import parse_bridge
from twin.bridge.loads import PermanentLoad
from twin.calibration.damage import with_losses
from twin.calibration.outlook import look_ahead
from twin.times import iso
from twin.units import DAY, HOUR, KIP, PSI

SEED = 2000  # a prestressed span


@cache
def document():
    return bridge_document(SEED)


def bridge(without=(), **changes_by_sensor):
    sensors = [
        sensor
        | (
            {"changes": changes_by_sensor[sensor["id"]]}
            if sensor["id"] in changes_by_sensor
            else {}
        )
        for sensor in document()["sensors"]
        if sensor["id"] not in without
    ]
    return parse_bridge(document() | {"sensors": sensors})


def day(count):
    return (first_reading(bridge()) // DAY + count) * DAY


def run(scenario=None, until=300, on=None):
    return Offline(Feed(on or bridge(), SEED, scenario, quiet=True), day(0), day(until))


def judged(offline, until=300, reviewed=None):
    review = offline.review(day(reviewed or until))
    return review, offline.measure(review, day(until))


def alarms(measured):
    return {c.check: c for c in measured.checks if c.status in ("warning", "critical")}


def faulty(measured):
    return {s.id: s.health for s in measured.sensors if s.health not in ("ok", "unknown")}


def precompression(on, review, losses=(), until=300):
    return look_ahead(with_losses(on, losses), review.calibration).joints[1].at(day(until))


@cache
def healthy():
    return judged(run())


def test_a_healthy_bridge_raises_nothing():
    _, measured = healthy()
    assert {check.status for check in measured.checks} == {"ok"}
    assert {sensor.health for sensor in measured.sensors} == {"ok"}
    assert (measured.basis, measured.lacking) == ("calibrated", None)


@pytest.mark.parametrize("sensor", ["M_T", "TM_D"])
@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_a_failing_gauge_is_named_and_does_not_move_the_twin(kind, sensor):
    at = day(180) + 5 * HOUR
    review, measured = judged(run(Scenario(at, faults=(GaugeFault(sensor, kind, at),))))
    assert faulty(measured) == {sensor: kind}
    assert not alarms(measured)
    _, low, high = precompression(bridge(), healthy()[0])
    assert low < precompression(bridge(), review)[0] < high


def test_a_lone_step_asks_for_an_inspection_before_the_next_review():
    at = day(294) + 5 * HOUR
    _, measured = judged(
        run(Scenario(at, faults=(GaugeFault("M_B", "stepped", at),))), reviewed=294
    )
    (sensor,) = (sensor for sensor in measured.sensors if sensor.health != "ok")
    assert (sensor.id, sensor.health) == ("M_B", "stepped")
    assert abs(sensor.since - at) <= DAY
    assert "crack" in sensor.advice


def test_a_new_zero_returns_a_stepped_gauge_to_service():
    at = day(200)
    offline = run(
        Scenario(at, faults=(GaugeFault("M_B", "stepped", at),)),
        on=bridge(M_B=[{"at": iso(day(230))}]),
    )
    review, measured = judged(offline)
    assert not faulty(measured)
    times = next(gauge.times for gauge in review.calibration.gauges if gauge.id == "M_B")
    assert times[-1] > day(280)
    assert not ((times > at) & (times < day(230))).any()


def test_a_lost_tendon_is_damage_and_not_creep():
    at = day(200) + 3 * HOUR
    offline = run(scenarios.tendon_loss(bridge(), at, 0.2, None))
    review, measured = judged(offline)
    assert list(alarms(measured)) == ["tendon-force"]
    assert alarms(measured)["tendon-force"].status == "critical"
    assert not faulty(measured)
    ((tendon, loss),) = measured.losses
    assert (tendon, loss.share) == ("T1", pytest.approx(0.2, abs=0.015))
    assert abs(loss.at - at) <= DAY
    assert np.abs(review.calibration.point - healthy()[0].calibration.point).max() < 1
    true_drop = (run().true_precompression([day(300)]) - offline.true_precompression([day(300)]))[
        0, 1
    ]
    drop = (
        precompression(bridge(), healthy()[0])[0]
        - precompression(bridge(), review, measured.losses)[0]
    )
    assert drop == pytest.approx(true_drop, abs=20 * PSI)


@pytest.mark.parametrize("reviewed", [294, 300])
def test_without_a_load_cell_the_gauges_that_move_together_are_the_structure(reviewed):
    on = bridge(without=["CELL"])
    offline = run(scenarios.tendon_loss(on, day(295) + HOUR, 0.4, None), on=on)
    _, measured = judged(offline, reviewed=reviewed)
    assert list(alarms(measured)) == ["unexplained-strain"]
    assert not faulty(measured)
    assert "does not describe" in measured.lacking


def test_an_unrecorded_load_is_structural_until_the_file_records_it():
    overlay = PermanentLoad.model_construct(name="overlay", weight=3 * KIP, applied=day(200) + HOUR)
    loaded = bridge().model_copy(update={"loads": (*bridge().loads, overlay)})
    offline = run(on=loaded)
    assert not alarms(judged(offline)[1])
    offline.bridge = bridge()
    review, measured = judged(offline)
    assert abs(alarms(measured)["unexplained-strain"].since - overlay.applied) <= DAY
    assert max(g.times[-1] for g in review.calibration.gauges if g.id != "CELL") < overlay.applied


def test_a_joint_that_opened_long_ago_is_dated_from_then():
    at = day(150) + HOUR
    _, measured = judged(run(scenarios.joint_opening(bridge(), at, 0.3, None)))
    check = alarms(measured)["joint-opening"]
    assert check.status == "critical"
    assert check.value == pytest.approx(0.3, abs=0.06)
    assert abs(check.since - at) <= DAY


def test_silence_is_unknown_and_names_the_logger():
    offline = run(until=200)
    measured = offline.measure(offline.review(day(200)), day(204))
    assert {check.status for check in measured.checks} == {"unknown"}
    assert {sensor.health for sensor in measured.sensors} == {"silent"}
    assert measured.lacking
