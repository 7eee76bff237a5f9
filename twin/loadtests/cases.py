"""The cycles in which the same loads act, and each gauge's response in them."""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from twin.arrays import Floats, Ints
from twin.bridge.description import SLACK
from twin.loadtests.description import Gauge, LoadTest
from twin.loadtests.model import BridgeUnderTest, LineUnderTest
from twin.loadtests.record import Estimate
from twin.loadtests.reduction import Reduction
from twin.loadtests.response import GaugeResponse, loading_rows, measure_response
from twin.loadtests.sharing import Shares, expected_shares, measured_shares

_ACTING = 0.05  # of a load's own peak
_NEGLIGIBLE_SHARE = 0.02


@dataclass(frozen=True)
class Effect:
    """An influence line under a case's loads."""

    worst: int  # the row at which it is greatest
    load: Floats  # at every reading: the total load that, placed as at `worst`, would match it
    whole: float  # per newton of that load, if the line carried everything
    share: Estimate

    @property
    def per_load(self) -> float:
        return self.whole * self.share.value


@dataclass
class Case:
    """Jacks make one case, as a rule; trucks make one for each lane or pair of lanes."""

    test: LoadTest
    reduction: Reduction
    loads: tuple[int, ...]
    cycles: dict[int, Ints]  # the rows of each, by its number
    shares: Shares | None = None
    measured: Shares | None = None  # found from the gauges, even where the file states a share
    responses: dict[str, GaugeResponse] = field(default_factory=dict)
    effects: dict[str, Effect] = field(default_factory=dict)

    @property
    def rows(self) -> Ints:
        return np.concatenate(list(self.cycles.values()))

    def line_shares(self, shares: Shares) -> list[float]:
        """Each line's part of all this case's loads, each load at its heaviest."""
        weights = np.zeros(len(self.test.loads))
        for point in self.reduction.points:
            weights[point.load] += np.nanmax(point.force[self.rows], initial=0.0)
        return [float(share) for share in shares.values @ weights / weights.sum()]

    def at_gauge(self, twin: BridgeUnderTest, gauge: Gauge) -> Effect | None:
        """A gauge beside a bearing bends with the girder too, and that is taken out with it."""
        model = twin.line(gauge.line)
        chord = self.reduction.chords.get(gauge.id, {})
        beside = sum(w * model.gauge_influence(self.test.gauge(name)) for name, w in chord.items())
        return self.effect(model, model.gauge_influence(gauge) - beside)

    def effect(self, model: LineUnderTest, influence: Floats) -> Effect | None:
        """None if the loads do nothing there."""
        assert self.shares is not None
        points, rows = self.reduction.points, self.rows
        line = model.bridge.girder.lines.index(model.name)
        whole = model.effect(influence, points, np.ones(len(self.test.loads)))
        if not np.any(np.abs(whole[rows]) > 0):
            return None
        worst = int(rows[np.nanargmax(np.abs(whole[rows]))])
        carried = model.effect(influence, points, self.shares.values[line])
        doubt = model.effect(influence, points, self.shares.deviations[line])[worst]
        share = Estimate(float(carried[worst] / whole[worst]), abs(float(doubt / whole[worst])))
        total = float(sum(point.force[worst] for point in points))
        shape = carried if abs(share.value) > _NEGLIGIBLE_SHARE else whole
        return Effect(worst, shape * total / shape[worst], float(whole[worst]) / total, share)


def load_cases(test: LoadTest, reduction: Reduction, twin: BridgeUnderTest | None) -> list[Case]:
    cases = _grouped(test, reduction)
    for case in cases:
        if twin is None:
            _measure(case, None)
            continue
        case.shares = expected_shares(twin.bridge, test)
        _measure(case, twin)
        case.measured = _from_every_line(case, twin)
        if case.measured and case.shares.basis == "assumed":
            case.shares = case.measured
            _measure(case, twin)
    return cases


def _grouped(test: LoadTest, reduction: Reduction) -> list[Case]:
    forces = np.zeros((len(test.loads), len(reduction.time)))
    for point in reduction.points:
        forces[point.load] += np.nan_to_num(point.force)
    least = _ACTING * forces.max(axis=1)
    groups: dict[tuple[int, ...], dict[int, Ints]] = {}
    for number, cycle in enumerate(reduction.cycles, start=1):
        acting = tuple(np.flatnonzero(forces[:, cycle.top] > least).tolist())
        rows = loading_rows(reduction.load, cycle, both_ways=test.has_trucks)
        groups.setdefault(acting, {})[number] = rows
    return [Case(test, reduction, loads, cycles) for loads, cycles in groups.items()]


def _measure(case: Case, twin: BridgeUnderTest | None) -> None:
    """Crack gauges come first, since they show where the others stop being elastic."""
    test, reduction = case.test, case.reduction
    limit = test.cracking.load if test.cracking and test.cracking.load else inf
    case.responses, case.effects = {}, {}
    for gauge in sorted(test.gauges, key=lambda gauge: gauge.type != "crack-strain"):
        passive = gauge.type == "temperature" or gauge.id in reduction.bearing_gauges
        if passive or gauge.id not in reduction.readings:
            continue
        load, cycles = reduction.load, case.cycles
        if twin and gauge.type != "tendon-force":
            effect = case.at_gauge(twin, gauge)
            if effect is None:
                continue
            case.effects[gauge.id], load = effect, effect.load
        if test.has_trucks:  # leave out the passes over other spans
            enough = 0.3 * np.nanmax(load[case.rows])
            cycles = {n: rows for n, rows in cycles.items() if np.any(load[rows] >= enough)}
        crack = gauge.type == "crack-strain"
        response = measure_response(
            gauge.id, load, reduction.readings[gauge.id], cycles, across_a_crack=crack,
            first_crack=cracks_under(test, gauge) if crack else test.cracking is not None,
            elastic_up_to=inf if crack else limit,
        )  # fmt: skip
        if response:
            case.responses[gauge.id] = response
            limit = min([limit, *(run.knee.onset for run in response.runs if crack and run.knee)])


def cracks_under(test: LoadTest, gauge: Gauge) -> bool:
    """Whether the crack that this gauge bridges first formed in this test."""
    new = test.cracking
    if new is None or gauge.x is None or gauge.type != "crack-strain":
        return False
    return new.line == gauge.line and abs(new.x - gauge.x) <= 0.15 + SLACK


def _from_every_line(case: Case, twin: BridgeUnderTest) -> Shares | None:
    lines = twin.bridge.girder.lines
    for kind in ("deflection", "strain") if len(lines) > 1 else ():
        gauges = [g for g in case.test.gauges if g.type == kind and g.id in case.responses]
        largest = max((abs(case.effects[g.id].whole) for g in gauges), default=0.0)
        telling = [g for g in gauges if abs(case.effects[g.id].whole) >= 0.5 * largest]
        by_line = [[g.id for g in telling if g.line == line] for line in lines]
        if all(by_line):
            best = [max(ids, key=lambda name: abs(case.effects[name].whole)) for ids in by_line]
            relative = [case.responses[g].slope.times(1 / case.effects[g].whole) for g in best]
            return measured_shares(relative, len(case.test.loads))
    return None
