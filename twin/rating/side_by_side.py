"""Nominal resistances of one section by every method that applies."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from twin.capacity.flexure import (
    Flexure,
    aashto_flexure,
    equations_apply,
    simplified_flexure,
    strain_compatibility,
)
from twin.capacity.mixed import minimum_bonded_strand, resistance_factor
from twin.capacity.section import UltimateSection, of_kind, total_area
from twin.capacity.shear import SHEAR_METHODS, ShearMethod
from twin.capacity.sheet import Sheet
from twin.capacity.strut_and_tie import strut_and_tie
from twin.capacity.unbonded import UNBONDED_RULES, Member
from twin.capacity.whole_member import whole_member
from twin.errors import InputError
from twin.rating.demand import Factors, Placing
from twin.rating.limit_states import Found, least_multiple
from twin.rating.line import RatedLine
from twin.rating.result import Capacity, SideBySide
from twin.rating.station import Resistance, Sense, Station

MINIMUM_BONDED = "minimum bonded strand"


def at_governing_sections(
    lines: Sequence[RatedLine], found: Sequence[Found], point_load: float | None = None
) -> Iterator[SideBySide]:
    """`point_load` is where the one load stands, if the load is not traffic."""
    by_name = {line.name: line for line in lines}
    for one in found:
        placing, line = one.placing, by_name[one.factor.line]
        if one.factor.limit_state in ("positive flexure", "negative flexure"):
            yield from _bending(line, placing.station, placing.sense, point_load is not None)
        elif one.factor.limit_state == "shear":
            yield _shear(placing)
            yield from _near_support(line, placing.station.x, point_load)


def _attempt(method: str, calculate: Callable[[], Sheet], used: bool = False) -> Capacity:
    try:
        return Capacity(method, calculate(), used=used)
    except InputError as error:
        return Capacity(method, None, str(error))


def _at(title: str, station: Station, capacities: Sequence[Capacity]) -> SideBySide:
    return SideBySide(title, station.line, round(station.x, 3) + 0.0, tuple(capacities))


def _bending(
    line: RatedLine, station: Station, sense: Sense, point_load: bool
) -> Iterator[SideBySide]:
    resistance, name = station.resistance(sense), "positive" if sense > 0 else "negative"
    section, flexure = resistance.section, resistance.flexure
    mixed = bool(of_kind((layer for layer, _ in flexure.stresses), "unbonded"))
    capacities = list(_by_code(resistance, mixed))
    if mixed:
        capacities.append(_attempt("whole-member", partial(_whole_member, line, station, sense)))
    if of_kind(section.tension_side, "unbonded") and equations_apply(section):
        member = Member(section, line.bridge.spans[station.span], point_load)
        capacities += [
            Capacity(who, aashto_flexure(section, rule(member), f"Flexure: fps by {who}").sheet)
            for who, rule in UNBONDED_RULES.items()
        ]
    yield _at(f"{name.capitalize()} flexure", station, capacities)
    if of_kind(section.tension_side, "unbonded"):
        chosen = station.settings.resistance_factor_rule
        factors = [
            Capacity(rule, resistance_factor(flexure, rule), used=rule == chosen)
            for rule in ("aashto", "step", "linear")
        ]
        yield _at(f"Resistance factor for {name} flexure", station, factors)
    if of_kind(section.tension_side, "bonded"):
        check = Capacity(MINIMUM_BONDED, _minimum_bonded(flexure))
        yield _at(f"Rupture of strand in {name} flexure", station, [check])


def _by_code(resistance: Resistance, mixed: bool) -> Iterator[Capacity]:
    section = resistance.section
    methods: dict[str, Callable[[UltimateSection], Flexure]] = {
        "aashto": aashto_flexure,
        "strain-compatibility": strain_compatibility,
    }
    if mixed or resistance.method == "aashto-simplified":
        methods["aashto-simplified"] = simplified_flexure
    for name, method in methods.items():
        if name == resistance.method:
            yield Capacity(name, resistance.flexure.sheet, used=True)
        elif name == "strain-compatibility" or equations_apply(section):
            yield Capacity(name, method(section).sheet)
        else:
            yield Capacity(name, None, "the effective prestress is below half of the strength")


def _whole_member(line: RatedLine, station: Station, sense: Sense) -> Sheet:
    piers = line.continuous_piers
    if sense < 0 or station.span in piers or station.span + 1 in piers:
        raise InputError("the whole-member analysis is for simple spans")
    stations = [other for other in line.stations if other.span == station.span]
    x = np.array([other.x for other in stations])
    live = np.interp(x, [x[0], station.x, x[-1]], [0, 1, 0])
    permanent = np.array([other.moment.total for other in stations])
    sections = [other.section for other in stations]
    return whole_member(x, sections, permanent, live, int(live.argmax())).sheet


def _minimum_bonded(flexure: Flexure) -> Sheet:
    section = flexure.section
    tendons = of_kind(section.tension_side, "unbonded")
    force = sum(layer.area * stress for layer, stress in flexure.stresses if layer in tendons)
    strongest = max(z.strength for z in section.concrete if z.outline.bottom < flexure.neutral_axis)
    return minimum_bonded_strand(section, force / total_area(tendons) if tendons else 0, strongest)


def _at_failure(placing: Placing, method: ShearMethod) -> Sheet:
    """Under the multiple of the load at which this method says that the section fails."""

    def sheet(multiple: float) -> tuple[Sheet, float]:
        sense, forces = placing.forces(Factors(), multiple)
        section = placing.station.resistance(sense).shear_section
        assert section is not None
        found = method(section, forces)
        return found, found.value - forces.shear

    found = least_multiple([placing], lambda _, multiple: sheet(multiple)[1])
    return sheet(found[1] if found else 1.0)[0]


def _shear(placing: Placing) -> SideBySide:
    chosen = placing.station.settings.shear_method
    capacities = [
        _attempt(name, partial(_at_failure, placing, method), name == chosen)
        for name, method in SHEAR_METHODS.items()
    ]
    if not any(capacity.used for capacity in capacities):
        capacities[0] = Capacity(capacities[0].method, capacities[0].sheet, used=True)
    return _at("Shear", placing.station, capacities)


def _near_support(line: RatedLine, x: float, point_load: float | None) -> Iterator[SideBySide]:
    """At the nearest free end, for the load itself or one at two effective depths from it."""
    bridge, x = line.bridge, x if point_load is None else point_load
    ends = [s for index, s in enumerate(bridge.supports) if index not in line.continuous_piers]
    support = min(ends, key=lambda end: abs(end - x))
    first = line.first_section(support, 1 if x > support else -1)
    reach = 2 * first.resistance(1).flexure.effective_depth
    shear_span = reach if point_load is None else abs(point_load - support)
    if shear_span > reach:
        return
    anchorage, length = first.bearing, bridge.rating.bearing_length
    if anchorage is None or length is None:
        capacity = Capacity("strut-and-tie", None, "it needs `rating.bearing_length`")
    else:
        inputs = (anchorage.section, anchorage.girder, anchorage.web, shear_span, length)
        capacity = _attempt("strut-and-tie", partial(strut_and_tie, *inputs))
    yield _at("Shear beside the bearing", anchorage or first, [capacity])
