"""Other equations for the stress in an unbonded tendon, as Consolazio et al. (2022) review them.

They are for comparison. Each is a rule for `aashto_flexure`, so c is solved together with it.
"""

from dataclasses import dataclass

from twin.capacity.flexure import Stress, StressRule, aashto_flexure
from twin.capacity.section import (
    Layer,
    UltimateSection,
    breaking_force,
    of_kind,
    total_area,
)
from twin.codes.aashto_lrfd_2012 import CRUSHING_STRAIN
from twin.units import KSI

_TAM_PANNELL = 10.5 * CRUSHING_STRAIN * 28_000 * KSI  # ψ·εcu·Ep


@dataclass(frozen=True)
class Member:
    section: UltimateSection
    span: float  # the one that is loaded
    point_load: bool  # else uniform, or at the third points

    def steel_ratio(self, tendon: Layer) -> float:
        area = total_area(of_kind(self.section.tension_side, "bonded", "unbonded"))
        return area / (self.section.face_width * tendon.depth)

    def bond_reduced(self, tendon: Layer, c: float, reduction: float) -> float:
        rise = reduction * tendon.modulus * CRUSHING_STRAIN * (tendon.depth / c - 1)
        return tendon.stress + rise * min(self.span / tendon.free_length, 1)


def naaman_alkhairi(member: Member) -> StressRule:
    """With the coefficients that fit the tests, not the lower ones for design."""
    k = 2.6 if member.point_load else 5.4

    def rule(tendon: Layer, c: float) -> Stress:
        stress = member.bond_reduced(tendon, c, k * tendon.depth / member.span)
        formula = f"fpe + {k}·(d/L)·Ep·0.003·(d/c − 1)·L/li ≤ 0.94·fpy"
        return min(stress, 0.94 * tendon.yield_strength), formula, "Naaman and Alkhairi (1991)"

    return rule


def alqam(member: Member) -> StressRule:
    alpha, mu = (0.05, 0.10) if member.point_load else (0.09, 0.80)
    section = member.section
    force = breaking_force(of_kind(section.tension_side, "bars")) + sum(
        layer.area * layer.stress for layer in section.tension_side
    )

    def rule(tendon: Layer, c: float) -> Stress:
        depth, fpy = tendon.depth, tendon.yield_strength
        eccentricity = (depth - section.height / 2) / (0.25 * depth)
        stress = member.bond_reduced(
            tendon, c, alpha * eccentricity * (mu + 18 * depth / member.span)
        )
        least = tendon.stress + 0.30 * fpy * force / (
            section.face.strength * section.face_width * depth
        )
        formula = (
            f"fpe + {alpha}·(d − h/2)/(0.25·d)·({mu} + 18·d/L)·Ep·0.003·(d/c − 1)·L/li, "
            "from fpe + 0.3·fpy·ω to 0.86·fpy"
        )
        return min(max(stress, least), 0.86 * fpy), formula, "Alqam et al. (2020)"

    return rule


def tam_pannell(member: Member) -> StressRule:
    yielded = aashto_flexure(member.section, lambda tendon, _: (tendon.yield_strength, "", ""))

    def rule(tendon: Layer, c: float) -> Stress:
        rise = _TAM_PANNELL * (tendon.depth - yielded.neutral_axis) / tendon.free_length
        formula = "fpe + 882 ksi·(d − cy)/li ≤ fpy, where cy is c with the tendons yielded"
        return min(tendon.stress + rise, tendon.yield_strength), formula, "Tam and Pannell (1976)"

    return rule


def aci_318(member: Member) -> StressRule:
    """For buildings."""
    divisor, most = (100, 60) if member.span / member.section.height <= 35 else (300, 30)

    def rule(tendon: Layer, c: float) -> Stress:
        rise = 10 * KSI + member.section.face.strength / (divisor * member.steel_ratio(tendon))
        stress = min(tendon.stress + min(rise, most * KSI), tendon.yield_strength)
        formula = f"fpe + 10 ksi + f'c/({divisor}·ρp) ≤ fpe + {most} ksi, and ≤ fpy"
        return stress, formula, "ACI 318-19 20.3.2.4.1"

    return rule


UNBONDED_RULES = {
    "Naaman and Alkhairi": naaman_alkhairi,
    "Alqam et al.": alqam,
    "Tam and Pannell": tam_pannell,
    "ACI 318": aci_318,
}
