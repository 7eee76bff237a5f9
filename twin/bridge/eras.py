"""A bridge file whose deck is replaced, as one file for the time of each deck.

Each is what its owner would have written then: that deck is `[deck]`, and nothing later is known.
"""

from collections.abc import Callable, Iterator, Mapping
from math import inf
from typing import Any, NamedTuple

from twin.bridge.deck import Deck
from twin.bridge.description import SLACK, Bridge
from twin.bridge.fields import KeyPath, KeyProblem, Table, choices
from twin.bridge.measurements import ConcreteStress, LiftOff
from twin.bridge.references import require_unique
from twin.bridge.sensors import BaseSensor
from twin.bridge.sensors.base import Exclusion

Document = dict[str, Any]
_OF_THE_LAST_DECK = ("pockets", "deck_effective_depth")  # keys of `[rating]`


class Era(NamedTuple):
    """The file for one deck's time, and where its keys are in the whole file."""

    document: Document
    moved: dict[KeyPath, KeyPath]

    def origin(self, key: KeyPath) -> KeyPath:
        """Return the key of the whole file that one of this file came from."""
        for length in range(len(key), 0, -1):
            if key[:length] in self.moved:
                return (*self.moved[key[:length]], *key[length:])
        return key


class Eras:
    """`bridge` is the whole `document`, validated table by table but not yet as a whole."""

    def __init__(self, bridge: Bridge, document: Mapping[str, Any]) -> None:
        self._bridge, self._document, self._decks = bridge, document, bridge.decks
        self._last = len(bridge.former_deck)
        keys: list[KeyPath] = [*(("former_deck", n) for n in range(self._last)), ("deck",)]
        keyed = list(zip(keys, self._decks, strict=False))
        require_unique(((*key, "id"), deck.id) for key, deck in keyed if deck.id)
        for parts in ("joints", "tendons"):
            require_unique(
                ((*key, parts, index, "id"), part.id)
                for key, deck in keyed
                for index, part in enumerate(getattr(deck, parts))
            )
        self._owners = [self._owner(n, sensor) for n, sensor in enumerate(bridge.sensors)]

    def require_decks_named(self) -> None:
        """Raise `KeyProblem` for a sensor above the girders that could belong to any deck."""
        for index, sensor in enumerate(self._bridge.sensors):
            if self._owners[index] is None and self._is_above_girders(sensor.height):
                raise KeyProblem(
                    ("sensors", index, "deck"),
                    "is missing; give each deck an `id`, and name here the one that holds it",
                )

    def __iter__(self) -> Iterator[Era]:
        return map(self._era, range(self._last + 1))

    def in_its_own_time(self, sensor: BaseSensor) -> BaseSensor:
        """Return the sensor with its readings excluded before and after its deck, if it has one."""
        ids = [each.id for each in self._bridge.sensors]
        if (owner := self._owners[ids.index(sensor.id)]) is None:
            return sensor
        (start, end), outside = self._span(owner), list(sensor.exclude)
        if owner:  # a gauge in a panel may be read in the yard
            cast = self._bridge.concrete[self._decks[owner].concrete].cast
            note = "its deck was not yet made"
            outside.append(Exclusion.model_construct(until=min(start, cast), note=note))
        if end < inf:
            outside.append(Exclusion.model_construct(start=end, note="its deck was removed"))
        return sensor.model_copy(update={"exclude": tuple(outside)})

    def _span(self, number: int) -> tuple[float, float]:
        removals = [-inf, *(deck.removed for deck in self._bridge.former_deck), inf]
        return removals[number], removals[number + 1]

    def _is_above_girders(self, height: float | None) -> bool:
        return height is not None and height > self._bridge.girder_depth + SLACK

    def _deck_with(self, is_it: Callable[[Deck], bool]) -> int | None:
        return next((number for number, deck in enumerate(self._decks) if is_it(deck)), None)

    def _owner(self, index: int, sensor: BaseSensor) -> int | None:
        """The deck that a sensor names, or that has its joint or tendon."""
        if sensor.deck is None:
            joint, tendon = getattr(sensor, "joint", None), getattr(sensor, "tendon", None)
            return self._deck_with(
                lambda deck: (
                    any(each.id == joint for each in deck.joints)
                    or any(each.id == tendon for each in deck.tendons)
                )
            )
        if (named := self._deck_with(lambda deck: deck.id == sensor.deck)) is None:
            advice = choices(sensor.deck, [deck.id for deck in self._decks if deck.id])
            raise KeyProblem(
                ("sensors", index, "deck"), f'no deck has the id "{sensor.deck}"; {advice}'
            )
        return named

    def _era(self, number: int) -> Era:
        bridge, era = self._bridge, Era(dict(self._document), {})
        start, end = self._span(number)
        unstressed = {tendon.id for tendon in bridge.girder.tendons if tendon.stressed >= end}
        gone = {tendon.id for deck in self._decks[:number] for tendon in deck.tendons}

        def is_still_of_use(measured: Table) -> bool:
            if isinstance(measured, ConcreteStress) and self._is_above_girders(measured.height):
                return measured.at >= start
            return not (isinstance(measured, LiftOff) and measured.tendon in gone)

        sensors = zip(bridge.sensors, self._owners, strict=True)
        kept = [
            owner in (None, number) and getattr(sensor, "tendon", None) not in unstressed
            for sensor, owner in sensors
        ]
        _keep(era, ("sensors",), kept)
        _keep(
            era, ("measurements",), [m.at < end and is_still_of_use(m) for m in bridge.measurements]
        )
        if number < self._last:
            self._promote(era, number)
            _keep(
                era, ("girder", "tendons"), [t.id not in unstressed for t in bridge.girder.tendons]
            )
            self._forget_later_stages(era, end)
        return era

    def _promote(self, era: Era, number: int) -> None:
        document, last = era.document, self._bridge.deck
        deck = {"type": "cast-in-place"} | document["former_deck"][number]
        document["former_deck"] = document["former_deck"][:number]
        document["haunch"] = deck.get("haunch")
        document["deck"] = _without(deck, "removed", "haunch")
        era.moved[("deck",)] = ("former_deck", number)
        era.moved[("haunch",)] = ("former_deck", number, "haunch")
        is_as_wide = last and last.width == self._decks[number].width
        document["girder"] = _without(document["girder"], *(() if is_as_wide else ("overhang",)))

    def _forget_later_stages(self, era: Era, end: float) -> None:
        bridge, document = self._bridge, era.document
        document["loads"] = [
            _without(written, "removed") if (load.removed or -inf) >= end else written
            for load, written in zip(bridge.loads, document.get("loads", ()), strict=True)
        ]
        _keep(era, ("loads",), [load.applied < end for load in bridge.loads])
        rating = document["rating"] = _without(document.get("rating", {}), *_OF_THE_LAST_DECK)
        if bridge.rating.wearing_surfaces is not None:
            names = [load["name"] for load in document["loads"]]
            rating["wearing_surfaces"] = [n for n in bridge.rating.wearing_surfaces if n in names]
        if bridge.continuity and bridge.continuity.made >= end:
            del document["continuity"]
            rating.pop("restraint", None)
        if bridge.opened is not None and bridge.opened >= end:
            del document["opened"]


def _without(table: Mapping[str, Any], *keys: str) -> Document:
    return {key: value for key, value in table.items() if key not in keys}


def _keep(era: Era, key: tuple[str, ...], kept: list[bool]) -> None:
    """Keep some entries of the list at `key`, whose table must be the era's own copy."""
    table = era.document[key[0]] if len(key) > 1 else era.document
    indices = [index for index, is_kept in enumerate(kept) if is_kept]
    table[key[-1]] = [table[key[-1]][index] for index in indices]
    era.moved.update({(*key, new): (*key, old) for new, old in enumerate(indices)})
