"""What the model says that a gauge should read."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.assembly import build_member, distinct_lines
from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.member import Member, Role
from twin.analysis.stepping import STEPS_PER_DECADE, analyse
from twin.analysis.timeline import Timeline
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.description import SLACK
from twin.bridge.sensors import SectionSensor, SectionWire, TendonCell
from twin.sensing.trace import Trace
from twin.units import YEAR

Gauge = SectionWire | TendonCell
Subject = Role | Literal["tendon", "strands", "girder stress", "deck stress", "camber"]
_STRESSED_PARTS: dict[Subject, Role] = {"girder stress": "girder", "deck stress": "deck"}


def gauges_of(bridge: Bridge) -> list[Gauge]:
    """The sensors that calibration learns from."""
    return bridge.sensors_of(SectionWire, TendonCell)


def role_of(bridge: Bridge, sensor: SectionSensor) -> Role:
    if bridge.deck and sensor.height >= bridge.deck_bottom - SLACK:
        return "deck"
    return "haunch" if bridge.haunch and sensor.height > bridge.girder_depth + SLACK else "girder"


@dataclass(frozen=True)
class Probe:
    """A part's strain or sustained stress at a height, the force on `area` of steel, or the camber.

    Stress is in Pa with tension positive. Camber is in m, upward from the line of the supports.
    """

    id: str
    line: str
    x: float
    subject: Subject
    height: float = 0.0
    tendon: str | None = None
    area: float = 1.0

    @classmethod
    def of(cls, bridge: Bridge, gauge: Gauge) -> "Probe":
        if isinstance(gauge, SectionWire):
            return cls(gauge.id, gauge.line, gauge.x, role_of(bridge, gauge), gauge.height)
        tendon = bridge.tendon(gauge.tendon)
        start, end = tendon.extent(bridge.length)
        x = float(np.clip(gauge.x, max(start, 0.0), min(end, bridge.length)))
        area = gauge.strands * tendon.area
        return cls(gauge.id, bridge.line(gauge.line), x, "tendon", tendon=tendon.id, area=area)

    def read(self, history: History) -> Floats:
        """(sets, steps)."""
        if self.subject == "tendon" or self.subject == "strands":
            series = self.area * history.mean_stress(self.subject, self.tendon)
        elif self.subject == "girder stress" or self.subject == "deck stress":
            series = history.stress(_STRESSED_PARTS[self.subject], self.height)
        elif self.subject == "camber":
            series = -history.deflection
        else:
            series = history.strain(self.subject, self.height)
        return series[:, :, int(np.argmin(np.abs(history.x - self.x)))]


@dataclass(frozen=True)
class Curve:
    """A quantity through an analysis. `values` has the axes (sets, steps)."""

    timeline: Timeline
    values: Floats

    def at(self, instants: ArrayLike) -> Floats:
        return self.timeline.interpolate(self.values, instants)

    def trace(self) -> "Trace":
        """Of the first set."""
        times = dense_times(self.timeline)
        return Trace(times, self.at(times)[0])


def dense_times(timeline: Timeline) -> Floats:
    """The ends and middles of the steps, and the second before each stage."""
    stages = [event.time - 1 for event in timeline.events if event.time <= timeline.ends[-1]]
    times = np.unique(
        np.concatenate([timeline.ends, (timeline.starts + timeline.ends) / 2, stages])
    )
    return times[1:-1]


def horizon(bridge: Bridge) -> float:
    """How far the twin looks ahead; the creep laws are fitted for 270 years."""
    return bridge.completed + 250 * YEAR


def coarse_member(bridge: Bridge, line: str, stations: ArrayLike) -> Member:
    """Within a fraction of a percent of the full mesh, which is less than a gauge can tell."""
    return build_member(bridge, line, stations, segments_per_span=2, follow_kinks=False)


class ProbedModel:
    """Lines that are built alike share one analysis."""

    def __init__(self, bridge: Bridge, probes: Iterable[Probe]) -> None:
        twins, by_line = distinct_lines(bridge), defaultdict(list)
        for probe in probes:
            by_line[twins[probe.line]].append(probe)
        self._lines = [
            (coarse_member(bridge, line, sorted({probe.x for probe in on_line})), on_line)
            for line, on_line in by_line.items()
        ]

    def curves(
        self, until: float, ensemble: Ensemble | None = None, steps: int = STEPS_PER_DECADE
    ) -> dict[str, Curve]:
        found: dict[str, Curve] = {}
        for member, probes in self._lines:
            history = analyse(member, until, ensemble, steps)
            found |= {probe.id: Curve(history.timeline, probe.read(history)) for probe in probes}
        return found


def stage_times(bridge: Bridge) -> Floats:
    """When the bridge file says that something happened to the structure."""
    members = (coarse_member(bridge, line, 0.0) for line in set(distinct_lines(bridge).values()))
    return np.unique([event.time for member in members for event in member.events()])
