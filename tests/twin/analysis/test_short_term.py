import numpy as np
import pytest
from pytest import approx

from tests.support import mockup
from tests.twin.analysis.beams import (
    EC,
    ES,
    INERTIA,
    SLAB,
    SLAB_WIDTH,
    SPAN,
    STEEL_AREA,
    STEEL_INERTIA,
    beam,
    composite_section,
    day,
    instant,
    steel_beam,
    strands,
    three_span,
    with_slab,
)
from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.temperature import design_gradient, measured_profile, uniform_profile
from twin.bridge import parse_bridge
from twin.errors import InputError
from twin.line.girder_line import GirderLine
from twin.traffic.loadings import hl_93
from twin.traffic.vehicles import DESIGN_TANDEM, DESIGN_TRUCKS, LANE_LOAD, two_trucks
from twin.units import FOOT, INCH, KIP

ALPHA = 10e-6
CONTINUOUS = {"made": day(11)}


def elastic(document, stations):
    return ElasticMember(build_member(parse_bridge(document), "G", stations), instant(100))


def test_influence_lines_of_two_spans():
    positions = np.array([3, 10, 17, 26.5])
    response = elastic(beam(2, continuity=CONTINUOUS), [SPAN, 10]).under_point_loads(positions)
    a = np.minimum(positions, 2 * SPAN - positions)
    at_pier = -a * (SPAN**2 - a**2) / (4 * SPAN**2)
    assert response.moment[:, 0] == approx(at_pier)
    assert response.moment[:, 1] == approx(at_pier / 2 + [1.5, 5, 1.5, 0])
    assert response.deflection[1, 1] == approx(23 * SPAN**3 / (1536 * EC * INERTIA), rel=1e-4)


def test_a_linear_gradient_bends_a_simple_span_without_stress():
    response = elastic(beam(), [10]).under_temperature(measured_profile([0, 1], [15, 35]))
    assert response.stress("girder", 0) == approx(0, abs=1)
    assert response.deflection == approx(-ALPHA * 20 * SPAN**2 / 8)


def test_a_linear_gradient_on_two_spans():
    member = elastic(beam(2, continuity=CONTINUOUS), [SPAN])
    response = member.under_temperature(measured_profile([0, 1], [15, 35]))
    assert response.moment == approx(1.5 * EC * INERTIA * ALPHA * 20)
    assert response.stress("girder", 0) == approx(0.75 * EC * ALPHA * 20)


def test_a_parabolic_profile_is_self_equilibrating():
    response = elastic(beam(), [10]).under_temperature(lambda y: 24 * y[None] ** 2)
    stresses = [response.stress("girder", y).item() for y in (0, 0.5, 1)]
    assert stresses == approx(EC * ALPHA * 24 * np.array([-1 / 6, 1 / 12, -1 / 6]))


def test_uniform_warming_stresses_only_a_deck_on_steel():
    warm = uniform_profile(30)
    alike = elastic(with_slab(beam(girder={"strands": [strands()]})), [10]).under_temperature(warm)
    assert alike.stress("deck", 1.1) == approx(0, abs=1)
    axial, centroid, bending = composite_section(ES, STEEL_AREA, STEEL_INERTIA)
    lag = 30 * (12e-6 - ALPHA)
    force = lag * EC * SLAB_WIDTH * SLAB
    expected = EC * (lag - force / axial - force * (1.1 - centroid) ** 2 / bending)
    unlike = elastic(with_slab(steel_beam()), [10]).under_temperature(warm)
    assert unlike.stress("deck", 1.1) == approx(expected)


def test_the_design_gradient():
    depths = np.array([0, 4, 10, 16, 40]) * INCH
    bridge = mockup()
    warm, cool = design_gradient(bridge)(bridge.depth - depths) * 9 / 5
    assert warm == approx([41, 11, 5.5, 0, 0])
    assert cool == approx(-0.3 * warm)
    service = {"gradient_zone": 1, "overlay": "asphalt"}
    bridge = parse_bridge(with_slab(steel_beam(service=service), thickness="10 in"))
    warm, cool = design_gradient(bridge)(bridge.depth - depths) * 9 / 5
    assert warm == approx([54, 14, 7, 7, 7])
    assert cool == approx(-0.2 * warm)


def test_a_measured_profile_passes_over_gaps_and_averages_a_height():
    profile = measured_profile([1.0, 0.2, 0.6, 1.0], [[30, 10, np.nan, 34], [9, 10, 12, 9]], 10)
    assert profile(np.array([0, 0.6, 1.2])) == approx(np.array([[0, 11, 22], [0, 2, -1]]))
    with pytest.raises(InputError, match="two heights"):
        measured_profile([0, 1], [20, np.nan])


@pytest.mark.parametrize(("feet", "vehicle"), [(40, 450), (100, 1520)])
def test_hl93_at_the_middle_of_a_simple_span(feet, vehicle):
    """The tandem governs the short span: 25·(10 + 8) at midspan itself."""
    bridge = parse_bridge(steel_beam() | {"spans": [f"{feet} ft"]})
    line = GirderLine(bridge, bridge.line(None), feet / 2 * FOOT, bridge.completed)
    least, most = line.influence.moments(hl_93(bridge))
    assert least == 0
    assert most / (KIP * FOOT) == approx(1.33 * vehicle + 0.64 * feet**2 / 8)


def test_hl93_on_continuous_spans_against_each_vehicle_in_turn():
    bridge, stations = three_span(), np.array([28.3, 70, 78.4, 115]) * FOOT
    girder = GirderLine(bridge, "G2", stations, bridge.end_of_life)
    least, most = girder.influence.moments(hl_93(bridge))
    x = np.union1d(np.linspace(0, bridge.length, 231), [*stations, *bridge.supports])
    for index, line in enumerate(girder.elastic.under_point_loads(x).moment.T):

        def crossing(train, line=line):
            """With each axle on each point in turn, both ways, and no relieving axle."""
            apart = train.offsets[:, None] - train.offsets
            axles = np.interp(x[:, None, None] + np.concatenate([apart, -apart]), x, line, 0, 0)
            return (axles.clip(max=0) @ train.loads).min(), (axles.clip(min=0) @ train.loads).max()

        def worst(trains, line=line):
            found = np.array([crossing(train) for train in trains])
            lane = [LANE_LOAD * np.trapezoid(side(line, 0), x) for side in (np.minimum, np.maximum)]
            return 1.33 * np.array([found.min(), found.max()]) + lane

        low, high = worst([*DESIGN_TRUCKS, DESIGN_TANDEM])
        if index in (1, 2):
            pair = 0.9 * worst([two_trucks(gap * FOOT) for gap in range(50, 120)])[0]
            assert pair < low or index == 2
            low = min(low, pair)
        assert [least[index], most[index]] == approx([low, high], rel=0.002)
