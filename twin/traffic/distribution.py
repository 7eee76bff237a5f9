"""The lanes that one girder of a beam-and-slab bridge carries.

AASHTO LRFD (2012) 4.6.2.2, cross-sections a, e and k. Its formulas use feet and inches.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from twin.arrays import Floats
from twin.codes.aashto_lrfd_2012 import multiple_presence
from twin.errors import InputError
from twin.geometry import Outline
from twin.materials.concrete import outside
from twin.units import FOOT, INCH

Effect = Literal["moment", "shear"]

_LANE, _GAUGE, _WHEEL_MARGIN = 12 * FOOT, 6 * FOOT, 2 * FOOT
_STEPS_IN_A_LANE = 600
_ROUNDING = 1e-6


@dataclass(frozen=True)
class BeamAndSlab:
    girders: int
    spacing: float
    span: float  # near a pier, the mean of the two spans
    slab_thickness: float
    stiffness: float  # Kg, from `longitudinal_stiffness`
    curb_offset: float  # de: how far the roadway reaches beyond the exterior girder's web
    cross_frames: bool = True  # or diaphragms; they call for the rigid-section check
    skew: float = 0.0  # rad. It raises shear; the small relief of moment is not taken

    def __post_init__(self) -> None:
        if self.roadway < _GAUGE:
            raise InputError("the roadway is narrower than a truck's wheels, which are 6 ft apart")

    @property
    def roadway(self) -> float:
        return (self.girders - 1) * self.spacing + 2 * self.curb_offset

    @property
    def lanes(self) -> int:
        """Clause 3.6.1.1.1: a roadway of 20 to 24 ft has two."""
        width = self.roadway + _ROUNDING
        return max(int(width / _LANE), 2 if width >= 20 * FOOT else 1)


@dataclass(frozen=True)
class DistributionFactor:
    lanes: float  # multiple presence included
    method: str


@dataclass(frozen=True)
class Distribution:
    one_lane: DistributionFactor
    several_lanes: DistributionFactor | None  # None where the roadway holds one lane
    warnings: tuple[str, ...]

    @property
    def design(self) -> DistributionFactor:
        return _greatest(self.one_lane, self.several_lanes or self.one_lane)

    @property
    def single_truck(self) -> float:
        """For fatigue, or a known vehicle: one lane without multiple presence (3.6.1.4.3b)."""
        return self.one_lane.lanes / multiple_presence(1)


def longitudinal_stiffness(girder: Outline, modular_ratio: float, slab_centroid: float) -> float:
    """Kg = n·(I + A·eg²), Eq. 4.6.2.2.1-1, where n is the girder's modulus over the slab's."""
    return modular_ratio * (girder.inertia + girder.area * (slab_centroid - girder.centroid) ** 2)


@lru_cache(maxsize=256)
def distribution(deck: BeamAndSlab, effect: Effect, girder: int) -> Distribution:
    """`girder` counts from 0 at either edge."""
    if not 0 <= girder < deck.girders:
        raise InputError(f"there is no girder {girder} among {deck.girders}, counted from 0")
    exterior = girder in (0, deck.girders - 1)
    lever = lever_rule(deck, girder)
    formula = formulas(deck, effect, exterior)[: len(lever)]
    if exterior:
        formula[0] = lever[0]

    fewest = 3 if effect == "moment" else 4
    no_formula = outside("girder spacing", round(deck.spacing / FOOT, 6), 0, 16, "ft")
    if deck.girders < fewest:
        no_formula.append(f"the {effect} formulas need {fewest} girders, not {deck.girders}")
    if no_formula:
        factors, warnings = lever, [f"{why}; the lever rule is used" for why in no_formula]
    elif beyond := _beyond_the_formulas(deck, effect, exterior):
        factors = list(map(_greatest, formula, lever))
        warnings = [f"{why}; the greater of formula and lever rule is used" for why in beyond]
    elif deck.girders == 3:
        factors = [min(pair, key=lambda f: f.lanes) for pair in zip(formula, lever, strict=True)]
        warnings = []
    else:
        factors, warnings = formula, []
    if exterior and deck.cross_frames and deck.girders > 1:
        factors = list(map(_greatest, factors, rigid_section(deck)))
    if effect == "shear" and deck.skew:
        factors = [DistributionFactor(f.lanes * skew_correction(deck), f.method) for f in factors]
    return Distribution(factors[0], factors[1] if len(factors) > 1 else None, tuple(warnings))


def skew_correction(deck: BeamAndSlab) -> float:
    """For shear at the obtuse corner, Table 4.6.2.2.3c-1. It is applied to every girder."""
    flexibility = deck.span * deck.slab_thickness**3 / deck.stiffness
    return float(1 + 0.2 * flexibility**0.3 * np.tan(deck.skew))


def formulas(deck: BeamAndSlab, effect: Effect, exterior: bool) -> list[DistributionFactor]:
    """For one lane, then several: Tables 4.6.2.2.2b-1, 2d-1, 3a-1 and 3b-1.

    The first is an interior girder's in any case; an exterior one takes the lever rule there.
    """
    s, span, de = deck.spacing / FOOT, deck.span / FOOT, deck.curb_offset / FOOT
    if effect == "moment":
        stiffness = (deck.stiffness / (deck.span * deck.slab_thickness**3)) ** 0.1
        one = 0.06 + (s / 14) ** 0.4 * (s / span) ** 0.3 * stiffness
        several = 0.075 + (s / 9.5) ** 0.6 * (s / span) ** 0.2 * stiffness
        edge = 0.77 + de / 9.1
    else:
        one, several, edge = 0.36 + s / 25, 0.2 + s / 12 - (s / 35) ** 2, 0.6 + de / 10
    return [
        DistributionFactor(one, "formula"),
        DistributionFactor(several * (edge if exterior else 1), "formula"),
    ]


def lever_rule(deck: BeamAndSlab, girder: int) -> list[DistributionFactor]:
    """For one lane, then several if they fit, with the slab hinged over each interior girder."""
    # The deck is symmetric, and lanes are placed exactly against the first curb.
    girder = min(girder, deck.girders - 1 - girder)
    return _worst_placings(deck, girder, lever_reaction, "lever rule")


def rigid_section(deck: BeamAndSlab) -> list[DistributionFactor]:
    """Return an exterior girder's lanes if the section turns as a whole: one, then several."""
    return _worst_placings(deck, 0, rigid_reaction, "rigid section")


def lever_reaction(girders: int, girder: int, bays: Floats) -> Floats:
    """Return a girder's part of a load that is `bays` spacings from the first, by levers."""
    if girders == 1:
        return np.ones_like(bays)
    bay = np.clip(np.floor(bays), 0, girders - 2)
    return np.asarray((bay == girder) * (bay + 1 - bays) + (bay == girder - 1) * (bays - bay))


def rigid_reaction(girders: int, girder: int, bays: Floats) -> Floats:
    """Return its part of that load if the section turns as a whole, Eq. C4.6.2.2.2d-1."""
    middle = (girders - 1) / 2
    arms = np.arange(girders) - middle
    return np.asarray(1 / girders + arms[girder] * (bays - middle) / (arms @ arms))


def _worst_placings(
    deck: BeamAndSlab, girder: int, reaction: Callable[[int, int, Floats], Floats], method: str
) -> list[DistributionFactor]:
    """Lanes may lie anywhere on the roadway, and a truck anywhere in its lane (3.6.1.3.1)."""
    lane = min(_LANE, deck.roadway / deck.lanes)
    margin = min(_WHEEL_MARGIN, (lane - _GAUGE) / 2)
    starts = np.arange(0, deck.roadway - lane + _ROUNDING, lane / _STEPS_IN_A_LANE)
    wheels = starts[:, None] + np.linspace(margin, lane - margin - _GAUGE, 11)
    bays = (np.array([wheels, wheels + _GAUGE]) - deck.curb_offset) / (deck.spacing or _LANE)
    truck = reaction(deck.girders, girder, bays).mean(axis=0).max(axis=1)
    best, shares = truck, []  # best: of so many lanes, by where the last one starts
    for count in range(deck.lanes):
        shares.append(float(best.max()) * multiple_presence(count + 1))
        best = np.maximum.accumulate(best)[:-_STEPS_IN_A_LANE]
        best = best + truck[len(truck) - len(best) :]
    return [DistributionFactor(max(group), method) for group in (shares[:1], shares[1:]) if group]


def _beyond_the_formulas(deck: BeamAndSlab, effect: Effect, exterior: bool) -> list[str]:
    ranges: list[tuple[str, float, float, float, str]] = [
        ("girder spacing", deck.spacing / FOOT, 3.5, 16, "ft"),
        ("slab thickness", deck.slab_thickness / INCH, 4.5, 12, "in"),
        ("span", deck.span / FOOT, 20, 240, "ft"),
    ]
    if effect == "moment":
        ranges.append(("Kg", deck.stiffness / INCH**4 / 1e6, 0.01, 7, "million in⁴"))
    if exterior:
        ranges.append(("curb offset", deck.curb_offset / FOOT, -1, 5.5, "ft"))
    return [
        warning
        for name, value, low, high, unit in ranges
        for warning in outside(name, round(value, 6), low, high, unit)
    ]


def _greatest(first: DistributionFactor, second: DistributionFactor) -> DistributionFactor:
    return first if first.lanes >= second.lanes else second
