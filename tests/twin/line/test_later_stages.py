"""A stage to come changes nothing today, and a past repair erases nothing."""

from datetime import UTC, datetime

import pytest
from pytest import approx

from tests.support import mockup, mockup_document
from tests.twin.analysis.beams import three_span_document
from tests.twin.prediction.test_topics import ask
from twin.bridge import parse_bridge
from twin.checks.service import service_checks
from twin.line.girder_line import GirderLine
from twin.rating import rate
from twin.units import FOOT, INCH

TODAY = "2020-06-01"
AT = datetime(2020, 6, 1, tzinfo=UTC).timestamp()


def with_tendon(host, stressed, document=None):
    document = document or mockup_document()
    height = "42 in" if host == "deck" else "1 in"
    tendon = {"id": "repair", "count": 8, "area": "0.153 in^2", "jacking_force": "27.9 kip"}
    document[host].setdefault("tendons", []).append(
        tendon | {"height": height, "stressed": stressed}
    )
    return parse_bridge(document)


def nearly(row):
    return {key: approx(v, rel=1e-3) if isinstance(v, float) else v for key, v in row.items()}


def factors(bridge):
    ratings = rate(bridge, AT).ratings
    return {(r.vehicle, r.level, f.limit_state): f.value for r in ratings for f in r.limit_states}


@pytest.mark.parametrize("host", ["deck", "girder"])
def test_a_tendon_stressed_next_year_changes_no_rating_or_table(host):
    planned = with_tendon(host, "2021-06-01")
    assert factors(planned) == approx(factors(mockup()), rel=1e-3)
    for topic in ("joints", "post-tensioning", "losses", "strand-range"):
        found, before = (ask(bridge, topic, [TODAY]) for bridge in (planned, mockup()))
        for key, listing in before.items():
            assert found[key]["rows"] == [nearly(row) for row in listing["rows"]], key
    (steel,) = GirderLine(planned, "G1", 19.5 * FOOT, AT).lowest_steel
    assert (steel.kind, steel.height) == ("strands", approx(2 * INCH))


def test_a_deck_has_no_tension_limit_until_its_first_tendon_is_stressed():
    document = mockup_document() | {"sensors": []}
    document["deck"]["tendons"] = []
    bridge = with_tendon("deck", "2021-06-01", document)
    stressed = bridge.tendons[0].stressed
    before, after = ({c.check for c in service_checks(bridge, at)} for at in (AT, stressed))
    assert after - before == {"deck-tension"}


def test_a_joints_lowest_point_is_the_eve_of_its_repair():
    levels = ask(with_tendon("deck", "2007-04-01"), "joints", [TODAY])["joint_levels"]["rows"]
    eve = ask(mockup(), "joints", ["2007-04-01"])["joints"]["rows"]
    expected = [row["precompression_mpa"] for row in eve]
    assert [row["lowest_mpa"] for row in levels] == approx(expected, rel=1e-3)


def test_spans_that_are_to_be_made_continuous_are_rated_as_simple():
    document = three_span_document() | {"sensors": []}
    document["deck"]["tendons"] = []
    document["rating"]["bearing_length"] = "8 in"
    planned = parse_bridge(document | {"continuity": {"made": "2200-01-01"}})
    del document["continuity"]
    simple = parse_bridge(document)
    found, expected = (rate(bridge, simple.end_of_life) for bridge in (planned, simple))
    assert found.as_json() == expected.as_json()
