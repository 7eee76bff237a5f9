"""A review of a bridge's whole record: screen the gauges, then calibrate on what is left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from twin.analysis.parameters import Parameters
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import SectionWire, TendonCell
from twin.calibration import load_cells, load_tests
from twin.calibration.calibration import Calibration, FittedGauge
from twin.calibration.contradictions import Sifting
from twin.calibration.drifts import Drift, worst_drift
from twin.calibration.gauges import gauge_observations, grouted_cells
from twin.calibration.gradual_loss import gradual_loss
from twin.calibration.inference import Inference
from twin.calibration.load_cells import CellBaseline
from twin.calibration.probes import Probe, ProbedModel, gauges_of, horizon, stage_times
from twin.calibration.reopening import reopening_observations
from twin.calibration.temperature import (
    thermal_expansions,
    thermal_responses,
)
from twin.calibration.unseen_loss import unseen_losses
from twin.health.evidence import Evidence
from twin.health.findings import Fault, StructuralChange
from twin.health.screening import Screening, screen_sensors, summary, watch
from twin.loadtests.evidence import LoadTestEvidence
from twin.normal.departures import STRAIN_CHECK
from twin.normal.normals import Expectation, Normals
from twin.normal.shifts import LEARNING_DAYS
from twin.sensing.record import Record
from twin.sensing.statistics import daily_means
from twin.sensing.trace import Trace
from twin.stored import stored
from twin.units import DAY, HOUR, MICROSTRAIN


@stored("Review")
@dataclass(frozen=True, kw_only=True)
class Review(Screening):
    """All that a routine run needs to know of the time before `end`."""

    calibration: Calibration
    stages: Floats
    expected: dict[str, Trace]  # by gauge: the calibrated model, with no unrecorded damage
    cell_baselines: dict[str, CellBaseline]
    force_changes: dict[str, float]  # by load cell: when it left the model
    uncalibrated: dict[str, Trace] = field(default_factory=dict)  # by wire: the file's own model


def review(
    bridge: Bridge,
    record: Record,
    tests: Sequence[LoadTestEvidence] = (),
    parameters: Parameters | None = None,
    standing: Sequence[StructuralChange] = (),
) -> Review:
    """`standing` are the gradual changes that an earlier review found."""
    evidence, stages = Evidence(bridge, record), stage_times(bridge)
    probes = [Probe.of(bridge, gauge) for gauge in gauges_of(bridge)]
    model = ProbedModel(bridge, probes)
    prior = {name: curve.trace() for name, curve in model.curves(horizon(bridge)).items()}
    cells = bridge.sensors_of(TendonCell)

    leave_out_tests(evidence, tests)
    # What a restressing adds depends on what was left, which unseen loss may have lessened.
    known = [*bridge.event_times, *bridge.reanchorings, *(test.end for test in tests)]
    screen_sensors(evidence, [*stages, *known], bridge.completed)
    drops = {
        cell.id: load_cells.screen_cell(bridge, evidence, cell, prior[cell.id]) for cell in cells
    }
    evidence.left_out += grouted_cells(bridge, evidence)
    force_changes = {name: times[-1] for name, times in drops.items() if times}
    # A lost tendon, a load test or an event moves the strains too; they go on from a new zero.
    breaks = [*(since for times in drops.values() for since in times), *known]
    uncalibrated = {wire.id: prior[wire.id] for wire in bridge.sensors_of(SectionWire)}
    normals = watch(evidence, Expectation([*stages, *breaks], uncalibrated), record.end)
    for change in standing:
        evidence.add_change(change)
    for name in uncalibrated:
        if (since := normals.unsettled_since(name)) is not None:
            evidence.leave_out(name, "it has shifted, too lately to be judged", since + DAY, np.inf)
    thermal = thermal_responses(bridge, evidence, normals)

    damaged = min([np.inf, *force_changes.values(), *(c.since for c in evidence.findings.changes)])
    nights = reopening_observations(bridge, evidence, thermal, [*stages, *breaks], damaged)

    # Evidence that is no gauge's record. The tests for drift pass over it.
    further = [
        *load_tests.prestress_observations(bridge, tests),
        *nights.observations,
    ]
    direct = Sifting(bridge)

    parameters = parameters or Parameters.of(bridge)
    stiffness = load_tests.stiffness_rows(bridge, parameters, tests)
    probes += [*(each.probe for each in further), *direct.probes]
    inference = Inference(bridge, probes, parameters, stiffness)
    start: Floats | None = None
    while True:
        read = list(gauge_observations(bridge, evidence, normals, prior, thermal, stages, breaks))
        others = [*further, *direct.observations()]
        undamaged = inference.fitted(read, others, start)
        lost = load_cells.unrepaired(bridge, force_changes, record.end)
        losses = list(unseen_losses(bridge, read, lost, record.end))
        inferred, with_losses = inference.concluded(undamaged, losses, others)
        if direct.needs_another_fit(inferred.observed, inferred.fit):
            start = None
            continue
        start, of_gauges = undamaged.fit.point, undamaged.fit.of_first(len(read))
        drift = worst_drift(bridge, read, of_gauges)
        if drift is None and not (lost or evidence.findings.changes):
            drift = gradual_loss(bridge, read, of_gauges, prior)
        drift = drift and _as_seen(evidence, normals, prior, drift)
        if drift is None:
            break
        _set_aside(bridge, evidence, drift, force_changes)
        direct = Sifting(bridge)  # the evidence that they were judged by has changed

    fitted = inferred.fit
    ensemble = parameters.ensemble(fitted.point)
    gauges = tuple(
        FittedGauge(each.probe.id, each.times, each.values, float(np.sqrt(np.mean(residual**2))))
        for each, residual in zip([*read, *further], fitted.residuals, strict=False)
    )
    expansions = thermal_expansions(bridge, evidence, thermal, ensemble)
    expected = inference.expected(inferred)
    baselines = {c.id: load_cells.cell_baseline(bridge, evidence, c, expected[c.id]) for c in cells}
    return Review(
        **vars(summary(evidence, normals)),
        calibration=Calibration(
            parameters,
            fitted.point,
            fitted.covariance,
            expansions,
            gauges,
            direct.verdicts,
            with_effects=inferred.posterior if inferred.effects else None,
            with_losses=with_losses,
            nights=nights.findings,
        ),
        stages=stages,
        expected=expected,
        uncalibrated=uncalibrated,
        cell_baselines={name: found for name, found in baselines.items() if found},
        force_changes=force_changes,
    )


def leave_out_tests(evidence: Evidence, tests: Sequence[LoadTestEvidence]) -> None:
    hours = evidence.record.hours
    for test in tests:
        during = (hours > test.start - HOUR) & (hours < test.end + HOUR)
        for name in evidence.hourly:
            evidence.leave_out_hours(name, f"load test {test.test}", during, spreads=False)


def _as_seen(
    evidence: Evidence, normals: Normals, prior: Mapping[str, Trace], drift: Drift
) -> Drift | None:
    """Without the wires whose own readings do not show it, which a fit to few days can invent.

    Once the structure has changed, the wires' drifts are part of that.
    """
    changed = any(change.check == STRAIN_CHECK for change in evidence.findings.changes)
    hours, seen = evidence.record.hours, {}
    for name, size in drift.sizes.items():
        if name in normals.channels:
            daily = daily_means(evidence.hourly[name])
            read = np.isfinite(daily)
            days_since = np.count_nonzero(read & (evidence.record.day_starts > drift.since))
            if changed or normals.days_to_learn(name) or days_since < LEARNING_DAYS:
                continue
            unexpected = daily_means(evidence.hourly[name] - prior[name].at(hours))
            if abs(size) > max(np.ptp(daily[read]), np.ptp(np.nan_to_num(unexpected[read]))):
                continue
        seen[name] = size
    return Drift(drift.since, seen) if len(seen) >= min(len(drift.sizes), 2) else None


def _set_aside(
    bridge: Bridge, evidence: Evidence, drift: Drift, force_changes: dict[str, float]
) -> None:
    name, size = next(iter(drift.sizes.items()))
    until = np.inf
    if len(drift.sizes) > 1:
        evidence.add_change(StructuralChange(drift.since, False, drift.sizes))
    elif isinstance(cell := bridge.sensor(name), TendonCell):
        # Fail safe: the tendon's check decides, and no sensor fault hides it.
        until = load_cells.spell_end(bridge, cell, drift.since)
        if force_changes.get(name, -np.inf) < until:
            force_changes[name] = drift.since
    else:
        reason = f"it has drifted {size / MICROSTRAIN:+.0f} µε from the other gauges and the model"
        evidence.add_fault(Fault(name, "drifting", drift.since, reason))
    if len(drift.sizes) == 1:  # across a replacement too, or the same drift would be found again
        evidence.leave_out(name, "it left the model gradually", drift.since, until)
