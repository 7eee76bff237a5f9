"""The strength limit states together, and what stands in the way of any."""

from collections.abc import Sequence

from twin.bridge import Bridge
from twin.rating import limit_states
from twin.rating.demand import Factors, Placing
from twin.rating.limit_states import Found
from twin.rating.line import RatedLine
from twin.rating.longitudinal import longitudinal_steel
from twin.rating.positions import CLEAR, critical_distance
from twin.rating.result import Failure
from twin.times import local
from twin.traffic.influence import LEAST_MOMENT


def why_no_capacity(bridge: Bridge, instant: float) -> str | None:
    girder = bridge.girder
    if girder.material == "steel":
        return "the girders are of steel, and only concrete girders are rated"
    if min(bridge.spans) <= 2 * critical_distance(bridge):
        return "a span is so short for its depth that beam theory does not apply"
    ready = max([girder.first_loaded, *(v.released for v in girder.variants if v.released)])
    if instant < ready:
        return f"the girders carry no load before {local(ready, bridge.zone)}"
    return None


def why_no_shear(lines: Sequence[RatedLine]) -> str | None:
    for station in (station for line in lines for station in line.stations):
        if station.stirrups is None:
            return "shear cannot be checked without the stirrups; give `girder.stirrups`"
        if station.web <= 0:
            return "the ducts leave no web; check `rating.duct_diameter`"
    return None


def why_no_hogging(lines: Sequence[RatedLine]) -> str | None:
    for line in lines:
        for pier in line.continuous_piers:
            if line.nearest(line.bridge.supports[pier]).resistance(-1).flexure.tension < 1e4:
                return (
                    f"no steel crosses the top of pier {pier}; give the `deck.bars` over it, as "
                    "`spliced` if they cross the joints of panels"
                )
    return None


def beyond(placings: Sequence[Placing], distance: float) -> list[Placing]:
    return [p for p in placings if p.station.from_bearing >= distance - CLEAR]


def strength(
    placings: Sequence[Placing], factors: Factors, distance: float, with_shear: bool
) -> list[Found]:
    """Within `distance` of a support only hogging is checked: the rest is a disturbed region."""
    in_span = beyond(placings, distance)
    found = [
        limit_states.flexure(in_span, factors, 1),
        limit_states.flexure([p for p in placings if p.extreme == LEAST_MOMENT], factors, -1),
    ]
    if with_shear:
        found.append(limit_states.shear(in_span, factors))
        found.append(longitudinal_steel(placings, in_span, factors))
    return [one for one in found if one]


def failures(found: Sequence[Found], scale: float = 1.0) -> tuple[Failure, ...]:
    factors = sorted((one.factor for one in found), key=lambda factor: factor.value)
    return tuple(Failure(f.limit_state, scale * f.value, f.line, f.x) for f in factors)
