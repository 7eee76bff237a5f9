"""The `[girder]` table and its variants by span and line."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from twin import units
from twin.bridge.fields import (
    Count,
    Distance,
    Instant,
    KeyProblem,
    Name,
    Position,
    Size,
    Table,
    choices,
    quantity,
)
from twin.bridge.steel import Bars, SteelModulus, Stirrups, Strands, Tendon, YieldStrength
from twin.errors import InputError
from twin.geometry import STANDARD_SHAPES, Outline

_SHAPE_KEYS = ("shape", "outline", "plates")


class OutlinePoint(Table):
    height: Distance
    width: Size


class Flange(Table):
    width: Size
    thickness: Size


class Web(Table):
    depth: Size
    thickness: Size


class Plates(Table):
    bottom: Flange
    web: Web
    top: Flange

    def as_outline(self) -> Outline:
        points: list[tuple[float, float]] = []
        level = 0.0
        for height, width in (
            (self.bottom.thickness, self.bottom.width),
            (self.web.depth, self.web.thickness),
            (self.top.thickness, self.top.width),
        ):
            points += [(level, width), (level + height, width)]
            level += height
        return Outline(tuple(points))


class StructuralSteel(Table):
    modulus: SteelModulus = 29000 * units.KSI
    strength: YieldStrength = 50 * units.KSI
    unit_weight: Annotated[float, quantity(units.UNIT_WEIGHT, 70e3, 110e3)] = (
        490 * units.POUND / units.FOOT**3
    )
    thermal_expansion: Annotated[float, quantity(units.PER_DEGREE, 9e-6, 20e-6)] = 11.7e-6


class GirderSection(Table):
    """The keys that may differ from one girder to the next."""

    shape: str | None = None
    outline: tuple[OutlinePoint, ...] = ()
    plates: Plates | None = None
    concrete: str | None = None
    volume_to_surface: Size | None = None
    released: Instant | None = None
    strands_tensioned: Instant | None = None
    curing_temperature_rise: Annotated[float, quantity(units.TEMPERATURE_CHANGE, 0, 90)] = 0.0
    strands: tuple[Strands, ...] = ()
    lowest_strand_height: Distance | None = None
    bars: tuple[Bars, ...] = ()
    stirrups: tuple[Stirrups, ...] = ()

    @field_validator("shape")
    @classmethod
    def _known_shape(cls, shape: str) -> str:
        if shape not in STANDARD_SHAPES:
            raise InputError(
                f'"{shape}" is not a standard shape; {choices(shape, STANDARD_SHAPES)}. '
                "Any other section is given as `outline` or `plates`"
            )
        return shape

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        given = [key for key in _SHAPE_KEYS if getattr(self, key)]
        if len(given) > 1:
            raise KeyProblem(given[1], f"the section is already given by `{given[0]}`; keep one")
        heights = [point.height for point in self.outline]
        if heights and (heights[0] or not heights[-1] or any(b < a for a, b in pairwise(heights))):
            raise KeyProblem("outline", "list the points upward from the soffit, at height 0")
        return self

    @property
    def section(self) -> Outline:
        if self.shape:
            return STANDARD_SHAPES[self.shape]
        if self.plates:
            return self.plates.as_outline()
        return Outline(tuple((point.height, point.width) for point in self.outline))


class GirderVariant(GirderSection):
    """Keys that replace those of `[girder]` on some lines, spans or stretches."""

    lines: tuple[Name, ...] = ()
    spans: tuple[Count, ...] = ()
    start: Position | None = None
    end: Position | None = None

    def covers(self, line: str, span: int, x: float) -> bool:
        return (
            (not self.lines or line in self.lines)
            and (not self.spans or span + 1 in self.spans)
            and (self.start is None or x >= self.start)
            and (self.end is None or x <= self.end)
        )


class Girder(GirderSection):
    lines: Annotated[tuple[Name, ...], Field(min_length=1)]
    spacing: Size | None = None
    overhang: Distance | None = None  # of the deck, beyond the first line
    end_projection: Distance = 0.0  # of a precast girder, beyond each bearing
    material: Literal["concrete", "steel"] = "concrete"
    steel: StructuralSteel = StructuralSteel()
    erected: Instant | None = None
    tendons: tuple[Tendon, ...] = ()  # in every line
    variants: tuple[GirderVariant, ...] = ()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not any(getattr(self, key) for key in _SHAPE_KEYS):
            raise KeyProblem("shape", "is missing; give `shape`, `outline` or `plates`")
        if len(self.lines) > 1 and self.spacing is None:
            raise KeyProblem("spacing", 'is missing; give the distance between lines, as "8 ft"')
        steel = self.material == "steel"
        for key in ("erected",) if steel else ("concrete", "released"):
            if getattr(self, key) is None:
                raise KeyProblem(key, f"is missing; a {self.material} girder needs it")
        concrete_only: tuple[str, ...]
        concrete_only = ("concrete", "released", "strands", "bars", "stirrups", "tendons", "shape")
        concrete_only += ("curing_temperature_rise",)
        foreign = concrete_only if steel else ("steel", "erected")
        tables: list[tuple[tuple[str | int, ...], GirderSection]] = [((), self)]
        tables += [(("variants", index), table) for index, table in enumerate(self.variants)]
        for path, table in tables:
            for key in table.model_fields_set.intersection(foreign):
                raise KeyProblem(
                    (*path, key),
                    f"does not apply to a {self.material} girder; remove it or change `material`",
                )
        return self

    def at(self, line: str, span: int, x: float) -> "Girder":
        """The girder with its variants applied. `span` counts from 0."""
        changes: dict[str, object] = {}
        for variant in self.variants:
            if variant.covers(line, span, x):
                keys = variant.model_fields_set & GirderSection.model_fields.keys()
                if keys.intersection(_SHAPE_KEYS):
                    changes |= {"shape": None, "outline": (), "plates": None}
                    changes["volume_to_surface"] = None
                if "strands" in keys:
                    changes["lowest_strand_height"] = None
                changes |= {key: getattr(variant, key) for key in keys}
        return self.model_copy(update=changes) if changes else self

    @property
    def first_loaded(self) -> float:
        """When it first carries its own weight."""
        instant = self.erected if self.material == "steel" else self.released
        assert instant is not None
        return instant
