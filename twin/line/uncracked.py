"""The solver's answer for one girder line at one instant, before any crack is allowed for."""

from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.member import Event, Order, Role
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.errors import InputError
from twin.geometry import Outline
from twin.sections.elastic import ConcretePart, Section, SteelLayer


class UncrackedLine:
    """Arrays run over the stations `x` (m), and a `station` is an index into them. All is in SI.

    `ensemble` holds one parameter set. Nothing is analysed until it is asked for.
    """

    def __init__(
        self, bridge: Bridge, name: str, x: ArrayLike, instant: float, ensemble: Ensemble | None
    ) -> None:
        self.bridge, self.name, self.instant, self.ensemble = bridge, name, instant, ensemble
        self.x: Floats = np.atleast_1d(np.asarray(x, dtype=float))
        self.member = build_member(bridge, name, self.x)
        self.event = Event(instant, Order.DAMAGE, 1)  # after every stage of that instant
        self.continuous_piers = self.member.piers if self.member.continuity <= self.event else []
        self._planes: dict[Role, list[Floats]] = {}  # the stress at heights of 0 and 1 m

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
        """The uncracked line under short-term actions."""
        return ElasticMember(self.member, self.instant, self.ensemble)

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

        An unbonded tendon is no layer: its force is in the concrete's stress.
        """
        here, parts = self.in_mesh(station), {}
        for index, outline in self.outlines(station).items():
            role = self.member.parts[index].role
            faces = (self.uncracked_stress(role, y)[station] for y in (outline.bottom, outline.top))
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
            for layer, stress in zip(self.member.steel, self.steel_stress, strict=True)
            if layer.host in parts
            and layer.bonds <= self.event
            and (area := float((layer.area * layer.remaining(self.event))[here])) > 0
        )
        return Section(tuple(parts.values()), steel)
