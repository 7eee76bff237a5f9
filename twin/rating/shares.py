"""The lanes that a girder line carries at each section."""

from dataclasses import dataclass

from twin.bridge import Bridge
from twin.bridge.deck import Slab
from twin.line.shares import girder_share
from twin.rating.station import Station
from twin.traffic.distribution import BeamAndSlab, Distribution, Factor

_MULTIPLE_PRESENCE = (1.20, 1.00, 0.85, 0.65)  # AASHTO LRFD (2012) Table 3.6.1.1.2-1


@dataclass(frozen=True)
class Share:
    sagging: Factor
    hogging: Factor
    shear: Factor


def acting_slab(bridge: Bridge, instant: float) -> Slab | None:
    former = bridge.former_deck
    if former and former.composite <= instant < former.removed:
        return former
    return bridge.deck if bridge.deck and bridge.deck.composite <= instant else None


class Shares:
    """Raises InputError if no truck fits the roadway."""

    def __init__(self, bridge: Bridge, slab: Slab, line: str, measured: float | None) -> None:
        if slab is not bridge.deck:
            bridge = bridge.model_copy(update={"deck": slab, "haunch": None})
        self._bridge = bridge
        # For each half of each span: sagging, hogging and shear.
        halves: list[tuple[Distribution, ...]] = []
        for span in range(len(bridge.spans)):
            moment, shear = (
                girder_share(bridge, line, span),
                girder_share(bridge, line, span, "shear"),
            )
            for pier in (span, span + 1):
                continuous = pier in bridge.continuous_piers
                hogging = girder_share(bridge, line, span, pier=pier) if continuous else moment
                halves.append((moment, hogging, shear))
        self.warnings = [warning for three in halves for one in three for warning in one.warnings]
        given, least = None, _equal_share(bridge, slab)
        if measured is not None and measured >= least * (1 - 1e-9):
            given = Factor(measured, "measured")
        elif measured is not None:
            self.warnings.append(
                f"the measured distribution factor of {line}, {measured:.3f}, is below an equal "
                f"share of the design lanes, {least:.3f}, so it is not that of the worst placing; "
                "the code's factor is used"
            )
        self.alone = tuple(Share(*map(_one_truck, three)) for three in halves)
        self.in_traffic = tuple(
            Share(given or up.design, given or down.design, shear.design)
            for up, down, shear in halves
        )

    def at(self, station: Station, alone: bool) -> Share:
        middle = self._bridge.supports[station.span] + self._bridge.spans[station.span] / 2
        return (self.alone if alone else self.in_traffic)[2 * station.span + (station.x > middle)]


def _equal_share(bridge: Bridge, slab: Slab) -> float:
    """The girders together must carry every lane, AASHTO LRFD (2012) 2.5.2.6.2."""
    half = slab.width / 2 - bridge.rating.barrier_width
    roadway = BeamAndSlab(1, slab.width, bridge.length, slab.thickness, 0.0, curb_offset=half)
    lanes = max(n * _MULTIPLE_PRESENCE[min(n, 4) - 1] for n in range(1, roadway.lanes + 1))
    return lanes / len(bridge.girder.lines)


def _one_truck(found: Distribution) -> Factor:
    return Factor(found.single_truck, f"{found.one_lane.method}, one lane, over 1.2")
