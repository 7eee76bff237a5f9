"""Multipliers on a bridge file's properties, for many parameter sets at once."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from twin.arrays import Floats
from twin.materials import CONCRETE_MODELS

Property = Literal[
    "modulus",
    "creep",
    "creep rate",
    "creep exponent",
    "shrinkage",
    "shrinkage rate",
    "shrinkage exponent",
    "creep model",
    "shrinkage model",
    "prestress",
]
Process = Literal["creep", "shrinkage"]
_PIVOT_DAYS = 365.0


class Factor(NamedTuple):
    property: Property
    of: str  # a concrete's name; for prestress, a tendon's id or "strands"


def toward(process: Process, concrete: str, model: str) -> Factor:
    """Its logarithm is how far a concrete's curve lies from its file's model to `model`'s."""
    name: Property = "creep model" if process == "creep" else "shrinkage model"
    return Factor(name, f"{concrete} as {model}")


class Ensemble:
    """Each factor has one value for every set, or one for all. A factor not given is 1."""

    def __init__(self, factors: Mapping[Factor, ArrayLike] | None = None) -> None:
        self._factors = {
            factor: np.atleast_1d(np.asarray(values, dtype=float))
            for factor, values in (factors or {}).items()
        }
        self.size: int = np.broadcast_shapes((1,), *(v.shape for v in self._factors.values()))[0]

    def get(self, name: Property, of: str) -> Floats:
        return self._factors.get(Factor(name, of), np.ones(1))

    def shares(self, process: Process, of: str) -> dict[str, Floats]:
        """By each other model that a concrete's curve is blended with."""
        shares = {code: np.log(self.get(*toward(process, of, code))) for code in CONCRETE_MODELS}
        return {code: share for code, share in shares.items() if share.any()}

    @property
    def is_nominal(self) -> bool:
        """Whether every set is the bridge file's own."""
        return all(np.all(values == 1) for values in self._factors.values())

    def median(self) -> "Ensemble":
        """Return one set of each factor's median, which for mirrored pairs is their centre."""

        def middle(values: Floats) -> Floats:
            ordered = np.sort(values)
            return np.asarray(np.sqrt(ordered[(len(values) - 1) // 2] * ordered[len(values) // 2]))

        return Ensemble({factor: middle(values) for factor, values in self._factors.items()})

    def warped(self, days: Floats, process: Process, of: str) -> Floats:
        """(sets, days): the time at which to read a code's curve, freeing its speed and shape."""
        rate: Property = "creep rate" if process == "creep" else "shrinkage rate"
        exponent: Property = "creep exponent" if process == "creep" else "shrinkage exponent"
        stretched = (days / _PIVOT_DAYS) ** self.get(exponent, of)[:, None]
        return np.asarray(_PIVOT_DAYS * self.get(rate, of)[:, None] * stretched)
