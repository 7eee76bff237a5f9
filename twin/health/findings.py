"""What screening finds in a record."""

from dataclasses import dataclass, field
from math import inf

from twin.bridge.sensors import BaseSensor
from twin.health.state import Health
from twin.stored import Fields, stored


@stored("Fault")
@dataclass(frozen=True)
class Fault:
    sensor: str
    kind: Health
    since: float
    reason: str
    learnt: bool = False  # one of the departures from the normal, which each run derives anew


def _sizes_of_any_quantity(fields: Fields) -> Fields:
    return {"sizes" if name == "strains" else name: value for name, value in fields.items()}


@stored("StructuralChange", _sizes_of_any_quantity)
@dataclass(frozen=True)
class StructuralChange:
    """Strain gauges that left the normal together, or any sensor of movement that did."""

    since: float
    sudden: bool
    sizes: dict[str, float]  # by sensor, in SI
    check: str = "unexplained-strain"
    readings: dict[str, list[float]] = field(default_factory=dict)  # daily means, before and after
    learnt: bool = False  # one of the departures from the normal, which each run derives anew


@stored("Findings")
@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    changes: list[StructuralChange] = field(default_factory=list)


def service_period(sensor: BaseSensor, instant: float) -> tuple[float, float]:
    """From the replacement or re-zeroing before `instant` to the one after it."""
    times = [change.at for change in sensor.changes]
    start = max((at for at in times if at <= instant), default=-inf)
    return start, min((at for at in times if at > instant), default=inf)
