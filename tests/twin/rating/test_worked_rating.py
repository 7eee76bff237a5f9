"""Ratings worked by hand, in kips, feet and inches, from the bridge's description alone."""

import copy
from functools import cache
from math import radians, sqrt, tan

import numpy as np
import pytest
from scipy.optimize import brentq

from twin.bridge import parse_bridge
from twin.line.states import predict
from twin.rating import rate
from twin.rating.line import RatedLine
from twin.units import FOOT, KIP, KSI, YEAR

KIP_FT = KIP * FOOT
STRAND = {"area": "0.153 in^2", "jacking_stress": "202.5 ksi"}
# Four Type IV girders at 8.5 ft on 80 ft, with an 8.5 in deck and a 26 ft roadway.
SIMPLE = {
    "format": 1,
    "id": "worked",
    "spans": ["80 ft"],
    "relative_humidity": "70 %",
    "concrete": {
        "girder": {"cast": "1990-01-01T00:00:00", "strength": "5 ksi", "modulus": "4070 ksi"},
        "deck": {"cast": "1990-06-01T00:00:00", "strength": "4 ksi", "modulus": "3640 ksi"},
    },
    "girder": {
        "lines": ["A", "B", "C", "D"],
        "spacing": "8.5 ft",
        "shape": "AASHTO-IV",
        "concrete": "girder",
        "released": "1990-01-04T00:00:00",
        "end_projection": "6 in",
        "strands": [
            {"count": count, "height": f"{height} in", **STRAND}
            for count, height in ((12, 2), (12, 4), (8, 6))
        ],
        "stirrups": [{"area": "0.4 in^2", "spacing": "12 in"}],
    },
    "deck": {
        "type": "cast-in-place",
        "width": "29 ft",
        "thickness": "8.5 in",
        "concrete": "deck",
        "placed": "1990-06-01T00:00:00",
        "composite": "1990-06-08T00:00:00",
    },
    "loads": [
        {"name": "parapets", "weight": "1 kip/ft", "applied": "1990-08-01T00:00:00"},
        {"name": "asphalt", "weight": "0.8 kip/ft", "applied": "1990-08-01T00:00:00"},
    ],
    "rating": {"wearing_surfaces": ["asphalt"], "barrier_width": "1.5 ft"},
}
DC = (789 + 8.5 * 102) / 144 * 0.150 + 1 / 4
DW = 0.8 / 4
DP = 62.5 - 3.75
C = 4.896 * 270 / (0.85 * 4 * 0.85 * 102 + 0.28 * 4.896 * 270 / DP)
MN = 4.896 * 270 * (1 - 0.28 * C / DP) * (DP - 0.85 * C / 2) / 12


@cache
def simple():
    bridge = parse_bridge(SIMPLE)
    instant = bridge.completed + 30 * YEAR
    return bridge, instant, rate(bridge, instant)


def moment_share(span=80):
    stiffness = 4070 / 3640 * (260_741 + 789 * (58.25 - 24.73) ** 2)
    return (
        0.075 + (8.5 / 9.5) ** 0.6 * (8.5 / span) ** 0.2 * (stiffness / (12 * span * 8.5**3)) ** 0.1
    )


MIDSPAN_LIVE = 1.33 * (32 * 20 + 40 * 13) + 0.64 * 80**2 / 8


def test_flexure_at_midspan():
    result = simple()[2]
    expected = (MN - (1.25 * DC + 1.5 * DW) * 800) / (1.75 * moment_share() * MIDSPAN_LIVE)
    inventory, operating = (rating.of("positive flexure") for rating in result.ratings[:2])
    assert (inventory.line, inventory.x) == ("B", pytest.approx(40 * FOOT))
    assert inventory.value == pytest.approx(expected, rel=0.002)
    assert operating.value == pytest.approx(expected * 1.75 / 1.35, rel=0.002)


def test_a_legal_truck():
    """The Type 3's middle axle stands at the section, with the front one towards midspan."""
    found = simple()[2].ratings[2]
    factors = []
    for x in (36, 40):
        line = [x * (80 - p) / 80 if p >= x else p * (80 - x) / 80 for p in (x + 15, x, x - 4)]
        dead = (1.25 * DC + 1.5 * DW) * x * (80 - x) / 2
        factors.append((MN - dead) / (1.45 * 1.33 * moment_share() * np.dot(line, [16, 17, 17])))
    assert (found.vehicle, found.weight) == ("Type 3", pytest.approx(50 * KIP))
    assert found.of("positive flexure").value == pytest.approx(min(factors), rel=0.002)


def test_service_iii_from_the_twins_stress():
    bridge, instant, result = simple()
    dead = predict(bridge, instant, 40 * FOOT, "B")[0].girder_bottom / KSI
    gain = np.exp(0.25 * (1 - sqrt(28 / (30.4 * 365)))) ** 0.5  # of the moduli, by CEB-FIP 1990
    deck, steel = 867 * 3640 / 4070, 4.896 * (28_500 / (4070 * gain) - 1)
    areas, heights = np.array([789, deck, steel]), np.array([24.73, 58.25, 3.75])
    centroid = areas @ heights / areas.sum()
    inertia = 260_741 + deck * 8.5**2 / 12 + areas @ (heights - centroid) ** 2
    live = moment_share() * MIDSPAN_LIVE * 12 * centroid / inertia
    assert result.service_iii.value == pytest.approx((0.19 * sqrt(5) - dead) / live, rel=0.003)


def test_shear_at_the_section_that_governs():
    result = simple()[2]
    found = result.ratings[0].of("shear")
    x = min(found.x / FOOT, 80 - found.x / FOOT)
    assert x > 12  # the strands are fully developed
    share, far = 0.2 + 8.5 / 12 - (8.5 / 35) ** 2, 80 - x
    truck = 1.33 * (32 * far + 32 * (far - 14) + 8 * (far - 28)) / 80
    # The lane load covers the far side for the greatest shear, and all for the greatest moment.
    lanes = [(0.64 * far**2 / 160, 0.64 * far**2 / 160 * x), (0.64 * (40 - x), 0.32 * x * far)]
    depth, weight = DP - 0.85 * C / 2, 1.25 * DC + 1.5 * DW
    locked_in = found.sheets[0]["Aps·fpo"] / KIP
    assert 4.896 * 140 < locked_in < 4.896 * 189

    def spare(factor, lane_shear, lane_moment):
        shear = weight * (40 - x) + factor * 1.75 * share * (truck + lane_shear)
        moment = weight * x * far / 2 + factor * 1.75 * moment_share() * (truck * x + lane_moment)
        strain = max(12 * moment / depth + shear - locked_in, 0) / (28_500 * 4.896)
        concrete = 0.0316 * 4.8 / (1 + 750 * strain) * sqrt(5) * 8 * depth
        return 0.9 * (concrete + 2 * depth / tan(radians(29 + 3500 * strain))) - shear

    assert found.value == pytest.approx(min(brentq(spare, 0, 5, lane) for lane in lanes), rel=0.002)
    assert result.inventory == min(factor.value for factor in result.ratings[0].limit_states)


def test_skew_raises_the_share_of_shear():
    _, instant, square = simple()
    skewed = rate(parse_bridge(SIMPLE | {"skew": "20 deg"}), instant)
    stiffness = 4070 / 3640 * (260_741 + 789 * (58.25 - 24.73) ** 2)
    correction = 1 + 0.2 * (12 * 80 * 8.5**3 / stiffness) ** 0.3 * tan(radians(20))
    before, after = (result.ratings[0].of("shear").sheets[-1]["g"] for result in (square, skewed))
    assert after / before == pytest.approx(correction, rel=1e-3)


def two_spans():
    document = copy.deepcopy(SIMPLE)
    document["spans"] = ["80 ft", "80 ft"]
    document["continuity"] = {"made": "1990-06-08T00:00:00"}
    document["deck"]["bars"] = [{"count": 87, "area": "0.44 in^2", "height": "58 in"}]
    return document


def test_hogging_over_a_pier_under_two_trucks():
    """A load at a from the end of one of two equal spans gives −a·(L² − a²)/4L² at the pier."""
    bridge = parse_bridge(two_spans())
    found = rate(bridge, bridge.completed + 30 * YEAR).ratings[0].of("negative flexure")
    assert found.x == pytest.approx(80 * FOOT, abs=0.002)
    sheet, a = found.sheets[-1], np.arange(28, 80, 0.1)

    def line(a):
        return a * (80**2 - a**2) / (4 * 80**2)

    outward = (32 * line(a) + 32 * line(a - 14) + 8 * line(a - 28))[:, None]
    inward = 8 * line(a) + 32 * line(a - 14) + 32 * line(a - 28)
    trucks = np.where(160 - a[:, None] - a >= 50, outward + inward, 0).max()
    assert sheet["Mlane"] / KIP_FT == pytest.approx(0.9 * (1.33 * trucks + 512), rel=0.01)
    # Only what came after continuity bends the pier.
    assert [sheet["MDC"] / KIP_FT, sheet["MDW"] / KIP_FT] == pytest.approx([200, 160], rel=0.015)
    force = 87 * 0.44 * 60 * bridge.tributary_width(found.line, bridge.deck) / bridge.deck.width
    assert sheet["Mn"] / KIP_FT == pytest.approx(force * (58 - force / 110.5 / 2) / 12, rel=1e-3)
    assert sheet["φ"] == 0.9


def test_post_tensioning_two_spans_brings_a_secondary_moment():
    """A straight tendon at e above the centroid gives 1.5·P·e of hogging at the pier."""
    document = two_spans()
    tendon = {"id": "T", "count": 40, "area": "0.217 in^2", "height": "58 in", "wobble": "0 / ft"}
    tendon |= {"jacking_force": "40 kip", "anchor_set": "0 in", "stressed": "1990-09-01T00:00:00"}
    document["deck"]["tendons"] = [tendon]
    bridge = parse_bridge(document)
    line = RatedLine(bridge, "B", np.array([79.99 * FOOT]), bridge.completed, None, ())
    force = 1600 * 8.5 / 29
    areas = np.array([789, 867 * 3640 / 4070, 6 * 4.896, 6 * 11.22])
    centroid = areas @ [24.73, 58.25, 3.75, 58] / areas.sum()
    secondary = line.stations[0].moment.secondary / KIP_FT
    assert secondary == pytest.approx(-1.5 * force * (58 - centroid) / 12, rel=0.04)


def test_harped_strands_carry_shear():
    document = copy.deepcopy(SIMPLE)
    document["girder"]["strands"][2]["harped"] = {"end_height": "46 in", "hold_down": "32 ft"}
    bridge = parse_bridge(document)
    line = RatedLine(bridge, "B", np.array([10, 70]) * FOOT, bridge.completed, None, ())
    for station, way in zip(line.stations, (1, -1), strict=True):
        force = 8 * 0.153 * station.section.steel[2].stress / KSI
        assert station.prestress_shear / KIP == pytest.approx(way * force * 40 / 384)
        assert station.shear.components / KIP == pytest.approx(way * 30 * (DC - 1 / 4), rel=1e-4)


def test_a_pier_without_steel_gives_no_rating():
    document = two_spans()
    del document["deck"]["bars"]
    bridge = parse_bridge(document)
    result = rate(bridge, bridge.completed + YEAR)
    assert result.inventory is None
    assert "deck.bars" in result.reason


def test_separate_spans_rate_as_one_does():
    bridge = parse_bridge(SIMPLE | {"spans": ["80 ft", "80 ft"]})
    _, instant, alone = simple()
    result = rate(bridge, instant)
    assert result.inventory == pytest.approx(alone.inventory, rel=1e-4)
    assert result.ratings[0].of("negative flexure") is None
