"""A digest of all in a bridge file that bears on one sensor's converted values."""

import hashlib

from connectors.store.raw.sources import (
    channels_of,
    named_logger,
)
from twin.bridge import MonitoredBridge
from twin.bridge.loggers import caseless
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import thermometer_of

_PLACEMENT = {"place", "line", "x", "height", "joint", "tendon", "strands", "direction"}
_NOT_CONVERTING = _PLACEMENT | {"breaking_force", "limits", "least_change", "structural"}
# Left out of the digest while unset, which keeps the counts of gauges whose waveforms have gone.
_OPTIONAL = ("exclude", "temperature", "temperature_corrected", "thermal_output", "gauge_length")
_LOGGER_KEYS = {"id", "stations", "files", "timezone", "clock", "missing", "channels", "units"}


def _what_converts(bridge: MonitoredBridge, sensor: Sensor) -> list[object]:
    entry = sensor.model_dump(exclude=_NOT_CONVERTING)
    for dated in (*entry["changes"], *entry["exclude"]):
        del dated["note"]
    entry = {key: value for key, value in entry.items() if value or key not in _OPTIONAL}
    facts: list[object] = [entry]
    if bridge.monitoring.readings_from is not None:
        facts.append(bridge.monitoring.readings_from)
    channels = channels_of(sensor)
    mapped_from = (
        c for each in bridge.loggers for c, to in each.channels.items() if to in channels
    )
    alike = {caseless(name) for name in (*channels, *mapped_from)}
    facts += [bridge.spellings[key] for key in sorted(alike) if len(bridge.spellings[key]) > 1]
    own = named_logger(bridge, sensor.logger)
    for logger in [own] if own else bridge.loggers:
        settings = logger.model_dump(include=_LOGGER_KEYS)
        mapped = {c: to for c, to in sorted(logger.channels.items()) if caseless(c) in alike}
        if own or mapped or len(bridge.loggers) == 1:
            units = {c: u for c, u in sorted(logger.units.items()) if caseless(c) in alike}
            zone = logger.timezone or bridge.timezone
            takes_all = len(bridge.loggers) == 1 and not logger.files
            facts.append(
                settings
                | {"channels": mapped, "units": units, "timezone": zone, "files": takes_all}
            )
        else:
            facts.append(logger.names)  # what it claims is not the sensor's
    if not own:
        facts.append(bridge.timezone)
    if thermometer := thermometer_of(bridge, sensor):
        facts += [bridge.host_expansion(sensor), _what_converts(bridge, thermometer)]
    return facts


def reading_digest_key(bridge: MonitoredBridge, sensor: Sensor) -> str:
    """Return a key that changes with any edit that can change the sensor's converted values."""
    return hashlib.sha256(repr(_what_converts(bridge, sensor)).encode()).hexdigest()[:32]
