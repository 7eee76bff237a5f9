"""What design traffic and temperature add to the sustained stresses of a girder line."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from twin.analysis.elastic import ElasticMember, Profile, Response
from twin.analysis.factors import Ensemble
from twin.analysis.member import NEVER, Member, Role
from twin.analysis.temperature import design_gradient
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.line.shares import girder_share
from twin.traffic.hl93 import hl93_moments
from twin.traffic.vehicles import FATIGUE_IMPACT, FATIGUE_TRUCK, AxleTrain

_LOAD_POSITIONS_IN_A_SPAN = 40


class Transients:
    """At the member's stations. An envelope has the axes (least and greatest, stations)."""

    def __init__(
        self,
        bridge: Bridge,
        line: str,
        member: Member,
        instant: float,
        ensemble: Ensemble | None = None,
        profile: Profile | None = None,
    ) -> None:
        """`ensemble` holds one parameter set. `profile` replaces the design gradient."""
        self.bridge, self.line, self.mesh = bridge, line, member.mesh
        self.x = member.mesh.x[member.mesh.stations]
        self.elastic = ElasticMember(member, instant, ensemble)
        self.thermal = self.elastic.under_temperature(profile or design_gradient(bridge))
        hinged = ElasticMember(replace(member, piers=[], continuity=NEVER), instant, ensemble)
        self.per_moment: Response = hinged.under_moments(np.ones((1, len(member.mesh.x))))

    @cached_property
    def influence(self) -> tuple[Floats, Floats]:
        """Positions of a unit load, and the moments (positions, stations) that it causes."""
        spans = pairwise(self.bridge.supports)
        even = np.concatenate([np.linspace(*ends, _LOAD_POSITIONS_IN_A_SPAN + 1) for ends in spans])
        positions = np.unique(np.concatenate([even, self.x]).round(9))
        return positions, self.elastic.under_point_loads(positions).moment

    @cached_property
    def shares(self) -> tuple[Floats, Floats]:
        """Envelopes of the distribution factor: for design, and for a single truck.

        Hogging beside a pier takes the mean of its spans, AASHTO LRFD (2012) Table C4.6.2.2.1-1.
        """
        positions, influence = self.influence
        hogs = np.asarray(np.trapezoid(influence, positions, axis=0) < 0)
        nearest = np.abs(self.x[:, None] - self.mesh.supports).argmin(axis=1)
        spans = self.mesh.span[self.mesh.stations].tolist()
        piers = self.bridge.continuous_piers
        beside = [int(p) if h and p in piers else None for p, h in zip(nearest, hogs, strict=True)]
        rows: list[list[tuple[int, int | None]]] = [
            list(zip(spans, beside, strict=True)),
            [(span, None) for span in spans],
        ]
        found = {
            (span, pier): girder_share(self.bridge, self.line, span, pier=pier)
            for span, pier in {*rows[0], *rows[1]}
        }
        return (
            np.array([[found[place].design.lanes for place in row] for row in rows]),
            np.array([[found[place].single_truck for place in row] for row in rows]),
        )

    @cached_property
    def design_moments(self) -> Floats:
        """This line's share of HL-93, with impact."""
        return np.asarray(self.shares[0] * hl93_moments(*self.influence, self.x))

    def truck_moments(self, truck: AxleTrain, impact: float = 0.0) -> Floats:
        """This line's share of one vehicle that crosses alone."""
        positions, influence = self.influence
        extremes = np.array([truck.extremes(positions, line) for line in influence.T]).T
        return np.asarray((1 + impact) * self.shares[1] * extremes)

    @property
    def fatigue_moments(self) -> Floats:
        return self.truck_moments(FATIGUE_TRUCK, FATIGUE_IMPACT)

    def traffic(self, role: Role, height: Floats) -> Floats:
        return _envelope(self.design_moments * self.per_moment.stress(role, height))

    def temperature(self, role: Role, height: Floats) -> Floats:
        return _envelope(self.thermal.stress(role, height))


def _envelope(cases: Floats) -> Floats:
    """The action may also be absent."""
    return np.array([cases.min(axis=0, initial=0), cases.max(axis=0, initial=0)])
