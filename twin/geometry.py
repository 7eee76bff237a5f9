"""Cross-sections that are symmetric about a vertical axis, as a width at each height."""

from dataclasses import dataclass
from itertools import pairwise
from math import hypot

import numpy as np

from twin.arrays import Floats
from twin.units import INCH


@dataclass(frozen=True)
class Outline:
    """Total width (m) at each height above the soffit (m), linear between points."""

    points: tuple[tuple[float, float], ...]

    @classmethod
    def rectangle(cls, bottom: float, height: float, width: float) -> "Outline":
        return cls(((bottom, width), (bottom + height, width)))

    @property
    def bottom(self) -> float:
        return self.points[0][0]

    @property
    def top(self) -> float:
        return self.points[-1][0]

    def moment(self, order: int) -> float:
        """∫ y^order · b(y) dy about the soffit; two Gauss points are exact up to order 2."""
        total = 0.0
        for (y0, b0), (y1, b1) in pairwise(self.points):
            for share in (0.5 - 0.5 / 3**0.5, 0.5 + 0.5 / 3**0.5):
                total += (
                    (y0 + share * (y1 - y0)) ** order * (b0 + share * (b1 - b0)) * (y1 - y0) / 2
                )
        return total

    @property
    def area(self) -> float:
        return self.moment(0)

    @property
    def centroid(self) -> float:
        return self.moment(1) / self.area

    @property
    def inertia(self) -> float:
        """About the centroid."""
        return self.moment(2) - self.area * self.centroid**2

    @property
    def perimeter(self) -> float:
        sides = sum(hypot(y1 - y0, (b1 - b0) / 2) for (y0, b0), (y1, b1) in pairwise(self.points))
        return 2 * sides + self.points[0][1] + self.points[-1][1]

    @property
    def web(self) -> float:
        """The least width (m)."""
        return min(width for _, width in self.points)

    def from_top(self, top: float) -> "Outline":
        """Return the same shape by its depths below the height `top` (m)."""
        return Outline(tuple((top - y, width) for y, width in self.points[::-1]))

    def width_at(self, heights: Floats) -> Floats:
        levels, widths = zip(*self.points, strict=True)
        return np.asarray(np.interp(heights, levels, widths, left=0.0, right=0.0))


def _inches(*points: tuple[float, float]) -> Outline:
    return Outline(tuple((height * INCH, width * INCH) for height, width in points))


def _bulb_tee(depth: float) -> Outline:
    return _inches(
        (0, 26), (6, 26), (10.5, 6), (depth - 7.5, 6), (depth - 5.5, 10), (depth - 3.5, 42),
        (depth, 42),
    )  # fmt: skip


def _deep_i_beam(depth: float) -> Outline:
    return _inches(
        (0, 28), (8, 28), (18, 8), (depth - 12, 8), (depth - 8, 16), (depth - 5, 42), (depth, 42)
    )


# Dimensions of the AASHTO I-beams and AASHTO-PCI bulb-tees, PCI Bridge Design Manual, Appendix B.
STANDARD_SHAPES = {
    "AASHTO-I": _inches((0, 16), (5, 16), (10, 6), (21, 6), (24, 12), (28, 12)),
    "AASHTO-II": _inches((0, 18), (6, 18), (12, 6), (27, 6), (30, 12), (36, 12)),
    "AASHTO-III": _inches((0, 22), (7, 22), (14.5, 7), (33.5, 7), (38, 16), (45, 16)),
    "AASHTO-IV": _inches((0, 26), (8, 26), (17, 8), (40, 8), (46, 20), (54, 20)),
    "AASHTO-V": _deep_i_beam(63),
    "AASHTO-VI": _deep_i_beam(72),
    "BT-54": _bulb_tee(54),
    "BT-63": _bulb_tee(63),
    "BT-72": _bulb_tee(72),
}
