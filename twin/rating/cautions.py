"""What the reader of a rating should know about its inputs."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from twin.bridge import Bridge
from twin.rating.line import RatedLine
from twin.rating.result import SideBySide
from twin.rating.side_by_side import MINIMUM_BONDED
from twin.units import FOOT, KSI

_LONGEST_PANEL = 16 * FOOT  # a longer one is hard to haul

SIMPLIFIED_SHEAR = (
    "the simplified shear method overpredicted the tests of Murray et al. by 24%, and AASHTO "
    "withdrew it in 2017; leave out `rating.shear_method` for the general method"
)


def assumptions(bridge: Bridge, lines: Sequence[RatedLine]) -> Iterator[str]:
    rating = bridge.rating
    given = rating.model_fields_set
    if means := [name for name in bridge.concrete if name not in rating.strengths]:
        yield (
            f"f'c is the mean 28-day strength of {', '.join(means)}; a rating of record takes the "
            "specified strength, from `rating.strengths`"
        )
    if bridge.guesses:
        names = ", ".join(f"`{guess.name}`" for guess in bridge.guesses)
        yield f"each range is taken at its middle, or its low end for a specified strength: {names}"
    if "condition_factor" not in given:
        yield "the girders are in good condition (`rating.condition_factor` of 1)"
    if "barrier_width" not in given:
        yield "the roadway runs to the edges of the deck (`rating.barrier_width`)"
    if bridge.loads and rating.wearing_surfaces is None:
        yield "every added load is factored as a wearing surface (`rating.wearing_surfaces`)"
    if rating.deck_effective_depth is None:
        yield "the deck's steel is 2.25 in from its face (`rating.deck_effective_depth`)"
    cast = bridge.deck and bridge.deck.type == "cast-in-place"
    if cast and not rating.pockets and "interface" not in given:
        yield "the girders' tops are rough, and their stirrups enter the deck (`rating.interface`)"
    if rating.trucks_per_day is None:
        yield "legal loads take the factor for unknown traffic (`rating.trucks_per_day`)"
    if "service_iii_factor" not in given:
        yield (
            "Service III takes 1.0 of HL-93, not 0.8, as the twin's losses are refined and "
            "include elastic gains (`rating.service_iii_factor`)"
        )
    if _bars_end_at_joints(bridge):
        where = "end at each joint" if bridge.joints else "do not count, as no joint is listed"
        yield f"the panels' bars {where} (`spliced` in `deck.bars`)"
    if lines[0].continuous_piers:
        yield (
            "the girders' strands and bars do not cross a pier, unless they have an `extension` "
            "or are `spliced`"
        )
    if rating.restraint == "90-day":
        yield (
            "restraint from creep and shrinkage is left out and continuity is fully effective, by "
            "the rule for girders 90 days old; that needs a sagging connection of 1.2·Mcr at each "
            "pier, which is not checked (`rating.restraint`)"
        )


def warnings(
    bridge: Bridge, lines: Sequence[RatedLine], instant: float, capacities: Sequence[SideBySide]
) -> Iterator[str]:
    rating, girder, show = bridge.rating, bridge.girder, bridge.display["position"]
    stations = [station for line in lines for station in line.stations]
    if rating.bearing_length is None:
        yield "the anchorage of steel at the bearings is not checked; give `rating.bearing_length`"
    if girder.tendons and rating.duct_diameter is None:
        yield "the shear resistance is not reduced for ducts; give `rating.duct_diameter`"
    if any(len(table.stirrups) > 1 for table in (girder, *girder.variants)):
        yield "only the lightest of the stirrups counts; give zones as `rating.stirrup_zones`"
    if rating.shear_method == "lrfd-simplified":
        yield SIMPLIFIED_SHEAR
    if any(station.girder.strength > 10 * KSI for station in stations):
        yield "the girder concrete is stronger than the 10 ksi that the shear provisions cover"
    sections = [station.resistance(1).shear_section for station in stations]
    if any(section and not section.has_minimum_stirrups for section in sections):
        yield "some stirrups are below the code's minimum; the general shear method is used there"
    for group in capacities:
        sheets = [c.sheet for c in group.capacities if c.sheet and c.method == MINIMUM_BONDED]
        if any(sheet["U/T"] > 0 and sheet.value < 1 for sheet in sheets):
            yield (
                f"bonded strand of {group.line} at {show(group.x)} is below the advisory minimum, "
                "and may rupture before the concrete crushes"
            )
    for loss in rating.strand_losses:
        to_support = min(abs(x - support) for x in loss.extent for support in bridge.supports)
        if (loss.found is None or loss.found <= instant) and to_support < 3 * bridge.depth:
            yield (
                f"strand is damaged near a support of {loss.line}, at {show(loss.x)}; girders with "
                "corroded ends have failed by slip, which no shear method predicts"
            )
    if _bars_end_at_joints(bridge) and lines[0].continuous_piers and bridge.joints:
        ends = sorted([0.0, bridge.length, *(joint.x for joint in bridge.joints)])
        if (longest := max(b - a for a, b in pairwise(ends))) > _LONGEST_PANEL:
            yield (
                f"the deck's bars are counted through {show(longest)} without a joint; if that is "
                "more than one panel, list every joint in `deck.joints`"
            )


def _bars_end_at_joints(bridge: Bridge) -> bool:
    deck = bridge.deck
    return bool(deck and deck.type == "precast" and not all(bars.spliced for bars in deck.bars))
