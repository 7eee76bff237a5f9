"""Sensors that fail in one way at one time have one cause, and so one alert."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from twin.bridge import MonitoredBridge
from twin.health.state import Health, SensorHealth
from twin.units import DAY, HOUR

_SHARED: tuple[Health, ...] = ("dead", "stuck", "out-of-range", "stepped", "spiking")
_DATED_TO_THE_HOUR: tuple[Health, ...] = ("dead",)


def with_causes(bridge: MonitoredBridge, sensors: Sequence[SensorHealth]) -> list[SensorHealth]:
    """The same verdicts, with a `cause` on those that failed together on one logger."""
    alike: dict[tuple[str, Health, str], list[SensorHealth]] = defaultdict(list)
    for sensor in sorted(sensors, key=lambda sensor: sensor.since or 0.0):
        if sensor.health in _SHARED:
            symptom = re.split(r"[-+\d(;]", sensor.reason)[0]  # its words, up to the figures
            alike[sensor.logger, sensor.health, symptom].append(sensor)
    causes: dict[str, str] = {}
    for failed in alike.values():
        for group in _at_one_time(failed):
            if cause := _cause(bridge, group):
                causes |= dict.fromkeys((sensor.id for sensor in group), cause)
    return [replace(sensor, cause=causes.get(sensor.id)) for sensor in sensors]


def _at_one_time(failed: list[SensorHealth]) -> list[list[SensorHealth]]:
    groups = [[failed[0]]]
    for sensor in failed[1:]:
        apart = (sensor.since or 0.0) - (groups[-1][-1].since or 0.0)
        if apart > (2 * HOUR if sensor.health in _DATED_TO_THE_HOUR else DAY):
            groups.append([])
        groups[-1].append(sensor)
    return groups


def _cause(bridge: MonitoredBridge, group: Sequence[SensorHealth]) -> str | None:
    """One instrument, or a logger's channels. Two bad gauges may well share a day by chance."""
    members, logger = [bridge.sensor(sensor.id) for sensor in group], group[0].logger
    if len(members) < 2:
        return None
    instruments = {sensor.temperature or sensor.id for sensor in members}
    if len(instruments) == 1:
        return next(sensor.id for sensor in members if sensor.temperature)
    failed = Counter(sensor.quantity.name for sensor in members)
    on_logger = Counter(s.quantity.name for s in bridge.sensors if bridge.logger_of(s) == logger)
    most = any(2 * count >= on_logger[quantity] for quantity, count in failed.items())
    if not (most or len(instruments) > 3 or group[0].health in _DATED_TO_THE_HOUR):
        return None
    what = f"{next(iter(failed))} channels" if len(failed) == 1 else "channels"
    return f"{what} of logger {logger}" if bridge.loggers else f"several {what}"
