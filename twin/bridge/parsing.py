"""From parsed TOML to a `Bridge`, or to one message that names the key and the fix."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import tzinfo
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from twin.bridge.consistency import check_structure
from twin.bridge.description import Bridge, require_twin
from twin.bridge.eras import Document, Era, Eras
from twin.bridge.fields import KeyPath, KeyProblem, choices
from twin.bridge.measurement_consistency import check_measurements
from twin.bridge.monitored import MonitoredBridge
from twin.bridge.ranges import Ranges
from twin.bridge.rating_consistency import check_rating
from twin.bridge.scope import SENSORS_ALONE, check_scope, check_skew
from twin.bridge.sensor_consistency import check_sensors, with_sensors_placed
from twin.bridge.sensor_table import DEFAULTS, TABLE, SensorEntry, SensorTable, gather_sensors
from twin.bridge.sensors import BaseSensor
from twin.errors import InputError
from twin.times import parse_zone

FORMAT = 1
_MOST_PROBLEMS_SHOWN = 5
_KEYS = [key for key in Bridge.model_fields if key not in ("guesses", "eras", "former_sensors")]
_STRUCTURE_KEYS = set(_KEYS) - MonitoredBridge.model_fields.keys()
_ESSENTIAL = {"spans", "girder"}
_ADVICE = {
    "missing": "is missing; add it",
    "tuple_type": "must be a list, in [square brackets]",
    "model_type": "must be a table",
    "model_attributes_type": "must be a table",
    "dict_type": "must be a table",
    "string_type": 'must be text, in "quotes"',
    "float_type": "must be a plain number, without quotes or a unit",
    "int_type": "must be a whole number, without quotes",
    "too_short": "must not be empty",
}


def parse_bridge(document: Mapping[str, Any], source: str = "bridge") -> Bridge:
    """As `parse_monitored`, for a file that must describe its structure."""
    return require_twin(parse_monitored(document, source))


def parse_monitored(
    document: Mapping[str, Any], source: str = "bridge", table: SensorTable | None = None
) -> MonitoredBridge:
    """Validate a bridge file's contents. `source` names the file in messages.

    `table` is the one that its `sensor_table` names. It gives a `Bridge` if the file has any key
    of a structure.
    """
    entries: list[SensorEntry] = []
    structural = [key for key in document if key in _STRUCTURE_KEYS]
    try:
        _check_format(document.get("format", FORMAT))
        check_scope(document)
        try:
            zone = parse_zone(str(document.get("timezone", "UTC")))
        except InputError as error:
            raise KeyProblem("timezone", str(error)) from None
        _check_keys(document)
        entries = gather_sensors(document, table)
        whole = {key: value for key, value in document.items() if key not in (TABLE, DEFAULTS)}
        whole["sensors"] = [entry.keys for entry in entries]
        if not structural:
            alone = MonitoredBridge.model_validate(whole, context={"zone": zone})
            check_sensors(alone)
            return alone
        is_one_table = isinstance(whole.get("former_deck"), Mapping)
        if is_one_table:
            whole["former_deck"] = [whole["former_deck"]]
        bridge = _through_its_decks(whole, zone, lambda key: _spell(key, document), is_one_table)
    except (ValidationError, KeyProblem) as error:
        message = _listed(
            f"{_locate(key, document, source, entries, table)}: {problem}"
            for key, problem in _problems(error)
        )
        if isinstance(error, ValidationError) and structural and _ESSENTIAL - document.keys():
            message += (
                f"\n{source}: `{structural[0]}` begins to describe a structure, which must then be "
                f"described whole. {SENSORS_ALONE}"
            )
        raise InputError(message) from None
    return bridge


def _through_its_decks(
    whole: Document, zone: tzinfo, spell: Callable[[KeyPath], str], is_one_table: bool
) -> Bridge:
    """Return the bridge with its last deck and every sensor, and with a bridge for each deck."""
    bridge = _validated(whole, zone, spell)
    eras = Eras(bridge, whole)
    if not bridge.former_deck:
        return _checked(bridge)
    check_structure(bridge)
    check_sensors(bridge)
    try:
        eras.require_decks_named()
        bridges = [_of_era(era, zone, spell) for era in eras]
    except KeyProblem:
        # The first release had one plain former deck, and gave every sensor to the next.
        former = bridge.former_deck[0]
        if is_one_table and not (former.id or former.joints or former.tendons or former.haunch):
            return _checked(bridge)
        raise
    every: dict[str, BaseSensor] = {}
    for index, each in enumerate(bridges):
        sensors = {sensor.id: eras.in_its_own_time(sensor) for sensor in each.sensors}
        gone = tuple(name for name in every if name not in sensors)
        changes = {"sensors": tuple(sensors.values()), "former_sensors": gone}
        bridges[index] = each.model_copy(update=changes)
        every |= sensors
    in_order = tuple(every[sensor.id] for sensor in bridge.sensors)
    return bridges[-1].model_copy(update={"sensors": in_order, "eras": tuple(bridges)})


def _of_era(era: Era, zone: tzinfo, spell: Callable[[KeyPath], str]) -> Bridge:
    try:
        return _checked(_validated(era.document, zone, lambda key: spell(era.origin(key))))
    except (ValidationError, KeyProblem) as error:
        key, problem = next(_problems(error))
        raise KeyProblem(era.origin(key), problem) from None


def _validated(whole: Document, zone: tzinfo, spell: Callable[[KeyPath], str]) -> Bridge:
    """Return the bridge with each table validated by itself, and each range at its middle."""
    ranges = Ranges(whole, zone, spell)
    for at_an_end in ranges.at_ends():
        Bridge.model_validate(at_an_end, context={"zone": zone})
    bridge = Bridge.model_validate(ranges.at_middles(), context={"zone": zone})
    if ranges.guesses:
        bridge = bridge.model_copy(update={"guesses": tuple(ranges.guesses)})
    return _with_specified_strengths(bridge)


def _checked(bridge: Bridge) -> Bridge:
    """Return it with its sensors placed, once its tables are found to agree."""
    check_skew(bridge.skew)
    check_structure(bridge)
    check_sensors(bridge)
    bridge = with_sensors_placed(bridge)
    check_rating(bridge)
    check_measurements(bridge)
    return bridge


def _with_specified_strengths(bridge: Bridge) -> Bridge:
    """A rating takes a concrete's specified strength, and the lower end of a range of it."""
    lowest = {key: value for guess in bridge.guesses for key, value in guess.at_low}
    specified = {
        name: lowest.get(("concrete", name, "specified_strength"), concrete.specified_strength)
        for name, concrete in bridge.concrete.items()
        if concrete.specified_strength is not None
    }
    if not specified:
        return bridge
    rating = bridge.rating.model_copy(update={"strengths": specified | bridge.rating.strengths})
    return bridge.model_copy(update={"rating": rating})


def describe_problems(
    error: ValidationError | KeyProblem,
    document: Mapping[str, Any],
    source: str,
    within: KeyPath = (),
) -> str:
    """`within` is the key of the table that raised `error`, if that is not the whole document."""
    problems = ((_spell(within + key, document), text) for key, text in _problems(error))
    return _listed(f"{source}: {key}: {text}" for key, text in problems)


def _listed(problems: Iterator[str]) -> str:
    lines = list(dict.fromkeys(problems))
    if len(lines) > _MOST_PROBLEMS_SHOWN:
        lines[_MOST_PROBLEMS_SHOWN:] = [f"and {len(lines) - _MOST_PROBLEMS_SHOWN} more"]
    return "\n".join(lines)


def _locate(
    key: KeyPath,
    document: Mapping[str, Any],
    source: str,
    entries: Sequence[SensorEntry],
    table: SensorTable | None,
) -> str:
    """The file and the key at fault; for a sensor of the table, its row and column."""
    if not (entries and len(key) > 1 and key[0] == "sensors" and isinstance(key[1], int)):
        return f"{source}: {_spell(key, document)}"
    entry, within = entries[key[1]], key[2:]
    if within and within[0] == entry.keys.get("type"):
        within = within[1:]
    entry, within = entry.origin(within)
    if within and (shared := entry.shared.get(str(within[0]))):
        spelt = _spell((*shared, *within[1:]), document)
        return f'{source}: {spelt}, for sensor "{entry.keys.get("id")}"'
    if table is None or entry.index is not None:
        return f"{source}: {_spell(('sensors', entry.index or 0, *within), document)}"
    column = ".".join(step for step in within if isinstance(step, str))
    return f"{table.source}: row {entry.row}" + (f', column "{column}"' if column else "")


def _check_keys(document: Mapping[str, Any]) -> None:
    known = [*_KEYS, TABLE, DEFAULTS]
    for key in document:
        if key not in known:
            unused = (name for name in known if name not in document)
            raise KeyProblem(key, f"unknown key; {choices(key, unused)}")


def _check_format(written: object) -> None:
    if written != FORMAT:
        raise KeyProblem(
            "format",
            f"this Spanwatch reads format {FORMAT}, not {written!r}; correct it or upgrade",
        )


def _problems(error: ValidationError | KeyProblem) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(error, KeyProblem):
        yield error.key, str(error)
        return
    for detail in error.errors():
        key = detail["loc"]
        # A list whose only entry is wrong is also reported as empty.
        if detail["type"] != "too_short" or not detail["input"]:
            yield _explain(key, detail)


def _explain(key: KeyPath, detail: ErrorDetails) -> tuple[KeyPath, str]:
    kind, context = detail["type"], detail.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, KeyProblem):
        return key + cause.key, str(cause)
    if kind == "value_error":
        return key, str(cause)
    if kind == "union_tag_not_found":
        return (*key, "type"), _ADVICE["missing"]
    if kind == "union_tag_invalid":
        return (*key, "type"), f"'{context['tag']}' is unknown; use {context['expected_tags']}"
    if kind == "literal_error":
        return key, f"{detail['input']!r} is unknown; use {context['expected']}"
    return key, _ADVICE.get(kind) or detail["msg"].replace("Input should", "must")


def _spell(key: KeyPath, document: Any) -> str:
    """As `sensors["G1_T_L"].height`. Entries without an id count from 1."""
    text, node = "", document
    for position, step in enumerate(key):
        if isinstance(step, int) and isinstance(node, dict):  # one table in place of a list
            continue
        if isinstance(step, int):
            node = node[step] if isinstance(node, list) and step < len(node) else None
            label = node.get("id") if isinstance(node, dict) else None
            text += f'["{label}"]' if isinstance(label, str) else f"[{step + 1}]"
            continue
        is_union_tag = position > 0 and isinstance(key[position - 1], int)
        if is_union_tag and isinstance(node, dict) and node.get("type") == step:
            continue
        node = node.get(step) if isinstance(node, dict) else None
        text += f".{step}" if text else step
    return text
