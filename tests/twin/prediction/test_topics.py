import json
from datetime import datetime

import numpy as np
import pytest
from pytest import approx

from spanwatch.listings import TOPICS, answer
from tests.support import mockup, mockup_document
from tests.twin.analysis.beams import (
    SPAN,
    WEIGHT,
    beam,
    day,
    line_load,
    steel_beam,
    strands,
    tendon,
    with_slab,
)
from twin.bridge import parse_bridge
from twin.checks.service import service_checks
from twin.errors import InputError
from twin.prediction.question import Question, read_stations, read_times
from twin.units import FOOT, INCH, KIP, KSI, MPA, PSI, YEAR

CEB = "ceb-fip-1990"


def ask(bridge, topic, times=("75 year",), stations=(), **keys):
    question = Question(bridge, read_times(bridge, times), read_stations(bridge, stations), **keys)
    return {listing.key: listing.as_json() for listing in answer(question, topic)}


def with_strands(document, count):
    for entry in document["deck"]["tendons"]:
        entry["count"] = count
    return parse_bridge(document)


def test_the_post_tensioning_found_is_the_least_that_passes_the_checks():
    document = mockup_document() | {"limits": {"joint_precompression": "200 psi"}}
    document["service"] = {"gradient_zone": 1, "gradient_factor": 1.0}
    sustained, loaded, given = ask(parse_bridge(document), "post-tensioning")["post_tensioning"][
        "rows"
    ]
    assert given["strands"] == 12
    assert given["margin_mpa"] < 0

    def lowest(count):
        rows = ask(with_strands(document, count), "joints")["joint_levels"]["rows"]
        return min(row["lowest_mpa"] for row in rows) * MPA

    def opens(count):
        bridge = with_strands(document, count)
        checks = service_checks(bridge, bridge.completed + 75 * YEAR)
        return any(c.status != "ok" for c in checks if c.check == "joint-stress")

    assert lowest(sustained["strands"] // 2 - 1) < 200 * PSI <= lowest(sustained["strands"] // 2)
    assert [opens(loaded["strands"] // 2 - fewer) for fewer in (1, 0)] == [True, False]


def test_no_post_tensioning_closes_a_joint_that_no_tendon_crosses():
    document = mockup_document() | {"sensors": []}
    for entry in document["deck"]["tendons"]:
        entry["length"] = "20 ft"
    found = ask(parse_bridge(document), "post-tensioning")["post_tensioning"]
    assert [row["strands"] for row in found["rows"]] == [None, None, 12]
    assert "crosses every joint" in found["notes"][-1]


def test_a_joint_reaches_its_limit_when_its_precompression_is_the_limit():
    document = mockup_document()
    document["deck"]["joints"][1]["limit"] = "170 psi"
    bridge = parse_bridge(document)
    first, second, *_ = ask(bridge, "joints")["joint_levels"]["rows"]
    assert first["reaches_limit"] is None
    assert second["recommended_initial_mpa"] == approx(200 * PSI / MPA)
    then = ask(bridge, "joints", [second["reaches_limit"]])["joints"]["rows"][1]
    assert then["precompression_mpa"] == approx(170 * PSI / MPA, rel=0.002)


def test_restraint_is_split_by_its_cause():
    bridge = parse_bridge(beam(2, CEB, continuity={"made": day(40)}, loads=[line_load(50)]))
    (row,) = ask(bridge, "restraint")["restraint"]["rows"]
    assert row["loads_and_stressing_knm"] == approx(-10 * SPAN**2 / 8)
    assert -WEIGHT * SPAN**2 / 8e3 < row["creep_and_shrinkage_knm"] < 0


def test_loss_estimates_stand_beside_the_time_step_result():
    rows = ask(mockup(), "losses", stations=["13.33 ft"])["losses"]["rows"]
    by_method = {row["method"]: row for row in rows}
    assert len(by_method) == 6
    for row in rows:  # measured: 8.56 ksi (Sullivan 2007)
        assert row["elastic_shortening_mpa"] == approx(8.56 * KSI / MPA, rel=0.08)
    stepped = by_method["time-step"]["net_mpa"]
    assert by_method["age-adjusted-modulus"]["net_mpa"] == approx(stepped, rel=0.05)


def test_traffic_on_the_mockup_by_the_lever_rule():
    """The outer wheel is over the girder and the inner 6 ft away, of 8: (1 + 0.25)/2 of a lane."""
    pair = {"name": "crane", "axles": ["40 kip"] * 2, "spacings": ["30 ft"], "impact": "0 %"}
    bridge = parse_bridge(mockup_document() | {"rating": {"vehicles": [pair]}})
    rows = ask(bridge, "traffic")["traffic"]["rows"]
    design = 1.2 * (1.33 * 25 * (9.75 + 7.75) + 0.64 * 39**2 / 8)
    fatigue = 1.15 * (32 * 9.75 + 8 * 2.75)
    expected = 0.625 * np.array([design, fatigue, 40 * 9.75]) * KIP * FOOT / 1e3
    assert [row["greatest_knm"] for row in rows] == approx(expected, rel=1e-3)


def test_cracks_raise_the_strand_range_and_lower_its_limit():
    top = {"line": "G1", "x": "19.5 ft", "depth": "20 in", "width": "0.01 in"}
    flexural = {"line": "G1", "x": "19 ft", "found": datetime(2020, 1, 1)}
    bridge = parse_bridge(mockup_document() | {"pre_release_cracks": [top], "cracks": [flexural]})
    whole, cracked = (ask(b, "strand-range")["strand_range"]["rows"][0] for b in (mockup(), bridge))
    assert cracked["uncracked_mpa"] == approx(whole["uncracked_mpa"])
    assert cracked["cracked_mpa"] > whole["cracked_mpa"] > whole["partially_cracked_mpa"]
    limits = [row["aci_215_limit_mpa"] * MPA / KSI for row in (whole, cracked)]
    assert limits == approx([27, 16.2])

    found = ask(bridge, "cracks")
    (load,), (crack,) = found["cracking_load"]["rows"], found["pre_release_cracks"]["rows"]
    assert load["with_cracks"] < load["without_cracks"]
    assert load["x_m"] == approx(19.5 * FOOT)
    assert crack["depth_mm"] == approx(20e3 * INCH)
    (camber,) = found["camber_lost"]["rows"]
    assert camber["lost_mm"] == approx(39 * 12 * 0.01 / (8 * 20) * 25.4, rel=0.2)  # L·w/(8a)


def redecked_steel():
    document = steel_beam(2, {"lines": ["A", "B"], "spacing": "3 m"}, continuity={"made": day(10)})
    with_slab(document, CEB, "former_deck", removed=day(9000), width="5 m")
    tendons, joints = [tendon(1.1, stressed=day(9012))], [{"id": "J", "x": "20 m"}]
    keys = {"type": "precast", "width": "5 m", "tendons": tendons, "joints": joints}
    return with_slab(document, CEB, placed=9010, **keys)


def post_tensioned_girder():
    draped = tendon(profile=[(0, 0.5), (10, 0.15), (20, 0.5)], grouted=day(15), count=24)
    return with_slab(beam(model=CEB, girder={"tendons": [draped]}), CEB, width="3 m")


def bare_girder():
    return beam(model=CEB, girder={"strands": [strands()]})


@pytest.mark.parametrize("make", [redecked_steel, post_tensioned_girder, bare_girder])
def test_every_topic_gives_rows_or_a_reason_for_any_kind_of_bridge(make):
    bridge = parse_bridge(make())
    for topic in TOPICS:
        found = ask(bridge, topic, ["2020-01-13", "10 year"], ["0 m", "9 m"], warming=20.0)
        json.dumps(found, allow_nan=False)
        assert all(listing["rows"] or listing["notes"] for listing in found.values()), topic


def test_times_are_dates_in_the_bridges_zone_or_durations():
    bridge = mockup()
    found = read_times(bridge, ["2006-04-14T15:00", "2006-04-14T19:00Z", "0 day", "2year"])
    assert found == [bridge.completed] * 3 + [bridge.completed + 2 * YEAR]
    for wrong, advice in (("300 year", "within 250"), ("3 ft", "duration"), ("soon", "write it")):
        with pytest.raises(InputError, match=advice):
            read_times(bridge, [wrong])
