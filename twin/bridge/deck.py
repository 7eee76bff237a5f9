"""The `[haunch]`, `[deck]` and `[[former_deck]]` tables."""

from typing import Annotated, Literal

from twin import units
from twin.bridge.fields import Instant, Name, Position, Size, Table, quantity
from twin.bridge.steel import Bars, Tendon

JointLimit = Annotated[float, quantity(units.STRESS, 0, 20e6)]
Thickness = Annotated[float, quantity(units.LENGTH, 0.02, 1.5)]


class Haunch(Table):
    height: Annotated[float, quantity(units.LENGTH, 0.001, 0.5)]
    width: Size
    concrete: str
    volume_to_surface: Size | None = None


class Joint(Table):
    id: Name
    x: Position
    type: Literal["epoxied", "grouted", "cast-in-place"] = "grouted"
    limit: JointLimit | None = None


class Slab(Table):
    width: Size  # of the whole deck, as are its bars and tendons
    thickness: Thickness
    concrete: str
    volume_to_surface: Size | None = None
    placed: Instant
    composite: Instant
    bars: tuple[Bars, ...] = ()


class Deck(Slab):
    id: Name | None = None  # by which sensors name it, where there are several
    type: Literal["precast", "cast-in-place"]
    joints: tuple[Joint, ...] = ()
    tendons: tuple[Tendon, ...] = ()


class FormerDeck(Deck):
    """A deck that a later one replaces."""

    type: Literal["precast", "cast-in-place"] = "cast-in-place"
    haunch: Haunch | None = None
    removed: Instant
