"""The `[[measurements]]` tables: direct evidence, each with its date and uncertainty."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, SerializeAsAny, ValidationInfo, model_validator

from twin import reading_units, units
from twin.bridge.concrete import Strength
from twin.bridge.fields import (
    Distance,
    Force,
    Instant,
    KeyProblem,
    Name,
    Position,
    Size,
    Stress,
    Table,
    choices,
    quantity,
)
from twin.errors import InputError

_COLDEST, _HOTTEST = -60.0, 80.0  # °C


def _celsius(written: object) -> float:
    number, unit = units.number_and_unit(written, "temperature", ("degF", "degC"))
    scales = {"degC": number, "degF": (number - 32) / 1.8}
    celsius = scales.get(reading_units.canonical_unit(unit) or unit)
    if celsius is None:
        raise InputError(f'"{unit}" is not a unit of temperature; use degF or degC')
    if not _COLDEST <= celsius <= _HOTTEST:
        raise InputError(f'"{written}" is no temperature of a bridge; check the number and unit')
    return celsius


class Temperature(Table):
    height: Distance
    value: Annotated[float, BeforeValidator(_celsius)]


class BaseMeasurement(Table):
    """`deviation` is the standard deviation of its error."""

    shown_as: ClassVar[units.Shown]

    kind: str
    id: Name | None = None
    at: Instant
    value: float
    deviation: float
    line: str | None = None
    note: str = ""


class InTheWeather(BaseMeasurement):
    """It is the sustained value, unless `temperatures` give the profile that it was taken in."""

    x: Position
    temperatures: tuple[Temperature, ...] = ()

    @model_validator(mode="after")
    def _a_profile(self) -> Self:
        if len({each.height for each in self.temperatures}) == 1:
            raise KeyProblem("temperatures", "a profile needs two heights or more; add another")
        return self


class ConcreteStress(InTheWeather):
    """Along the bridge, with tension positive."""

    shown_as = "concrete_stress"

    kind: Literal["concrete-stress"]
    height: Distance
    value: Annotated[float, quantity(units.STRESS, -100e6, 10e6)]
    deviation: Annotated[float, quantity(units.STRESS, units.PSI, 100e6)]


class Camber(InTheWeather):
    """The rise of a girder's soffit above the straight line between its bearings."""

    shown_as = "size"

    kind: Literal["camber"]
    value: Annotated[float, quantity(units.LENGTH, -1, 1)]
    deviation: Size


class LiftOff(BaseMeasurement):
    """The force on one strand of an unbonded tendon, by default at its stressing end."""

    shown_as = "force"

    kind: Literal["lift-off"]
    tendon: str
    x: Position | None = None
    value: Annotated[float, quantity(units.FORCE, 0)]
    deviation: Force


class Core(BaseMeasurement):
    """Of the named concrete, or of the one at a place, at the age that it had then."""

    concrete: str | None = None
    x: Position | None = None
    height: Distance | None = None

    @model_validator(mode="after")
    def _of_one_concrete(self) -> Self:
        if self.concrete is None and (self.x is None or self.height is None):
            raise KeyProblem("concrete", "is missing; name it, or give the core's `x` and `height`")
        return self


class CoreStrength(Core):
    shown_as = "concrete_stress"

    kind: Literal["strength"]
    value: Strength
    deviation: Stress


class CoreModulus(Core):
    shown_as = "modulus"

    kind: Literal["modulus"]
    value: Annotated[float, quantity(units.STRESS, 5e9, 80e9)]
    deviation: Stress


KINDS: dict[str, type[BaseMeasurement]] = {
    "concrete-stress": ConcreteStress,
    "lift-off": LiftOff,
    "camber": Camber,
    "strength": CoreStrength,
    "modulus": CoreModulus,
}


def _of_its_kind(written: Any, info: ValidationInfo) -> Any:
    if not isinstance(written, dict):
        return written
    kind = written.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        problem = "is missing" if kind is None else f"{kind!r} is unknown"
        raise KeyProblem("kind", f"{problem}; {choices(str(kind), KINDS)}")
    return KINDS[kind].model_validate(written, context=info.context)


Measurement = Annotated[SerializeAsAny[BaseMeasurement], BeforeValidator(_of_its_kind)]
