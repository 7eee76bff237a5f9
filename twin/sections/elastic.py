"""A composite section with its present stresses, and its gross and cracked properties.

Heights are above the girder's soffit. Tension and sagging moments are positive. All is in SI.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import inf

import numpy as np

from twin.arrays import Floats
from twin.errors import InputError
from twin.geometry import Outline


@dataclass(frozen=True)
class ConcretePart:
    """Stresses are those of an uncracked analysis, before the live load."""

    outline: Outline
    modulus: float
    bottom_stress: float = 0.0
    top_stress: float = 0.0

    def stress_at(self, heights: Floats) -> Floats:
        """Return the stress (Pa) at each height (m)."""
        faces = (self.outline.bottom, self.outline.top)
        return np.asarray(np.interp(heights, faces, (self.bottom_stress, self.top_stress)))

    def fibres(self, above: float = -inf, slices: int = 1) -> tuple[Floats, Floats]:
        """Return heights (m) and areas (m²) of Gauss points, in `slices` strips between corners."""
        corners = np.unique(np.maximum([height for height, _ in self.outline.points], above))
        edges = np.unique([np.linspace(*ends, slices + 1) for ends in pairwise(corners)])
        depths = np.diff(edges)[:, None]
        heights = edges[:-1, None] + depths * (0.5 + np.array([-0.5, 0.5]) / 3**0.5)
        return heights.ravel(), (self.outline.width_at(heights) * depths / 2).ravel()


@dataclass(frozen=True)
class SteelLayer:
    """Bonded strand or bars."""

    height: float
    area: float
    modulus: float
    stress: float = 0.0
    yield_strength: float = inf


@dataclass(frozen=True)
class Properties:
    """Transformed to the concrete of `modulus`."""

    modulus: float
    area: float
    centroid: float
    inertia: float

    def stress(self, moment: Floats | float, height: Floats | float, axial: float = 0.0) -> Floats:
        """Return the stress (Pa) in that concrete, for a moment and a force at the centroid."""
        return np.asarray(axial / self.area + moment * (self.centroid - height) / self.inertia)


@dataclass(frozen=True)
class Section:
    """The girder is the first concrete part."""

    concrete: tuple[ConcretePart, ...]
    steel: tuple[SteelLayer, ...] = ()

    @property
    def girder(self) -> ConcretePart:
        return self.concrete[0]

    def gross(self) -> Properties:
        """Return the properties of the concrete alone."""
        return self._properties(self._concrete_stiffness())

    def transformed(self) -> Properties:
        """Return the properties with the steel added, and no concrete taken out for it."""
        steel = [(layer.height, layer.area * layer.modulus) for layer in self.steel]
        return self._properties(self._concrete_stiffness() + steel)

    def cracked(self) -> Properties:
        """Return those in pure sagging, with no concrete below the axis and no prestress."""
        from scipy.optimize import brentq  # which a plain `predict` does not wait for

        top = max(part.outline.top for part in self.concrete)
        if not any(layer.area > 0 and layer.height < top for layer in self.steel):
            raise InputError("a section with no bonded steel has no cracked stiffness")

        def about(axis: float) -> Properties:
            steel = [
                (layer.height, layer.area * (layer.modulus - self._displaced(layer.height, axis)))
                for layer in self.steel
            ]
            return self._properties(self._concrete_stiffness(axis) + steel)

        bottom = self.girder.outline.bottom
        return about(brentq(lambda axis: about(axis).centroid - axis, bottom, top, xtol=1e-9))

    def part_at(self, height: float) -> ConcretePart | None:
        """Return the concrete at a height (m), if there is any."""
        around = (p for p in self.concrete if p.outline.bottom <= height <= p.outline.top)
        return next(around, None)

    def _displaced(self, height: float, axis: float) -> float:
        """The modulus of the uncracked concrete whose place a layer of steel takes."""
        part = self.part_at(height)
        return part.modulus if part and height > axis else 0.0

    def _concrete_stiffness(self, above: float = -inf) -> list[tuple[float, float]]:
        return [
            (height, area * part.modulus)
            for part in self.concrete
            for height, area in zip(*part.fibres(above), strict=True)
        ]

    def _properties(self, heights_and_stiffness: Iterable[tuple[float, float]]) -> Properties:
        heights, stiffness = np.array(list(heights_and_stiffness)).T
        areas = stiffness / self.girder.modulus
        centroid = float(areas @ heights / areas.sum())
        inertia = float(areas @ (heights - centroid) ** 2)
        return Properties(self.girder.modulus, float(areas.sum()), centroid, inertia)
