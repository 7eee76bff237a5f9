"""Every user of a girder line must see the same cracked, lightweight, debonded girder."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.support import mockup_document
from tests.twin.loadtests.support import example, gauge, programme, record
from tests.twin.prediction.test_topics import ask
from twin.analysis.parameters import Parameters
from twin.analysis.temperature import uniform_profile
from twin.bridge import parse_bridge
from twin.calibration.review import review
from twin.checks.service import service_checks
from twin.fatigue.steel_ranges import SteelRanges
from twin.fatigue.transfer import GaugedLine
from twin.line.girder_line import GirderLine
from twin.line.states import predict
from twin.loadtests.description import parse_load_test
from twin.loadtests.evidence import LoadTestEvidence, MeasuredPrestress
from twin.loadtests.findings import examine
from twin.rating import rate
from twin.rating.line import RatedLine
from twin.sensing.record import Record
from twin.units import DAY, FOOT, HOUR, INCH, KIP, KSI, MPA, PSI, YEAR

WHEN = "2008-06-02T12:00:00"
MIDDLE, DEBONDED = 19.5 * FOOT, 5.85 * FOOT  # the second is a twentieth point of the span
# 0.24·λ·√f'c in ksi, with λ = 7.5 × 0.110 and the strength of the oldest cylinder.
RUPTURE = 0.24 * 0.825 * np.sqrt(7.060) * KSI


def girder(top_crack=True):
    document = mockup_document()
    document["concrete"]["girder"]["unit_weight"] = "110 pcf"
    strand = {"area": "0.153 in^2", "jacking_stress": "202.5 ksi"}
    document["girder"]["strands"] = [
        strand | {"count": 2, "height": "2 in", "debonded": "8 ft"},
        strand | {"count": 10, "height": "10 in"},
    ]
    del document["girder"]["lowest_strand_height"]
    document["sensors"] = document["sensors"][-1:]
    document["cracks"] = [{"line": "G1", "x": "19.5 ft", "found": "2007-01-01"}]
    if top_crack:
        crack = {"line": "G1", "x": "19.5 ft", "depth": "20 in", "width": "0.01 in"}
        document["pre_release_cracks"] = [crack]
    return parse_bridge(document)


BRIDGE = girder()


def load_test(bridge=BRIDGE, **changes):
    document = example(
        performed=WHEN,
        loads=[{"line": "G1", "x": "19.5 ft", "channel": "Load", "share": 0.6}],
        gauges=[gauge("D", "deflection", 19.5)],
        cracking={"line": "G1", "x": "19.5 ft", "load": "100 kip"},
    )
    test = parse_load_test(document | changes, bridge)
    time, load = programme((0, 0), (100, 0), (300, 110 * KIP), (400, 0), (500, 0))
    return examine(test, record(test, time, load, D=load * 5e-9), bridge)


FINDINGS = load_test()
AT = FINDINGS.test.performed
(STATE,) = predict(BRIDGE, AT, MIDDLE)
SOFFIT = approx(STATE.girder_bottom, abs=1 * PSI)


@cache
def fatigue():
    line = GaugedLine(BRIDGE, "G1", AT, cracks=BRIDGE.cracks)
    return line, SteelRanges(line, BRIDGE.sensors[0])


def predicted_range(x):
    rows = ask(BRIDGE, "strand-range", [WHEN], [f"{x} m"])["strand_range"]["rows"]
    moments = ask(BRIDGE, "traffic", [WHEN], [f"{x} m"])["traffic"]["rows"]
    assert rows[0]["load"] == moments[0]["load"] == "HL-93"
    return rows[0], moments[0]["greatest_knm"] * 1e3


def test_the_crack_takes_compression_from_the_soffit():
    (whole,) = predict(girder(top_crack=False), AT, MIDDLE)
    assert STATE.girder_bottom > whole.girder_bottom + 100 * PSI


def test_the_rating_has_the_soffit_stress_of_predict():
    found = rate(BRIDGE, AT).service_iii
    assert (found.line, found.x) == ("G1", approx(MIDDLE, abs=1e-3))
    assert found.sheets[-1]["fP"] == SOFFIT


def test_the_service_checks_have_the_soffit_stress_and_traffic_of_the_rating():
    checks = service_checks(BRIDGE, AT, profile=uniform_profile(0))
    (tension,) = (check for check in checks if check.check == "girder-tension")
    live = rate(BRIDGE, AT).service_iii.sheets[-1]["fLL"]
    assert tension.value * MPA - live == SOFFIT


def test_fatigue_has_the_soffit_stress_of_predict():
    line, _ = fatigue()
    assert line.soffit.sustained[line.station(MIDDLE)] == SOFFIT


def test_a_load_test_has_the_soffit_stress_of_predict():
    assert FINDINGS.prestress.sheets[0]["σ,twin"] == SOFFIT


def test_a_load_test_that_finds_the_stress_of_predict_leaves_the_calibration_there():
    found = MeasuredPrestress("G1", MIDDLE, STATE.strand, KSI, 0.0, STATE.girder_bottom, 5 * PSI)
    evidence = LoadTestEvidence("test", AT, AT + HOUR, prestress=(found,))
    nothing = Record.of({}, int(AT // DAY), int(AT // DAY) + 2)
    calibration = review(BRIDGE, nothing, [evidence], Parameters.of(BRIDGE, models=())).calibration
    (after,) = predict(BRIDGE, AT, MIDDLE, ensemble=calibration.ensemble)
    assert after.girder_bottom == approx(STATE.girder_bottom, abs=5 * PSI)


def rupture_in_predict():
    """The multiples of one load that crack the soffit are as the reserves of stress."""
    (row,) = ask(BRIDGE, "cracks", [WHEN])["cracking_load"]["rows"]
    live = rate(BRIDGE, AT).service_iii.sheets[-1]["fLL"]
    return STATE.girder_bottom + row["with_cracks"] * live


def rupture_in_the_rating():
    (station,) = RatedLine(BRIDGE, "G1", np.array([MIDDLE]), AT, None, ()).stations
    further = station.resistance(1).cracking_moment - station.moment.total
    return station.soffit.stress + further / station.soffit.section_modulus


def rupture_in_fatigue():
    line, ranges = fatigue()
    middle = line.station(MIDDLE)
    beyond = ranges.cracking_strain(middle) / ranges.opening_strain(middle) - 1
    return -line.soffit.sustained[middle] * beyond


def rupture_in_a_load_test():
    return FINDINGS.prestress.sheets[0]["ft"]


@pytest.mark.parametrize(
    "asked", [rupture_in_predict, rupture_in_the_rating, rupture_in_fatigue, rupture_in_a_load_test]
)
def test_there_is_one_modulus_of_rupture(asked):
    assert asked() == approx(RUPTURE, abs=1 * PSI)


@pytest.mark.parametrize(("x", "inches"), [(DEBONDED, 10), (MIDDLE, 2)])
def test_the_lowest_strand_is_the_lowest_that_is_bonded(x, inches):
    line, _ = fatigue()
    assert line.lowest_steel[line.station(x)].height == approx(inches * INCH)
    row, moment = predicted_range(x)
    gross = line.section(line.station(x)).gross()
    lever = row["uncracked_mpa"] * MPA * gross.modulus * gross.inertia / (28_500 * KSI * moment)
    assert gross.centroid - lever == approx(inches * INCH)


def test_alarms_rest_on_the_cracked_ranges_of_predict():
    line, ranges = fatigue()
    middle, (row, moment) = line.station(MIDDLE), predicted_range(MIDDLE)
    assert row["cracked_mpa"] > 1.5 * row["uncracked_mpa"]
    # The strains at the gauge for which the estimate, the low and the high bound see that moment.
    strains = moment / line.moments(ranges.gauge, middle).greatest
    found = ranges.cracked(middle, line.lowest_steel[middle], strains).diagonal() / MPA
    low, high = row["partially_cracked_mpa"], row["cracked_mpa"]
    assert found == approx([(low + high) / 2, low, high], rel=0.005)


def test_a_test_on_other_supports_gives_the_stress_on_the_bridges_own_bearings():
    """So its gap to `predict`, which calibration closes, is the gap that the test itself shows."""
    moved = load_test(supports=["4 ft", "35 ft"]).prestress
    sheet = moved.sheets[0]
    assert sheet["σ,twin"] < STATE.girder_bottom - 100 * PSI
    assert moved.concrete_stress.value - (sheet["σ"] - sheet["σ,twin"]) == SOFFIT


def with_cut_strands(line="G1", **loss):
    cut = {"line": line, "x": "19.5 ft", "count": 4} | loss
    document = mockup_document() | {"rating": {"strand_losses": [cut]}}
    return parse_bridge(document | {"sensors": document["sensors"][-1:]})


def test_cut_strands_take_the_same_compression_from_the_soffit_for_all():
    bridge = with_cut_strands()
    (state,) = predict(bridge, AT, MIDDLE)
    soffit = approx(state.girder_bottom, abs=1 * PSI)
    sheet = rate(bridge, AT).service_iii.sheets[-1]
    assert sheet["fP"] == soffit
    checks = service_checks(bridge, AT, profile=uniform_profile(0))
    (tension,) = (check for check in checks if check.check == "girder-tension")
    assert tension.value * MPA - sheet["fLL"] == soffit
    line = GaugedLine(bridge, "G1", AT)
    assert line.soffit.sustained[line.station(MIDDLE)] == soffit
    section = line.section(line.station(MIDDLE))
    assert (section.girder.bottom_stress, section.concrete[1].top_stress) == (
        soffit,
        approx(state.deck_top, abs=1 * PSI),
    )
    assert sum(layer.area for layer in section.steel if layer.height < 10 * INCH) == approx(
        (8 * 0.153 + 4 * 0.31) * INCH**2
    )
    assert load_test(bridge).prestress.sheets[0]["σ,twin"] == soffit


def test_cut_strands_count_from_when_they_are_found_and_only_near_the_cut():
    bridge = with_cut_strands(found="2008-01-01")
    found, sound = (
        predict(one, [AT - 365 * DAY, AT], [MIDDLE, MIDDLE + 3 * FOOT])
        for one in (bridge, parse_bridge(mockup_document()))
    )
    before, _, cut, beside = (
        a.girder_bottom - b.girder_bottom for a, b in zip(found, sound, strict=True)
    )
    force = 4 * 0.153 * sound[2].strand
    assert (before, beside) == (0, 0)
    # On Sullivan's gross composite section.
    assert cut == approx(force / 969 + force * (31.91 - 8) / 6541, rel=0.06)
    assert found[2].strand == approx(8 / 12 * sound[2].strand)


def test_predict_has_the_ratings_stress_where_a_third_of_the_strands_are_cut():
    bridge = with_cut_strands()
    (state,) = predict(bridge, bridge.completed + 10 * YEAR, MIDDLE)
    assert state.girder_bottom / PSI == approx(-292, abs=2)


def test_the_checks_find_cut_strands_on_any_line_and_between_their_stations():
    bridge = with_cut_strands("G2", x="18.6 ft")
    checks = service_checks(bridge, AT, profile=uniform_profile(0))
    (tension,) = (check for check in checks if check.check == "girder-tension")
    line = GirderLine(bridge, "G2", 18.6 * FOOT, AT)
    expected = line.sustained_stress("girder", 0.0) + line.traffic_stress("girder", 0.0)[1]
    assert tension.value * MPA == approx(expected[0], abs=1 * PSI)
