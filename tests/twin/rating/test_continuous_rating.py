"""Steel that ends at joints and piers, and the relief on which a rating may not rely."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.twin.analysis.beams import three_span_document
from tests.twin.rating.test_worked_rating import MIDSPAN_LIVE, SIMPLE, two_spans
from twin.bridge import parse_bridge
from twin.errors import InputError
from twin.rating import rate
from twin.rating.line import RatedLine
from twin.units import FOOT, INCH, KIP, KSI, YEAR
from validation.pgsuper_bridges import final_instant, wf74_2x120

KIP_FT = KIP * FOOT
PIER = 122.708


def section(document, feet, line="G1"):
    bridge = parse_bridge(document)
    at = bridge.completed + 30 * YEAR
    return RatedLine(bridge, line, np.array([feet * FOOT]), at, None, ()).stations[0]


def hogging(document, feet):
    return section(document, feet).resistance(-1).flexure


def panels(spliced=False):
    document = three_span_document() | {"sensors": []}
    for bars in document["deck"]["bars"]:
        bars["spliced"] = spliced
    return document


def deck_bar_force(flexure):
    return sum(s.area * stress for s, stress in flexure.stresses if s.name.startswith("Deck bars"))


def test_only_the_tendons_cross_the_joint_over_a_pier():
    assert hogging(panels(), 160.001).moment / KIP_FT == approx(3772, rel=0.002)


def test_with_half_the_deck_strands_the_three_span_bridge_rates_below_one():
    document = panels()
    for tendon in document["deck"]["tendons"]:
        tendon["count"] = 25
    bridge = parse_bridge(document)
    result = rate(bridge, bridge.completed + 30 * YEAR)
    assert result.ratings[0].of("negative flexure").value == approx(0.80, abs=0.005)
    assert any("bars end at each joint" in text for text in result.assumptions)


def test_panel_bars_count_within_a_panel_and_across_a_joint_only_if_spliced():
    yielded = approx(2 * 38 * 0.31 * 60 * 7 / 38 * KIP)
    assert deck_bar_force(hogging(panels(), 75)) == yielded
    assert deck_bar_force(hogging(panels(), 80)) == 0
    assert deck_bar_force(hogging(panels(spliced=True), 80)) == yielded


def test_panel_bars_do_not_count_if_the_joints_are_unknown():
    document = panels()
    del document["deck"]["joints"]
    assert deck_bar_force(hogging(document, 75)) == 0


def test_a_joint_between_the_twentieths_is_rated():
    document = two_spans()
    document["deck"] |= {"type": "precast", "joints": [{"id": "J", "x": "78.5 ft"}]}
    document["concrete"]["deck"]["cast"] = "1990-03-01T00:00:00"
    bridge = parse_bridge(document)
    result = rate(bridge, bridge.completed + YEAR)
    assert (result.inventory, result.ratings[0].of("negative flexure").x) == (
        0,
        approx(78.5 * FOOT, abs=1e-3),
    )
    assert any("list every joint" in text for text in result.warnings)


@pytest.mark.parametrize("projection", ["0 in", "6 in", "20.5 in"])
@pytest.mark.parametrize("feet", [PIER - 0.001, 120])
def test_the_deck_bars_alone_cross_a_pier_whatever_the_girders_projection(projection, feet):
    document = wf74_2x120()
    document["girder"]["end_projection"] = projection
    document["girder"]["bars"] = [{"count": 4, "area": "0.31 in^2", "height": "72 in"}]
    assert hogging(document, feet).moment / KIP_FT == approx(4308, rel=0.001)


def test_girder_steel_crosses_a_pier_if_the_file_anchors_it():
    document = wf74_2x120()
    bars = {"count": 4, "area": "0.31 in^2", "height": "72 in", "spliced": True}
    document["girder"]["bars"] = [bars]
    document["girder"]["strands"][2]["extension"] = "30 in"
    forces = {s.name: s.area * stress for s, stress in hogging(document, PIER - 0.001).stresses}
    assert forces["Girder bars 1"] == approx(4 * 0.31 * 60 * KIP)
    assert forces["Strand row 3, extended"] == approx(8 * 0.217 * INCH**2 * 22 / 0.163 * KSI)


@cache
def pgsuper(**rating):
    document = wf74_2x120()
    document["rating"] |= rating
    bridge = parse_bridge(document)
    return rate(bridge, final_instant(bridge))


def test_service_iii_takes_no_credit_for_restraint():
    sheet = pgsuper(service_iii_factor=0.8).service_iii.sheets[-1]
    assert sheet.value == approx(2.29, abs=0.01)
    assert (sheet["ft"] - sheet["f0"]) / (0.8 * sheet["fLL"]) == approx(2.76, abs=0.01)


def test_a_cracked_deck_over_the_pier_is_told():
    warnings = pgsuper(service_iii_factor=0.8).warnings
    assert any("deck over pier 1 is past cracking" in text for text in warnings)
    assert not any("not fully effective" in text for text in warnings)


def test_the_90_day_rule_leaves_restraint_out_and_elastic_gains_take_all_of_hl_93():
    calculated, result = pgsuper(service_iii_factor=0.8), pgsuper(restraint="90-day")
    before, after = (r.ratings[0].of("negative flexure").sheets[-1] for r in (calculated, result))
    assert after["MP"] == approx(before["MP"] - before["MCR"])
    assert result.service_iii.value == approx(0.8 * calculated.service_iii.value)
    assumed = " ".join(result.assumptions)
    assert "90 days old" in assumed
    assert "elastic gains" in assumed


def young_girders():
    """They creep upward after continuity, which opens the bottom of the diaphragm."""
    document = two_spans()
    document["concrete"]["girder"]["cast"] = "1990-05-25T00:00:00"
    document["girder"]["released"] = "1990-05-28T00:00:00"
    document["girder"]["strands"][0]["count"] = 24
    return document | {"loads": [], "rating": {"barrier_width": "1.5 ft"}}


def test_continuity_that_is_not_effective_is_rated_on_simple_spans_too():
    document = young_girders()
    bridge = parse_bridge(document)
    at = bridge.completed + 30 * YEAR
    result = rate(bridge, at)
    assert any("pier 1 is not fully effective" in text for text in result.warnings)
    del document["continuity"]
    simple = rate(parse_bridge(document | {"spans": SIMPLE["spans"]}), at)
    assert result.service_iii.value <= 1.01 * simple.service_iii.value


def test_simple_spans_govern_when_the_diaphragm_barely_opens():
    document = two_spans() | {"loads": [], "rating": {"barrier_width": "1.5 ft"}}
    document["concrete"]["girder"]["cast"] = "1989-11-01T00:00:00"
    document["girder"]["released"] = "1989-11-04T00:00:00"
    bridge = parse_bridge(document)
    sheet = rate(bridge, bridge.completed + 30 * YEAR).service_iii.sheets[-1]
    assert sheet["Mlane"] / KIP_FT == approx(MIDSPAN_LIVE, rel=0.002)


def test_the_90_day_rule_is_refused_for_younger_girders():
    with pytest.raises(InputError, match="14 days old"):
        parse_bridge(young_girders() | {"rating": {"restraint": "90-day"}})
