"""The force on each load cell against the twin's. A drop is structural until shown otherwise."""

from collections.abc import Iterator

from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
from twin.calibration.load_cells import SUDDEN
from twin.checks.cell_state import DEVIATION, CellState, cell_status, is_alarming
from twin.checks.result import CheckResult
from twin.checks.situation import Situation
from twin.health.state import SensorHealth
from twin.sensing.statistics import Z_90
from twin.times import local

CHECK = "tendon-force"
_STILL_READING = ("ok", "wire-failed", "spiking")


def tendon_checks(situation: Situation) -> Iterator[CheckResult]:
    if twin := situation.twin:
        for cell in twin.bridge.sensors_of(TendonCell):
            state, health = twin.cells[cell.id], situation.health[cell.id]
            if found := tendon_check(twin.bridge, cell, state, health, situation.as_of):
                yield found


def tendon_check(
    bridge: Bridge, cell: TendonCell, state: CellState | None, health: SensorHealth, as_of: float
) -> CheckResult | None:
    """None before stressing, and for a grouted tendon unless its anchorage has lost force."""
    tendon = bridge.tendon(cell.tendon)
    alarming = state is not None and is_alarming(bridge, state)
    if as_of < tendon.stressed or (tendon.is_grouted(as_of) and not alarming):
        return None
    if state is None or state.doubtful or not (alarming or health.health in _STILL_READING):
        why = health.reason or "it has sent no reading since the tendon was stressed"
        reason = f"Load cell {cell.id} gives no evidence: {why}."
        return CheckResult(
            CHECK, tendon.id, "unknown", None, None, None, None, "kN", "measured", reason
        )
    show, limit = bridge.display["force"], bridge.limits.tendon_force_loss
    status, spread = cell_status(bridge, state), Z_90 * DEVIATION * state.expected
    reason = (
        f"Load cell {cell.id} read {show(state.force)} at {local(state.at, bridge.zone)}, "
        f"{abs(state.shortfall):.1%} {'below' if state.shortfall > 0 else 'above'} the "
        f"{show(state.expected)} expected; a loss of {limit:.0%} is the limit."
    )
    if tendon.is_grouted(state.at):
        reason += " The tendon is grouted, so this speaks only of its anchorage."
    elif state.shortfall < -2 * limit:
        status, reason = "unknown", f"{reason} A tendon cannot gain that much."
    return CheckResult(
        check=CHECK,
        location=tendon.id,
        status=status,
        value=state.force / 1e3,
        low=(state.force - spread) / 1e3,
        high=(state.force + spread) / 1e3,
        limit=(1 - limit) * state.expected / 1e3,
        unit="kN",
        basis="measured",
        reason=reason,
        since=state.since if alarming else None,
        settled=state.shortfall < min(SUDDEN, limit / 2),
    )
