"""What one monitoring run concludes about a bridge."""

from dataclasses import dataclass
from typing import Literal

from twin.analysis.section_state import State
from twin.checks.result import CheckResult, Status, worst
from twin.stored import stored
from twin.units import DAY

Health = Literal[
    "ok",
    "unknown",  # it has never reported
    "silent",  # nothing arrives, from it or from the rest of its logger
    "dead",  # nothing arrives from it, though its logger reports
    "stuck",
    "spiking",
    "drifting",
    "stepped",
    "out-of-range",
    "clock-shifted",
    "wire-failed",  # a load cell that still reads on its other wires
]


@stored("SensorHealth")
@dataclass(frozen=True)
class SensorHealth:
    id: str
    logger: str
    health: Health
    reason: str = ""
    advice: str = ""
    since: float | None = None
    last_reading: float | None = None  # when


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

    @property
    def status(self) -> Status:
        return worst(check.status for check in self.checks)
