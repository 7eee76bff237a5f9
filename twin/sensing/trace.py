"""A quantity through time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twin.arrays import Floats
from twin.stored import stored


@stored("Trace")
@dataclass(frozen=True)
class Trace:
    """A quantity at times so close that it is straight between them. NaN outside them."""

    times: Floats
    values: Floats

    def at(self, instants: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(instants), self.times, self.values, np.nan, np.nan))
