"""A table of sensors, proposed from a logger file's names and units.

A type may be guessed, and the row says from what. A unit never is: where the file states none, the
cell stays empty, and the bridge file is refused until a person fills it in.
"""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from connectors.files.summary import ChannelSummary
from connectors.spreadsheet_text import as_text
from twin import reading_units as units

_THERMISTOR, _AIR, _WIRE, _STRAIN = (
    "thermistor",
    "air-temperature",
    "vibrating-wire",
    "strain-gauge",
)
_BY_UNIT = (
    (units.WIRE, _WIRE),
    ((*units.STRAIN, units.WAVELENGTH), _STRAIN),
    ((*units.TEMPERATURE, *units.OHMS), _THERMISTOR),
    (units.FORCE, "load-cell"),
    (units.LENGTH, "displacement"),
    (units.ANGLE, "tiltmeter"),
    (units.ACCELERATION, "accelerometer"),
)
# Whole words of a channel's name. The first type that has one is proposed.
_BY_WORD = {
    _THERMISTOR: r"temp|temperature|therm|thermistor|thermocouple",
    "humidity": r"humidity|humid|rh",
    "crackmeter": r"crack|crackmeter",
    "tiltmeter": r"tilt|tiltmeter|angle|inclination|inclinometer|rotation",
    "displacement": r"displacement|disp|deflection|lvdt|settlement",
    "accelerometer": r"acc|accel|acceleration|accelerometer",
    "load-cell": r"load|force",
    _WIRE: r"freq|frequency|digits",
    _STRAIN: r"strain",
}
# What the name may say of a channel that its unit alone would give another type.
_NARROWED = {
    "displacement": ("crackmeter",),
    _STRAIN: ("crackmeter",),
    _WIRE: ("crackmeter", "displacement", "tiltmeter", "load-cell"),
}
_NAMING_A_PART = re.compile("|".join([*_BY_WORD.values(), "avg|smp|axis|x|y|z"]))
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_COLUMNS = ("id", "type", "reading", "channel", "place", "gauge_factor", "temperature")
_THERMISTOR_COLUMNS = ("temperature_channel", "temperature_reading")


@dataclass
class _Row:
    channel: ChannelSummary
    type: str
    reading: str
    notes: list[str] = field(default_factory=list)
    thermistor: "_Row | None" = None

    @property
    def needs_factor(self) -> bool:
        is_gap = (self.type, self.reading) == ("crackmeter", "microstrain")
        return self.type != "other" and (is_gap or self.reading in (*units.WIRE, *units.ELECTRICAL))


def sensor_table(channels: Iterable[ChannelSummary]) -> str:
    """Return CSV with a row for each channel, but for a thermistor that a gauge's row declares."""
    rows = [_proposed(channel) for channel in channels]
    _pair_thermistors(rows)
    ids, declared = _ids(rows), {row.thermistor.channel.name for row in rows if row.thermistor}
    table = [_cells(row, ids) for row in rows if row.channel.name not in declared]
    wanted = [*_COLUMNS, *_THERMISTOR_COLUMNS, "note"]
    text = io.StringIO()
    writer = csv.DictWriter(
        text, [c for c in wanted if any(c in row for row in table)], lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows({key: as_text(cell) for key, cell in row.items()} for row in table)
    return text.getvalue()


def logger_entry(station: str | None, file_name: str, settings: Mapping[str, str]) -> str:
    """Makes the settings that were given as flags apply to every import."""
    keys = {"id": station or "logger", **settings}
    lines = ["[[loggers]]", *(f"{key} = {_quoted(value)}" for key, value in keys.items())]
    return "\n".join(lines if station else [*lines, f"files = [{_quoted(file_name)}]"])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _words(name: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(name)]


def _proposed(channel: ChannelSummary) -> _Row:
    words, stated = _words(channel.name), (channel.unit or "").strip()
    named = next((k for k, w in _BY_WORD.items() if any(re.fullmatch(w, x) for x in words)), "")
    reading = units.canonical_unit(stated) or ""
    kind = next((kind for readings, kind in _BY_UNIT if reading in readings), "")
    if not kind or named in _NARROWED.get(kind, ()):
        kind = named
    if reading == "%":
        kind = "humidity" if named == "humidity" else "other"
    elif stated and not kind and reading != "mV/V":
        kind, reading = "other", reading or stated
    if kind == _THERMISTOR and {"air", "ambient"} & set(words):
        kind = _AIR
    row = _Row(channel, kind, reading)
    if kind and kind == named and not reading:
        row.notes.append("the type is guessed from the name")
    if stated and not reading:
        row.notes.append(f'the unit "{stated}" is not understood')
    return row


def _pair_thermistors(rows: Sequence[_Row]) -> None:
    """Channels whose names differ only in what they measure are taken for one instrument."""
    instruments: dict[tuple[str, ...], list[_Row]] = defaultdict(list)
    for row in rows:
        instruments[_instrument(row.channel.name)].append(row)
    for row in rows:  # such as S12 and T12
        first, *rest = _instrument(row.channel.name) or ("",)
        own, other = instruments.get(("t", *rest), []), instruments.get((first, *rest), [])
        if (
            first == "s"
            and rest
            and len(own) == len(other) == 1
            and own[0].type in ("", _THERMISTOR)
        ):
            own[0].type = _THERMISTOR
            other.append(own.pop())
    for name, parts in instruments.items():
        thermistors = [row for row in parts if row.type == _THERMISTOR]
        gauges = [row for row in parts if row.type not in (_THERMISTOR, _AIR, "other")]
        if len(thermistors) != 1 or not gauges or (not name and len(gauges) > 1):
            continue
        if any(row.type == "humidity" for row in gauges):
            thermistors[0].type = _AIR
            continue
        for gauge in gauges:
            gauge.thermistor = thermistors[0]
            gauge.notes.append("its thermistor is guessed from the names")
            if gauge.type == _STRAIN and gauge.reading in ("", "microstrain"):
                gauge.type = _WIRE
            if gauge.type == _WIRE and gauge.reading not in units.WIRE:
                gauge.notes.append("if already corrected for temperature add temperature_corrected")
        if len(wires := [gauge for gauge in gauges if gauge.type == _WIRE]) > 1:
            for wire in wires:
                wire.notes.append("another row may be the same wire: keep one")


def _instrument(name: str) -> tuple[str, ...]:
    return tuple(word for word in _words(name) if not _NAMING_A_PART.fullmatch(word))


def _ids(rows: Iterable[_Row]) -> dict[str, str]:
    ids: dict[str, str] = {}
    for row in rows:
        name = re.sub(r"[^\w.-]+", "_", row.channel.name).strip("_-")[:60] or "sensor"
        while name in ids.values():
            name += "_"
        ids[row.channel.name] = name
    return ids


def _cells(row: _Row, ids: Mapping[str, str]) -> dict[str, str]:
    channel, notes = row.channel, list(row.notes)
    cells = {"id": ids[channel.name], "type": row.type, "reading": row.reading, "place": ""}
    if cells["id"] != channel.name:
        cells["channel"] = channel.name
    if row.needs_factor:
        cells["gauge_factor"] = ""
    if thermistor := row.thermistor:
        cells["temperature"] = ids[thermistor.channel.name]
        cells |= zip(
            _THERMISTOR_COLUMNS, (thermistor.channel.name, thermistor.reading), strict=True
        )
    to_give = ("type", "reading", "gauge_factor", "temperature_reading")
    if empty := [key for key in to_give if cells.get(key) == ""]:
        notes.insert(0, f"give {' and '.join(empty)}")
    if not channel.count:
        cells["id"], notes = f"# {cells['id']}", ["it has no readings so the row is switched off"]
    return cells | {"note": "; ".join(notes)}
