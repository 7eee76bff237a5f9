"""One girder line as it stands at one instant."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember, Response
from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.member import Event, Order, Role
from twin.analysis.stepping import analyse
from twin.analysis.temperature import design_gradient
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.cracking.pre_release import (
    CrackEffect,
    PreReleaseCrack,
    camber_loss,
    crack_effect,
    stress_change,
)
from twin.cracking.strand_range import StrandStressChange, strand_stress_change
from twin.errors import InputError
from twin.geometry import Outline
from twin.line.shares import Shares
from twin.line.strand_losses import StrandDamage
from twin.line.strengths import rupture_of
from twin.sections.elastic import ConcretePart, Section, SteelLayer
from twin.traffic.influence import Influence, load_positions
from twin.traffic.loadings import Loading, hl_93


class LowestSteel(NamedTuple):
    """The strand or tendon of a girder that traffic strains most, in m and Pa."""

    height: float
    modulus: float
    strength: float
    kind: Literal["strands", "tendon"]


def known_cracks(bridge: Bridge, instant: float, further: Sequence[Crack] = ()) -> list[Crack]:
    """Return the flexural cracks found by `instant`, of the bridge file's and `further` ones."""
    return [crack for crack in dict.fromkeys((*bridge.cracks, *further)) if crack.found <= instant]


class GirderLine:
    """Arrays run over the stations `x` (m), and a `station` is an index into them. All is in SI.

    `ensemble` holds one parameter set, and `cracks` add to the file's. An envelope has the axes
    (least and greatest, stations). Nothing is analysed until it is asked for.
    """

    def __init__(
        self,
        bridge: Bridge,
        name: str,
        x: ArrayLike,
        instant: float,
        ensemble: Ensemble | None = None,
        cracks: Sequence[Crack] = (),
    ) -> None:
        self.bridge, self.name, self.instant, self.ensemble = bridge, name, instant, ensemble
        self.x: Floats = np.atleast_1d(np.asarray(x, dtype=float))
        self.member = build_member(bridge, name, self.x)
        self.event = Event(instant, Order.DAMAGE, 1)  # after every stage of that instant
        self.continuous_piers = self.member.piers if self.member.continuity <= self.event else []
        self._planes: dict[Role, list[Floats]] = {}  # the stress at heights of 0 and 1 m
        self.cracks = [c for c in known_cracks(bridge, instant, cracks) if c.line == name]
        self.damage = StrandDamage(bridge, name, self.member, instant, ensemble)

    def station(self, x: float | None) -> int:
        """Return the station nearest to `x` (m)."""
        assert x is not None
        return int(np.abs(self.x - x).argmin())

    def in_mesh(self, station: int) -> int:
        """Return a station's index into the arrays of the member's parts, steel and loads."""
        return int(self.member.mesh.stations.start) + station

    @cached_property
    def history(self) -> History:
        """The staged analysis up to the instant."""
        return analyse(self.member, self.instant, self.ensemble)

    @cached_property
    def elastic(self) -> ElasticMember:
        """The uncracked line under short-term actions, without any strand that is lost."""
        return self.damage.elastic

    def now(self, series: Floats) -> Floats:
        """Return a series of a history at the instant, with the axes (sets, stations)."""
        return self.history.at(series, self.instant)[:, 0]

    def uncracked_stress(self, role: Role, height: ArrayLike) -> Floats:
        """Return the sustained stress (Pa) at one height or one each; NaN where a part is not."""
        if role not in self._planes:
            self._planes[role] = [self.now(self.history.stress(role, y))[0] for y in (0.0, 1.0)]
        at_zero, at_one = self._planes[role]
        return np.asarray(at_zero + (at_one - at_zero) * np.asarray(height))

    @cached_property
    def steel_stress(self) -> list[Floats]:
        """The sustained stress (Pa) in each of the member's layers; NaN where it is not."""
        return [self.now(self.history.layer_stress(i))[0] for i in range(len(self.member.steel))]

    def outlines(self, station: int) -> dict[int, Outline]:
        """Return the outline of the girder and then of each part that acts with it, by index."""
        return {
            index: outline
            for index, part in enumerate(self.member.parts)
            for where, outline in part.outlines
            if where[self.in_mesh(station)] and part.composite <= self.event < part.leaves
        }

    def uncracked_section(self, station: int) -> Section:
        """Return those parts and their bonded steel, with sustained stresses and short-term moduli.

        An unbonded tendon is no layer: its force is in the concrete's stress. Strand that is lost
        still counts here; `section` leaves it out.
        """
        nothing = np.zeros((len(self.member.steel), len(self.member.mesh.x)))
        return self._section(station, nothing, lambda role, height: np.zeros(len(self.x)))

    def _section(
        self, station: int, lost_area: Floats, added: Callable[[Role, float], Floats]
    ) -> Section:
        here, parts = self.in_mesh(station), {}
        for index, outline in self.outlines(station).items():
            role = self.member.parts[index].role
            faces = (
                self.uncracked_stress(role, y)[station] + added(role, y)[station]
                for y in (outline.bottom, outline.top)
            )
            parts[index] = ConcretePart(outline, float(self.elastic.moduli[index]), *faces)
        if not parts:
            raise InputError("the analysis has no loaded girder at that station and time")
        steel = tuple(
            SteelLayer(
                height=float(layer.height[here]),
                area=area,
                modulus=layer.modulus,
                stress=float(stress[station]),
                yield_strength=layer.relaxation.yield_strength if layer.relaxation else inf,
            )
            for layer, stress, lost in zip(
                self.member.steel, self.steel_stress, lost_area, strict=True
            )
            if layer.host in parts
            and layer.bonds <= self.event
            and (area := float((layer.area * layer.remaining(self.event) - lost)[here])) > 0
        )
        return Section(tuple(parts.values()), steel)

    @cached_property
    def top_cracks(self) -> list[CrackEffect]:
        """The effect of each pre-release crack, locked in at release on the bare simple span."""
        effects = []
        for crack in (c for c in self.bridge.pre_release_cracks if c.line == self.name):
            released = self.bridge.girder_at(self.name, crack.x).first_loaded
            section = GirderLine(self.bridge, self.name, crack.x, released).uncracked_section(0)
            bare = replace(section, concrete=section.concrete[:1])
            effects.append(crack_effect(bare, PreReleaseCrack(crack.x, crack.depth, crack.width)))
        return effects

    def top_cracks_in_span(self, x: float) -> list[CrackEffect]:
        """Return those of the span that holds `x` (m)."""
        span_at = self.bridge.span_at
        return [effect for effect in self.top_cracks if span_at(effect.crack.x) == span_at(x)]

    def crack_stress(self, x: Floats, height: ArrayLike) -> Floats:
        """Return the stress (Pa) that they add at each x (m), at one height or one each."""
        change = np.zeros(len(x))
        for index, (at, level) in enumerate(np.broadcast(x, height) if self.top_cracks else ()):
            change[index] = stress_change(self.top_cracks_in_span(at), at, level)
        return change

    def crack_deflection(self, x: float) -> float:
        """Return the camber (m) that they cost at `x` (m)."""
        span, supports = self.bridge.span_at(x), self.bridge.supports
        return camber_loss(self.top_cracks, supports[span], supports[span + 1], x)

    @cached_property
    def _released(self) -> Response:
        return self.damage.release(self.history)

    def lost_strand_stress(self, role: Role, height: ArrayLike) -> Floats:
        """Return the stress (Pa) that lost strand adds at each station."""
        if not self.damage.losses:
            return np.zeros(len(self.x))
        return np.asarray(self._released.stress(role, height)[0])

    def local_stress(self, role: Role, height: ArrayLike) -> Floats:
        """Return what lost strand and pre-release cracks add (Pa) to the staged analysis."""
        stress = self.lost_strand_stress(role, height)
        return stress + self.crack_stress(self.x, height) if role == "girder" else stress

    def sustained_stress(self, role: Role, height: ArrayLike) -> Floats:
        """Return the stress (Pa) from prestress and permanent loads, with known damage.

        `height` is one number or one for each station. A part that is not there gives NaN.
        """
        return self.uncracked_stress(role, height) + self.local_stress(role, height)

    def is_cracked(self, x: float) -> bool:
        """Return whether a flexural crack has been found within the bridge's depth of `x` (m)."""
        return any(abs(crack.x - x) <= self.bridge.depth for crack in self.cracks)

    @cached_property
    def rupture(self) -> Floats:
        """The girder's modulus of rupture (Pa) at each station; infinite for a steel girder."""
        found = np.full(len(self.x), inf)
        for part in self.member.parts:
            if part.role == "girder" and part.material.model:
                there = part.present[self.member.mesh.stations]
                found[there] = rupture_of(self.bridge, part.material, self.instant)
        return found

    def section(self, station: int) -> Section:
        """Return all that acts with the girder, with its sustained stresses and short-term moduli.

        A pre-release crack changes the soffit's stress alone, as its effect is not straight over
        the depth.
        """
        whole = self._section(station, self.damage.lost_area, self.lost_strand_stress)
        soffit = self.sustained_stress("girder", whole.girder.outline.bottom)[station]
        girder = replace(whole.girder, bottom_stress=float(soffit))
        return replace(whole, concrete=(girder, *whole.concrete[1:]))

    @cached_property
    def lowest_steel(self) -> list[LowestSteel | None]:
        """At each station, the lowest bonded strand or stressed tendon of the girder, if any.

        A tendon counts as bonded even if it is not, which is on the safe side for its range.
        """
        tendons = {tendon.id: tendon for tendon in self.bridge.girder.tendons}
        stressed = [s for s in self.member.steel if s.kind != "bars" and s.is_in_place(self.event)]
        found = []
        for station, x in enumerate(self.x.tolist()):
            girder, here = self.bridge.girder_at(self.name, x), self.in_mesh(station)
            candidates = []
            for layer in (layer for layer in stressed if layer.area[here] > 0):
                height = float(layer.height[here])
                if layer.kind == "strands":
                    if girder.lowest_strand_height is not None:
                        height = girder.lowest_strand_height
                    strength = min(row.strength for row in girder.strands)
                    candidates.append(LowestSteel(height, layer.modulus, strength, "strands"))
                elif tendon := tendons.get(layer.name):
                    candidates.append(LowestSteel(height, layer.modulus, tendon.strength, "tendon"))
            found.append(min(candidates, default=None))
        return found

    def steel_stress_change(
        self, station: int, steel: LowestSteel, moments: ArrayLike
    ) -> StrandStressChange:
        """Return the change of stress (Pa) in `steel` under each moment (N·m), cracked or not."""
        layer = SteelLayer(steel.height, 0.0, steel.modulus)
        return strand_stress_change(self.section(station), layer, moments)

    @cached_property
    def per_moment(self) -> Response:
        """The response of each station to a unit sagging moment there."""
        unit = np.zeros((1, len(self.member.mesh.x)))
        unit[:, self.member.mesh.stations] = 1.0  # stations have no weight, so no pier answers
        return self.elastic.under_moments(unit)

    @cached_property
    def under_design_gradient(self) -> Response:
        """The response to the whole design gradient: the top warmer, and then cooler."""
        return self.elastic.under_temperature(design_gradient(self.bridge))

    def influence_at(self, x: Floats) -> Influence:
        """Return the influence lines of any places `x` (m), with the line carrying all the load."""
        supports, piers = self.bridge.supports, self.continuous_piers
        if not piers:
            return Influence(supports, x)
        simple = self.member.mesh.point_load_moments(load_positions(supports))
        restraint = self.elastic.under_moments(simple).section_moments - simple
        at_supports = np.zeros((len(supports), len(simple)))
        at_supports[piers] = np.linalg.lstsq(self.elastic.stage.pier_moments.T, restraint.T)[0]
        return Influence.continuous(supports, x, at_supports)

    @cached_property
    def influence(self) -> Influence:
        return self.influence_at(self.x)

    @cached_property
    def shares(self) -> Shares:
        """Raises InputError if traffic cannot cross."""
        return Shares(self.bridge, self.name, self.instant)

    def lanes(self, loading: Loading) -> Floats:
        """Return the envelope of the lanes of `loading` that the line carries in bending."""
        places = zip(self.x.tolist(), self.influence.hogs.tolist(), strict=True)
        shares = [self.shares.at(x, hogs, loading.alone) for x, hogs in places]
        return np.array([(share.hogging.lanes, share.sagging.lanes) for share in shares]).T

    def live_moments(self, loading: Loading) -> Floats:
        """Return the envelope of the line's share of `loading` (N·m), with impact."""
        return self.lanes(loading) * self.influence.moments(loading)

    @cached_property
    def design_moments(self) -> Floats:
        """The envelope of the line's share of HL-93 (N·m), with impact."""
        return self.live_moments(hl_93(self.bridge))

    def traffic_stress(self, role: Role, height: ArrayLike) -> Floats:
        """Return the envelope of the stress (Pa) from the line's share of HL-93."""
        return envelope_of(self.design_moments * self.per_moment.stress(role, height))


def envelope_of(cases: Floats) -> Floats:
    """Return the least and greatest of (cases, stations), for an action that may also be absent."""
    return np.array([cases.min(axis=0, initial=0), cases.max(axis=0, initial=0)])
