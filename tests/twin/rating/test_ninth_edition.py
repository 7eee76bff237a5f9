"""Clauses of AASHTO LRFD (2020), worked by hand in kips and inches on the Type IV bridge."""

import copy
from math import radians, sqrt, tan

import numpy as np
import pytest

from tests.twin.rating.test_worked_rating import SIMPLE, simple, two_spans
from twin.bridge import parse_bridge
from twin.capacity.shear import Forces, least_shear, lrfd_general
from twin.codes.aashto_lrfd_2020 import bar_development_length
from twin.errors import InputError
from twin.rating import rate, under_point_load
from twin.rating.line import RatedLine
from twin.units import FOOT, INCH, KIP, KSI, YEAR

KIP_IN = KIP * INCH


def changed(girder=None, **rating):
    document = copy.deepcopy(SIMPLE)
    document["girder"] |= girder or {}
    document["rating"] |= rating
    return document


def station(document, feet):
    bridge = parse_bridge(document)
    x, instant = np.array([feet * FOOT]), bridge.completed + YEAR
    return RatedLine(bridge, "B", x, instant, None, ()).stations[0]


def rated(document):
    bridge = parse_bridge(document)
    return rate(bridge, bridge.completed + YEAR)


def post_tensioned(diameter, **grout):
    tendon = {"id": "T", "count": 7, "area": "0.217 in^2", "height": "20 in", **grout}
    tendon |= {"jacking_force": "40 kip", "stressed": "1990-09-01T00:00:00"}
    return changed({"tendons": [tendon]}, duct_diameter=diameter)


@pytest.mark.parametrize(
    ("grout", "web", "factor"), [({"grouted": "1990-09-02T00:00:00"}, 8, 0.5), ({}, 4, 1)]
)
def test_a_4_in_duct_in_an_8_in_web(grout, web, factor):
    section = station(post_tensioned("4 in", **grout), 20).resistance(1).shear_section
    forces = Forces(100 * KIP, 1000 * KIP_IN)
    sheet, depth = lrfd_general(section, forces), section.shear_depth / INCH
    concrete = 0.0316 * 4.8 * sqrt(5) * web * depth
    stirrups = factor * 0.4 * 60 / 12 * depth / tan(radians(29))
    assert [sheet["Vc"] / KIP, sheet["Vs"] / KIP] == pytest.approx([concrete, stirrups])
    assert sheet.value / KIP == pytest.approx(min(concrete + stirrups, 0.25 * 5 * web * depth))
    assert least_shear(section, forces) < lrfd_general(section, Forces(1e8, 1e9))["Vs"] * 1.001


def test_a_grouted_duct_as_wide_as_the_web_gives_no_rating():
    assert "no web" in rated(post_tensioned("8 in", grouted="1990-09-02T00:00:00")).reason


@pytest.mark.parametrize("end_height", ["40 in", "52 in"])
def test_strands_harped_above_mid_depth_shorten_the_shear_depth(end_height):
    """At 52 in they are too high for the flexural equations. The lever arm is under 0.9·de."""
    document = changed()
    document["girder"]["strands"][2]["harped"] = {"end_height": end_height, "hold_down": "32 ft"}
    assert station(document, 2).resistance(1).flexure.shear_depth / INCH == pytest.approx(
        0.9 * (62.5 - 3), rel=1e-3
    )


def test_stirrups_count_for_at_most_100_ksi():
    strong = [{"area": "0.4 in^2", "spacing": "12 in", "strength": "120 ksi"}]
    section = station(changed({"stirrups": strong}), 20).resistance(1).shear_section
    assert section.stirrups / (KIP / INCH) == pytest.approx(0.4 * 100 / 12)


def test_the_codes_locked_in_stress_needs_a_usual_prestress():
    def locked_in(document):
        return station(document, 40).resistance(1).shear_section.locked_in_force / KIP / 4.896

    document = changed(locked_in_stress="code")
    assert locked_in(document) == pytest.approx(189)
    assert locked_in(changed()) < 185
    for row in document["girder"]["strands"]:
        row["jacking_stress"] = "130 ksi"
    assert locked_in(document) < 130


def test_the_least_moment_of_a_prestressed_section():
    """Eq. 5.6.3.3-1 by elastic sums, which leave out the stress that creep and shrinkage move."""
    found = station(changed(), 40)
    force = sum(layer.area * layer.stress for layer in found.section.steel) / KIP
    areas, heights = np.array([789, 867 * 3640 / 4070, 6 * 4.896]), np.array([24.73, 58.25, 3.75])
    centroid = areas @ heights / areas.sum()
    inertia = 260_741 + areas[1] * 8.5**2 / 12 + areas @ (heights - centroid) ** 2
    bare, composite = 260_741 / 24.73, inertia / centroid
    precompression = force / 789 + force * (24.73 - 3.75) / bare
    resistance, rupture = found.resistance(1), found.soffit.rupture / KSI
    alone = (789 + 867) / 144 * 0.150 * 800 * 12
    expected = (1.6 * rupture + 1.1 * precompression) * composite - alone * (composite / bare - 1)
    assert resistance.factored_cracking_moment / KIP_IN == pytest.approx(expected, rel=0.05)
    added = (resistance.factored_cracking_moment - resistance.cracking_moment) / KSI
    assert added / found.soffit.section_modulus == pytest.approx(
        0.6 * rupture + 0.1 * precompression, rel=1e-3
    )


@pytest.mark.parametrize(
    ("given", "gamma3"), [({}, 0.67), ({"bar_tensile_strength": "80 ksi"}, 0.75)]
)
def test_the_least_moment_over_a_pier(given, gamma3):
    document = two_spans()
    document["rating"] |= {"strengths": {"deck": "4 ksi"}, **given}
    found = station(document, 79.99)
    expected = gamma3 * 1.6 * 0.24 * sqrt(4) * KSI * found.top.section_modulus
    assert found.resistance(-1).factored_cracking_moment == pytest.approx(expected)


def test_too_little_steel_lowers_the_capacity():
    few = [{**SIMPLE["girder"]["strands"][0], "count": 5}]
    sheet = rated(changed({"strands": few})).ratings[0].of("positive flexure").sheets[-1]
    assert sheet["Mmin"] == sheet["Mcr"] > sheet["Mn"]
    assert sheet["C"] == pytest.approx(sheet["Mn"] ** 2 / sheet["Mcr"])


@pytest.mark.parametrize(
    ("strength", "options", "inches"),
    [
        (4, {}, 2.4 * 60 / 2),
        (4, {"concrete_below": 13 * INCH}, 1.3 * 72),
        (4, {"density": 0.75}, 96),
        (12.25, {}, 1.3 * 2.4 * 60 / 3.5),
    ],
)
def test_development_of_a_one_inch_bar(strength, options, inches):
    length = bar_development_length(np.pi / 4 * INCH**2, 60 * KSI, strength * KSI, **options)
    assert length / INCH == pytest.approx(inches)


@pytest.mark.parametrize(
    ("given", "needed"),
    [
        ({"height": "3 in"}, 2.4 * 60 / sqrt(5)),
        ({"height": "50 in"}, 1.3 * 2.4 * 60 / sqrt(5)),
        ({"height": "3 in", "development_length": "30 in"}, 30),
    ],
)
def test_a_bar_holds_what_its_embedment_develops(given, needed):
    bars = [{"area": f"{np.pi / 4} in^2", "start": "38 ft", **given}]
    layer = next(s for s in station(changed({"bars": bars}), 40).section.steel if s.kind == "bars")
    assert layer.developed / KSI == pytest.approx(60 * 24 / needed)


def interface(result):
    checks = [check for check in result.deck_checks if check.check == "interface shear"]
    return min(checks, key=lambda check: check.ratio)


def test_interface_shear_under_a_cast_deck():
    """The first section is 0.72·h = 3.75 ft from a bearing, under a top flange 20 in wide."""
    result = simple()[2]
    check, far = interface(result), 80 - 3.75
    assert (check.line, min(check.x, 80 * FOOT - check.x)) == ("B", pytest.approx(3.75 * FOOT))
    lane = 1.33 * (32 * far + 32 * (far - 14) + 8 * (far - 28)) / 80 + 0.64 * far**2 / 160
    share = 0.2 + 8.5 / 12 - (8.5 / 35) ** 2
    shear = (1.25 * (1656 / 144 * 0.15 + 0.25) + 1.5 * 0.2) * 36.25 + 1.75 * share * lane
    resistance = 0.9 * (0.28 * 20 + 0.4 * 60 / 12)
    assert check.ratio == pytest.approx(resistance * check.sheet["dv"] / INCH / shear, rel=1e-3)
    assert any("rating.interface" in assumption for assumption in result.assumptions)
    assert not any("interface" in warning for warning in result.warnings)


def test_a_smooth_interface_without_ties_fails():
    result = rated(changed(interface={"surface": "smooth", "stirrups_cross": False}))
    assert interface(result).sheet["vni"] / KSI == pytest.approx(0.075)
    assert any("interface shear check fails, worst on B" in line for line in result.warnings)
    assert any("between the girders and the deck" in line for line in result.warnings)
    assert not any("rating.interface" in assumption for assumption in result.assumptions)


def test_ties_add_until_the_interface_crushes():
    ties = {"area": "2 in^2", "spacing": "6 in"}
    sheet = interface(rated(changed(interface={"ties": ties, "width": "16 in"}))).sheet
    assert [sheet["p"] / KSI, sheet["vni"] / KSI] == pytest.approx([(2 + 20) / 16, 0.3 * 4])


def test_an_unknown_surface_is_named():
    with pytest.raises(InputError, match=r"rating\.interface\.surface"):
        parse_bridge(changed(interface={"surface": "steel"}))


def test_the_simplified_method_warns_in_every_result():
    document = changed(shear_method="lrfd-simplified")
    bridge = parse_bridge(document)
    jacked = under_point_load(bridge, bridge.completed, "B", 40 * FOOT)
    for result in (rated(document), jacked):
        assert sum("overpredicted" in warning for warning in result.warnings) == 1
