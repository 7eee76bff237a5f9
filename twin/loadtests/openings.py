"""The loads at which a crack forms, and at which one reopens."""

from dataclasses import dataclass, replace
from math import hypot
from typing import Literal

import numpy as np

from twin.loadtests.cases import Case, cracks_under
from twin.loadtests.description import Gauge
from twin.loadtests.fitting import Knee
from twin.loadtests.model import BridgeUnderTest
from twin.loadtests.record import Estimate
from twin.loadtests.response import GaugeResponse
from twin.loadtests.stiffness import load_deviation

# Softening is a first crack or an old one reopening: the record alone cannot say which.
Kind = Literal["decompression", "cracking", "softening"]

# Standard deviations for what a knee's shape leaves open. They are judgements.
_SHAPE = 0.02  # of the load
_ROUNDING = 0.3  # of the gap between the onset and the meeting of two straight lines
_SEEN = 0.08  # a crack is seen or heard some time after it forms
_FROM_DEFLECTION = 0.10  # one crack hardly changes a deflection
_SOFTENED = 0.9  # secant over elastic stiffness


@dataclass(frozen=True)
class Opening:
    kind: Kind
    case: Case
    line: str | None
    x: float | None
    height: float
    load: Estimate  # all the loads together, placed as they were when they stressed it most
    gauge: str | None = None  # None if the file gives the load
    two_lines: float | None = None  # the load at which straight lines through the branches meet


def decompressions(cases: list[Case]) -> list[Opening]:
    """One for each crack gauge that shows a knee, as the mean over its cycles."""
    found: dict[str, Opening] = {}
    for case in cases:
        for name, response in case.responses.items():
            gauge = case.test.gauge(name)
            runs = response.runs
            if cracks_under(case.test, gauge):
                first = next((i for i, run in enumerate(runs) if run.knee), len(runs))
                runs = runs[first + 1 :]
            knees = [run.knee for run in runs if run.knee]
            if gauge.type == "crack-strain" and knees and name not in found:
                found[name] = _from_knees("decompression", case, gauge, knees)
    return list(found.values())


def _from_knees(kind: Kind, case: Case, gauge: Gauge, knees: list[Knee]) -> Opening:
    onsets, errors, corners = np.array([(k.onset, k.deviation, k.intersection) for k in knees]).T
    load, corner = float(onsets.mean()), float(corners.mean())
    fit = hypot(float(np.sqrt(np.mean(errors**2) / len(knees))), float(onsets.std()))
    shape = _SHAPE if gauge.type == "crack-strain" else _FROM_DEFLECTION
    deviation = hypot(fit, _ROUNDING * (corner - load), shape * load, load_deviation(case) * load)
    estimate = Estimate(load, deviation)
    return Opening(kind, case, gauge.line, gauge.x, gauge.height or 0.0, estimate, gauge.id, corner)


def first_cracking(cases: list[Case], twin: BridgeUnderTest | None) -> Opening | None:
    """As the file declares it; else where a girder with no known crack clearly softens."""
    test = cases[0].test
    new = test.cracking
    heaviest = max(cases, key=lambda case: float(np.nanmax(case.reduction.load[case.rows])))
    if new and new.load:
        load = Estimate(new.load, new.load * hypot(_SEEN, load_deviation(heaviest)))
        return Opening("cracking", heaviest, new.line, new.x, 0.0, load)
    if not new and any(gauge.type == "crack-strain" for gauge in test.gauges):
        return None
    for case in cases:
        for gauge, response in _witnesses(case):
            run = response.highest
            if gauge.type == "crack-strain":
                run = next((run for run in response.runs if run.knee), run)
            if run.knee and (new or 0 < run.linearity < _SOFTENED):
                seen = _from_knees("cracking" if new else "softening", case, gauge, [run.knee])
                if new:
                    return replace(seen, line=new.line, x=new.x, height=0.0)
                weakest = most_tension(case, twin, gauge.line)[0] if twin else None
                return replace(seen, x=weakest, height=0.0)
    return None


def _witnesses(case: Case) -> list[tuple[Gauge, GaugeResponse]]:
    """A gauge across the new crack, then the deflection gauge that moves most."""
    pairs = [(case.test.gauge(name), response) for name, response in case.responses.items()]
    across = [pair for pair in pairs if cracks_under(case.test, pair[0])]
    deflections = [pair for pair in pairs if pair[0].type == "deflection" and pair[1].is_clear]
    return across + sorted(deflections, key=lambda pair: -abs(pair[1].slope.value))[:1]


def most_tension(case: Case, twin: BridgeUnderTest, line: str | None) -> tuple[float, float]:
    """Where the twin's soffit is most in tension under the case's loads, and that stress."""
    assert case.shares is not None
    model = twin.line(line)
    shares = case.shares.values[twin.bridge.girder.lines.index(model.name)]
    rows = case.rows[np.isfinite(case.reduction.load[case.rows])]
    rows = np.append(rows[:: max(len(rows) // 400, 1)], rows[case.reduction.load[rows].argmax()])
    points = [point.at(rows) for point in case.reduction.points]
    per_load = model.response.stress("girder", 0.0)
    live = np.array([model.effect(column, points, shares).max() for column in per_load.T])
    stress = np.nan_to_num(model.stress_at_rest(0.0) + live, nan=-np.inf)
    return float(model.x[stress.argmax()]), float(stress.max())
