"""How the properties' errors are correlated before any reading."""

import numpy as np

from twin.analysis.parameters import Parameters
from twin.arrays import Floats

# A code that misjudges the course of one concrete in a climate is likely to misjudge the next.
_BETWEEN_CONCRETES = 0.7
BEYOND_BELIEF = 4.0  # standard deviations


def prior_correlation(parameters: Parameters) -> Floats:
    """Two concretes' shares of the same other model go together. All else is independent."""
    kinds = [
        f"{name} {of.rpartition(' as ')[-1] if name.endswith(' model') else of}"
        for name, of in parameters.factors
    ]
    alike = np.array([[one == other for other in kinds] for one in kinds], bool)
    correlation = np.where(alike, _BETWEEN_CONCRETES, 0.0).reshape(len(kinds), len(kinds))
    np.fill_diagonal(correlation, 1.0)
    return correlation
