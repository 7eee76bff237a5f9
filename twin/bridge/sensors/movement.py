"""Gauges of movement: across joints and cracks, at bearings, and of tilt."""

from math import radians
from typing import Annotated, ClassVar, Literal

from twin import reading_units, units
from twin.bridge.fields import Name, Position, Size, quantity
from twin.bridge.sensors.base import BaseSensor, Quantity, Watch
from twin.bridge.sensors.strain import VibratingWire

MOVEMENT = Quantity("movement", "mm", 1e-3, "movement", reading_units.LENGTH)
TILT = Quantity("tilt", "deg", radians(1), "tilt", reading_units.ANGLE)
_FACTORED = (*reading_units.WIRE, *reading_units.ELECTRICAL)


class MovementGauge(BaseSensor):
    """Of small movements, as across a joint or a crack."""

    measures = MOVEMENT
    plausible = (-0.1, 0.1)
    spike = 0.05e-3
    impossible_jump = 0.05
    watch: ClassVar[Watch | None] = None
    negligible = 0.02e-3  # a fifth of the finest crack that an inspector records
    restless = False
    direct_units = reading_units.LENGTH
    factored_units = (*_FACTORED, "microstrain")

    gauge_factor: Position | None = None  # for one digit, or one unit of an electrical reading
    gauge_length: Size | None = None  # of a strain gauge that spans the gap

    @property
    def factor(self) -> float | None:
        if self.reading == "microstrain" and self.gauge_length:
            return self.gauge_length * units.MICROSTRAIN
        return self.gauge_factor

    @property
    def plausible_range(self) -> tuple[float, float]:
        """A strain gauge across a gap has no more range than on sound concrete."""
        if self.reading != "microstrain":
            return self.plausible
        reach = self._across_gap(VibratingWire.plausible[1])
        return -reach, reach

    @property
    def spike_size(self) -> float:
        return (
            self._across_gap(VibratingWire.spike) if self.reading == "microstrain" else self.spike
        )

    def _across_gap(self, strain: float) -> float:
        return abs(self.factor or 0.0) * strain / units.MICROSTRAIN


class GapGauge(MovementGauge):
    """Of a movement that should not happen at all, and so has a limit under `[limits]`."""

    check: ClassVar[str]

    @property
    def subject(self) -> tuple[str, str]:
        """Its check, whose name is also that of its limit, and the location of that."""
        return self.check, self.id

    @property
    def opens(self) -> bool:
        """Whether only a positive movement counts, from where it rests while closed."""
        return self.subject[0] == "joint-opening"


class JointGauge(GapGauge):
    """Reads across a joint, positive as it opens, or the step from one panel to the next."""

    check = "joint-opening"
    position_keys = ("joint", "height")

    type: Literal["joint-gauge"]
    joint: Name | None = None
    direction: Literal["opening", "vertical"] = "opening"

    @property
    def subject(self) -> tuple[str, str]:
        check = self.check if self.direction == "opening" else "joint-movement"
        return check, self.joint or self.id


class SlipGauge(GapGauge):
    """Reads the deck sliding along the girder."""

    check = "interface-slip"
    position_keys = ("line", "x")

    type: Literal["slip-gauge"]


class Crackmeter(MovementGauge):
    """Positive as the crack opens."""

    watch = "unexplained-movement"

    type: Literal["crackmeter"]


class Displacement(MovementGauge):
    """Of a bearing, an expansion joint or a deflection."""

    plausible = (-5.0, 5.0)
    spike = 0.02
    impossible_jump = 0.2
    watch = "unexplained-movement"
    negligible = 2e-3  # a bearing sticks and slips by about this much

    type: Literal["displacement"]


class Tiltmeter(BaseSensor):
    """One axis; a biaxial instrument is two sensors."""

    measures = TILT
    plausible = (-radians(30), radians(30))
    spike = radians(0.2)
    impossible_jump = radians(5)
    watch = "unexplained-movement"
    negligible = 1e-3  # half the 1 in 500 at which settlement begins to crack a structure
    restless = False
    direct_units = reading_units.ANGLE
    factored_units = _FACTORED

    type: Literal["tiltmeter"]
    gauge_factor: Annotated[float, quantity(units.ANGLE)] | None = None
