"""What `[rating]` refers to in the other tables."""

from twin.bridge.description import SLACK, Bridge
from twin.bridge.fields import KeyPath, KeyProblem
from twin.bridge.rating import StrandLoss
from twin.bridge.references import require_known, require_on_bridge, require_unique
from twin.units import DAY


def check_rating(bridge: Bridge) -> None:
    rating = bridge.rating
    for name in rating.strengths:
        require_known(("rating", "strengths", name), name, bridge.concrete, "concrete")
    for name in rating.wearing_surfaces or ():
        loads = [load.name for load in bridge.loads]
        require_known(("rating", "wearing_surfaces"), name, loads, "load")
    require_unique(
        (("rating", "vehicles", index, "name"), vehicle.name)
        for index, vehicle in enumerate(rating.vehicles)
    )
    if bridge.deck and (rating.deck_effective_depth or 0) > bridge.deck.thickness:
        raise KeyProblem(("rating", "deck_effective_depth"), "must be within the deck's thickness")
    if bridge.deck and 2 * rating.barrier_width >= bridge.deck.width:
        raise KeyProblem(("rating", "barrier_width"), "leaves no roadway; give one barrier's width")
    for index, zone in enumerate(rating.stirrup_zones):
        key = ("rating", "stirrup_zones", index)
        for line in zone.lines:
            require_known((*key, "lines"), line, bridge.girder.lines, "girder line")
        if max(zone.spans, default=0) > len(bridge.spans):
            raise KeyProblem((*key, "spans"), f"count the spans from 1 to {len(bridge.spans)}")
    for index, loss in enumerate(rating.strand_losses):
        _check_loss(bridge, ("rating", "strand_losses", index), loss)
    _check_pockets(bridge)
    if rating.restraint == "90-day":
        _check_age_at_continuity(bridge)


def _check_age_at_continuity(bridge: Bridge) -> None:
    key = ("rating", "restraint")
    if bridge.continuity is None:
        raise KeyProblem(key, "applies to spans made continuous; add [continuity] or remove it")
    for table in (bridge.girder, *bridge.girder.variants):
        if table.concrete in bridge.concrete:
            age = (bridge.continuity.made - bridge.concrete[table.concrete].cast) / DAY
            if age < 90:
                raise KeyProblem(
                    key,
                    f'the concrete "{table.concrete}" is {int(age)} days old when continuity is '
                    'made, and the rule needs 90; use "calculated"',
                )


def _check_loss(bridge: Bridge, key: KeyPath, loss: StrandLoss) -> None:
    require_known((*key, "line"), loss.line, bridge.girder.lines, "girder line")
    require_on_bridge(bridge, (*key, "x"), loss.x)
    require_on_bridge(bridge, (*key, "end"), loss.end)
    start, end = loss.extent
    if any(start + SLACK < pier < end - SLACK for pier in bridge.supports):
        raise KeyProblem((*key, "end"), "lies in another span; give a loss for each girder")
    rows = bridge.girder_at(loss.line, (start + end) / 2).strands
    if loss.row is not None and loss.row > len(rows):
        raise KeyProblem((*key, "row"), f"the girder has {len(rows)} rows of strands; count from 1")
    there = sum(row.count for row in (rows if loss.row is None else [rows[loss.row - 1]]))
    if loss.count > there:
        raise KeyProblem((*key, "count"), f"is more than the {there} strands that are there")


def _check_pockets(bridge: Bridge) -> None:
    taken: set[tuple[str, float]] = set()
    for index, pockets in enumerate(bridge.rating.pockets):
        key = ("rating", "pockets", index)
        if bridge.deck is None:
            raise KeyProblem(key, "has no deck to connect; add [deck] or remove the pockets")
        for line in pockets.lines or bridge.girder.lines:
            require_known((*key, "lines"), line, bridge.girder.lines, "girder line")
            for x in pockets.x:
                require_on_bridge(bridge, (*key, "x"), x)
                if (line, round(x, 3)) in taken:
                    shown = bridge.display["position"](x)
                    raise KeyProblem((*key, "x"), f"{line} has two pockets at {shown}; keep one")
                taken.add((line, round(x, 3)))
