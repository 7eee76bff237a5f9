"""What the recent days' readings say, given the last review."""

from collections.abc import Mapping
from functools import cache

from twin.bridge import Bridge
from twin.bridge.sensors import SectionWire, TendonCell
from twin.bridge.steel import TendonLoss
from twin.calibration.damage import with_losses
from twin.calibration.load_cells import repaired_drops, unrepaired
from twin.calibration.outlook import Outlook, look_ahead
from twin.calibration.review import Review, leave_out_tests
from twin.checks import cell_state
from twin.checks.cell_state import CellState
from twin.checks.direct_evidence import vouched_joints
from twin.checks.situation import Situation, TwinState
from twin.health.evidence import Evidence
from twin.health.screening import screen_recent, watch
from twin.health.state import SensorHealth
from twin.health.verdicts import keep_what_stands, sensor_health
from twin.monitoring.archive import Archive
from twin.normal.departures import STRAIN_CHECK
from twin.normal.normals import Expectation
from twin.units import DAY

RECENT_DAYS = 45


def measure(archive: Archive) -> Situation:
    """Screen the recent days, and gather all that the checks look at."""
    bridge, as_of, screening = archive.bridge, archive.as_of, archive.screening
    # When readings have stopped, the last that came still count: a loss is not forgotten.
    last = min(archive.until, (archive.days[1] + 1) * DAY - 1e-6) if archive.days else archive.until
    evidence = Evidence(bridge, archive.record(int(last // DAY) - RECENT_DAYS, last))
    leave_out_tests(evidence, archive.tests)
    cells: dict[str, CellState | None] = {}
    expectation = Expectation(bridge.event_times)
    if isinstance(bridge, Bridge) and isinstance(screening, Review):
        cells = {
            cell.id: cell_state.cell_state(bridge, evidence, screening, cell, as_of)
            for cell in bridge.sensors_of(TendonCell)
        }
        read = [state for state in cells.values() if state]
        drops = [state.since for state in read if cell_state.is_alarming(bridge, state)]
        for cell in bridge.sensors_of(TendonCell):
            drops += repaired_drops(bridge, evidence, cell, screening.expected[cell.id], as_of)
        known = [*screening.stages, *drops, *screening.force_changes.values()]
        known += [*bridge.event_times, *(test.end for test in archive.tests)]
        expectation = Expectation(known, screening.uncalibrated)
        evidence.findings.faults += filter(None, (cell_state.gain_fault(bridge, s) for s in read))
    screen_recent(evidence, screening, expectation.restarts)
    normals = watch(evidence, expectation, as_of + 1, screening.normals)
    for change in screening.findings.changes:
        if not change.learnt:
            evidence.add_change(change)
    keep_what_stands(evidence, as_of)
    contacts = archive.contacts(evidence.record)
    began = archive.days[0] * DAY if archive.days else as_of
    health = {h.id: h for h in sensor_health(evidence, contacts, normals, began, as_of)}
    twin = None
    if isinstance(bridge, Bridge) and isinstance(screening, Review):
        twin = _twin_state(archive, bridge, screening, evidence, cells, health)
    return Situation(bridge, as_of, archive, screening, evidence, normals, health, twin)


def _twin_state(
    archive: Archive,
    bridge: Bridge,
    review: Review,
    evidence: Evidence,
    cells: Mapping[str, CellState | None],
    health: Mapping[str, SensorHealth],
) -> TwinState:
    cells = dict(cells)
    for name, state in cells.items():
        if state and health[name].is_faulty and cell_state.is_alarming(bridge, state):
            lately = archive.readings(state.cell, state.at - bridge.monitoring.stale_after)
            cells[name] = cell_state.as_of_a_faulty_cell(state, lately)
    by_tendon: dict[str, TendonLoss] = {}
    for state in sorted(filter(None, cells.values()), key=lambda state: state.lasting_shortfall):
        if loss := cell_state.inferred_loss(bridge, state):
            by_tendon[state.cell.tendon] = loss
    losses = tuple(sorted(by_tendon.items()))
    unbonded = [
        cell
        for cell in bridge.sensors_of(TendonCell)
        if not bridge.tendon(cell.tendon).is_grouted(archive.as_of)
    ]
    gauges = (*bridge.sensors_of(SectionWire), *unbonded)
    lacking, vouched = review.calibration.doubt, {}
    changed = unrepaired(bridge, review.force_changes, archive.as_of)
    if any(change.check == STRAIN_CHECK for change in evidence.findings.changes):
        lacking = "the structure has changed in a way that the model does not describe"
    elif lost := [name for name in changed if cells[name] is None]:
        lacking = f"load cell {lost[0]} left the model and has since stopped reporting"
    elif not lacking and not any(
        health[gauge.id].health in ("ok", "wire-failed") for gauge in gauges
    ):
        vouched = vouched_joints(bridge, archive.as_of)
        if not vouched or len(vouched) < len(bridge.joints):
            lacking = "no sound strain gauge or unbonded tendon's load cell is reporting"

    @cache
    def outlook() -> Outlook:
        damaged, inputs = with_losses(bridge, losses), (losses, bridge.limits)
        return archive.result("outlook", inputs, lambda: look_ahead(damaged, review.calibration))

    basis = review.calibration.basis
    return TwinState(bridge, review, cells, losses, basis, lacking, outlook, vouched)
