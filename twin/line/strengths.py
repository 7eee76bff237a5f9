"""The strengths of a bridge's concretes on a date, in Pa."""

from twin.analysis.member import Material
from twin.bridge import Bridge
from twin.codes.aashto_lrfd_2017 import modulus_of_rupture
from twin.units import DAY

_STANDARD_AGE = 28 * DAY


def design_strength(bridge: Bridge, material: Material, instant: float) -> float:
    """Return f'c (Pa): `rating.strengths` or the 28-day mean, and less in young concrete."""
    assert material.model is not None
    gained = float(material.model.strength((instant - material.cast) / DAY))
    if specified := bridge.rating.strengths.get(material.name):
        return min(specified, gained) if instant - material.cast < _STANDARD_AGE else specified
    return min(material.model.mix.strength, gained)


def rupture_of(bridge: Bridge, material: Material, instant: float) -> float:
    """Return the modulus of rupture (Pa), from the concrete's mean strength at `instant`.

    Gain beyond 28 days counts only as far as the file's cylinders measured it.
    """
    assert material.model is not None
    concrete = bridge.concrete[material.name]
    tested = max([_STANDARD_AGE, *(cylinder.age for cylinder in concrete.cylinders)])
    strength = float(material.model.strength(min(instant - material.cast, tested) / DAY))
    return modulus_of_rupture(strength, concrete.density_factor)
