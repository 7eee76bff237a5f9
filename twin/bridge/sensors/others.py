"""Accelerometers, and sensors of any other kind."""

from math import inf
from typing import Literal

from pydantic import StrictBool

from twin import reading_units
from twin.bridge.sensors.base import BaseSensor, Quantity, Watch
from twin.errors import InputError
from twin.units import GRAVITY

ACCELERATION = Quantity("acceleration", "m/s^2", 1.0, "acceleration", reading_units.ACCELERATION)
_LONGEST_UNIT = 32


class Accelerometer(BaseSensor):
    """Its level follows the traffic, not the weather, so only its limits judge it."""

    measures = ACCELERATION
    plausible = (-20 * GRAVITY, 20 * GRAVITY)
    spike = inf  # the peaks are what it is for
    impossible_jump = inf
    watch = None
    negligible = inf
    restless = False
    direct_units = reading_units.ACCELERATION

    type: Literal["accelerometer"]
    statistic: Literal["waveform", "peak", "rms"] = "waveform"  # what the logger sends

    @property
    def oscillates(self) -> bool:
        return self.statistic == "waveform"


class OtherSensor(BaseSensor):
    """Anything else, such as sunshine, wind or a battery, in the unit in which it is read."""

    measures = Quantity("other", "", 1.0, None, {})
    plausible = (-inf, inf)
    spike = inf
    impossible_jump = inf
    watch = None
    negligible = 0.0
    restless = False
    may_stick = False  # rain, a switch or a counter may rest for weeks
    direct_units = ()

    type: Literal["other"]
    structural: StrictBool = False  # whether a change that the weather does not explain matters

    @classmethod
    def reading_unit(cls, written: str) -> str:
        unit = written.strip()
        if len(unit) > _LONGEST_UNIT or not unit.isprintable():
            raise InputError(f"write its unit in up to {_LONGEST_UNIT} printable characters")
        return reading_units.canonical_unit(unit) or unit

    @property
    def quantity(self) -> Quantity:
        return Quantity("other", self.reading, 1.0, None, {self.reading: 1.0})

    @property
    def watched_by(self) -> Watch | None:
        return "unexplained-movement" if self.structural else None
