"""Nominal moment of a section with bars, and bonded and unbonded prestressing steel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

from scipy.optimize import brentq

from twin.capacity.section import (
    STRAND_RUPTURE_STRAIN,
    Layer,
    UltimateSection,
    centroid_depth,
    of_kind,
)
from twin.capacity.sheet import Sheet
from twin.codes.aashto_lrfd_2012 import CRUSHING_STRAIN, LEAST_SHEAR_DEPTH, beta1
from twin.codes.aashto_lrfd_2020 import alpha1
from twin.errors import InputError
from twin.units import KSI

# The stress in a layer for a depth of the neutral axis, with its formula and clause.
Stress = tuple[float, str, str]
StressRule = Callable[[Layer, float], Stress]
_SHALLOWEST = 1e-9  # m


@dataclass(frozen=True)
class Flexure:
    section: UltimateSection
    moment: float
    neutral_axis: float
    compression_depth: float  # of the concrete's resultant
    stresses: tuple[tuple[Layer, float], ...]  # of the steel that was counted
    sheet: Sheet

    @cached_property
    def tension_side(self) -> list[tuple[Layer, float]]:
        half = self.section.height / 2
        return [(layer, stress) for layer, stress in self.stresses if layer.depth >= half]

    @cached_property
    def tension(self) -> float:
        return sum(layer.area * stress for layer, stress in self.tension_side)

    @cached_property
    def effective_depth(self) -> float:
        """de, AASHTO LRFD (2020) Eq. 5.7.2.8-2; zero without steel on the tension side."""
        moment = sum(layer.area * stress * layer.depth for layer, stress in self.tension_side)
        return moment / self.tension if self.tension > 0 else 0.0

    @cached_property
    def lever_arm(self) -> float:
        """The distance (m) from the compression to the resultant of the tension, C5.7.2.8.

        Harped strands shorten it even above mid-depth, where they are no part of de. Those too
        high for the equations pull with their prestress. Steel in a compressed slab is left out.
        """
        outlines = (zone.outline for zone in self.section.concrete)
        girder = max(outlines, key=lambda outline: outline.top - outline.bottom)
        shallowest = max(self.neutral_axis, min(girder.bottom, self.section.height / 2))
        counted = [layer for layer, _ in self.stresses]
        left_out = [
            (layer, min(layer.stress, layer.developed))
            for layer in self.section.steel
            if layer not in counted
        ]
        pulls = [
            (layer.area * stress, layer.depth)
            for layer, stress in (*self.stresses, *left_out)
            if stress > 0 and layer.depth > shallowest
        ]
        if not pulls:
            return 0.0
        resultant = sum(force * depth for force, depth in pulls) / sum(force for force, _ in pulls)
        return resultant - self.compression_depth

    @cached_property
    def shear_depth(self) -> float:
        """dv, AASHTO LRFD (2020) 5.7.2.8."""
        least = LEAST_SHEAR_DEPTH * self.section.height
        return max(self.lever_arm, 0.9 * self.effective_depth, least)

    @cached_property
    def net_tensile_strain(self) -> float:
        deepest = max((layer.depth for layer, _ in self.stresses), default=self.section.height)
        return _bending_strain(deepest, self.neutral_axis)


def _bending_strain(depth: float, neutral_axis: float) -> float:
    return CRUSHING_STRAIN * (depth - neutral_axis) / neutral_axis


def unbonded_stress(tendon: Layer, neutral_axis: float) -> Stress:
    effective_length = tendon.free_length / (1 + tendon.support_hinges / 2)
    stress = tendon.stress + 900 * KSI * (tendon.depth - neutral_axis) / effective_length
    formula = "fpe + 900 ksi·(d − c)·(1 + Ns/2)/li ≤ fpy"
    return min(stress, tendon.yield_strength), formula, "5.6.3.1.2"


def effective_stress(tendon: Layer, neutral_axis: float) -> Stress:
    return tendon.stress, "fpe", "5.6.3.1.3b"


def equations_apply(section: UltimateSection) -> bool:
    """AASHTO LRFD (2020) 5.6.3.1.1 needs half of the bonded steel's strength as prestress."""
    return all(s.stress >= 0.5 * s.strength for s in of_kind(_counted(section), "bonded"))


def _counted(section: UltimateSection) -> list[Layer]:
    """Steel near the compression face would only distort the lumped depth."""
    return [layer for layer in section.steel if layer.depth >= section.height / 4]


def aashto_flexure(
    section: UltimateSection,
    unbonded: StressRule = unbonded_stress,
    title: str = "Flexure: AASHTO equations",
) -> Flexure:
    """With both kinds of tendon these are Eqs. 9-1 to 9-5 of Consolazio et al. (2022).

    Bars in compression count only where they yield, at c ≥ 3·d's (5.6.2.1).
    """
    tension = _counted(section)
    result = by_equations(section, tension, (), unbonded, title)
    bars = [bar for bar in of_kind(section.steel, "bars") if bar not in tension]
    if bars := [bar for bar in bars if 3 * bar.depth <= result.neutral_axis]:
        with_bars = by_equations(section, tension, bars, unbonded, title)
        if all(3 * bar.depth <= with_bars.neutral_axis for bar in bars):
            return with_bars
    return result


def simplified_flexure(section: UltimateSection) -> Flexure:
    """Unbonded tendons keep their effective stress."""
    return aashto_flexure(section, effective_stress, "Flexure: AASHTO simplified for mixed tendons")


def by_equations(
    section: UltimateSection,
    tension: Sequence[Layer],
    compression_bars: Sequence[Layer] = (),
    unbonded: StressRule = unbonded_stress,
    title: str = "Flexure: AASHTO equations",
) -> Flexure:
    """For a given choice of steel. `compression_bars` are taken to yield."""
    sheet = Sheet(title)
    bonded = of_kind(tension, "bonded")
    dp = centroid_depth(bonded) if bonded else inf
    if bonded:
        sheet.given("Centroid of the bonded prestressing steel", "dp", dp, "size")

    def rule(layer: Layer, c: float) -> Stress:
        if layer in compression_bars:
            return -layer.anchored_stress, "−fy", "5.6.2.1"
        if layer.kind == "bars":
            strain = _bending_strain(layer.depth, c)
            stress = min(max(layer.modulus * strain, -layer.anchored_stress), layer.anchored_stress)
            return stress, "Es·0.003·(d − c)/c ≤ fy", "5.6.2.1"
        if layer.kind == "unbonded":
            return unbonded(layer, c)
        k = 2 * (1.04 - layer.yield_strength / layer.strength)
        stress = min(layer.strength * (1 - k * c / dp), layer.developed)
        return stress, "fpu·(1 − k·c/dp), k = 2·(1.04 − fpy/fpu)", "5.6.3.1.1"

    return _solve(sheet, section, [*tension, *compression_bars], rule)


def strain_compatibility(
    section: UltimateSection, unbonded: StressRule = unbonded_stress
) -> Flexure:
    """AASHTO LRFD (2020) 5.6.3.2.5, with every layer of steel on its own curve."""

    def rule(layer: Layer, c: float) -> Stress:
        if layer.kind == "unbonded":
            return unbonded(layer, c)
        stress = float(layer.stress_at(layer.prestrain + _bending_strain(layer.depth, c)))
        return stress, "the steel's curve at ε0 + 0.003·(d − c)/c", "5.6.3.2.5"

    result = _solve(Sheet("Flexure: strain compatibility"), section, section.steel, rule, True)
    if any(
        layer.prestrain + _bending_strain(layer.depth, result.neutral_axis) > STRAND_RUPTURE_STRAIN
        for layer in of_kind(section.steel, "bonded")
        if layer.developed >= layer.strength
    ):
        result.sheet.notes.append(
            f"Bonded strand passes a strain of {STRAND_RUPTURE_STRAIN} and may rupture before the "
            "concrete crushes."
        )
    return result


def _solve(
    sheet: Sheet,
    section: UltimateSection,
    steel: Sequence[Layer],
    rule: StressRule,
    show_prestrain: bool = False,
) -> Flexure:
    def unbalanced(c: float) -> float:
        return section.compression(c) - sum(layer.area * rule(layer, c)[0] for layer in steel)

    deepest = section.height / 0.65
    if unbalanced(deepest) < 0:
        raise InputError("the concrete cannot balance the steel's force; check the steel's areas")
    c = _SHALLOWEST
    if unbalanced(c) < 0:
        c = brentq(unbalanced, _SHALLOWEST, deepest, xtol=1e-9)
    sheet.add("Depth of the neutral axis", "c", "from ΣC = ΣA·f", c, "size", "5.6.3.1")
    sheet.add("Depth of the stress block", "a", "β1·c", beta1(section.face.strength) * c, "size")
    force, concrete_moment = _write_concrete(sheet, section, c)
    stresses = tuple((layer, rule(layer, c)[0]) for layer in steel)
    for layer in steel:
        _write_layer(sheet, layer, rule(layer, c), show_prestrain)
    moment = sum(layer.area * stress * layer.depth for layer, stress in stresses) - concrete_moment
    moment = sheet.add(
        "Nominal moment", "Mn", "ΣA·f·d − ΣC·yc", max(moment, 0), "moment", "5.6.3.2"
    )
    return Flexure(section, moment, c, concrete_moment / force, stresses, sheet)


def _write_concrete(sheet: Sheet, section: UltimateSection, c: float) -> tuple[float, float]:
    total = total_moment = 0.0
    for zone in section.concrete:
        force, moment = zone.block(c)
        if force > 0:
            name, strength = zone.name.capitalize(), zone.strength
            sheet.given(f"{name}: strength", "f'c", strength, "concrete_stress")
            sheet.given(f"{name}: block stress factor", "α1", alpha1(strength), "ratio", "5.6.2.2")
            sheet.given(f"{name}: block depth factor", "β1", beta1(strength), "ratio", "5.6.2.2")
            area = force / (alpha1(strength) * strength)
            sheet.add(f"{name}: area in the block", "Ac", "within β1·c of the face", area, "area")
            sheet.add(f"{name}: force", "C", "α1·f'c·Ac", force, "force", "5.6.2.2")
            sheet.add(f"{name}: depth of the force", "yc", "centroid of Ac", moment / force, "size")
            total, total_moment = total + force, total_moment + moment
    return total, total_moment


def _write_layer(sheet: Sheet, layer: Layer, found: Stress, show_prestrain: bool) -> None:
    name = layer.name or layer.kind.capitalize()
    stress, formula, clause = found
    sheet.given(f"{name}: area", "A", layer.area, "area")
    sheet.given(f"{name}: depth", "d", layer.depth, "size")
    symbol = "fy" if layer.kind == "bars" else "fpu"
    sheet.given(f"{name}: strength", symbol, layer.nominal_strength, "steel_stress")
    if layer.kind != "bars":
        sheet.given(f"{name}: yield strength", "fpy", layer.yield_strength, "steel_stress")
        sheet.given(f"{name}: effective stress", "fpe", layer.stress, "steel_stress")
    if layer.kind == "bonded" and show_prestrain:
        sheet.add(
            f"{name}: prestrain", "ε0", "fpe/Ep + decompression", layer.prestrain, "plain_strain"
        )
    if layer.kind == "unbonded":
        sheet.given(f"{name}: length between anchors", "li", layer.free_length, "position")
        sheet.given(f"{name}: support hinges crossed", "Ns", layer.support_hinges, "count")
    if layer.developed < layer.nominal_strength and abs(stress) >= layer.developed:
        formula, clause = "what its bonded length develops", "5.9.4.3, 5.10.8.2"
    sheet.add(f"{name}: stress", "f", formula, stress, "steel_stress", clause)
