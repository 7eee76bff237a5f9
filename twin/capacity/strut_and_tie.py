"""One strut from a load to the bearing beside it, without stirrups: AASHTO LRFD (2012) 5.6.3."""

from math import atan, cos, radians, sin, tan

from scipy.optimize import brentq

from twin.capacity.section import UltimateSection, Zone, centroid_depth
from twin.capacity.sheet import Sheet
from twin.errors import InputError


def strut(
    sheet: Sheet,
    angle: float,
    tie_strain: float,
    strength: float,
    web: float,
    bearing_length: float,
    tie_depth: float,
) -> float:
    """The shear that crushes the strut, written on `sheet`."""
    principal = tie_strain + (tie_strain + 0.002) / tan(angle) ** 2
    formula = "εs + (εs + 0.002)·cot²α"
    sheet.add(
        "Principal tensile strain",
        "ε1",
        formula,
        principal,
        "plain_strain",
        "LRFD (2012) 5.6.3.3.3",
    )
    stress = min(strength / (0.8 + 170 * principal), 0.85 * strength)
    formula = "f'c/(0.8 + 170·ε1) ≤ 0.85·f'c"
    sheet.add(
        "Strength of the strut", "fcu", formula, stress, "concrete_stress", "LRFD (2012) 5.6.3.3.3"
    )
    area = web * (bearing_length * sin(angle) + tie_depth * cos(angle))
    sheet.add(
        "Area of the strut",
        "Acs",
        "bv·(lb·sin α + ha·cos α)",
        area,
        "area",
        "LRFD (2012) 5.6.3.3.2",
    )
    force = sheet.add(
        "Force that crushes it", "Pn", "fcu·Acs", stress * area, "force", "LRFD (2012) 5.6.3.3.1"
    )
    return sheet.add("Shear at that force", "Vstrut", "Pn·sin α", force * sin(angle), "force")


def strut_and_tie(
    section: UltimateSection, girder: Zone, web: float, shear_span: float, bearing_length: float
) -> Sheet:
    """`section` has the steel as it is developed where the strut crosses it."""
    tie = section.tension_side
    if not tie:
        raise InputError("no steel is anchored at the bearing to form a tie")
    depth = centroid_depth(tie)
    tie_depth = 2 * (section.height - depth)
    prestress = sum(layer.area * layer.stress * layer.transferred for layer in tie)
    stiffness = sum(layer.area * layer.modulus for layer in tie)
    tie_strength = sum(
        layer.area
        * min(layer.developed, layer.stress if layer.kind == "unbonded" else layer.yield_strength)
        for layer in tie
    )

    def node(node_depth: float) -> tuple[float, float]:
        """The force in the top node, which the tie balances, and the strut's angle."""
        parts = [(0.85 * z.strength, *z.area_above(node_depth)) for z in section.concrete]
        force = sum(stress * area for stress, area, _ in parts)
        centre = sum(stress * moment for stress, _, moment in parts) / force
        return force, atan((depth - centre) / shear_span)

    def crushing(sheet: Sheet, node_depth: float) -> float:
        force, angle = node(node_depth)
        formula = "such that the strut just crushes"
        sheet.add(
            "Depth of the top node, at 0.85·f'c",
            "hb",
            formula,
            node_depth,
            "size",
            "LRFD (2012) 5.6.3.5",
        )
        sheet.add("Force in the tie", "T", "that in the top node", force, "force")
        sheet.add("Angle of the strut", "α", "tan α = (d − hb/2)/a", angle, "angle")
        strain = max(force - prestress, 0) / stiffness
        sheet.add(
            "Strain of the concrete at the tie", "εs", "(T − Pe)/ΣE·A ≥ 0", strain, "plain_strain"
        )
        return strut(sheet, angle, strain, girder.strength, web, bearing_length, tie_depth)

    def spare(node_depth: float) -> float:
        force, angle = node(node_depth)
        return crushing(Sheet(""), node_depth) - force * tan(angle)

    if spare(depth) > 0 or node(depth)[0] < tie_strength:
        raise InputError("the top node would be deeper than the tie")
    sheet = Sheet("Shear: strut and tie")
    sheet.given("Shear span", "a", shear_span, "size")
    sheet.given("Concrete strength", "f'c", girder.strength, "concrete_stress")
    sheet.given("Web width", "bv", web, "size")
    sheet.given("Length of the bearing", "lb", bearing_length, "size")
    sheet.given("Depth to the tie", "d", depth, "size")
    sheet.add("Depth of the tie", "ha", "2·(h − d)", tie_depth, "size")
    sheet.given("Prestress transferred to the tie", "Pe", prestress, "force")
    sheet.given("Stiffness of the tie", "ΣE·A", stiffness, "force")
    by_strut = crushing(sheet, brentq(spare, 1e-6, depth))
    formula = "ΣA·f, at yield or as far as developed"
    sheet.add("Strength of the tie", "Tn", formula, tie_strength, "force", "LRFD (2012) 5.6.3.4")
    angle = node(brentq(lambda hb: node(hb)[0] - tie_strength, 1e-12, depth))[1]
    sheet.add("Angle of the strut at that force", "αt", "as α", angle, "angle")
    by_tie = sheet.add(
        "Shear at that force", "Vtie", "Tn·tan αt", tie_strength * tan(angle), "force"
    )
    by_node = 0.75 * girder.strength * bearing_length * girder.outline.points[-1][1]
    sheet.add(
        "Crushing over the bearing",
        "Vnode",
        "0.75·f'c·lb·b",
        by_node,
        "force",
        "LRFD (2012) 5.6.3.5",
    )
    least = min(by_strut, by_tie, by_node)
    sheet.add("Nominal shear", "Vn", "min(Vstrut, Vtie, Vnode)", least, "force")
    if angle < radians(25):
        sheet.notes.append("The strut is flatter than 25°, so one strut is a poor model.")
    return sheet
