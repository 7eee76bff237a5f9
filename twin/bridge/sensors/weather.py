"""Thermometers and hygrometers, whose readings explain those of the other sensors."""

from math import inf
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from twin import reading_units
from twin.arrays import Floats
from twin.bridge.fields import KeyProblem, Number
from twin.bridge.sensors.base import BaseSensor, Quantity

ABSOLUTE_ZERO = -273.15
TEMPERATURE = Quantity(
    "temperature",
    "degC",
    1.0,
    "temperature",
    sizes={"degC": 1.0, "degF": 1 / 1.8, "K": 1.0},
    zeros={"degF": 32.0, "K": -ABSOLUTE_ZERO},
)
HUMIDITY = Quantity("humidity", "%", 0.01, "humidity", reading_units.HUMIDITY)


def steinhart_hart(ohms: Floats, coefficients: tuple[float, float, float]) -> Floats:
    """°C = 1/(A + B·ln R + C·ln³R) − 273.15 (Geokon GK-404 manual)."""
    a, b, c = coefficients
    log = np.log(np.where(ohms > 0, ohms, np.nan))
    return np.asarray(1 / (a + b * log + c * log**3) + ABSOLUTE_ZERO)


class WeatherSensor(BaseSensor):
    watch = None
    negligible = inf
    restless = True

    @model_validator(mode="after")
    def _never_zeroed(self) -> Self:
        if self.zero_reading is not None:
            raise KeyProblem("zero_reading", f"a {self.quantity.name} is not zeroed; remove it")
        return self

    @property
    def absolute(self) -> bool:
        return True


class TemperatureSensor(WeatherSensor):
    measures = TEMPERATURE
    spike = 10.0
    impossible_jump = inf  # its neighbours judge it better
    direct_units = (*reading_units.TEMPERATURE, *reading_units.OHMS)

    # Steinhart-Hart A, B and C of the 3 kΩ thermistor in Geokon's GK-404 manual.
    coefficients: tuple[Number, Number, Number] = (1.4051e-3, 2.369e-4, 1.019e-7)
    lead_ohms: Annotated[Number, Field(ge=0)] = 0.0

    def _linear(self, readings: Floats) -> Floats:
        if self.reading in reading_units.OHMS:
            ohms = readings * reading_units.OHMS[self.reading] - self.lead_ohms
            return steinhart_hart(ohms, self.coefficients)
        return super()._linear(readings)


class Thermometer(TemperatureSensor):
    """In or on the structure."""

    plausible = (-50.0, 65.0)
    position_keys: ClassVar[tuple[str, ...]] = ("line", "x", "height")

    type: Literal["thermocouple", "thermistor"]

    @model_validator(mode="after")
    def _has_resistance(self) -> Self:
        if self.type == "thermocouple" and self.reading in reading_units.OHMS:
            raise KeyProblem("reading", 'a thermocouple has no resistance; use type = "thermistor"')
        return self


class AirThermometer(TemperatureSensor):
    plausible = (-60.0, 60.0)

    type: Literal["air-temperature"]


class Hygrometer(WeatherSensor):
    """Of the air's relative humidity."""

    measures = HUMIDITY
    plausible = (0.01, 1.05)  # no air outdoors is drier, and a wet element reads a little over
    spike = 0.4
    impossible_jump = inf
    direct_units = reading_units.HUMIDITY

    type: Literal["humidity"]
