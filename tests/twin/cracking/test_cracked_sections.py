from dataclasses import replace

import numpy as np
import pytest
from concreteproperties import stress_strain_profile as laws
from concreteproperties.concrete_section import ConcreteSection
from concreteproperties.material import Concrete, SteelBar
from concreteproperties.pre import add_bar
from sectionproperties.pre.geometry import Geometry
from shapely import Polygon

from twin.cracking.strand_range import decompression_moment, strand_stress_change
from twin.errors import InputError, SpanwatchError
from twin.geometry import STANDARD_SHAPES, Outline
from twin.sections.elastic import ConcretePart, Section, SteelLayer
from twin.sections.layered import LayeredSection
from twin.units import MPA

GIRDER = STANDARD_SHAPES["AASHTO-III"]
STRAND = SteelLayer(0.08, 2500e-6, 195e9)


def composite(deck_width):
    deck = ConcretePart(Outline.rectangle(GIRDER.top, 0.2, deck_width), 28e9)
    bars = SteelLayer(GIRDER.top + 0.15, 600e-6, 200e9)
    return Section((ConcretePart(GIRDER, 36e9), deck), (STRAND, bars))


def prestressed():
    section = composite(2.0)
    girder = replace(section.girder, bottom_stress=-8 * MPA, top_stress=-6 * MPA)
    strand = replace(STRAND, stress=1100 * MPA, yield_strength=1675 * MPA)
    return Section((girder, section.concrete[1]), (strand, section.steel[1]))


def in_concreteproperties(section):
    """In N and mm."""
    shapes = []
    for part in section.concrete:
        material = Concrete(
            name="concrete", density=0, flexural_tensile_strength=3, colour="grey",
            stress_strain_profile=laws.ConcreteLinear(part.modulus / MPA),
            ultimate_stress_strain_profile=laws.RectangularStressBlock(40, 0.85, 0.8, 0.003),
        )  # fmt: skip
        side = [(500 * width, 1000 * height) for height, width in part.outline.points]
        shapes.append(Geometry(Polygon(side + [(-x, y) for x, y in side[::-1]]), material))
    geometry = shapes[0] + shapes[1]
    for layer in section.steel:
        law = laws.SteelElasticPlastic(1800, layer.modulus / MPA, 0.05)
        steel = SteelBar("steel", 0, law, "black")
        geometry = add_bar(geometry, layer.area * 1e6, steel, 0, layer.height * 1000)
    return ConcreteSection(geometry)


@pytest.mark.parametrize("deck_width", [0.3, 2.4], ids=["axis in the girder", "axis in the deck"])
def test_cracked_section_matches_concreteproperties(deck_width):
    section = composite(deck_width)
    reference = in_concreteproperties(section)
    theirs, ours = reference.calculate_cracked_properties(), section.cracked()
    assert GIRDER.top + 0.2 - ours.centroid == pytest.approx(theirs.d_nc / 1000, rel=1e-3)
    assert ours.modulus * ours.inertia == pytest.approx(theirs.e_iuu_cr / 1e6, rel=1e-3)
    stresses = reference.calculate_cracked_stress(theirs, m=500e6).lumped_reinforcement_stresses
    change = strand_stress_change(section, STRAND, [500e3])
    assert change.cracked == pytest.approx([-min(stresses) * MPA], rel=1e-3)
    assert change.partially_cracked == pytest.approx([-min(stresses) * MPA], rel=1e-3)


def test_prestressed_rectangle_matches_the_triangular_stress_block():
    # A force P of constant size, d/6 below the top, is carried by a block d/2 deep.
    depth, width, force, modulus = 0.9, 0.3, 1e6, 30e9
    stress = -force / (depth * width)
    part = ConcretePart(Outline.rectangle(0, depth, width), modulus, stress, stress)
    strain = LayeredSection(Section((part,))).strain_change(force * depth / 3)
    top = stress + modulus * strain.at(depth)
    assert top == pytest.approx([-2 * force / (width * depth / 2)], rel=1e-6)


def test_the_three_methods_part_only_after_decompression():
    section = prestressed()
    opening = decompression_moment(-8 * MPA, section.gross())
    change = strand_stress_change(section, STRAND, opening * np.array([0, 0.5, 1, 1.5, 2]))
    assert change.cracked[:3] == pytest.approx(change.uncracked[:3])
    # The layered section counts the steel's stiffness, which the gross one leaves out.
    assert change.partially_cracked[:3] == pytest.approx(change.uncracked[:3], rel=0.08)
    assert (change.uncracked[3:] < change.partially_cracked[3:]).all()
    assert (change.partially_cracked[3:] < change.cracked[3:]).all()


def test_hogging_unloads_the_strand():
    change = strand_stress_change(prestressed(), STRAND, -300e3)
    assert change.cracked == change.uncracked < 0
    assert change.partially_cracked < 0


def test_a_soffit_already_in_tension_is_cracked_from_the_start():
    assert decompression_moment(1 * MPA, prestressed().gross()) == 0


def test_many_moments_give_what_each_gives_alone():
    moments = np.linspace(-5e5, 3e6, 15)
    together = strand_stress_change(prestressed(), STRAND, moments).partially_cracked
    alone = [strand_stress_change(prestressed(), STRAND, m).partially_cracked[0] for m in moments]
    assert together == pytest.approx(alone, abs=10)


def test_a_moment_beyond_capacity_gives_no_number():
    with pytest.raises(SpanwatchError, match="cannot carry"):
        LayeredSection(prestressed()).strain_change([1e7])
    assert np.isnan(strand_stress_change(prestressed(), STRAND, [1e7]).partially_cracked).all()


def test_plain_concrete_has_no_cracked_stiffness():
    with pytest.raises(InputError, match="no bonded steel"):
        Section(prestressed().concrete).cracked()
