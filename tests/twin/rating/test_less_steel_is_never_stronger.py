"""Seeded bridges, each weakened in one way after another, are compared section by section.

The property holds everywhere for the bending that the lost steel resists. For the other bending
it cannot: the strands that are left hold more prestress and so develop sooner, and by strain
compatibility a prestressed compression zone is a weaker one. There it is asked of the code's
equations, where the strands are fully developed.
"""

import copy
from random import Random

import numpy as np
import pytest

from tests.twin.rating.test_worked_rating import two_spans
from twin.bridge import parse_bridge
from twin.rating.line import RatedLine
from twin.units import FOOT, YEAR

FEET = np.array([4, 9, 22, 40, 50, 58, 70, 75, 79.99])
# Less of one steel leaves the rest a little more prestress, and so a little more strength.
SLACK = 1e-3
DEVELOPED = (FEET >= 22) & (FEET <= 58)
SAGGING, HOGGING = 0, 1


def drawn(random):
    document = two_spans()
    girder, deck = document["girder"], document["deck"]
    for row in girder["strands"]:
        row["count"] = random.randint(6, 12)
    girder["strands"][1]["debonded"] = f"{random.choice([0, 6])} ft"
    girder["strands"][2] |= {
        "harped": {"end_height": f"{random.randint(20, 50)} in", "hold_down": "30 ft"},
        "extension": f"{random.choice([0, 30])} in",
    }
    girder["bars"] = [
        {"count": 4, "area": "0.44 in^2", "height": f"{y} in", "spliced": random.random() < 0.5}
        for y in (8, 51)
    ]
    document["concrete"]["deck"]["cast"] = "1990-03-01T00:00:00"
    deck |= {"type": "precast", "joints": [{"id": "J", "x": "50 ft"}]}
    deck["bars"][0] |= {"count": random.randint(30, 90), "spliced": True}
    tendon = {"id": "T", "count": random.randint(20, 60), "area": "0.217 in^2", "height": "58 in"}
    deck["tendons"] = [tendon | {"jacking_force": "42 kip", "stressed": "1990-06-05T00:00:00"}]
    if random.random() < 0.5:
        deck["tendons"][0]["grouted"] = "1990-06-20T00:00:00"
    method = random.choice(["aashto", "aashto-simplified", "strain-compatibility"])
    document["rating"] |= {"flexure_method": method, "strand_losses": []}
    return document


def fewer_strands(document, random):
    random.choice(document["girder"]["strands"])["count"] -= 2
    return [SAGGING]


def fewer_bars(document, random):
    bars = random.choice(document["girder"]["bars"] + document["deck"]["bars"])
    bars["count"] -= 3
    return [SAGGING if bars["height"] == "8 in" else HOGGING]


def smaller_tendon(document, random):
    document["deck"]["tendons"][0]["count"] -= random.randint(5, 15)
    return [HOGGING]


def cut_strands(document, random):
    x = random.choice(FEET[:-1]) - random.uniform(0, 3)
    loss = {"line": "B", "x": f"{x} ft", "end": f"{x + 3} ft", "count": random.uniform(0.5, 4)}
    document["rating"]["strand_losses"].append(loss | {"row": random.randint(1, 3)})
    return [SAGGING]


def broken_tendon(document, random):
    loss = {"at": "1995-01-01T00:00:00", "share": f"{random.randint(10, 60)} %", "x": "79 ft"}
    document["deck"]["tendons"][0]["losses"] = [loss]
    return [HOGGING]


def bars_end_at_joints(document, random):
    for bars in document["girder"]["bars"] + document["deck"]["bars"]:
        bars["spliced"] = False
    return [SAGGING, HOGGING]


WEAKENINGS = [fewer_strands, fewer_bars, smaller_tendon, broken_tendon, bars_end_at_joints]
WEAKENINGS += [cut_strands, cut_strands]


def moments(document):
    """Sagging, and then hogging, at each section."""
    bridge = parse_bridge(copy.deepcopy(document))
    line = RatedLine(bridge, "B", FEET * FOOT, bridge.completed + 10 * YEAR, None, ())
    return np.array([[s.resistance(way).flexure.moment for s in line.stations] for way in (1, -1)])


@pytest.mark.parametrize("seed", range(6))
def test_removing_or_damaging_steel_never_raises_a_flexural_resistance(seed):
    random = Random(seed)
    document = drawn(random)
    by_equations = document["rating"]["flexure_method"] != "strain-compatibility"
    first = before = moments(document)
    for weaken in random.sample(WEAKENINGS, len(WEAKENINGS)):
        asked = np.tile(DEVELOPED & by_equations, (2, 1))
        asked[weaken(document, random)] = True
        after = moments(document)
        raised = asked & (after > before * (1 + SLACK))
        assert not raised.any(), (weaken.__name__, before[raised], after[raised])
        before = after
    assert (after < 0.95 * first).any()
