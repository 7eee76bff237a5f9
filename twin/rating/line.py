"""From the twin's history of a girder line to the sections that are rated."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.factors import Ensemble
from twin.analysis.member import Event, Order, Part
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.bridge.girder import Girder
from twin.bridge.steel import Stirrups
from twin.capacity.section import Layer, UltimateSection, Zone
from twin.errors import InputError
from twin.geometry import Outline
from twin.line.top_cracks import TopCracks
from twin.rating import reinforcement
from twin.rating.permanent import Permanent, permanent_moments
from twin.rating.positions import STEP, bearing_crack, critical_distance
from twin.rating.station import Face, Station
from twin.units import DAY


class RatedLine:
    """The member reports at each of `x` and then a step beyond each, which gives slopes."""

    def __init__(
        self,
        bridge: Bridge,
        name: str,
        x: Floats,
        instant: float,
        ensemble: Ensemble | None,
        cracks: Sequence[Crack],
    ) -> None:
        if ensemble is not None and ensemble.size != 1:
            raise InputError(f"a rating takes one parameter set, not {ensemble.size}")
        self.bridge, self.name, self.x, self.instant = bridge, name, x, instant
        self.member = member = build_member(bridge, name, np.concatenate([x, x + STEP]))
        self.elastic = ElasticMember(member, instant, ensemble)
        self._now = now = Event(instant, Order.DAMAGE, 1)
        self._history = history = analyse(member, instant, ensemble)
        self._first = member.mesh.stations.start
        self._cracks = [crack.x for crack in cracks if crack.line == name]
        self._top_cracks = TopCracks(bridge, name)
        self._acting = [i for i, p in enumerate(member.parts) if p.composite <= now < p.leaves]
        self._concrete_stress = {
            role: [history.at(history.stress(role, y), instant)[0, 0] for y in (0.0, 1.0)]
            for role in {member.parts[index].role for index in self._acting}
        }
        self._steel_stress = [
            history.at(history.layer_stress(index), instant)[0, 0]
            for index in range(len(member.steel))
        ]
        self._steel_left = [layer.full_area * layer.remaining(now) for layer in member.steel]
        self._concrete_moments = member.section_moments
        moments = permanent_moments(bridge, name, history, self.elastic, now)
        self._moments, self._shears = moments[:, : len(x)], self.slope(moments)
        self.stations = [self._station(index) for index in range(len(x))]
        self._link_bearings()

    def slope(self, values: Floats) -> Floats:
        """Along the last axis, of values at the member's stations."""
        return np.asarray((values[..., len(self.x) :] - values[..., : len(self.x)]) / STEP)

    def nearest(self, x: float) -> Station:
        return self.stations[int(np.argmin(np.abs(self.x - x)))]

    def first_section(self, support: float, inward: int) -> Station:
        """The nearest to a support that is checked for shear."""
        return self.nearest(support + inward * critical_distance(self.bridge))

    def _link_bearings(self) -> None:
        bridge = self.bridge
        for index, support in enumerate(bridge.supports):
            for inward in (1, -1) if index not in bridge.continuous_piers else ():
                x = support + inward * critical_distance(bridge)
                if 0 < x < bridge.length:
                    crack = bearing_crack(bridge, bridge.girder_at(self.name, x))
                    if crack is not None:
                        anchorage = self.nearest(support + inward * crack)
                        self.first_section(support, inward).bearing = anchorage

    def _strength(self, part: Part) -> float:
        """f'c: as `[rating]` or the concrete gives it, and less while the concrete is young."""
        material = part.material
        assert material.model is not None
        gained = float(material.model.strength((self.instant - material.cast) / DAY))
        if material.name in self.bridge.rating.strengths:
            young = self.instant - material.cast < 28 * DAY
            given = self.bridge.rating.strengths[material.name]
            return min(given, gained) if young else given
        return min(material.model.mix.strength, gained)

    def _stress(self, part: int, index: int, height: float) -> float:
        at_zero, at_one = self._concrete_stress[self.member.parts[part].role]
        return float(at_zero[index] + (at_one[index] - at_zero[index]) * height)

    def _station(self, index: int) -> Station:
        bridge, member, moduli = self.bridge, self.member, self.elastic.moduli
        x, at = float(self.x[index]), self._first + index
        outlines = {
            part: outline
            for part in self._acting
            for where, outline in member.parts[part].outlines
            if where[at]
        }
        own, uppermost = min(outlines), max(outlines, key=lambda part: outlines[part].top)
        girder, shape, top = bridge.girder_at(self.name, x), outlines[own], outlines[uppermost].top
        zones = {
            part: Zone(
                Outline(tuple((top - y, width) for y, width in outline.points[::-1])),
                self._strength(member.parts[part]),
                float(moduli[part]),
                member.parts[part].role,
            )
            for part, outline in outlines.items()
        }
        steel = list(self._steel(index, girder, own, zones, top))

        # Axial and bending stiffness about the soffit, and the strain that lost strand lets go.
        concrete = {part: moduli[part] * self._concrete_moments[part, ..., at] for part in outlines}
        stiffness, released = np.sum(list(concrete.values()), axis=0), np.zeros(2)
        for layer, lost, _ in steel:
            lever = np.array([1, layer.depth - top])
            released += lost * lever
            if layer.kind != "unbonded":
                stiffness += layer.modulus * layer.area * layer.transferred * np.outer(lever, lever)
        strain = np.linalg.solve(stiffness, released)
        centroid = -stiffness[0, 1] / stiffness[0, 0]
        bending = stiffness[1, 1] - stiffness[0, 0] * centroid**2

        def face(part: int, y: float) -> Face:
            stress = self._stress(part, index, y) + moduli[part] * (strain[0] - strain[1] * y)
            modulus = bending / moduli[part] / max(abs(y - centroid), 1e-9)
            if part == own and self._top_cracks.effects:
                stress += self._top_cracks.stress(np.array([x]), y)[0]
            jointed = zones[part].name == "deck" and bridge.deck and bridge.deck.type == "precast"
            return Face(float(stress), float(modulus), 0.0 if jointed else zones[part].strength)

        web = min(width for _, width in shape.points)
        web_top = max(y for y, width in shape.points if width <= web * (1 + 1e-9))
        above = [concrete[part] for part in outlines if part != own]
        assert girder.concrete is not None
        return Station(
            line=self.name,
            x=x,
            span=int(member.mesh.span[at]),
            from_bearing=float(member.mesh.from_bearing[at]),
            section=UltimateSection(
                tuple(zones.values()), tuple(s for s, _, _ in steel if s.anchored_stress > 0)
            ),
            girder=zones[own],
            settings=bridge.rating,
            moment=Permanent(*map(float, self._moments[:, index])),
            shear=Permanent(*map(float, self._shears[:, index])),
            prestress_shear=-sum(s.area * s.transferred * s.stress * rise for s, _, rise in steel),
            soffit=face(own, shape.bottom),
            girder_top=face(own, shape.top),
            top=face(uppermost, top),
            centroid_stress=face(own, min(centroid, web_top)).stress,
            slab_shear_flow=float(sum(-k[0, 1] - k[0, 0] * centroid for k in above) / bending),
            web=web - self._duct_allowance(x),
            stirrups=self._stirrups(girder, at),
            density_factor=bridge.concrete[girder.concrete].density_factor,
            cracked=any(abs(x - crack) <= top for crack in self._cracks),
            post_tensioned=any(t.stressed <= self.instant for t in bridge.girder.tendons),
        )

    def _stirrups(self, girder: Girder, at: int) -> Stirrups | None:
        """The shortest zone that reaches the section, or else the lightest of the girder's."""
        span, distance = int(self.member.mesh.span[at]), self.member.mesh.from_bearing[at]
        zones = [z for z in self.bridge.rating.stirrup_zones if z.covers(self.name, span, distance)]
        if zones:
            return min(zones, key=lambda zone: zone.within)
        return min(girder.stirrups, key=lambda s: s.area * s.strength / s.spacing, default=None)

    def _duct_allowance(self, x: float) -> float:
        """A quarter of a grouted duct or half of an empty one, AASHTO LRFD (2012) 5.8.2.9."""
        shares = [
            0.25 if tendon.is_grouted(self.instant) else 0.5
            for tendon in self.bridge.girder.tendons
            for start, end in [tendon.extent(self.bridge.length)]
            if start <= x <= end
        ]
        return max(shares, default=0.0) * (self.bridge.rating.duct_diameter or 0.0)

    def _steel(
        self, index: int, girder: Girder, own: int, zones: dict[int, Zone], top: float
    ) -> Iterator[tuple[Layer, float, float]]:
        """Each layer, the force that it has lost to damage, and its slope."""
        bridge, member = self.bridge, self.member
        x, at = float(self.x[index]), self._first + index
        to_end = float(member.mesh.from_bearing[at]) + girder.end_projection
        slabs = {"deck": bridge.deck, "former deck": bridge.former_deck}
        losses = [
            loss
            for loss in bridge.rating.strand_losses
            if loss.line == self.name
            and (loss.found is None or loss.found <= self.instant)
            and bridge.span_at(sum(loss.extent) / 2) == member.mesh.span[at]
        ]
        breaks = reinforcement.strand_breaks(girder, losses, x) if girder.strands else []
        seen: dict[tuple[int, str], int] = {}
        for number, layer in enumerate(member.steel):
            order = seen[layer.host, layer.kind] = seen.get((layer.host, layer.kind), -1) + 1
            role, area = member.parts[layer.host].role, float(self._steel_left[number][at])
            host = own if role == "girder" else layer.host
            stress, height = float(self._steel_stress[number][index]), float(layer.height[at])
            if host not in zones or not area > 0 or np.isnan(stress):
                continue
            unloading = -self._stress(host, index, height) / zones[host].modulus
            present = reinforcement.Present(area, top - height, stress, unloading)
            rise = float(layer.height[at + len(self.x)] - height) / STEP
            if layer.kind == "tendon":
                tendon = next(tendon for tendon in bridge.tendons if tendon.id == layer.name)
                yield reinforcement.tendon_layer(bridge, tendon, present, x, self.instant), 0, rise
            elif layer.kind == "strands":
                name, row = f"Strand row {order + 1}", girder.strands[order]
                found = reinforcement.strand_layers(row, present, name, to_end, top, breaks[order])
                yield from ((strands, lost, rise) for strands, lost in found)
            else:
                slab, name = slabs.get(role), f"{role.capitalize()} bars {order + 1}"
                bars, reach = (slab.bars[order], np.inf) if slab else (girder.bars[order], to_end)
                found_bars = reinforcement.bar_layer(
                    bars, present, name, x, reach, zones[host].strength
                )
                hardened = max(bridge.rating.bar_tensile_strength or 0.0, bars.strength)
                yield replace(found_bars, strength=hardened), 0, 0
