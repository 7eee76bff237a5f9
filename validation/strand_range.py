"""Strand stress range in whole and cracked girders: Wyffels et al. (2000), chapter 2."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twin.codes.aci_215_1994 import aci_215_limit
from twin.cracking.strand_range import (
    cracked_change,
    decompression_moment,
    strand_stress_change,
    uncracked_change,
)
from twin.materials.aci_209 import Aci209
from twin.materials.concrete import Mix
from twin.sections.elastic import ConcretePart, Properties, Section, SteelLayer
from twin.sections.layered import LayeredSection, StrainChange
from twin.units import INCH, KIP, KSI, PSI
from validation.comparison import Case, Comparison
from validation.us_units import KIP_FT, PCF, outline, strand_layers

SUBJECT = "Strand stress range"
WYFFELS = "Wyffels et al. (2000), "
LOWEST_STRAND = SteelLayer(2 * INCH, 0.0, 28_500 * KSI)


class Design(NamedTuple):
    """In kip, ft for moments, inches, psi for stress and ksi for the modulus."""

    live_moment: float
    bottom_stress: float
    modulus: float
    gross: tuple[float, float]  # centroid and inertia
    cracked: tuple[float, float]
    depth: float
    bottom_millistrain: float  # the change under live load
    top_millistrain: float
    ranges: tuple[float, float, float]  # uncracked, partially cracked, cracked
    tolerance: float


DESIGNS = (
    Design(6362 - 3885, -632, 5300, (64.2, 1_684_500), (83.7, 220_200), 91,
           0.563 - 0.126, -0.139 + 0.024, (5.87, 12.11, 29.5), 0.01),
    Design(2605 - 1301, -816, 5300, (39.0, 465_400), (50.4, 52_500), 55,
           0.584 - 0.106, -0.155 + 0.022, (6.77, 13.25, 33.5), 0.03),
    Design(6926 - 5514, -237, 5300, (53.1, 1_246_100), (78.0, 235_400), 91,
           0.404 - 0.142, -0.181 + 0.052, (3.72, 7.24, 21.2), 0.015),
    Design(2912 - 2038, -495, 5300, (32.0, 337_700), (46.4, 60_100), 55,
           0.450 - 0.151, -0.221 + 0.056, (5.08, 8.18, 23.9), 0.03),
    Design(7900 - 5012, -773, 6400, (62.1, 1_602_900), (82.7, 232_700), 91,
           0.522 - 0.113, -0.173 + 0.042, (5.95, 11.32, 26.2), 0.03),
)  # fmt: skip


def _printed(modulus: float, centroid: float, inertia: float) -> Properties:
    return Properties(modulus * KSI, np.inf, centroid * INCH, inertia * INCH**4)


def _design(number: int, design: Design) -> Iterator[Comparison]:
    name = f"Design {number}, from the printed properties and strains"
    case = Case(SUBJECT, name, WYFFELS + "Tables 2.1, 2.2 and 2.4", design.tolerance)
    gross, cracked = (_printed(design.modulus, *row) for row in (design.gross, design.cracked))
    moment = design.live_moment * KIP_FT
    decompression = decompression_moment(design.bottom_stress * PSI, gross)
    bottom, top = np.array([[design.bottom_millistrain], [design.top_millistrain]]) / 1000
    strain = StrainChange(bottom, (bottom - top) / (design.depth * INCH))
    ours = {
        "uncracked": uncracked_change(moment, gross, LOWEST_STRAND),
        "partially cracked": LOWEST_STRAND.modulus * strain.at(LOWEST_STRAND.height),
        "cracked": cracked_change(moment, decompression, gross, cracked, LOWEST_STRAND),
    }
    for (method, value), published in zip(ours.items(), design.ranges, strict=True):
        stress = value.item() / KSI
        note = "Further off than rounding explains." if abs(stress / published - 1) > 0.011 else ""
        yield case.row(f"{method} (ksi)", published, stress, note)
    if number == 1:
        yield case.row("decompression moment (kip-ft)", 1383, decompression / KIP_FT)


def design_1() -> Section:
    """The 81I girder of Appendix B, with its strains when the deck has just hardened."""
    girder_modulus, deck_modulus = (
        Aci209(Mix(ksi * KSI, 0.7, 0.1, unit_weight=pcf * PCF)).modulus_28
        for ksi, pcf in ((7, 155), (4, 150))
    )
    shape = outline((0, 26), (7.5, 26), (11, 6), (71.5, 6), (73.5, 10), (75, 30), (81, 30))
    girder = ConcretePart(shape, girder_modulus, *np.array([-0.229e-3, -0.303e-3]) * girder_modulus)
    deck = ConcretePart(outline((81, 30), (82, 30), (82, 138), (91, 138)), deck_modulus)
    strands = []
    for layer in strand_layers({2: 1.84, 4: 1.84, 6: 1.84, 8: 0.31, 16: 0.31}, 28_500):
        strain = 5.561e-3 + float(girder.stress_at(np.array(layer.height))) / girder_modulus
        stress, yield_strength = layer.modulus * strain, layer.modulus / 118
        strands.append(replace(layer, stress=stress, yield_strength=yield_strength))
    return Section((girder, deck), tuple(strands))


def _design_1_from_its_shape() -> Iterator[Comparison]:
    section = design_1()
    gross, cracked = section.gross(), section.cracked()
    case = Case(SUBJECT, "Design 1, section properties", WYFFELS + "Table 2.2", 0.015)
    yield case.row("modulus (ksi)", 5300, gross.modulus / KSI)
    yield case.row("gross centroid (in)", 64.2, gross.centroid / INCH)
    yield case.row("gross inertia (in⁴)", 1_684_500, gross.inertia / INCH**4)
    yield case.row("cracked neutral axis (in)", 83.7, cracked.centroid / INCH)
    yield case.row("cracked inertia (in⁴)", 220_200, cracked.inertia / INCH**4)

    layered = LayeredSection(section)
    axial, moment = layered.initial_forces
    strain = layered.strain_change(np.array([3885, 6362]) * KIP_FT - moment, -axial)
    inertia = (6362 - 3885) * KIP_FT / np.ptp(strain.curvature) / (4347 * KSI)
    note = "With the modulus that the table implies, 4,347 ksi."
    yield case.row("effective inertia (in⁴)", 1_128_400, inertia / INCH**4, note)

    case = Case(SUBJECT, "Design 1, layered analysis", WYFFELS + "Appendix B", 0.02)
    for index, (when, curvature, bottom) in enumerate((("before", 1.65, 126), ("with", 7.71, 563))):
        ours = strain.curvature[index] * INCH * 1e6
        yield case.row(f"curvature {when} live load (µrad/in)", curvature, ours)
        miss = "6 µε apart: our concrete is linear, the report's is not." if index == 0 else ""
        ours = strain.soffit[index] * 1e6
        yield case.row(f"soffit strain {when} live load (µε)", bottom, ours, miss=miss)
    stress_range = LOWEST_STRAND.modulus * np.ptp(strain.at(LOWEST_STRAND.height))
    yield case.row("partially cracked range (ksi)", 12.11, stress_range / KSI)

    name = "Design 1 from its shape, as the fatigue checks compute it"
    case = Case(SUBJECT, name, WYFFELS + "Table 2.4", 0.02)
    design = DESIGNS[0]
    girder = replace(section.girder, bottom_stress=design.bottom_stress * PSI)
    sustained = replace(section, concrete=(girder, *section.concrete[1:]))
    change = strand_stress_change(sustained, LOWEST_STRAND, design.live_moment * KIP_FT)
    yield case.row("cracked (ksi)", design.ranges[2], change.cracked.item() / KSI)


def comparisons() -> Iterator[Comparison]:
    case = Case(SUBJECT, "The mockup under the fatigue truck", "Sullivan (2007), Appendix A", 0.01)
    ours = uncracked_change(2233 * KIP * INCH, _printed(4415, 31.91, 208_700), LOWEST_STRAND)
    yield case.row("uncracked (ksi)", 2.066, float(ours) / KSI)
    for number, design in enumerate(DESIGNS, start=1):
        yield from _design(number, design)
    yield from _design_1_from_its_shape()
    case = Case(SUBJECT, "ACI 215 limits for Grade 270", WYFFELS + "chapter 1", 0.001)
    yield case.row("uncracked (ksi)", 27.0, aci_215_limit(270 * KSI, has_cracked=False) / KSI)
    yield case.row("cracked (ksi)", 16.2, aci_215_limit(270 * KSI, has_cracked=True) / KSI)
