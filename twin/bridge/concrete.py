"""The `[concrete.<name>]` tables."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import TypeAdapter, ValidationError, field_validator, model_validator

from twin import units
from twin.bridge.fields import Duration, Instant, KeyProblem, Share, Table, choices, quantity
from twin.codes.aashto_lrfd_2017 import density_factor
from twin.errors import InputError
from twin.materials import CONCRETE_MODELS
from twin.materials.concrete import Aggregate, Cement, Mix

Strength = Annotated[float, quantity(units.STRESS, 3e6, 250e6)]


def mean_strength(specified: float) -> float:
    """Return fcm = fck + 8 MPa, in Pa: fib Model Code 2010, Eq. 5.1-1."""
    return specified + 8 * units.MPA


class Curing(Table):
    method: Literal["moist", "steam"] = "moist"
    duration: Duration = 7 * units.DAY


class Cylinder(Table):
    age: Duration
    strength: Strength


class Concrete(Table):
    cast: Instant
    curing: Curing = Curing()
    specified_strength: Strength | None = None
    strength: Strength  # mean, at 28 days
    modulus: Annotated[float, quantity(units.STRESS, 5e9, 80e9)] | None = None
    cylinders: tuple[Cylinder, ...] = ()
    unit_weight: Annotated[float, quantity(units.UNIT_WEIGHT, 10e3, 40e3)] = (
        150 * units.POUND / units.FOOT**3
    )
    thermal_expansion: Annotated[float, quantity(units.PER_DEGREE, 4e-6, 20e-6)] = 10e-6
    cement: Cement = "normal"
    aggregate: Aggregate = Mix.aggregate
    release_strength: Strength | None = None
    slump: Annotated[float, quantity(units.LENGTH, 0, 0.3)] = Mix.slump
    air: Annotated[float, quantity(units.FRACTION, 0, 0.15)] = Mix.air
    fine_aggregate: Share = Mix.fine_aggregate
    cement_content: Annotated[float, quantity(units.UNIT_WEIGHT, 1e3, 12e3)] = Mix.cement_content
    model: str = "ceb-fip-1990"

    @model_validator(mode="before")
    @classmethod
    def _mean_by_default(cls, data: Any) -> Any:
        if not isinstance(data, dict) or "strength" in data or "specified_strength" not in data:
            return data
        try:
            specified = TypeAdapter(Strength).validate_python(data["specified_strength"])
        except ValidationError as error:
            raise KeyProblem("specified_strength", str(error.errors()[0]["ctx"]["error"])) from None
        return data | {"strength": f"{mean_strength(specified) / units.MPA!r} MPa"}

    @field_validator("model")
    @classmethod
    def _known_model(cls, model: str) -> str:
        if model not in CONCRETE_MODELS:
            raise InputError(f'"{model}" is not a creep model; {choices(model, CONCRETE_MODELS)}')
        return model

    @model_validator(mode="after")
    def _cylinders_in_order(self) -> Self:
        for index, (earlier, later) in enumerate(pairwise(self.cylinders), start=1):
            if later.age <= earlier.age:
                raise KeyProblem(("cylinders", index, "age"), "list cylinders from young to old")
        return self

    @property
    def density_factor(self) -> float:
        """λ, which scales the tensile strength of lightweight concrete."""
        return density_factor(self.unit_weight)

    def mix(self, relative_humidity: float, volume_to_surface: float) -> Mix:
        """What a creep model needs to know of this concrete in one member."""
        return Mix(
            strength=self.strength,
            modulus=self.modulus,
            cylinders=tuple((test.age / units.DAY, test.strength) for test in self.cylinders),
            unit_weight=self.unit_weight,
            cement=self.cement,
            curing=self.curing.method,
            curing_days=self.curing.duration / units.DAY,
            aggregate=self.aggregate,
            release_strength=self.release_strength,
            slump=self.slump,
            air=self.air,
            fine_aggregate=self.fine_aggregate,
            cement_content=self.cement_content,
            relative_humidity=relative_humidity,
            volume_to_surface=volume_to_surface,
        )
