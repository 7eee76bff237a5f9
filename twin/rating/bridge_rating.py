"""The rating of a whole bridge."""

from collections.abc import Mapping, Sequence
from math import isfinite

from twin.analysis.assembly import distinct_lines
from twin.analysis.factors import Ensemble
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.codes.aashto_mbe_2013 import INVENTORY_FACTOR, OPERATING_FACTOR
from twin.errors import InputError
from twin.line.girder_line import known_cracks
from twin.line.shares import Shares
from twin.rating import cautions, continuity, deck_checks, limit_states, side_by_side
from twin.rating.demand import Factors
from twin.rating.line import RatedLine
from twin.rating.point_load import under_point_load
from twin.rating.positions import critical_distance, positions
from twin.rating.result import Level, RatingResult, VehicleRating
from twin.rating.strength import (
    beyond,
    failures,
    strength,
    why_no_capacity,
    why_no_hogging,
    why_no_shear,
)
from twin.rating.traffic import Traffic
from twin.traffic.loadings import FATIGUE, Loading, custom_loads, hl_93, legal_loads

_Case = tuple[Loading, Level, float]  # and its load factor


def rate(
    bridge: Bridge,
    instant: float,
    ensemble: Ensemble | None = None,
    cracks: Sequence[Crack] = (),
    distribution: Mapping[str, float] | None = None,
) -> RatingResult:
    """LRFR factors at `instant`, for the state that one parameter set gives.

    `cracks` add to the file's, each from the time it was found. `distribution` gives, by line, the
    lanes of moment that it carries in the worst placing of traffic, multiple presence included.
    """
    measured = dict(distribution or {})
    for name, factor in measured.items():
        bridge.line(name)
        if not isfinite(factor):
            raise InputError(f"the distribution factor of {name} is not a number")
    if reason := why_no_capacity(bridge, instant):
        return RatingResult(instant, _unrated(bridge, reason))
    cracks = known_cracks(bridge, instant, cracks)
    try:
        shares = {n: Shares(bridge, n, instant, measured.get(n)) for n in bridge.girder.lines}
    except InputError as error:
        return _without_traffic(bridge, instant, ensemble, cracks, str(error))
    pockets = [x for group in bridge.rating.pockets for x in group.x]
    x = positions(bridge, [*(crack.x for crack in cracks), *pockets])
    names = _lines_to_rate(bridge, cracks, shares)
    lines = [RatedLine(bridge, name, x, instant, ensemble, cracks) for name in names]
    return _rate(bridge, instant, Traffic(lines, shares))


def _lines_to_rate(
    bridge: Bridge, cracks: Sequence[Crack], shares: Mapping[str, Shares]
) -> list[str]:
    """The first of each set that are alike, in their share of traffic too."""
    damaged = {crack.line for crack in cracks}
    singled_out = [group.lines for group in bridge.rating.pockets]
    singled_out += [zone.lines for zone in bridge.rating.stirrup_zones]
    first: dict[object, str] = {}
    for name, built_like in distinct_lines(bridge).items():
        kind = (
            built_like,
            shares[name].in_traffic,
            shares[name].alone,
            name if name in damaged else None,
            tuple(name in lines for lines in singled_out),
        )
        first.setdefault(kind, name)
    return list(first.values())


def _cases(bridge: Bridge) -> list[_Case]:
    design = hl_93(bridge)
    cases: list[_Case] = [
        (design, "inventory", INVENTORY_FACTOR),
        (design, "operating", OPERATING_FACTOR),
    ]
    cases += [(load, "legal", load.load_factor) for load in legal_loads(bridge)]
    cases += [(load, "custom", load.load_factor) for load in custom_loads(bridge)]
    return cases


def _unrated(bridge: Bridge, reason: str) -> tuple[VehicleRating, ...]:
    return tuple(
        VehicleRating(loading.name, level, loading.weight, None, reason=reason)
        for loading, level, _ in _cases(bridge)
    )


def _without_traffic(
    bridge: Bridge, instant: float, ensemble: Ensemble | None, cracks: Sequence[Crack], reason: str
) -> RatingResult:
    line, middle = bridge.girder.lines[0], bridge.spans[0] / 2
    loaded = under_point_load(bridge, instant, line, middle, ensemble, cracks)
    return RatingResult(
        instant,
        _unrated(bridge, reason),
        capacities=loaded.capacities,
        warnings=loaded.warnings,
        assumptions=(f"capacities are for one load at the middle of the first span of {line}",),
    )


def _rate_vehicle(
    bridge: Bridge,
    traffic: Traffic,
    case: _Case,
    with_shear: bool,
    reason: str | None,
    partly_continuous: set[str],
) -> VehicleRating:
    """Service III decides only at the inventory level; for legal loads it is optional."""
    (loading, level, load_factor), settings = case, bridge.rating
    condition = max(settings.condition_factor * settings.system_factor, 0.85)
    loads, distance = traffic.placings(loading), critical_distance(bridge)
    found = strength(loads, Factors(load_factor, True, condition), distance, with_shear)
    deciding = every = [one.factor for one in found]
    if level != "operating":
        factor = settings.service_iii_factor if level == "inventory" else 1.0
        if partly_continuous:
            simple = traffic.on_simple_spans(loading)
            loads = loads + [p for p in simple if p.station.line in partly_continuous]
        if service := limit_states.service_iii(beyond(loads, distance), factor):
            every = [*deciding, service.factor]
    least = min(every if level == "inventory" else deciding, key=lambda factor: factor.value)
    governing = None if reason else least
    return VehicleRating(loading.name, level, loading.weight, governing, tuple(every), reason)


def _rate(bridge: Bridge, instant: float, traffic: Traffic) -> RatingResult:
    lines, cases = traffic.lines, _cases(bridge)
    no_shear = why_no_shear(lines)
    reason = no_shear or why_no_hogging(lines)
    design = traffic.placings(cases[0][0])
    nominal = strength(design, Factors(), critical_distance(bridge), not no_shear)
    capacities = tuple(side_by_side.at_governing_sections(lines, nominal))
    checks = [deck_checks.punching(bridge, lines[0].stations[0])]
    checks += deck_checks.slab_interfaces(bridge, lines, design)
    for line in lines if bridge.rating.pockets else ():
        checks += deck_checks.pockets(line, design, traffic.placings(FATIGUE))
    warnings = [warning for shares in traffic.shares.values() for warning in shares.warnings]
    warnings += cautions.warnings(bridge, lines, instant, capacities)
    warnings += deck_checks.warnings(bridge, checks)
    piers = [pier for line in lines for pier in continuity.piers_of(line, design)]
    warnings += continuity.warnings(lines[0], piers)
    partly = {pier.line for pier in piers if not pier.fully_effective}
    return RatingResult(
        instant,
        ratings=tuple(
            _rate_vehicle(bridge, traffic, case, not no_shear, reason, partly) for case in cases
        ),
        failures=() if reason else failures(nominal),
        capacities=capacities,
        deck_checks=tuple(checks),
        warnings=tuple(dict.fromkeys(warnings)),
        assumptions=tuple(cautions.assumptions(bridge, lines)),
    )
