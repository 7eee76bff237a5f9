"""Calculations, written down so that an engineer can check them line by line."""

from dataclasses import dataclass, field
from typing import NamedTuple

from twin.units import DISPLAY_UNITS, Shown, UnitSystem


class Step(NamedTuple):
    """`value` is in SI. An input has no formula; a formula with constants names their units."""

    name: str
    symbol: str
    formula: str
    value: float
    kind: Shown
    clause: str = ""

    def shown(self, system: UnitSystem) -> str:
        """The value with its unit, as "1,085.8 kip-ft"."""
        return DISPLAY_UNITS[system][self.kind](self.value)


@dataclass
class Sheet:
    """Its last step is its result. A bare clause number is of AASHTO LRFD (2020)."""

    title: str
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(
        self, name: str, symbol: str, formula: str, value: float, kind: Shown, clause: str = ""
    ) -> float:
        self.steps.append(Step(name, symbol, formula, float(value), kind, clause))
        return float(value)

    def given(self, name: str, symbol: str, value: float, kind: Shown, clause: str = "") -> float:
        return self.add(name, symbol, "", value, kind, clause)

    @property
    def result(self) -> Step:
        return self.steps[-1]

    @property
    def value(self) -> float:
        return self.result.value

    def __getitem__(self, symbol: str) -> float:
        """The value of the last step that has this symbol."""
        for step in reversed(self.steps):
            if step.symbol == symbol:
                return step.value
        raise KeyError(symbol)
