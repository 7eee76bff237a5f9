"""The force on each load cell against the twin's. A drop is structural until shown otherwise."""

from collections.abc import Iterator
from dataclasses import replace

from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
from twin.calibration.load_cells import SUDDEN, spell_end
from twin.checks.cell_state import DEVIATION, CellState, cell_status, is_alarming
from twin.checks.result import CheckResult
from twin.checks.situation import Situation, TwinState
from twin.health.state import SensorHealth
from twin.sensing.statistics import Z_90
from twin.times import local, local_date

CHECK = "tendon-force"
_STILL_READING = ("ok", "wire-failed", "spiking")


def tendon_checks(situation: Situation) -> Iterator[CheckResult]:
    if twin := situation.twin:
        for cell in twin.bridge.sensors_of(TendonCell):
            state, health = twin.cells[cell.id], situation.health[cell.id]
            if found := tendon_check(twin.bridge, cell, state, health, situation.as_of):
                yield _with_any_repaired_loss(twin, cell, found, situation.as_of)


def _with_any_repaired_loss(
    twin: TwinState, cell: TendonCell, result: CheckResult, as_of: float
) -> CheckResult:
    """A restressed cell cannot tell whether strands slipped or broke, so the engineer must."""
    bridge, since = twin.bridge, twin.review.force_changes.get(cell.id)
    if since is None or as_of < spell_end(bridge, cell, since) or bridge.tendon(cell.tendon).losses:
        return result
    reminder = (
        f"Its force changed about {local_date(since, bridge.zone)}, before it was restressed. "
        "Every strand now counts as whole: enter any that broke under `losses`."
    )
    return replace(result, reason=f"{result.reason} {reminder}")


def tendon_check(
    bridge: Bridge, cell: TendonCell, state: CellState | None, health: SensorHealth, as_of: float
) -> CheckResult | None:
    """Return None for a tendon not in place, and for a grouted one whose anchorage holds."""
    tendon = bridge.tendon(cell.tendon)
    alarming = state is not None and is_alarming(bridge, state)
    if not tendon.is_stressed(as_of) or (tendon.is_grouted(as_of) and not alarming):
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
