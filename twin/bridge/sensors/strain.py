"""Strain gauges. Tension is positive."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, StrictBool

from twin import reading_units, units
from twin.arrays import Floats
from twin.bridge.fields import Number, quantity
from twin.bridge.sensors.base import BaseSensor, Factor, Quantity, digits
from twin.units import MICROSTRAIN

STRAIN = Quantity("strain", "microstrain", MICROSTRAIN, "strain", reading_units.STRAIN)
PerDegree = Annotated[float, quantity(units.PER_DEGREE, 0, 30e-6)]
_SILICA = 0.78  # 1 − pₑ, where pₑ is the photoelastic coefficient of a silica fibre


class _StrainSensor(BaseSensor):
    measures = STRAIN
    spike = 80 * MICROSTRAIN
    impossible_jump = 1000 * MICROSTRAIN  # about 35 MPa in concrete, and 200 MPa in steel
    watch = "unexplained-strain"
    negligible = 4 * MICROSTRAIN
    restless = True
    position_keys = ("line", "x", "height")

    direction: Literal["longitudinal", "transverse", "vertical", "diagonal"] = "longitudinal"

    @property
    def along_the_bridge(self) -> bool:
        return self.direction == "longitudinal"


class VibratingWire(_StrainSensor):
    plausible = (-4e-3, 4e-3)
    direct_units = ("microstrain",)
    factored_units = reading_units.WIRE

    type: Literal["vibrating-wire"]
    gauge_factor: Factor | None = None  # microstrain per digit
    batch_factor: Annotated[Number, Field(gt=0.5, lt=1.5)] = 1.0
    wire_expansion: PerDegree = 12.2e-6
    temperature_corrected: StrictBool = False  # already, by the logger or its vendor

    def _linear(self, readings: Floats) -> Floats:
        # A reading in microstrain already holds the gauge factor (Geokon 4200 manual).
        if self.needs_factor:
            readings = digits(readings, self.reading) * (self.gauge_factor or 1.0)
        return readings * self.batch_factor * MICROSTRAIN

    @property
    def zeroed_by_default(self) -> bool:
        return True

    def thermal_correction(self, host_expansion: float) -> float | None:
        """α_wire − α_host, which leaves the load-related strain (Geokon 4000 manual)."""
        if self.temperature is None or self.temperature_corrected:
            return None
        return self.wire_expansion - host_expansion


class StrainGauge(_StrainSensor):
    """A resistance gauge, which in mV/V is a quarter bridge; in nm, a fibre Bragg grating."""

    plausible = (-2e-2, 2e-2)
    direct_units = (*reading_units.STRAIN, reading_units.WAVELENGTH)
    factored_units = ("mV/V", "ohm")

    type: Literal["strain-gauge"]
    gauge_factor: Factor | None = None
    thermal_output: PerDegree | None = None  # the strain that it shows for a degree, unloaded

    def _linear(self, readings: Floats) -> Floats:
        if self.reading in ("ohm", reading_units.WAVELENGTH):  # dR/R = GF·dε, and dλ/λ = k·dε
            logarithm = np.log(np.where(readings > 0, readings, np.nan))
            return np.asarray(logarithm / (self.gauge_factor or _SILICA))
        if self.reading == "mV/V":  # V/Vex = GF·ε/(4 + 2·GF·ε)
            return 4e-3 * readings / ((self.gauge_factor or 1.0) * (1 - 2e-3 * readings))
        return super()._linear(readings)

    @property
    def zeroed_by_default(self) -> bool:
        return self.reading not in reading_units.STRAIN

    def thermal_correction(self, host_expansion: float) -> float | None:
        return -self.thermal_output if self.temperature and self.thermal_output else None
