"""Ductility of sections with bonded and unbonded tendons, after Consolazio et al. (2022)."""

from collections.abc import Sequence

from twin.bridge.rating import PhiRule
from twin.capacity.flexure import Flexure
from twin.capacity.section import (
    BAR_RUPTURE_STRAIN,
    STRAND_RUPTURE_STRAIN,
    Layer,
    UltimateSection,
    breaking_force,
    centroid_depth,
    of_kind,
    total_area,
)
from twin.capacity.sheet import Sheet
from twin.codes.aashto_lrfd_2012 import CRUSHING_STRAIN, beta1
from twin.codes.aashto_lrfd_2020 import alpha1

SOURCE = "Consolazio et al. (2022)"
# Bars deeper than this many times the bonded strand's depth would rupture first.
BAR_DEPTH_LIMIT = (BAR_RUPTURE_STRAIN + CRUSHING_STRAIN) / (STRAND_RUPTURE_STRAIN + CRUSHING_STRAIN)
_COMPRESSION_CONTROLLED, _TENSION_CONTROLLED = 0.002, 0.005


def unbonded_ratio(tension_steel: Sequence[Layer]) -> float:
    """U/T: the unbonded tendons' share of the strength of the steel on the tension side."""
    total = breaking_force(tension_steel)
    return breaking_force(of_kind(tension_steel, "unbonded")) / total if total else 0.0


def unbonded_area_ratio(tension_steel: Sequence[Layer]) -> float:
    return total_area(of_kind(tension_steel, "unbonded")) / total_area(tension_steel)


def proposed_resistance_factor(rule: PhiRule, ratio: float) -> float:
    """Of a tension-controlled section, from U/T."""
    if rule == "linear":
        return 1.0 - 0.2 * max(ratio - 0.5, 0)
    return 1.0 if ratio <= 0.5 else 0.9


def resistance_factor(flexure: Flexure, rule: PhiRule) -> Sheet:
    """φ for flexure: the lower of what the kind of steel and its strain allow."""
    sheet = Sheet(f"Resistance factor for flexure: {rule} rule")
    steel = flexure.section.tension_side
    bonded, unbonded = (
        sum(layer.area * layer.stress for layer in of_kind(steel, kind))
        for kind in ("bonded", "unbonded")
    )
    ratio = unbonded_ratio(steel)
    if unbonded:
        formula = "Apsu·fpu/(Apsu·fpu + Apsb·fpu + As·fy)"
        sheet.add("Unbonded share of the steel's strength", "U/T", formula, ratio, "ratio", SOURCE)
    prestressed = breaking_force(of_kind(steel, "bars")) < breaking_force(steel) / 2
    clause = "5.5.4.2"
    if not prestressed:
        ductile, formula = 0.9, "0.90, as bars supply most of the strength"
    elif rule == "aashto" or not unbonded:
        ductile = 1.0 if bonded > unbonded else 0.9
        formula = "1.00 if most of the prestress is bonded, else 0.90"
    else:
        ductile, clause = proposed_resistance_factor(rule, ratio), SOURCE
        formula = "1 − 0.2·(U/T − 0.5) ≤ 1" if rule == "linear" else "1.00 to U/T = 0.5, then 0.90"
        sheet.notes.append("This rule is a proposal, with no reliability calibration.")
    sheet.add("If tension-controlled", "φt", formula, ductile, "ratio", clause)
    strain = flexure.net_tensile_strain
    sheet.add("Net tensile strain", "εt", "0.003·(dt − c)/c", strain, "plain_strain", "5.6.2.1")
    rise = 0.25 if prestressed else 0.15
    share = (strain - _COMPRESSION_CONTROLLED) / (_TENSION_CONTROLLED - _COMPRESSION_CONTROLLED)
    formula = f"0.75 + {rise}·(εt − 0.002)/0.003, from 0.75 to φt"
    phi = min(0.75 + rise * max(share, 0), ductile)
    sheet.add("Resistance factor", "φ", formula, phi, "ratio", "5.5.4.2")
    return sheet


def minimum_bonded_strand(
    section: UltimateSection, unbonded_stress: float, strength: float
) -> Sheet:
    """Bonded strand over the least that lets the concrete crush before it ruptures.

    The section must have some. `strength` is of the strongest concrete in compression.
    """
    sheet = Sheet("Minimum bonded strand against rupture")
    steel = section.tension_side
    bonded, bars = of_kind(steel, "bonded"), of_kind(steel, "bars")
    area = sheet.given("Bonded strand", "Apsb", total_area(bonded), "area")
    depth = sheet.given("Its depth", "dpb", centroid_depth(bonded), "size")
    fpu = sheet.given("Its strength", "fpu", breaking_force(bonded) / area, "steel_stress")
    bar_force = sheet.given("Yield force of the bars", "As·fy", breaking_force(bars), "force")
    width = sheet.given("Width of the compression face", "b", section.face_width, "size")
    sheet.given("Concrete strength", "f'c", strength, "concrete_stress")
    u = sheet.given("Unbonded share of the steel's strength", "U/T", unbonded_ratio(steel), "ratio")
    sheet.given("Unbonded stress at the nominal moment", "fps,u", unbonded_stress, "steel_stress")
    gamma = CRUSHING_STRAIN / (CRUSHING_STRAIN + STRAND_RUPTURE_STRAIN)
    sheet.add("c/dpb at rupture", "γ", "0.003/(0.003 + 0.035)", gamma, "ratio")
    least = (
        gamma * alpha1(strength) * beta1(strength) / 0.9 * strength / fpu
        * area / (area + bar_force / fpu)
        * (1 - u) / (1 - u * (1 - unbonded_stress / fpu))
    ) * width * depth  # fmt: skip
    formula = (
        "b·dpb·(γ·α1·β1/0.9)·(f'c/fpu)·Apsb/(Apsb + As·fy/fpu)·(1 − U/T)/(1 − U/T·(1 − fps,u/fpu))"
    )
    sheet.add("Least bonded strand", "Amin", formula, least, "area", f"{SOURCE} Eq. 9-28")
    sheet.add("Provided over least", "Apsb/Amin", "at least 1", area / least, "ratio")
    if area < least:
        sheet.notes.append("Bonded strand may rupture before the concrete crushes (advisory).")
    if any(bar.depth >= BAR_DEPTH_LIMIT * depth for bar in bars):
        sheet.notes.append("Some bars lie so deep that they would rupture before the strand.")
    return sheet
