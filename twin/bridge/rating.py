"""The `[rating]` table."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from twin import units
from twin.bridge.concrete import Strength
from twin.bridge.fields import (
    Area,
    Count,
    Distance,
    Instant,
    KeyProblem,
    Name,
    Number,
    Position,
    Share,
    Size,
    Table,
    quantity,
)
from twin.bridge.steel import Stirrups, YieldStrength

ReductionFactor = Annotated[Number, Field(ge=0.85, le=1.0)]
Surface = Literal["smooth", "roughened", "steel"]
PhiRule = Literal["aashto", "step", "linear"]


class Vehicle(Table):
    name: Name
    axles: Annotated[
        tuple[Annotated[float, quantity(units.FORCE, 1e3, 2e6)], ...],
        Field(min_length=1, max_length=60),
    ]
    spacings: tuple[Annotated[float, quantity(units.LENGTH, 0.3, 60)], ...] = ()
    load_factor: Annotated[Number, Field(ge=1.0, le=2.5)] | None = None  # else a legal load's
    impact: Share = 0.33
    alone: StrictBool = False  # escorted, with no other traffic on the bridge

    @model_validator(mode="after")
    def _a_spacing_between_axles(self) -> Self:
        if len(self.spacings) != len(self.axles) - 1:
            raise KeyProblem("spacings", f"give {len(self.axles) - 1}, one fewer than the axles")
        return self


class StrandLoss(Table):
    """Pretensioned strands that are cut, corroded or unbonded from `x` to `end`."""

    line: Name
    x: Position
    end: Position | None = None
    count: Annotated[Number, Field(gt=0)]  # two strands that have lost a quarter each count 0.5
    row: Count | None = None  # of `strands`, from 1; else from the lowest row up
    found: Instant | None = None

    @model_validator(mode="after")
    def _ends_in_order(self) -> Self:
        if self.end is not None and self.end < self.x:
            raise KeyProblem("end", "must lie beyond `x`")
        return self

    @property
    def extent(self) -> tuple[float, float]:
        return self.x, self.x if self.end is None else self.end


class StirrupZone(Stirrups):
    """Stirrups that replace the girder's as far as `within` from each bearing."""

    within: Size
    lines: tuple[Name, ...] = ()
    spans: tuple[Count, ...] = ()

    def covers(self, line: str, span: int, from_bearing: float) -> bool:
        """`span` counts from 0."""
        return (
            from_bearing < self.within
            and (not self.lines or line in self.lines)
            and (not self.spans or span + 1 in self.spans)
        )


class Pockets(Table):
    """Shear pockets that have the same connectors."""

    lines: tuple[Name, ...] = ()
    x: Annotated[tuple[Position, ...], Field(min_length=1)]
    connectors: Literal["bars", "studs"] = "bars"
    count: Count  # of legs or studs in each pocket
    area: Area  # of one
    strength: YieldStrength = 60 * units.KSI
    surface: Surface = "smooth"


class Interface(Table):
    """The joint between the girders and a cast-in-place deck."""

    surface: Literal["roughened", "smooth"] = "roughened"
    width: Size | None = None  # else that of the top flange, or of a narrower haunch
    stirrups_cross: StrictBool = True  # and are anchored in the deck
    ties: Stirrups | None = None  # further steel that crosses it


class Rating(Table):
    """What capacity and load rating need beyond the structure's description."""

    flexure_method: Literal["aashto", "aashto-simplified", "strain-compatibility"] = "aashto"
    shear_method: Literal["lrfd-general", "lrfd-simplified", "lrfd-2004"] = "lrfd-general"
    locked_in_stress: Literal["twin", "code"] = "twin"  # fpo, for shear
    resistance_factor_rule: PhiRule = "aashto"
    condition_factor: ReductionFactor = 1.0
    system_factor: ReductionFactor = 1.0
    service_iii_factor: Annotated[Number, Field(ge=0.8, le=1.0)] = 1.0  # as the twin has gains
    restraint: Literal["calculated", "90-day"] = "calculated"
    exposure: Literal["moderate", "severe"] = "moderate"
    strengths: dict[str, Strength] = Field(default_factory=dict)  # f'c, by concrete
    bar_tensile_strength: YieldStrength | None = None  # for strain compatibility
    wearing_surfaces: tuple[Name, ...] | None = None  # names of loads; else all of them
    barrier_width: Distance = 0.0
    cross_frames: StrictBool = True
    bearing_length: Annotated[float, quantity(units.LENGTH, 0.02, 2)] | None = None
    duct_diameter: Annotated[float, quantity(units.LENGTH, 0, 0.3)] | None = None
    deck_effective_depth: Size | None = None
    trucks_per_day: Annotated[int, Field(ge=0, strict=True)] | None = None  # one way
    vehicles: tuple[Vehicle, ...] = ()
    stirrup_zones: tuple[StirrupZone, ...] = ()
    strand_losses: tuple[StrandLoss, ...] = ()
    pockets: tuple[Pockets, ...] = ()
    interface: Interface = Interface()
