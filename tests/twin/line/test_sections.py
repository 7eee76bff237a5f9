import pytest

from tests.support import mockup
from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.factors import Ensemble, Factor
from twin.analysis.stepping import analyse
from twin.errors import InputError
from twin.line.girder_line import GirderLine
from twin.sections.layered import LayeredSection
from twin.units import DAY, YEAR

BRIDGE = mockup()
MEMBER = build_member(BRIDGE, "G1", [2.0, BRIDGE.length / 2])
LATER = BRIDGE.completed + 10 * YEAR


def section_at(station, instant, ensemble=None):
    return GirderLine(BRIDGE, "G1", [2.0, BRIDGE.length / 2], instant, ensemble).section(station)


def test_the_locked_in_stresses_balance_the_permanent_moment():
    history = analyse(MEMBER, LATER)
    axial, moment = LayeredSection(section_at(1, LATER)).initial_forces
    # Statics: no axial force, and w·L²/8. The strand's law is slightly curved.
    assert axial == pytest.approx(0, abs=0.01 * 12 * 0.153 * 175 * 4448)
    assert moment == pytest.approx(history.at(history.moment, LATER)[0, 0, 1], rel=0.03)


def test_its_stiffness_is_that_of_the_elastic_member():
    stiffer = Ensemble({Factor("modulus", "girder"): 1.2})
    section = section_at(1, LATER, stiffer).transformed()
    response = ElasticMember(MEMBER, LATER, stiffer).under_point_loads(BRIDGE.length / 2)
    # `transformed` takes no concrete out for the steel.
    assert section.modulus * section.inertia == pytest.approx(
        response.moment[0, 1] / response.curvature[0, 1], rel=0.015
    )


def test_only_what_acts_with_the_girder_is_included():
    panels_stressed = section_at(0, BRIDGE.deck.composite - DAY)
    ungrouted = section_at(0, BRIDGE.deck.composite + DAY)
    grouted = section_at(0, LATER)
    counts = [(len(s.concrete), len(s.steel)) for s in (panels_stressed, ungrouted, grouted)]
    assert counts == [(1, 3), (3, 5), (3, 7)]


def test_a_time_before_release_is_refused():
    with pytest.raises(InputError, match="no loaded girder"):
        section_at(0, BRIDGE.girder.released - DAY)
