"""Section properties of the standard girders."""

from collections.abc import Iterator

from twin.geometry import STANDARD_SHAPES, Outline
from twin.sections.elastic import ConcretePart, Section
from twin.units import INCH
from validation.comparison import Case, Comparison

SUBJECT = "Section properties"
BRICE = "Brice and Pickings (2021), Table A.1"
PCI = "for Type VI and bulb-tees, the usual catalogue values, not checked against a printed table"
# Source, area (in²), height of the centroid (in) and inertia (in⁴).
PUBLISHED = {
    "AASHTO-I": (BRICE, 276.0, 12.59, 22_744),
    "AASHTO-II": (BRICE, 369.0, 15.83, 50_979),
    "AASHTO-III": (BRICE, 559.5, 20.27, 125_390),
    "AASHTO-IV": (BRICE, 789.0, 24.73, 260_741),
    "AASHTO-V": (BRICE, 1013.0, 31.96, 521_163),
    "AASHTO-VI": (PCI, 1085, 36.38, 733_320),
    "BT-54": (PCI, 659, 27.63, 268_077),
    "BT-63": (PCI, 713, 32.12, 392_638),
    "BT-72": (PCI, 767, 36.60, 545_894),
}


def _standard_shapes() -> Iterator[Comparison]:
    for name, shape in STANDARD_SHAPES.items():
        source, area, centroid, inertia = PUBLISHED[name]
        case = Case(SUBJECT, "Standard girders", source, 0.001)
        yield case.row(f"{name} area (in²)", area, shape.area / INCH**2)
        yield case.row(f"{name} centroid (in)", centroid, shape.centroid / INCH)
        yield case.row(f"{name} inertia (in⁴)", inertia, shape.inertia / INCH**4)


def _barr() -> Iterator[Comparison]:
    girder = STANDARD_SHAPES["AASHTO-I"]
    case = Case(SUBJECT, "Type I girder", "Barr et al. (2013)", 0.01)
    strand_height = (6 * 3 + 5 * 5 + 2 * 25) / 13
    yield case.row("area (in²)", 276, girder.area / INCH**2)
    yield case.row("centroid (in)", 12.6, girder.centroid / INCH)
    yield case.row("inertia (in⁴)", 22_750, girder.inertia / INCH**4)
    yield case.row("bottom modulus (in³)", 1807, girder.inertia / girder.centroid / INCH**3)
    yield case.row("strand eccentricity (in)", 5.465, girder.centroid / INCH - strand_height)

    case = Case(SUBJECT, "Type I girder with a strip of deck", "Barr et al. (2013)", 0.02)
    deck = Outline.rectangle(girder.top, 8 * INCH, 12 * INCH)
    both = Section((ConcretePart(girder, 11.2**0.5), ConcretePart(deck, 8.5**0.5))).gross()
    yield case.row("centroid (in)", 17.0, both.centroid / INCH)
    yield case.row("inertia (in⁴)", 46_806, both.inertia / INCH**4)
    yield case.row("bottom modulus (in³)", 2753, both.inertia / both.centroid / INCH**3)


def comparisons() -> Iterator[Comparison]:
    yield from _standard_shapes()
    yield from _barr()
