"""The effective prestress behind a decompression or cracking load."""

from dataclasses import dataclass
from math import hypot

import numpy as np

from twin.analysis.factors import Factor
from twin.analysis.parameters import Parameters, value_and_slopes
from twin.analysis.stepping import analyse
from twin.capacity.sheet import Sheet
from twin.cracking.cracking_load import force_at_reopening
from twin.loadtests.cases import Effect
from twin.loadtests.model import BridgeUnderTest, LineUnderTest
from twin.loadtests.openings import Opening
from twin.loadtests.record import Estimate
from twin.sections.elastic import Section

BARR = "Barr et al. (2013), Eq. 4.2 as corrected"
DISTURBED = 3.0  # shear span over depth (Murray et al.)
HIGHEST, LOWEST = 0.95, 0.45  # of the jacking stress
_RUPTURE_FROM_STRENGTH, _RUPTURE_MEASURED = 0.25, 0.12  # standard deviations; judgements


@dataclass(frozen=True)
class Prestress:
    """Mean stress in the pretensioned strands at the crack, under permanent load."""

    opening: Opening
    stress: Estimate
    modelled: float  # by the bridge file
    by_hand: float  # by the usual gross-section formula
    jacking: float
    shear_span_ratio: float
    sheets: tuple[Sheet, ...]
    moved: float  # the concrete's stress from lying on the test's own supports

    @property
    def concrete_stress(self) -> Estimate:
        """Sustained, at the crack, on the bridge's own bearings. It needs no model of creep."""
        sheet = self.sheets[0]
        deviation = hypot(sheet["s1"], sheet["s2"], sheet["s3"]) / abs(sheet["k"])
        return Estimate(sheet["σ"] - self.moved, deviation)

    @property
    def doubts(self) -> list[str]:
        return prestress_doubts(self.stress.value / self.jacking, self.shear_span_ratio)


def prestress_doubts(share_of_jacking: float, shear_span_ratio: float) -> list[str]:
    doubts = []
    if not LOWEST <= share_of_jacking <= HIGHEST:
        doubts.append(
            f"it is implausible, at {share_of_jacking:.0%} of the jacking stress, where "
            f"{LOWEST:.0%} to {HIGHEST:.0%} can be explained"
        )
    if shear_span_ratio <= DISTURBED:
        doubts.append(
            f"the crack is in a disturbed region, {shear_span_ratio:.1f} depths from a support, "
            "where sections do not stay plane"
        )
    return doubts


def effective_prestress(opening: Opening, twin: BridgeUnderTest) -> Prestress | str:
    """Against the bridge file's own twin, or the reason why there is no figure."""
    if opening.kind == "softening":
        return (
            "the record softens, but cannot tell a new crack from an old one; describe the crack "
            "under [cracking], or bridge it with a crack-strain gauge and load again"
        )
    assert opening.x is not None
    model, girder = twin.line(opening.line), twin.bridge.girder_at(opening.line or "", opening.x)
    if not girder.strands:
        return "the girder has no pretensioned strands there"
    if opening.height > twin.bridge.girder_depth / 4:
        return "the crack gauge is not near the soffit, where the strands' force tells"
    effect = opening.case.effect(model, model.stress(opening.x, opening.height))
    if effect is None or effect.per_load <= 0:
        return "the loads put no tension across the crack"
    if effect.share.deviation > 0.3 * effect.share.value:
        return "the cracked girder's share of the load is too uncertain; gauge every line"
    area = sum(row.total_area for row in girder.strands)
    jacking = sum(row.total_area * row.jacking_stress for row in girder.strands) / area
    sheet, stress = _from_the_twin(opening, effect, model)
    hand = _by_hand(sheet, opening, model, area)
    depth = twin.bridge.depth - hand["ys"]
    supports = np.array(twin.test.support_positions(twin.bridge))
    ratio = float(np.abs(supports - opening.x).min()) / depth
    modelled, moved = (
        sheet["fpe,twin"],
        model.moved_stress(opening.height)[model.station(opening.x)],
    )
    return Prestress(opening, stress, modelled, hand.value, jacking, ratio, (sheet, hand), moved)


def _from_the_twin(
    opening: Opening, effect: Effect, model: LineUnderTest
) -> tuple[Sheet, Estimate]:
    """The test measures the concrete's stress. The twin says what strand stress goes with it."""
    station = model.station(opening.x)
    parameters = Parameters.of(model.bridge)
    history = analyse(
        model.member, model.test.performed, parameters.around(np.zeros(len(parameters)))
    )
    _, concrete = value_and_slopes(model.now(history.stress("girder", opening.height))[:, station])
    modelled, strand = value_and_slopes(model.now(history.mean_stress("strands"))[:, station])
    own = parameters.factors.index(Factor("prestress", "strands"))

    sheet = Sheet(f"Effective prestress from the {opening.kind} load")
    load = sheet.given(f"{opening.kind.capitalize()} load", "P", opening.load.value, "force")
    share = sheet.given("Share on this girder", "g", effect.share.value, "ratio")
    moment = opening.case.effect(model, model.response.moment[:, station])
    lever = moment.per_load if moment else 0.0
    sheet.add("Its moment at the crack", "M", "g × the moment of P", load * lever, "moment")
    sheet.given("Transformed section modulus", "St", lever / effect.per_load, "section_modulus")
    live = sheet.add(
        "Its stress at the crack", "σP", "M/St", load * effect.per_load, "concrete_stress"
    )
    strength = _tensile_strength(opening, model, sheet)
    measured = sheet.add(
        "Sustained stress, measured", "σ", "ft − σP", strength.value - live, "concrete_stress",
        "Wyffels et al. (2000), Eq. 4.1",
    )  # fmt: skip
    expected = float(model.stress_at_rest(opening.height)[station])
    sheet.given("Sustained stress, bridge file", "σ,twin", expected, "concrete_stress")
    sheet.given("Strand stress, bridge file", "fpe,twin", float(modelled), "steel_stress")
    rate = sheet.add(
        "Strand per concrete stress", "k", "dfpe/dσ, varying the jacking",
        strand[own] / concrete[own], "ratio",
    )  # fmt: skip
    parts = {
        "the load": abs(rate) * live * opening.load.deviation / load,
        "the share": abs(rate) * live * effect.share.deviation / share,
        "the tensile strength": abs(rate) * strength.deviation,
        "the concrete models": float(np.linalg.norm(strand - rate * concrete)),
    }
    for index, (cause, size) in enumerate(parts.items(), start=1):
        sheet.given(f"Deviation from {cause}", f"s{index}", size, "steel_stress")
    deviation = sheet.add(
        "Standard deviation", "s", "√Σsi²", hypot(*parts.values()), "steel_stress"
    )
    stress = float(modelled) + rate * (measured - expected)
    sheet.add("Effective prestress", "fpe", "fpe,twin + k·(σ − σ,twin)", stress, "steel_stress")
    return sheet, Estimate(stress, deviation)


def _tensile_strength(opening: Opening, model: LineUnderTest, sheet: Sheet) -> Estimate:
    name, cracking = "Modulus of rupture", model.test.cracking
    if opening.kind == "decompression" or cracking is None:
        sheet.given("Tension that an old crack takes", "ft", 0.0, "concrete_stress")
        return Estimate(0.0, 0.0)
    if rupture := cracking.modulus_of_rupture:
        sheet.given(name, "ft", rupture, "concrete_stress")
        return Estimate(rupture, _RUPTURE_MEASURED * rupture)
    rupture = float(model.rupture[model.station(cracking.x)])
    sheet.add(name, "ft", "0.24·λ·√f'c (ksi)", rupture, "concrete_stress", "5.4.2.6")
    return Estimate(rupture, _RUPTURE_FROM_STRENGTH * rupture)


def _by_hand(worked: Sheet, opening: Opening, model: LineUnderTest, area: float) -> Sheet:
    station = model.station(opening.x)
    section = model.section(station)
    bare, whole = Section((section.girder,)).gross(), section.gross()
    here = model.in_mesh(station)
    rows = [layer for layer in model.member.steel if layer.kind == "strands"]
    height = sum(row.full_area[here] * row.height[here] for row in rows) / area
    dead = model.now(model.history.moment)[0] + model.moved_weight @ model.response.moment

    sheet = Sheet("Check by hand, on gross sections")
    sheet.given("Girder's area", "Ag", bare.area, "area")
    sheet.given("Girder's centroid", "yb", bare.centroid, "size")
    sheet.given("Strands' centroid", "ys", height, "size")
    for name, symbol, part in (("Girder's", "Sg", bare), ("Composite", "Sc", whole)):
        modulus = part.inertia / (part.centroid - opening.height)
        sheet.given(f"{name} section modulus", symbol, modulus, "section_modulus")
    sheet.given("Moment of the permanent loads", "Md", dead[station], "moment")
    live = worked["M"] / sheet["Sc"] - worked["ft"]
    force = force_at_reopening(live + sheet["Md"] / sheet["Sg"], bare, height, opening.height)
    formula = "(M/Sc + Md/Sg − ft)/(1/Ag + (yb − ys)/Sg)"
    sheet.add("Prestress force", "Pe", formula, force, "force", BARR)
    sheet.given("Strands' area", "Aps", area, "area")
    sheet.add("Effective prestress", "fpe", "Pe/Aps", force / area, "steel_stress")
    sheet.notes.append(
        "This puts all permanent load on the bare girder, and leaves out the compression that bars "
        "take over, the deck's shrinkage and any post-tensioning. It does not update the twin."
    )
    return sheet
