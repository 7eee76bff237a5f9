"""The force on a load cell against the twin's, and the loss that it implies."""

from dataclasses import dataclass, replace

import numpy as np

from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
from twin.bridge.steel import TendonLoss
from twin.calibration.load_cells import (
    SUDDEN,
    CellBaseline,
    first_baseline,
    is_reviewed,
    restressed_baseline,
    settled_from,
    unrepaired,
)
from twin.calibration.review import Review
from twin.checks.result import Status
from twin.health.evidence import Evidence
from twin.health.findings import Fault, service_period
from twin.sensing.samples import Samples
from twin.sensing.statistics import Z_90, median, start_of_last_run
from twin.units import DAY, HOUR, NANOSECONDS

DEVIATION = 0.008  # of the force: temperature, and the model's error
_LASTING, _LASTING_READINGS = 3 * HOUR, 3
_NOTHING_LEFT = 0.9


@dataclass(frozen=True)
class CellState:
    """At the cell's latest reading. Forces are in N, and shortfalls are shares of `expected`."""

    cell: TendonCell
    at: float
    force: float
    expected: float
    lasting_shortfall: float  # since it left the model, which one reading would not give
    since: float
    sudden: bool
    doubtful: bool = False  # a drop that a cell known to be faulty has only just shown

    @property
    def shortfall(self) -> float:
        return 1 - self.force / self.expected


def cell_state(
    bridge: Bridge, evidence: Evidence, review: Review, cell: TendonCell, as_of: float
) -> CellState | None:
    """Return None without a reading since the tendon was last stressed, or once it is removed."""
    if bridge.tendon(cell.tendon).is_removed(as_of):
        return None
    record, model = evidence.record, review.expected[cell.id]
    latest, settled = record.latest(cell.id), settled_from(bridge, cell, as_of)
    if latest is None or latest[0] < settled or not model.at(latest[0]) > 0:
        return None
    baseline = _baseline(bridge, evidence, review, cell, settled)
    hourly = record.hourly(cell.id)
    earlier = np.isfinite(hourly) & (record.hours > settled) & (record.hours < latest[0] - HOUR / 2)
    times = np.append(record.hours[earlier], latest[0])
    forces = np.append(hourly[earlier], latest[1]) + baseline.offset
    # Grout holds the strand beside the anchor, so the cell then stays as it was.
    expected = baseline.scale * model.at(
        np.minimum(times, bridge.tendon(cell.tendon).grouted or np.inf)
    )
    shortfalls = 1 - forces / np.maximum(expected, 1.0)
    onset = min(start_of_last_run(shortfalls / (shortfalls[-1] or 1) > 0.5), len(times) - 1)
    since = float(times[onset])
    before = median(shortfalls[:onset][times[:onset] > times[max(onset - 1, 0)] - DAY])
    lasting = float(median(shortfalls[onset:][-24 * 7 :]))
    sudden = bool(abs(median(shortfalls[onset : onset + 24]) - before) > SUDDEN)
    if onset == 0:
        changes = unrepaired(bridge, review.force_changes, as_of)
        sudden, since = cell.id in changes, changes.get(cell.id, since)
    return CellState(
        cell, latest[0], float(forces[-1]), float(expected[-1]), lasting, since, sudden
    )


def _baseline(
    bridge: Bridge, evidence: Evidence, review: Review, cell: TendonCell, settled: float
) -> CellBaseline:
    reviewed, model = review.cell_baselines.get(cell.id), review.expected[cell.id]
    if reviewed and is_reviewed(bridge, cell, settled, review.end):
        return reviewed
    spell = bridge.tendon(cell.tendon).spell_at(settled)
    if spell.seated_force is None or service_period(cell, settled)[0] > spell.start:
        return first_baseline(evidence, cell, model, settled)
    is_same_cell = service_period(cell, settled)[0] <= review.end
    offset = reviewed.offset if reviewed and is_same_cell else None
    return restressed_baseline(evidence, cell, model, settled, offset)


def cell_status(bridge: Bridge, state: CellState) -> Status:
    limit = bridge.limits.tendon_force_loss
    dropped = state.sudden and state.shortfall > SUDDEN
    if bridge.tendon(state.cell.tendon).is_grouted(state.at):
        return "warning" if dropped and state.shortfall > limit else "unknown"
    if state.shortfall > limit:
        return "critical"
    return "warning" if dropped or state.shortfall + Z_90 * DEVIATION > limit else "ok"


def is_alarming(bridge: Bridge, state: CellState) -> bool:
    return not state.doubtful and cell_status(bridge, state) in ("warning", "critical")


def as_of_a_faulty_cell(state: CellState, lately: Samples) -> CellState:
    """Its drop is `doubtful` until further readings bear it out, unless it is to nothing.

    `lately` are its latest converted readings, as they came.
    """
    drop = state.expected - state.force
    low = np.abs(lately.values - lately.values[-1:]) < drop / 2
    times = lately.times[start_of_last_run(low) :] / NANOSECONDS
    borne_out = len(times) >= _LASTING_READINGS or (len(times) > 1 and np.ptp(times) >= _LASTING)
    return replace(state, doubtful=not borne_out and state.shortfall < _NOTHING_LEFT)


def gain_fault(bridge: Bridge, state: CellState) -> Fault | None:
    """A tendon cannot gain force, so a cell that does is wrong."""
    if (
        state.lasting_shortfall > -2 * bridge.limits.tendon_force_loss
        or state.at - state.since < DAY
    ):
        return None
    reason = f"it reads {-state.lasting_shortfall:.0%} more than the tendon can be carrying"
    return Fault(state.cell.id, "stepped" if state.sudden else "out-of-range", state.since, reason)


def inferred_loss(bridge: Bridge, state: CellState) -> TendonLoss | None:
    """The whole of an unbonded tendon is taken to have lost what its gauged strands have."""
    if not is_alarming(bridge, state) or bridge.tendon(state.cell.tendon).is_grouted(state.since):
        return None
    # Rounded, so that noise does not ask for a new analysis at every run.
    share = float(np.clip(round(state.lasting_shortfall, 2), 0.01, 1))
    stressed = bridge.tendon(state.cell.tendon).spell_at(state.at).start
    at = max(state.since // HOUR * HOUR, stressed + HOUR)
    return TendonLoss.model_construct(at=at, share=share)
