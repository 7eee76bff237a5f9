"""Sections as the American reports print them."""

from twin.geometry import Outline
from twin.sections.elastic import SteelLayer
from twin.units import FOOT, INCH, KIP, KSI, POUND

KIP_FT = KIP * FOOT
PLF = POUND / FOOT
PCF = POUND / FOOT**3


def outline(*points: tuple[float, float]) -> Outline:
    """From heights and widths in inches."""
    return Outline(tuple((height * INCH, width * INCH) for height, width in points))


def strand_layers(areas_by_height: dict[float, float], modulus: float) -> tuple[SteelLayer, ...]:
    """From inches and ksi."""
    return tuple(
        SteelLayer(height * INCH, area * INCH**2, modulus * KSI)
        for height, area in areas_by_height.items()
    )
