"""Signs, in raw readings alone, of a wrong unit, factor or sentinel."""

import numpy as np

from twin.arrays import Floats
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import periods

_HOT = 45.0  # °C; a bridge stays above this only while it cures


def implausible(sensor: Sensor, readings: Floats) -> Floats:
    """Return the finite `readings` that no bridge gives."""
    values = sensor.unzeroed(readings)
    low, high = sensor.plausible_range
    first, *later = periods(sensor)
    if first.zero_reading is not None and not later:
        values = values - sensor.unzeroed(np.array([first.zero_reading]))
    elif not sensor.absolute and (first.zero is not None or later):
        # The zero is not among these readings, but two values cannot differ by more than this.
        low, high = low - high, high - low
        finite = values[np.isfinite(values)]
        values = values - (_typical(finite) if finite.size else 0.0)
    return readings[~((values >= low) & (values <= high))]


def looks_like_fahrenheit(sensor: Sensor, readings: Floats) -> bool:
    return sensor.reading == "degC" and readings.size > 0 and _HOT < _typical(readings) < 150


def _typical(values: Floats) -> float:
    return float(np.median(values[:: len(values) // 1000 + 1]))
