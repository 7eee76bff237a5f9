"""Sensors that fail in one way at one time have one cause, and so one alert."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from twin.bridge import MonitoredBridge
from twin.health.state import Health, SensorHealth
from twin.units import DAY

_SHARED: tuple[Health, ...] = ("dead", "stuck", "out-of-range", "stepped", "spiking")
_TOGETHER = DAY


def with_causes(bridge: MonitoredBridge, sensors: Sequence[SensorHealth]) -> list[SensorHealth]:
    """The same verdicts, with a `cause` on those that failed together on one logger."""
    alike: dict[tuple[str, Health], list[SensorHealth]] = defaultdict(list)
    for sensor in sorted(sensors, key=lambda sensor: sensor.since or 0.0):
        if sensor.health in _SHARED:
            alike[sensor.logger, sensor.health].append(sensor)
    causes = {}
    for (logger, _), failed in alike.items():
        for group in _at_one_time(failed):
            quantities = {bridge.sensor(sensor.id).quantity.name for sensor in group}
            what = f"{quantities.pop()} channels" if len(quantities) == 1 else "channels"
            cause = f"{what} of logger {logger}" if bridge.loggers else f"several {what}"
            causes |= {sensor.id: cause for sensor in group if len(group) > 1}
    return [replace(sensor, cause=causes.get(sensor.id)) for sensor in sensors]


def _at_one_time(failed: list[SensorHealth]) -> list[list[SensorHealth]]:
    groups = [[failed[0]]]
    for sensor in failed[1:]:
        if (sensor.since or 0.0) - (groups[-1][-1].since or 0.0) > _TOGETHER:
            groups.append([])
        groups[-1].append(sensor)
    return groups
