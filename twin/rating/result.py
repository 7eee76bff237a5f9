"""What a rating finds. Quantities are in SI; positions run from the first bearing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from twin.capacity.sheet import Sheet

LimitState = Literal[
    "positive flexure", "negative flexure", "shear", "longitudinal steel", "Service III"
]
Level = Literal["inventory", "operating", "legal", "custom"]


@dataclass(frozen=True)
class RatingFactor:
    """The least factor of one limit state, and where it is."""

    value: float
    limit_state: LimitState
    line: str
    x: float
    sheets: tuple[Sheet, ...]  # the resistance, and last the factor itself

    def as_json(self) -> dict[str, object]:
        return {
            "factor": self.value,
            "limit_state": self.limit_state,
            "line": self.line,
            "x_m": self.x,
        }


@dataclass(frozen=True)
class VehicleRating:
    """Without `governing` there is a `reason`, though some limit states may still be known."""

    vehicle: str
    level: Level
    weight: float
    lines: Mapping[str, tuple[RatingFactor, ...]] = field(default_factory=dict)  # by girder line
    reason: str | None = None
    # The same vehicle on the bridge file's twin, under each code's creep and shrinkage.
    by_creep_model: Mapping[str, "VehicleRating"] = field(default_factory=dict)

    @property
    def limit_states(self) -> tuple[RatingFactor, ...]:
        """The least factor of each limit state, on the first line that has it."""
        every = [factor for factors in self.lines.values() for factor in factors]
        states = ([f for f in every if f.limit_state == state] for state in get_args(LimitState))
        return tuple(min(found, key=lambda f: round(f.value, 6)) for found in states if found)

    @property
    def governing(self) -> RatingFactor | None:
        return self.least_of(self.limit_states)

    def least_of(self, factors: Iterable[RatingFactor]) -> RatingFactor | None:
        """Return the one that decides. Service III does so only at the inventory level."""
        deciding = (
            f for f in factors if self.level == "inventory" or f.limit_state != "Service III"
        )
        return None if self.reason else min(deciding, key=lambda f: f.value, default=None)

    @property
    def factor(self) -> float | None:
        return self.governing.value if self.governing else None

    def of(self, limit_state: LimitState) -> RatingFactor | None:
        return next((f for f in self.limit_states if f.limit_state == limit_state), None)

    def as_json(self, sheets: bool = False) -> dict[str, object]:
        return {
            "vehicle": self.vehicle,
            "level": self.level,
            "weight_kn": self.weight / 1e3,
            "factor": self.factor,
            "reason": self.reason,
            "governing": self.governing.as_json() if self.governing else None,
            "limit_states": [self._state_json(factor, sheets) for factor in self.limit_states],
            "lines": [self._line_json(name) for name in self.lines],
            "by_creep_model": {model: one.factor for model, one in self.by_creep_model.items()},
        }

    def across_models(self, limit_state: LimitState) -> dict[str, float]:
        """Return a limit state's factor under each creep model."""
        found = {model: one.of(limit_state) for model, one in self.by_creep_model.items()}
        return {model: factor.value for model, factor in found.items() if factor}

    def _state_json(self, factor: RatingFactor, sheets: bool) -> dict[str, object]:
        document = factor.as_json() | {"by_creep_model": self.across_models(factor.limit_state)}
        if sheets:
            document["sheets"] = [
                {"title": one.title, "steps": [s._asdict() for s in one.steps], "notes": one.notes}
                for one in factor.sheets
            ]
        return document

    def _line_json(self, name: str) -> dict[str, object]:
        least = self.least_of(self.lines[name])
        return {
            "line": name,
            "factor": least.value if least else None,
            "limit_states": [factor.as_json() for factor in self.lines[name]],
        }


@dataclass(frozen=True)
class Capacity:
    """A nominal resistance by one method: a `sheet`, or the `reason` that there is none."""

    method: str
    sheet: Sheet | None
    reason: str | None = None
    used: bool = False  # by the rating

    @property
    def value(self) -> float | None:
        return self.sheet.value if self.sheet else None


@dataclass(frozen=True)
class SideBySide:
    title: str
    line: str
    x: float
    capacities: tuple[Capacity, ...]

    def __getitem__(self, method: str) -> Capacity:
        return {capacity.method: capacity for capacity in self.capacities}[method]


@dataclass(frozen=True)
class Failure:
    """`multiple` times the load, on unfactored permanent loads, reaches the nominal resistance."""

    mode: LimitState
    multiple: float
    line: str
    x: float


@dataclass(frozen=True)
class DeckCheck:
    """`ratio` is resistance over demand, or a limit over a size: below 1 it fails."""

    check: Literal["interface shear", "stud fatigue", "pocket spacing", "punching"]
    line: str | None
    x: float | None
    sheet: Sheet

    @property
    def ratio(self) -> float:
        return self.sheet.value


@dataclass(frozen=True)
class RatingResult:
    instant: float
    ratings: tuple[VehicleRating, ...]  # HL-93 inventory, HL-93 operating, then the other vehicles
    failures: tuple[Failure, ...] = ()  # under HL-93 with impact, the first first
    capacities: tuple[SideBySide, ...] = ()
    deck_checks: tuple[DeckCheck, ...] = ()
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()  # defaults that stood in for keys of `[rating]`

    @property
    def inventory(self) -> float | None:
        return self.ratings[0].factor

    @property
    def operating(self) -> float | None:
        return self.ratings[1].factor

    @property
    def reason(self) -> str | None:
        """Why there are no HL-93 factors."""
        return self.ratings[0].reason

    @property
    def service_iii(self) -> RatingFactor | None:
        return self.ratings[0].of("Service III")

    @property
    def first_failure(self) -> Failure | None:
        return self.failures[0] if self.failures else None

    def as_json(self, sheets: bool = False) -> dict[str, object]:
        """Return the factors and, with `sheets`, each limit state's calculations in SI."""
        first = self.first_failure
        return {
            "inventory": self.inventory,
            "operating": self.operating,
            "service_iii": self.service_iii.value if self.service_iii else None,
            "reason": self.reason,
            "first_failure": first.mode if first else None,
            "vehicles": [rating.as_json(sheets) for rating in self.ratings],
            "deck_checks": [
                {"check": one.check, "line": one.line, "x_m": one.x, "ratio": one.ratio}
                for one in self.deck_checks
            ],
            "warnings": list(self.warnings),
            "assumptions": list(self.assumptions),
        }


@dataclass(frozen=True)
class PointLoadResult:
    """Each failure's `multiple` is the load, in N. There are none if a mode is unknown."""

    failures: tuple[Failure, ...]
    capacities: tuple[SideBySide, ...]
    warnings: tuple[str, ...]
