"""Strands, bars and post-tensioning tendons."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from twin import units
from twin.bridge.fields import (
    Area,
    Count,
    Distance,
    Force,
    Instant,
    KeyProblem,
    Name,
    Number,
    Position,
    Share,
    Size,
    Stress,
    Table,
    quantity,
)
from twin.materials.strand import YIELD_RATIO, RelaxationClass

SteelModulus = Annotated[float, quantity(units.STRESS, 100e9, 250e9)]
YieldStrength = Annotated[float, quantity(units.STRESS, 150e6, 1200e6)]


class Bars(Table):
    count: Count = 1
    area: Area
    height: Distance
    development_length: Size | None = None  # else the code's, for a straight uncoated bar
    start: Position | None = None
    end: Position | None = None
    modulus: SteelModulus = 29000 * units.KSI
    strength: YieldStrength = 60 * units.KSI
    # Lapped, looped or coupled across a panel deck's joints, or a girder's continuous piers.
    spliced: StrictBool = False

    @model_validator(mode="after")
    def _ends_in_order(self) -> Self:
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise KeyProblem("end", "must lie beyond `start`")
        return self


class Stirrups(Table):
    area: Area
    spacing: Size
    strength: YieldStrength = 60 * units.KSI


class PrestressingSteel(Table):
    count: Count = 1
    area: Area
    modulus: SteelModulus = 28500 * units.KSI
    strength: Annotated[float, quantity(units.STRESS, 700e6, 2600e6)] = 270 * units.KSI
    relaxation: RelaxationClass = "low-relaxation"

    @property
    def total_area(self) -> float:
        return self.count * self.area

    @property
    def yield_strength(self) -> float:
        return YIELD_RATIO[self.relaxation] * self.strength

    def _check_jacking(self, key: str, stress: float, advice: str) -> None:
        if not 0.05 * self.strength <= stress <= self.strength:
            raise KeyProblem(
                key,
                f"stresses the steel to {stress / self.strength:.1%} of its strength, outside "
                f"5% to 100%; {advice}",
            )


class Harping(Table):
    end_height: Distance
    hold_down: Size  # from each bearing


class Strands(PrestressingSteel):
    """A row of pretensioned strands."""

    height: Distance
    jacking_stress: Stress
    harped: Harping | None = None
    debonded: Distance = 0.0  # from each end of the girder
    transfer_length: Distance | None = None
    extension: Distance = 0.0  # beyond the girder, bent into the diaphragm of a continuous pier

    @model_validator(mode="after")
    def _plausible_stress(self) -> Self:
        self._check_jacking("jacking_stress", self.jacking_stress, "check the number and its unit")
        return self


class ProfilePoint(Table):
    x: Position
    height: Distance


class TendonLoss(Table):
    """Known damage: `share` of a tendon's steel stops carrying force."""

    at: Instant
    share: Share
    x: Position | None = None  # of a break in a grouted tendon
    reanchoring: Size = 1.0  # the length in which grout takes the force up again


class Tendon(PrestressingSteel):
    """Post-tensioned strands that share a profile and are stressed at one time."""

    id: Name
    height: Distance | None = None
    profile: tuple[ProfilePoint, ...] = ()
    curve: Literal["parabolic", "straight"] = "parabolic"
    start: Position | None = None
    length: Size | None = None
    jacking_force: Force  # on each strand
    stressing_end: Literal["start", "end", "both"] = "start"
    one_by_one: bool = False
    anchor_set: Annotated[float, quantity(units.LENGTH, 0, 0.03)] = 0.375 * units.INCH
    wobble: Annotated[float, quantity(units.PER_LENGTH, 0, 0.02)] = 0.0002 / units.FOOT
    friction: Annotated[Number, Field(ge=0, le=0.6)] = 0.2
    stressed: Instant
    grouted: Instant | None = None
    losses: tuple[TendonLoss, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_jacking(
            "jacking_force", self.jacking_force / self.area, "force and area are for one strand"
        )
        if self.grouted is not None and self.grouted < self.stressed:
            raise KeyProblem("grouted", "comes before `stressed`; correct one of the two dates")
        for index, loss in enumerate(self.losses):
            if loss.at < self.stressed:
                raise KeyProblem(("losses", index, "at"), "comes before `stressed`; correct it")
            if loss.x is None and self.is_grouted(loss.at):
                raise KeyProblem(
                    ("losses", index, "x"), "is missing; a grouted tendon is lost only at the break"
                )
        if self.profile:
            self._check_profile()
        elif self.height is None:
            raise KeyProblem("height", "is missing; give `height`, or a `profile` if it is draped")
        return self

    def _check_profile(self) -> None:
        for key in ("height", "start", "length"):
            if getattr(self, key) is not None:
                raise KeyProblem(key, "is already settled by `profile`; remove one of the two")
        if len(self.profile) < 2 or any(b.x <= a.x for a, b in pairwise(self.profile)):
            raise KeyProblem("profile", "list two or more points, in order of increasing x")
        if self.curve == "parabolic" and len(self.profile) % 2 == 0:
            raise KeyProblem(
                "profile",
                "each parabola runs through three points and shares its last with the next, so "
                'give an odd number of points, or set curve = "straight"',
            )

    def is_grouted(self, instant: float) -> bool:
        return self.grouted is not None and instant >= self.grouted

    def extent(self, bridge_length: float) -> tuple[float, float]:
        """Where its anchors are. Without `start` it is centred on the bridge."""
        if self.profile:
            return self.profile[0].x, self.profile[-1].x
        length = self.length or bridge_length - (self.start or 0.0)
        start = (bridge_length - length) / 2 if self.start is None else self.start
        return start, start + length
