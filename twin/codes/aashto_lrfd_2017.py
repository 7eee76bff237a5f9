"""AASHTO LRFD Bridge Design Specifications, 8th edition (2017). Arguments and results are in SI."""

from math import sqrt

from twin.units import FOOT, KIP, KSI

# By exposure, the multiple of λ·√f'c and its cap, in ksi: Table 5.9.2.3.2b-1.
SERVICE_TENSION = {"moderate": (0.19, 0.6), "severe": (0.0948, 0.3)}


def density_factor(unit_weight: float) -> float:
    """Return λ = 7.5·wc in kcf, from 0.75 to 1, for a unit weight in N/m³ (5.4.2.8)."""
    return min(max(7.5 * unit_weight / (KIP / FOOT**3), 0.75), 1.0)


def modulus_of_rupture(strength: float, density: float) -> float:
    """Return fr (Pa) = 0.24·λ·√f'c in ksi, where `density` is λ (5.4.2.6)."""
    return 0.24 * density * sqrt(strength * KSI)


def service_tension_limit(strength: float, density: float, exposure: str) -> float:
    """Return the tension (Pa) allowed in service with bonded prestress, where `density` is λ."""
    share, cap = SERVICE_TENSION[exposure]
    return min(share * density * sqrt(strength * KSI), cap * KSI)
