import numpy as np
import pytest
from pytest import approx

from tests.support import mockup, mockup_document
from tests.twin.analysis.beams import (
    DEPTH,
    EC,
    ES,
    INERTIA,
    SLAB,
    STEEL_AREA,
    STEEL_INERTIA,
    STEEL_WEIGHT,
    WEIGHT,
    Elastic,
    beam,
    instant,
    steel_beam,
    strands,
    three_span,
    three_span_document,
    with_slab,
)
from twin.analysis.assembly import build_member, distinct_lines
from twin.analysis.factors import Ensemble, Factor
from twin.analysis.stepping import analyse
from twin.analysis.temperature import measured_profile, uniform_profile
from twin.bridge import parse_bridge
from twin.bridge.joint_levels import recommended_levels
from twin.checks.service import service_checks
from twin.checks.service_warnings import model_warnings
from twin.line.states import predict
from twin.materials import CONCRETE_MODELS
from twin.units import FOOT, INCH, KIP, KSI, MPA, PSI, YEAR

NO_GRADIENT = uniform_profile(0)


def by_name(checks):
    return {(check.check, check.location): check for check in checks}


@pytest.fixture
def elastic_concrete(monkeypatch):
    monkeypatch.setitem(CONCRETE_MODELS, "elastic", Elastic)


def test_a_steel_girder_by_hand(elastic_concrete):
    """One girder under a 4 m deck takes one lane, times 1.2 for multiple presence."""
    document = with_slab(steel_beam(), width="4 m") | {"spans": ["30 ft"]}
    checks = by_name(service_checks(parse_bridge(document), instant(99), profile=NO_GRADIENT))
    slab, steel = EC * 4 * SLAB, ES * STEEL_AREA
    centroid = 0.5 + 0.6 * slab / (slab + steel)
    bending = ES * STEEL_INERTIA + slab * SLAB**2 / 12 + slab * steel / (slab + steel) * 0.36
    x = np.linspace(0, 15, 11)  # ft
    lane = 1.33 * 25 * x * (2 * (30 - x) - 4) / 30 + 0.64 * x * (30 - x) / 2
    dead = (STEEL_WEIGHT + 25e3 * 4 * SLAB) * x * (30 - x) / 2 * FOOT**2
    stress = dead * 0.5 / STEEL_INERTIA + 1.3 * 1.2 * lane * KIP * FOOT * ES * centroid / bending
    tension = checks["girder-tension", "span 1"]
    assert tension.value == approx(stress.max() / MPA, rel=1e-3)
    assert tension.limit == approx(0.95 * 50e3 * PSI / MPA)
    assert (tension.status, tension.low, tension.unit) == ("ok", None, "MPa")
    assert ("deck-tension", "span 1") not in checks


@pytest.mark.parametrize("years", [0, 1, 8, 75])
def test_the_three_span_example_is_healthy(years):
    bridge = three_span()
    checks = service_checks(bridge, bridge.completed + years * YEAR)
    assert len(checks) == 3 * 5 + 22
    assert {check.status for check in checks} == {"ok"}
    joints = [check for check in checks if check.check == "joint-stress"]
    assert max(joints, key=lambda check: check.value).location in ("J7", "J16")


def test_too_little_post_tensioning_opens_the_joints_over_the_piers_first():
    document = three_span_document()
    for entry in document["deck"]["tendons"]:
        entry["count"] = 33
    bridge = parse_bridge(document)
    failed = [c for c in service_checks(bridge, bridge.completed + YEAR) if c.status != "ok"]
    assert {c.location for c in failed if c.check == "joint-stress"} == {"J7", "J16"}
    assert all(
        c.status == "critical" and c.advice and "top of the deck" in c.reason for c in failed
    )


def test_a_measured_profile_acts_in_full():
    bridge = mockup()
    at = bridge.completed + YEAR

    def joint(profile):
        return by_name(service_checks(bridge, at, profile=profile))["joint-stress", "J2"]

    calm = joint(NO_GRADIENT).value
    assert calm == approx(predict(bridge, at, bridge.joints[1].x)[0].deck_top / MPA)
    cooled = [joint(measured_profile([0, 1.05, 1.17], [9, 9, 9 - drop])) for drop in (5, 10)]
    assert cooled[1].value - calm == approx(2 * (cooled[0].value - calm))
    assert cooled[1].status == "critical"
    assert "measured temperatures" in cooled[1].reason


@pytest.mark.parametrize(("make", "joint"), [(mockup, 0), (three_span, 6)])
def test_the_interval_is_that_of_a_full_analysis_of_every_set(make, joint):
    bridge, random = make(), np.random.default_rng(1)
    names = [(p, c) for p in ("creep", "shrinkage") for c in bridge.concrete]
    ensemble = Ensemble({Factor(*name): random.lognormal(0, 0.2, 24) for name in names})
    at, joint = bridge.completed + 10 * YEAR, bridge.joints[joint]
    found = by_name(service_checks(bridge, at, ensemble, "calibrated"))["joint-stress", joint.id]
    history = analyse(build_member(bridge, "G1", joint.x), at, ensemble)
    low, median, high = np.percentile(
        history.at(history.stress("deck", bridge.depth), at), [5, 50, 95]
    )
    assert "top of the deck on G1" in found.reason
    spread = np.array([found.low, found.high]) - found.value
    assert spread * MPA == approx([low - median, high - median], rel=0.05)
    assert found.basis == "calibrated"


def test_an_interval_across_the_limit_is_a_warning():
    bridge = mockup()
    ensemble = Ensemble({Factor("shrinkage", "panels"): np.linspace(0.1, 1.9, 21)})
    checks = by_name(service_checks(bridge, bridge.completed + 10 * YEAR, ensemble))
    found = checks["joint-stress", "J2"]
    assert found.value < found.limit < found.high
    assert found.status == "warning"


def test_pre_release_cracks_cost_camber_and_compression_on_their_own_line():
    crack = {"line": "G2", "x": "19 ft", "depth": "14 in", "width": "0.02 in"}
    whole, cracked = mockup(), parse_bridge(mockup_document() | {"pre_release_cracks": [crack]})
    at, stations = whole.completed + YEAR, np.array([19, 9.5]) * FOOT
    assert predict(cracked, at, stations, "G1") == predict(whole, at, stations, "G1")
    before, after = (predict(bridge, at, stations, "G2") for bridge in (whole, cracked))
    assert after[0].girder_bottom > before[0].girder_bottom + 50 * PSI
    assert after[1].girder_bottom == before[1].girder_bottom
    lost = [a.deflection - b.deflection for a, b in zip(after, before, strict=True)]
    assert lost[0] == approx(2 * lost[1])
    assert lost[0] > 0.01 * INCH
    tension = by_name(service_checks(cracked, at))["girder-tension", "span 1"]
    assert "bottom of the girder on G2, x = 19.00 ft" in tension.reason


def test_nothing_is_checked_before_completion_or_under_traffic_without_a_deck():
    assert service_checks(mockup(), mockup().completed - 1) == []
    bare = parse_bridge(beam(model="ceb-fip-1990", girder={"strands": [strands()]}))
    assert [c.check for c in service_checks(bare, instant(50))] == ["girder-sustained-compression"]
    assert "nothing is checked under traffic" in " ".join(model_warnings(bare))


def test_recommended_levels():
    bridge = three_span()
    levels = {j.id: recommended_levels(bridge, j) for j in bridge.joints}
    assert [round(levels[j].initial / PSI) for j in ("J3", "J7", "J11")] == [200, 450, 200]
    assert levels["J7"].average == approx(250 * PSI)


def test_model_warnings():
    assert model_warnings(three_span()) == []
    document = mockup_document() | {"relative_humidity": "30 %", "skew": "10 deg"}
    del document["concrete"]["girder"]["cylinders"]
    text = "\n".join(model_warnings(parse_bridge(document)))
    for expected in ("concrete.panels: relative humidity of 30 %", "steam curing", "lever", "10°"):
        assert expected in text


def test_an_interior_line_built_like_an_exterior_one_is_still_checked():
    document = three_span_document()
    document["deck"]["width"] = "40 ft"
    document["rating"] |= {"barrier_width": "5 ft", "cross_frames": False}
    bridge = parse_bridge(document)
    assert set(distinct_lines(bridge).values()) == {"G1"}
    assert "on G2" in by_name(service_checks(bridge, bridge.completed))["joint-stress", "J7"].reason


@pytest.mark.parametrize(
    ("exposure", "strength", "weight", "ksi"),
    [
        ("moderate", "9 ksi", "150 pcf", 0.57),
        ("moderate", "12 ksi", "150 pcf", 0.6),
        ("severe", "12 ksi", "150 pcf", 0.3),
        ("moderate", "9 ksi", "120 pcf", 0.9 * 0.57),
    ],
)
def test_allowed_tension_is_capped_and_less_in_light_concrete(exposure, strength, weight, ksi):
    document = mockup_document() | {"rating": {"exposure": exposure}}
    document["rating"]["strengths"] = {"girder": strength}
    document["concrete"]["girder"]["unit_weight"] = weight
    bridge = parse_bridge(document)
    found = by_name(service_checks(bridge, bridge.completed))["girder-tension", "span 1"]
    assert found.limit == approx(ksi * KSI / MPA)


@pytest.mark.parametrize("share", [0.98, 1.02])
def test_a_warning_once_tension_passes_the_modulus_of_rupture(elastic_concrete, share):
    """A plain beam under its own weight, as long as gives that share of 7.5·√f'c."""
    document = beam()
    rupture = 7.5 * np.sqrt(parse_bridge(document).concrete["girder"].strength / PSI) * PSI
    span = np.sqrt(8 * share * rupture * INERTIA / (DEPTH / 2) / WEIGHT)
    warnings = model_warnings(parse_bridge(document | {"spans": [f"{span} m"]}))
    assert sum("girder: sustained tension" in warning for warning in warnings) == (share > 1)


def test_a_haunch_that_its_restrained_shrinkage_cracks_is_warned_of():
    document = three_span_document()
    document["haunch"]["volume_to_surface"] = "1 in"
    document["concrete"]["grout"] |= {"modulus": "6000 ksi", "strength": "4000 psi"}
    del document["rating"]["strengths"]
    (warning,) = model_warnings(parse_bridge(document))
    assert warning.startswith("haunch: sustained tension")
