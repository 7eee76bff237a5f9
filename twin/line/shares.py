"""The lanes of traffic that each girder line of a bridge file carries."""

from dataclasses import dataclass

from twin.analysis.assembly import distinct_lines
from twin.bridge import Bridge
from twin.bridge.deck import Slab
from twin.codes.aashto_lrfd_2012 import multiple_presence
from twin.errors import InputError
from twin.materials import CONCRETE_MODELS
from twin.traffic.distribution import (
    BeamAndSlab,
    Distribution,
    DistributionFactor,
    Effect,
    distribution,
    longitudinal_stiffness,
)


@dataclass(frozen=True)
class Share:
    sagging: DistributionFactor
    hogging: DistributionFactor
    shear: DistributionFactor


class Shares:
    """Of one line, under the slab that acts at `instant`.

    `measured` is the lanes of moment that a test showed it to carry in the worst placing. Raises
    InputError, with the reason, if traffic cannot cross.
    """

    def __init__(
        self, bridge: Bridge, line: str, instant: float, measured: float | None = None
    ) -> None:
        slab = _acting_slab(bridge, instant)
        if slab is not bridge.deck:
            bridge = bridge.model_copy(update={"deck": slab, "haunch": None})
        self._bridge = bridge
        # For each half of each span: sagging, hogging beside its support, and shear.
        halves: list[tuple[Distribution, ...]] = []
        for span in range(len(bridge.spans)):
            moment = _distribution(bridge, slab, line, span, "moment")
            shear = _distribution(bridge, slab, line, span, "shear")
            for pier in (span, span + 1):
                beside = pier if pier in bridge.continuous_piers else None
                hogging = _distribution(bridge, slab, line, span, "moment", beside)
                halves.append((moment, hogging, shear))
        self.warnings = [warning for three in halves for one in three for warning in one.warnings]
        self.moment_warnings = [warning for moment, _, _ in halves for warning in moment.warnings]
        given, least = None, _equal_share(bridge, slab)
        if measured is not None and measured >= least * (1 - 1e-9):
            given = DistributionFactor(measured, "measured")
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

    def at(self, x: float, hogs: bool, alone: bool) -> Share:
        """Return the lanes carried at `x` (m), of a vehicle `alone` or of traffic in every lane.

        Where a uniform load `hogs`, hogging takes the mean of the spans beside the pier: AASHTO
        LRFD (2012) Table C4.6.2.2.1-1.
        """
        span = self._bridge.span_at(x)
        middle = self._bridge.supports[span] + self._bridge.spans[span] / 2
        half = 2 * span + 1 if x > middle else 2 * span
        share = (self.alone if alone else self.in_traffic)[half]
        return share if hogs else Share(share.sagging, share.sagging, share.shear)


def carries_traffic(bridge: Bridge, instant: float) -> bool:
    """Return whether a slab acts with the girders then, with a roadway that a truck fits."""
    try:
        for line in (bridge.girder.lines[0], bridge.girder.lines[-1]):
            Shares(bridge, line, instant)
    except InputError:
        return False
    return True


def lines_to_check(bridge: Bridge) -> list[str]:
    """Return one line of each kind. An interior one built like an exterior takes other traffic."""
    edges, first_of_kind = (bridge.girder.lines[0], bridge.girder.lines[-1]), {}
    for line, twin in reversed(distinct_lines(bridge).items()):
        first_of_kind[twin, line in edges] = line
    return [line for line in bridge.girder.lines if line in first_of_kind.values()]


def _acting_slab(bridge: Bridge, instant: float) -> Slab:
    for former in bridge.former_deck:
        if former.composite <= instant < former.removed:
            return former
    if bridge.deck and bridge.deck.composite <= instant:
        return bridge.deck
    raise InputError("no deck acts with the girders, so there is no roadway")


def _equal_share(bridge: Bridge, slab: Slab) -> float:
    """The girders together must carry every lane, AASHTO LRFD (2012) 2.5.2.6.2."""
    half = slab.width / 2 - bridge.rating.barrier_width
    roadway = BeamAndSlab(1, slab.width, bridge.length, slab.thickness, 0.0, curb_offset=half)
    lanes = max(n * multiple_presence(n) for n in range(1, roadway.lanes + 1))
    return lanes / len(bridge.girder.lines)


def _one_truck(found: Distribution) -> DistributionFactor:
    return DistributionFactor(found.single_truck, f"{found.one_lane.method}, one lane, over 1.2")


def _distribution(
    bridge: Bridge, deck: Slab, line: str, span: int, effect: Effect, pier: int | None = None
) -> Distribution:
    """In `span`, counted from 0; with `pier`, for hogging beside that pier."""
    lines = bridge.girder.lines
    girder = bridge.girder.at(line, span, bridge.supports[span] + bridge.spans[span] / 2)
    modulus = _modulus(bridge, girder.concrete) if girder.concrete else girder.steel.modulus
    section, spacing = girder.section, bridge.girder.spacing or deck.width
    slab_centroid = section.top + bridge.deck_bottom - bridge.girder_depth + deck.thickness / 2
    if len(lines) == 1:
        overhang = deck.width / 2
    else:
        edge = lines[0] if 2 * lines.index(line) < len(lines) else lines[-1]
        overhang = bridge.tributary_width(edge, deck) - spacing / 2
    layout = BeamAndSlab(
        girders=len(lines),
        spacing=spacing,
        span=bridge.spans[span] if pier is None else sum(bridge.spans[pier - 1 : pier + 1]) / 2,
        slab_thickness=deck.thickness,
        stiffness=longitudinal_stiffness(
            section, modulus / _modulus(bridge, deck.concrete), slab_centroid
        ),
        curb_offset=overhang - bridge.rating.barrier_width,
        cross_frames=bridge.rating.cross_frames,
        skew=abs(bridge.skew),
    )
    return distribution(layout, effect, lines.index(line))


def _modulus(bridge: Bridge, name: str) -> float:
    concrete = bridge.concrete[name]
    mix = concrete.mix(bridge.relative_humidity, volume_to_surface=1.0)  # size plays no part
    return CONCRETE_MODELS[concrete.model](mix).modulus_28
