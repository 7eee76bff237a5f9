"""How near the twin comes to simulated bridges that follow another creep model than their files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks import in_service
from benchmarks.population import KINDS
from benchmarks.result import Row
from benchmarks.trials import (
    RUN_DAYS,
    Detections,
    Estimate,
    Estimates,
    FaultOutcome,
    detect,
    estimate,
)
from connectors.simulator.faults import FAULT_KINDS
from twin.units import PSI

SEEDS = range(50)  # the method was developed on seeds from 1000


def run() -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        yield from estimate_rows(list(pool.map(estimate, SEEDS)))
        for row in estimate_rows(list(pool.map(partial(estimate, quiet=True), SEEDS))):
            if row.target:
                yield row._replace(what=f"With quiet gauges: {row.what}", target="", met=None)
        yield from detection_rows(list(pool.map(detect, SEEDS)))
    yield from in_service.run()


def _error(estimates: Sequence[Estimate], figure: str) -> float:
    errors = [getattr(each, figure) - each.truth for each in estimates]
    return float(np.sqrt(np.mean(np.square(errors))) / PSI)


def estimate_rows(trials: Sequence[Estimates]) -> Iterator[Row]:
    for when, name, target in (
        ("now", "after two years", 20),
        ("forecast", "forecast at 20 years", 35),
    ):
        every: list[Estimate] = [getattr(trial, when) for trial in trials]
        groups = {f", {k}": [getattr(t, when) for t in trials if t.kind == k] for k in KINDS}
        for label, group in ({"": every} | groups).items():
            error, before = _error(group, "value"), _error(group, "uncalibrated")
            what = f"Precompression {name}, RMS error{label} ({len(group)} bridges)"
            row = Row(what, f"{error:.1f} psi", f"{before:.1f} psi uncalibrated", error / before)
            yield row if label else row._replace(target=f"≤ {target} psi", met=error <= target)
        inside = float(np.mean([each.low <= each.truth <= each.high for each in every]))
        what = f"Truth inside the 90% interval, {name}"
        yield Row(what, f"{inside:.0%}", "", None, "80-97%", 0.8 <= inside <= 0.97)
        reach = np.median([each.high - each.low for each in every]) / 2 / PSI
        yield Row(f"Median half-width of that interval, {name}", f"{reach:.0f} psi")
        unsafe = [(each.low - each.truth) / PSI for each in every if each.truth < each.low]
        worst = f", by up to {max(unsafe):.0f} psi" if unsafe else ""
        yield Row(f"Truth below that interval, {name}", f"{len(unsafe)}{worst}")


def detection_rows(trials: Sequence[Detections]) -> Iterator[Row]:
    yield from _alerts(trials)
    yield from _faults(trials)


def _alerts(trials: Sequence[Detections]) -> Iterator[Row]:
    years = len(trials) * (RUN_DAYS[-1] - RUN_DAYS[0]) / 365.25
    by_check = Counter(check for trial in trials for check in trial.false_alerts)
    count = by_check.total()
    listed = "".join(f"; {check}: {number}" for check, number in sorted(by_check.items()))
    figure = f"{count} in {years:.0f} bridge-years{listed}"
    yield Row("False structural alerts", figure, "", None, "≤ 1 in 100", count <= years / 100)
    faults = sum(len(trial.false_faults) for trial in trials)
    yield Row("Sound gauges called faulty", f"{faults} in {years:.0f} bridge-years")
    for check, what in (
        ("tendon-force", "10% loss, unbonded, load cell"),
        ("joint-opening", "Joint opens 0.3 mm"),
    ):
        share = float(np.mean([trial.found_in_a_day[check] for trial in trials]))
        yield Row(f"{what}: found within a day", f"{share:.0%}", "", None, "≥ 95%", share >= 0.95)
    tried = [trial.smallest_loss for trial in trials if trial.smallest_loss]
    for case in tried[0]:
        sizes = Counter(losses[case] or np.inf for losses in tried)
        told = (f"{'none' if s == np.inf else f'{s:.0%}'} in {n}" for s, n in sorted(sizes.items()))
        yield Row(f"Smallest loss found, {case} ({len(tried)} bridges)", ", ".join(told))


def _faults(trials: Sequence[Detections]) -> Iterator[Row]:
    faults = [fault for trial in trials for fault in trial.faults]
    plain = {"named exactly": [fault for fault in faults if fault.kind in FAULT_KINDS]}
    field = {"of the real kinds, called faulty": [f for f in faults if f.kind not in FAULT_KINDS]}
    for outcome, group in (plain | field).items():
        if not group:
            continue
        missed = Counter(fault for fault in group if not _is_named(fault))
        share = 1 - missed.total() / len(group)
        what = f"Gauge faults {outcome} ({len(group)} faults)"
        yield Row(what, f"{share:.0%}", "", None, "≥ 90%", share >= 0.9)
        for fault, count in sorted(missed.items()):
            blame = ", with a structural alert" if fault.blamed_structure else ""
            what = f"Missed: {fault.kind} {fault.quantity} gauge"
            yield Row(what, f"{count} called {fault.health}{blame}")


def _is_named(fault: FaultOutcome) -> bool:
    if fault.kind in FAULT_KINDS:
        return fault.health == fault.kind and not fault.blamed_structure
    return fault.health not in ("ok", "unknown", "silent") and not fault.blamed_structure
