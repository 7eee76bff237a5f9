"""The load at which a girder first cracks in flexure."""

from dataclasses import dataclass

import numpy as np

from twin.arrays import Floats
from twin.errors import InputError
from twin.sections.elastic import Properties


@dataclass(frozen=True)
class FirstCrack:
    load: float  # in multiples of the unit load; 0 if the girder cracks without it
    x: float


def first_crack(x: Floats, stress: Floats, stress_per_load: Floats, rupture: float) -> FirstCrack:
    """`stress` is the soffit's at each x before the load, pre-release cracks included.

    Their effect peaks sharply, so `x` should include the position of each.
    """
    if np.any(stress >= rupture):
        return FirstCrack(0.0, float(x[np.argmax(stress)]))
    pulled = stress_per_load > 0
    if not pulled.any():
        raise InputError("the load puts no tension in the soffit, so it has no cracking load")
    loads = (rupture - stress[pulled]) / stress_per_load[pulled]
    return FirstCrack(float(loads.min()), float(x[pulled][loads.argmin()]))


def force_at_reopening(
    load_tension: float, girder: Properties, strand_height: float, height: float = 0.0
) -> float:
    """Return the prestress (N) that cancels all loads' stress (Pa) at a height above the soffit.

    P = σ/(1/Ag + e·y/Ig): Wyffels et al. (2000), Eq. 4.1, and Barr et al. (2013), Eq. 4.2.
    """
    return -load_tension / float(girder.stress(strand_height - girder.centroid, height, axial=-1.0))
