"""What goes wrong in a simulated feed, and when."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from connectors.simulator.chance import Chance
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.fields import choices
from twin.bridge.sensors import (
    JointGauge,
    SectionStrainGauge,
    SectionThermometer,
    SectionWire,
    Sensor,
    TendonCell,
)
from twin.bridge.steel import TendonLoss
from twin.calibration.damage import with_losses
from twin.errors import InputError
from twin.units import DAY, HOUR, MICROSTRAIN

FaultKind = Literal[
    "dead", "stuck", "spiking", "drifting", "stepped", "out-of-range", "clock-shifted"
]
FAULT_KINDS: tuple[FaultKind, ...] = get_args(FaultKind)


@dataclass(frozen=True)
class GaugeFault:
    """At a `size` of 1 or -1: a step of 60 µε or 5 °C, as much drift in 90 days, or five hours."""

    sensor: str
    kind: FaultKind
    at: float
    size: float = 1.0

    def times_read(self, times: Floats) -> Floats:
        """When the value that is stamped at each time was really there."""
        if self.kind == "stuck":
            return np.minimum(times, self.at)
        shift = 5 * HOUR * self.size if self.kind == "clock-shifted" else 0.0
        return np.asarray(times - shift * (times >= self.at))

    def error(self, sensor: Sensor, times: Floats, chance: Chance) -> Floats:
        unit = self.size * (5.0 if isinstance(sensor, SectionThermometer) else 60 * MICROSTRAIN)
        errors: dict[FaultKind, Floats | float] = {
            "dead": np.nan,
            "spiking": np.where(chance.uniform(times) < 0.06, 6 * unit, 0.0),
            "drifting": unit * (times - self.at) / (90 * DAY),
            "stepped": unit,
            "out-of-range": abs(unit) * (30 if isinstance(sensor, SectionThermometer) else 150),
        }
        return np.where(times >= self.at, errors.get(self.kind, 0.0), 0.0)


@dataclass(frozen=True)
class Scenario:
    at: float = np.inf
    tendon_loss: tuple[str, TendonLoss] | None = None
    joint_opening: tuple[str, float] | None = None  # m
    truck_weight: float = 1.0
    faults: tuple[GaugeFault, ...] = ()

    def applied_to(self, bridge: Bridge) -> Bridge:
        return with_losses(bridge, [self.tendon_loss]) if self.tendon_loss else bridge


def _chosen(kind: str, target: str | None, names: list[str]) -> str:
    if not names:
        raise InputError(f"this scenario needs a {kind}, and the bridge has none")
    if target is not None and target not in names:
        raise InputError(f'the bridge has no {kind} "{target}"; {choices(target, names)}')
    return target or names[0]


def tendon_loss(bridge: Bridge, at: float, severity: float | None, target: str | None) -> Scenario:
    """`severity` is the share lost. A grouted tendon breaks at the joint nearest midspan."""
    gauged = {sensor.tendon for sensor in bridge.sensors_of(TendonCell)}
    tendons = sorted(bridge.tendons, key=lambda t: (t.is_grouted(at), t.id not in gauged))
    name = _chosen("tendon", target, [tendon.id for tendon in tendons])
    share = 0.10 if severity is None else severity
    if not 0 < share <= 1:
        raise InputError("the severity of a tendon loss is the share lost, above 0 and up to 1")
    if at < next(tendon.stressed for tendon in tendons if tendon.id == name):
        raise InputError(f'tendon "{name}" cannot be lost before it is stressed')
    middle = bridge.spans[0] / 2
    x = min((joint.x for joint in bridge.joints), key=lambda x: abs(x - middle), default=middle)
    return Scenario(at, tendon_loss=(name, TendonLoss.model_construct(at=at, share=share, x=x)))


def joint_opening(
    bridge: Bridge, at: float, severity: float | None, target: str | None
) -> Scenario:
    """`severity` is the opening in mm."""
    gauged = {sensor.joint for sensor in bridge.sensors_of(JointGauge)}
    joints = sorted((joint.id for joint in bridge.joints), key=lambda name: name not in gauged)
    opening = 1e-3 * (0.3 if severity is None else severity)
    if not 0 < opening < np.inf:
        raise InputError("the severity of a joint opening is the opening in mm, above 0")
    return Scenario(at, joint_opening=(_chosen("joint", target, joints), opening))


def heavy_trucks(bridge: Bridge, at: float, severity: float | None, target: str | None) -> Scenario:
    """`severity` multiplies every truck's weight."""
    _chosen("strain gauge", None, [s.id for s in bridge.sensors_of(SectionStrainGauge)])
    weight = 6.0 if severity is None else severity
    if not 0 < weight < np.inf:
        raise InputError("the severity of heavy trucks is a factor on their weight, above 0")
    return Scenario(at, truck_weight=weight)


def gauge_faults(bridge: Bridge, at: float, severity: float | None, target: str | None) -> Scenario:
    """`target` is "SENSOR:KIND". Without one, a third of the gauges fail, each in its own way."""
    names = [s.id for s in bridge.sensors_of(SectionWire)]
    names += [s.id for s in bridge.sensors_of(SectionThermometer)]
    _chosen("vibrating-wire gauge or thermometer", None, names)
    kinds: tuple[FaultKind, ...] = ("stepped", "stuck", "spiking", "dead", "drifting")
    pairs = list(zip(names[1::3] or names, kinds, strict=False))
    if target is not None:
        sensor, _, kind = target.rpartition(":")
        if not (known := [each for each in FAULT_KINDS if each == kind]):
            raise InputError(f"write the target as SENSOR:KIND; {choices(kind, FAULT_KINDS)}")
        pairs = [(_chosen("vibrating-wire gauge or thermometer", sensor, names), known[0])]
    size = 1.0 if severity is None else severity
    if not 0 < abs(size) < np.inf:
        raise InputError("the severity of a gauge fault is a factor on its size, other than 0")
    return Scenario(at, faults=tuple(GaugeFault(name, kind, at, size) for name, kind in pairs))


SCENARIOS: dict[str, Callable[[Bridge, float, float | None, str | None], Scenario]] = {
    "healthy": lambda *_: Scenario(),
    "tendon-loss": tendon_loss,
    "joint-opening": joint_opening,
    "heavy-trucks": heavy_trucks,
    "gauge-faults": gauge_faults,
}
