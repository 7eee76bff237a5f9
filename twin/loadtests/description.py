"""A load-test file, in SI units."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, ValidationError, ValidationInfo, model_validator

from twin import reading_units, units
from twin.bridge import Bridge
from twin.bridge.description import SLACK
from twin.bridge.fields import (
    Count,
    Distance,
    Force,
    Instant,
    KeyPath,
    KeyProblem,
    Name,
    Number,
    Position,
    Size,
    Slug,
    Table,
    choices,
    quantity,
)
from twin.bridge.loggers import Logger
from twin.bridge.parsing import describe_problems
from twin.errors import InputError
from twin.times import parse_instant

GaugeType = Literal["deflection", "strain", "crack-strain", "tendon-force", "temperature"]
# The SI size of each unit that a channel may arrive in. Temperatures are only used as changes.
READING_UNITS: dict[str, dict[str, float]] = {
    "load": reading_units.FORCE,
    "position": reading_units.LENGTH | {"ft": units.FOOT},
    "deflection": reading_units.LENGTH,
    "strain": reading_units.STRAIN,
    "crack-strain": reading_units.STRAIN | reading_units.LENGTH,
    "tendon-force": reading_units.FORCE,
    "temperature": {"degC": 1.0, "K": 1.0, "degF": 5 / 9},
}


def unit_size(written: str, kind: str) -> float:
    known = READING_UNITS[kind]
    unit = reading_units.canonical_unit(written) or written
    if unit not in known:
        raise KeyProblem("reading", f'"{written}" is not a unit of {kind}; {choices(unit, known)}')
    return known[unit]


@dataclass(frozen=True)
class Moment:
    """A time of day, or the time since the record began."""

    seconds: float
    on_the_clock: bool

    def since(self, start: float) -> float:
        return self.seconds - start if self.on_the_clock else self.seconds


def _moment(written: object, info: ValidationInfo) -> Moment:
    if isinstance(written, int | float) or (isinstance(written, str) and ":" not in written):
        return Moment(units.parse_quantity(written, units.DURATION), on_the_clock=False)
    return Moment(parse_instant(written, (info.context or {}).get("zone", UTC)), on_the_clock=True)


When = Annotated[Moment, PlainValidator(_moment)]


class Stop(Table):
    """A truck stands with its front axle at `x`. Without `x` it is off the bridge."""

    start: When = Field(alias="from")
    until: When
    x: Position | None = None


class Mark(Table):
    """A crawling truck's front axle passes `x`."""

    at: When
    x: Position


class Load(Table):
    """A jack, or a truck if it has `axles`."""

    line: Name | None = None
    offset: Position | None = None  # across the deck, from the first girder line
    share: Annotated[Number, Field(gt=0, le=1.5)] | None = None
    x: Position | None = None
    channel: Name | None = None  # a jack's force, or the position of a truck's front axle
    reading: str | None = None
    factor: Number = 1.0
    zero_reading: Number | None = None
    axles: tuple[Force, ...] = ()
    spacings: tuple[Size, ...] = ()
    wheel_spacing: Size = 6 * units.FOOT
    direction: Literal["forward", "backward"] = "forward"
    stops: tuple[Stop, ...] = ()
    marks: tuple[Mark, ...] = ()

    @property
    def kind(self) -> str:
        """Of its channel."""
        return "position" if self.axles else "load"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.line is not None and self.offset is not None:
            raise KeyProblem("offset", "the load is already placed by `line`; keep one")
        if self.share is not None and self.line is None:
            raise KeyProblem("share", "needs `line`, the girder line that carries it")
        if self.reading is not None:
            unit_size(self.reading, self.kind)
        if self.factor == 0:
            raise KeyProblem("factor", "must not be zero")
        if self.axles:
            self._check_truck()
            return self
        for key in sorted(self.model_fields_set & {"spacings", "direction", "stops", "marks"}):
            raise KeyProblem(key, "describes a truck; add `axles`, or remove it")
        if self.channel is None:
            raise KeyProblem("channel", "is missing; name the column that holds the force")
        return self

    def _check_truck(self) -> None:
        if len(self.spacings) != len(self.axles) - 1:
            raise KeyProblem("spacings", "give one spacing fewer than there are axles")
        if self.x is not None or sum(map(bool, (self.stops, self.marks, self.channel))) != 1:
            raise KeyProblem(
                "axles",
                "say where the truck is in one way: `stops` if parked, and `marks` or a `channel` "
                "of positions if crawling",
            )
        key = "stops" if self.stops else "marks"
        times = [t for stop in self.stops for t in (stop.start, stop.until)]
        times += [mark.at for mark in self.marks]
        if len({moment.on_the_clock for moment in times}) > 1:
            raise KeyProblem(key, "mixes times of day with times since the start; use one kind")
        if len(times) == 1 or any(b.seconds < a.seconds for a, b in pairwise(times)):
            raise KeyProblem(key, "give two or more times, in order")


class Gauge(Table):
    id: Name
    type: GaugeType
    line: Name | None = None
    x: Position | None = None
    height: Distance | None = None
    tendon: Name | None = None
    strands: Count = 1  # that pass through a tendon's load cell
    channel: Name | None = None
    reading: str | None = None
    factor: Number = 1.0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.reading is not None:
            unit_size(self.reading, self.type)
        if self.factor == 0:
            raise KeyProblem("factor", "must not be zero")
        return self


class Cracking(Table):
    """The girder cracked in flexure here, for the first time, during this test."""

    line: Name | None = None
    x: Position
    load: Force | None = None  # all the loads together; else it is found in the record
    modulus_of_rupture: Annotated[float, quantity(units.STRESS, 0.5e6, 15e6)] | None = None


class LoadTest(Table):
    format: Literal[1]
    id: Slug
    name: str = ""
    bridge: Slug | None = None
    performed: Instant
    file: str
    record: Logger | None = None  # how to read `file`
    display_units: units.UnitSystem | None = None
    supports: tuple[Position, ...] = ()  # where they are not the bridge's bearings
    shear_deformation: Annotated[bool, Field(strict=True)] = False
    loads: Annotated[tuple[Load, ...], Field(min_length=1)]
    gauges: Annotated[tuple[Gauge, ...], Field(min_length=1)]
    cracking: Cracking | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ids = [gauge.id for gauge in self.gauges]
        for index, name in enumerate(ids):
            if name in ids[:index]:
                raise KeyProblem(("gauges", index, "id"), "is used twice; rename one")
        if self.supports and (len(self.supports) != 2 or self.supports[0] >= self.supports[1]):
            raise KeyProblem("supports", "give two positions, the smaller first")
        return self

    @property
    def has_trucks(self) -> bool:
        return any(load.axles for load in self.loads)

    def gauge(self, gauge_id: str) -> Gauge:
        return next(gauge for gauge in self.gauges if gauge.id == gauge_id)

    def support_positions(self, bridge: Bridge | None) -> list[float]:
        return list(self.supports or (bridge.supports if bridge else ()))

    def unit_system(self, bridge: Bridge | None) -> units.UnitSystem:
        return self.display_units or (bridge.display_units if bridge else "SI")

    def display(self, bridge: Bridge | None) -> dict[units.Shown, units.DisplayUnit]:
        return units.DISPLAY_UNITS[self.unit_system(bridge)]


def parse_load_test(
    document: Mapping[str, Any], bridge: Bridge | None, source: str = "load test"
) -> LoadTest:
    """Validate a test file against its bridge, or for reduction alone if there is none."""
    filled = dict(document)
    if isinstance(filled.get("record"), dict):
        filled["record"] = {"id": "record", **filled["record"]}
    if bridge and len(bridge.girder.lines) == 1:
        filled = _on_the_only_line(filled, bridge.girder.lines[0])
    try:
        test = LoadTest.model_validate(filled, context={"zone": bridge.zone if bridge else UTC})
        if bridge:
            _check_against(test, bridge.as_at(test.performed))
        elif test.has_trucks:
            raise KeyProblem("bridge", "is missing; a test with trucks needs its bridge")
    except (ValidationError, KeyProblem) as error:
        raise InputError(describe_problems(error, document, source)) from None
    return test


def _on_the_only_line(document: dict[str, Any], line: str) -> dict[str, Any]:
    def placed(node: Any) -> Any:
        if isinstance(node, list):
            return [placed(item) for item in node]
        return {"line": line, **node} if isinstance(node, dict) and "offset" not in node else node

    keys = document.keys() & {"loads", "gauges", "cracking"}
    return document | {key: placed(document[key]) for key in keys}


def _check_against(test: LoadTest, bridge: Bridge) -> None:
    show = bridge.display

    def need(path: KeyPath, table: Load | Gauge | Cracking, *keys: str) -> None:
        for key in keys:
            if getattr(table, key) is None:
                raise KeyProblem((*path, key), "is missing; add it")
        if table.line is not None and table.line not in bridge.girder.lines:
            advice = choices(table.line, bridge.girder.lines)
            raise KeyProblem((*path, "line"), f'{bridge.id} has no line "{table.line}"; {advice}')
        if table.x is not None:
            on_bridge((*path, "x"), table.x)

    def on_bridge(path: KeyPath, x: float) -> None:
        if not -SLACK <= x <= bridge.length + SLACK:
            raise KeyProblem(path, f"is outside the bridge, 0 to {show['position'](bridge.length)}")

    if test.performed < bridge.girder.first_loaded:
        raise KeyProblem("performed", "is before the girders first carry load; correct the date")
    if test.supports and len(bridge.spans) > 1:
        raise KeyProblem("supports", "can be moved only under a single span; remove the key")
    for x in test.supports:
        on_bridge(("supports",), x)
    width = (len(bridge.girder.lines) - 1) * (bridge.girder.spacing or 0.0)
    reach = (bridge.deck.width if bridge.deck else 0.0) - width
    for index, load in enumerate(test.loads):
        keys = ["line"] * (load.offset is None) + ["x"] * (not load.axles)
        need(("loads", index), load, *keys)
        if load.offset is not None and not -max(reach, 0) <= load.offset <= width + max(reach, 0):
            raise KeyProblem(("loads", index, "offset"), "is beyond the edge of the deck")
    needs = {"deflection": ("line", "x"), "tendon-force": ("tendon",), "temperature": ()}
    tendons = [tendon.id for tendon in bridge.tendons]
    for index, gauge in enumerate(test.gauges):
        need(("gauges", index), gauge, *needs.get(gauge.type, ("line", "x", "height")))
        if gauge.height is not None and gauge.height > bridge.depth + SLACK:
            top = show["size"](bridge.depth)
            raise KeyProblem(("gauges", index, "height"), f"is above the section's top, {top}")
        if gauge.tendon is not None and gauge.tendon not in tendons:
            advice = choices(gauge.tendon, tendons)
            raise KeyProblem(("gauges", index, "tendon"), f"is not in {bridge.id}; {advice}")
    if test.cracking:
        need(("cracking",), test.cracking, "line")
