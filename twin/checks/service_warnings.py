"""Where a bridge takes a model beyond what it was made for."""

from collections.abc import Iterator
from math import degrees, inf

from twin.analysis.assembly import build_member, distinct_lines
from twin.bridge import Bridge
from twin.checks.past_cracking import cracking_warnings
from twin.errors import InputError
from twin.line.shares import Shares, lines_to_check
from twin.materials.model_code import ModelCode
from twin.units import DAY

_STEAM_MATTERS_FOR = 7 * DAY


def model_warnings(bridge: Bridge) -> list[str]:
    """One sentence each. The analysis still runs."""
    kinds = (_materials, _traffic, _structure, cracking_warnings)
    return list(dict.fromkeys(warning for kind in kinds for warning in kind(bridge)))


def _materials(bridge: Bridge) -> Iterator[str]:
    for line in dict.fromkeys(distinct_lines(bridge).values()):
        for part in build_member(bridge, line, [], segments_per_span=1).parts:
            name, model = part.material.name, part.material.model
            if model is None:
                continue
            concrete = bridge.concrete[name]
            yield from (
                f"concrete.{name}: {w} for {concrete.model}" for w in model.range_warnings()
            )
            age = part.joins.time - concrete.cast
            steamed = concrete.curing.method == "steam" and age < _STEAM_MATTERS_FOR
            tested = any(test.age <= 2 * age for test in concrete.cylinders)
            if isinstance(model, ModelCode) and part.role == "girder" and steamed and not tested:
                yield (
                    f"concrete.{name}: {concrete.model} ignores steam curing, so the girder is too "
                    "soft at release; give its strength then in `cylinders`"
                )


def _traffic(bridge: Bridge) -> Iterator[str]:
    try:
        for line in lines_to_check(bridge):
            shares = Shares(bridge, line, inf)  # under the last deck that the file gives it
            yield from (f"distribution factors: {warning}" for warning in shares.moment_warnings)
    except InputError as error:
        yield f"{error}; nothing is checked under traffic"


def _structure(bridge: Bridge) -> Iterator[str]:
    if bridge.skew:
        yield f"skew: {abs(degrees(bridge.skew)):.3g}° is analysed as square in bending"
    girder, deck = bridge.girder, bridge.deck
    as_built = {tendon for tendon in bridge.tendons if tendon.stressed <= bridge.completed}
    if deck and bridge.continuity and as_built.isdisjoint(deck.tendons):
        yield (
            "deck: with no tendons of its own it may crack over the piers, but it is analysed as "
            "uncracked, which overstates the moments there and understates those in the spans"
        )
    strands = girder.strands or any(variant.strands for variant in girder.variants)
    if girder.material == "concrete" and not strands and as_built.isdisjoint(girder.tendons):
        yield "girder: without prestress it will crack, but it is analysed as uncracked"
