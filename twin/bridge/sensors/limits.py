"""A sensor's `limits`. Their units depend on the sensor, so they are kept as written."""

import re
from collections.abc import Callable
from typing import Annotated, Literal, NamedTuple, get_args

from twin import units
from twin.bridge.fields import KeyProblem, Table, quantity
from twin.errors import InputError

Parse = Callable[[object, bool], float]  # from text, and whether it is a difference, to SI
Severity = Literal["warning", "critical"]
Side = Literal["low", "high", "rate", "rms"]
_LONGEST = 30 * units.DAY  # of a persistence, or the period of a rate
Persistence = Annotated[float, quantity(units.DURATION, 0, _LONGEST)]
_RATE = re.compile(r"(.+)(?:\bper\b|/)\s*([\d.]*)\s*([A-Za-z]+)\s*")


class Threshold(NamedTuple):
    severity: Severity
    side: Side
    value: float  # in SI; of a rate, the change in `period`
    written: str
    persistence: float = 0.0  # s for which it must be passed without a break
    period: float = 0.0  # s over which a rate is taken

    @property
    def sign(self) -> float:
        """By which a figure is multiplied, so that more is always worse."""
        return -1.0 if self.side == "low" else 1.0

    @property
    def reach(self) -> float:
        """How many seconds of earlier readings it takes to judge one."""
        return self.persistence + self.period


class Level(Table):
    low: str | None = None
    high: str | None = None  # of an accelerometer's waveform, the peak about the mean
    rate: str | None = None  # a change either way in a time, such as "0.5 mm per day"
    rms: str | None = None  # of an accelerometer's waveform, over an hour
    persistence: Persistence | None = None  # in place of the one for both levels


class SensorLimits(Table):
    warning: Level = Level()
    critical: Level = Level()
    persistence: Persistence = 0.0

    @property
    def has_critical(self) -> bool:
        return any(getattr(self.critical, side) for side in get_args(Side))

    def thresholds(self, parse: Parse, oscillates: bool) -> list[Threshold]:
        """Return every limit in SI. A `KeyProblem` names one that the sensor cannot have."""
        found: dict[tuple[Severity, Side], Threshold] = {}
        for severity in get_args(Severity):
            level: Level = getattr(self, severity)
            persistence = self.persistence if level.persistence is None else level.persistence
            for side in get_args(Side):
                if (written := getattr(level, side)) is None:
                    continue
                try:
                    value, period = _read(side, written, parse, oscillates)
                except InputError as error:
                    raise KeyProblem((severity, side), str(error)) from None
                lasting = 0.0 if oscillates and side == "high" else persistence
                found[severity, side] = Threshold(severity, side, value, written, lasting, period)
        _check_order(list(found.values()))
        return list(found.values())


def _read(side: Side, written: str, parse: Parse, oscillates: bool) -> tuple[float, float]:
    """Return a limit's value, and its period if it is a rate."""
    if oscillates and side in ("low", "rate"):
        raise InputError("a waveform takes `high`, for its peak about the mean, and `rms`")
    if side == "rms" and not oscillates:
        raise InputError("only an accelerometer's waveform has this; use `high`")
    period = 0.0
    if side == "rate":
        if (parts := _RATE.fullmatch(written)) is None:
            raise InputError(
                'write a change and a time, such as "0.5 mm per day" or "2 mm per 6 h"'
            )
        written = parts[1].strip()
        period = units.parse_quantity(f"{parts[2] or 1} {parts[3]}", units.DURATION)
        if not 0 < period <= _LONGEST:
            raise InputError("its time must be more than nothing, and at most 30 days")
    value = parse(written, side == "rate")
    if value <= 0 and (oscillates or side == "rate"):
        raise InputError("must be positive; it limits a change either way")
    return value, period


def _check_order(thresholds: list[Threshold]) -> None:
    for one in thresholds:
        for other in thresholds:
            if (one.side, other.side) == ("low", "high") and one.value >= other.value:
                raise KeyProblem((one.severity, "low"), f"must be below the high {other.written}")
            alike = (one.side, one.period) == (other.side, other.period)
            is_sooner = one.sign * one.value < one.sign * other.value
            # A lesser critical limit makes sense if it must last longer.
            if alike and one.severity == "critical" and is_sooner and one.reach <= other.reach:
                raise KeyProblem(
                    ("critical", one.side), f"is passed before the warning at {other.written}"
                )
