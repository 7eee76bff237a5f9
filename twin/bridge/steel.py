"""Strands, bars and post-tensioning tendons."""

from itertools import pairwise
from math import inf, prod
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, StrictBool, model_validator

from twin import units
from twin.bridge.fields import (
    Area,
    Count,
    Distance,
    Force,
    Instant,
    KeyPath,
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

    def _check_jacking(self, key: str | KeyPath, stress: float, advice: str) -> None:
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


class Restressing(Table):
    at: Instant
    force: Force  # on one strand at the stressing end, once seated


class Spell(NamedTuple):
    """The time from one stressing of a tendon to the next, or to its removal."""

    name: str  # of its factor of prestress
    start: float
    end: float
    seated_force: float | None  # None for the first, which has the tendon's `jacking_force`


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
    restressed: tuple[Restressing, ...] = ()
    removed: Instant | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_jacking(
            "jacking_force", self.jacking_force / self.area, "force and area are for one strand"
        )
        self.check_stages()
        if self.profile:
            self._check_profile()
        elif self.height is None:
            raise KeyProblem("height", "is missing; give `height`, or a `profile` if it is draped")
        return self

    def check_stages(self) -> None:
        """Raise `KeyProblem` unless its grouting, damage and repairs could follow each other."""
        if self.grouted is not None and self.grouted < self.stressed:
            raise KeyProblem("grouted", "comes before `stressed`; correct one of the two dates")
        for index, loss in enumerate(self.losses):
            if loss.at < self.stressed:
                raise KeyProblem(("losses", index, "at"), "comes before `stressed`; correct it")
            if loss.x is None and self.is_grouted(loss.at):
                raise KeyProblem(
                    ("losses", index, "x"), "is missing; a grouted tendon is lost only at the break"
                )
            if self.is_removed(loss.at):
                raise KeyProblem(("losses", index, "at"), "is not before `removed`; correct it")
        latest = self.stressed
        for index, restressing in enumerate(self.restressed):
            self._check_restressing(("restressed", index), restressing, latest)
            latest = restressing.at
        if self.removed is not None and self.grouted is not None:
            raise KeyProblem(
                "removed", "a grouted tendon cannot be drawn out; enter a cut under `losses`"
            )
        if self.is_removed(latest):
            raise KeyProblem("removed", "must come after the tendon's last stressing; correct it")

    def _check_restressing(self, key: KeyPath, restressing: Restressing, previous: float) -> None:
        at, stress = restressing.at, restressing.force / self.area
        if at <= previous:
            raise KeyProblem((*key, "at"), "must come after `stressed` and any earlier restressing")
        if self.grouted is not None and at > self.grouted:
            raise KeyProblem(
                (*key, "at"), "a grouted tendon cannot be restressed; add a new tendon instead"
            )
        if not self.share_left(at):
            raise KeyProblem((*key, "at"), "its `losses` leave no steel to restress; replace it")
        self._check_jacking((*key, "force"), stress, "give the force on one strand")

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

    @property
    def spells(self) -> list[Spell]:
        """One for its first stressing and one for each restressing, in order."""
        ends = [
            *(each.at for each in self.restressed),
            inf if self.removed is None else self.removed,
        ]
        later = (
            Spell(f"{self.id}, restressing {number}", each.at, ends[number], each.force)
            for number, each in enumerate(self.restressed, start=1)
        )
        return [Spell(self.id, self.stressed, ends[0], None), *later]

    def spell_at(self, instant: float) -> Spell:
        """Return the latest spell that has begun by `instant`, or else the first."""
        first, *later = self.spells
        return [first, *(spell for spell in later if spell.start <= instant)][-1]

    def share_left(self, instant: float) -> float:
        """Return the share of an unbonded tendon's steel that its losses before `instant` leave."""
        return prod(1 - loss.share for loss in self.losses if loss.at < instant)

    def is_stressed(self, instant: float) -> bool:
        """Return whether it has been stressed by `instant`, and not yet removed."""
        return self.stressed <= instant and not self.is_removed(instant)

    def is_removed(self, instant: float) -> bool:
        return self.removed is not None and instant >= self.removed

    def is_grouted(self, instant: float) -> bool:
        return self.grouted is not None and instant >= self.grouted

    def extent(self, bridge_length: float) -> tuple[float, float]:
        """Where its anchors are. Without `start` it is centred on the bridge."""
        if self.profile:
            return self.profile[0].x, self.profile[-1].x
        length = self.length or bridge_length - (self.start or 0.0)
        start = (bridge_length - length) / 2 if self.start is None else self.start
        return start, start + length
