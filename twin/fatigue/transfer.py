"""From a range of strain at a gauge to a range of stress in the steel of the same girder line.

Plane sections give the moment at the gauge, and influence lines carry it along the line.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import hypot
from typing import NamedTuple

import numpy as np

from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember, Response
from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.member import Role, Steel
from twin.analysis.prestress import strand_height
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.bridge.sensors import SectionStrainGauge
from twin.fatigue.damage import POST_TENSIONED, PRETENSIONED, Curve
from twin.fatigue.gauges import at_section, strain_gauges
from twin.line.from_history import section_at
from twin.line.top_cracks import TopCracks
from twin.sections.elastic import Section
from twin.traffic.vehicles import DESIGN_TANDEM, FATIGUE_TRUCK, design_truck

Z90 = 1.645
# Assumed standard deviations.
_GAUGE_ERROR = 0.03  # gauge factor, bond and the steel's modulus together
_AXIS_ERROR = 0.02  # of the depth: barriers, effective width and the ratio of moduli

_LEAST_LEVER = 0.1  # of the depth, from a gauge to the neutral axis
_LEAST_SHARE = 0.3  # of the longest such lever at its section
_LEAST_MOMENT = 0.25  # at a gauge, of the greatest on its line
_PARTS = 20  # of a span, between stations
_STEPS_PER_DECADE = 2  # the sustained state only says when a crack or joint opens
_VEHICLES = (FATIGUE_TRUCK, design_truck(), DESIGN_TANDEM)


class Interval(NamedTuple):
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class LowestSteel:
    height: float
    modulus: float
    strength: float
    curve: Curve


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


class Analysis(NamedTuple):
    """When a line is analysed, and the costly figures, which a later `GaugedLine` can reuse."""

    instant: float
    figures: dict[str, Floats]  # added to as they are needed


def _lowest_strand(bridge: Bridge, line: str, x: float) -> LowestSteel | None:
    """The lowest pretensioned strand, by the bridge file alone."""
    girder = bridge.girder_at(line, x)
    if not girder.strands:
        return None
    span = bridge.span_at(x)
    from_bearing = np.array([min(x - bridge.supports[span], bridge.supports[span + 1] - x)])
    height, row = min(
        ((float(strand_height(row, from_bearing)[0]), row) for row in girder.strands),
        key=lambda pair: pair[0],
    )
    if girder.lowest_strand_height is not None:
        height = girder.lowest_strand_height
    return LowestSteel(height, row.modulus, row.strength, PRETENSIONED)


class GaugedLine:
    """One line as it stands at an instant. Arrays run over its stations, `x`."""

    def __init__(
        self,
        bridge: Bridge,
        line: str,
        instant: float,
        ensemble: Ensemble | None = None,
        cracks: Sequence[Crack] = (),
        analysis: Analysis | None = None,
    ) -> None:
        self.bridge, self.line, self.instant, self.ensemble = bridge, line, instant, ensemble
        self.cracks = [c for c in cracks if c.line == line and c.found <= instant]
        supports = bridge.supports
        regular = np.interp(
            np.arange(1, _PARTS * len(bridge.spans)), np.arange(len(supports)) * _PARTS, supports
        )
        gauges = [gauge for gauge in strain_gauges(bridge) if gauge.line == line]
        top_cracks = [crack for crack in bridge.pre_release_cracks if crack.line == line]
        groups = (gauges, self.cracks, top_cracks, bridge.joints)
        named = [each.x for group in groups for each in group]
        self.x = np.unique(np.clip([*regular, *named], 0, bridge.length))
        self.member = build_member(bridge, line, self.x)
        self._analysis = analysis or Analysis(instant, {})
        self._positions = np.union1d(self.x, supports)
        self._moments: dict[str, Effects] = {}
        self._unbonded: dict[tuple[str, str], Effects] = {}
        self._soffit, self._curvature = self._figure(
            "bent", lambda: (self._bent.strain("girder", 0.0)[0], self._bent.curvature[0])
        )

    def _figure(self, name: str, make: Callable[[], Sequence[Floats]]) -> Floats:
        if name not in self._analysis.figures:
            self._analysis.figures[name] = np.array(make())
        return self._analysis.figures[name]

    @cached_property
    def _elastic(self) -> ElasticMember:
        return ElasticMember(self.member, self._analysis.instant, self.ensemble)

    @cached_property
    def _bent(self) -> Response:
        """Under a unit moment at each station."""
        unit = np.zeros((1, len(self.member.mesh.x)))
        unit[:, self.member.mesh.stations] = 1.0  # stations have no weight, so no pier answers
        return self._elastic.under_moments(unit)

    @cached_property
    def _influence(self) -> Floats:
        return self._elastic.under_point_loads(self._positions).moment.T

    @cached_property
    def _envelope(self) -> Effects:
        """Each vehicle's least and greatest moment."""
        return Effects(*self._figure("envelope", lambda: self._extremes(self._influence)))

    @cached_property
    def _swings(self) -> Floats:
        return self._envelope.greatest - self._envelope.least

    def station(self, x: float) -> int:
        return int(np.argmin(np.abs(self.x - x)))

    def strain_per_moment(self, station: int, height: float) -> float:
        return float(self._soffit[station] - self._curvature[station] * height)

    def neutral_axis(self, station: int) -> float:
        return float(self._soffit[station] / self._curvature[station])

    @cached_property
    def _history(self) -> History:
        return analyse(self.member, self._analysis.instant, self.ensemble, _STEPS_PER_DECADE)

    @cached_property
    def soffit(self) -> Face:
        """With the compression that pre-release cracks take from it."""

        def make() -> Face:
            face = self._face("girder", 0)
            lost = TopCracks(self.bridge, self.line).stress(self.x, face.height)
            return face._replace(sustained=face.sustained + lost)

        return Face(*self._figure("soffit", make))

    @cached_property
    def deck_top(self) -> Face:
        return Face(*self._figure("deck top", lambda: self._face("deck", 1)))

    def _face(self, role: Role, side: int) -> Face:
        history = self._history
        height = history.faces(role)[side]
        sustained = history.at(history.stress(role, height), self._analysis.instant)[0, 0]
        return Face(height, sustained, self._bent.stress(role, height)[0])

    def section(self, station: int) -> Section:
        return section_at(self._history, station, self._analysis.instant, self.ensemble)

    @cached_property
    def steel(self) -> list[LowestSteel | None]:
        """The lowest strand or tendon of the girder, at each station."""
        found = [_lowest_strand(self.bridge, self.line, x) for x in self.x.tolist()]
        tendons = {tendon.id: tendon for tendon in self.bridge.girder.tendons}
        stations = self.member.mesh.stations
        for layer in self.member.steel:
            if layer.kind == "tendon" and (tendon := tendons.get(layer.name)):
                for station in np.flatnonzero(layer.area[stations] > 0):
                    height, other = float(layer.height[stations][station]), found[station]
                    if other is None or height < other.height:
                        found[station] = LowestSteel(
                            height, tendon.modulus, tendon.strength, POST_TENSIONED
                        )
        return found

    def _lever(self, gauge: SectionStrainGauge) -> float:
        return abs(self.neutral_axis(self.station(gauge.x)) - gauge.height)

    def sees_bending(self, gauge: SectionStrainGauge) -> bool:
        return self._lever(gauge) >= _LEAST_LEVER * self.bridge.depth

    def serves(self, gauge: SectionStrainGauge) -> bool:
        """Whether it sees bending, and not far worse than another gauge of its section."""
        best = max(map(self._lever, at_section(self.bridge, gauge)))
        return self.sees_bending(gauge) and self._lever(gauge) >= _LEAST_SHARE * best

    def speaks_for_line(self, gauge: SectionStrainGauge) -> bool:
        swing = self._swings[0]
        enough = swing[self.station(gauge.x)] >= _LEAST_MOMENT * swing.max()
        return bool(enough) and self.serves(gauge)

    def stress_per_strain(self, gauge: SectionStrainGauge, steel: LowestSteel) -> Interval:
        """Ep·(yc − ys)/(yc − yg), at the gauge's own section (Sullivan 2007)."""
        axis = self.neutral_axis(self.station(gauge.x))
        value = steel.modulus * abs((axis - steel.height) / (axis - gauge.height))
        per_axis = steel.modulus * (steel.height - gauge.height) / (axis - gauge.height) ** 2
        spread = Z90 * hypot(_GAUGE_ERROR * value, per_axis * _AXIS_ERROR * self.bridge.depth)
        return Interval(value, max(value - spread, 0.0), value + spread)

    def moments(self, gauge: SectionStrainGauge, station: int) -> Effects:
        if gauge.id not in self._moments:
            self._moments[gauge.id] = self._carried(gauge, *self._envelope)
        least, greatest = self._moments[gauge.id]
        return Effects(least[:, station], greatest[:, station])

    def unbonded_strain(self, gauge: SectionStrainGauge, tendon: Steel) -> Effects:
        """The mean strain of the concrete from anchor to anchor, which such a tendon takes."""
        key = (gauge.id, tendon.name)
        if key not in self._unbonded:
            extremes = self._figure(
                f"tendon {tendon.name}", lambda: self._extremes(self._mean_strain(tendon)[None])
            )
            least, greatest = self._carried(gauge, *extremes)
            self._unbonded[key] = Effects(least[:, 0], greatest[:, 0])
        return self._unbonded[key]

    def _mean_strain(self, tendon: Steel) -> Floats:
        stations = self.member.mesh.stations
        middles = (self.x[1:] + self.x[:-1]) / 2
        lengths = np.diff([0, *middles, self.bridge.length]) * (tendon.area[stations] > 0)
        strains = self._soffit - self._curvature * tendon.height[stations]
        return np.asarray((strains * lengths / lengths.sum()) @ self._influence)

    def _extremes(self, influences: Floats) -> Effects:
        """(vehicles, influence lines)."""
        found = [[v.extremes(self._positions, each) for each in influences] for v in _VEHICLES]
        return Effects(*np.moveaxis(np.array(found), 2, 0))

    def _carried(self, gauge: SectionStrainGauge, least: Floats, greatest: Floats) -> Effects:
        """The fatigue truck gives the estimate; the design truck and tandem widen its bounds."""
        here = self.station(gauge.x)
        swings = self._swings[:, here, None]
        at_gauge = swings * abs(self.strain_per_moment(here, gauge.height))
        ranges = (greatest - least) / at_gauge
        vehicles = np.array([np.zeros(ranges.shape[1], int), ranges.argmin(0), ranges.argmax(0)])
        error = Z90 * hypot(_GAUGE_ERROR, _AXIS_ERROR * self.bridge.depth / self._lever(gauge))
        bounds = np.array([[1], [1 - error], [1 + error]])
        return Effects(
            *(
                bounds * np.take_along_axis(each / at_gauge, vehicles, 0)
                for each in (least, greatest)
            )
        )
