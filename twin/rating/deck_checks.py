"""The deck's joint and punching under HL-93 at the inventory level. They enter no rating factor."""

from collections.abc import Iterator, Sequence
from math import inf

from twin.bridge import Bridge
from twin.bridge.rating import Pockets
from twin.capacity import deck
from twin.capacity.shear import lrfd_general
from twin.capacity.sheet import Sheet
from twin.codes.aashto_lrfd_2012 import cycles_per_truck, multiple_presence
from twin.codes.aashto_lrfd_2020 import slab_interface
from twin.codes.aashto_mbe_2013 import INVENTORY_FACTOR
from twin.rating.demand import Factors, Placing
from twin.rating.line import RatedLine
from twin.rating.positions import critical_distance
from twin.rating.result import DeckCheck
from twin.rating.station import Station
from twin.rating.strength import beyond
from twin.traffic.influence import GREATEST_SHEAR, LEAST_SHEAR
from twin.traffic.vehicles import IMPACT
from twin.units import DAY, INCH, KIP

_WHEEL = INVENTORY_FACTOR * multiple_presence(1) * (1 + IMPACT) * 16 * KIP
_COVER = 2.25 * INCH  # to the steel's centre, as Sullivan (2007) takes it


def punching(bridge: Bridge, station: Station) -> DeckCheck:
    slab = station.section.face
    thickness = slab.outline.top - slab.outline.bottom
    depth = bridge.rating.deck_effective_depth or max(thickness - _COVER, thickness / 2)
    return DeckCheck("punching", None, None, deck.punching(slab.strength, depth, _WHEEL))


def slab_interfaces(
    bridge: Bridge, lines: Sequence[RatedLine], design: Sequence[Placing]
) -> Iterator[DeckCheck]:
    """Yield the worst section of each line under a cast-in-place deck that has no pockets."""
    if bridge.deck is None or bridge.deck.type != "cast-in-place" or bridge.rating.pockets:
        return
    placings = beyond(design, critical_distance(bridge))
    for line in lines:
        checks = [_slab_interface(bridge, p) for p in placings if p.station.line == line.name]
        yield min(filter(None, checks), key=lambda check: round(check.ratio, 6))


def _slab_interface(bridge: Bridge, placing: Placing) -> DeckCheck | None:
    station, interface = placing.station, bridge.rating.interface
    sense, forces = placing.forces(Factors(INVENTORY_FACTOR, True), 1.0)
    if not forces.shear:
        return None
    assert bridge.deck is not None
    density = min(station.density_factor, bridge.concrete[bridge.deck.concrete].density_factor)
    ties = [interface.ties, station.stirrups if interface.stirrups_cross else None]
    sheet = deck.slab_interface_shear(
        slab_interface(interface.surface == "roughened", lightweight=density < 1),
        min(interface.width or inf, _contact_width(bridge, station)),
        [tie for tie in ties if tie],
        min(zone.strength for zone in station.section.concrete),
        forces.shear,
        station.resistance(sense).flexure.shear_depth,
    )
    return DeckCheck("interface shear", station.line, round(station.x, 3), sheet)


def _contact_width(bridge: Bridge, station: Station) -> float:
    flange = station.girder.outline.points[0][1]
    return min(flange, bridge.haunch.width) if bridge.haunch else flange


def pockets(
    line: RatedLine, design: Sequence[Placing], fatigue: Sequence[Placing]
) -> Iterator[DeckCheck]:
    bridge = line.bridge
    groups = [g for g in bridge.rating.pockets if not g.lines or line.name in g.lines]
    placed = sorted(((x, group) for group in groups for x in group.x), key=lambda pair: pair[0])
    for index, (x, group) in enumerate(placed):
        station, (start, end) = line.nearest(x), _unit(line, x)
        gaps = [
            placed[other][0] - x
            for other in (index - 1, index + 1)
            if 0 <= other < len(placed) and _unit(line, placed[other][0]) == (start, end)
        ]
        before = next((-gap / 2 for gap in gaps if gap < 0), x - start)
        after = next((gap / 2 for gap in gaps if gap > 0), end - x)
        pocket = _pocket(bridge, station, group, before + after)
        sense, forces = max(
            (
                p.forces(Factors(INVENTORY_FACTOR, True), 1.0)
                for p in design
                if p.station is station
            ),
            key=lambda found: found[1].shear,
        )
        resistance = station.resistance(sense)
        depth = resistance.flexure.shear_depth
        sheet = deck.interface_shear(pocket, forces.shear, depth)
        yield DeckCheck("interface shear", line.name, x, sheet)
        if group.connectors == "studs":
            yield DeckCheck("stud fatigue", line.name, x, _fatigue(line, station, pocket, fatigue))
        if gaps and resistance.shear_section:
            angle = lrfd_general(resistance.shear_section, forces)["θ"]
            sheet = deck.pocket_spacing(max(map(abs, gaps)), depth, angle)
            yield DeckCheck("pocket spacing", line.name, x, sheet)


def _unit(line: RatedLine, x: float) -> tuple[float, float]:
    """The ends of the girders that are continuous with the one at `x`."""
    bridge = line.bridge
    span, reach = bridge.span_at(x), bridge.girder.end_projection
    ends = [index for index in range(len(bridge.supports)) if index not in line.continuous_piers]
    first, last = max(i for i in ends if i <= span), min(i for i in ends if i > span)
    return bridge.supports[first] - reach, bridge.supports[last] + reach


def _pocket(bridge: Bridge, station: Station, group: Pockets, length: float) -> deck.Pocket:
    return deck.Pocket(
        length=length,
        width=_contact_width(bridge, station),
        surface=group.surface,
        count=group.count,
        area=group.area,
        yield_strength=group.strength,
        concrete_strength=min(zone.strength for zone in station.section.concrete),
    )


def _fatigue(
    line: RatedLine, station: Station, pocket: deck.Pocket, placings: Sequence[Placing]
) -> Sheet:
    shears = {p.extreme: p.shear for p in placings if p.station is station}
    shear_range = shears[GREATEST_SHEAR] - shears[LEAST_SHEAR]
    bridge, cycles = line.bridge, None
    if bridge.rating.trucks_per_day is not None:
        # Every truck is taken to be in one lane.
        per_truck = cycles_per_truck(bridge.spans[station.span], bool(line.continuous_piers))
        cycles = bridge.service_life / DAY * bridge.rating.trucks_per_day * per_truck
    return deck.stud_fatigue(pocket, shear_range, station.slab_shear_flow, cycles)


def warnings(bridge: Bridge, checks: Sequence[DeckCheck]) -> Iterator[str]:
    if bridge.deck and bridge.deck.type == "precast" and not bridge.rating.pockets:
        yield "composite action is assumed, as interface shear needs `rating.pockets`"
    if any(deck.TOO_FEW_TIES in check.sheet.notes for check in checks):
        yield "the steel between the girders and the deck is below the code's minimum"
    for kind in dict.fromkeys(check.check for check in checks):
        if failed := [check for check in checks if check.check == kind and check.ratio < 1]:
            worst = min(failed, key=lambda check: check.ratio)
            where = ""
            if worst.x is not None:
                shown = bridge.display["position"](worst.x)
                count = f" at {len(failed)} of the pockets" if bridge.rating.pockets else ""
                where = f"{count}, worst on {worst.line} at {shown}"
            yield (
                f"the {kind} check fails{where}, with a ratio of {worst.ratio:.2f}; "
                "the rating factors do not allow for it"
            )
