"""What screening finds in a record."""

from dataclasses import dataclass, field
from math import inf

from twin.bridge.sensors import Sensor
from twin.health.state import Health
from twin.stored import stored


@stored("Fault")
@dataclass(frozen=True)
class Fault:
    sensor: str
    kind: Health
    since: float
    reason: str


@stored("StructuralChange")
@dataclass(frozen=True)
class StructuralChange:
    """Several gauges that left the model together, with their sections staying plane."""

    since: float
    sudden: bool
    strains: dict[str, float]  # by gauge
    check: str = "unexplained-strain"


@stored("Findings")
@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    changes: list[StructuralChange] = field(default_factory=list)


def service_period(sensor: Sensor, instant: float) -> tuple[float, float]:
    """From the replacement or re-zeroing before `instant` to the one after it."""
    times = [change.at for change in sensor.changes]
    start = max((at for at in times if at <= instant), default=-inf)
    return start, min((at for at in times if at > instant), default=inf)
