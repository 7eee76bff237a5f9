"""What every method of estimating losses takes, and the elastic sums they share.

SI units, but ages in days. Heights are above the soffit and sagging moments are positive. As in
the codes' formulas, concrete stress at the strands is positive in compression.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twin.errors import InputError
from twin.geometry import Outline
from twin.materials.concrete import ConcreteModel
from twin.materials.strand import (
    RELAXATION_DIVISOR,
    YIELD_RATIO,
    RelaxationClass,
    relaxation_decades,
    relaxation_per_decade,
)
from twin.sections.elastic import ConcretePart, Properties, Section
from twin.units import DAY

# AASHTO's and Tadros's value. The textbook 0.8 suits concrete loaded older than girders are.
AGEING = 0.7


@dataclass(frozen=True)
class Strands:
    """All the bonded strand at the section, lumped at its centroid."""

    area: float
    height: float
    stress: float  # just before transfer
    modulus: float
    strength: float
    relaxation: RelaxationClass = "low-relaxation"

    @property
    def yield_strength(self) -> float:
        return YIELD_RATIO[self.relaxation] * self.strength

    def intrinsic_relaxation(self, stress: float, start: float, end: float) -> float:
        """At constant length between two ages of the girder, taking it as cast when stressed."""
        divisor = RELAXATION_DIVISOR[self.relaxation]
        rate = relaxation_per_decade(np.array(stress), self.yield_strength, divisor)
        return float(rate * (relaxation_decades(end * DAY) - relaxation_decades(start * DAY)))


@dataclass(frozen=True)
class Deck:
    """One girder's share. Its weight, composite action and later dead loads come at one time."""

    outline: Outline
    concrete: ConcreteModel
    girder_age: float  # at that time
    age: float  # of the deck at that time: about a day if cast in place
    moment: float  # of the deck and all else that the bare girder takes then
    superimposed_moment: float = 0.0  # of dead loads on the composite section
    precompression: float = 0.0  # from tendons stressed just before; age-adjusted method only

    def own_age(self, girder_age: float) -> float:
        return self.age + girder_age - self.girder_age


@dataclass(frozen=True)
class PretensionedSection:
    girder: Outline
    concrete: ConcreteModel
    strands: Strands
    self_weight_moment: float
    transfer_age: float
    final_age: float
    deck: Deck | None = None

    def __post_init__(self) -> None:
        if not 0 < self.transfer_age <= self.deck_age <= self.final_age:
            raise InputError(
                "loss estimates need casting, transfer, the deck and the final age in that order; "
                "leave the deck out for a time before it is placed"
            )

    @property
    def deck_age(self) -> float:
        """The girder's age when the deck comes, or the final age if none does."""
        return self.deck.girder_age if self.deck else self.final_age

    @property
    def transfer_modulus(self) -> float:
        return float(self.concrete.modulus(self.transfer_age))

    @property
    def transfer_strength(self) -> float:
        return self.concrete.mix.release_strength or float(
            self.concrete.strength(self.transfer_age)
        )

    @cached_property
    def bare(self) -> Properties:
        return Section((ConcretePart(self.girder, self.concrete.modulus_28),)).gross()

    @cached_property
    def composite(self) -> Properties:
        owners = [(self.girder, self.concrete)]
        owners += [(self.deck.outline, self.deck.concrete)] if self.deck else []
        return Section(tuple(ConcretePart(shape, c.modulus_28) for shape, c in owners)).gross()

    def compression_per_strand_stress(self, section: Properties) -> float:
        """Aps·(1/A + e²/I)."""
        eccentricity = section.centroid - self.strands.height
        return self.strands.area * (1 / section.area + eccentricity**2 / section.inertia)

    def compression_at_strands(self, strand_stress: float) -> float:
        """In the bare girder, under its own weight."""
        relief = float(self.bare.stress(self.self_weight_moment, self.strands.height))
        return strand_stress * self.compression_per_strand_stress(self.bare) - relief

    @property
    def elastic_shortening(self) -> float:
        """(Ep/Eci)·fcgp, solved for the force after the loss: AASHTO LRFD Eq. C5.9.5.2.3a-1."""
        ratio = self.strands.modulus / self.transfer_modulus
        restraint = 1 + ratio * self.compression_per_strand_stress(self.bare)
        return ratio * self.compression_at_strands(self.strands.stress) / restraint

    @property
    def stress_after_transfer(self) -> float:
        return self.strands.stress - self.elastic_shortening

    @property
    def dead_load_relief(self) -> float:
        """fcdp: the compression at the strands that the deck and later dead loads take away."""
        if not self.deck:
            return 0.0
        height = self.strands.height
        on_girder = self.bare.stress(self.deck.moment, height)
        return float(on_girder + self.composite.stress(self.deck.superimposed_moment, height))

    @property
    def elastic_gain(self) -> float:
        return -self.dead_load_relief * self.strands.modulus / self.concrete.modulus_28

    def restraint(self, section: Properties, creep: float) -> float:
        """The share of a free strain that reaches the strands.

        Kid and Kdf of AASHTO LRFD (2012) Eqs. 5.9.5.4.2a-2 and 5.9.5.4.3a-2, and Tadros's K.
        """
        ratio = self.strands.modulus / self.transfer_modulus
        return 1 / (1 + ratio * self.compression_per_strand_stress(section) * (1 + AGEING * creep))
