"""The ways in which a simulated sensor fails."""

from dataclasses import dataclass
from math import inf, isfinite
from typing import Literal, get_args

import numpy as np

from connectors.simulator.chance import Chance
from twin.arrays import Floats, Mask
from twin.bridge.sensors import Sensor
from twin.units import DAY, HOUR

# Each of these is also the name of a sensor's health.
PlainFault = Literal[
    "dead", "stuck", "spiking", "drifting", "stepped", "out-of-range", "clock-shifted"
]
# These copy what the Nansha, Nansanhuan and BEAST records show.
FieldFault = Literal["zeroed", "jumped", "flipping", "bursting", "frozen", "ohms", "dragging"]
FaultKind = PlainFault | FieldFault
FAULT_KINDS: tuple[PlainFault, ...] = get_args(PlainFault)
FIELD_FAULTS: tuple[FieldFault, ...] = get_args(FieldFault)

_FALLS_TO, _FALLS_IN = -63.0, 2 * DAY  # °C


def unsuited(sensor: Sensor, kind: FaultKind) -> str | None:
    """What a sensor would have to be to fail in this way, if it is not."""
    is_thermometer = sensor.quantity.name == "temperature"
    if kind == "ohms" and not (is_thermometer and sensor.reading in sensor.quantity.sizes):
        return "a thermometer that is read in degrees"
    if kind == "dragging" and not is_thermometer:
        return "a thermometer"
    if kind == "frozen" and not (sensor.type == "vibrating-wire" and sensor.temperature):
        return "a vibrating wire with a `temperature`"
    return None


@dataclass(frozen=True)
class GaugeFault:
    """At a `size` of 1 or -1: a step of 60 µε or 5 °C, as much drift in 90 days, or five hours."""

    sensor: str
    kind: FaultKind
    at: float
    size: float = 1.0
    until: float = inf

    def stands(self, times: Floats) -> Mask:
        return (times >= self.at) & (times < self.until)

    def times_read(self, times: Floats) -> Floats:
        """When the value that is stamped at each time was really there."""
        if self.kind in ("stuck", "frozen"):
            return np.where(self.stands(times), self.at, times)
        shift = 5 * HOUR * self.size if self.kind == "clock-shifted" else 0.0
        return np.where(self.stands(times), times - shift, times)

    def spoil(
        self, sensor: Sensor, values: Floats, times: Floats, step: float, chance: Chance
    ) -> Floats:
        """The measured values, in SI, with the fault's error. `step` is the kind's own."""
        unit, age = self.size * step, times - self.at
        low, high = sensor.plausible_range
        beyond = max(30 * step, 1.125 * (high - low) if isfinite(high - low) else 0.0)
        luck, spell = chance.uniform(times), chance.uniform(times // (3 * HOUR))
        errors: dict[FaultKind, Floats | float] = {
            "dead": np.nan,
            "spiking": np.where(luck < 0.06, 6 * unit, 0.0),
            "drifting": unit * age / (90 * DAY),
            "stepped": unit,
            "out-of-range": abs(self.size) * beyond,
            "jumped": 40 * unit,
            "flipping": np.where((spell < 0.3) & (luck < 0.5), 350 * abs(unit), 0.0),
            "bursting": np.where(spell < 0.15, unit * (1 + 5 * luck), 0.0),
            "dragging": (_FALLS_TO - 0.8 * values) * np.clip(age / _FALLS_IN, 0, 1),
        }
        return np.where(self.stands(times), values + errors.get(self.kind, 0.0), values)
