"""What the reader of a rating should know about its inputs."""

from collections.abc import Iterator, Sequence

from twin.bridge import Bridge
from twin.rating.line import RatedLine
from twin.rating.result import SideBySide
from twin.rating.side_by_side import MINIMUM_BONDED
from twin.units import KSI

SIMPLIFIED_SHEAR = (
    "the simplified shear method overpredicted the tests of Murray et al. by 24%, and AASHTO "
    "withdrew it in 2017; leave out `rating.shear_method` for the general method"
)


def assumptions(bridge: Bridge) -> Iterator[str]:
    rating = bridge.rating
    given = rating.model_fields_set
    if means := [name for name in bridge.concrete if name not in rating.strengths]:
        yield (
            f"f'c is the mean 28-day strength of {', '.join(means)}; a rating of record takes the "
            "specified strength, from `rating.strengths`"
        )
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
    for line in lines:
        for pier in line.continuous_piers:
            if line.nearest(bridge.supports[pier]).moment.total > 0:
                yield (
                    f"the permanent moment at pier {pier} is sagging; the joint there is taken to "
                    "be closed and fully continuous, and its connection is not rated"
                )
