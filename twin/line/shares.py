"""The distribution factors of a bridge file's girder lines."""

from twin.analysis.assembly import distinct_lines
from twin.bridge import Bridge
from twin.errors import InputError
from twin.materials import CONCRETE_MODELS
from twin.traffic.distribution import (
    BeamAndSlab,
    Distribution,
    Effect,
    distribution,
    longitudinal_stiffness,
)


def lines_to_check(bridge: Bridge) -> list[str]:
    """One of each kind. An interior line built like an exterior one still takes other traffic."""
    edges, first_of_kind = (bridge.girder.lines[0], bridge.girder.lines[-1]), {}
    for line, twin in reversed(distinct_lines(bridge).items()):
        first_of_kind[twin, line in edges] = line
    return [line for line in bridge.girder.lines if line in first_of_kind.values()]


def girder_share(
    bridge: Bridge, line: str, span: int, effect: Effect = "moment", pier: int | None = None
) -> Distribution:
    """In `span`, counted from 0; with `pier`, for hogging beside that pier.

    Raises InputError for a bridge that traffic cannot cross.
    """
    deck, lines = bridge.deck, bridge.girder.lines
    if deck is None:
        raise InputError("there is no [deck] for traffic to cross")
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
