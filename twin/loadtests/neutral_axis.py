"""The neutral axis from strains at several heights, and so the degree of composite action."""

from dataclasses import dataclass
from math import hypot

import numpy as np

from twin.arrays import Floats
from twin.loadtests.cases import Case
from twin.loadtests.description import Gauge
from twin.loadtests.fitting import Line, fit_line
from twin.loadtests.model import BridgeUnderTest
from twin.loadtests.record import Estimate
from twin.sections.elastic import Section

_GAIN = 0.02  # standard deviation of a strain gauge's reading on concrete; a judgement
_MODULAR_RATIO = (
    0.04  # the composite axis moves by this share of its rise if the moduli are 10% out
)


@dataclass(frozen=True)
class NeutralAxis:
    line: str | None
    x: float
    heights: Floats
    strains: Floats  # per newton of load, while elastic
    profile: Line
    height: Estimate
    at_peak: float | None  # higher once the section has cracked
    bare: float | None = None  # the twin's, for the girder alone
    composite: float | None = None  # and for the whole section, if there is more to it
    under_a_load: bool = False

    @property
    def composite_action(self) -> Estimate | None:
        """0 where the axis is the bare girder's, and 1 where it is the whole section's."""
        if self.bare is None or self.composite is None:
            return None
        rise = self.composite - self.bare
        deviation = hypot(self.height.deviation / rise, _MODULAR_RATIO)
        return Estimate((self.height.value - self.bare) / rise, deviation)


def neutral_axes(cases: list[Case], twin: BridgeUnderTest | None) -> list[NeutralAxis]:
    """Of each section with girder gauges at two or more heights, in the case that strains it most.

    Gauges in the deck are left out: if it slips, they are not on the girder's line.
    """
    sections: dict[tuple[str | None, float], list[Gauge]] = {}
    for gauge in cases[0].test.gauges:
        if gauge.type != "strain" or gauge.x is None or gauge.height is None:
            continue
        if twin is None or twin.line(gauge.line).role_at(gauge.height) == "girder":
            sections.setdefault((gauge.line, round(gauge.x, 2)), []).append(gauge)
    found = []
    for gauges in sections.values():
        axes = [axis for case in cases if (axis := _axis(case, gauges, twin))]
        found += [max(axes, key=lambda axis: abs(axis.profile.slope))] if axes else []
    return found


def _axis(case: Case, gauges: list[Gauge], twin: BridgeUnderTest | None) -> NeutralAxis | None:
    gauges = [gauge for gauge in gauges if gauge.id in case.responses]
    responses = [case.responses[gauge.id] for gauge in gauges]
    heights = np.array([gauge.height for gauge in gauges], dtype=float)
    if len(set(heights)) < 2 or not any(response.is_clear for response in responses):
        return None
    strains = np.array([response.slope.value for response in responses])
    profile = fit_line(heights, strains)
    errors = np.array([hypot(r.slope.deviation, _GAIN * r.slope.value) for r in responses])
    errors = np.fmax(errors, profile.scatter)
    if abs(profile.slope) * np.ptp(heights) <= 3 * np.linalg.norm(errors):
        return None
    axis = -profile.intercept / profile.slope
    offsets = heights - heights.mean()
    leverage = 1 / len(heights) + (axis - heights.mean()) * offsets / (offsets @ offsets)
    height = Estimate(axis, float(np.linalg.norm(leverage * errors)) / abs(profile.slope))
    runs = [response.highest for response in responses]
    peak = fit_line(heights, np.array([run.reading[-1] - run.line.intercept for run in runs]))
    together = np.ptp([run.load[-1] for run in runs]) <= 0.03 * runs[0].load[-1]
    at_peak = -peak.intercept / peak.slope if together and peak.slope else None
    line, x = gauges[0].line, gauges[0].x or 0.0
    if twin is None:
        return NeutralAxis(line, x, heights, strains, profile, height, at_peak)
    model = twin.line(line)
    whole = model.section(model.station(x))
    own_steel = tuple(s for s in whole.steel if s.height <= whole.girder.outline.top)
    jacks = [load.x for load in case.test.loads if load.x is not None and load.line == line]
    return NeutralAxis(
        line, x, heights, strains, profile, height, at_peak,
        bare=Section((whole.girder,), own_steel).transformed().centroid,
        composite=whole.transformed().centroid if len(whole.concrete) > 1 else None,
        under_a_load=any(abs(jack - x) < twin.bridge.depth / 2 for jack in jacks),
    )  # fmt: skip
