"""What every sensor has, and what each kind must say of itself."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from twin import reading_units, units
from twin.arrays import Floats
from twin.bridge.fields import Distance, Instant, KeyProblem, Name, Number, Position, Table
from twin.bridge.sensors.limits import SensorLimits, Threshold
from twin.errors import InputError

Factor = Annotated[Number, Field(gt=0)]
# The check that reports its change when the weather does not explain it.
Watch = Literal["unexplained-strain", "unexplained-movement"]


@dataclass(frozen=True)
class Quantity:
    """What a sensor measures. Values are held in SI, and temperatures in °C."""

    name: str
    symbol: str  # of the unit in which values leave Spanwatch
    size: float  # of that unit
    shown: units.Shown | None  # None where it is shown just as it is read
    sizes: Mapping[str, float]  # of the units in which it may be read or written
    zeros: Mapping[str, float] = field(default_factory=dict)  # what such a unit reads at 0

    def of(self, readings: Floats, unit: str) -> Floats:
        return (readings - self.zeros.get(unit, 0.0)) * self.sizes[unit]

    def parse(self, written: object, difference: bool = False) -> float:
        """The SI value of text such as "0.2 deg". A `difference` takes no account of zeros."""
        number, spelt = units.number_and_unit(written, self.name, list(self.sizes)[:2])
        unit = spelt if spelt in self.sizes else reading_units.canonical_unit(spelt)
        if unit is None or unit not in self.sizes:
            raise InputError(f'"{spelt}" is not a unit of this sensor; use {", ".join(self.sizes)}')
        return (number - (0.0 if difference else self.zeros.get(unit, 0.0))) * self.sizes[unit]


class GaugeChange(Table):
    """A gauge that is replaced or re-zeroed. Its values start again from `at`."""

    at: Instant
    note: str = ""
    channel: Name | None = None
    zero_reading: Number | None = None
    scale: Number = 1.0  # the new gauge's factor over the original's


class Exclusion(Table):
    """Readings from `from` up to `until`, which are kept raw and take part in nothing."""

    start: Instant | None = Field(None, alias="from")
    until: Instant | None = None
    note: str = ""

    @property
    def span(self) -> tuple[float, float]:
        return -inf if self.start is None else self.start, inf if self.until is None else self.until

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.span[0] >= self.span[1]:
            raise KeyProblem("until", "must be later than `from`")
        return self


class BaseSensor(Table):
    """A kind must give each class variable that has no value here. Sizes are in SI."""

    measures: ClassVar[Quantity]
    plausible: ClassVar[tuple[float, float]]  # beyond this is a fault or a wrong unit
    spike: ClassVar[float]  # more than weather moves it between readings, and then moves it back
    impossible_jump: ClassVar[float]  # more than any structure that still stands could move it
    watch: ClassVar[Watch | None]
    negligible: ClassVar[float]  # a change that is not reported, however quiet the gauge
    restless: ClassVar[bool]  # whether a sound one's reading always varies within a few days
    direct_units: ClassVar[Collection[str]]  # that need no gauge factor
    may_stick: ClassVar[bool] = True  # whether days without change, after lively ones, are a fault
    factored_units: ClassVar[Collection[str]] = ()
    position_keys: ClassVar[tuple[str, ...]] = ()  # that the twin needs in order to model it

    id: Name
    channel: Name | None = None
    logger: Name | None = None
    reading: str
    zero: Instant | None = None
    zero_reading: Number | None = None
    changes: tuple[GaugeChange, ...] = ()
    place: str = ""
    deck: Name | None = None  # the id of the one that holds it, where there are several
    line: Name | None = None
    x: Position | None = None
    height: Distance | None = None
    temperature: Name | None = None  # the id of its own thermometer
    exclude: tuple[Exclusion, ...] = ()
    limits: SensorLimits | None = None
    least_change: str | None = None  # in place of its kind's `negligible`

    def __init_subclass__(cls, **arguments: object) -> None:
        super().__init_subclass__(**arguments)  # type: ignore[arg-type]
        if "type" in cls.__annotations__:
            unsaid = [n for n in BaseSensor.__class_vars__ if not hasattr(cls, n)]
            if unsaid:
                raise TypeError(f"{cls.__name__} must give {', '.join(sorted(unsaid))}")

    @field_validator("reading")
    @classmethod
    def _known_unit(cls, written: str) -> str:
        return cls.reading_unit(written)

    @classmethod
    def reading_unit(cls, written: str) -> str:
        known = [*cls.direct_units, *cls.factored_units]
        unit = reading_units.canonical_unit(written)
        if unit is None or unit not in known:
            raise InputError(f'this type of sensor cannot read "{written}"; use {", ".join(known)}')
        return unit

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.needs_factor and not self.factor:
            raise KeyProblem(
                "gauge_factor",
                f"is missing or zero; readings in {self.reading} need the calibration sheet's",
            )
        if any(later.at <= earlier.at for earlier, later in pairwise(self.changes)):
            raise KeyProblem("changes", "list them in order of time")
        _at("least_change", lambda: self.smallest_reported)
        _at("limits", lambda: self.thresholds)
        return self

    @property
    def thresholds(self) -> tuple[Threshold, ...]:
        """Its `limits`, in SI."""
        if self.limits is None:
            return ()
        return tuple(self.limits.thresholds(self.quantity.parse, self.oscillates))

    @property
    def quantity(self) -> Quantity:
        return self.measures

    @property
    def channels(self) -> tuple[str, ...]:
        """The logger channels that it is read from, before any change."""
        return (self.channel or self.id,)

    @property
    def needs_factor(self) -> bool:
        return self.reading in self.factored_units

    @property
    def factor(self) -> float | None:
        """The change of its quantity for one digit, or one unit of an electrical reading."""
        return getattr(self, "gauge_factor", None)

    def unzeroed(self, readings: Floats) -> Floats:
        """Readings on a scale that is linear in what is measured, before any zero is taken off."""
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            return np.asarray(self._linear(readings))

    def _linear(self, readings: Floats) -> Floats:
        if not self.needs_factor:
            return self.quantity.of(readings, self.reading)
        linear = digits(readings, self.reading) if self.reading in reading_units.WIRE else readings
        return linear * (self.factor or 1.0)

    @property
    def absolute(self) -> bool:
        """Whether it is never zeroed."""
        return False

    @property
    def zeroed_by_default(self) -> bool:
        """Whether its first reading is its zero, when the file gives none."""
        return self.needs_factor

    @property
    def rezeroed_on_change(self) -> bool:
        """Whether a gauge that replaces it starts from its own first reading."""
        return not self.absolute

    def thermal_correction(self, host_expansion: float) -> float | None:
        """What to add to a value for each °C of its thermometer; None if nothing is."""
        return None

    @property
    def plausible_range(self) -> tuple[float, float]:
        return self.plausible

    @property
    def spike_size(self) -> float:
        return self.spike

    @property
    def jump_size(self) -> float:
        return self.impossible_jump

    @property
    def watched_by(self) -> Watch | None:
        return self.watch

    @property
    def smallest_reported(self) -> float:
        if self.least_change is None:
            return self.negligible
        return abs(self.quantity.parse(self.least_change, difference=True))

    @property
    def rolled_up(self) -> bool:
        """Whether it has daily rollups, and so plots, limits and the tests of health."""
        return True

    @property
    def oscillates(self) -> bool:
        """Whether its readings are a waveform, which rollups reduce to its peak and RMS."""
        return False

    @property
    def along_the_bridge(self) -> bool:
        """False if it reads in a direction that the twin does not model."""
        return True

    def excludes(self, instant: float) -> Exclusion | None:
        return next((e for e in self.exclude if e.span[0] <= instant < e.span[1]), None)

    def display(self, system: units.UnitSystem) -> units.DisplayUnit:
        quantity = self.quantity
        if quantity.shown is None:
            return units.DisplayUnit(quantity.symbol, quantity.size, 3)
        return units.DISPLAY_UNITS[system][quantity.shown]


def digits(readings: Floats, unit: str) -> Floats:
    """digits = Hz²/1000 = 10⁹/(period in µs)² (Geokon 4911 manual). A silent wire gives NaN."""
    ringing = np.where(readings > 0, readings, np.nan)
    if unit == "Hz":
        return np.asarray(ringing**2 / 1000)
    return 1e9 / ringing**2 if unit == "us" else ringing


def _at(key: str, read: Callable[[], object]) -> None:
    """Keys whose unit depends on the sensor can be read only once the rest of it is."""
    try:
        read()
    except KeyProblem as problem:
        raise KeyProblem((key, *problem.key), str(problem)) from None
    except InputError as error:
        raise KeyProblem(key, str(error)) from None
