"""The top level of a bridge file, and the layout that follows from it."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from itertools import accumulate
from math import inf
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Field

from twin import units
from twin.bridge.concrete import Concrete
from twin.bridge.cracks import Crack, TopCrack
from twin.bridge.deck import Deck, FormerDeck, Haunch, Joint, Slab
from twin.bridge.fields import choices, quantity
from twin.bridge.girder import Girder
from twin.bridge.guesses import Guess
from twin.bridge.loads import Continuity, PermanentLoad
from twin.bridge.measurements import Measurement
from twin.bridge.monitored import MonitoredBridge
from twin.bridge.rating import Rating
from twin.bridge.sensors import BaseSensor
from twin.bridge.service import Service
from twin.bridge.steel import Tendon
from twin.errors import InputError

SLACK = 1e-6  # m: positions written in different units may differ by rounding
_CONSTRUCTION = units.YEAR / 2


class Bridge(MonitoredBridge):
    """A bridge whose file describes its structure, and which therefore has a twin."""

    spans: Annotated[
        tuple[Annotated[float, quantity(units.LENGTH, 1, 200)], ...], Field(min_length=1)
    ]
    structure: Literal["beam-and-slab"] = "beam-and-slab"
    abutments: Literal["bearings"] = "bearings"
    skew: Annotated[float, quantity(units.ANGLE)] = 0.0
    relative_humidity: Annotated[float, quantity(units.FRACTION, 0.05, 1)]
    service_life: Annotated[float, quantity(units.DURATION, units.YEAR, 200 * units.YEAR)] = (
        100 * units.YEAR
    )
    concrete: dict[str, Concrete] = Field(default_factory=dict)
    girder: Girder
    haunch: Haunch | None = None
    deck: Deck | None = None
    former_deck: tuple[FormerDeck, ...] = ()  # in order of time
    continuity: Continuity | None = None
    loads: tuple[PermanentLoad, ...] = ()
    cracks: tuple[Crack, ...] = ()
    pre_release_cracks: tuple[TopCrack, ...] = ()
    measurements: tuple[Measurement, ...] = ()
    service: Service = Service()
    rating: Rating = Rating()
    guesses: tuple[Guess, ...] = ()  # no key of the file, but the ranges found in it
    # Nor are these. A file of several decks gives a bridge for the time of each: see `as_at`.
    eras: tuple["Bridge", ...] = Field((), exclude=True, repr=False)
    former_sensors: tuple[str, ...] = ()  # the ids of those that went with an earlier deck

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A changed copy is of the last deck alone, since its `eras` would lack the change."""
        return super().model_copy(update=update and {"eras": (), **update}, deep=deep)

    def as_at(self, instant: float) -> Self:
        ended = sum(deck.removed <= instant for deck in self.former_deck)
        return cast(Self, self.eras[ended]) if self.eras else self

    @property
    def decks(self) -> tuple[Deck, ...]:
        """The former ones, and then the last."""
        return (*self.former_deck, self.deck) if self.deck else self.former_deck

    @property
    def haunches(self) -> list[Haunch]:
        return [*filter(None, (*(deck.haunch for deck in self.former_deck), self.haunch))]

    @property
    def every_tendon(self) -> tuple[Tendon, ...]:
        """Those of `tendons`, and of the former decks."""
        return self.tendons + tuple(tendon for deck in self.former_deck for tendon in deck.tendons)

    def bottom_of(self, former: FormerDeck) -> float:
        """Return the height (m) of a former deck's underside."""
        return self.girder_depth + (former.haunch.height if former.haunch else 0.0)

    @property
    def supports(self) -> list[float]:
        return [0.0, *accumulate(self.spans)]

    @property
    def length(self) -> float:
        return self.supports[-1]

    @property
    def continuous_piers(self) -> list[int]:
        """Indices into `supports`."""
        if self.continuity is None:
            return []
        return sorted(set(self.continuity.piers or range(1, len(self.spans))))

    @property
    def joints(self) -> tuple[Joint, ...]:
        return self.deck.joints if self.deck else ()

    @property
    def tendons(self) -> tuple[Tendon, ...]:
        return self.girder.tendons + (self.deck.tendons if self.deck else ())

    @property
    def girder_depth(self) -> float:
        """Of the deepest section. Shallower ones are level with it at the top."""
        depths = [variant.section.top for variant in self.girder.variants if variant.section.points]
        return max([self.girder.section.top, *depths])

    @property
    def deck_bottom(self) -> float:
        return self.girder_depth + (self.haunch.height if self.haunch else 0.0)

    @property
    def depth(self) -> float:
        return self.deck_bottom + (self.deck.thickness if self.deck else 0.0)

    @property
    def completed(self) -> float:
        """When construction ended: girders and deck act together, fully stressed.

        Stressing and continuity count up to `opened`, or without it for six months after composite
        action. Later stages are repairs, which leave this date as it was.
        """
        built = [self.girder.first_loaded]
        built += [variant.released for variant in self.girder.variants if variant.released]
        built += [self.deck.composite] if self.deck else []
        composite = max(built)
        # A bridge that opened under a former deck has its present deck's construction to come.
        end = composite + _CONSTRUCTION
        if self.opened is not None and self.opened >= composite:
            end = self.opened
        finishing = [tendon.stressed for tendon in self.tendons]
        finishing += [self.continuity.made] if self.continuity else []
        return max([composite, *(stage for stage in finishing if stage <= end)])

    @property
    def reanchorings(self) -> list[float]:
        """When any tendon is restressed or removed."""
        return sorted({s.end for tendon in self.every_tendon for s in tendon.spells if s.end < inf})

    @property
    def repair_times(self) -> list[float]:
        """Those times, and when any tendon is stressed or grouted after completion."""
        completed = self.completed
        stages = (at for tendon in self.tendons for at in (tendon.stressed, tendon.grouted))
        return sorted({*self.reanchorings, *(at for at in stages if at and at > completed)})

    @property
    def in_service(self) -> float:
        """When traffic first crossed the present deck."""
        return max(self.completed, self.opened or self.completed)

    @property
    def built(self) -> float | None:
        return self.girder.first_loaded

    @property
    def end_of_life(self) -> float:
        return self.completed + self.service_life

    def span_at(self, x: float) -> int:
        """Counts from 0. A pier belongs to the span that it ends."""
        return min(max(bisect_left(self.supports, x - SLACK) - 1, 0), len(self.spans) - 1)

    def girder_at(self, line: str, x: float) -> Girder:
        return self.girder.at(line, self.span_at(x), x)

    def tributary_width(self, line: str, slab: Slab) -> float:
        """The width of deck that acts with `line`: halfway to each neighbour, or to the edge."""
        lines, spacing = self.girder.lines, self.girder.spacing
        if len(lines) == 1 or spacing is None:
            return slab.width
        overhangs = slab.width - (len(lines) - 1) * spacing
        given = self.girder.overhang if self.deck and slab.width == self.deck.width else None
        first = overhangs / 2 if given is None else given
        edges = {lines[0]: first, lines[-1]: overhangs - first}
        return spacing / 2 + edges.get(line, spacing / 2)

    def host_concrete(self, sensor: BaseSensor) -> str | None:
        """The concrete that a sensor sits in or on; None on steel, or where that is not known."""
        if sensor.line is None or sensor.x is None or sensor.height is None:
            return None
        return self.concrete_at(sensor.line, sensor.x, sensor.height)

    def part_at(self, height: float) -> Literal["girder", "haunch", "deck"]:
        """Return the part that lies at a height (m) above the soffit."""
        if self.deck and height >= self.deck_bottom - SLACK:
            return "deck"
        return "haunch" if self.haunch and height > self.girder_depth + SLACK else "girder"

    def concrete_at(self, line: str, x: float, height: float) -> str | None:
        """Return the name of the concrete at a place (m), or None in a steel girder."""
        above = {"deck": self.deck, "haunch": self.haunch}.get(self.part_at(height))
        return above.concrete if above else self.girder_at(line, x).concrete

    def host_expansion(self, sensor: BaseSensor) -> float:
        if holder := next((era for era in self.eras if sensor in era.sensors), None):
            return holder.host_expansion(sensor)
        if sensor.line is None or sensor.x is None or sensor.height is None:
            return super().host_expansion(sensor)
        concrete = self.host_concrete(sensor)
        return (self.concrete[concrete] if concrete else self.girder.steel).thermal_expansion

    def tendon(self, tendon_id: str) -> Tendon:
        return next(tendon for tendon in self.every_tendon if tendon.id == tendon_id)

    def with_tendons(self, changed: Callable[[Tendon], Tendon]) -> "Bridge":
        """Return a copy in which each tendon is what `changed` makes of it."""
        hosts = {
            key: host.model_copy(update={"tendons": tuple(map(changed, host.tendons))})
            for key, host in (("girder", self.girder), ("deck", self.deck))
            if host
        }
        return self.model_copy(update=hosts)

    def line(self, name: str | None) -> str:
        """The girder line called `name`, or the first."""
        if name is not None and name not in self.girder.lines:
            raise InputError(f'{self.id} has no line "{name}"; {choices(name, self.girder.lines)}')
        return name or self.girder.lines[0]


def require_twin(bridge: MonitoredBridge) -> Bridge:
    """The same bridge, for work that needs its structure. A file of sensors alone is refused."""
    if not isinstance(bridge, Bridge):
        raise InputError(
            f"{bridge.id} has no twin: its file lists sensors alone. This needs the structure, "
            "from `spans` and `[girder]` on"
        )
    return bridge
