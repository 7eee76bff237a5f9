"""Sectional shear resistance with vertical stirrups, by five methods."""

from collections.abc import Callable
from dataclasses import dataclass
from math import atan, inf, radians, sqrt, tan

from twin.capacity.shear_table import GREATEST_STRAIN, angle_and_beta
from twin.capacity.sheet import Sheet
from twin.errors import InputError
from twin.units import INCH, KSI, PSI

_AGGREGATE = 0.375  # in; a fine one, which is on the safe side


@dataclass(frozen=True)
class ShearSection:
    strength: float  # f'c of the web
    web: float
    height: float
    effective_depth: float
    shear_depth: float
    lever_arm: float
    stirrup_area: float
    stirrup_spacing: float
    stirrup_strength: float
    centroid_compression: float  # fpc, under prestress and permanent loads
    face_compression: float  # the same at the tension face
    section_modulus: float  # at that face, of the composite section
    face_strength: float  # f'c there; zero once it has cracked
    locked_in_force: float = 0.0  # Aps·fpo on the tension side
    steel_stiffness: float = 0.0  # Es·As + Ep·Aps on the tension side
    concrete_stiffness: float = 0.0  # Ec·Act
    density_factor: float = 1.0  # λ
    duct_factor: float = 1.0  # λduct, on the stirrups in the LRFD methods

    @property
    def stirrups(self) -> float:
        """Their yield force for a unit length of girder."""
        return self.stirrup_area * self.stirrup_strength / self.stirrup_spacing

    def root(self, unit: float) -> float:
        """λ·√f'c as a stress, for a formula that is written in `unit`."""
        return self.density_factor * sqrt(self.strength * unit)

    @property
    def has_minimum_stirrups(self) -> bool:
        """AASHTO LRFD (2020) Eq. 5.7.2.5-1."""
        return self.stirrups >= 0.0316 * self.root(KSI) * self.web


@dataclass(frozen=True)
class Forces:
    """Positive in the sense of the total shear and of the total moment."""

    shear: float
    moment: float
    dead_shear: float = 0.0  # unfactored
    dead_moment: float = 0.0
    prestress_shear: float = 0.0  # Vp, positive where it resists


def least_shear(section: ShearSection, forces: Forces) -> float:
    """A quick bound below every LRFD method: the stirrups alone, at the steepest θ of 50°."""
    stirrups = section.duct_factor * section.stirrups / tan(radians(50))
    carried = min(stirrups, 0.25 * section.strength * section.web)
    return carried * section.shear_depth + min(forces.prestress_shear, 0)


def _begin(title: str, section: ShearSection, forces: Forces) -> Sheet:
    sheet = Sheet(f"Shear: {title}")
    sheet.given("Concrete strength", "f'c", section.strength, "concrete_stress")
    if section.density_factor < 1:
        sheet.given("Factor on √f'c for light concrete", "λ", section.density_factor, "ratio")
    sheet.given("Web width", "bv", section.web, "size")
    sheet.given("Stirrup area", "Av", section.stirrup_area, "area")
    sheet.given("Stirrup spacing", "s", section.stirrup_spacing, "size")
    sheet.given("Stirrup yield strength", "fy", section.stirrup_strength, "steel_stress")
    sheet.given("Shear", "Vu", forces.shear, "force")
    sheet.given("Moment that goes with it", "Mu", forces.moment, "moment")
    sheet.given("Vertical part of the prestress", "Vp", forces.prestress_shear, "force")
    return sheet


def _shear_depth(sheet: Sheet, section: ShearSection) -> float:
    formula = "greatest of the lever arm of all the tension, 0.9·de and 0.72·h"
    return sheet.add("Shear depth", "dv", formula, section.shear_depth, "size", "5.7.2.8")


def _finish_lrfd(
    sheet: Sheet, section: ShearSection, concrete: float, angle: float, prestress: float
) -> Sheet:
    steel = section.duct_factor * section.stirrups * section.shear_depth / tan(angle)
    formula = "Av·fy·dv·cot θ/s"
    if section.duct_factor < 1:
        rule, formula = "1 − 2·(duct/bw)²", "λduct·" + formula
        sheet.add(
            "Factor for a grouted duct", "λduct", rule, section.duct_factor, "ratio", "5.7.3.3"
        )
    sheet.add("Carried by stirrups", "Vs", formula, steel, "force", "5.7.3.3")
    crushing = 0.25 * section.strength * section.web * section.shear_depth
    sheet.add("Crushing of the web", "Vmax", "0.25·f'c·bv·dv", crushing, "force", "5.7.3.3")
    formula = "min(Vc + Vs, Vmax)" + (" + Vp" if prestress else "")
    total = min(concrete + steel, crushing) + prestress
    sheet.add("Nominal shear", "Vn", formula, total, "force", "5.7.3.3")
    return sheet


def _tension_steel(sheet: Sheet, section: ShearSection) -> None:
    sheet.given("Prestress locked in, tension side", "Aps·fpo", section.locked_in_force, "force")
    name = "Stiffness of the developed steel there"
    sheet.given(name, "Es·As + Ep·Aps", section.steel_stiffness, "force")


def _by_beta(
    sheet: Sheet, section: ShearSection, forces: Forces, beta: float, angle: float
) -> Sheet:
    concrete = 0.0316 * beta * section.root(KSI) * section.web * section.shear_depth
    sheet.add(
        "Carried by concrete", "Vc", "0.0316·β·√f'c·bv·dv (ksi)", concrete, "force", "5.7.3.3"
    )
    return _finish_lrfd(sheet, section, concrete, angle, forces.prestress_shear)


def lrfd_general(section: ShearSection, forces: Forces) -> Sheet:
    sheet, clause = _begin("LRFD general procedure", section, forces), "5.7.3.4.2"
    depth = _shear_depth(sheet, section)
    _tension_steel(sheet, section)
    net_shear = abs(forces.shear - forces.prestress_shear)
    tension = max(forces.moment / depth, net_shear) + net_shear - section.locked_in_force
    strain = tension / section.steel_stiffness if section.steel_stiffness else inf
    formula = "(max(Mu/dv, |Vu − Vp|) + |Vu − Vp| − Aps·fpo)/(Es·As + Ep·Aps), from 0 to 0.006"
    strain = min(max(strain, 0), 0.006)
    sheet.add("Strain of the tension steel", "εs", formula, strain, "plain_strain", clause)
    beta, formula = 4.8 / (1 + 750 * strain), "4.8/(1 + 750·εs)"
    if not section.has_minimum_stirrups:
        spacing = min(max(depth / INCH * 1.38 / (_AGGREGATE + 0.63), 12), 80)
        rule = "1.38·dv/(ag + 0.63), from 12 to 80, with ag = 0.375 (in)"
        sheet.add("Crack spacing", "sxe", rule, spacing * INCH, "size", clause)
        beta, formula = beta * 51 / (39 + spacing), formula + "·51/(39 + sxe) (in)"
        sheet.notes.append("The stirrups are below the minimum of 5.7.2.5.")
    sheet.add("Factor for cracked concrete", "β", formula, beta, "ratio", clause)
    angle = radians(29 + 3500 * strain)
    sheet.add("Angle of the struts", "θ", "29 + 3500·εs", angle, "angle", clause)
    return _by_beta(sheet, section, forces, beta, angle)


def lrfd_2004(section: ShearSection, forces: Forces, resistance_factor: float = 0.9) -> Sheet:
    """The tables of the 2004 edition, which later editions keep as Appendix B5."""
    if not section.has_minimum_stirrups:
        raise InputError("the 2004 table is for sections with at least the minimum of stirrups")
    sheet, clause = _begin("LRFD 2004 tables", section, forces), "Appendix B5"
    depth = _shear_depth(sheet, section)
    _tension_steel(sheet, section)
    sheet.given("Stiffness of the concrete there", "Ec·Act", section.concrete_stiffness, "force")
    stress = abs(forces.shear / resistance_factor - forces.prestress_shear) / (section.web * depth)
    formula = f"|Vu/{resistance_factor:g} − Vp|/(bv·dv·f'c)"
    ratio = sheet.add("Shear stress", "vu/f'c", formula, stress / section.strength, "ratio")
    net_shear, angle = abs(forces.shear - forces.prestress_shear), radians(30)
    for _ in range(60):
        tension = max(forces.moment / depth, net_shear) + net_shear / tan(angle) / 2
        tension -= section.locked_in_force
        stiffness = section.steel_stiffness + (tension < 0) * section.concrete_stiffness
        strain = min(tension / (2 * stiffness), GREATEST_STRAIN) if stiffness else GREATEST_STRAIN
        found, beta = angle_and_beta(ratio, strain)
        if abs(found - angle) < 1e-7:
            break
        angle = (angle + found) / 2
    formula = (
        "(Mu/dv + 0.5·|Vu − Vp|·cot θ − Aps·fpo)/(2·(Es·As + Ep·Aps)) ≤ 0.001, "
        "with Ec·Act added if negative"
    )
    sheet.add("Strain at mid-depth", "εx", formula, strain, "plain_strain", clause)
    sheet.add("Factor for cracked concrete", "β", "from the table", beta, "ratio", clause)
    sheet.add("Angle of the struts", "θ", "from the table", angle, "angle", clause)
    return _by_beta(sheet, section, forces, beta, angle)


def _shear_at_cracking(
    sheet: Sheet, section: ShearSection, forces: Forces, rupture: float, written: str
) -> float:
    """Vd + Vi·Mcre/Mmax. `rupture` multiplies √f'c in ksi."""
    sheet.given(
        "Compression at the centroid", "fpc", section.centroid_compression, "concrete_stress"
    )
    name = "Compression at the tension face, under permanent load"
    sheet.given(name, "fcp", section.face_compression, "concrete_stress")
    sheet.given("Section modulus there", "Sc", section.section_modulus, "section_modulus")
    stress = rupture * section.density_factor * sqrt(section.face_strength * KSI)
    formula = f"{written}, or 0 where cracked"
    sheet.add("Modulus of rupture", "fr", formula, stress, "concrete_stress")
    cracking = max(section.section_modulus * (stress + section.face_compression), 0)
    sheet.add("Further moment to crack", "Mcre", "Sc·(fr + fcp)", cracking, "moment")
    sheet.given("Permanent shear, unfactored", "Vd", forces.dead_shear, "force")
    sheet.given("Permanent moment, unfactored", "Md", forces.dead_moment, "moment")
    shear = sheet.add("Further shear", "Vi", "Vu − Vd", forces.shear - forces.dead_shear, "force")
    moment = max(forces.moment - forces.dead_moment, shear * 0.01 * section.height, 1e-9)
    sheet.add("Further moment", "Mmax", "Mu − Md", moment, "moment")
    return forces.dead_shear + shear * cracking / moment


def lrfd_simplified(section: ShearSection, forces: Forces) -> Sheet:
    if not section.has_minimum_stirrups:
        raise InputError("the simplified procedure needs at least the minimum of stirrups")
    sheet, clause = _begin("LRFD simplified procedure", section, forces), "LRFD (2012) 5.8.3.4.3"
    area, root = section.web * _shear_depth(sheet, section), section.root(KSI)
    at_cracking = _shear_at_cracking(sheet, section, forces, 0.2, "0.20·√f'c (ksi)")
    flexural = max(0.02 * root * area + at_cracking, 0.06 * root * area)
    formula = "0.02·√f'c·bv·dv + Vd + Vi·Mcre/Mmax ≥ 0.06·√f'c·bv·dv (ksi)"
    sheet.add("Flexure-shear cracking", "Vci", formula, flexural, "force", clause)
    web = (0.06 * root + 0.3 * section.centroid_compression) * area + forces.prestress_shear
    formula = "(0.06·√f'c + 0.3·fpc)·bv·dv + Vp (ksi)"
    sheet.add("Web-shear cracking", "Vcw", formula, web, "force", clause)
    concrete = sheet.add("Carried by concrete", "Vc", "min(Vci, Vcw)", min(flexural, web), "force")
    cotangent = 1 if flexural < web else 1 + 3 * section.centroid_compression / root
    formula = "cot θ = 1 if Vci < Vcw, else 1 + 3·fpc/√f'c ≤ 1.8 (ksi)"
    angle = atan(1 / min(max(cotangent, 1), 1.8))
    sheet.add("Angle of the struts", "θ", formula, angle, "angle", clause)
    sheet.notes.append("This method overpredicted the tests of Murray et al. by 24% on average.")
    return _finish_lrfd(sheet, section, concrete, angle, 0.0)


def _note_ducts(sheet: Sheet, section: ShearSection) -> None:
    if section.duct_factor < 1:
        sheet.notes.append("This method makes no allowance for the grouted duct in the web.")


def aci_318(section: ShearSection, forces: Forces) -> Sheet:
    """ACI 318-14, with the lower of its two concrete terms, as Murray et al. take it."""
    sheet, clause = _begin("ACI 318-14", section, forces), "ACI 22.5.8"
    depth = max(section.effective_depth, 0.8 * section.height)
    sheet.add("Effective depth", "d", "de ≥ 0.8·h", depth, "size", "ACI 22.5.2.1")
    area, root = section.web * depth, section.root(PSI)
    ratio = forces.shear * section.effective_depth / forces.moment if forces.moment else 1.0
    simple = min(max(0.6 * root + 700 * PSI * min(ratio, 1), 2 * root), 5 * root) * area
    formula = "(0.6·√f'c + 700·min(Vu·de/Mu, 1))·bv·d, from 2 to 5 times √f'c·bv·d (psi)"
    sheet.add("By the simple equation", "Vc,s", formula, simple, "force", clause)
    at_cracking = _shear_at_cracking(sheet, section, forces, 6 * sqrt(PSI / KSI), "6·√f'c (psi)")
    flexural = max(0.6 * root * area + at_cracking, 1.7 * root * area)
    formula = "0.6·√f'c·bv·d + Vd + Vi·Mcre/Mmax ≥ 1.7·√f'c·bv·d (psi)"
    sheet.add("Flexure-shear cracking", "Vci", formula, flexural, "force", clause)
    web = (3.5 * root + 0.3 * section.centroid_compression) * area + forces.prestress_shear
    formula = "(3.5·√f'c + 0.3·fpc)·bv·d + Vp (psi)"
    sheet.add("Web-shear cracking", "Vcw", formula, web, "force", clause)
    concrete = min(simple, flexural, web)
    sheet.add("Carried by concrete", "Vc", "min(Vc,s, Vci, Vcw)", concrete, "force")
    steel = min(section.stirrups * depth, 8 * sqrt(section.strength * PSI) * area)
    formula = "Av·fy·d/s ≤ 8·√f'c·bv·d (psi)"
    sheet.add("Carried by stirrups", "Vs", formula, steel, "force", "ACI 22.5.10.5, 22.5.1.2")
    sheet.add("Nominal shear", "Vn", "Vc + Vs", concrete + steel, "force", "ACI 22.5.1.1")
    _note_ducts(sheet, section)
    return sheet


def standard_1973(section: ShearSection, forces: Forces) -> Sheet:
    """The AASHTO Standard Specifications of 1973, as Murray et al. give them."""
    sheet, clause = _begin("AASHTO Standard, 1973", section, forces), "Murray et al., Eq. 6"
    arm = sheet.add("Lever arm", "jd", "de − a/2", section.lever_arm, "size")
    concrete = min(0.06 * section.strength, 180 * PSI) * section.web * arm
    sheet.add(
        "Carried by concrete", "Vc", "min(0.06·f'c, 180 psi)·bv·jd", concrete, "force", clause
    )
    steel = 2 * section.stirrups * arm
    sheet.add("Carried by stirrups", "Vs", "2·Av·fy·jd/s", steel, "force", clause)
    sheet.add("Nominal shear", "Vn", "Vc + Vs", concrete + steel, "force", clause)
    if section.stirrups < 100 * PSI * section.web:
        sheet.notes.append("The stirrups are below that code's minimum, 100 psi·bv·s/fy.")
    sheet.notes.append("This method overpredicted the tests of Murray et al. by 16% on average.")
    _note_ducts(sheet, section)
    return sheet


FLATTEST_ANGLE = {
    "lrfd-general": radians(29),
    "lrfd-simplified": radians(29),
    "lrfd-2004": radians(18),
}
ShearMethod = Callable[[ShearSection, Forces], Sheet]
SHEAR_METHODS: dict[str, ShearMethod] = {
    "lrfd-general": lrfd_general,
    "lrfd-simplified": lrfd_simplified,
    "lrfd-2004": lrfd_2004,
    "aci-318": aci_318,
    "standard-1973": standard_1973,
}
