"""A rectangular beam under a slab of the same concrete and width, whose figures are textbook."""

import numpy as np
import pytest

from tests.support import mockup_document
from twin.bridge import parse_bridge
from twin.codes.en_1992_2004 import POST_TENSIONED, PRETENSIONED
from twin.fatigue.steel_ranges import SteelRanges
from twin.fatigue.transfer import GaugedLine
from twin.traffic.vehicles import FATIGUE_TRUCK
from twin.units import KSI, MPA, YEAR

STEEL = 28500 * KSI
SPAN, WIDTH, DEPTH = 20.0, 0.6, 1.2
STRAND = 0.1


def beam(spans=1, grouted=True, force="150 kN", **tables):
    document = mockup_document()
    concrete = document["concrete"]["girder"]
    tendon = {"id": "T", "count": 2, "area": "140 mm^2", "height": "1.1 m", "jacking_force": force}
    tendon |= {"stressed": "2006-04-05"} | ({"grouted": "2006-04-27"} if grouted else {})
    strands = {"count": 12, "area": "140 mm^2", "height": "0.1 m", "jacking_stress": "1300 MPa"}
    del document["haunch"]
    document |= tables | {
        "spans": [f"{SPAN} m"] * spans,
        "concrete": {"girder": concrete},
        "girder": {
            "lines": ["G1"],
            "outline": [{"height": f"{y} m", "width": f"{WIDTH} m"} for y in (0, 1)],
            "concrete": "girder",
            "released": "2005-12-15",
            "strands": [strands],
        },
        "deck": {
            "type": "precast",
            "width": f"{WIDTH} m",
            "thickness": "0.2 m",
            "concrete": "girder",
            "placed": "2006-03-16",
            "composite": "2006-04-14",
            "joints": [{"id": "J", "x": f"{SPAN * spans / 2} m"}],
            "tendons": [tendon],
        },
        "sensors": [document["sensors"][-1] | {"x": "6 m"}],
    }
    if spans > 1:
        document["continuity"] = {"made": "2006-04-14"}
    bridge = parse_bridge(document)
    line = GaugedLine(bridge, "G1", bridge.completed + YEAR)
    return line, SteelRanges(line, bridge.sensors[0])


def swing(influence, length):
    """Of the fatigue truck, driven over an influence function both ways."""
    fronts = np.arange(-15, length + 15, 0.01)[:, None]
    effects = []
    for axles in (fronts - FATIGUE_TRUCK.offsets, fronts + FATIGUE_TRUCK.offsets):
        effects += [
            np.where((axles > 0) & (axles < length), influence(axles), 0) @ FATIGUE_TRUCK.loads
        ]
    return np.ptp(effects)


def simple(x):
    return lambda a: np.minimum(a, x) * np.maximum(SPAN - np.maximum(a, x), 0) / SPAN


def two_spans(x):
    """With the pier moment −a·(L² − a²)/4L² of the three-moment equation."""

    def moment(a):
        near = np.minimum(a, 2 * SPAN - a)
        return simple(x)(a) - near * (SPAN**2 - near**2) / (4 * SPAN**2) * x / SPAN

    return moment


def ratio(line):
    return STEEL / line.section(0).girder.modulus


def axis(line):
    areas = np.array([WIDTH * DEPTH, (ratio(line) - 1) * 12 * 140e-6, ratio(line) * 280e-6])
    return areas @ [DEPTH / 2, STRAND, 1.1] / areas.sum()


def test_at_the_gauge():
    line, ranges = beam()
    stress = line.stress_per_strain(ranges.gauge, line.lowest_steel[line.station(6)])
    assert stress.value == pytest.approx(STEEL * (1 - STRAND / axis(line)), rel=1e-6)


@pytest.mark.parametrize(("spans", "influence"), [(1, simple), (2, two_spans)])
@pytest.mark.parametrize("x", [3, 10, 17])
def test_along_the_line(spans, influence, x):
    line, ranges = beam(spans)
    value, low, high = ranges.uncracked(line.station(x), STRAND, STEEL, np.ones(1))[:, 0]
    moments = swing(influence(x), spans * SPAN) / swing(influence(6), spans * SPAN)
    assert value == pytest.approx(STEEL * (1 - STRAND / axis(line)) * moments, rel=0.003)
    assert low < value < high


def test_an_unbonded_tendon_takes_the_mean_strain_between_its_anchors():
    line, ranges = beam(grouted=False)
    middle = line.station(10)
    lever = (1.1 - line.neutral_axis(middle)) / line.neutral_axis(middle)
    mean_moment = swing(lambda a: a * (SPAN - a) / (2 * SPAN), SPAN)
    assert ranges.at_joint(middle, line.member.steel[-1], 1.0)[0] == pytest.approx(
        STEEL * lever * mean_moment / swing(simple(6), SPAN), rel=0.02
    )


def test_an_open_crack_follows_the_cracked_transformed_section():
    line, ranges = beam()
    middle = line.station(10)
    shut = ranges.opening_strain(middle)
    strains = shut * np.array([0.5, 1.3, 1.5])
    value, low, high = ranges.cracked(middle, line.lowest_steel[middle], strains)
    intact = ranges.uncracked(middle, STRAND, STEEL, strains)[0]
    assert value[0] == intact[0]
    assert intact[2] < value[2] and low[2] < value[2] < high[2]
    # b·c²/2 + (n − 1)·A'·(c − d') = n·A·(d − c)
    n, d = ratio(line), DEPTH - STRAND
    below, above = n * 12 * 140e-6, (n - 1) * 280e-6
    c = np.roots([WIDTH / 2, below + above, -below * d - above * 0.1]).max()
    inertia = WIDTH * c**3 / 3 + below * (d - c) ** 2 + above * (c - 0.1) ** 2
    added_moment = line.moments(ranges.gauge, middle).greatest[2] * 0.2 * shut
    assert high[2] - high[1] == pytest.approx(n * added_moment * (d - c) / inertia, rel=1e-3)


def test_a_joint_over_a_pier_opens_and_its_tendon_takes_more():
    line, ranges = beam(spans=2, force="30 kN")
    pier, tendon = line.station(SPAN), line.member.steel[-1]
    value = ranges.at_joint(pier, tendon, 300e-6)[0] - ranges.at_joint(pier, tendon, 200e-6)[0]
    # With the whole deck open, the girder and the tendon carry the moment.
    steel = ratio(line) * 280e-6
    centroid = (WIDTH * 0.5 + steel * 1.1) / (WIDTH + steel)
    inertia = WIDTH / 12 + WIDTH * (centroid - 0.5) ** 2 + steel * (1.1 - centroid) ** 2
    hogging = -line.moments(ranges.gauge, pier).least[0] * 100e-6
    assert value == pytest.approx(ratio(line) * hogging * (1.1 - centroid) / inertia, rel=0.03)


def test_a_pre_release_crack_lets_the_soffit_open_sooner():
    crack = {"line": "G1", "x": "10 m", "depth": "0.6 m", "width": "0.25 mm"}
    (line, whole), (_, kinked) = beam(), beam(pre_release_cracks=[crack])
    middle, far = line.station(10), line.station(4)
    assert kinked.opening_strain(middle) < 0.9 * whole.opening_strain(middle)
    assert kinked.opening_strain(far) == pytest.approx(whole.opening_strain(far))


@pytest.mark.parametrize(
    ("curve", "stress", "endurance"),
    [
        (PRETENSIONED, 185, 1e6),
        (PRETENSIONED, 370, 1e6 / 2**5),
        (PRETENSIONED, 92.5, 1e6 * 2**9),
        (POST_TENSIONED, 60, 1e6 * 2**7),
    ],
)
def test_points_of_the_eurocode_curves(curve, stress, endurance):
    design = np.array([stress * MPA / 1.15])
    assert curve.damage(design, np.array([endurance])) == pytest.approx(1)
