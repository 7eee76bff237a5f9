"""Design vehicles and distribution factors."""

from collections.abc import Iterator
from dataclasses import replace
from math import radians

import numpy as np

from twin.geometry import STANDARD_SHAPES
from twin.traffic.distribution import (
    BeamAndSlab,
    distribution,
    formulas,
    longitudinal_stiffness,
    rigid_section,
    skew_correction,
)
from twin.traffic.influence import Influence
from twin.traffic.loadings import Loading, Pattern
from twin.traffic.vehicles import IMPACT, LANE_LOAD, design_truck
from twin.units import FOOT, INCH
from validation.comparison import Case, Comparison
from validation.us_units import KIP_FT

SUBJECT = "Traffic"


def _sullivan() -> Iterator[Comparison]:
    case = Case(SUBJECT, "HL-93 at the middle of 40 ft", "Sullivan (2007), Table A.1", 0.01)
    span = 40 * FOOT
    stiffness = longitudinal_stiffness(STANDARD_SHAPES["AASHTO-II"], 1.0, 42 * INCH)
    deck = BeamAndSlab(5, 8 * FOOT, span, 8 * INCH, stiffness, curb_offset=2 * FOOT)
    factor = distribution(deck, "moment", girder=2).design.lanes
    note = (
        "Implied by the table: an interior girder of a wide bridge, not of the two-girder mockup."
    )
    yield case.row("distribution factor", 0.743, factor, note)
    influence = Influence([0.0, span], np.array([span / 2]))
    truck, with_lane = (
        influence.moments(Loading("HL-93", (Pattern(design_truck(), 1.0, lane),), 1.0)).max()
        for lane in (0.0, LANE_LOAD)
    )
    lane = with_lane - truck
    yield case.row("lane load (kip-ft)", 95.1, factor * lane / KIP_FT)
    yield case.row("truck with impact (kip-ft)", 434.7, factor * truck * (1 + IMPACT) / KIP_FT)


def fhwa_deck() -> BeamAndSlab:
    stiffness = longitudinal_stiffness(STANDARD_SHAPES["AASHTO-VI"], 4696 / 3834, 76 * INCH)
    return BeamAndSlab(6, 116 * INCH, 110 * FOOT, 8 * INCH, stiffness, curb_offset=22 * INCH)


def _fhwa() -> Iterator[Comparison]:
    source = "FHWA (2003), prestressed girder design example, step 5.1, as quoted by others"
    case = Case(SUBJECT, "Distribution factors, six Type VI girders", source, 0.005)
    deck = fhwa_deck()
    skewed = replace(deck, skew=radians(20))
    yield case.row("Kg (in⁴)", 2_984_704, deck.stiffness / INCH**4)
    interior = distribution(deck, "moment", 1)
    yield case.row("interior moment, one lane", 0.542, interior.one_lane.lanes)
    yield case.row("interior moment, several", 0.796, interior.design.lanes)
    yield case.row(
        "exterior moment, lever rule", 0.806, distribution(deck, "moment", 0).design.lanes
    )
    yield case.row("exterior moment, several", 0.772, formulas(deck, "moment", True)[1].lanes)
    yield case.row("exterior, rigid section", 0.776, rigid_section(deck)[1].lanes)
    correction = skew_correction(skewed)
    yield case.row("shear correction for 20° of skew", 1.047, correction)
    yield case.row("interior shear", 0.973, distribution(skewed, "shear", 1).design.lanes)
    exterior = distribution(skewed, "shear", 0).design.lanes
    yield case.row("exterior shear, lever rule", 0.845, exterior)
    several = formulas(deck, "shear", True)[1].lanes * correction
    yield case.row("exterior shear, several", 0.762, several)


def comparisons() -> Iterator[Comparison]:
    yield from _sullivan()
    yield from _fhwa()
