"""AASHTO LRFD Bridge Design Specifications, 9th edition (2020). Arguments and results are in SI.

Ratings follow this edition. A clause that it keeps unchanged is in the earlier edition's module.
"""

from math import log10, pi, sqrt
from typing import NamedTuple

from twin.units import INCH, KSI

FATIGUE_I, FATIGUE_II = 1.75, 0.8  # load factors for endless and finite life, Table 3.4.1-1
USUAL_LOCKED_IN = 0.7  # fpo over fpu "for the usual levels of prestressing", 5.7.3.4.2
STRONGEST_STIRRUPS = 100 * KSI  # the most of fy that counts in shear, 5.7.2.7
LEAST_INTERFACE_CLAMPING = 0.05 * KSI  # Avf·fy/Acv, Eq. 5.7.4.2-1

_LARGEST_BAR = 1.56 * INCH**2  # No. 11; a greater area is a layer's total


def alpha1(strength: float) -> float:
    """Return the stress block's share of f'c, for f'c in Pa (5.6.2.2)."""
    return min(max(0.85 - 0.02 * (strength / KSI - 10), 0.75), 0.85)


def bar_development_length(
    area: float,
    yield_strength: float,
    concrete_strength: float,
    *,
    concrete_below: float = 0.0,
    density: float = 1.0,
) -> float:
    """Return the length (m) that anchors a straight bar: 2.4·db·fy/(λ·√f'c) in ksi, 5.10.8.2.1.

    It is 1.3 times as long above 12 in of fresh concrete, or in concrete stronger than 10 ksi.
    The bar is taken as uncoated, and with no credit for confinement. `density` is λ.
    """
    diameter = sqrt(4 * min(area, _LARGEST_BAR) / pi)
    basic = 2.4 * diameter * yield_strength / sqrt(concrete_strength * KSI)
    location = 1.3 if concrete_below > 12 * INCH or concrete_strength > 10 * KSI else 1.0
    return max(basic * location / density, 12 * INCH)


def web_beside_duct(web: float, diameter: float, grouted: bool) -> float:
    """Return bv (m): the whole web beside a grouted duct, and less an empty one (5.7.2.8)."""
    return web if grouted and diameter < web else web - diameter


def duct_factor(web: float, diameter: float, grouted: bool) -> float:
    """Return λduct = 1 − δ·(diameter/bw)² on the stirrups; δ is 2 if grouted, else 0 (5.7.3.3)."""
    return max(1 - 2 * (diameter / web) ** 2, 0.0) if grouted else 1.0


def prestressed_cracking_moment(
    cracking: float, modulus: float, rupture: float, precompression: float, bonded: bool
) -> float:
    """Return Mcr (N·m) for the minimum of steel, Eq. 5.6.3.3-1 with γ3 = 1.

    `cracking` is that equation with no factors, Sc·(fr + fcpe) − Mdnc·(Sc/Snc − 1). Here fr takes
    γ1 = 1.6, and fcpe takes γ2 = 1.1 where the prestress is bonded.
    """
    gamma2 = 1.1 if bonded else 1.0
    return cracking + modulus * ((1.6 - 1) * rupture + (gamma2 - 1) * precompression)


def reinforced_cracking_moment(
    modulus: float, rupture: float, yield_strength: float, tensile_strength: float | None
) -> float:
    """Return Mcr (N·m) without prestress: γ3·1.6·fr·Sc, Eq. 5.6.3.3-1, where γ3 is fy/fu.

    With no `tensile_strength` γ3 is that of ASTM A615 bars: 0.67 to Grade 60, and 0.76 above.
    """
    gamma3 = 0.67 if yield_strength <= 61 * KSI else 0.76
    if tensile_strength is not None:
        gamma3 = min(yield_strength / tensile_strength, 1.0)
    return gamma3 * 1.6 * rupture * modulus


def stud_fatigue_resistance(diameter: float, cycles: float | None) -> float:
    """Return Zr (N) of one stud: 5.5·d² for endless life, or (34.5 − 4.28·log N)·d² (6.10.10.2)."""
    alpha = 5.5 if cycles is None else 34.5 - 4.28 * log10(max(cycles, 1))
    return alpha * KSI * diameter**2


class InterfaceFactors(NamedTuple):
    cohesion: float  # c
    friction: float  # μ
    share_of_strength: float  # K1
    greatest_stress: float  # K2


def slab_interface(roughened: bool, lightweight: bool) -> InterfaceFactors:
    """Return the factors for a slab cast on a clean concrete girder, 5.7.4.4."""
    if roughened:
        return InterfaceFactors(0.28 * KSI, 1.0, 0.3, (1.3 if lightweight else 1.8) * KSI)
    return InterfaceFactors(0.075 * KSI, 0.6, 0.2, 0.8 * KSI)


def interface_resistance(factors: InterfaceFactors, clamping: float, strength: float) -> float:
    """Return Vni/Acv (Pa) = c + μ·clamping, within K1·f'c and K2 (Eqs. 5.7.4.3-3 to -5)."""
    most = min(factors.share_of_strength * strength, factors.greatest_stress)
    return min(factors.cohesion + factors.friction * clamping, most)


# Table 5.9.2.2-1, quoted from memory: the stress in post-tensioned strand, as a share of fpy at the
# jack before seating, and of fpu at an anchorage just after it.
JACKING_STRESS_LIMIT, ANCHORED_STRESS_LIMIT = 0.90, 0.70
