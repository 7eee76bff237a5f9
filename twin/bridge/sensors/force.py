"""Load cells."""

from math import inf
from typing import Annotated, Literal, Self

from pydantic import model_validator

from twin import reading_units, units
from twin.bridge.fields import Count, KeyProblem, Name, quantity
from twin.bridge.sensors.base import BaseSensor, Quantity

FORCE = Quantity("force", "kN", 1e3, "force", reading_units.FORCE)


class LoadCell(BaseSensor):
    measures = FORCE
    plausible = (-1e8, 1e8)
    spike = inf  # with no tendon named, nothing gives it a scale
    impossible_jump = inf  # a tendon can break
    watch = "unexplained-movement"
    negligible = 1e3
    restless = False
    direct_units = reading_units.FORCE
    factored_units = (*reading_units.WIRE, *reading_units.ELECTRICAL)
    position_keys = ("tendon", "x")

    type: Literal["load-cell"]
    tendon: Name | None = None
    strands: Count = 1  # that bear on the cell
    gauge_factor: Annotated[float, quantity(units.FORCE)] | None = None
    wires: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _wires_and_zero(self) -> Self:
        if self.wires and not 2 <= len(set(self.wires)) == len(self.wires) <= 6:
            raise KeyProblem("wires", "list the channels of 2 to 6 different wires")
        if self.wires and self.channel:
            raise KeyProblem("channel", "the channels are given by `wires`; remove one of the two")
        if self.needs_factor and self.zero_reading is None and self.zero is None:
            raise KeyProblem("zero_reading", "is missing; give the reading at no load")
        return self

    @property
    def channels(self) -> tuple[str, ...]:
        return self.wires or super().channels

    @property
    def rezeroed_on_change(self) -> bool:
        """A cell under load cannot be zeroed by what it reads."""
        return self.zero is not None
