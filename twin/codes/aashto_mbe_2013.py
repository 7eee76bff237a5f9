"""AASHTO Manual for Bridge Evaluation, with its revisions of 2013."""

import numpy as np

INVENTORY_FACTOR, OPERATING_FACTOR = 1.75, 1.35  # on HL-93, Table 6A.4.2.2-1


def legal_load_factor(trucks_per_day: int | None) -> float:
    """Return the load factor on legal trucks, Table 6A.4.4.2.3a-1."""
    if trucks_per_day is None:
        return 1.45
    return float(np.interp(trucks_per_day, [1000, 5000], [1.30, 1.45]))


def benefit_of_test(load_ratio: float, extrapolates: bool) -> float:
    """Return Kb, the share of a diagnostic test's gain that counts, Table 8.8.2.3.1-1.

    `load_ratio` is T/W, and `extrapolates` is whether the behaviour holds up to 1.33·W.
    """
    if load_ratio > 0.7:
        return 1.0 if extrapolates else 0.5
    return 0.8 if extrapolates and load_ratio >= 0.4 else 0.0
