"""What a run says of each sensor, and of the readings that it left out."""

from dataclasses import dataclass
from typing import Literal

from twin.stored import stored

Health = Literal[
    "ok",
    "unknown",  # it has never reported, is excluded, or its readings cannot be used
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
_WRONG = ("stuck", "spiking", "drifting", "stepped", "out-of-range")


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
    cause: str | None = None  # sensors that fail for one cause share one alert, located here
    # The least that would now be found, in `unit`; None while its normal is being learnt.
    smallest_step: float | None = None
    smallest_trend: float | None = None  # over 30 days
    unit: str = ""
    was_faulty: bool = False  # before it fell silent, or because its thermometer is

    @property
    def is_faulty(self) -> bool:
        """Whether it gives readings that are known to be wrong."""
        return self.was_faulty or self.health in _WRONG


@stored("LeftOut")
@dataclass(frozen=True)
class LeftOut:
    """Readings that take no part in calibration, nor in the search for unexplained change."""

    sensor: str
    start: float | None  # None from its first reading
    until: float | None  # None while it lasts
    reason: str
    by_file: bool = False  # under the sensor's `exclude`, and not by screening
    scattered: int = 0  # if not 0, only this many single readings in that time were left out
