"""Entries for the bridge file, proposed from a logger file's names and units.

What no file can tell, such as a gauge's position, is left as a comment to fill in.
"""

import json
import re
from collections.abc import Iterable, Mapping

from connectors.files.summary import ChannelSummary
from twin import reading_units as units

_PLACE = ('line = "G1"', 'x = "… ft"', 'height = "… in"')
_TO_FILL_IN = {
    "vibrating-wire": (*_PLACE, "gauge_factor = …", 'temperature = "…"'),
    "strain-gauge": _PLACE,
    "thermocouple": _PLACE,
    "thermistor": _PLACE,
    "load-cell": ('tendon = "…"', 'x = "… ft"'),
    "joint-gauge": ('joint = "…"', 'height = "… in"'),
}
_TYPES = (
    (units.WIRE, "vibrating-wire"),
    (units.STRAIN, "strain-gauge"),
    (units.TEMPERATURE, "thermocouple"),
    (units.OHMS, "thermistor"),
    (units.FORCE, "load-cell"),
    (units.LENGTH, "joint-gauge"),
)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def sensor_entries(channels: Iterable[ChannelSummary]) -> tuple[list[str], list[str]]:
    """A `[[sensors]]` entry for each channel whose unit shows its type, and the other names."""
    entries, unknown, taken = [], [], set()
    for channel in channels:
        reading = units.canonical_unit(channel.unit or "")
        kind = next((kind for readings, kind in _TYPES if reading in readings), None)
        if not (reading and kind and channel.count):
            unknown.append(channel.name)
            continue
        name = re.sub(r"[^\w.-]+", "_", channel.name).strip("_")[:60] or "sensor"
        while name in taken:
            name += "_"
        taken.add(name)
        keys = {"id": name, "channel": channel.name, "type": kind, "reading": reading}
        if name == channel.name:
            del keys["channel"]
        entries.append(_entry("sensors", keys, _TO_FILL_IN[kind]))
    return entries, unknown


def blank_entry(name: str) -> str:
    """For a channel that has no unit."""
    keys = ('type = "vibrating-wire"', 'reading = "digits"', *_TO_FILL_IN["vibrating-wire"])
    return _entry("sensors", {"id": name}, keys)


def logger_entry(station: str | None, file_name: str, settings: Mapping[str, str]) -> str:
    """Makes the settings that were given as flags apply to every import."""
    entry = _entry("loggers", {"id": station or "logger", **settings}, ())
    return entry if station else f"{entry}\nfiles = [{_quoted(file_name)}]"


def _entry(table: str, keys: Mapping[str, str], to_fill_in: Iterable[str]) -> str:
    lines = (f"{key} = {_quoted(value)}" for key, value in keys.items())
    return "\n".join((f"[[{table}]]", *lines, *(f"# {line}" for line in to_fill_in)))
