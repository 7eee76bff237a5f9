"""From a bridge file to the `Member` of one girder line."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.member import NEVER, Event, Load, Material, Member, Order, Part, Role, Steel
from twin.analysis.mesh import Mesh
from twin.analysis.prestress import bar_layer, strand_kinks, strand_layer, tendon_layers
from twin.arrays import Floats, Mask
from twin.bridge import Bridge
from twin.bridge.deck import Deck, FormerDeck, Haunch, Slab
from twin.bridge.description import SLACK
from twin.bridge.girder import Girder
from twin.errors import InputError
from twin.geometry import Outline
from twin.materials import CONCRETE_MODELS


def build_member(
    bridge: Bridge,
    line: str,
    stations: ArrayLike,
    segments_per_span: int = 4,
    *,
    follow_kinks: bool = True,
) -> Member:
    """The member of `line`, reporting at `stations` (m from the first bearing).

    Without `follow_kinks` the mesh ignores where strands bend or take up their force. That is
    quicker, and good enough for the difference between two parameter sets.
    """
    positions = np.atleast_1d(np.asarray(stations, dtype=float))
    for x in positions[~((positions >= -SLACK) & (positions <= bridge.length + SLACK))]:
        show = bridge.display["position"]
        raise InputError(f"x = {show(x)} is outside the bridge, 0 to {show(bridge.length)}")
    mesh = Mesh(bridge.supports, _breaks(bridge, line, follow_kinks), positions, segments_per_span)
    return _Assembly(bridge, line, mesh).member()


def distinct_lines(bridge: Bridge) -> dict[str, str]:
    """For each girder line, the first that is built and loaded just like it."""
    first_of_kind: dict[object, str] = {}
    twins = {}
    for line in bridge.girder.lines:
        kind = (
            tuple(round(bridge.tributary_width(line, slab), 9) for slab in bridge.decks),
            tuple(not table.lines or line in table.lines for table in bridge.girder.variants),
            tuple(not load.lines or line in load.lines for load in bridge.loads),
            tuple(crack.line == line for crack in bridge.pre_release_cracks),
            tuple(loss.line == line for loss in bridge.rating.strand_losses),
        )
        twins[line] = first_of_kind.setdefault(kind, line)
    return twins


def _breaks(bridge: Bridge, line: str, follow_kinks: bool) -> Iterator[float]:
    """Where a property or a force is not smooth."""
    stretches = [*bridge.girder.variants]
    bars = [b for slab in bridge.decks for b in slab.bars]
    for span, (left, right) in enumerate(zip(bridge.supports, bridge.supports[1:], strict=False)):
        girder = bridge.girder.at(line, span, (left + right) / 2)
        bars += girder.bars
        for distance in strand_kinks(girder) if follow_kinks else ():
            yield from (left + distance, right - distance)
    yield from (x for table in stretches for x in (table.start, table.end) if x is not None)
    yield from (x for layer in bars for x in (layer.start, layer.end) if x is not None)
    yield from (load.x for load in bridge.loads if load.x is not None)
    for tendon in bridge.every_tendon:
        yield from tendon.extent(bridge.length)
        yield from (point.x for point in tendon.profile)
        for loss in tendon.losses:
            if loss.x is not None:
                yield from (loss.x - loss.reanchoring, loss.x, loss.x + loss.reanchoring)


class _Assembly:
    def __init__(self, bridge: Bridge, line: str, mesh: Mesh) -> None:
        self.bridge, self.line, self.mesh = bridge, line, mesh
        self.everywhere = np.ones(len(mesh.x), bool)
        self.parts: list[Part] = []
        self.steel: list[Steel] = []
        self.loads: list[Load] = []

    def member(self) -> Member:
        bridge = self.bridge
        for girder, where in self._girder_pieces():
            self._add_girder(girder, where)
        for index, tendon in enumerate(bridge.girder.tendons):
            stressed = Event(tendon.stressed, Order.STRESSING, index)
            self.steel += tendon_layers(tendon, self.mesh, 1.0, 0, stressed)
        for former in bridge.former_deck:
            self._add_deck(former, former.haunch)
        if bridge.deck:
            self._add_deck(bridge.deck, bridge.haunch)
        self._add_permanent_loads()
        continuity = NEVER
        if bridge.continuity:
            made = bridge.continuity.made
            spliced = bridge.girder.erected is not None and made <= bridge.girder.erected
            continuity = Event(made, Order.SPLICING if spliced else Order.CONTINUITY)
        piers, repairs = bridge.continuous_piers, tuple(bridge.repair_times)
        return Member(self.mesh, self.parts, self.steel, self.loads, piers, continuity, repairs)

    def _girder_pieces(self) -> list[tuple[Girder, Mask]]:
        girder = self.bridge.girder
        pieces: dict[tuple[bool, ...], tuple[Girder, Mask]] = {}
        for index, (span, x) in enumerate(zip(self.mesh.span, self.mesh.x, strict=True)):
            kind = tuple(variant.covers(self.line, span, x) for variant in girder.variants)
            if kind not in pieces:
                pieces[kind] = (girder.at(self.line, span, x), ~self.everywhere)
            pieces[kind][1][index] = True
        return list(pieces.values())

    def _concrete(self, name: str, volume_to_surface: float) -> Material:
        concrete = self.bridge.concrete[name]
        mix = concrete.mix(self.bridge.relative_humidity, volume_to_surface)
        model = CONCRETE_MODELS[concrete.model](mix)
        return Material(name, concrete.thermal_expansion, model, concrete.cast)

    def _add_weight(self, intensity: Floats, applied: Event, removed: Event = NEVER) -> None:
        self.loads.append(Load(self.mesh.line_load_moment(intensity), applied, removed))

    def _add_girder(self, girder: Girder, where: Mask) -> None:
        section = girder.section
        rise = self.bridge.girder_depth - section.top
        outline = Outline(tuple((y + rise, width) for y, width in section.points))
        loaded = Event(girder.first_loaded, Order.RELEASE)
        if girder.concrete is None:
            steel = girder.steel
            unit_weight = steel.unit_weight
            material = Material("steel", steel.thermal_expansion, steel_modulus=steel.modulus)
        else:
            unit_weight = self.bridge.concrete[girder.concrete].unit_weight
            thickness = girder.volume_to_surface or section.area / section.perimeter
            material = self._concrete(girder.concrete, thickness)
        host = len(self.parts)
        self.parts.append(Part("girder", material, [(where, outline)], loaded, loaded))
        there = where.astype(np.float64)
        self._add_weight(unit_weight * section.area * there, loaded)
        self.steel += [bar_layer(b, self.mesh, there, host, loaded) for b in girder.bars]
        self.steel += [
            strand_layer(row, girder, self.mesh, where, host, material.thermal_expansion)
            for row in girder.strands
        ]

    def _add_slab(self, role: Role, slab: Slab, bottom: float) -> None:
        concrete = self.bridge.concrete[slab.concrete]
        width = self.bridge.tributary_width(self.line, slab)
        outline = Outline.rectangle(bottom, slab.thickness, width)
        joins = composite = Event(slab.composite, Order.COMPOSITE)
        if isinstance(slab, Deck) and slab.type == "precast":
            # Its bars restrain its shrinkage from the end of curing, in the yard.
            joins = Event(min(concrete.cast + concrete.curing.duration, slab.placed), Order.PLACING)
        leaves = Event(slab.removed, Order.REMOVAL) if isinstance(slab, FormerDeck) else NEVER
        material = self._concrete(slab.concrete, slab.volume_to_surface or slab.thickness / 2)
        host = len(self.parts)
        self.parts.append(
            Part(role, material, [(self.everywhere, outline)], joins, composite, leaves)
        )
        weight = concrete.unit_weight * outline.area * self.everywhere
        self._add_weight(weight, Event(slab.placed, Order.PLACING), leaves)
        self.steel += [bar_layer(b, self.mesh, width / slab.width, host, joins) for b in slab.bars]

    def _add_deck(self, deck: Deck, haunch: Haunch | None) -> None:
        bridge, host, is_former = self.bridge, len(self.parts), isinstance(deck, FormerDeck)
        bottom = bridge.girder_depth + (haunch.height if haunch else 0.0)
        self._add_slab("former deck" if is_former else "deck", deck, bottom)
        leaves = self.parts[host].leaves
        share = bridge.tributary_width(self.line, deck) / deck.width
        order = Order.PANEL_STRESSING if deck.type == "precast" else Order.STRESSING
        for index, tendon in enumerate(deck.tendons, start=len(bridge.girder.tendons)):
            layers = tendon_layers(
                tendon, self.mesh, share, host, Event(tendon.stressed, order, index)
            )
            self.steel += [replace(layer, leaves=min(layer.leaves, leaves)) for layer in layers]
        if haunch:
            self._add_haunch("former haunch" if is_former else "haunch", haunch, deck, leaves)

    def _add_haunch(self, role: Role, haunch: Haunch, deck: Deck, leaves: Event) -> None:
        concrete = self.bridge.concrete[haunch.concrete]
        outline = Outline.rectangle(self.bridge.girder_depth, haunch.height, haunch.width)
        composite = Event(deck.composite, Order.COMPOSITE)
        # Only its sides dry.
        material = self._concrete(haunch.concrete, haunch.volume_to_surface or haunch.width / 2)
        self.parts.append(
            Part(role, material, [(self.everywhere, outline)], composite, composite, leaves)
        )
        poured = Event(max(concrete.cast, deck.placed), Order.PLACING)
        self._add_weight(concrete.unit_weight * outline.area * self.everywhere, poured, leaves)

    def _add_permanent_loads(self) -> None:
        for load in self.bridge.loads:
            lines = set(load.lines or self.bridge.girder.lines)
            if self.line not in lines:
                continue
            applied = Event(load.applied, Order.LOADING)
            removed = NEVER if load.removed is None else Event(load.removed, Order.REMOVAL)
            if load.weight is not None:
                self._add_weight(load.weight / len(lines) * self.everywhere, applied, removed)
            elif load.force is not None and load.x is not None:
                moment = load.force / len(lines) * self.mesh.point_load_moment(load.x)
                self.loads.append(Load(moment, applied, removed))
