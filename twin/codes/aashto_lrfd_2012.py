"""AASHTO LRFD Bridge Design Specifications, 6th edition (2012). Arguments and results are in SI."""

from math import sqrt

import numpy as np

from twin.units import FOOT, INCH, KSI

POISSON_RATIO = 0.2  # of concrete, 5.4.2.5
SHEAR_PHI = 0.9  # 5.5.4.2.1
CRUSHING_STRAIN = 0.003  # 5.7.2.1
LEAST_SHEAR_DEPTH = 0.72  # of the member's depth, 5.8.2.9
SUSTAINED_COMPRESSION, SERVICE_COMPRESSION = 0.45, 0.60  # of f'c, Table 5.9.4.2.1-1

_STRAND_FILL = 0.612  # area over diameter squared: 0.153 in² for half-inch seven-wire strand
_MULTIPLE_PRESENCE = (1.20, 1.00, 0.85, 0.65)


def multiple_presence(loaded_lanes: int) -> float:
    """Return the factor on the load of so many lanes together, Table 3.6.1.1.2-1."""
    return _MULTIPLE_PRESENCE[min(loaded_lanes, len(_MULTIPLE_PRESENCE)) - 1]


def beta1(strength: float) -> float:
    """Return the stress block's share of the depth in compression, for f'c in Pa (5.7.2.2)."""
    return min(max(0.85 - 0.05 * (strength / KSI - 4), 0.65), 0.85)


def strand_transfer_length(area: float) -> float:
    """Return 60 diameters (m) of a strand of this area (m²), clause 5.11.4.1."""
    return 60 * sqrt(area / _STRAND_FILL)


def strand_development_length(
    area: float, stress: float, effective_stress: float, member_depth: float, debonded: bool
) -> float:
    """Return the length (m) that anchors `stress`: κ·(fps − ⅔·fpe)·db in ksi, Eq. 5.11.4.2-1."""
    kappa = 2.0 if debonded else 1.6 if member_depth > 24 * INCH + 1e-9 else 1.0  # 5.11.4.3
    return kappa * (stress - 2 / 3 * effective_stress) / KSI * sqrt(area / _STRAND_FILL)


def developed_stress(
    bonded_length: float,
    transfer_length: float,
    development_length: float,
    effective_stress: float,
    full_stress: float,
) -> float:
    """Return the stress fpx (Pa) that a length of bond can anchor, Eqs. 5.11.4.2-2 and -3."""
    if bonded_length < 0:
        return 0.0
    lengths = [0.0, transfer_length, max(development_length, transfer_length)]
    return float(np.interp(bonded_length, lengths, [0.0, effective_stress, full_stress]))


def cycles_per_truck(span: float, continuous: bool) -> float:
    """Return the cycles of stress from one crossing of a span (m), Table 6.6.1.2.5-2."""
    return 2.0 if span <= 40 * FOOT else 1.5 if continuous else 1.0
