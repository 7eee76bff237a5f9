"""Direct measurements: the file's errors, the update, contradictions and the joints' checks."""

from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from benchmarks.population import bridge_document
from twin.analysis.parameters import Parameters
from twin.bridge import parse_bridge
from twin.calibration.measurements import reduce_measurements
from twin.calibration.review import review
from twin.errors import InputError
from twin.line.girder_line import GirderLine
from twin.line.states import predict
from twin.monitoring.assessing import assess
from twin.monitoring.replay import Memory, Replay
from twin.sensing.record import Record
from twin.units import DAY, FOOT, INCH, KIP, PSI, YEAR

DOCUMENT = bridge_document(1000) | {"sensors": []}
BRIDGE = parse_bridge(DOCUMENT)
WHEN, X = round(BRIDGE.completed + 15 * YEAR), 20 * FOOT
MID_DECK = BRIDGE.deck_bottom + BRIDGE.deck.thickness / 2


def made(kind, value, deviation, unit, at=WHEN, **keys):
    figures = {"value": f"{value} {unit}", "deviation": f"{deviation} {unit}"}
    return {"kind": kind, "at": datetime.fromtimestamp(at, UTC)} | figures | keys


def deck_stress(ensemble=None):
    state = predict(BRIDGE, WHEN, X, "G2", ensemble)[0]
    return (state.deck_top + state.deck_bottom) / 2


def stress(change_psi, deviation_psi=40, **keys):
    place = {"line": "G2", "x": f"{X} m", "height": f"{MID_DECK} m"}
    value = deck_stress() / PSI + change_psi
    return made("concrete-stress", value, deviation_psi, "psi", **(place | keys))


def with_these(*measurements, document=DOCUMENT):
    return parse_bridge(document | {"measurements": list(measurements)})


def calibrated(*measurements, document=DOCUMENT):
    bridge = with_these(*measurements, document=document)
    nothing = Record.of({}, int(WHEN // DAY), int(WHEN // DAY) + 1)
    return review(bridge, nothing, (), Parameters.of(bridge, models=())).calibration


def joints(replay, as_of=WHEN + DAY):
    checks = assess(replay.at(as_of), with_design_loads=False)[0].checks
    return [check for check in checks if check.check == "joint-precompression"]


def unwatched(*measurements):
    return Replay(with_these(*measurements), Memory({}))


def test_cores_update_a_modulus_as_a_gaussian_does():
    given = BRIDGE.concrete["panels"]
    at = round(given.cast + 5 * YEAR)
    # CEB-FIP 1990 Eqs. 2.1-54 and 2.1-57, with s = 0.25.
    aged = given.modulus * np.exp(0.25 * (1 - (28 / 1826.25) ** 0.5)) ** 0.5
    panels = DOCUMENT["concrete"]["panels"] | {"model": "ceb-fip-1990"}
    document = DOCUMENT | {"concrete": DOCUMENT["concrete"] | {"panels": panels}}
    core = made("modulus", 0.9 * aged, 0.06 * aged, "Pa", at, concrete="panels")
    found = calibrated(core, core, document=document)
    # In logarithms: a prior of 0.10, two errors of 0.06/0.9, and one of 0.05 that they share.
    error = (0.06 / 0.9) ** 2 / 2 + 0.05**2
    gain = 0.10**2 / (0.10**2 + error)
    index = found.parameters.factors.index(("modulus", "panels"))
    assert 0.10 * found.point[index] == approx(gain * np.log(0.9), abs=0.005)
    assert found.covariance[index, index] == approx(1 - gain, rel=0.06)


def test_stresses_combine_as_gaussians_do_and_each_is_compared_with_the_rest():
    (alone,) = calibrated(stress(0)).measurements
    assert alone.expected == approx(deck_stress(), abs=PSI)
    prior = (alone.expected_deviation / PSI) ** 2 - 40**2
    first, _, _ = calibrated(stress(10), stress(-20, 30), stress(35, 20)).measurements
    variance = 1 / (1 / prior + 1 / 30**2 + 1 / 20**2)
    mean = variance * (-20 / 30**2 + 35 / 20**2)
    assert (first.expected - deck_stress()) / PSI == approx(mean, abs=1.5)
    assert first.expected_deviation / PSI == approx((variance + 40**2) ** 0.5, rel=0.02)


def test_a_precise_stress_is_not_taken_for_a_contradiction():
    (found,) = calibrated(stress(60, 1)).measurements
    assert not found.contradicts
    assert found.expected == approx(deck_stress(), abs=15 * PSI)


def test_a_lift_off_is_of_one_strand_and_a_low_one_lowers_the_prestress():
    force = predict(BRIDGE, WHEN, 0.0)[0].tendon * 0.217 * INCH**2 / KIP
    (agreeing,) = calibrated(made("lift-off", force, 0.5, "kip", tendon="T1")).measurements
    assert agreeing.expected == approx(force * KIP, rel=0.005)
    low = calibrated(made("lift-off", 0.95 * force, 0.5, "kip", tendon="T1"))
    assert low.ensemble.get("prestress", "T1").item() < 1


def test_camber_is_upward_and_a_high_one_raises_the_twin():
    camber = -predict(BRIDGE, WHEN, X, "G2")[0].deflection
    found = calibrated(made("camber", camber + 0.01, 0.001, "m", line="G2", x=f"{X} m"))
    assert found.measurements[0].expected == approx(camber, abs=0.002)
    assert -predict(BRIDGE, WHEN, X, "G2", found.ensemble)[0].deflection > camber


def test_a_strong_core_raises_only_a_modulus_that_the_file_does_not_give():
    core = made("strength", 11000, 300, "psi", line="G1", x="5 ft", height=f"{MID_DECK} m")
    panels = {"cast": DOCUMENT["concrete"]["panels"]["cast"], "strength": "7500 psi"}
    unstated, stated = (
        calibrated(core, document=DOCUMENT | {"concrete": DOCUMENT["concrete"] | {"panels": table}})
        for table in (panels, panels | {"modulus": "5000 ksi"})
    )
    assert unstated.ensemble.get("modulus", "panels").item() > 1.02
    assert stated.ensemble.get("modulus", "panels").item() == approx(1)


def test_a_straight_gradient_bows_a_simple_span_without_stressing_it():
    profile = [
        {"height": "0 in", "value": "50 degF"},
        {"height": f"{BRIDGE.depth} m", "value": "20 degC"},
    ]
    span = BRIDGE.spans[0]
    camber = made("camber", 0, 1, "mm", line="G2", x=f"{span / 2} m", temperatures=profile)
    bowed, stressed = reduce_measurements(with_these(camber, stress(0, temperatures=profile)))
    assert bowed.unmodelled == approx(10e-6 * 10 / BRIDGE.depth * span**2 / 8, rel=0.01)
    assert stressed.unmodelled == approx(0, abs=PSI)


def test_a_hot_surface_is_compressed_and_that_is_not_sustained():
    top = BRIDGE.depth
    profile = [
        {"height": f"{top - 0.005} m", "value": "10 degC"},
        {"height": f"{top} m", "value": "20 degC"},
    ]
    (found,) = reduce_measurements(with_these(stress(0, height=f"{top} m", temperatures=profile)))
    line = GirderLine(BRIDGE, "G2", X, WHEN)
    roles = [part.role for part in line.member.parts]
    held = -line.elastic.moduli[roles.index("deck")] * 10e-6 * 10  # a thin skin cannot expand
    assert found.unmodelled == approx(held, rel=0.03)
    assert found.deviation > 40 * PSI


def test_a_flattering_contradiction_is_left_out_and_the_sound_ones_are_not_blamed():
    sound = [stress(5), stress(-10, x="30 ft"), stress(0, x="10 ft")]
    found = calibrated(*sound, stress(-2000, id="S4"))
    assert [(m.contradicts, m.used) for m in found.measurements] == [(False, True)] * 3 + [
        (True, False)
    ]
    assert deck_stress(found.ensemble) == approx(deck_stress(calibrated(*sound).ensemble), abs=PSI)
    assert found.measurements[-1].expected == approx(deck_stress(), abs=15 * PSI)
    assert "concrete-stress S4" in found.doubt


@pytest.mark.parametrize("change", [-250, 250])
def test_no_joint_is_ok_beside_a_contradiction(change):
    checks = joints(unwatched(*[stress(0, 20)] * 3, stress(change, id="S4")))
    assert checks
    assert all(check.status != "ok" and "S4" in check.reason for check in checks)


def test_a_contradiction_that_shows_less_compression_stays_in_the_fit():
    found = calibrated(*[stress(0, 20)] * 3, stress(250))
    assert [(m.contradicts, m.used) for m in found.measurements][2:] == [
        (False, True),
        (True, True),
    ]


def test_what_is_expected_of_a_gross_error_owes_nothing_to_it():
    sound, broken = (
        calibrated(made("lift-off", force, 1, "kip", tendon="T1")).measurements[0]
        for force in (36, 0)
    )
    assert (broken.contradicts, broken.used) == (True, True)
    assert broken.expected == approx(sound.expected, rel=0.01)


def test_a_joint_rests_on_a_measurement_from_its_date_until_it_is_stale():
    replay = unwatched(stress(0, 20))
    before, after, stale = (joints(replay, WHEN + t)[1] for t in (-DAY, DAY, 2.1 * YEAR))
    assert (before.status, before.basis) == ("unknown", "model")
    assert (after.status, after.basis) == ("ok", "calibrated")
    assert "rests on direct measurement" in after.reason
    assert after.high - after.low < before.high - before.low
    assert stale.status == "unknown"


@pytest.mark.parametrize(
    "weak", [stress(0, 500), made("modulus", 5400, 100, "ksi", concrete="panels")]
)
def test_a_vague_stress_or_a_core_vouches_for_no_joint(weak):
    assert "ok" not in {check.status for check in joints(unwatched(weak))}


@pytest.mark.parametrize(
    ("measurement", "message"),
    [
        (stress(0) | {"kind": "stress"}, r"measurements\[1\].kind: 'stress' is unknown"),
        (stress(0) | {"value": "-180 kip"}, r"\[1\].value: .* not a unit of stress"),
        (stress(0) | {"value": "-180 ksi"}, "plausible range"),
        (stress(0, 0), r"\[1\].deviation"),
        (stress(0, line="G9"), "no girder line"),
        (stress(0, x="900 ft"), "outside the bridge"),
        (stress(0, height="20 ft"), "outside the section"),
        (stress(0, height=f"{BRIDGE.girder_depth + 0.01} m"), "in the haunch"),
        (stress(0, at=BRIDGE.deck.placed - DAY), "before the deck first carried load"),
        (stress(0, tendon="T1"), "tendon: unknown key"),
        (stress(0, temperatures=[{"height": "1 in", "value": "9 degC"}]), "two heights"),
        (stress(0, temperatures=[{"height": "1 in", "value": "9 psi"}]), "unit of temperature"),
        (made("lift-off", 35, 1, "kip", tendon="T2"), "no tendon"),
        (made("lift-off", 140, 1, "kip", tendon="T1"), "on one strand"),
        (made("camber", 1, 0.1, "in", line="G1", x="0 ft"), "at a support"),
        (made("camber", 1, 0.1, "in", x="9 ft"), "line: is missing"),
        (made("strength", 7000, 300, "psi"), "concrete: is missing"),
        (made("modulus", 5000, 300, "ksi", concrete="deck"), "no concrete"),
    ],
)
def test_a_mistake_is_named(measurement, message):
    with pytest.raises(InputError, match=message):
        with_these(measurement)


def test_a_grouted_tendon_cannot_be_lifted_off():
    with pytest.raises(InputError, match="was grouted by then"):
        with_these(
            made("lift-off", 35, 1, "kip", tendon="T1"), document=bridge_document(1000, True)
        )
