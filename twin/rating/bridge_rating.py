"""The rating of a whole bridge."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite

from twin.analysis.assembly import distinct_lines
from twin.analysis.factors import Ensemble
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.codes.aashto_mbe_2013 import INVENTORY_FACTOR, OPERATING_FACTOR
from twin.errors import InputError
from twin.line.girder_line import known_cracks
from twin.line.shares import Shares
from twin.materials import CONCRETE_MODELS
from twin.rating import cautions, continuity, deck_checks, evidence, limit_states, side_by_side
from twin.rating.creep_models import as_model
from twin.rating.demand import Factors
from twin.rating.evidence import DiagnosticTest
from twin.rating.line import RatedLine
from twin.rating.point_load import under_point_load
from twin.rating.positions import critical_distance, positions
from twin.rating.result import Level, RatingFactor, RatingResult, VehicleRating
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
    *,
    test: DiagnosticTest | None = None,
    creep_models: bool = False,
) -> RatingResult:
    """Return the LRFR factors at `instant`, for the state that one parameter set gives.

    `cracks` add to the file's, each from the time it was found. `distribution` gives, by line, the
    lanes of moment that it carries in the worst placing of traffic, multiple presence included.
    It raises a factor only as far as its `test` supports, and `ensemble` never raises one. With
    `creep_models`, the bridge file is also rated under each code's creep and shrinkage.
    """
    bridge, measured = bridge.as_at(instant), dict(distribution or {})
    for name, factor in measured.items():
        bridge.line(name)
        if not isfinite(factor):
            raise InputError(f"the distribution factor of {name} is not a number")
    if reason := why_no_capacity(bridge, instant):
        return RatingResult(instant, _unrated(bridge, reason))
    cracks = known_cracks(bridge, instant, cracks)
    try:
        by_code = {name: Shares(bridge, name, instant) for name in bridge.girder.lines}
    except InputError as error:
        return _without_traffic(bridge, instant, ensemble, cracks, str(error))
    pockets = [x for group in bridge.rating.pockets for x in group.x]
    x = positions(bridge, [*(crack.x for crack in cracks), *pockets])

    def rated(parameters: Ensemble | None, shares: Mapping[str, Shares]) -> RatingResult:
        alike = _lines_alike(bridge, cracks, shares)
        names = dict.fromkeys(alike.values())
        lines = [RatedLine(bridge, name, x, instant, parameters, cracks) for name in names]
        return _rate(bridge, instant, Traffic(lines, shares), alike)

    shares = by_code | {name: Shares(bridge, name, instant, g) for name, g in measured.items()}
    result = from_file = rated(None, by_code)
    if measured:
        result = rated(None, shares)
    if ensemble is not None and not (ensemble.is_nominal and ensemble.size == 1):
        result = evidence.held_to_the_file(rated(ensemble, shares), result)
    if measured:
        result = evidence.held_to_the_test(result, from_file, test)
    if not creep_models:
        return result
    sets = {model: as_model(bridge, model) for model in CONCRETE_MODELS}
    others = {m: from_file if one.is_nominal else rated(one, by_code) for m, one in sets.items()}
    ratings = tuple(
        replace(rating, by_creep_model={model: one.ratings[index] for model, one in others.items()})
        for index, rating in enumerate(result.ratings)
    )
    return replace(result, ratings=ratings)


def _lines_alike(
    bridge: Bridge, cracks: Sequence[Crack], shares: Mapping[str, Shares]
) -> dict[str, str]:
    """For each line, the first that is just like it, in its share of traffic too."""
    damaged = {crack.line for crack in cracks}
    singled_out = [group.lines for group in bridge.rating.pockets]
    singled_out += [zone.lines for zone in bridge.rating.stirrup_zones]
    first: dict[object, str] = {}
    alike = {}
    for name, built_like in distinct_lines(bridge).items():
        kind = (
            built_like,
            shares[name].in_traffic,
            shares[name].alone,
            name if name in damaged else None,
            tuple(name in lines for lines in singled_out),
        )
        alike[name] = first.setdefault(kind, name)
    return alike


def _cases(bridge: Bridge) -> list[_Case]:
    design = hl_93(bridge)
    cases: list[_Case] = [
        (design, "inventory", INVENTORY_FACTOR),
        (design, "operating", OPERATING_FACTOR),
    ]
    cases += [(load, "legal", load.load_factor) for load in legal_loads(bridge)]
    cases += [(load, "custom", load.load_factor) for load in custom_loads(bridge)]
    return cases


def vehicle_names(bridge: Bridge) -> list[str]:
    """Return the names of the vehicles for which the bridge is rated."""
    return list(dict.fromkeys(loading.name for loading, _, _ in _cases(bridge)))


def _unrated(bridge: Bridge, reason: str) -> tuple[VehicleRating, ...]:
    return tuple(
        VehicleRating(loading.name, level, loading.weight, reason=reason)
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


def _rate_line(
    traffic: Traffic, line: RatedLine, case: _Case, with_shear: bool, partly_continuous: bool
) -> list[RatingFactor]:
    (loading, level, load_factor), settings = case, line.bridge.rating
    condition = max(settings.condition_factor * settings.system_factor, 0.85)
    loads = [p for p in traffic.placings(loading) if p.station.line == line.name]
    distance = critical_distance(line.bridge)
    found = strength(loads, Factors(load_factor, True, condition), distance, with_shear)
    if level != "operating":
        factor = settings.service_iii_factor if level == "inventory" else 1.0
        if partly_continuous:
            loads += [p for p in traffic.on_simple_spans(loading) if p.station.line == line.name]
        if service := limit_states.service_iii(beyond(loads, distance), factor):
            found.append(service)
    return [one.factor for one in found]


def _rate(
    bridge: Bridge, instant: float, traffic: Traffic, alike: Mapping[str, str]
) -> RatingResult:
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

    def rate_vehicle(case: _Case) -> VehicleRating:
        found = {
            line.name: _rate_line(traffic, line, case, not no_shear, line.name in partly)
            for line in lines
        }
        every = {n: tuple(replace(f, line=n) for f in found[like]) for n, like in alike.items()}
        loading, level, _ = case
        return VehicleRating(loading.name, level, loading.weight, every, reason)

    return RatingResult(
        instant,
        ratings=tuple(map(rate_vehicle, cases)),
        failures=() if reason else failures(nominal),
        capacities=capacities,
        deck_checks=tuple(checks),
        warnings=tuple(dict.fromkeys(warnings)),
        assumptions=tuple(cautions.assumptions(bridge, lines)),
    )
