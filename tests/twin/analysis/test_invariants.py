import re
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support import mockup
from tests.twin.analysis.beams import (
    beam,
    day,
    line_load,
    run,
    steel_beam,
    strands,
    tendon,
    three_span,
    with_slab,
)
from twin.analysis.assembly import build_member
from twin.analysis.factors import Ensemble, Factor
from twin.analysis.stepping import analyse
from twin.bridge import parse_bridge
from twin.errors import InputError
from twin.line.states import predict
from twin.units import FOOT, YEAR

SEEDED = settings(
    max_examples=12,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
MODELS = st.sampled_from(["ceb-fip-1990", "aci-209", "aashto-lrfd", "pci-bdm", "fib-mc2010"])
FIGURES = ("deck_top", "deck_bottom", "girder_top", "girder_bottom", "strand", "tendon")


@st.composite
def symmetric_bridges(draw):
    side, middle = draw(st.integers(12, 25)), draw(st.integers(12, 30))
    spans = draw(st.sampled_from([[side], [side, side], [side, middle, side]]))
    harped = {"end_height": "0.7 m", "hold_down": "5 m"}
    rows = [strands(0.1, draw(st.integers(4, 16)), jacking_stress="1390 MPa", harped=harped)]
    rows += [strands(0.06, 4, debonded="2 m", transfer_length="0.9 m")]
    document = draw(
        st.sampled_from([steel_beam(), beam(model=draw(MODELS), girder={"strands": rows})])
    )
    placed = draw(st.integers(30, 400))
    grouting = draw(st.sampled_from([{}, {"grouted": day(placed + 9)}]))
    deck_tendon = tendon(1.09, stressed=day(placed + draw(st.sampled_from([2, 7]))), **grouting)
    bars = [{"area": "2000 mm^2", "height": "1.15 m"}]
    with_slab(
        document, draw(MODELS), placed=placed, type="precast", tendons=[deck_tendon], bars=bars
    )
    document |= {"spans": [f"{span} m" for span in spans], "loads": [line_load(placed + 30)]}
    return document | ({"continuity": {"made": day(placed + 1)}} if len(spans) > 1 else {})


def unbalanced(history):
    """Axial force and moment, summed over thin layers, less those of the loads."""
    member, stations = history.member, history.member.mesh.stations
    axial, moment = 0.0, -history.moment
    for part in member.parts:
        for where, outline in part.outlines:
            for (y0, b0), (y1, b1) in pairwise(outline.points):
                for share, weight in ((0, 1 / 6), (0.5, 4 / 6), (1, 1 / 6)):  # Simpson's rule
                    y, area = y0 + share * (y1 - y0), weight * (b0 + share * (b1 - b0)) * (y1 - y0)
                    force = np.nan_to_num(history.stress(part.role, y)) * area * where[stations]
                    axial, moment = axial + force, moment - force * y
    for index, layer in enumerate(member.steel):
        y, force = layer.height[stations], history.layer_force(index)
        if layer.kind != "tendon":
            host = np.nan_to_num(history.stress(member.parts[layer.host].role, y))
            force = force - host * layer.area[stations]
        axial, moment = axial + force, moment - force * y
    return np.abs(axial).max(), np.abs(moment).max()


def figures(states):
    return np.array([[getattr(s, name) or 0.0 for name in FIGURES] for s in states])


@SEEDED
@given(symmetric_bridges(), st.floats(0, 1))
def test_every_step_is_in_equilibrium(document, share):
    length = parse_bridge(document).length
    assert max(unbalanced(run(document, [0.4, share * length, length / 2]))) < 1e-3


@pytest.mark.parametrize("make", [mockup, three_span])
def test_the_examples_are_in_equilibrium(make):
    bridge = make()
    member = build_member(bridge, "G1", np.linspace(0, bridge.length, 24))
    assert max(unbalanced(analyse(member, bridge.end_of_life))) < 1e-3


@SEEDED
@given(symmetric_bridges(), st.floats(0.01, 0.24))
def test_a_symmetric_bridge_has_symmetric_results(document, share):
    bridge = parse_bridge(document)
    stations = np.array([share, 1 - share]) * bridge.length
    left, right = states = predict(bridge, bridge.end_of_life, stations)
    assert figures(states)[0] == approx(figures(states)[1], rel=1e-6, abs=1)
    assert left.deflection == approx(right.deflection, abs=1e-8)


US_UNITS = {  # by the exact definitions of the inch and the pound-force
    "m": ("ft", 0.3048),
    "mm": ("in", 25.4),
    "mm^2": ("in^2", 645.16),
    "MPa": ("psi", 6.894757293168361e-3),
    "GPa": ("ksi", 6.894757293168361e-3),
    "kN": ("kip", 4.4482216152605),
    "kN/m": ("kip/ft", 4.4482216152605 / 0.3048),
    "kN/m^3": ("pcf", 4.4482216152605e-3 / 0.3048**3),
}


def in_us_units(value):
    if isinstance(value, dict):
        return {key: in_us_units(item) for key, item in value.items()}
    if isinstance(value, list):
        return [in_us_units(item) for item in value]
    match = re.fullmatch(r"([\d.]+) (\S+)", value) if isinstance(value, str) else None
    if match and match[2] in US_UNITS:
        unit, size = US_UNITS[match[2]]
        return f"{float(match[1]) / size!r} {unit}"
    return value


@SEEDED
@given(symmetric_bridges(), st.floats(0.01, 0.24))
def test_us_and_si_files_give_the_same_results(document, share):
    si, us = parse_bridge(document), parse_bridge(in_us_units(document))
    assert in_us_units(document)["spans"][0].endswith("ft")
    first, second = (predict(b, si.end_of_life, [share * si.length, si.spans[0]]) for b in (si, us))
    assert figures(first) == approx(figures(second), rel=1e-6, abs=1)


@pytest.mark.parametrize("make", [mockup, three_span])
def test_finer_steps_and_sections_change_little(make):
    bridge = make()
    stations, times = [0.4 * bridge.spans[0], bridge.joints[-1].x, bridge.spans[0]], [0.1, 2, 75]

    def results(steps, segments):
        member = build_member(bridge, "G2", stations, segments)
        history = analyse(member, bridge.end_of_life, steps_per_decade=steps)
        series = [history.stress("deck", bridge.depth), history.stress("girder", 0)]
        instants = bridge.completed + YEAR * np.array(times)
        return np.array([history.at(one, instants) for one in series])

    coarse, usual, fine = results(2, 4), results(8, 4), results(32, 16)
    assert np.abs(usual - fine).max() < 0.01e6
    assert np.abs(usual - fine).max() < np.abs(coarse - fine).max() / 3


def test_parameter_sets_at_once_are_those_one_at_a_time():
    bridge = three_span()
    member = build_member(bridge, "G2", [70 * FOOT])
    factors = {
        Factor("creep", "girder"): [0.7, 1.4],
        Factor("shrinkage rate", "panels"): [2, 0.5],
        Factor("modulus", "panels"): [1.1, 0.9],
        Factor("prestress", "T1"): [0.95, 1],
    }
    together = analyse(member, bridge.end_of_life, Ensemble(factors)).pier_moments
    for index in range(2):
        one = Ensemble({factor: values[index] for factor, values in factors.items()})
        alone = analyse(member, bridge.end_of_life, one).pier_moments
        assert together[index] == approx(alone[0], abs=1e-3)


def test_a_result_does_not_depend_on_what_else_is_asked():
    bridge = mockup()
    at = bridge.completed + YEAR
    alone, among = predict(bridge, at, 4.0), predict(bridge, [at, at + 50 * YEAR], [4.0, 1.0])
    assert figures(alone)[0] == approx(figures(among)[0], rel=1e-9)


def test_a_time_or_place_off_the_bridge_is_refused():
    bridge = mockup()
    with pytest.raises(InputError, match="before the girders carry load"):
        predict(bridge, bridge.girder.released - 1, 1.0)
    with pytest.raises(InputError, match="outside the bridge"):
        predict(bridge, bridge.completed, 12.0)
