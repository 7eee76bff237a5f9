"""A section at the strength limit. Depths run from the compression face."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Literal

import numpy as np

from twin.arrays import Floats
from twin.codes.aashto_lrfd_2012 import beta1
from twin.codes.aashto_lrfd_2020 import alpha1
from twin.geometry import Outline
from twin.units import KSI

STRAND_RUPTURE_STRAIN = 0.035
BAR_RUPTURE_STRAIN = 0.09
_HARDENING_STARTS = 0.01


@dataclass(frozen=True)
class Zone:
    """One concrete. The outline gives its width at each depth."""

    outline: Outline
    strength: float
    modulus: float
    name: str = "concrete"
    density_factor: float = 1.0  # λ

    def area_above(self, depth: float) -> tuple[float, float]:
        """And its first moment about the compression face."""
        area = moment = 0.0
        for (y0, b0), (y1, b1) in pairwise(self.outline.points):
            if y0 < min(depth, y1):
                height = min(depth, y1) - y0
                taper = (b1 - b0) / (y1 - y0)
                piece = b0 * height + taper * height**2 / 2
                area += piece
                moment += piece * y0 + b0 * height**2 / 2 + taper * height**3 / 3
        return area, moment

    def block(self, neutral_axis: float) -> tuple[float, float]:
        """The force of its stress block, and that force's moment about the compression face."""
        area, moment = self.area_above(beta1(self.strength) * neutral_axis)
        stress = alpha1(self.strength) * self.strength
        return stress * area, stress * moment


@dataclass(frozen=True)
class Layer:
    """Bars, or bonded or unbonded prestressing steel, at one depth."""

    kind: Literal["bars", "bonded", "unbonded"]
    area: float
    depth: float
    yield_strength: float
    strength: float  # bars harden only if this is above their yield strength
    modulus: float
    stress: float = 0.0  # fpe, once transferred in full
    decompression: float = 0.0  # the strain that it gains as the concrete beside it unloads
    transferred: float = 1.0  # the share of the prestress that bond has built up
    developed: float = inf  # the stress that its bond can anchor
    free_length: float = inf  # of an unbonded tendon, between its anchors
    support_hinges: int = 0  # that an unbonded tendon crosses
    name: str = ""

    @property
    def nominal_strength(self) -> float:
        return self.yield_strength if self.kind == "bars" else self.strength

    @property
    def anchored_stress(self) -> float:
        return min(self.nominal_strength, self.developed)

    @property
    def prestrain(self) -> float:
        return self.stress / self.modulus + self.decompression

    def stress_at(self, strain: Floats | float) -> Floats:
        """For the steel's whole strain.

        Strand follows 270 − 0.04/(ε − 0.007) ksi beyond 245 ksi (PCI Design Handbook, as given by
        Consolazio et al. 2022), moved to suit its grade. Bars harden along a parabola.
        """
        size = np.abs(strain)
        if self.kind == "bars":
            to_go = np.clip(
                (BAR_RUPTURE_STRAIN - size) / (BAR_RUPTURE_STRAIN - _HARDENING_STARTS), 0, 1
            )
            beyond = self.strength - (self.strength - self.yield_strength) * to_go**2
        else:
            knee = self.yield_strength * 245 / 243
            past_knee = np.maximum(size - knee / self.modulus, 0)
            beyond = self.strength - 1 / (past_knee / (0.04 * KSI) + 1 / (self.strength - knee))
        stress = np.minimum(np.minimum(self.modulus * size, beyond), self.developed)
        return np.asarray(np.sign(strain) * stress)


@dataclass(frozen=True)
class UltimateSection:
    concrete: tuple[Zone, ...]
    steel: tuple[Layer, ...]

    @cached_property
    def height(self) -> float:
        return max(zone.outline.top for zone in self.concrete)

    @property
    def face(self) -> Zone:
        """The concrete at the compression face."""
        return min(self.concrete, key=lambda zone: zone.outline.bottom)

    @property
    def face_width(self) -> float:
        return self.face.outline.points[0][1]

    @property
    def tension_side(self) -> list[Layer]:
        return [layer for layer in self.steel if layer.depth >= self.height / 2]

    def turned_over(self) -> "UltimateSection":
        """For bending the other way."""
        height = self.height
        return UltimateSection(
            tuple(replace(zone, outline=zone.outline.from_top(height)) for zone in self.concrete),
            tuple(replace(layer, depth=height - layer.depth) for layer in self.steel),
        )

    def compression(self, neutral_axis: float) -> float:
        return sum(zone.block(neutral_axis)[0] for zone in self.concrete)


def of_kind(layers: Iterable[Layer], *kinds: str) -> list[Layer]:
    return [layer for layer in layers if layer.kind in kinds]


def total_area(layers: Iterable[Layer]) -> float:
    return sum(layer.area for layer in layers)


def breaking_force(layers: Iterable[Layer]) -> float:
    return sum(layer.area * layer.nominal_strength for layer in layers)


def centroid_depth(layers: Sequence[Layer]) -> float:
    return sum(layer.area * layer.depth for layer in layers) / total_area(layers)
