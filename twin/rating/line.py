"""From the twin's history of a girder line to the sections that are rated."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from twin.analysis.factors import Ensemble
from twin.analysis.member import Material, Role
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.bridge.girder import Girder
from twin.bridge.steel import Bars, Stirrups
from twin.capacity.section import Layer, UltimateSection, Zone
from twin.codes.aashto_lrfd_2017 import modulus_of_rupture
from twin.codes.aashto_lrfd_2020 import duct_factor, web_beside_duct
from twin.errors import InputError
from twin.line.girder_line import GirderLine
from twin.line.strengths import design_strength, rupture_of
from twin.rating import reinforcement
from twin.rating.permanent import Permanent, permanent_moments
from twin.rating.positions import CLEAR, STEP, bearing_crack, critical_distance
from twin.rating.station import Face, Station
from twin.traffic.influence import Influence


class RatedLine(GirderLine):
    """A line with its rated `stations`. Its `x` has those, then a step beyond each, for slopes."""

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
        super().__init__(bridge, name, [*x, *(x + STEP)], instant, ensemble, cracks)
        self._rated = x
        self._steel_left = [s.full_area * s.remaining(self.event) for s in self.member.steel]
        self._ruptures = [self._rupture(part.material) for part in self.member.parts]
        moments = permanent_moments(self)
        self._waived = moments[3] * (1.0 if bridge.rating.restraint == "90-day" else 0.0)
        moments[3] -= self._waived
        self._moments, beyond = np.split(moments, 2, axis=1)
        self._shears = (beyond - self._moments) / STEP
        self.stations = [self._station(index) for index in range(len(x))]
        self._link_bearings()

    @cached_property
    def rated_influence(self) -> Influence:
        """The influence lines of the rated stations."""
        return self.influence_at(self._rated)

    @cached_property
    def simple_span_influence(self) -> Influence:
        """Those that they would have if no pier were continuous."""
        return Influence(self.bridge.supports, self._rated)

    def nearest(self, x: float) -> Station:
        return self.stations[int(np.argmin(np.abs(self._rated - x)))]

    def first_section(self, support: float, inward: int) -> Station:
        """The nearest to a support that is checked for shear."""
        return self.nearest(support + inward * critical_distance(self.bridge))

    def _link_bearings(self) -> None:
        bridge = self.bridge
        for index, support in enumerate(bridge.supports):
            for inward in (1, -1) if index not in self.continuous_piers else ():
                x = support + inward * critical_distance(bridge)
                if 0 < x < bridge.length:
                    crack = bearing_crack(bridge, bridge.girder_at(self.name, x))
                    if crack is not None:
                        anchorage = self.nearest(support + inward * crack)
                        self.first_section(support, inward).bearing = anchorage

    def _rupture(self, material: Material) -> float:
        """A rating of record takes the specified strength here too."""
        bridge = self.bridge
        if material.name not in bridge.rating.strengths:
            return rupture_of(bridge, material, self.instant)
        density = bridge.concrete[material.name].density_factor
        return modulus_of_rupture(design_strength(bridge, material, self.instant), density)

    def _station(self, index: int) -> Station:
        bridge, member, moduli = self.bridge, self.member, self.elastic.moduli
        x, at = float(self.x[index]), self.in_mesh(index)
        outlines = self.outlines(index)
        own, uppermost = min(outlines), max(outlines, key=lambda part: outlines[part].top)
        girder, shape, top = bridge.girder_at(self.name, x), outlines[own], outlines[uppermost].top
        zones = {
            part: Zone(
                outline.from_top(top),
                design_strength(bridge, member.parts[part].material, self.instant),
                float(moduli[part]),
                member.parts[part].role,
                bridge.concrete[member.parts[part].material.name].density_factor,
            )
            for part, outline in outlines.items()
        }
        steel = list(self._steel(index, girder, own, zones, top))

        # Axial and bending stiffness about the soffit.
        concrete = {part: moduli[part] * member.section_moments[part, ..., at] for part in outlines}
        stage = self.elastic.stage
        bonded = stage.bonded_modulus * stage.steel_area[:, at] * (stage.steel_body == 0)
        levers = stage.levers[..., at]
        stiffness = np.sum(list(concrete.values()), axis=0) + (levers.T * bonded) @ levers
        centroid = -stiffness[0, 1] / stiffness[0, 0]
        bending = stiffness[1, 1] - stiffness[0, 0] * centroid**2

        def face(part: int, y: float) -> Face:
            role = member.parts[part].role
            stress = self.uncracked_stress(role, y)[index] + self.lost_strand_stress(role, y)[index]
            stress -= self._waived[index] * moduli[part] * (centroid - y) / bending
            modulus = bending / moduli[part] / max(abs(y - centroid), 1e-9)
            if part == own:
                stress += self.crack_stress(np.array([x]), y)[0]
            if zones[part].name == "deck" and bridge.deck and bridge.deck.type == "precast":
                return Face(float(stress), float(modulus), strength=0.0, rupture=0.0)
            return Face(float(stress), float(modulus), zones[part].strength, self._ruptures[part])

        web_top = max(y for y, width in shape.points if width <= shape.web * (1 + 1e-9))
        above = [concrete[part] for part in outlines if part != own]
        web, beside_ducts = self._web_with_ducts(shape.web, x)
        assert girder.concrete is not None
        return Station(
            line=self.name,
            x=x,
            span=int(member.mesh.span[at]),
            from_bearing=float(member.mesh.from_bearing[at]),
            section=UltimateSection(
                tuple(zones.values()), tuple(s for s, _ in steel if s.area * s.anchored_stress > 0)
            ),
            girder=zones[own],
            settings=bridge.rating,
            moment=Permanent(*map(float, self._moments[:, index])),
            shear=Permanent(*map(float, self._shears[:, index])),
            simple_span_moment=float(stage.load_moment[at]),
            prestress_shear=-sum(s.area * s.transferred * s.stress * rise for s, rise in steel),
            soffit=face(own, shape.bottom),
            girder_top=face(own, shape.top),
            top=face(uppermost, top),
            centroid_stress=face(own, min(centroid, web_top)).stress,
            slab_shear_flow=float(sum(-k[0, 1] - k[0, 0] * centroid for k in above) / bending),
            web=web,
            duct_factor=beside_ducts,
            stirrups=self._stirrups(girder, at),
            density_factor=bridge.concrete[girder.concrete].density_factor,
            cracked=self.is_cracked(x),
            post_tensioned=any(t.is_stressed(self.instant) for t in bridge.girder.tendons),
        )

    def _stirrups(self, girder: Girder, at: int) -> Stirrups | None:
        """The shortest zone that reaches the section, or else the lightest of the girder's."""
        span, distance = int(self.member.mesh.span[at]), self.member.mesh.from_bearing[at]
        zones = [z for z in self.bridge.rating.stirrup_zones if z.covers(self.name, span, distance)]
        if zones:
            return min(zones, key=lambda zone: zone.within)
        return min(girder.stirrups, key=lambda s: s.area * s.strength / s.spacing, default=None)

    def _web_with_ducts(self, web: float, x: float) -> tuple[float, float]:
        """Return bv (m) and λduct, each for the worst of the ducts at `x`."""
        diameter = self.bridge.rating.duct_diameter or 0.0
        grouted = {
            tendon.is_grouted(self.instant)
            for tendon in self.bridge.girder.tendons
            for start, end in [tendon.extent(self.bridge.length)]
            if start <= x <= end
        }
        return (
            min((web_beside_duct(web, diameter, one) for one in grouted), default=web),
            min((duct_factor(web, diameter, one) for one in grouted), default=1.0),
        )

    def _to_girder_end(self, girder: Girder, x: float, through_piers: bool = False) -> float:
        """The length (m) of girder to its nearer end. At a continuous pier that is the centre."""
        span, lengths = self.bridge.span_at(x), [np.inf]
        for support in (span, span + 1):
            distance = abs(x - self.bridge.supports[support])
            if support not in self.continuous_piers:
                lengths.append(distance + girder.end_projection)
            elif not through_piers:
                lengths.append(distance)
        return min(lengths)

    def _at_diaphragm(self, x: float) -> bool:
        """Whether `x` is so near a continuous pier that a crack can pass the girder's end."""
        reach = critical_distance(self.bridge) - CLEAR
        return any(abs(x - self.bridge.supports[pier]) < reach for pier in self.continuous_piers)

    def _embedment(self, role: Role, bars: Bars, girder: Girder, x: float) -> float:
        """The length (m) of bar to the nearest place where its girder or panel ends."""
        deck = self.bridge.deck
        if role == "girder":
            ends_here = self._at_diaphragm(x) and not bars.spliced
            return 0.0 if ends_here else self._to_girder_end(girder, x, bars.spliced)
        if role == "deck" and deck and deck.type == "precast" and not bars.spliced:
            # With no joint listed, any section may be one.
            return min((abs(x - joint.x) for joint in deck.joints), default=0.0)
        return np.inf

    def _steel(
        self, index: int, girder: Girder, own: int, zones: dict[int, Zone], top: float
    ) -> Iterator[tuple[Layer, float]]:
        """Each layer, and its slope."""
        bridge, member = self.bridge, self.member
        x, at = float(self.x[index]), self.in_mesh(index)
        slabs = {"deck": bridge.deck, "former deck": next(iter(bridge.former_deck), None)}
        breaks = self.damage.breaks(x)
        seen: dict[tuple[int, str], int] = {}
        for number, layer in enumerate(member.steel):
            order = seen[layer.host, layer.kind] = seen.get((layer.host, layer.kind), -1) + 1
            role, area = member.parts[layer.host].role, float(self._steel_left[number][at])
            host = own if role == "girder" else layer.host
            stress, height = float(self.steel_stress[number][index]), float(layer.height[at])
            if host not in zones or not area > 0 or np.isnan(stress):
                continue
            unloading = -float(self.uncracked_stress(role, height)[index]) / zones[host].modulus
            present = reinforcement.Present(area, top - height, stress, unloading)
            rise = float(layer.height[at + len(self._rated)] - height) / STEP
            if layer.kind == "tendon":
                tendon = bridge.tendon(layer.name)
                yield reinforcement.tendon_layer(bridge, tendon, present, x, self.instant), rise
            elif layer.kind == "strands":
                name, row = f"Strand row {order + 1}", girder.strands[order]
                if self._at_diaphragm(x):
                    reach = reinforcement.bond_needed(row, present, top)
                    broken = sum(count for count, away in breaks[order] if away < reach)
                    yield reinforcement.extended_strands(row, present, name, broken), 0
                    continue
                to_end = self._to_girder_end(girder, x)
                found = reinforcement.strand_layers(row, present, name, to_end, top, breaks[order])
                yield from ((strands, rise) for strands in found)
            else:
                slab, name = slabs.get(role), f"{role.capitalize()} bars {order + 1}"
                bars = (slab or girder).bars[order]
                reach = self._embedment(role, bars, girder, x)
                found_bars = reinforcement.bar_layer(bars, present, name, x, reach, zones[host])
                hardened = max(bridge.rating.bar_tensile_strength or 0.0, bars.strength)
                yield replace(found_bars, strength=hardened), 0
