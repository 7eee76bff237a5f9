"""Palmgren-Miner damage on the S-N curves for prestressing steel of EN 1992-1-1:2004."""

from dataclasses import dataclass

import numpy as np

from twin.arrays import Floats
from twin.units import MPA

_KNEE_CYCLES = 1e6
_UPPER_EXPONENT = 5
_MATERIAL_FACTOR = 1.15  # γS,fat, clause 2.4.2.4


@dataclass(frozen=True)
class Curve:
    """Table 6.4N. It has no endurance limit."""

    name: str
    knee_range: float  # ΔσRsk
    lower_exponent: int  # k2

    def damage(self, ranges: Floats, cycles: Floats) -> float:
        """Return Σ n/N (Eq. 6.70) on the design curve, for `cycles` at each of `ranges` (Pa)."""
        relative = ranges * _MATERIAL_FACTOR / self.knee_range
        exponent = np.where(relative > 1, _UPPER_EXPONENT, self.lower_exponent)
        return float(cycles @ relative**exponent) / _KNEE_CYCLES


PRETENSIONED = Curve("pretensioned steel", 185 * MPA, 9)
# The lowest curve for tendons, as a bridge file does not say what its ducts are made of.
POST_TENSIONED = Curve("curved tendons in steel ducts", 120 * MPA, 7)
