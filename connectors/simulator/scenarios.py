"""What goes wrong in a simulated feed, and when."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from connectors.simulator.faults import FAULT_KINDS, FIELD_FAULTS, FaultKind, GaugeFault, unsuited
from connectors.simulator.manners import manner_of
from twin.arrays import Floats
from twin.bridge import Bridge, MonitoredBridge, require_twin
from twin.bridge.fields import choices
from twin.bridge.sensors import JointGauge, SectionStrainGauge, TendonCell
from twin.bridge.steel import TendonLoss
from twin.calibration.damage import with_losses
from twin.errors import InputError
from twin.sensing.record import slow_sensors
from twin.units import DAY

RAMP_TIME = 30 * DAY


@dataclass(frozen=True)
class Movement:
    """A true change of what a sensor measures, in SI: a step, or a ramp that never ends."""

    sensor: str
    at: float
    size: float
    each: float | None = None  # the seconds in which a ramp gains its `size`

    def by(self, times: Floats) -> Floats:
        grown = (times - self.at) / self.each if self.each else 1.0
        return np.where(times >= self.at, self.size * grown, 0.0)


@dataclass(frozen=True)
class Scenario:
    at: float = np.inf
    tendon_loss: tuple[str, TendonLoss] | None = None
    joint_opening: tuple[str, float] | None = None  # m
    truck_weight: float = 1.0
    faults: tuple[GaugeFault, ...] = ()
    movements: tuple[Movement, ...] = ()
    cracked_joint: str | None = None

    def applied_to(self, bridge: Bridge) -> Bridge:
        return with_losses(bridge, [self.tendon_loss]) if self.tendon_loss else bridge


def _chosen(kind: str, target: str | None, names: list[str]) -> str:
    if not names:
        raise InputError(f"this scenario needs a {kind}, and the bridge has none")
    if target is not None and target not in names:
        raise InputError(f'the bridge has no {kind} "{target}"; {choices(target, names)}')
    return target or names[0]


def tendon_loss(
    bridge: MonitoredBridge, at: float, severity: float | None, target: str | None
) -> Scenario:
    """`severity` is the share lost. A grouted tendon breaks at the joint nearest midspan."""
    bridge = require_twin(bridge)
    gauged = {sensor.tendon for sensor in bridge.sensors_of(TendonCell)}
    tendons = sorted(
        bridge.tendons, key=lambda t: (not t.is_stressed(at), t.is_grouted(at), t.id not in gauged)
    )
    name = _chosen("tendon", target, [tendon.id for tendon in tendons])
    share = 0.10 if severity is None else severity
    if not 0 < share <= 1:
        raise InputError("the severity of a tendon loss is the share lost, above 0 and up to 1")
    if at < next(tendon.stressed for tendon in tendons if tendon.id == name):
        raise InputError(f'tendon "{name}" cannot be lost before it is stressed')
    if bridge.tendon(name).is_removed(at):
        raise InputError(f'tendon "{name}" cannot be lost after it is removed')
    middle = bridge.spans[0] / 2
    x = min((joint.x for joint in bridge.joints), key=lambda x: abs(x - middle), default=middle)
    return Scenario(at, tendon_loss=(name, TendonLoss.model_construct(at=at, share=share, x=x)))


def joint_opening(
    bridge: MonitoredBridge, at: float, severity: float | None, target: str | None
) -> Scenario:
    """The joint loses its bond, and has the tension that holds it `severity` mm open."""
    joint = _joint(bridge, target)
    opening = 1e-3 * (0.3 if severity is None else severity)
    if not 0 < opening < np.inf:
        raise InputError("the severity of a joint opening is the opening in mm, above 0")
    return Scenario(at, joint_opening=(joint, opening))


def cracked_joint(
    bridge: MonitoredBridge, at: float, severity: float | None, target: str | None
) -> Scenario:
    """The joint loses only its bond, so it opens whenever its precompression is overcome."""
    if severity is not None:
        raise InputError("a cracked joint has no severity: its stress decides how far it opens")
    return Scenario(at, cracked_joint=_joint(bridge, target))


def _joint(bridge: MonitoredBridge, target: str | None) -> str:
    bridge = require_twin(bridge)
    gauged = {sensor.joint for sensor in bridge.sensors_of(JointGauge)}
    joints = sorted((joint.id for joint in bridge.joints), key=lambda name: name not in gauged)
    return _chosen("joint", target, joints)


def heavy_trucks(
    bridge: MonitoredBridge, at: float, severity: float | None, target: str | None
) -> Scenario:
    """`severity` multiplies every truck's weight."""
    _chosen("strain gauge", None, [s.id for s in bridge.sensors_of(SectionStrainGauge)])
    weight = 6.0 if severity is None else severity
    if not 0 < weight < np.inf:
        raise InputError("the severity of heavy trucks is a factor on their weight, above 0")
    return Scenario(at, truck_weight=weight)


def gauge_faults(
    bridge: MonitoredBridge, at: float, severity: float | None, target: str | None
) -> Scenario:
    """`target` is "SENSOR:KIND". Without one, a third of the gauges fail, each in its own way."""
    sensors = slow_sensors(bridge)
    names = [s.id for name in ("strain", "temperature") for s in sensors if s.quantity.name == name]
    names = names or [sensor.id for sensor in sensors]
    _chosen("slow sensor", None, names)
    kinds: tuple[FaultKind, ...] = ("stepped", "stuck", "spiking", "dead", "drifting")
    pairs = list(zip(names[1::3] or names, kinds, strict=False))
    if target is not None:
        pairs = [_named_fault(bridge, target)]
    size = 1.0 if severity is None else severity
    if not 0 < abs(size) < np.inf:
        raise InputError("the severity of a gauge fault is a factor on its size, other than 0")
    return Scenario(at, faults=tuple(GaugeFault(name, kind, at, size) for name, kind in pairs))


def _named_fault(bridge: MonitoredBridge, target: str) -> tuple[str, FaultKind]:
    name, _, written = target.rpartition(":")
    kinds: tuple[FaultKind, ...] = (*FAULT_KINDS, *FIELD_FAULTS)
    kind = next((each for each in kinds if each == written), None)
    if kind is None:
        raise InputError(f"write the target as SENSOR:KIND; {choices(written, kinds)}")
    _chosen("slow sensor", name, [sensor.id for sensor in slow_sensors(bridge)])
    if needed := unsuited(bridge.sensor(name), kind):
        raise InputError(f'the fault {kind} needs {needed}, which "{name}" is not')
    return name, kind


def step(
    bridge: MonitoredBridge,
    at: float,
    severity: float | None,
    target: str | None,
    each: float | None = None,
) -> Scenario:
    """`target` lists sensors with commas. `severity` is in microstrain, mm, degrees or kN.

    Without a target, it moves the first sensor that is watched for change, and all of its type.
    """
    sensors = {sensor.id: sensor for sensor in slow_sensors(bridge)}
    if target is None:
        watched = [name for name, sensor in sensors.items() if sensor.watched_by]
        first = sensors[_chosen("sensor that is watched for change", None, watched)]
        names = [name for name in watched if sensors[name].type == first.type]
    else:
        listed = [target] if target in sensors else [name.strip() for name in target.split(",")]
        names = [_chosen("slow sensor", name, list(sensors)) for name in dict.fromkeys(listed)]
    if severity is not None and not 0 < abs(severity) < np.inf:
        raise InputError("the severity of a step or a ramp is its size, other than 0")
    sizes = {
        name: severity * sensors[name].quantity.size if severity else manner_of(sensors[name]).step
        for name in names
    }
    return Scenario(at, movements=tuple(Movement(n, at, size, each) for n, size in sizes.items()))


def ramp(
    bridge: MonitoredBridge, at: float, severity: float | None, target: str | None
) -> Scenario:
    """As `step`, but the size is gained in each 30 days."""
    return step(bridge, at, severity, target, RAMP_TIME)


SCENARIOS: dict[str, Callable[[MonitoredBridge, float, float | None, str | None], Scenario]] = {
    "healthy": lambda *_: Scenario(),
    "tendon-loss": tendon_loss,
    "joint-opening": joint_opening,
    "cracked-joint": cracked_joint,
    "heavy-trucks": heavy_trucks,
    "gauge-faults": gauge_faults,
    "step": step,
    "ramp": ramp,
}
