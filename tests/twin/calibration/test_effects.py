"""Guesses, unseen loss and an offset of stress, on the mockup with no gauge read."""

from copy import deepcopy
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import pytest
from pytest import approx

from benchmarks.population import bridge_document
from connectors.store.derived import documents
from tests.support import mockup_document
from tests.twin.calibration import test_fit
from twin.bridge import parse_bridge
from twin.calibration.effects import Effect
from twin.calibration.fit import fit
from twin.calibration.linear_joints import Faces, LinearJoints
from twin.calibration.next_steps import next_steps
from twin.calibration.outlook import look_ahead
from twin.calibration.posterior import widened
from twin.checks.design_loads import design_load_checks
from twin.checks.precompression import precompression_check
from twin.line.states import predict
from twin.monitoring.replay import Memory, Replay
from twin.sensing.statistics import Z_90
from twin.units import FOOT, KIP, MPA, PSI

MOCKUP = mockup_document()
TODAY = datetime.fromisoformat("2026-05-01T00:00:00Z")
NOW, JOINT = TODAY.timestamp(), 1
FORCE = 'deck.tendons["first-six"].jacking_force'


def bridge_with(force="27.9 kip", unbonded=False, **keys):
    document = deepcopy(MOCKUP) | {"sensors": [], "loggers": []} | keys
    document["deck"]["tendons"][0]["jacking_force"] = force
    if unbonded:
        del document["deck"]["tendons"][0]["grouted"]
    return parse_bridge(document)


def calibrated(bridge):
    return Replay(bridge, Memory({})).at(NOW).screening.calibration


def joint_of(bridge):
    return look_ahead(bridge, calibrated(bridge)).joints[JOINT]


def predicted(bridge):
    states = (predict(bridge, NOW, bridge.joints[JOINT].x, line)[0] for line in bridge.girder.lines)
    return min(-max(state.deck_top, state.deck_bottom) for state in states)


def variance_at_the_top(bridge):
    calibration = calibrated(bridge)
    linear = LinearJoints.of(bridge, calibration, Faces.full(bridge, calibration.ensemble))
    band = linear.at(NOW).band(calibration.likeliest, calibration.widest)
    return ((band.value - band.low)[0, 1, JOINT] / Z_90) ** 2


@cache
def exact():
    return joint_of(bridge_with())


@cache
def guessed():
    bridge = bridge_with({"between": ["21.9 kip", "33.9 kip"]})
    return bridge, calibrated(bridge), joint_of(bridge)


def lift_off(kips):
    measured = {"kind": "lift-off", "at": TODAY, "tendon": "first-six", "deviation": "0.5 kip"}
    return [measured | {"value": f"{kips} kip"}]


def test_a_range_adds_the_variance_of_an_even_spread_and_its_ends_are_the_files():
    ends = [predicted(bridge_with(force)) for force in ("21.9 kip", "33.9 kip")]
    joint = guessed()[2]
    assert joint.at(NOW)[0] == approx(exact().at(NOW)[0])
    added = variance_at_the_top(guessed()[0]) - variance_at_the_top(bridge_with())
    tops = [predict(bridge_with(f), NOW, 15.5 * FOOT)[0].deck_top for f in ("21.9 kip", "33.9 kip")]
    assert added == approx(np.ptp(tops) ** 2 / 12, rel=0.05)
    at_ends = [np.interp(NOW, joint.times, end) for end in joint.sways[0].value]
    assert at_ends == approx(ends, abs=2 * PSI)


def test_a_guessed_date_sways_the_joint_as_far_as_the_full_analysis_does():
    document = bridge_document(1000) | {"sensors": []}

    def cast(written):
        document["concrete"]["panels"]["cast"] = written
        return parse_bridge(document)

    dates = [document["deck"]["placed"] - timedelta(days=age) for age in (130, 10)]
    joint = joint_of(cast({"between": dates}))
    at_ends = [np.interp(NOW, joint.times, end) for end in joint.sways[0].value]
    in_full = [predicted(cast(each)) for each in dates]
    assert np.ptp(in_full) > 20 * PSI
    assert at_ends == approx(in_full, abs=3 * PSI)


def test_the_verdict_names_a_guess_and_says_when_it_decides():
    bridge, _, joint = guessed()
    near, far = (
        precompression_check(bridge, replace(joint, limit=limit), NOW, "model", None)
        for limit in (joint.at(NOW)[0] + 5 * PSI, -500 * PSI)
    )
    assert (near.status, near.guesses, near.deciding_guesses) == ("critical", (FORCE,), (FORCE,))
    assert f"critical with {FORCE} toward 21.9 kip, warning toward 33.9 kip" in near.reason
    assert (far.status, far.guesses, far.deciding_guesses) == ("ok", (FORCE,), ())
    assert "guess" not in precompression_check(bridge, exact(), NOW, "model", None).reason


def test_a_range_widens_the_design_checks_too():
    def widths(bridge):
        archive = Replay(bridge, Memory({})).at(NOW)
        found = design_load_checks(bridge, calibrated(bridge), archive.record(0, 1), NOW, "model")
        return np.array([c.high - c.low for c in found if c.check == "joint-stress"])

    wide = bridge_with({"between": ["15 kip", "40.8 kip"]})
    assert (widths(wide) > widths(bridge_with())).all()


def test_effects_survive_the_store():
    bridge, calibration, joint = guessed()
    revived = documents.decode(documents.encode(calibration))
    assert look_ahead(bridge, revived).joints[JOINT].at(NOW) == approx(joint.at(NOW))
    stored = documents.decode(documents.encode(joint))
    checks = (precompression_check(bridge, each, NOW, "model", None) for each in (stored, joint))
    assert next(checks) == next(checks)


def test_an_unwatched_tendon_lowers_only_the_bottom_of_the_interval():
    bridge = bridge_with(unbonded=True)
    joint = joint_of(bridge)
    sound = look_ahead(bridge, replace(calibrated(bridge), with_losses=None)).joints[JOINT]
    value, low, high = joint.at(NOW)
    if_sound = np.interp(NOW, joint.times, joint.low_if_sound)
    assert (value, if_sound, high) == approx(sound.at(NOW))
    assert low < if_sound
    assert exact().low_if_sound is None


def test_a_lift_off_that_shows_a_loss_moves_the_estimate_and_a_sound_one_does_not():
    sound = bridge_with(unbonded=True)
    steps = next_steps(sound, calibrated(sound), NOW).steps
    kips = next(step.planned.value for step in steps if step.kind == "lift-off") / KIP
    assert joint_of(bridge_with(unbonded=True, measurements=lift_off(kips))).unseen_losses is None
    slack = bridge_with(unbonded=True, measurements=lift_off(0.7 * kips))
    joint = joint_of(slack)
    assert 0.2 < joint.unseen_losses["first-six"] < 0.3
    assert joint.at(NOW)[0] < predicted(sound) - 20 * PSI
    assert "in first-six" in precompression_check(slack, joint, NOW, "calibrated", None).reason


def test_measurements_that_agree_on_an_offset_are_followed_and_not_doubted():
    (state,) = predict(bridge_with(), NOW, 15.5 * FOOT)
    place = {"kind": "concrete-stress", "at": TODAY, "line": "G1", "x": "15.5 ft"}
    faces = {"46 in": state.deck_top, "38 in": state.deck_bottom}
    offset = 250 * PSI
    measured = [
        place | {"height": height, "deviation": "10 psi", "value": f"{(stress + offset) / MPA} MPa"}
        for height, stress in [*faces.items()] * 2
    ]
    bridge = bridge_with(measurements=measured)
    assert calibrated(bridge).doubt is None
    assert joint_of(bridge).at(NOW)[0] == approx(-max(faces.values()) - offset, abs=20 * PSI)


def test_setting_further_effects_free_is_the_same_as_fitting_them():
    (readings,) = test_fit.observed(0.1 * test_fit.TIMES**1.5)
    columns = readings.whitener @ np.random.default_rng(3).normal(0, 0.1, (8, 3))
    effects = [Effect("stress offset", size=size) for size in (1, 2, 3)]

    def fitted(count):
        carrying = [replace(readings, shared=columns[:, :count])]
        return fit(test_fit.model(test_fit.linear), test_fit.PARAMETERS, carrying, test_fit.NO_ROWS)

    found, _ = widened(fitted(1), effects[:1], effects[1:], [columns[:, 1:]])
    assert found.mean == approx(np.append(fitted(3).point, fitted(3).modes), abs=1e-6)
    assert found.covariance == approx(fitted(3).joint_covariance, abs=1e-6)


@pytest.mark.parametrize("kind", ["guess", "concrete-stress"])
def test_a_step_narrows_the_interval_as_predicted(kind):
    bridge, calibration, _ = guessed()
    ranked = next_steps(bridge, calibration, NOW)
    step, after = next(step for step in ranked.steps if step.kind == kind), bridge_with()
    if step.planned:
        after = bridge.model_copy(update={"measurements": (step.planned,)})
    joints = look_ahead(after, calibrated(after)).joints
    _, low, high = next(each for each in joints if each.joint == ranked.joint).at(NOW)
    assert ranked.width - step.width == approx(ranked.width - (high - low), rel=0.2)
