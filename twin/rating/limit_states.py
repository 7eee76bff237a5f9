"""The least rating factor of each limit state, MBE Eq. 6A.4.2.1-1.

A factor is the multiple of the live load that uses up the resistance, and is never below zero.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scipy.optimize import brentq

from twin.capacity.section import of_kind
from twin.capacity.shear import SHEAR_METHODS, Forces, least_shear, lrfd_general
from twin.capacity.sheet import Sheet
from twin.codes.aashto_lrfd_2012 import SHEAR_PHI
from twin.codes.aashto_lrfd_2017 import SERVICE_TENSION, service_tension_limit
from twin.rating.demand import Factors, Placing, combined, write_permanent
from twin.rating.result import LimitState, RatingFactor
from twin.rating.station import Sense, Station
from twin.traffic.influence import GREATEST_MOMENT, LEAST_MOMENT

EQUATION = "MBE Eq. 6A.4.2.1-1"
NEGLIGIBLE = 1.0  # N or N·m of live load
_GREATEST_FACTOR = 1e4


@dataclass(frozen=True)
class Found:
    factor: RatingFactor
    placing: Placing


def found_at(state: LimitState, placing: Placing, value: float, *sheets: Sheet) -> Found:
    station = placing.station
    if value <= 0:
        sheets[-1].notes.append("Permanent loads alone use up the resistance.")
    factor = RatingFactor(max(value, 0.0), state, station.line, round(station.x, 3) + 0.0, sheets)
    return Found(factor, placing)


def bending(placings: Sequence[Placing], sense: Sense) -> list[Placing]:
    extreme = GREATEST_MOMENT if sense > 0 else LEAST_MOMENT
    return [p for p in placings if p.extreme == extreme and sense * p.moment > NEGLIGIBLE]


def _too_little_steel(placing: Placing, factors: Factors, permanent: float) -> float | None:
    """The least resistance that the code asks for, if the section has less."""
    resistance = placing.station.resistance(placing.sense)
    demand = permanent + factors.live * placing.sense * placing.moment
    least = min(resistance.factored_cracking_moment, 1.33 * demand)
    short = factors.factored and resistance.phi.value * resistance.flexure.moment < least
    return least if short else None


def _flexure_factor(placing: Placing, factors: Factors) -> tuple[float, float]:
    """And the capacity."""
    station, sense = placing.station, placing.sense
    resistance = station.resistance(sense)
    permanent = sense * combined(station.moment, factors.permanent(station.moment, sense))
    capacity = factors.resistance(resistance.phi.value) * resistance.flexure.moment
    if least := _too_little_steel(placing, factors, permanent):
        capacity *= capacity / least
    capacity *= factors.condition
    return (capacity - permanent) / (factors.live * sense * placing.moment), capacity


def _flexure_sheet(placing: Placing, factors: Factors) -> Sheet:
    station, sense = placing.station, placing.sense
    resistance = station.resistance(sense)
    sheet, formula = Sheet("Rating factor for flexure"), "φc·φs·φ·Mn"
    permanent = write_permanent(sheet, "M", station.moment, factors, sense)
    placing.write_live(sheet, "M", sense)
    sheet.given("Live load factor", "γLL", factors.live, "ratio", "MBE 6A.4.2.2")
    nominal = sheet.given("Nominal moment", "Mn", resistance.flexure.moment, "moment")
    phi = sheet.given("Resistance factor", "φ", factors.resistance(resistance.phi.value), "ratio")
    if least := _too_little_steel(placing, factors, permanent):
        rule = "γ3·((γ1·fr + γ2·fcpe)·Sc − Mdnc·(Sc/Snc − 1))"
        cracking = resistance.factored_cracking_moment
        sheet.add("Cracking moment, factored", "Mcr", rule, cracking, "moment", "5.6.3.3")
        sheet.add("Least resistance", "Mmin", "min(Mcr, 1.33·Mu)", least, "moment", "5.6.3.3")
        name, formula = "Reduction for too little steel", "K·" + formula
        sheet.add(name, "K", "φ·Mn/Mmin", phi * nominal / least, "ratio", "MBE 6A.5.6")
    write_condition(sheet, factors)
    value, capacity = _flexure_factor(placing, factors)
    sheet.add("Capacity", "C", formula, capacity, "moment", "MBE Eq. 6A.4.2.1-2")
    sheet.add("Rating factor", "RF", "(C − MP)/(γLL·MLL)", value, "ratio", EQUATION)
    return sheet


def write_condition(sheet: Sheet, factors: Factors) -> float:
    name = "Condition and system factors, at least 0.85"
    return sheet.given(name, "φc·φs", factors.condition, "ratio", "MBE Eq. 6A.4.2.1-3")


def flexure(placings: Sequence[Placing], factors: Factors, sense: Sense) -> Found | None:
    checked = bending(placings, sense)
    if not checked:
        return None
    placing = min(checked, key=lambda placing: round(_flexure_factor(placing, factors)[0], 6))
    sheet = _flexure_sheet(placing, factors)
    resistance = placing.station.resistance(sense)
    state: LimitState = "positive flexure" if sense > 0 else "negative flexure"
    return found_at(state, placing, sheet.value, resistance.flexure.sheet, resistance.phi, sheet)


def _relief(placing: Placing) -> float:
    """The moment (N·m) that lowers the twin's tension, but on which a rating may not rely."""
    station = placing.station
    if placing.on_simple_spans:
        return station.simple_span_moment - station.moment.total
    return max(-placing.sense * station.moment.restraint, 0.0)


def service_iii(placings: Sequence[Placing], live_factor: float) -> Found | None:
    """The soffit of a prestressed girder, and the top of a post-tensioned one over piers."""
    checked = bending(placings, 1) + [p for p in bending(placings, -1) if p.station.post_tensioned]
    checked = [p for p in checked if of_kind(p.station.section.steel, "bonded", "unbonded")]

    def factor(placing: Placing) -> float:
        station = placing.station
        face = station.soffit if placing.sense > 0 else station.girder_top
        room = _tension_limit(station, face.strength)[0] - face.stress
        room -= _relief(placing) / face.section_modulus
        return room * face.section_modulus / (live_factor * placing.sense * placing.moment)

    if not checked:
        return None
    placing = min(checked, key=lambda placing: round(factor(placing), 6))
    station, sagging = placing.station, placing.sense > 0
    face = station.soffit if sagging else station.girder_top
    sheet = Sheet(f"Rating factor for Service III, {'soffit' if sagging else 'top of the girder'}")
    sheet.given("Concrete strength", "f'c", face.strength, "concrete_stress")
    limit, formula = _tension_limit(station, face.strength)
    sheet.add("Tension allowed", "ft", formula, limit, "concrete_stress", "5.9.2.3.2b")
    name = "Stress from prestress and permanent loads, by the twin"
    relief = _relief(placing)
    sheet.given(name, "f0" if relief else "fP", face.stress, "concrete_stress")
    sheet.given("Transformed section modulus", "S", face.section_modulus, "section_modulus")
    if relief:
        name, clause = "Restraint from creep and shrinkage that relieves", "5.12.3.3.2"
        if placing.on_simple_spans:
            name, clause = "Relief by continuity that is not fully effective", "5.12.3.3.5"
        sheet.given(name, "MR", relief, "moment", clause)
        stress = face.stress + relief / face.section_modulus
        sheet.add("Stress without that relief", "fP", "f0 + MR/S", stress, "concrete_stress")
    moment = placing.write_live(sheet, "M", placing.sense)
    sheet.add("Live load stress", "fLL", "MLL/S", moment / face.section_modulus, "concrete_stress")
    sheet.given("Live load factor", "γLL", live_factor, "ratio", "MBE 6A.4.2.2")
    sheet.add("Rating factor", "RF", "(ft − fP)/(γLL·fLL)", factor(placing), "ratio", EQUATION)
    return found_at("Service III", placing, sheet.value, sheet)


def _tension_limit(station: Station, strength: float) -> tuple[float, str]:
    if station.cracked:
        return 0.0, "none, at a crack"
    steel = station.section.steel
    if of_kind(steel, "unbonded") and not of_kind(station.section.tension_side, "bonded"):
        return 0.0, "none, without bonded prestress"
    exposure = station.settings.exposure
    share, cap = SERVICE_TENSION[exposure]
    limit = service_tension_limit(strength, station.density_factor, exposure)
    return limit, f"{share:g}·λ·√f'c ≤ {cap:g} (ksi)"


def least_multiple(
    placings: Sequence[Placing], margin: Callable[[Placing, float], float]
) -> tuple[Placing, float] | None:
    """The placing whose margin runs out first. Most need one trial, at the least so far."""
    least, worst = _GREATEST_FACTOR, None
    for placing in sorted(placings, key=lambda placing: -round(abs(placing.shear))):
        if margin(placing, least) < 0:
            if margin(placing, 0.0) <= 0:
                return placing, 0.0
            root = brentq(lambda m, p=placing: margin(p, m), 0, least, xtol=1e-7)
            least, worst = max(root - 2e-7, 0.0), placing  # the safe side of any jump
    return None if worst is None else (worst, least)


def shear_resistance(station: Station, sense: Sense, forces: Forces) -> Sheet:
    """By the chosen method, or the general one where too few stirrups rule out the others."""
    section = station.resistance(sense).shear_section
    assert section is not None
    if not section.has_minimum_stirrups:
        return lrfd_general(section, forces)
    return SHEAR_METHODS[station.settings.shear_method](section, forces)


def shear(placings: Sequence[Placing], factors: Factors) -> Found | None:
    """The resistance is that under the rated load itself, with the moment that goes with it."""
    reduction = factors.condition * factors.resistance(SHEAR_PHI)

    def margin(placing: Placing, multiple: float) -> float:
        sense, forces = placing.forces(factors, multiple)
        section = placing.station.resistance(sense).shear_section
        if section and (spare := reduction * least_shear(section, forces) - forces.shear) > 0:
            return spare
        return reduction * shear_resistance(placing.station, sense, forces).value - forces.shear

    found = least_multiple([p for p in placings if abs(p.shear) > NEGLIGIBLE], margin)
    if found is None:
        return None
    placing, multiple = found
    resistance = shear_resistance(placing.station, *placing.forces(factors, multiple))
    sheet, way = Sheet("Rating factor for shear"), 1 if placing.shear > 0 else -1
    write_permanent(sheet, "V", placing.station.shear, factors, way)
    placing.write_live(sheet, "V", way)
    sheet.given("Live load factor", "γLL", factors.live, "ratio", "MBE 6A.4.2.2")
    sheet.given("Nominal shear, under the rated load", "Vn", resistance.value, "force")
    sheet.given("Resistance factor", "φ", factors.resistance(SHEAR_PHI), "ratio", "5.5.4.2")
    write_condition(sheet, factors)
    capacity = reduction * resistance.value
    sheet.add("Capacity", "C", "φc·φs·φ·Vn", capacity, "force", "MBE Eq. 6A.4.2.1-2")
    sheet.add("Rating factor", "RF", "(C − VP)/(γLL·VLL), iterated", multiple, "ratio", EQUATION)
    return found_at("shear", placing, multiple, resistance, sheet)
