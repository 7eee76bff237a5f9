"""What one monitoring run concludes about a bridge."""

from dataclasses import dataclass

from twin.analysis.section_state import State
from twin.checks.result import CheckResult, Status, worst
from twin.health.state import LeftOut, SensorHealth
from twin.stored import stored
from twin.units import DAY


@stored("Assessment")
@dataclass(frozen=True)
class Assessment:
    bridge: str
    as_of: float
    checks: tuple[CheckResult, ...]
    sensors: tuple[SensorHealth, ...]
    stresses: tuple[State, ...]
    # What design loads would do. They inform an engineer; they set no status and raise no alert.
    design_checks: tuple[CheckResult, ...] = ()
    valid_for: float = 2 * DAY  # without another run
    has_twin: bool = True  # false for a bridge of sensors alone
    left_out: tuple[LeftOut, ...] = ()
    ended: tuple[tuple[str, str], ...] = ()  # the checks and locations of parts since removed

    @property
    def status(self) -> Status:
        return worst(check.status for check in self.checks)
