"""A date or quantity that the records do not settle, and the bridge with it moved."""

from collections.abc import Iterable
from typing import Any, TypeVar

from twin.bridge.fields import KeyPath, Table

Whole = TypeVar("Whole", bound=Table)
Changes = tuple[tuple[KeyPath, float], ...]


class Guess(Table):
    """A range in the bridge file. The bridge itself holds its middle."""

    name: str  # its key, as messages spell it
    key: KeyPath
    is_date: bool
    ends: tuple[str, str]  # in words
    # The values (SI) that differ at each end. A date takes along the stages that it would pass.
    at_low: Changes
    at_high: Changes


def with_values(table: Whole, changes: Iterable[tuple[KeyPath, float]]) -> Whole:
    """Return a copy with the value (SI) at each key replaced. Nothing is validated again."""
    for key, value in changes:
        table = _replaced(table, key, value)
    return table


def value_at(node: Any, key: KeyPath) -> Any:
    """Return what a bridge, or the contents of its file, hold at a key."""
    for step in key:
        node = getattr(node, str(step)) if isinstance(node, Table) else node[step]
    return node


def _replaced(node: Any, key: KeyPath, value: float) -> Any:
    if not key:
        return value
    step = key[0]
    inner = _replaced(value_at(node, (step,)), key[1:], value)
    if isinstance(step, int):
        return (*node[:step], inner, *node[step + 1 :])
    if isinstance(node, Table):
        return node.model_copy(update={step: inner})
    return {**node, step: inner}
