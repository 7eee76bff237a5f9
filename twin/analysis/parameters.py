"""The properties that calibration may change, and what is known of them beforehand."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from twin.analysis.factors import Ensemble, Factor, Property, toward
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.materials import CONCRETE_MODELS
from twin.stored import stored

# Standard deviations of the logarithm of a factor on the code model. Creep and shrinkage scatter
# by 25-35% about their codes (fib Model Code 2010, 5.1.9.4); the rates and exponents are wide
# enough to turn one code's curve into another's.
_CONCRETE: dict[Property, float] = {
    "modulus": 0.10,
    "creep": 0.35,
    "creep rate": 0.9,
    "creep exponent": 0.25,
    "shrinkage": 0.35,
    "shrinkage rate": 0.9,
    "shrinkage exponent": 0.2,
}
# A haunch is too small for its curves' shapes to matter, and its grout is no code's concrete.
_HAUNCH: dict[Property, float] = {"creep": 0.5, "shrinkage": 0.6}
_TENDON, _STRANDS = 0.03, 0.05  # strands also lose force unseen on the bed, to the heat of curing
_OTHER_MODEL = 0.4
_NUDGE = 1e-3


@stored("Parameters")
@dataclass(frozen=True)
class Parameters:
    """A point is an array with an entry for each factor, in prior standard deviations."""

    factors: tuple[tuple[Property, str], ...]
    deviations: Floats

    @classmethod
    def of(cls, bridge: Bridge, models: Collection[str] = CONCRETE_MODELS) -> "Parameters":
        """Each concrete's curves may be blended with those of the other `models`."""
        girders = (bridge.girder, *bridge.girder.variants)
        concretes = [table.concrete for table in girders if table.concrete]
        concretes += [deck.concrete for deck in bridge.decks]
        priors = {Factor(p, name): size for name in concretes for p, size in _CONCRETE.items()}
        for name in concretes:
            for model in sorted(set(models) - {bridge.concrete[name].model}):
                priors[toward("creep", name, model)] = _OTHER_MODEL
                priors[toward("shrinkage", name, model)] = _OTHER_MODEL
        for haunch in bridge.haunches:
            if haunch.concrete not in concretes:
                priors |= {Factor(p, haunch.concrete): size for p, size in _HAUNCH.items()}
        priors |= {
            Factor("prestress", s.name): _TENDON for t in bridge.every_tendon for s in t.spells
        }
        if any(table.strands for table in (bridge.girder, *bridge.girder.variants)):
            priors[Factor("prestress", "strands")] = _STRANDS
        return cls(tuple(priors), np.array(list(priors.values()), dtype=float))

    def __len__(self) -> int:
        return len(self.factors)

    def ensemble(self, points: Floats) -> Ensemble:
        """From one point, or from (sets, factors)."""
        multipliers = np.exp(np.atleast_2d(points) * self.deviations)
        return Ensemble(dict(zip(starmap(Factor, self.factors), multipliers.T, strict=True)))

    def around(self, point: Floats) -> Ensemble:
        """The point and a neighbour along each factor, for `value_and_slopes`."""
        return self.ensemble(point + _NUDGE * np.eye(len(self) + 1, len(self), -1))


def value_and_slopes(results: Floats) -> tuple[Floats, Floats]:
    """From results over `Parameters.around`. The slopes have the factors on their last axis."""
    return results[0], np.moveaxis((results[1:] - results[0]) / _NUDGE, 0, -1)
