"""Mixed bonded and unbonded tendons: the sums and the eight tests of Consolazio et al. (2022)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import sqrt
from statistics import fmean, stdev

import numpy as np

from twin.capacity import mixed
from twin.capacity.flexure import Flexure, aashto_flexure, simplified_flexure
from twin.capacity.section import Layer, UltimateSection, Zone
from twin.capacity.unbonded import UNBONDED_RULES, Member
from twin.capacity.whole_member import whole_member
from twin.units import FOOT, INCH, KIP, KSI
from validation.comparison import Case, Comparison
from validation.us_units import KIP_FT, outline

SUBJECT, SOURCE = "Mixed tendons", "Consolazio et al. (2022)"
STRAND = 0.217  # in²
TOLERANCE = 0.10


def prestressing(area: float, depth: float, stress: float, free_length: float = 0) -> Layer:
    """Grade 270, in inches and ksi; bonded unless it has a length between anchors."""
    layer = Layer(
        "bonded", area * INCH**2, depth * INCH, 243 * KSI, 270 * KSI, 28_500 * KSI, stress * KSI
    )
    if free_length:
        return replace(layer, kind="unbonded", free_length=free_length * INCH, name="Tendon")
    return layer


def bars(area: float, depth: float) -> Layer:
    """Grade 60, in inches."""
    return Layer("bars", area * INCH**2, depth * INCH, 60 * KSI, 60 * KSI, 29_000 * KSI)


def concrete(strength: float, *points: tuple[float, float]) -> Zone:
    """From ksi, and depths and widths in inches."""
    return Zone(outline(*points), strength * KSI, 57 * sqrt(1000 * strength) * KSI)


@dataclass(frozen=True)
class Beam:
    """Inches and ksi. Depths and fpe are assumed: the figures that held them are not at hand."""

    name: str
    strength: float
    shape: tuple[tuple[float, float], ...]
    bonded: tuple[int, float]  # strands and their depth
    unbonded: tuple[int, float]
    bars: tuple[float, float]  # area and depth
    span: float  # twice the load's arm, for an overhang
    tendon_length: float
    weight: float  # kip/ft
    load: float  # kip, at a concrete strain of 0.003
    report_ratio: float | None  # of its finite-element model
    overhang: float = 0.0

    @property
    def section(self) -> UltimateSection:
        steel = (
            prestressing(self.bonded[0] * STRAND, self.bonded[1], 172.5),
            prestressing(self.unbonded[0] * STRAND, self.unbonded[1], 172.5, self.tendon_length),
            bars(*self.bars),
        )
        return UltimateSection(
            (concrete(self.strength, *self.shape),), tuple(s for s in steel if s.area)
        )

    @property
    def dead_moment(self) -> float:
        length = 2 * self.overhang or self.span
        return self.weight * KIP / FOOT * (length * INCH) ** 2 / 8

    @property
    def measured_moment(self) -> float:
        arm = self.span / 2 if self.overhang else self.span / 4
        return self.load * KIP * arm * INCH + self.dead_moment

    def whole_member(self) -> Flexure:
        x = np.linspace(-1, 1, 21)
        dead = self.dead_moment * ((1 - np.abs(x)) ** 2 if self.overhang else 1 - x**2)
        return whole_member(x * self.span / 2 * INCH, [self.section] * 21, dead, 1 - np.abs(x), 10)


_SS = ((0, 24), (8, 24), (8, 14), (44, 14))
_NB = ((0, 22), (6, 22), (6, 10), (44, 10))
_SOLID = ((0, 20), (24, 20))
BEAMS = (
    Beam("SS-1", 13.713, _SS, (10, 41), (6, 35), (0, 0), 900, 912, 0.72, 119.6, 1.040),
    Beam("SS-2", 14.362, _SS, (8, 41), (10, 35), (0, 0), 900, 912, 0.72, 128.6, 1.019),
    Beam("SS-3", 13.132, _SS, (6, 41), (4, 35), (0, 0), 540, 552, 0.72, 132.7, 1.058),
    Beam("SS-4", 14.362, _SS, (4, 41), (6, 35), (0, 0), 540, 552, 0.72, 124.0, 1.009),
    Beam("SS-5", 8.401, _SOLID, (0, 0), (12, 18), (1.76, 21), 360, 372, 0.5, 126.6, 0.966),
    Beam("NB-1", 12.537, _NB, (12, 33), (12, 28), (1.6, 40), 360, 396, 0.72, 220.0, 0.955, 198),
    Beam("NB-2", 12.537, _NB, (10, 33), (18, 25), (1.6, 40), 360, 396, 0.72, 207.0, None, 198),
    Beam("NB-3", 12.537, _NB, (6, 33), (22, 25), (1.6, 40), 360, 396, 0.72, 186.1, 1.051, 198),
)  # fmt: skip

_GUESSED = "The tendon's depth is a guess, and 2 in changes the moment by about 12%."
_NO_RISE = "It allows the tendons no rise in stress."
_LOW = "Every equation falls short of this beam, whose steel depths are assumed."
MISSES = {
    **{(name, "AASHTO simplified"): _NO_RISE for name in ("SS-2", "SS-4", "NB-1")},
    **{("NB-1", who): _LOW for who in ("Naaman and Alkhairi", "Alqam et al.", "ACI 318")},
}


def scatter(ratios: Sequence[float]) -> tuple[float, float]:
    """The mean, and the sample's coefficient of variation."""
    return fmean(ratios), stdev(ratios) / fmean(ratios)


def _steel(bonded: int, unbonded: int, bar_area: float) -> list[Layer]:
    return [
        prestressing(bonded * STRAND, 1, 0),
        prestressing(unbonded * STRAND, 1, 0, 1),
        bars(bar_area, 1),
    ]


def _unbonded_ratios() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Unbonded share, U/T", f"{SOURCE}, Tables 4.2, G.1 and G.2")
    for bonded, unbonded, printed in ((49, 12, "0.20"), (30, 31, "0.51"), (13, 48, "0.79")):
        ratio = mixed.unbonded_ratio(_steel(bonded, unbonded, 0))
        yield case.to_last_digit(f"FIB-72 at midspan, {bonded} bonded", printed, ratio)
    for bonded, unbonded, force, area in (
        (24, 12, "0.28", "0.18"),
        (14, 31, "0.60", "0.41"),
        (4, 48, "0.82", "0.58"),
    ):
        steel, name = _steel(bonded, unbonded, 6.56), f"FIB-72 over a pier, {bonded} bonded"
        yield case.to_last_digit(name, force, mixed.unbonded_ratio(steel))
        yield case.to_last_digit(f"{name}, by area", area, mixed.unbonded_area_ratio(steel))
    for beam, tenths in zip(BEAMS, (4, 6, 4, 6, 9, 5, 6, 7), strict=True):
        ratio = mixed.unbonded_ratio(beam.section.tension_side)
        yield replace(case, tolerance=0.5 / tenths).row(beam.name, tenths / 10, ratio)


def _proposals() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Resistance factor and rupture", f"{SOURCE}, sections 9.3 and 9.4", 0.002)
    for ratio, phi in ((0.0, 1.0), (0.5, 1.0), (1.0, 0.9)):
        ours = mixed.proposed_resistance_factor("linear", ratio)
        yield case.row(f"linear φ at U/T = {ratio:g}", phi, ours)
    yield case.row("ds/dpb at which bars rupture with the strand", 2.45, mixed.BAR_DEPTH_LIMIT)


def _tests() -> Iterator[Comparison]:
    for beam in BEAMS:
        name = f"{beam.name}, measured moment at crushing (kip-ft); depths and prestress assumed"
        case, section = Case(SUBJECT, name, SOURCE, TOLERANCE), beam.section
        member = Member(section, beam.span * INCH, point_load=True)
        results = {
            "recommended equations": aashto_flexure(section),
            "AASHTO simplified": simplified_flexure(section),
            "whole member": beam.whole_member(),
        } | {who: aashto_flexure(section, rule(member)) for who, rule in UNBONDED_RULES.items()}
        own = "Not a true measurement: gauges failed, and the report took it from its model."
        if beam.report_ratio:
            own = f"The report's finite-element model, by load: {beam.report_ratio:.3f}."
        for method, result in results.items():
            note = own if method == "recommended equations" else ""
            why = _GUESSED if beam.name == "SS-5" else MISSES.get((beam.name, method), "")
            yield case.row(
                method,
                round(beam.measured_moment / KIP_FT, 1),
                result.moment / KIP_FT,
                note,
                miss=why and f"{why} {note}".strip(),
            )


def _summary(rows: list[Comparison]) -> Iterator[Comparison]:
    case = Case(SUBJECT, "Mean of predicted over measured, without NB-2", SOURCE, TOLERANCE)
    mean, variation = scatter([beam.report_ratio for beam in BEAMS if beam.report_ratio])
    own = f" The report's finite-element model: mean {mean:.3f}, variation {variation:.1%}."
    for method in dict.fromkeys(row.quantity for row in rows):
        mean, variation = scatter([row.ratio for row in rows if row.quantity == method])
        note = f"Variation {variation:.1%}." + (own if method == "recommended equations" else "")
        miss = f"{_NO_RISE} {note}" if method == "AASHTO simplified" else ""
        yield case.row(method, 1, mean, note, miss=miss)


def comparisons() -> Iterator[Comparison]:
    yield from _unbonded_ratios()
    yield from _proposals()
    rows = list(_tests())
    yield from rows
    yield from _summary([row for row in rows if not row.case.startswith("NB-2")])
