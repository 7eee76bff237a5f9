"""What the twin expects each gauge to read under a test's loads."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from twin.analysis.factors import Ensemble
from twin.analysis.member import Role
from twin.analysis.post_tensioning import tendon_height
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.description import SLACK
from twin.codes.aashto_lrfd_2012 import POISSON_RATIO
from twin.line.girder_line import GirderLine
from twin.loadtests.description import Gauge, LoadTest
from twin.loadtests.loading import PointLoad

_STATIONS_PER_SPAN = 40


class LineUnderTest(GirderLine):
    """One girder line on the day of the test.

    An influence line gives an effect at one place for a unit load at each of `x`, with the line
    carrying all of it.
    """

    def __init__(
        self, bridge: Bridge, test: LoadTest, line: str, ensemble: Ensemble | None = None
    ) -> None:
        self.test = test
        named = [t.x for t in (*test.loads, *test.gauges, test.cracking) if t and t.x is not None]
        grid = [np.linspace(*ends, _STATIONS_PER_SPAN + 1) for ends in pairwise(bridge.supports)]
        places = np.clip(np.concatenate([*grid, named, test.supports]), 0, bridge.length)
        super().__init__(bridge, line, np.unique(places.round(9)), test.performed, ensemble)
        self._placing = self._on_test_supports()
        self._simple = self._placing @ self.member.mesh.point_load_moments(self.x)
        self.response = self.elastic.under_moments(self._simple)

    def _on_test_supports(self) -> Floats:
        """A load on other supports is that load and its reactions, on the bridge's own."""
        placing = np.eye(len(self.x))
        if self.test.supports:
            left, right = self.test.supports
            placing[:, self.station(left)] -= (right - self.x) / (right - left)
            placing[:, self.station(right)] -= (self.x - left) / (right - left)
        return placing

    def role_at(self, height: float) -> Role:
        if height <= self.bridge.girder_depth + SLACK:
            return "girder"
        return "deck" if height >= self.bridge.deck_bottom - SLACK else "haunch"

    def net_of_supports(self, deflections: Floats) -> Floats:
        """Stations are on the last axis."""
        return deflections @ self._placing.T

    @cached_property
    def bending_deflection(self) -> Floats:
        """(loads, stations)."""
        return self.net_of_supports(self.response.deflection)

    def shear_deflection(self, x: float | None) -> Floats:
        """M/(G·Av) of each span as simple, with the web's width over the whole depth."""
        station = self.station(x)
        section = self.section(station)
        depth = max(part.outline.top for part in section.concrete) - section.girder.outline.bottom
        rigidity = (
            section.girder.modulus / (2 * (1 + POISSON_RATIO)) * section.girder.outline.web * depth
        )
        moments = self.net_of_supports(self._simple[:, self.member.mesh.stations])
        return np.asarray(moments[:, station] / rigidity)

    def stress(self, x: float | None, height: float) -> Floats:
        return self.response.stress(self.role_at(height), height)[:, self.station(x)]

    def gauge_influence(self, gauge: Gauge) -> Floats:
        """Of what the gauge reads while the girder is uncracked."""
        if gauge.type == "deflection":
            bending = self.bending_deflection[:, self.station(gauge.x)]
            shear = self.shear_deflection(gauge.x) if self.test.shear_deformation else 0.0
            return np.asarray(bending + shear)
        if gauge.type == "tendon-force":
            return self._tendon_force(gauge)
        assert gauge.height is not None
        strain = self.response.strain(self.role_at(gauge.height), gauge.height)
        return strain[:, self.station(gauge.x)]

    def _tendon_force(self, gauge: Gauge) -> Floats:
        """An unbonded tendon takes the concrete's mean strain between its anchors."""
        tendon = self.bridge.tendon(gauge.tendon or "")
        if not tendon.is_stressed(self.instant) or tendon.is_grouted(self.instant):
            return np.zeros(len(self.x))
        start, end = tendon.extent(self.bridge.length)
        within = (self.x >= start) & (self.x <= end)
        strain = np.nan_to_num(self.response.strain("girder", tendon_height(tendon, self.x)))
        stretch = np.trapezoid(strain[:, within], self.x[within])
        return np.asarray(stretch / (end - start) * tendon.modulus * tendon.area * gauge.strands)

    def effect(self, influence: Floats, points: list[PointLoad], shares: Floats) -> Floats:
        """At every reading. `shares` is this line's part of each load in the file."""
        return np.asarray(
            sum(shares[p.load] * p.force * np.interp(p.x, self.x, influence) for p in points)
        )

    @cached_property
    def moved_weight(self) -> Floats:
        """Loads at `x` that stand for carrying the permanent load on the test's own supports."""
        if not self.test.supports:
            return np.zeros(len(self.x))
        length = self.bridge.length
        weight = 8 * self.now(self.history.moment)[0, self.station(length / 2)] / length
        ends = np.zeros(len(self.x))
        ends[[0, -1]] = weight / 2
        return ends

    def moved_stress(self, height: float) -> Floats:
        """Return the stress (Pa) that the move to the test's own supports adds at each station."""
        return np.asarray(self.moved_weight @ self.response.stress(self.role_at(height), height))

    def stress_at_rest(self, height: float) -> Floats:
        """Return the sustained stress (Pa) at each station, as the girder lies for the test."""
        return self.sustained_stress(self.role_at(height), height) + self.moved_stress(height)


@dataclass
class BridgeUnderTest:
    """The lines of one parameter set, each analysed when it is first needed."""

    bridge: Bridge
    test: LoadTest
    ensemble: Ensemble | None = None

    def __post_init__(self) -> None:
        self._lines: dict[str, LineUnderTest] = {}

    def line(self, name: str | None) -> LineUnderTest:
        name = self.bridge.line(name)
        if name not in self._lines:
            self._lines[name] = LineUnderTest(self.bridge, self.test, name, self.ensemble)
        return self._lines[name]
