"""What a logger records of a measured value: the conversions, run backwards."""

import numpy as np

from twin import reading_units
from twin.arrays import Floats
from twin.bridge.sensors import LoadCell, Sensor, StrainGauge, Thermometer, VibratingWire
from twin.bridge.sensors.weather import ABSOLUTE_ZERO

_OHMS = np.geomspace(1e7, 10, 4000)


def reading(sensor: Sensor, measured: Floats) -> Floats:
    """`measured` is strain, °C, N or m; but for °C, as a change from the gauge's idle reading."""
    if isinstance(sensor, Thermometer):
        return _thermometer_reading(sensor, measured)
    unit, idle = sensor.reading, _idle_reading(sensor)
    if isinstance(sensor, StrainGauge) and sensor.gauge_factor and unit in ("ohm", "mV/V"):
        stretch = sensor.gauge_factor * (measured + sensor.unzeroed(np.array(idle)))
        return np.exp(stretch) if unit == "ohm" else 1e3 * stretch / (4 + 2 * stretch)
    power = {"Hz": 2.0, "us": -2.0}.get(unit, 1.0)  # the measured value is linear in this power
    linear = idle**power + measured / sensor.unzeroed(np.array(1.0))
    if unit in reading_units.WIRE:
        linear = np.where(linear > 0, linear, np.nan)  # a slack wire does not ring
    return np.asarray(linear ** (1 / power))


def _idle_reading(sensor: Sensor) -> float:
    if sensor.zero_reading is not None:
        return sensor.zero_reading
    if isinstance(sensor, VibratingWire) and sensor.reading == "microstrain":
        return 2800.0
    digits = 7000.0 if isinstance(sensor, LoadCell) else 850.0
    if isinstance(sensor, VibratingWire) and sensor.gauge_factor:
        digits = 2800 / sensor.gauge_factor
    idle = {"digits": digits, "Hz": (1e3 * digits) ** 0.5, "us": (1e9 / digits) ** 0.5, "ohm": 350}
    return float(idle.get(sensor.reading, 0.0))


def _thermometer_reading(sensor: Thermometer, celsius: Floats) -> Floats:
    if sensor.reading in reading_units.OHMS:
        readings = (_OHMS + sensor.lead_ohms) / reading_units.OHMS[sensor.reading]
        return np.asarray(np.exp(np.interp(celsius, sensor.unzeroed(readings), np.log(readings))))
    if sensor.reading == "degF":
        return celsius * 1.8 + 32
    return celsius - ABSOLUTE_ZERO if sensor.reading == "K" else celsius
