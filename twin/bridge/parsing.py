"""From parsed TOML to a `Bridge`, or to one message that names the key and the fix."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from twin.bridge.consistency import check_structure
from twin.bridge.description import Bridge, require_twin
from twin.bridge.fields import KeyPath, KeyProblem
from twin.bridge.monitored import MonitoredBridge
from twin.bridge.rating_consistency import check_rating
from twin.bridge.scope import check_scope, check_skew
from twin.bridge.sensor_consistency import check_sensors, with_sensors_placed
from twin.errors import InputError
from twin.times import parse_zone

FORMAT = 1
_MOST_PROBLEMS_SHOWN = 5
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


def parse_monitored(document: Mapping[str, Any], source: str = "bridge") -> MonitoredBridge:
    """Validate a bridge file's contents. `source` names the file in messages.

    It gives a `Bridge` if the file has any key of a structure.
    """
    try:
        _check_format(document.get("format", FORMAT))
        check_scope(document)
        try:
            zone = parse_zone(str(document.get("timezone", "UTC")))
        except InputError as error:
            raise KeyProblem("timezone", str(error)) from None
        if not document.keys() & (Bridge.model_fields.keys() - MonitoredBridge.model_fields.keys()):
            alone = MonitoredBridge.model_validate(document, context={"zone": zone})
            check_sensors(alone)
            return alone
        bridge = Bridge.model_validate(document, context={"zone": zone})
        check_skew(bridge.skew)
        check_structure(bridge)
        check_sensors(bridge)
        bridge = with_sensors_placed(bridge)
        check_rating(bridge)
    except (ValidationError, KeyProblem) as error:
        raise InputError(describe_problems(error, document, source)) from None
    return bridge


def describe_problems(
    error: ValidationError | KeyProblem, document: Mapping[str, Any], source: str
) -> str:
    problems = [(error.key, str(error))] if isinstance(error, KeyProblem) else _problems(error)
    lines = [f"{source}: {_spell(key, document)}: {message}" for key, message in problems]
    if len(lines) > _MOST_PROBLEMS_SHOWN:
        lines[_MOST_PROBLEMS_SHOWN:] = [f"and {len(lines) - _MOST_PROBLEMS_SHOWN} more"]
    return "\n".join(lines)


def _check_format(written: object) -> None:
    if written != FORMAT:
        raise KeyProblem(
            "format",
            f"this Spanwatch reads format {FORMAT}, not {written!r}; correct it or upgrade",
        )


def _problems(error: ValidationError) -> Iterator[tuple[KeyPath, str]]:
    details = error.errors()
    for detail in details:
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
