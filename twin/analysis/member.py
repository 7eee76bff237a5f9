"""A girder line as the solver sees it: parts, steel and loads, each there between two events.

Strain at height y is ε₀ − κ·y, so a fibre's `lever` (1, −y) turns (ε₀, κ) into its strain, and its
force into (N, M) about the soffit. Arrays run over the mesh's sections on their last axis.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from twin.analysis.mesh import Mesh
from twin.arrays import Floats, Mask
from twin.geometry import Outline
from twin.materials.concrete import ConcreteModel


class Order(IntEnum):
    """The sequence of events that share a time."""

    SPLICING = 0
    RELEASE = 1
    REMOVAL = 2
    PLACING = 3
    CONTINUITY = 4
    PANEL_STRESSING = 5
    COMPOSITE = 6
    STRESSING = 7
    GROUTING = 8
    LOADING = 9
    DAMAGE = 10


class Event(NamedTuple):
    time: float
    order: Order
    sequence: int = 0


NEVER = Event(inf, Order.DAMAGE)
Role = Literal["girder", "haunch", "deck", "former deck", "former haunch"]


@dataclass(frozen=True)
class Material:
    """A concrete, or structural steel when `model` is None."""

    name: str
    thermal_expansion: float
    model: ConcreteModel | None = None
    cast: float = 0.0
    steel_modulus: float = 0.0


@dataclass(frozen=True)
class Part:
    role: Role
    material: Material
    outlines: list[tuple[Mask, Outline]]  # and the sections at which each applies
    joins: Event
    composite: Event  # until then it is a body of its own
    leaves: Event = NEVER

    @property
    def present(self) -> Mask:
        return np.asarray(np.any([where for where, _ in self.outlines], axis=0))


@dataclass(frozen=True)
class Relaxation:
    since: float
    yield_strength: float
    divisor: float


@dataclass(frozen=True)
class Steel:
    """A layer of bars, a row of strands or a tendon from one stressing to the next."""

    kind: Literal["bars", "strands", "tendon"]
    name: str
    host: int  # index of the part that it lies in
    area: Floats  # less than `full_area` within a transfer length
    full_area: Floats
    height: Floats
    modulus: float
    joins: Event
    bonds: Event
    initial_stress: Floats | float = 0.0
    relaxation: Relaxation | None = None
    anchored_share: float = 0.0  # of its stiffness that acts while it is being stressed
    losses: tuple[tuple[Event, Floats], ...] = ()  # and the share of the area that each leaves
    leaves: Event = NEVER
    factor: str | None = None  # the name of its factor of prestress, where that is not `name`

    @property
    def lever(self) -> Floats:
        return np.array([np.ones_like(self.height), -self.height])

    def is_in_place(self, event: Event) -> bool:
        return self.joins <= event < self.leaves

    def remaining(self, event: Event) -> Floats:
        if self.leaves <= event:
            return np.zeros_like(self.area)
        shares = [share for when, share in self.losses if when <= event]
        return np.asarray(np.prod([np.ones_like(self.area), *shares], axis=0))


@dataclass(frozen=True)
class Load:
    moment: Floats  # on simple spans
    applied: Event
    removed: Event = NEVER


@dataclass(frozen=True)
class Member:
    mesh: Mesh
    parts: list[Part]
    steel: list[Steel]
    loads: list[Load]
    piers: list[int]  # that become continuous
    continuity: Event = NEVER
    repairs: tuple[float, ...] = ()  # the times of the events that leave the past as it was

    def events(self) -> list[Event]:
        found = {self.continuity}
        found.update(e for part in self.parts for e in (part.joins, part.composite, part.leaves))
        found.update(e for load in self.loads for e in (load.applied, load.removed))
        for layer in self.steel:
            found.update((layer.joins, layer.bonds, layer.leaves))
            found.update(when for when, _ in layer.losses)
        return sorted(found - {NEVER})

    @cached_property
    def section_moments(self) -> Floats:
        """(parts, 2, 2, sections): ∫ lever ⊗ lever dA, net of bars and strands."""
        moments = np.zeros((len(self.parts), 2, 2, len(self.mesh.x)))
        for index, part in enumerate(self.parts):
            for where, outline in part.outlines:
                area, first, second = (outline.moment(order) for order in range(3))
                moments[index] += np.array([[area, -first], [-first, second]])[..., None] * where
        for layer in self.steel:
            if layer.kind != "tendon":
                moments[layer.host] -= layer.area * layer.lever[:, None] * layer.lever
        return moments
