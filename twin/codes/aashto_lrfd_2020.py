"""AASHTO LRFD Bridge Design Specifications, 9th edition (2020). Arguments and results are in SI."""

from twin.units import KSI


def alpha1(strength: float) -> float:
    """Return the stress block's share of f'c, for f'c in Pa (5.6.2.2)."""
    return min(max(0.85 - 0.02 * (strength / KSI - 10), 0.75), 0.85)
