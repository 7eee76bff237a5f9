"""From a range of strain at a gauge to a range of stress in the steel of the same girder line.

Plane sections give the moment at the gauge, and influence lines carry it along the line.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import hypot
from typing import Literal, NamedTuple

import numpy as np

from twin.analysis.factors import Ensemble
from twin.analysis.member import Role, Steel
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.bridge.sensors import SectionStrainGauge
from twin.cracking.strand_range import decompression_moment
from twin.fatigue.gauges import at_section, strain_gauges
from twin.line.girder_line import GirderLine, LowestSteel, known_cracks
from twin.line.strand_losses import known_losses
from twin.sensing.statistics import Z_90
from twin.traffic.influence import Influence
from twin.traffic.loadings import crossing_alone
from twin.traffic.vehicles import DESIGN_TANDEM, FATIGUE_TRUCK, design_truck

# Assumed standard deviations.
_GAUGE_ERROR = 0.03  # gauge factor, bond and the steel's modulus together
_AXIS_ERROR = 0.02  # of the depth: barriers, effective width and the ratio of moduli

_LEAST_LEVER = 0.1  # of the depth, from a gauge to the neutral axis
_LEAST_SHARE = 0.3  # of the longest such lever at its section
_LEAST_MOMENT = 0.25  # at a gauge, of the greatest on its line
_PARTS = 20  # of a span, between stations
_VEHICLES = [crossing_alone(train) for train in (FATIGUE_TRUCK, design_truck(), DESIGN_TANDEM)]


class Interval(NamedTuple):
    value: float
    low: float
    high: float


class Effects(NamedTuple):
    """The two ends of a crossing that gives a unit range of strain at a gauge.

    Each is the estimate, then the low and high bounds of its 90% interval.
    """

    least: Floats
    greatest: Floats


class Face(NamedTuple):
    """Of the concrete, at each station."""

    height: Floats
    sustained: Floats  # stress
    per_moment: Floats


LineFigures = dict[str, dict[str, Floats]]  # by line


class GaugedLine(GirderLine):
    """A line with a station at each gauge, crack and joint, as it is known to be at `as_of`."""

    def __init__(
        self,
        bridge: Bridge,
        name: str,
        as_of: float,
        ensemble: Ensemble | None = None,
        cracks: Sequence[Crack] = (),
        analysed: tuple[float, LineFigures] | None = None,
    ) -> None:
        """`analysed` is when to analyse it, and the costly figures found so far, to add to."""
        found = [crack for crack in known_cracks(bridge, as_of, cracks) if crack.line == name]
        supports = bridge.supports
        regular = np.interp(
            np.arange(1, _PARTS * len(bridge.spans)), np.arange(len(supports)) * _PARTS, supports
        )
        gauges = [gauge for gauge in strain_gauges(bridge) if gauge.line == name]
        top_cracks = [crack for crack in bridge.pre_release_cracks if crack.line == name]
        named = [each.x for group in (gauges, found, top_cracks, bridge.joints) for each in group]
        named += [x for loss in known_losses(bridge, name, as_of) for x in loss.extent]
        x = np.unique(np.clip([*regular, *named], 0, bridge.length))
        instant, figures = analysed or (as_of, {})
        super().__init__(bridge, name, x, instant, ensemble)
        self.as_of, self.cracks, self._figures = as_of, found, figures.setdefault(name, {})
        self._moments: dict[str, Effects] = {}
        self._soffit, self._curvature = self._figure(
            "bent", lambda: (self.per_moment.strain("girder", 0.0)[0], self.per_moment.curvature[0])
        )

    def _figure(self, name: str, make: Callable[[], Sequence[Floats]]) -> Floats:
        if name not in self._figures:
            self._figures[name] = np.array(make())
        return self._figures[name]

    @cached_property
    def _envelope(self) -> Effects:
        """Each vehicle's least and greatest moment."""
        return Effects(*self._figure("envelope", lambda: _extremes(self.influence)))

    @cached_property
    def _swings(self) -> Floats:
        return self._envelope.greatest - self._envelope.least

    def strain_per_moment(self, station: int, height: float) -> float:
        """Return the strain at a height (m) for 1 N·m of sagging."""
        return float(self._soffit[station] - self._curvature[station] * height)

    def neutral_axis(self, station: int) -> float:
        """Return the height (m) at which bending causes no strain."""
        return float(self._soffit[station] / self._curvature[station])

    @cached_property
    def soffit(self) -> Face:
        return Face(*self._figure("soffit", lambda: self._face("girder", "bottom")))

    @cached_property
    def deck_top(self) -> Face:
        return Face(*self._figure("deck top", lambda: self._face("deck", "top")))

    def _face(self, role: Role, side: Literal["bottom", "top"]) -> Face:
        bottom, top = self.history.faces(role)
        y = top if side == "top" else bottom
        return Face(y, self.sustained_stress(role, y), self.per_moment.stress(role, y)[0])

    def decompression(self, station: int) -> float:
        """Return the moment (N·m) that opens a crack there, as `steel_stress_change` has it."""

        def make() -> list[Floats]:
            section = self.section(station)
            return [np.array(decompression_moment(section.girder.bottom_stress, section.gross()))]

        return float(self._figure(f"decompression {station}", make)[0])

    def _lever(self, gauge: SectionStrainGauge) -> float:
        return abs(self.neutral_axis(self.station(gauge.x)) - gauge.height)

    def sees_bending(self, gauge: SectionStrainGauge) -> bool:
        """Return whether a gauge is far enough from the neutral axis to tell bending."""
        return self._lever(gauge) >= _LEAST_LEVER * self.bridge.depth

    def serves(self, gauge: SectionStrainGauge) -> bool:
        """Return whether it sees bending, and not far worse than another gauge of its section."""
        best = max(map(self._lever, at_section(self.bridge, gauge)))
        return self.sees_bending(gauge) and self._lever(gauge) >= _LEAST_SHARE * best

    def speaks_for_line(self, gauge: SectionStrainGauge) -> bool:
        """Return whether it serves, and sees enough moment to be carried along the line."""
        swing = self._swings[0]
        enough = swing[self.station(gauge.x)] >= _LEAST_MOMENT * swing.max()
        return bool(enough) and self.serves(gauge)

    def stress_per_strain(self, gauge: SectionStrainGauge, steel: LowestSteel) -> Interval:
        """Return Ep·(yc − ys)/(yc − yg) in Pa, at the section of the gauge (Sullivan 2007)."""
        axis = self.neutral_axis(self.station(gauge.x))
        value = steel.modulus * abs((axis - steel.height) / (axis - gauge.height))
        per_axis = steel.modulus * (steel.height - gauge.height) / (axis - gauge.height) ** 2
        spread = Z_90 * hypot(_GAUGE_ERROR * value, per_axis * _AXIS_ERROR * self.bridge.depth)
        return Interval(value, max(value - spread, 0.0), value + spread)

    def moments(self, gauge: SectionStrainGauge, station: int) -> Effects:
        """Return the moments (N·m) at a station for a unit range of strain at the gauge."""
        if gauge.id not in self._moments:
            self._moments[gauge.id] = self._carried(gauge, *self._envelope)
        least, greatest = self._moments[gauge.id]
        return Effects(least[:, station], greatest[:, station])

    def unbonded_strain(self, gauge: SectionStrainGauge, tendon: Steel) -> Effects:
        """Return a tendon's mean strain between its anchors, for a unit range at the gauge."""
        ends = self._figure(f"tendon {tendon.name}", lambda: _extremes(self._mean_strain(tendon)))
        least, greatest = self._carried(gauge, *ends)
        return Effects(least[:, 0], greatest[:, 0])

    def _mean_strain(self, tendon: Steel) -> Influence:
        stations = self.member.mesh.stations
        middles = (self.x[1:] + self.x[:-1]) / 2
        lengths = np.diff([0, *middles, self.bridge.length]) * (tendon.area[stations] > 0)
        strains = self._soffit - self._curvature * tendon.height[stations]
        return self.influence.combined(strains * lengths / lengths.sum())

    def _carried(self, gauge: SectionStrainGauge, least: Floats, greatest: Floats) -> Effects:
        """Scale each vehicle's extremes, (vehicles, places), to a unit range of strain at `gauge`.

        The fatigue truck gives the estimate. The vehicles with the smallest and the largest range
        give the bounds, which are widened for the errors of the gauge and of the neutral axis.
        """
        here = self.station(gauge.x)
        at_gauge = self._swings[:, here, None] * abs(self.strain_per_moment(here, gauge.height))
        least, greatest = least / at_gauge, greatest / at_gauge
        ranges = greatest - least
        fatigue_truck = np.zeros(ranges.shape[1], int)
        vehicles = np.array([fatigue_truck, ranges.argmin(axis=0), ranges.argmax(axis=0)])
        error = Z_90 * hypot(_GAUGE_ERROR, _AXIS_ERROR * self.bridge.depth / self._lever(gauge))
        widening = np.array([[1], [1 - error], [1 + error]])
        return Effects(
            least=widening * np.take_along_axis(least, vehicles, axis=0),
            greatest=widening * np.take_along_axis(greatest, vehicles, axis=0),
        )


def _extremes(influence: Influence) -> Effects:
    """Each has the axes (vehicles, stations)."""
    return Effects(*np.stack([influence.moments(vehicle) for vehicle in _VEHICLES], axis=1))
