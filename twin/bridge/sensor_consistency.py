"""Rules that tie sensors to the structure and to each other."""

from twin.bridge.description import SLACK, Bridge
from twin.bridge.fields import KeyPath, KeyProblem
from twin.bridge.monitored import MonitoredBridge
from twin.bridge.references import (
    require_height,
    require_known,
    require_on_bridge,
    require_unique,
)
from twin.bridge.sensors import BaseSensor, JointGauge, LoadCell, TendonCell
from twin.bridge.sensors.base import Exclusion
from twin.bridge.sensors.placed import ON_A_SECTION
from twin.bridge.sensors.weather import TemperatureSensor


def check_sensors(bridge: MonitoredBridge) -> None:
    require_unique((("loggers", i, "id"), logger.id) for i, logger in enumerate(bridge.loggers))
    require_unique((("sensors", i, "id"), sensor.id) for i, sensor in enumerate(bridge.sensors))
    thermometers = dict.fromkeys(sensor.id for sensor in bridge.sensors_of(TemperatureSensor))
    for index, sensor in enumerate(bridge.sensors):
        key = ("sensors", index, "temperature")
        require_known(key, sensor.temperature, thermometers, "thermometer")
        if sensor.temperature and sensor.id in thermometers:
            raise KeyProblem(key, "a thermometer has no thermometer of its own; remove it")


def with_sensors_placed(bridge: Bridge) -> Bridge:
    """The bridge, with each sensor that the twin models in its class from `sensors.placed`."""
    placed = (_placed(bridge, ("sensors", i), sensor) for i, sensor in enumerate(bridge.sensors))
    return bridge.model_copy(update={"sensors": tuple(placed)})


def _placed(bridge: Bridge, key: KeyPath, sensor: BaseSensor) -> BaseSensor:
    require_known((*key, "line"), sensor.line, bridge.girder.lines, "girder line")
    missing = [name for name in sensor.position_keys if getattr(sensor, name) is None]
    # A position that is half given is a slip, and must not take a sensor out of the twin unseen.
    if missing and (len(missing) < len(sensor.position_keys) or not sensor.place):
        raise KeyProblem(
            (*key, missing[0]),
            f"is missing; give {', '.join(sensor.position_keys)}, or none of them and a `place` "
            "in words, for a sensor that the twin is not to model",
        )
    if isinstance(sensor, LoadCell) and not missing:
        return _on_tendon(bridge, key, sensor)
    require_on_bridge(bridge, (*key, "x"), sensor.x)
    if isinstance(sensor, JointGauge) and sensor.height is not None:
        require_known((*key, "joint"), sensor.joint, [j.id for j in bridge.joints], "joint")
        deck = (bridge.deck_bottom, bridge.depth)
        require_height(bridge, (*key, "height"), sensor.height, deck, "deck")
    if missing or type(sensor) not in ON_A_SECTION:
        return sensor
    placed = ON_A_SECTION[type(sensor)].model_construct(**dict(sensor))
    soffit = bridge.girder_depth - bridge.girder_at(placed.line, placed.x).section.top
    require_height(bridge, (*key, "height"), placed.height, (soffit, bridge.depth), "section")
    return placed if sensor.along_the_bridge else sensor


def _on_tendon(bridge: Bridge, key: KeyPath, sensor: LoadCell) -> TendonCell:
    require_known((*key, "tendon"), sensor.tendon, [each.id for each in bridge.tendons], "tendon")
    tendon = bridge.tendon(sensor.tendon or "")
    breaking_force = sensor.strands * tendon.area * tendon.strength
    cell = TendonCell.model_construct(**dict(sensor), breaking_force=breaking_force)
    if tendon.removed is not None:
        gone = Exclusion.model_construct(start=tendon.removed, note="its tendon was removed")
        cell = cell.model_copy(update={"exclude": (*cell.exclude, gone)})
    start, end = tendon.extent(bridge.length)
    if not start - SLACK <= cell.x <= end + SLACK:
        show = bridge.display["position"]
        raise KeyProblem(
            (*key, "x"), f"is off the tendon; use a position from {show(start)} to {show(end)}"
        )
    if cell.strands > tendon.count:
        raise KeyProblem((*key, "strands"), f"the tendon has {tendon.count}; use at most that")
    return cell
