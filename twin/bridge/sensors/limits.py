"""A sensor's `limits`. Their units depend on the sensor, so they are kept as written."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from twin.bridge.fields import KeyProblem, Table
from twin.errors import InputError

Parse = Callable[[object, bool], float]  # from text, and whether it is a difference, to SI


class Threshold(NamedTuple):
    severity: Literal["warning", "critical"]
    side: Literal["low", "high"]
    value: float  # in SI


class Level(Table):
    low: str | None = None
    high: str | None = None


class SensorLimits(Table):
    warning: Level = Level()
    critical: Level = Level()

    def thresholds(self, parse: Parse) -> list[Threshold]:
        found = []
        for severity in ("warning", "critical"):
            for side in ("low", "high"):
                if (written := getattr(getattr(self, severity), side)) is not None:
                    try:
                        found.append(Threshold(severity, side, parse(written, False)))
                    except InputError as error:
                        raise KeyProblem((severity, side), str(error)) from None
        return found
