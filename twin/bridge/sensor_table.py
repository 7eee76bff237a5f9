"""A bridge's whole list of sensors, from its entries, its table and its `sensor_defaults`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, get_args

from twin.bridge.fields import KeyPath, KeyProblem, choices
from twin.bridge.sensors import AnySensor

TABLE, DEFAULTS = "sensor_table", "sensor_defaults"
# Keys by which a gauge declares its own thermistor, and the thermistor's key that each gives.
_THERMISTOR_KEYS = {"temperature_channel": "channel", "temperature_reading": "reading"}
_KEYS_BY_TYPE = {
    name: [*kind.model_fields, *_THERMISTOR_KEYS]
    for kind in get_args(AnySensor)
    for name in get_args(kind.model_fields["type"].annotation)
}
SENSOR_KEYS = tuple(dict.fromkeys(key for keys in _KEYS_BY_TYPE.values() for key in keys))
_NEVER_SHARED = ("id", "channel", "temperature_channel", "wires")
_THERMOMETERS = ("thermistor", "thermocouple")
_POSITION = ("line", "x", "height")


class SensorTable(NamedTuple):
    source: str  # names it in messages
    rows: Mapping[int, Mapping[str, Any]]  # by the row's number, its keys as TOML would give them


@dataclass
class SensorEntry:
    """One sensor's keys, and where they were written."""

    keys: dict[str, Any]
    row: int | None = None  # of the table
    index: int | None = None  # among the file's `sensors`
    gauge: "SensorEntry | None" = (
        None  # that declares it, if it is a thermistor with no entry of its own
    )
    shared: dict[str, KeyPath] = field(default_factory=dict)  # keys that come from the defaults

    def origin(self, key: KeyPath) -> "tuple[SensorEntry, KeyPath]":
        """Return the entry, and the key in it, that a user must edit to change `key`."""
        if self.gauge is None or (key and key[0] in self.shared):
            return self, key
        declared_as = {own: gauges for gauges, own in _THERMISTOR_KEYS.items()}
        declared_as |= {"id": "temperature"}
        return self.gauge, tuple(declared_as.get(str(step), step) for step in key[:1]) + key[1:]


def gather_sensors(document: Mapping[str, Any], table: SensorTable | None) -> list[SensorEntry]:
    """Return the file's entries and then the table's rows, completed from the defaults."""
    written, defaults = document.get("sensors", []), document.get(DEFAULTS, {})
    if not isinstance(written, list | tuple):
        raise KeyProblem("sensors", "must be a list, in [square brackets]")
    for index, keys in enumerate(written):
        if not isinstance(keys, dict):
            raise KeyProblem(("sensors", index), "must be a table")
    if TABLE in document and table is None:
        raise KeyProblem(TABLE, "can be read only with the bridge's file; use `load_bridge`")
    _check_defaults(defaults)
    entries = [SensorEntry(dict(keys), index=index) for index, keys in enumerate(written)]
    entries += [
        SensorEntry(dict(keys), row=row) for row, keys in (table.rows if table else {}).items()
    ]
    gathered: list[SensorEntry] = []
    for entry in entries:
        _complete(entry, defaults)
        gathered.append(entry)
        if thermistor := _declared_thermistor(entry):
            _complete(thermistor, defaults)
            # Gauges may share one thermistor.
            identity = thermistor.keys["id"], thermistor.keys["channel"]
            if not any(e.gauge and (e.keys["id"], e.keys["channel"]) == identity for e in gathered):
                gathered.append(thermistor)
    _place_thermometers(gathered)
    return gathered


def _check_defaults(defaults: object) -> None:
    if not isinstance(defaults, dict):
        raise KeyProblem(DEFAULTS, "must be a table")
    for name, value in defaults.items():
        if name not in _KEYS_BY_TYPE:
            _check_shared((DEFAULTS, name), [*SENSOR_KEYS, *_KEYS_BY_TYPE])
        elif not isinstance(value, dict):
            raise KeyProblem((DEFAULTS, name), "must be a table")
        else:
            for key in value:
                _check_shared((DEFAULTS, name, key), _KEYS_BY_TYPE[name])


def _check_shared(key: tuple[str, ...], known: Sequence[str]) -> None:
    if key[-1] not in known:
        raise KeyProblem(key, f"unknown key; {choices(key[-1], known)}")
    if key[-1] in _NEVER_SHARED:
        raise KeyProblem(key, "belongs to one sensor, and cannot be shared; remove it")


def _complete(entry: SensorEntry, defaults: Mapping[str, Any]) -> None:
    """Its own keys come first, then its type's defaults, then those for all that its type has."""
    kind = str(entry.keys.get("type", defaults.get("type")))
    known = _KEYS_BY_TYPE.get(kind, ["type"])
    for_all = {key: value for key, value in defaults.items() if key in known}
    if kind in (*_THERMOMETERS, "air-temperature"):
        for_all = {k: v for k, v in for_all.items() if not k.startswith("temperature")}
    by_type = defaults.get(kind, {}) if kind in _KEYS_BY_TYPE else {}
    for path, shared in (((DEFAULTS, kind), by_type), ((DEFAULTS,), for_all)):
        for key, value in shared.items():
            if key not in entry.keys:
                entry.keys[key], entry.shared[key] = value, (*path, key)
            elif key == "exclude" and isinstance(value, list) and isinstance(entry.keys[key], list):
                entry.keys[key] = entry.keys[key] + value
            else:
                entry.keys[key] = _merged(entry.keys[key], value)


def _merged(own: Any, shared: Any) -> Any:
    """A sensor that gives one limit of its own keeps the shared ones beside it."""
    if not (isinstance(own, dict) and isinstance(shared, dict)):
        return own
    return shared | {key: _merged(value, shared.get(key)) for key, value in own.items()}


def _declared_thermistor(gauge: SensorEntry) -> SensorEntry | None:
    if "temperature_channel" not in gauge.keys:
        gauge.keys.pop("temperature_reading", None)  # which a whole column may share
        return None
    keys = {own: gauge.keys.pop(key) for key, own in _THERMISTOR_KEYS.items() if key in gauge.keys}
    if "temperature" not in gauge.keys or "temperature" in gauge.shared:
        gauge.shared.pop("temperature", None)
        gauge.keys["temperature"] = f"{gauge.keys.get('id')}_T"
    keys |= {"id": gauge.keys["temperature"], "type": "thermistor"}
    keys |= {"logger": gauge.keys["logger"]} if "logger" in gauge.keys else {}
    return SensorEntry(keys, gauge=gauge)


def _place_thermometers(entries: Sequence[SensorEntry]) -> None:
    """One that gives no place takes its gauges', unless they are in different places."""
    gauges: dict[str, list[SensorEntry]] = defaultdict(list)
    for entry in entries:
        if "temperature" in entry.keys:
            gauges[str(entry.keys["temperature"])].append(entry)
    for entry in entries:
        own = entry.keys.keys() - entry.shared.keys()
        if entry.keys.get("type") not in _THERMOMETERS or own & {*_POSITION, "place"}:
            continue
        named_by = [gauge.keys for gauge in gauges.get(str(entry.keys.get("id")), ())]
        places = [_place_of(keys) for keys in named_by]
        positions = [[place.get(key) for key in _POSITION] for place in places]
        if places and all(position == positions[0] for position in positions):
            for key in (*_POSITION, "place"):
                entry.keys.pop(key, None)
                entry.shared.pop(key, None)
            entry.keys |= places[0]


def _place_of(gauge: Mapping[str, Any]) -> dict[str, Any]:
    if all(key in gauge for key in _POSITION):
        return {key: gauge[key] for key in (*_POSITION, "place") if key in gauge}
    return {"place": gauge.get("place") or f"At {gauge.get('id')}"}
