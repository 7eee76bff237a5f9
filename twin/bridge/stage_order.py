"""The order that a file's stages must keep, and the dates that it leaves open within ranges.

`consistency` refuses a bridge whose stages are out of order. These are the same rules, read from
the file's contents, since the dates must be chosen before there is a bridge.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from twin.bridge.consistency import YOUNGEST_LOADED
from twin.bridge.fields import KeyPath
from twin.units import DAY, HOUR

Bounds = dict[KeyPath, tuple[float, float]]
Dates = dict[KeyPath, float]


class Precedence(NamedTuple):
    """The gaps are in seconds. The usual one is kept where the ranges leave room for it."""

    earlier: KeyPath
    later: KeyPath
    least_gap: float = 0.0
    usual_gap: float = 0.0


def precedences(document: Mapping[str, Any]) -> Iterator[Precedence]:
    """Yield the pairs of keys that must be in order, whether or not the file has both."""
    girders = [*_tables(document, "girder"), *_tables(document, "girder", "variants")]
    ready = [(*key, stage) for key, _ in girders for stage in ("released", "erected")]
    on_girders: list[KeyPath] = [("continuity", "made")]
    for key, girder in girders:
        own = girders[0][1] | girder
        released = (*(key if "released" in girder else ("girder",)), "released")
        yield Precedence(_cast(own), released, YOUNGEST_LOADED, DAY)
        yield Precedence((*key, "strands_tensioned"), released, 0, DAY)
    for key, _ in _tables(document, "loads"):
        on_girders.append((*key, "applied"))
        yield Precedence((*key, "applied"), (*key, "removed"), 1, DAY)
    for key, _ in _tables(document, "girder", "tendons"):
        on_girders.append((*key, "stressed"))
        yield from _of_tendon(document, key)
    slabs = [*_tables(document, "former_deck"), *_tables(document, "deck")]
    for position, (key, slab) in enumerate(slabs):
        on_girders.append((*key, "placed"))
        yield from _of_slab(document, key, slab)
        for _, haunch in _tables(document, *key, "haunch"):
            yield Precedence(_cast(haunch), (*key, "composite"), YOUNGEST_LOADED, DAY)
        if position:
            yield Precedence((*slabs[position - 1][0], "removed"), (*key, "placed"))
    for _, haunch in _tables(document, "haunch"):
        yield Precedence(_cast(haunch), ("deck", "composite"), YOUNGEST_LOADED, DAY)
    yield from (Precedence(earlier, later) for earlier in ready for later in on_girders)


def _of_slab(
    document: Mapping[str, Any], key: KeyPath, slab: Mapping[str, Any]
) -> Iterator[Precedence]:
    cast, placed, composite = _cast(slab), (*key, "placed"), (*key, "composite")
    precast = slab.get("type") == "precast"
    if precast:
        yield Precedence(cast, placed, YOUNGEST_LOADED, 28 * DAY)
    else:
        yield from (Precedence(cast, placed, -DAY), Precedence(placed, cast, -DAY))
    yield Precedence(placed, composite)
    yield Precedence(cast, composite, YOUNGEST_LOADED, DAY)
    yield Precedence(composite, (*key, "removed"), HOUR, DAY)
    for tendon, _ in _tables(document, *key, "tendons"):
        yield Precedence(placed if precast else composite, (*tendon, "stressed"))
        yield from _of_tendon(document, tendon)


def _of_tendon(document: Mapping[str, Any], key: KeyPath) -> Iterator[Precedence]:
    stressed, grouted = (*key, "stressed"), (*key, "grouted")
    yield from (Precedence(stressed, grouted), Precedence(stressed, (*key, "removed"), 1, DAY))
    for restressing, _ in _tables(document, *key, "restressed"):
        at = (*restressing, "at")
        yield from (Precedence(stressed, at, 1, DAY), Precedence(at, grouted))
        yield Precedence(at, (*key, "removed"), 1, DAY)


def _cast(table: Mapping[str, Any]) -> KeyPath:
    return "concrete", str(table.get("concrete")), "cast"


def _tables(node: Any, *key: str | int) -> list[tuple[KeyPath, dict[str, Any]]]:
    """The table or tables at a key. A file that has anything else there is refused later."""
    for step in key:
        if isinstance(node, list) and isinstance(step, int):
            node = node[step]
        else:
            node = node.get(step) if isinstance(node, Mapping) else None
    if isinstance(node, list):
        return [((*key, n), table) for n, table in enumerate(node) if isinstance(table, dict)]
    return [(key, node)] if isinstance(node, dict) else []


def narrowed(bounds: Bounds, order: Sequence[Precedence]) -> Bounds:
    """Return the bounds without the dates that break the order. Some may cross, if all do."""
    lows = _pushed({key: low for key, (low, _) in bounds.items()}, order, later=True)
    highs = _pushed({key: high for key, (_, high) in bounds.items()}, order, later=False)
    return {key: (lows[key], highs[key]) for key in bounds}


def middles(bounds: Bounds, order: Sequence[Precedence]) -> Dates:
    """Return dates in order, each at the middle of what the others and the usual gaps leave it."""
    kept = list(order)
    for index, rule in enumerate(order):
        trial = [*kept[:index], rule._replace(least_gap=rule.usual_gap), *kept[index + 1 :]]
        if all(low <= high for low, high in narrowed(bounds, trial).values()):
            kept = trial
    return {key: (low + high) // 2 for key, (low, high) in narrowed(bounds, kept).items()}


def with_date(
    dates: Dates, key: KeyPath, instant: float, bounds: Bounds, order: Sequence[Precedence]
) -> Dates:
    """Return the dates with one moved, and those that it would pass moved along before it."""
    gaps = [
        rule._replace(least_gap=min(rule.usual_gap, dates[rule.later] - dates[rule.earlier]))
        for rule in order
    ]
    pushed = _pushed(dates | {key: instant}, gaps, later=instant > dates[key])
    return {name: min(max(pushed[name], low), high) for name, (low, high) in bounds.items()}


def _pushed(dates: Dates, order: Sequence[Precedence], *, later: bool) -> Dates:
    """The least moves, all in one direction, that restore the order (Bellman-Ford)."""
    for _ in range(len(dates)):
        before = dict(dates)
        for first, second, gap, _usual in order:
            if later:
                dates[second] = max(dates[second], dates[first] + gap)
            else:
                dates[first] = min(dates[first], dates[second] - gap)
        if dates == before:
            break
    return dates
