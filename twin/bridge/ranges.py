"""Reading `{ between = [a, b] }`: the file with each range at its middle, and its guesses."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, tzinfo
from typing import Any

from twin import units
from twin.bridge import stage_order
from twin.bridge.concrete import mean_strength
from twin.bridge.fields import RANGE, KeyPath, KeyProblem
from twin.bridge.guesses import Changes, Guess, value_at
from twin.errors import InputError
from twin.times import local_date, parse_instant

_SLAB_DATES = ("placed", "composite", "removed")
# By the name of the table that holds them.
_DATES = {
    "concrete": ("cast",),
    "girder": ("released", "strands_tensioned", "erected"),
    "variants": ("released", "strands_tensioned"),
    "deck": _SLAB_DATES,
    "former_deck": _SLAB_DATES,
    "tendons": ("stressed", "grouted", "removed"),
    "restressed": ("at",),
    "continuity": ("made",),
    "loads": ("applied", "removed"),
    "": ("opened",),
}
_QUANTITIES = {
    ("", "relative_humidity"): units.FRACTION,
    ("concrete", "strength"): units.STRESS,
    ("concrete", "specified_strength"): units.STRESS,
    ("concrete", "release_strength"): units.STRESS,
    ("concrete", "modulus"): units.STRESS,
    ("concrete", "unit_weight"): units.UNIT_WEIGHT,
    ("strands", "jacking_stress"): units.STRESS,
    ("tendons", "jacking_force"): units.FORCE,
    ("restressed", "force"): units.FORCE,
    ("loads", "weight"): units.LINE_LOAD,
    ("loads", "force"): units.FORCE,
}


class Ranges:
    """The ranges in a file's contents. `spell` gives a key in words."""

    def __init__(
        self, document: Mapping[str, Any], zone: tzinfo, spell: Callable[[KeyPath], str]
    ) -> None:
        self._document, self._zone, self._spell = document, zone, spell
        self._quantities: dict[KeyPath, tuple[str, str]] = {}
        self._middles: dict[KeyPath, object] = {}
        self.guesses: list[Guess] = []
        bounds: stage_order.Bounds = {}
        for key, written in _leaves(document):
            table = _table_of(key)
            if key[-1] in _DATES.get(table, ()):
                if _is_range(written):
                    bounds[key] = _ends(key, written, lambda end: parse_instant(end, zone))
                else:
                    with suppress(InputError):  # which validation reports
                        bounds[key] = (parse_instant(written, zone),) * 2
            elif _is_range(written) and (dimension := _QUANTITIES.get((table, str(key[-1])))):
                self._add_quantity(key, written, dimension)
        if any(low < high for low, high in bounds.values()):
            self._add_dates(bounds)

    def at_middles(self) -> dict[str, Any]:
        """Return the contents with one value in place of each range."""
        return _rewritten(self._document, self._middles)

    def at_ends(self) -> Iterator[dict[str, Any]]:
        """Yield the contents with the quantities low and then high, for each to be validated."""
        for ends in zip(*self._quantities.values(), strict=True):
            written = dict(zip(self._quantities, ends, strict=True))
            yield _rewritten(self._document, self._middles | written)

    def _add_quantity(self, key: KeyPath, written: Any, dimension: units.Dimension) -> None:
        ends = _ends(key, written, lambda end: units.parse_quantity(end, dimension))
        first, last = self._quantities[key] = tuple(written[RANGE])
        unit = units.number_and_unit(first, dimension.name, dimension.examples)[1]
        self._middles[key] = f"{sum(ends) / 2 / units.si_factor(unit, dimension)!r} {unit}"

        def changes(value: float) -> Changes:
            if key[-1] == "specified_strength" and "strength" not in value_at(
                self._document, key[:-1]
            ):
                return (key, value), ((*key[:-1], "strength"), mean_strength(value))
            return ((key, value),)

        self._add(key, (first, last), changes(ends[0]), changes(ends[1]), is_date=False)

    def _add_dates(self, written: stage_order.Bounds) -> None:
        ranged = [key for key, (low, high) in written.items() if low < high]
        order = [
            rule
            for rule in stage_order.precedences(self._document)
            if {rule.earlier, rule.later} <= written.keys()
            and (rule.earlier in ranged or rule.later in ranged)
        ]
        bounds = stage_order.narrowed(written, order)
        for rule in order:
            if bounds[rule.earlier][0] + rule.least_gap > written[rule.later][1]:
                raise KeyProblem(
                    rule.later,
                    f"stages are out of order: it cannot follow {self._spell(rule.earlier)} "
                    "anywhere in the ranges given; correct one of the two",
                )
        dates = stage_order.middles(bounds, order)

        def changes(key: KeyPath, instant: float) -> Changes:
            moved = stage_order.with_date(dates, key, instant, bounds, order)
            return tuple(
                (name, at) for name, at in moved.items() if name == key or at != dates[name]
            )

        for key in ranged:
            self._middles[key] = datetime.fromtimestamp(dates[key], UTC)
            low, high = bounds[key]
            if low < high:
                ends = local_date(low, self._zone), local_date(high, self._zone)
                self._add(key, ends, changes(key, low), changes(key, high), is_date=True)

    def _add(
        self, key: KeyPath, ends: tuple[str, str], low: Changes, high: Changes, *, is_date: bool
    ) -> None:
        name = self._spell(key)
        self.guesses.append(
            Guess(name=name, key=key, is_date=is_date, ends=ends, at_low=low, at_high=high)
        )


def _is_range(written: object) -> bool:
    return isinstance(written, Mapping) and RANGE in written


def _table_of(key: KeyPath) -> str:
    names = [step for step in key[:-1] if isinstance(step, str)]
    return "concrete" if len(key) == 3 and key[0] == "concrete" else "".join(names[-1:])


def _leaves(node: Any, key: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    is_concrete = key == ("concrete",)  # whose keys are the user's own names
    if isinstance(node, Mapping) and (is_concrete or not _is_range(node)):
        for name, inner in node.items():
            yield from () if name == "sensors" and not key else _leaves(inner, (*key, name))
    elif isinstance(node, list):
        for index, inner in enumerate(node):
            yield from _leaves(inner, (*key, index))
    else:
        yield key, node


def _ends(key: KeyPath, written: Any, read: Callable[[object], float]) -> tuple[float, float]:
    ends = written[RANGE]
    if len(written) > 1 or not isinstance(ends, list) or len(ends) != 2:
        raise KeyProblem(key, "write a range as { between = [first, last] }, with nothing else")
    with _blaming(key):
        low, high = map(read, ends)
    if high <= low:
        raise KeyProblem(key, "a range's second end must be later or greater than its first")
    return low, high


@contextmanager
def _blaming(key: KeyPath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise KeyProblem(key, str(error)) from None


def _rewritten(document: Mapping[str, Any], values: Mapping[KeyPath, object]) -> dict[str, Any]:
    def copied(node: Any, key: KeyPath) -> Any:
        if key in values:
            return values[key]
        if isinstance(node, Mapping):
            return {name: copied(inner, (*key, name)) for name, inner in node.items()}
        if isinstance(node, list):
            return [copied(inner, (*key, index)) for index, inner in enumerate(node)]
        return node

    return dict(copied(document, ()) if values else document)
