"""The joint between deck and girder, and punching. Each check ends in resistance over demand.

Pockets and punching follow Sullivan (2007), who uses AASHTO LRFD with its 2005 interims.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import pi, sqrt, tan

from twin.bridge.rating import Surface
from twin.bridge.steel import Stirrups
from twin.capacity.sheet import Sheet
from twin.codes import aashto_lrfd_2020 as lrfd
from twin.units import FOOT, INCH, KSI

PHI = 0.9
TOO_FEW_TIES = "The steel across the interface is below the minimum of 5.7.4.2."
_SOURCE = "Sullivan (2007)"
# Cohesion and friction, his Eq. 2.121.
_SURFACES = {
    "smooth": (0.075 * KSI, 0.6),
    "roughened": (0.1 * KSI, 1.0),
    "steel": (0.025 * KSI, 0.7),
}
_TYRE_WIDTH, _TYRE_LENGTH = 20 * INCH, 10 * INCH  # 3.6.1.2.5
_WIDEST_SPACING = 4 * FOOT


@dataclass(frozen=True)
class Pocket:
    length: float  # of girder that it serves
    width: float  # of the interface
    surface: Surface
    count: int
    area: float  # of one connector
    yield_strength: float
    concrete_strength: float  # the weakest at the interface


def interface_shear(pocket: Pocket, shear: float, shear_depth: float) -> Sheet:
    """For a factored vertical shear. The deck's weight is not counted as clamping."""
    sheet, (cohesion, friction) = Sheet("Interface shear at a pocket"), _SURFACES[pocket.surface]
    sheet.given("Factored shear", "Vu", shear, "force")
    sheet.given("Shear depth", "dv", shear_depth, "size")
    sheet.given("Length that the pocket serves", "lv", pocket.length, "size")
    sheet.given("Width of the interface", "bv", pocket.width, "size")
    sheet.given(f"Cohesion of a {pocket.surface} surface", "c", cohesion, "concrete_stress")
    sheet.given("Its friction", "μ", friction, "ratio")
    sheet.given("Weakest concrete", "f'c", pocket.concrete_strength, "concrete_stress")
    steel = sheet.given("Connectors", "Avf", pocket.count * pocket.area, "area")
    fy = sheet.given(
        "Their yield strength", "fy", min(pocket.yield_strength, 60 * KSI), "steel_stress"
    )
    demand = shear * pocket.length / shear_depth
    sheet.add("Horizontal shear", "Vh", "Vu·lv/dv", demand, "force", f"{_SOURCE} Eq. 2.123")
    area = sheet.add("Area of the interface", "Acv", "bv·lv", pocket.width * pocket.length, "area")
    needed = max(demand / PHI - cohesion * area, 0) / (friction * fy)
    formula = "(Vh/0.9 − c·Acv)/(μ·fy)"
    sheet.add("Connectors needed", "Areq", formula, needed, "area", f"{_SOURCE} Eq. 6.1")
    most = min(0.2 * pocket.concrete_strength, 0.8 * KSI) * area
    nominal = min(cohesion * area + friction * steel * fy, most)
    formula = "c·Acv + μ·Avf·fy ≤ min(0.2·f'c, 0.8 ksi)·Acv"
    sheet.add("Nominal resistance", "Vn", formula, nominal, "force", f"{_SOURCE} Eq. 2.121")
    sheet.add("Resistance over demand", "ratio", "0.9·Vn/Vh", PHI * nominal / demand, "ratio")
    return sheet


def slab_interface_shear(
    factors: lrfd.InterfaceFactors,
    width: float,
    ties: Sequence[Stirrups],
    strength: float,
    shear: float,
    shear_depth: float,
) -> Sheet:
    """Check a cast-in-place deck for a factored shear. Its weight is not counted as clamping."""
    sheet = Sheet("Interface shear under the deck")
    sheet.given("Factored shear", "Vu", shear, "force")
    sheet.given("Shear depth", "dv", shear_depth, "size")
    sheet.given("Width of the interface", "bvi", width, "size")
    sheet.given("Weakest concrete", "f'c", strength, "concrete_stress")
    sheet.given("Cohesion", "c", factors.cohesion, "concrete_stress", "5.7.4.4")
    sheet.given("Friction", "μ", factors.friction, "ratio", "5.7.4.4")
    sheet.given("Greatest share of f'c", "K1", factors.share_of_strength, "ratio", "5.7.4.4")
    sheet.given("Greatest stress", "K2", factors.greatest_stress, "concrete_stress", "5.7.4.4")
    clamping = sum(tie.area * min(tie.strength, 60 * KSI) / tie.spacing for tie in ties) / width
    formula = "Σ Avf·fy/(s·bvi), with fy ≤ 60 ksi"
    sheet.add("Clamping by the steel that crosses", "p", formula, clamping, "concrete_stress")
    demand = shear / (width * shear_depth)
    sheet.add("Shear stress", "vui", "Vu/(bvi·dv)", demand, "concrete_stress", "5.7.4.5")
    nominal = lrfd.interface_resistance(factors, clamping, strength)
    formula = "c + μ·p ≤ min(K1·f'c, K2)"
    sheet.add("Nominal resistance", "vni", formula, nominal, "concrete_stress", "5.7.4.3")
    sheet.add("Resistance over demand", "ratio", "0.9·vni/vui", PHI * nominal / demand, "ratio")
    if clamping < lrfd.LEAST_INTERFACE_CLAMPING and sheet.value < 1.33:
        sheet.notes.append(TOO_FEW_TIES)
    return sheet


def stud_fatigue(
    pocket: Pocket, shear_range: float, shear_flow: float, cycles: float | None
) -> Sheet:
    """Check studs for an unfactored range of shear. `shear_flow` is Q/I of the deck.

    The life is endless without `cycles`, or where that asks less: from about 1,090 trucks a day
    for 75 years, which is where the code turns from Fatigue II to Fatigue I.
    """
    sheet = Sheet("Fatigue of the studs in a pocket")
    name = "Range of shear under the fatigue truck, with impact"
    sheet.given(name, "Vsr", shear_range, "force", "3.6.1.4")
    sheet.given("Lever arm of the elastic section", "I/Q", 1 / shear_flow, "size")
    sheet.given("Length that the pocket serves", "lv", pocket.length, "size")
    sheet.given("Studs", "n", pocket.count, "count")
    diameter = sheet.given("Their diameter", "d", sqrt(4 * pocket.area / pi), "size")
    state, factor, formula = "Fatigue I, endless life", lrfd.FATIGUE_I, "5.5·d² (kip, in)"
    allowed = lrfd.stud_fatigue_resistance(diameter, None)
    if cycles is not None:
        sheet.given("Cycles in the service life", "N", cycles, "count")
        finite = lrfd.stud_fatigue_resistance(diameter, cycles)
        if finite / lrfd.FATIGUE_II > allowed / factor:
            state, factor, allowed = "Fatigue II, finite life", lrfd.FATIGUE_II, finite
            formula = "(34.5 − 4.28·log N)·d² (kip, in)"
    sheet.given(f"Load factor: {state}", "γ", factor, "ratio", "3.4.1")
    demand = factor * shear_range * shear_flow * pocket.length / pocket.count
    sheet.add("Range of force in a stud", "Z", "γ·Vsr·lv/(n·I/Q)", demand, "force", "6.10.10.1.2")
    sheet.add("Range allowed", "Zr", formula, allowed, "force", "6.10.10.2")
    sheet.add("Resistance over demand", "ratio", "Zr/Z", allowed / demand, "ratio")
    return sheet


def pocket_spacing(spacing: float, shear_depth: float, angle: float) -> Sheet:
    """Every inclined crack should meet a pocket."""
    sheet = Sheet("Spacing of pockets")
    sheet.given("To the farther neighbour", "s", spacing, "size")
    sheet.given("Shear depth", "dv", shear_depth, "size")
    sheet.given("Angle of cracks under the factored load", "θ", angle, "angle", "5.7.3.4.2")
    widest = min(shear_depth / tan(angle), _WIDEST_SPACING)
    sheet.add("Widest spacing", "smax", "dv·cot θ ≤ 4 ft", widest, "size", f"{_SOURCE} Eq. 6.4")
    sheet.add("Limit over spacing", "ratio", "smax/s", round(widest / spacing, 9), "ratio")
    return sheet


def punching(strength: float, depth: float, wheel: float) -> Sheet:
    """Under a factored wheel. The perimeter is the tyre's own, which matched his test."""
    sheet = Sheet("Punching of the deck")
    sheet.given("Concrete strength", "f'c", strength, "concrete_stress")
    sheet.given("Effective depth", "dv", depth, "size")
    perimeter = 2 * (_TYRE_WIDTH + _TYRE_LENGTH)
    sheet.add("Perimeter", "bo", "2·(20 + 10) in", perimeter, "size", "3.6.1.2.5")
    aspect = sheet.given("Long side over short", "βc", _TYRE_WIDTH / _TYRE_LENGTH, "ratio")
    nominal = min(0.063 + 0.126 / aspect, 0.126) * sqrt(strength * KSI) * perimeter * depth
    formula = "min(0.063 + 0.126/βc, 0.126)·√f'c·bo·dv (ksi)"
    sheet.add("Nominal resistance", "Vn", formula, nominal, "force", "5.12.8.6.3")
    sheet.given("Factored wheel, with impact and multiple presence", "Vu", wheel, "force")
    sheet.add("Resistance over demand", "ratio", "0.9·Vn/Vu", PHI * nominal / wheel, "ratio")
    return sheet
