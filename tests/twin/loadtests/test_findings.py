"""Tests of a bare girder against beam formulas, and of bridges against the simulator's truth."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from connectors.simulator.load_test import simulate_test
from tests.support import ROOT, mockup_document
from tests.twin.loadtests.support import (
    AREA,
    CENTROID,
    INERTIA,
    MOCKUP,
    SPAN,
    example,
    gauge,
    laboratory_girder,
    record,
    stepped,
    transformed_girder,
)
from twin.analysis.factors import Ensemble, Factor
from twin.bridge import parse_bridge
from twin.loadtests.cautions import cautions
from twin.loadtests.description import parse_load_test
from twin.loadtests.findings import examine
from twin.loadtests.model import BridgeUnderTest
from twin.loadtests.prestress import prestress_doubts
from twin.loadtests.summary import summary
from twin.units import FOOT, INCH, KIP, KSI, POUND

STRANDS, ECCENTRICITY = 12 * 0.153 * INCH**2, CENTROID - 8 * INCH
WEIGHT = 150 * POUND / FOOT**3 * AREA


def truth(modulus=1.0, prestress=1.0):
    factors = {Factor("modulus", name): modulus for name in MOCKUP.concrete}
    return Ensemble(factors | {Factor("prestress", "strands"): prestress})


def true_figures(bridge, test, ensemble):
    """The stiffness ratio at the first gauge, and the strands' stress there."""
    first = test.gauges[0]
    real, filed = (
        BridgeUnderTest(bridge, test, each).line(first.line) for each in (ensemble, None)
    )
    here = real.station(first.x)
    stress = real.now(real.history.mean_stress("strands"))[0, here]
    return filed.gauge_influence(first)[here] / real.gauge_influence(first)[here], stress


def girder_test(x, stress, supports=(0, 39), **changes):
    """A jack over a crack, with a record from beam formulas and a sharp knee."""
    bridge = laboratory_girder()
    gauges = [gauge("D", "deflection", x, None), gauge("C", "crack-strain", x, None, height="0 in")]
    document = example(loads=[{"x": f"{x} ft", "channel": "Load"}], gauges=gauges, **changes)
    if supports != (0, 39):
        document["supports"] = [f"{each} ft" for each in supports]
    test = parse_load_test(document, bridge)
    modulus = BridgeUnderTest(bridge, test).line("G1").section(0).girder.modulus
    centroid, inertia = transformed_girder(modulus)
    left, right, at = (each * FOOT for each in (*supports, x))
    a, b, span = at - left, right - at, right - left
    own_weight = WEIGHT * SPAN * (right - SPAN / 2) / span * a - WEIGHT * at**2 / 2
    force = stress * STRANDS
    held = force / AREA + (force * ECCENTRICITY - own_weight) * CENTROID / INERTIA
    per_load = a * b / span * centroid / inertia
    time, load = stepped(1.5 * held / per_load)
    deflection = load * a**2 * b**2 / (3 * span * 0.9 * modulus * inertia)
    crack = (load * per_load + 6 * np.maximum(load * per_load - held, 0)) / modulus
    return examine(test, record(test, time, load, D=deflection, C=crack), bridge), held / per_load


@pytest.mark.parametrize(("x", "supports"), [(19.5, (0, 39)), (13, (0, 39)), (14, (2, 27))])
def test_a_bare_girder_gives_back_what_beam_formulas_put_in(x, supports):
    findings, decompression = girder_test(x, 150 * KSI, supports)
    assert findings.ratio_to_file.value == pytest.approx(0.9, rel=0.005)
    assert findings.decompression.load.value == pytest.approx(decompression, rel=0.01)
    assert findings.prestress.stress.value == pytest.approx(150 * KSI, rel=0.015)
    assert findings.prestress.by_hand == pytest.approx(150 * KSI, rel=0.05)
    assert findings.prestress.doubts == []
    (evidence,) = findings.evidence.prestress
    assert (evidence.line, evidence.x) == ("G1", pytest.approx(x * FOOT))
    assert len(findings.code_estimates) == 5


@pytest.mark.parametrize(("share", "shear_span"), [(0.97, 2.5), (1.05, 2.0)])
def test_murray_prestress_from_cracking_is_flagged_twice(share, shear_span):
    implausible, disturbed = prestress_doubts(share, shear_span)
    assert "implausible" in implausible
    assert "disturbed" in disturbed


@pytest.mark.parametrize(
    ("x", "ksi", "word", "counts"),
    [(19.5, 205, "implausible", False), (5, 188, "disturbed", False), (5, 140, "disturbed", True)],
)
def test_a_doubtful_prestress_may_only_lower_the_twin(x, ksi, word, counts):
    findings, _ = girder_test(x, ksi * KSI)
    assert any(word in warning for warning in cautions(findings))
    assert bool(findings.evidence.prestress) == counts
    assert len(findings.evidence.cracks) == 1


@pytest.mark.parametrize("seed", range(6))
def test_simulated_tests_give_back_stiffness_and_prestress(seed):
    """The truth is 12% from the file in modulus and up to 12% in prestress."""
    real = truth((0.88, 1.12)[seed % 2], (0.88, 0.94, 1.06)[seed % 3])
    test = parse_load_test(example(), MOCKUP)
    findings = examine(test, simulate_test(MOCKUP, test, seed, real), MOCKUP)
    ratio, stress = true_figures(MOCKUP, test, real)
    assert findings.ratio_to_file.value == pytest.approx(ratio, rel=0.03)
    assert findings.prestress.stress.value == pytest.approx(stress, rel=0.05)
    assert findings.prestress.stress.low < stress < findings.prestress.stress.high


@pytest.fixture(scope="module")
def reopening():
    test = parse_load_test(example(), MOCKUP)
    return test, simulate_test(MOCKUP, test, 1)


def test_a_test_that_stops_short_of_reopening_gives_no_prestress(reopening):
    test, whole = reopening
    early = slice(0, 420)
    gauges = {name: values[early] for name, values in whole.gauges.items()}
    short = replace(whole, time=whole.time[early], loads={0: whole.loads[0][early]}, gauges=gauges)
    result = summary(findings := examine(test, short, MOCKUP))
    assert result["decompression_load_kn"] is None
    assert result["effective_prestress_mpa"] is None
    assert "no clear change of slope" in result["reasons"]["effective_prestress_mpa"]
    assert findings.evidence.prestress == ()
    assert findings.ratio_to_file.value == pytest.approx(1, rel=0.03)


def test_a_slip_of_units_updates_nothing_but_the_crack(reopening):
    test, whole = reopening
    findings = examine(test, replace(whole, loads={0: whole.loads[0] * 1e3 / KIP}), MOCKUP)
    evidence = findings.evidence
    assert (evidence.stiffness, evidence.prestress, len(evidence.cracks)) == ((), (), 1)
    assert any("Check units" in warning for warning in cautions(findings))


def test_a_reversed_gauge_gives_no_ratio_and_names_the_fix(reopening):
    test, whole = reopening
    gauges = whole.gauges | {"Under_load": -whole.gauges["Under_load"]}
    findings = examine(test, replace(whole, gauges=gauges), MOCKUP)
    assert findings.ratio_to_file is None
    assert "factor = -1" in findings.reasons["stiffness"]


def on_each_line(lines, x, supports=(0, 39)):
    places = {"": x} | {f"B{index}": each for index, each in enumerate(supports)}
    return [gauge(line + n, "deflection", at, line) for line in lines for n, at in places.items()]


def test_gauges_a_foot_from_the_bearings_serve_for_them():
    """As Sullivan (2007) placed them."""
    test = parse_load_test(example(gauges=on_each_line(["G1"], 15.5, (1, 38))), MOCKUP)
    findings = examine(test, simulate_test(MOCKUP, test, 6), MOCKUP)
    assert findings.reduction.on_ungauged_bearings == []
    assert findings.ratio_to_file.value == pytest.approx(1, rel=0.03)


def test_shares_are_measured_from_every_line_and_else_assumed_more_widely():
    jack = [{"line": "G1", "x": "19.5 ft", "channel": "Load", "reading": "kip"}]
    results = []
    for lines in (["G1", "G2"], ["G1"]):
        test = parse_load_test(example(loads=jack, gauges=on_each_line(lines, 19.5)), MOCKUP)
        logged = simulate_test(MOCKUP, test, 2, shares=np.array([[0.8], [0.2]]))
        results.append(examine(test, logged, MOCKUP))
    measured, assumed = results
    assert measured.cases[0].shares.basis == "measured"
    assert measured.cases[0].shares.values[:, 0] == pytest.approx([0.8, 0.2], abs=0.02)
    assert measured.ratio_to_file.value == pytest.approx(1, rel=0.03)
    assert assumed.cases[0].shares.basis == "assumed"
    assert any("assumed" in warning for warning in cautions(assumed))
    widths = [each.ratio_to_file.deviation / each.ratio_to_file.value for each in results]
    assert widths[1] > 1.3 * widths[0]


TRUCK = {"axles": ["14 kip", "24 kip", "24 kip"], "spacings": ["13 ft", "4.5 ft"], "offset": "3 ft"}
STOPS = [
    {"from": "0 s", "until": "60 s"},
    {"from": "90 s", "until": "150 s", "x": "25 ft"},
    {"from": "180 s", "until": "240 s", "x": "34 ft"},
    {"from": "270 s", "until": "330 s"},
]
MARKS = [{"at": "60 s", "x": "-1 ft"}, {"at": "100 s", "x": "20 ft"}, {"at": "150 s", "x": "58 ft"}]


@pytest.mark.parametrize(
    "how",
    [
        {"stops": STOPS},
        {"marks": MARKS},
        {"channel": "Wheel", "reading": "ft"},
        {"channel": "Wheel", "reading": "ft", "direction": "backward"},
    ],
)
def test_trucks_parked_or_crawling(how):
    document = example(loads=[TRUCK | how], gauges=on_each_line(["G1", "G2"], 19.5))
    test, real = parse_load_test(document, MOCKUP), truth(1.15)
    logged = simulate_test(MOCKUP, test, 3, real, shares=np.array([[0.7], [0.3]]))
    findings = examine(test, logged, MOCKUP)
    assert findings.ratio_to_file.value == pytest.approx(
        true_figures(MOCKUP, test, real)[0], rel=0.03
    )
    assert findings.cases[0].shares.values[:, 0] == pytest.approx([0.7, 0.3], abs=0.02)
    assert findings.evidence.cracks == ()
    assert {item.fault for item in findings.reduction.set_aside} <= {"spike", "dropout"}
    json.dumps(summary(findings), allow_nan=False)


def test_a_parked_truck_deflects_the_girder_as_the_beam_formula_says():
    bridge = laboratory_girder()
    truck = {key: TRUCK[key] for key in ("axles", "spacings")} | {"stops": STOPS}
    document = example(loads=[truck], gauges=[gauge("D", "deflection", 19.5, None)])
    test = parse_load_test(document, bridge)
    modulus = BridgeUnderTest(bridge, test).line("G1").section(0).girder.modulus
    time = np.arange(331.0)
    deflection = np.full(331, 0.5)  # nonsense while it drives, which must not count
    for stop, front in zip(STOPS, (-99, 25, 34, -99), strict=True):
        at = (front - np.array([0, 13, 17.5])) * FOOT
        near = np.maximum(np.minimum(at, SPAN - at), 0)
        sag = np.array([14, 24, 24]) * KIP @ (near * (3 * SPAN**2 - 4 * near**2)) / 48
        start, end = (int(stop[key][:-2]) for key in ("from", "until"))
        deflection[start : end + 1] = sag / (modulus * transformed_girder(modulus)[1])
    logged = replace(record(test, time, None, D=deflection), loads={})
    assert examine(test, logged, bridge).ratio_to_file.value == pytest.approx(1, rel=0.005)


def test_two_lanes_across_three_continuous_spans():
    text = (ROOT / "spanwatch" / "examples" / "three-span.toml").read_text(encoding="utf-8")
    bridge = parse_bridge(tomllib.loads(text))
    passes = [
        TRUCK
        | {
            "offset": offset,
            "marks": [{"at": f"{t} s", "x": "0 ft"}, {"at": f"{t + 120} s", "x": "250 ft"}],
        }
        for offset, t in (("4 ft", 60), ("16 ft", 240))
    ]
    gauges = on_each_line(bridge.girder.lines, 115, (70, 160))
    document = example(loads=passes, gauges=gauges, performed="2022-06-01T09:00:00")
    test, real = parse_load_test(document, bridge), truth(1.1)
    shares = np.array([[0.42, 0.33, 0.17, 0.07, 0.01], [0.1, 0.24, 0.32, 0.24, 0.1]])
    findings = examine(test, simulate_test(bridge, test, 4, real, shares=shares.T), bridge)
    found = [case.line_shares(case.shares) for case in findings.cases]
    assert np.array(found) == pytest.approx(shares, abs=0.03)
    assert findings.ratio_to_file.value == pytest.approx(
        true_figures(bridge, test, real)[0], rel=0.03
    )


def test_a_first_crack_and_then_its_reopening():
    cracking = {"line": "G1", "x": "15.5 ft", "modulus_of_rupture": "600 psi"}
    test, real = parse_load_test(example(cracking=cracking), MOCKUP), truth(prestress=0.92)
    findings = examine(test, simulate_test(MOCKUP, test, 5, real), MOCKUP)
    stress = true_figures(MOCKUP, test, real)[1]
    by_kind = {each.opening.kind: each.stress.value for each in findings.prestresses}
    assert by_kind == pytest.approx({"decompression": stress, "cracking": stress}, rel=0.05)
    assert findings.prestress.opening.kind == "decompression"


def test_softening_with_no_known_crack_marks_one_but_gives_no_prestress(reopening):
    test, logged = reopening
    findings = examine(test.model_copy(update={"gauges": test.gauges[:3]}), logged, MOCKUP)
    (crack,) = findings.evidence.cracks
    assert (findings.cracking.kind, crack.x) == ("softening", pytest.approx(15.5 * FOOT, abs=0.3))
    assert "cannot tell a new crack from an old one" in findings.reasons["prestress"]


@pytest.mark.parametrize(("inches", "action"), [(32.1, 1.0), (23.9, 0.5)])
def test_composite_action_runs_from_the_bare_axis_to_the_composite(inches, action):
    """Sullivan (2007) puts the composite centroid at 31.9 in; the girder's is at 15.8 in."""
    heights = {"Low": 0, "Middle": 12, "High": 30}
    gauges = [gauge(name, "strain", 22, height=f"{h} in") for name, h in heights.items()]
    test = parse_load_test(example(gauges=gauges), MOCKUP)
    time, load = stepped(100e3)
    strains = {name: load * 1.8e-11 * (inches - h) for name, h in heights.items()}
    findings = examine(test, record(test, time, load, **strains), MOCKUP)
    assert findings.axes[0].composite_action.value == pytest.approx(action, abs=0.03)
    assert any("Composite action" in warning for warning in cautions(findings)) == (action < 1)


def test_an_unbonded_tendon_rises_by_the_mean_strain_along_it():
    document = mockup_document()
    for tendon in document["deck"]["tendons"]:
        del tendon["grouted"]
    bridge = parse_bridge(document)
    cell = {"id": "Cell", "type": "tendon-force", "tendon": "first-six", "line": "G1"}
    test = parse_load_test(example(gauges=[cell]), bridge)
    time, load = stepped(200e3)
    (rise,) = examine(test, record(test, time, load, Cell=110e3 - load / 1e3), bridge).tendons
    model = BridgeUnderTest(bridge, test).line("G1")
    section = model.section(model.station(6.0)).transformed()
    moment_area = 200e3 * 15.5 * 23.5 * FOOT**2 / 2
    strain = section.stress(moment_area / (40 * FOOT), 42 * INCH) / section.modulus
    assert rise.uncracked / rise.area == pytest.approx(28_500 * KSI * strain, rel=0.02)
    assert rise.rise == pytest.approx(-200, rel=0.01)
