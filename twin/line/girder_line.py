"""One girder line as it stands at one instant."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.elastic import Response
from twin.analysis.factors import Ensemble
from twin.analysis.member import Role
from twin.analysis.temperature import design_gradient
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.cracking.strand_range import StrandStressChange, strand_stress_change
from twin.line.shares import Shares
from twin.line.strengths import rupture_of
from twin.line.top_cracks import TopCracks
from twin.line.uncracked import UncrackedLine
from twin.sections.elastic import Section, SteelLayer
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


class GirderLine(UncrackedLine):
    """`cracks` add to the file's. An envelope has the axes (least and greatest, stations)."""

    def __init__(
        self,
        bridge: Bridge,
        name: str,
        x: ArrayLike,
        instant: float,
        ensemble: Ensemble | None = None,
        cracks: Sequence[Crack] = (),
    ) -> None:
        super().__init__(bridge, name, x, instant, ensemble)
        self.cracks = [c for c in known_cracks(bridge, instant, cracks) if c.line == name]

    @cached_property
    def top_cracks(self) -> TopCracks:
        return TopCracks(self.bridge, self.name)

    def sustained_stress(self, role: Role, height: ArrayLike) -> Floats:
        """Return the stress (Pa) from prestress, permanent loads and pre-release cracks.

        `height` is one number or one for each station. A part that is not there gives NaN.
        """
        stress = self.uncracked_stress(role, height)
        return stress + self.top_cracks.stress(self.x, height) if role == "girder" else stress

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
        whole = self.uncracked_section(station)
        soffit = self.sustained_stress("girder", whole.girder.outline.bottom)[station]
        girder = replace(whole.girder, bottom_stress=float(soffit))
        return replace(whole, concrete=(girder, *whole.concrete[1:]))

    @cached_property
    def lowest_steel(self) -> list[LowestSteel | None]:
        """At each station, the lowest bonded strand or stressed tendon of the girder, if any.

        A tendon counts as bonded even if it is not, which is on the safe side for its range.
        """
        tendons = {tendon.id: tendon for tendon in self.bridge.girder.tendons}
        stressed = [s for s in self.member.steel if s.kind != "bars" and s.joins <= self.event]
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
