"""The library has its own geometry and solver. It is given the same published strand curve."""

import numpy as np
import pytest
from concreteproperties import stress_strain_profile as curves
from concreteproperties.material import Concrete, SteelBar, SteelStrand
from concreteproperties.pre import add_bar
from concreteproperties.prestressed_section import PrestressedSection
from sectionproperties.pre.geometry import Geometry
from shapely import Polygon

from twin.capacity.flexure import aashto_flexure, strain_compatibility
from twin.capacity.section import UltimateSection
from twin.units import INCH, KIP
from validation.capacity_mixed_tendons import bars, concrete, prestressing

# Inches and ksi: each concrete's f'c, α1, β1 and (depth, width); then steel as (area, depth).
TYPE_III = ((8, 16), (15, 16), (19.5, 7), (38.5, 7), (46, 22), (53, 22))
SECTIONS = {
    "block in the deck": (60, [(5.5, 49)], [(1.2, 47), (3.0, 4)], True),
    "block in two concretes": (24, [(4.0, 50), (2.5, 47), (0.6, 12)], [], True),
    "hogging": (60, [(1.5, 12), (1.0, 49)], [(9.0, 4)], False),
}


def concretes(deck_width):
    return [(4, 0.85, 0.85, ((0, deck_width), (8, deck_width))), (8, 0.85, 0.65, TYPE_III)]


def handbook_curve():
    strains = np.concatenate([[0], np.geomspace(0.0086, 0.1, 120)])
    stresses = np.where(strains <= 0.0086, 28_500 * strains, 270 - 0.04 / (strains - 0.007))
    both_ways = ([*-values[:0:-1], *values] for values in (strains, stresses))
    return curves.StrandProfile(*both_ways, 243)


def library_moment(deck_width, strands, mild, sagging):
    geometry = None
    for strength, alpha, beta, points in concretes(deck_width):
        block = curves.RectangularStressBlock(strength, alpha, beta, 0.003)
        material = Concrete("c", 0, curves.ConcreteLinear(5000), "grey", block, 0.5)
        side = [(width / 2, -depth) for depth, width in points]
        part = Geometry(Polygon(side + [(-x, y) for x, y in side[::-1]]), material)
        geometry = part if geometry is None else geometry + part
    strand = SteelStrand("p", 0, handbook_curve(), "black", 160)
    bar = SteelBar("s", 0, curves.SteelElasticPlastic(60, 29_000, 0.09), "black")
    for material, layers in ((strand, strands), (bar, mild)):
        for area, depth in layers:
            for x in (-4, 4):
                geometry = add_bar(geometry, area / 2, material, x, -depth, n=4)
    return abs(PrestressedSection(geometry).ultimate_bending_capacity(positive=sagging).m_x)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SECTIONS)
def test_nominal_moment(name):
    deck_width, strands, mild, sagging = SECTIONS[name]
    section = UltimateSection(
        tuple(concrete(strength, *points) for strength, _, _, points in concretes(deck_width)),
        (*(prestressing(a, d, 160) for a, d in strands), *(bars(a, d) for a, d in mild)),
    )
    section = section if sagging else section.turned_over()
    expected = library_moment(*SECTIONS[name]) * KIP * INCH
    assert strain_compatibility(section).moment == pytest.approx(expected, rel=0.003)
    assert aashto_flexure(section).moment == pytest.approx(expected, rel=0.05)
