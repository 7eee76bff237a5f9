"""Measured stiffness, by itself and against the twin's."""

from dataclasses import dataclass
from math import hypot

import numpy as np

from twin.bridge import Bridge
from twin.loadtests.cases import Case
from twin.loadtests.description import Gauge
from twin.loadtests.model import BridgeUnderTest
from twin.loadtests.record import Estimate
from twin.loadtests.response import GaugeResponse

# Standard deviations that no record can show, as shares. They are judgements.
LOAD_CELL, TRUCK_WEIGHT, GAUGE_GAIN = 0.01, 0.02, 0.01
_UNGAUGED_BEARINGS = 0.05
_STRAIN_IS_LOCAL = 0.05
_WIDEST = 0.3  # a ratio less sure than this is no figure
DEGRADED = 0.95  # of the first cycle's stiffness


@dataclass(frozen=True)
class GaugeStiffness:
    case: Case
    gauge: Gauge
    response: GaugeResponse
    slope: Estimate  # reading per newton; that of the last cycles if they are softer
    ratio: Estimate | None = None  # measured stiffness over the bridge file's
    shear_share: float = 0.0  # what shear would add to the twin's deflection, if left out

    @property
    def stiffness(self) -> Estimate:
        """Total load per metre of deflection, or per unit strain."""
        return Estimate(1 / self.slope.value, self.slope.deviation / self.slope.value**2)


def flexural_rigidity(flexibility: float, span: float, load_x: float, x: float) -> float:
    """EI of a uniform simple span whose deflection at `x` is `flexibility` per unit load."""
    near, far = min(x, load_x), span - max(x, load_x)
    return near * far * (span**2 - near**2 - far**2) / (6 * span * flexibility)


def rigidity_of(each: GaugeStiffness, bridge: Bridge | None) -> float | None:
    """EI of one girder on a simple span, if the gauge and every jack are placed within it."""
    test, reduction = each.case.test, each.case.reduction
    supports = test.support_positions(bridge)
    places = [load.x for load in test.loads] + [each.gauge.x]
    if len(supports) != 2 or each.gauge.type != "deflection" or (bridge and not each.ratio):
        return None
    left, span = supports[0], supports[1] - supports[0]
    inside = [x - left for x in places if x is not None and 0 < x - left < span]
    if len(inside) < len(places):
        return None
    row = each.case.rows[np.nanargmax(reduction.load[each.case.rows])]
    parts = [point.force[row] / reduction.load[row] for point in reduction.points]
    if bridge:
        parts = [part * each.case.effects[each.gauge.id].share.value for part in parts]
    else:
        parts = [part * (load.share or 1.0) for part, load in zip(parts, test.loads, strict=True)]
    chord = reduction.chords.get(each.gauge.id, {})
    weights = [(inside[-1], 1.0), *(((test.gauge(n).x or 0) - left, -w) for n, w in chord.items())]
    return sum(
        part * weight * flexural_rigidity(each.slope.value, span, load_x, x)
        for part, load_x in zip(map(float, parts), inside, strict=False)
        for x, weight in weights
    )


def load_deviation(case: Case) -> float:
    return TRUCK_WEIGHT if case.test.has_trucks else LOAD_CELL


def gauge_stiffnesses(cases: list[Case], twin: BridgeUnderTest | None) -> list[GaugeStiffness]:
    """Of each deflection gauge that follows the load; failing those, of each strain gauge."""
    found: list[GaugeStiffness] = []
    for kind in ("deflection", "strain") if twin else ("deflection",):
        found += [
            _stiffness(case, gauge, response, twin)
            for case in cases
            for gauge in case.test.gauges
            if gauge.type == kind
            and (response := case.responses.get(gauge.id))
            and response.is_clear
        ]
        if any(each.ratio for each in found):
            break
    return found


def _stiffness(
    case: Case, gauge: Gauge, response: GaugeResponse, twin: BridgeUnderTest | None
) -> GaugeStiffness:
    slope = response.slope
    if 0 < (response.stiffness_kept or 1.0) < DEGRADED:
        slope = Estimate(response.runs[-1].line.slope, slope.deviation)
    if twin is None:
        return GaugeStiffness(case, gauge, response, slope)
    effect, model = case.effects[gauge.id], twin.line(gauge.line)
    alike = [e for name, e in case.effects.items() if case.test.gauge(name).type == gauge.type]
    faint = abs(effect.per_load) < 0.2 * max(abs(other.per_load) for other in alike)
    if faint or effect.per_load / slope.value <= 0:
        return GaugeStiffness(case, gauge, response, slope)
    shear = 0.0
    if gauge.type == "deflection" and not case.test.shear_deformation:
        sheared = case.effect(model, model.shear_deflection(gauge.x))
        shear = max(sheared.whole / effect.whole, 0.0) if sheared else 0.0
    doubts = [slope.deviation / slope.value, load_deviation(case), GAUGE_GAIN, shear / 2]
    doubts += [effect.share.deviation / effect.share.value]
    doubts += [_UNGAUGED_BEARINGS * (gauge.id in case.reduction.on_ungauged_bearings)]
    doubts += [_STRAIN_IS_LOCAL * (gauge.type == "strain")]
    ratio = Estimate(1.0, hypot(*doubts)).times(effect.per_load / slope.value)
    sure = hypot(*doubts) <= _WIDEST
    return GaugeStiffness(case, gauge, response, slope, ratio if sure else None, shear)


def combined(estimates: list[Estimate]) -> Estimate:
    """They share the load cell and the model, so the mean is no surer than the best of them."""
    values, deviations = np.array([(each.value, each.deviation) for each in estimates]).T
    weights = (values / deviations) ** 2
    mean = float(np.average(values, weights=weights))
    scatter = float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))
    return Estimate(mean, hypot(float((deviations / np.abs(values)).min()) * mean, scatter))


def against(twin: BridgeUnderTest, measured: list[GaugeStiffness]) -> Estimate | None:
    """Measured stiffness over that of `twin`, which may be another than the bridge file's."""
    ratios = []
    for each in measured:
        effect = each.case.at_gauge(twin, each.gauge) if each.ratio else None
        if effect and each.ratio:
            ratios.append(each.ratio.times(effect.whole / each.case.effects[each.gauge.id].whole))
    return combined(ratios) if ratios else None
