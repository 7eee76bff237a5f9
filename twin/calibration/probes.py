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
from twin.bridge.sensors import SectionSensor, SectionWire, TendonCell
from twin.sensing.trace import Trace
from twin.units import DAY, YEAR

Gauge = SectionWire | TendonCell
Subject = (
    Role
    | Literal["tendon", "strands", "girder stress", "deck stress", "camber", "modulus", "strength"]
)
_STRESSED_PARTS: dict[Subject, Role] = {"girder stress": "girder", "deck stress": "deck"}
# A strength is taken to stray from the file's by this share. Where the file gives no modulus, that
# goes with its root, and so accounts for part of the modulus's own scatter of 0.10. The regression
# of one logarithm on the other then has this slope.
STRENGTH_SCATTER = 0.12
STRENGTH_ON_MODULUS = STRENGTH_SCATTER**2 / 2 / 0.10**2


def gauges_of(bridge: Bridge) -> list[Gauge]:
    """The sensors that calibration learns from."""
    return bridge.sensors_of(SectionWire, TendonCell)


def role_of(bridge: Bridge, sensor: SectionSensor) -> Role:
    return bridge.part_at(sensor.height)


@dataclass(frozen=True)
class Probe:
    """A part's strain or sustained stress at a height, the force on `area` of steel, or the camber.

    Stress is in Pa with tension positive. Camber is in m, upward from the line of the supports.
    The modulus and strength, in Pa, are those of `concrete` as it ages.
    """

    id: str
    line: str
    x: float
    subject: Subject
    height: float = 0.0
    tendon: str | None = None
    area: float = 1.0
    concrete: str | None = None
    share: float | None = None  # of its tendon's strands that bear on a load cell

    @classmethod
    def of(cls, bridge: Bridge, gauge: Gauge) -> "Probe":
        if isinstance(gauge, SectionWire):
            return cls(gauge.id, gauge.line, gauge.x, role_of(bridge, gauge), gauge.height)
        return cls.on_tendon(bridge, gauge.id, gauge.tendon, gauge.line, gauge.x, gauge.strands)

    @classmethod
    def on_tendon(
        cls, bridge: Bridge, name: str, tendon_id: str, line: str | None, x: float, strands: int = 1
    ) -> "Probe":
        """Return the force on `strands`, as near `x` (m) as both the tendon and the spans reach."""
        tendon = bridge.tendon(tendon_id)
        start, end = tendon.extent(bridge.length)
        x = float(np.clip(x, max(start, 0.0), min(end, bridge.length)))
        area, share = strands * tendon.area, strands / tendon.count
        return cls(name, bridge.line(line), x, "tendon", tendon=tendon.id, area=area, share=share)

    def read(self, history: History, ensemble: Ensemble | None = None) -> Floats:
        """(sets, steps). `ensemble` is the one that was analysed."""
        if self.subject == "modulus" or self.subject == "strength":
            return self._of_the_concrete(history, ensemble or Ensemble())
        if self.subject == "tendon" or self.subject == "strands":
            series = self.area * history.mean_stress(self.subject, self.tendon)
            if self.tendon and self.share:  # a cell is put back on whole strands, if enough are
                series *= np.minimum(history.share_restressed(self.tendon) / self.share, 1)[:, None]
        elif self.subject == "girder stress" or self.subject == "deck stress":
            series = history.stress(_STRESSED_PARTS[self.subject], self.height)
        elif self.subject == "camber":
            series = -history.deflection
        else:
            series = history.strain(self.subject, self.height)
        return series[:, :, int(np.argmin(np.abs(history.x - self.x)))]

    def _of_the_concrete(self, history: History, ensemble: Ensemble) -> Floats:
        materials = (part.material for part in history.member.parts)
        material = next(each for each in materials if each.name == self.concrete)
        assert material.model is not None
        ages = (history.timeline.ends - material.cast) / DAY
        factor = np.broadcast_to(ensemble.get("modulus", material.name), ensemble.size)
        if self.subject == "modulus":
            return np.outer(factor, material.model.modulus(ages))
        power = 0.0 if material.model.mix.modulus else STRENGTH_ON_MODULUS
        return np.outer(factor**power, material.model.strength(ages))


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
            found |= {p.id: Curve(history.timeline, p.read(history, ensemble)) for p in probes}
        return found


def stage_times(bridge: Bridge) -> Floats:
    """When the bridge file says that something happened to the structure."""
    members = (coarse_member(bridge, line, 0.0) for line in set(distinct_lines(bridge).values()))
    return np.unique([event.time for member in members for event in member.events()])
