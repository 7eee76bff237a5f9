"""What a logger records of a measured value: each sensor's own conversion, run backwards."""

import numpy as np

from twin import reading_units
from twin.arrays import Floats
from twin.bridge.sensors import Sensor
from twin.units import MICROSTRAIN

_POWERS = {"Hz": 2.0, "us": -2.0}  # what is measured is linear in this power of the reading
_LOGARITHMIC = (*reading_units.OHMS, reading_units.WAVELENGTH)
_WIRE_TENSION = 2800 * MICROSTRAIN
_IDLE = {"ohm": 350.0, "kohm": 3.0, reading_units.WAVELENGTH: 1550.0, "mA": 12.0}
_IDLE_DIGITS = 7000.0
_NEWTON_STEPS, _NUDGE = 12, 1e-6


def reading(sensor: Sensor, measured: Floats) -> Floats:
    """In the unit that it reads. `measured` is in SI, from its idle reading unless absolute."""
    unit, quantity = sensor.reading, sensor.quantity
    if unit in quantity.sizes and sensor.type != "vibrating-wire":
        offset = quantity.zeros.get(unit, 0.0) + (sensor.zero_reading or 0.0)
        return measured / quantity.sizes[unit] + offset
    idle = _idle_reading(sensor)
    wanted = measured if sensor.absolute else measured + sensor.unzeroed(np.array(idle))
    if unit in _LOGARITHMIC or (unit == "mV/V" and quantity.name == "strain"):
        return _solved(sensor, wanted, idle)
    power = _POWERS.get(unit, 1.0)
    at_one, at_two = sensor.unzeroed(np.array([1.0, 2.0]) ** (1 / power))
    linear = 1 + (wanted - at_one) / (at_two - at_one)
    if unit in reading_units.WIRE:
        linear = np.where(linear > 0, linear, np.nan)  # a slack wire does not ring
    return np.asarray(linear ** (1 / power))


def decimals(sensor: Sensor, noise: float) -> int:
    """How many a logger writes: three, or more if the noise would otherwise be lost."""
    change = abs(np.diff(reading(sensor, np.array([0.0, noise]))).item())
    return max(3, 2 - int(np.floor(np.log10(change)))) if change > 0 else 6


def _solved(sensor: Sensor, wanted: Floats, idle: float) -> Floats:
    """By Newton's method, in the logarithm of a reading that must stay positive."""

    def read(unknown: Floats) -> Floats:
        return idle * np.exp(unknown) if sensor.reading in _LOGARITHMIC else idle + unknown

    unknown = np.zeros(np.shape(wanted))
    for _ in range(_NEWTON_STEPS):
        value = sensor.unzeroed(read(unknown))
        slope = (sensor.unzeroed(read(unknown + _NUDGE)) - value) / _NUDGE
        unknown = unknown + np.clip((wanted - value) / slope, -1, 1)
    return read(unknown)


def _idle_reading(sensor: Sensor) -> float:
    if sensor.zero_reading is not None:
        return sensor.zero_reading
    unit = sensor.reading
    if sensor.type == "vibrating-wire" and unit == "microstrain":
        return _WIRE_TENSION / MICROSTRAIN
    if unit not in reading_units.WIRE:
        return _IDLE.get(unit, 0.0)
    digits = _IDLE_DIGITS
    if sensor.quantity.name == "strain" and sensor.factor:
        digits = _WIRE_TENSION / MICROSTRAIN / sensor.factor
    return float({"Hz": (1e3 * digits) ** 0.5, "us": (1e9 / digits) ** 0.5}.get(unit, digits))
