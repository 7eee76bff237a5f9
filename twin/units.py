"""Quantities with units, as users write them, to SI floats and back."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, Literal

from twin.errors import InputError

GRAVITY = 9.80665
INCH = 0.0254
FOOT = 12 * INCH
POUND = 0.45359237 * GRAVITY
KIP = 1000 * POUND
PSI = POUND / INCH**2
KSI = 1000 * PSI
MPA = 1e6
MICROSTRAIN = 1e-6
HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365.25 * DAY
NANOSECONDS = 10**9  # in a second
HOUR_NS = 3600 * NANOSECONDS
DAY_NS = 24 * HOUR_NS


@dataclass(frozen=True)
class Dimension:
    name: str
    si: str
    examples: tuple[str, str]
    weighs: bool = False  # a mass ("150 lb/ft^3", "2400 kg/m^3") stands for its weight


LENGTH = Dimension("length", "m", ("ft", "m"))
AREA = Dimension("area", "m^2", ("in^2", "mm^2"))
STRESS = Dimension("stress", "Pa", ("psi", "MPa"))
FORCE = Dimension("force", "N", ("kip", "kN"), weighs=True)
LINE_LOAD = Dimension("force per length", "N/m", ("kip/ft", "kN/m"), weighs=True)
UNIT_WEIGHT = Dimension("unit weight", "N/m^3", ("pcf", "kN/m^3"), weighs=True)
DURATION = Dimension("duration", "s", ("day", "hour"))
PER_LENGTH = Dimension("rate per length", "1/m", ("/ ft", "/ m"))
PER_DEGREE = Dimension("rate per degree", "1/K", ("/ degF", "/ degC"))
TEMPERATURE_CHANGE = Dimension("temperature change", "K", ("degF", "degC"))
FRACTION = Dimension("fraction", "", ("%", "percent"))
ANGLE = Dimension("angle", "rad", ("deg", "rad"))

# What most files use, known without the units library, which is slow to load.
COMMON_UNITS: dict[Dimension, dict[str, float]] = {
    LENGTH: {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "ft": FOOT, "in": INCH},
    AREA: {"m^2": 1.0, "cm^2": 1e-4, "mm^2": 1e-6, "in^2": INCH**2},
    STRESS: {"MPa": MPA, "GPa": 1e9, "psi": PSI, "ksi": KSI},
    FORCE: {"kN": 1e3, "kip": KIP, "kips": KIP},
    LINE_LOAD: {"kN/m": 1e3, "kip/ft": KIP / FOOT},
    UNIT_WEIGHT: {"kN/m^3": 1e3, "kg/m^3": GRAVITY, "pcf": POUND / FOOT**3},
    DURATION: {"s": 1.0, "min": 60.0, "hour": HOUR, "day": DAY, "year": YEAR}
    | {"minutes": 60.0, "hours": HOUR, "days": DAY, "years": YEAR},
    PER_LENGTH: {"/ m": 1.0, "/ ft": 1 / FOOT},
    PER_DEGREE: {"/ degC": 1.0, "/ degF": 1.8},
    TEMPERATURE_CHANGE: {"degC": 1.0, "degF": 1 / 1.8},
    FRACTION: {"percent": 0.01},
    ANGLE: {"rad": 1.0, "deg": math.pi / 180},
}

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_GROUPED_THOUSANDS = re.compile(r"^\s*[-+]?\d+(?:[,' ]\d+)+")
# Pint evaluates arithmetic, so only names, single-digit powers and quotients get through.
_UNIT_FACTOR = r"[^\W\d_][^\W\d]*(?:\^-?\d)?"
_UNIT_GRAMMAR = re.compile(rf"/? ?{_UNIT_FACTOR}(?: ?[*/ ] ?{_UNIT_FACTOR}){{0,3}}")
_SPELLINGS = {
    "%": "percent",
    "²": "^2",
    "³": "^3",
    "**": "^",
    "°C": "degC",
    "°F": "degF",
    "\N{NO-BREAK SPACE}": " ",
}
_ANY_CASE = ("psi", "ksi", "pcf", "kip", "kips", "ft", "in", "day", "days", "kN", "GPa", "MPa")


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in (
        "pcf = lbf / ft**3",
        "kcf = kip / ft**3",
        "plf = lbf / ft",
        "klf = kip / ft",
        "psf = lbf / ft**2",
        "ksf = kip / ft**2",
        "microstrain = 1e-6",
    ):
        registry.define(definition)
    return registry


def _normalised(unit: str) -> str:
    for written, meant in _SPELLINGS.items():
        unit = unit.replace(written, meant)
    unit = re.sub(r"(?<=[A-Za-z])([234])\b", r"^\1", " ".join(unit.split()))
    return next((name for name in _ANY_CASE if name.lower() == unit.lower()), unit)


@lru_cache(maxsize=512)
def si_factor(unit: str, dimension: Dimension) -> float:
    """The SI value of one `unit`. Temperatures are differences."""
    common = COMMON_UNITS.get(dimension, {}).get(_normalised(unit))
    return common or _by_pint(unit, dimension)


def _by_pint(unit: str, dimension: Dimension) -> float:
    advice = f"use a unit such as {dimension.examples[0]} or {dimension.examples[1]}"
    text = _normalised(unit)
    unknown = InputError(f'"{unit}" is not a known unit; {advice}')
    if not _UNIT_GRAMMAR.fullmatch(text):
        raise unknown
    if re.search(r"\btons?\b", text):
        raise InputError(f'"{unit}" could be short, long or metric tons; {advice}')
    text = re.sub(r"\bdeg([CF])\b", r"delta_deg\1", text)
    try:
        one = _registry().Quantity(1.0, f"1 {text}" if text.startswith("/") else text)
    except Exception as error:  # pint's parser raises many unrelated types
        raise unknown from error
    if one.is_compatible_with(dimension.si):
        return float(one.m_as(dimension.si))
    weight = one * _registry().Quantity(GRAVITY, "m/s^2")
    if dimension.weighs and weight.is_compatible_with(dimension.si):
        return float(weight.m_as(dimension.si))
    raise InputError(f'"{unit}" is not a unit of {dimension.name}; {advice}')


def number_and_unit(written: object, name: str, examples: Sequence[str]) -> tuple[float, str]:
    """The two parts of text such as "39 ft". `name` and the `examples` of units serve errors."""
    first, second = examples[0], examples[-1]
    match = _NUMBER_AND_UNIT.fullmatch(str(written)) if not isinstance(written, bool) else None
    if match is None:
        raise InputError(f'{written!r} is not a {name}; write it like "12 {first}"')
    if _GROUPED_THOUSANDS.match(str(written)):
        raise InputError(
            f'"{written}" is ambiguous; write the number with a decimal point and no separators'
        )
    number, unit = match.groups()
    if not unit:
        raise InputError(
            f'{number} has no unit; write it with one, as "{number} {first}" or "{number} {second}"'
        )
    if not math.isfinite(float(number)):
        raise InputError(f'"{written}" is too large')
    return float(number), unit


def parse_quantity(written: object, dimension: Dimension) -> float:
    """The SI value of text such as "39 ft"."""
    number, unit = number_and_unit(written, dimension.name, dimension.examples)
    value = number * si_factor(unit, dimension)
    if not math.isfinite(value):
        raise InputError(f'"{written}" is too large')
    return value


UnitSystem = Literal["US", "SI"]
Shown = Literal[
    "position",
    "height",
    "size",
    "movement",
    "area",
    "section_area",
    "section_modulus",
    "inertia",
    "concrete_stress",
    "steel_stress",
    "modulus",
    "force",
    "line_load",
    "moment",
    "stiffness",
    "rigidity",
    "per_length",
    "strain",
    "plain_strain",
    "temperature",
    "temperature_change",
    "expansion",
    "angle",
    "tilt",
    "humidity",
    "acceleration",
    "percent",
    "ratio",
    "factor",
    "rating",
    "count",
]


@dataclass(frozen=True)
class DisplayUnit:
    """The unit and the rounding with which people are shown a kind of quantity."""

    symbol: str
    size: float  # in SI
    decimals: int
    zero: float = 0.0  # add it to an SI level, such as a temperature, but not to a difference
    rounds_down: bool = False

    def number(self, si_value: float) -> str:
        """Return the value in this unit, rounded and without the symbol, as "1,085.8"."""
        value = si_value / self.size
        if self.rounds_down:  # the allowance keeps 1.15, which a float holds as just less, at 1.15
            steps = 10**self.decimals
            value = math.floor(min(value, _GREATEST_RATING) * steps + 1e-9) / steps
        return f"{round(value, self.decimals) + 0.0:,.{self.decimals}f}"

    def __call__(self, si_value: float) -> str:
        """Return the value in this unit, rounded and with any symbol, as "1,085.8 kip-ft"."""
        return f"{self.number(si_value)} {self.symbol}".rstrip()

    def resolving(self, *si_values: float) -> "DisplayUnit":
        """Return this unit with enough decimals to show two digits of each of these differences."""
        sizes = [abs(value / self.size) for value in si_values if value and math.isfinite(value)]
        needed = (1 - math.floor(math.log10(size)) for size in sizes)
        return replace(self, decimals=min(max([self.decimals, *needed]), _MOST_DECIMALS))


_GREATEST_RATING = 999  # a member that carries no live load has an infinite one
_MOST_DECIMALS = 9
# A rating factor is rounded down, so that one just short of 1 is never shown as 1.00.
RATING = DisplayUnit("", 1.0, 2, rounds_down=True)
_IN_BOTH: dict[Shown, DisplayUnit] = {
    "strain": DisplayUnit("µε", MICROSTRAIN, 0),
    "plain_strain": DisplayUnit("", 1.0, 6),  # as a formula takes it
    "temperature_change": DisplayUnit("K", 1.0, 1),
    "angle": DisplayUnit("deg", math.pi / 180, 1),
    "tilt": DisplayUnit("deg", math.pi / 180, 3),
    "humidity": DisplayUnit("%", 0.01, 0),
    "percent": DisplayUnit("%", 0.01, 0),
    "ratio": DisplayUnit("", 1.0, 3),
    "factor": DisplayUnit("", 1.0, 2),
    "rating": RATING,
    "count": DisplayUnit("", 1.0, 0),
}
_US_AND_SI: dict[Shown, tuple[DisplayUnit, DisplayUnit]] = {
    "position": (DisplayUnit("ft", FOOT, 2), DisplayUnit("m", 1.0, 2)),
    "height": (DisplayUnit("in", INCH, 1), DisplayUnit("mm", 1e-3, 0)),
    "size": (DisplayUnit("in", INCH, 3), DisplayUnit("mm", 1e-3, 2)),
    "movement": (DisplayUnit("in", INCH, 4), DisplayUnit("mm", 1e-3, 3)),
    "area": (DisplayUnit("in²", INCH**2, 3), DisplayUnit("mm²", 1e-6, 0)),
    "section_area": (DisplayUnit("in²", INCH**2, 1), DisplayUnit("m²", 1.0, 4)),
    "section_modulus": (DisplayUnit("in³", INCH**3, 0), DisplayUnit("cm³", 1e-6, 0)),
    "inertia": (DisplayUnit("in⁴", INCH**4, 0), DisplayUnit("m⁴", 1.0, 5)),
    "concrete_stress": (DisplayUnit("psi", PSI, 0), DisplayUnit("MPa", MPA, 2)),
    "steel_stress": (DisplayUnit("ksi", KSI, 1), DisplayUnit("MPa", MPA, 1)),
    "modulus": (DisplayUnit("ksi", KSI, 0), DisplayUnit("GPa", 1e9, 1)),
    "force": (DisplayUnit("kip", KIP, 1), DisplayUnit("kN", 1e3, 1)),
    "line_load": (DisplayUnit("kip/ft", KIP / FOOT, 2), DisplayUnit("kN/m", 1e3, 1)),
    "moment": (DisplayUnit("kip-ft", KIP * FOOT, 1), DisplayUnit("kN·m", 1e3, 1)),
    "stiffness": (DisplayUnit("kip/in", KIP / INCH, 1), DisplayUnit("kN/mm", 1e6, 2)),
    "rigidity": (DisplayUnit("10⁶ kip·in²", 1e6 * KIP * INCH**2, 1), DisplayUnit("MN·m²", 1e6, 2)),
    "per_length": (DisplayUnit("1/ft", 1 / FOOT, 7), DisplayUnit("1/m", 1.0, 7)),
    "temperature": (DisplayUnit("°F", 5 / 9, 1, zero=160 / 9), DisplayUnit("°C", 1.0, 1)),
    "expansion": (DisplayUnit("µε/°F", 1.8e-6, 1), DisplayUnit("µε/°C", 1e-6, 1)),
    "acceleration": (DisplayUnit("g", GRAVITY, 4), DisplayUnit("m/s²", 1.0, 3)),
}
DISPLAY_UNITS: dict[UnitSystem, dict[Shown, DisplayUnit]] = {
    "US": _IN_BOTH | {kind: us for kind, (us, _) in _US_AND_SI.items()},
    "SI": _IN_BOTH | {kind: si for kind, (_, si) in _US_AND_SI.items()},
}
