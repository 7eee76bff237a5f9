"""Rules that span tables: references, geometry and the order of stages."""

from collections.abc import Iterator

from twin.bridge.cracks import DEEPEST_PRE_RELEASE_CRACK, Crack, TopCrack
from twin.bridge.deck import Deck, FormerDeck, Slab
from twin.bridge.description import SLACK, Bridge
from twin.bridge.fields import KeyPath, KeyProblem
from twin.bridge.girder import Girder
from twin.bridge.references import (
    require_height,
    require_known,
    require_on_bridge,
    require_unique,
)
from twin.bridge.steel import Bars, Tendon
from twin.times import local
from twin.units import HOUR

ANCHOR_MARGIN = 2.0  # m that a tendon may run past an end bearing
YOUNGEST_LOADED = 4 * HOUR
Stage = tuple[str, float]


def check_structure(bridge: Bridge) -> None:
    require_unique((("girder", "lines"), line) for line in bridge.girder.lines)
    _check_variants(bridge)
    for key, span, girder in _girders(bridge):
        _check_girder(bridge, key, bridge.spans[span], girder)
    _check_continuity(bridge)
    for index, former in enumerate(bridge.former_deck):
        _check_former_deck(bridge, index, former)
    if bridge.deck:
        _check_deck(bridge, bridge.deck)
    elif bridge.haunch:
        raise KeyProblem("haunch", "has no deck to carry; add [deck] or remove [haunch]")
    _check_tendons(bridge)
    for table in ("cracks", "pre_release_cracks"):
        for index, crack in enumerate(getattr(bridge, table)):
            _check_crack(bridge, (table, index), crack)
    for index, load in enumerate(bridge.loads):
        _require_order(bridge, _girders_ready(bridge), ("loads", index, "applied"), load.applied)
        require_on_bridge(bridge, ("loads", index, "x"), load.x)
        for line in load.lines:
            require_known(("loads", index, "lines"), line, bridge.girder.lines, "girder line")


def _require_order(
    bridge: Bridge, earlier: Stage, key: KeyPath, instant: float, gap: float = 0.0
) -> None:
    name, reference = earlier
    if instant < reference + gap:
        relation = f"at least {gap / HOUR:g} h after" if gap else "at or after"
        raise KeyProblem(
            key,
            f"stages are out of order: {local(instant, bridge.zone)} must be {relation} {name} "
            f"({local(reference, bridge.zone)}); correct one of the two dates",
        )


def _cast(bridge: Bridge, key: KeyPath, concrete: str) -> Stage:
    require_known(key, concrete, bridge.concrete, "concrete")
    return f"concrete.{concrete}.cast", bridge.concrete[concrete].cast


def _girders_ready(bridge: Bridge) -> Stage:
    name = "girder.erected" if bridge.girder.material == "steel" else "girder.released"
    return name, max(girder.first_loaded for _, _, girder in _girders(bridge))


def _girders(bridge: Bridge) -> Iterator[tuple[KeyPath, int, Girder]]:
    """Every line and span, with the key of the last table that describes it."""
    for line in bridge.girder.lines if bridge.girder.variants else bridge.girder.lines[:1]:
        for span, length in enumerate(bridge.spans):
            x = bridge.supports[span] + length / 2
            key: KeyPath = ("girder",)
            for index, variant in enumerate(bridge.girder.variants):
                if variant.covers(line, span, x):
                    key = ("girder", "variants", index)
            yield key, span, bridge.girder.at(line, span, x)


def _check_variants(bridge: Bridge) -> None:
    for index, variant in enumerate(bridge.girder.variants):
        key: KeyPath = ("girder", "variants", index)
        for line in variant.lines:
            require_known((*key, "lines"), line, bridge.girder.lines, "girder line")
        if any(span > len(bridge.spans) for span in variant.spans):
            raise KeyProblem((*key, "spans"), f"use span numbers from 1 to {len(bridge.spans)}")
        for end in ("start", "end"):
            require_on_bridge(bridge, (*key, end), getattr(variant, end))
            if getattr(variant, end) is not None and bridge.girder.material != "steel":
                raise KeyProblem(
                    (*key, end), "a concrete girder is the same along a span; use `spans`"
                )
        if variant.start is not None and variant.end is not None and variant.end <= variant.start:
            raise KeyProblem((*key, "end"), "must lie beyond `start`")


def _check_girder(bridge: Bridge, key: KeyPath, span: float, girder: Girder) -> None:
    if girder.concrete is None:
        return
    cast = _cast(bridge, (*key, "concrete"), girder.concrete)
    _require_order(bridge, cast, (*key, "released"), girder.first_loaded, YOUNGEST_LOADED)
    if girder.strands_tensioned is not None:
        tensioned = ("girder.strands_tensioned", girder.strands_tensioned)
        _require_order(bridge, tensioned, (*key, "released"), girder.first_loaded)
    bounds = (0.0, girder.section.top)
    if abs(girder.section.top - bridge.girder_depth) > SLACK:
        raise KeyProblem(
            key, "concrete girders of different depths are outside the model's scope; use one depth"
        )
    _check_bars(bridge, (*key, "bars"), girder.bars, bounds, "girder")
    for index, row in enumerate(girder.strands):
        row_key = (*key, "strands", index)
        require_height(bridge, (*row_key, "height"), row.height, bounds, "girder")
        if row.debonded >= span / 2:
            raise KeyProblem((*row_key, "debonded"), "reaches midspan; give the length at one end")
        if row.harped:
            end_key = (*row_key, "harped", "end_height")
            require_height(bridge, end_key, row.harped.end_height, bounds, "girder")
            if row.harped.hold_down > span / 2 + SLACK:
                raise KeyProblem(
                    (*row_key, "harped", "hold_down"), "is past midspan; measure from a bearing"
                )
    if girder.lowest_strand_height is not None:
        lowest_row = min((row.height for row in girder.strands), default=bounds[1])
        lowest_key = (*key, "lowest_strand_height")
        require_height(bridge, lowest_key, girder.lowest_strand_height, (0, lowest_row), "strands")


def _check_bars(
    bridge: Bridge, key: KeyPath, bars: tuple[Bars, ...], bounds: tuple[float, float], what: str
) -> None:
    for index, layer in enumerate(bars):
        require_height(bridge, (*key, index, "height"), layer.height, bounds, what)
        require_on_bridge(bridge, (*key, index, "start"), layer.start, ANCHOR_MARGIN)
        require_on_bridge(bridge, (*key, index, "end"), layer.end, ANCHOR_MARGIN)


def _check_crack(bridge: Bridge, key: KeyPath, crack: Crack | TopCrack) -> None:
    require_known((*key, "line"), crack.line, bridge.girder.lines, "girder line")
    require_on_bridge(bridge, (*key, "x"), crack.x)
    girder = bridge.girder_at(crack.line, crack.x)
    if girder.material == "steel":
        raise KeyProblem(key, "cracks in steel girders are outside the model's scope; remove it")
    deepest = DEEPEST_PRE_RELEASE_CRACK * girder.section.top
    if isinstance(crack, Crack):
        released = ("girder.released", girder.first_loaded)
        _require_order(bridge, released, (*key, "found"), crack.found)
    elif crack.depth > deepest:
        show = bridge.display["size"]
        raise KeyProblem((*key, "depth"), f"cuts the girder through; use at most {show(deepest)}")


def _check_continuity(bridge: Bridge) -> None:
    if bridge.continuity is None:
        return
    piers = len(bridge.spans) - 1
    if not piers:
        raise KeyProblem("continuity", "a single span has no pier; remove it or add spans")
    if any(pier > piers for pier in bridge.continuity.piers):
        raise KeyProblem(("continuity", "piers"), f"use pier numbers from 1 to {piers}")
    _require_order(bridge, _girders_ready(bridge), ("continuity", "made"), bridge.continuity.made)


def _check_slab(bridge: Bridge, table: KeyPath, slab: Slab, bottom: float) -> None:
    cast = _cast(bridge, (*table, "concrete"), slab.concrete)
    precast = isinstance(slab, Deck) and slab.type == "precast"
    if precast:
        _require_order(bridge, cast, (*table, "placed"), slab.placed, YOUNGEST_LOADED)
    elif abs(slab.placed - cast[1]) > 24 * HOUR:
        raise KeyProblem(
            (*table, "placed"),
            f"a cast-in-place deck is placed as it is cast; use the date of {cast[0]}",
        )
    _require_order(bridge, _girders_ready(bridge), (*table, "placed"), slab.placed)
    _require_order(
        bridge, (f"{table[0]}.placed", slab.placed), (*table, "composite"), slab.composite
    )
    _require_order(bridge, cast, (*table, "composite"), slab.composite, YOUNGEST_LOADED)
    between_lines = (len(bridge.girder.lines) - 1) * (bridge.girder.spacing or 0.0)
    needed = between_lines + ((bridge.girder.overhang or 0.0) if slab is bridge.deck else 0.0)
    if slab.width < needed - SLACK:
        raise KeyProblem(
            (*table, "width"),
            f"does not cover the girders; give the whole deck's width, at least "
            f"{bridge.display['position'](needed)}",
        )
    _check_bars(bridge, (*table, "bars"), slab.bars, (bottom, bottom + slab.thickness), "deck")


def _check_former_deck(bridge: Bridge, index: int, former: FormerDeck) -> None:
    """Its joints, tendons and haunch are checked in the bridge of its own time."""
    key: KeyPath = ("former_deck", index)
    _check_slab(bridge, key, former, bridge.bottom_of(former))
    composite = ("former_deck.composite", former.composite)
    _require_order(bridge, composite, (*key, "removed"), former.removed, HOUR)
    if index:
        removed = ("the previous deck's `removed`", bridge.former_deck[index - 1].removed)
        _require_order(bridge, removed, (*key, "placed"), former.placed)
    for tendon in former.tendons:
        stages = (tendon.spells[-1].start, tendon.grouted, tendon.removed)
        latest = max(filter(None, (*stages, *(loss.at for loss in tendon.losses))))
        stage = (f'the last stage of tendon "{tendon.id}"', latest)
        _require_order(bridge, stage, (*key, "removed"), former.removed)


def _check_deck(bridge: Bridge, deck: Deck) -> None:
    _check_slab(bridge, ("deck",), deck, bridge.deck_bottom)
    if bridge.former_deck:
        removed = ("former_deck.removed", bridge.former_deck[-1].removed)
        _require_order(bridge, removed, ("deck", "placed"), deck.placed)
    if bridge.haunch:
        cast = _cast(bridge, ("haunch", "concrete"), bridge.haunch.concrete)
        _require_order(bridge, cast, ("deck", "composite"), deck.composite, YOUNGEST_LOADED)
    require_unique((("deck", "joints", i, "id"), joint.id) for i, joint in enumerate(deck.joints))
    for index, joint in enumerate(deck.joints):
        require_on_bridge(bridge, ("deck", "joints", index, "x"), joint.x)


def _check_tendons(bridge: Bridge) -> None:
    keyed: list[tuple[KeyPath, Tendon]] = []
    for index, tendon in enumerate(bridge.girder.tendons):
        keyed.append((("girder", "tendons", index), tendon))
        _check_tendon(bridge, *keyed[-1], _girders_ready(bridge), (0, bridge.girder_depth))
    if deck := bridge.deck:
        ready = ("deck.placed", deck.placed)
        if deck.type == "cast-in-place":
            ready = ("deck.composite", deck.composite)
        for index, tendon in enumerate(deck.tendons):
            keyed.append((("deck", "tendons", index), tendon))
            _check_tendon(bridge, *keyed[-1], ready, (bridge.deck_bottom, bridge.depth))
    require_unique(((*key, "id"), tendon.id) for key, tendon in keyed)


def _check_tendon(
    bridge: Bridge, key: KeyPath, tendon: Tendon, ready: Stage, bounds: tuple[float, float]
) -> None:
    host = str(key[0])
    _require_order(bridge, ready, (*key, "stressed"), tendon.stressed)
    if tendon.height is not None:
        require_height(bridge, (*key, "height"), tendon.height, bounds, host)
    for index, point in enumerate(tendon.profile):
        require_height(bridge, (*key, "profile", index, "height"), point.height, bounds, host)
    for index, loss in enumerate(tendon.losses):
        require_on_bridge(bridge, (*key, "losses", index, "x"), loss.x)
    start, end = tendon.extent(bridge.length)
    extent_key = (*key, "profile" if tendon.profile else "length")
    require_on_bridge(bridge, extent_key, start, ANCHOR_MARGIN)
    require_on_bridge(bridge, extent_key, end, ANCHOR_MARGIN)
    if min(end, bridge.length) - max(start, 0.0) < 0.5:
        raise KeyProblem(extent_key, "under 0.5 m of the tendon lies between the end bearings")
    for pier, x in enumerate(bridge.supports[1:-1], start=1):
        if not start + SLACK < x < end - SLACK:
            continue
        if bridge.continuity is None or pier not in bridge.continuous_piers:
            raise KeyProblem(
                extent_key,
                f"the tendon crosses pier {pier}, where the girders are not continuous. Link slabs "
                "are outside the model's scope; add [continuity], or end the tendon at the pier",
            )
        made = ("continuity.made", bridge.continuity.made)
        if host == "girder":
            _require_order(bridge, made, (*key, "stressed"), tendon.stressed)
        elif bridge.deck:
            _require_order(bridge, made, ("deck", "composite"), bridge.deck.composite)
