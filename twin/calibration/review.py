"""A review of a bridge's whole record: screen the gauges, then calibrate on what is left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twin.analysis.parameters import Parameters
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
from twin.calibration import load_cells, load_tests
from twin.calibration.calibration import Calibration, FittedGauge
from twin.calibration.drifts import Drift, worst_drift
from twin.calibration.fit import Fit, fit
from twin.calibration.gauges import gauge_observations
from twin.calibration.gradual_loss import gradual_loss
from twin.calibration.load_cells import CellBaseline
from twin.calibration.probes import Probe, ProbedModel, gauges_of, horizon, stage_times
from twin.calibration.temperature import (
    thermal_expansions,
    thermal_responses,
)
from twin.health.baselines import movement_baselines
from twin.health.clocks import screen_clocks
from twin.health.evidence import Evidence
from twin.health.findings import Fault, StructuralChange
from twin.health.screening import Screening
from twin.health.signal import lively_sensors, screen_signals
from twin.health.steps import screen_steps
from twin.health.thermometers import screen_thermometers
from twin.loadtests.evidence import LoadTestEvidence
from twin.sensing.record import Record
from twin.sensing.trace import Trace
from twin.stored import stored
from twin.units import HOUR, MICROSTRAIN


@stored("Review")
@dataclass(frozen=True, kw_only=True)
class Review(Screening):
    """All that a routine run needs to know of the time before `end`."""

    calibration: Calibration
    stages: Floats
    expected: dict[str, Trace]  # by gauge: the calibrated model, with no unrecorded damage
    cell_baselines: dict[str, CellBaseline]
    force_changes: dict[str, float]  # by load cell: when it left the model


def review(
    bridge: Bridge,
    record: Record,
    tests: Sequence[LoadTestEvidence] = (),
    parameters: Parameters | None = None,
) -> Review:
    evidence, stages, lively = Evidence(bridge, record), stage_times(bridge), lively_sensors(record)
    probes = [Probe.of(bridge, gauge) for gauge in gauges_of(bridge)]
    from_tests = list(load_tests.prestress_observations(bridge, tests))
    model = ProbedModel(bridge, [*probes, *(each.probe for each in from_tests)])
    prior = {name: curve.trace() for name, curve in model.curves(horizon(bridge)).items()}
    cells = bridge.sensors_of(TendonCell)

    leave_out_tests(evidence, tests)
    screen_signals(evidence, lively)
    screen_clocks(evidence)
    screen_thermometers(evidence)
    drops = {
        cell.id: load_cells.screen_cell(bridge, evidence, cell, prior[cell.id]) for cell in cells
    }
    force_changes = {name: since for name, since in drops.items() if since is not None}
    # A lost tendon or a load test moves the strains too; they go on from a new zero.
    breaks = [*force_changes.values(), *(test.end for test in tests)]
    thermal = thermal_responses(bridge, evidence, prior, stages)
    screen_steps(evidence, {n: t.hourly for n, t in thermal.items()}, prior, [*stages, *breaks])

    parameters = parameters or Parameters.of(bridge)
    stiffness = load_tests.stiffness_rows(bridge, parameters, tests)
    fitted: Fit | None = None
    while True:
        observed = [
            *gauge_observations(bridge, evidence, prior, thermal, stages, breaks),
            *from_tests,
        ]
        fitted = fit(model, parameters, observed, stiffness, fitted.point if fitted else None)
        drift = worst_drift(bridge, observed, fitted)
        if drift is None and not (force_changes or evidence.findings.changes):
            drift = gradual_loss(bridge, observed, fitted, prior)
        if drift is None:
            break
        _set_aside(evidence, drift, force_changes)
        thermal = thermal_responses(bridge, evidence, prior, stages)

    ensemble = parameters.ensemble(fitted.point)
    gauges = tuple(
        FittedGauge(each.probe.id, each.times, each.values, float(np.sqrt(np.mean(residual**2))))
        for each, residual in zip(observed, fitted.residuals, strict=True)
    )
    expansions = thermal_expansions(bridge, evidence, thermal, ensemble)
    expected = {n: curve.trace() for n, curve in model.curves(horizon(bridge), ensemble).items()}
    baselines = {c.id: load_cells.cell_baseline(bridge, evidence, c, expected[c.id]) for c in cells}
    closed_readings, moved_since = movement_baselines(evidence)
    return Review(
        end=record.end,
        calibration=Calibration(parameters, fitted.point, fitted.covariance, expansions, gauges),
        findings=evidence.findings,
        stages=stages,
        expected=expected,
        lively=tuple(lively),
        cell_baselines={name: found for name, found in baselines.items() if found},
        force_changes=force_changes,
        closed_readings=closed_readings,
        moved_since=moved_since,
    )


def leave_out_tests(evidence: Evidence, tests: Sequence[LoadTestEvidence]) -> None:
    hours = evidence.record.hours
    for test in tests:
        for readings in evidence.hourly.values():
            readings[(hours > test.start - HOUR) & (hours < test.end + HOUR)] = np.nan


def _set_aside(evidence: Evidence, drift: Drift, force_changes: dict[str, float]) -> None:
    name, size = next(iter(drift.sizes.items()))
    if len(drift.sizes) > 1:
        evidence.add_change(StructuralChange(drift.since, False, drift.sizes))
    elif isinstance(evidence.bridge.sensor(name), TendonCell):
        # Fail safe: the tendon's check decides, and no sensor fault hides it.
        force_changes[name] = drift.since
    else:
        reason = f"it has drifted {size / MICROSTRAIN:+.0f} µε from the other gauges and the model"
        evidence.add_fault(Fault(name, "drifting", drift.since, reason))
    if len(drift.sizes) == 1:  # across a replacement too, or the same drift would be found again
        evidence.leave_out(name, drift.since, np.inf)
