"""Moment and curvature of a section whose concrete takes no tension (Wyffels et al. 2000).

Concrete is linear in compression, which suits service loads. Bond is perfect.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twin.arrays import Floats
from twin.codes.aashto_lrfd_2012 import CRUSHING_STRAIN
from twin.errors import SpanwatchError
from twin.sections.elastic import Section

_SLICES = 16
_HARDENING, _SHARPNESS = 0.025, 10
_RUPTURE_STRAIN = 0.035
_ITERATIONS = 60


@dataclass(frozen=True)
class StrainChange:
    """A plane of strain for each moment."""

    soffit: Floats
    curvature: Floats

    def at(self, height: float) -> Floats:
        """Return the change of strain at a height (m), for each moment."""
        return self.soffit - self.curvature * height


class LayeredSection:
    def __init__(self, section: Section) -> None:
        fibres = []  # rows of height, area, modulus and stress
        for part in section.concrete:
            heights, areas = part.fibres(slices=_SLICES)
            moduli = np.full_like(heights, part.modulus)
            fibres.append(np.array([heights, areas, moduli, part.stress_at(heights)]))
        for layer in section.steel:
            if host := section.part_at(layer.height):
                stress = float(host.stress_at(np.array(layer.height)))
                fibres.append(np.array([[layer.height], [-layer.area], [host.modulus], [stress]]))
        self._concrete_count = sum(block.shape[1] for block in fibres)
        fibres += [np.array([[s.height], [s.area], [s.modulus], [s.stress]]) for s in section.steel]
        heights, self._areas, self._moduli, stresses = np.hstack(fibres)
        self._initial_strain = stresses / self._moduli
        self._yield = np.array([layer.yield_strength for layer in section.steel])
        self._shape = np.array([np.ones_like(heights), -heights])

    @property
    def initial_forces(self) -> Floats:
        """The axial force, and the moment about the soffit, of the section's given stresses."""
        stress, _ = self._stress_and_tangent(self._initial_strain, cracked=False)
        return np.asarray(self._shape @ (stress * self._areas))

    def strain_change(self, moments: ArrayLike, axial: float = 0.0) -> StrainChange:
        """Return the strain from added moments (N·m) and an added force (N) at the soffit.

        It is not zero for no load if some concrete starts in tension, which it must shed.
        """
        added = np.atleast_1d(np.asarray(moments, dtype=float))
        target = self.initial_forces + np.stack([np.full_like(added, axial), added], axis=-1)
        plane = np.zeros_like(target)
        for _ in range(_ITERATIONS):
            strain = self._initial_strain + plane @ self._shape
            stress, tangent = self._stress_and_tangent(strain, cracked=True)
            unbalanced = target - (stress * self._areas) @ self._shape.T
            stiffness = (tangent * self._areas)[..., None, :] * self._shape @ self._shape.T
            step = np.linalg.solve(stiffness, unbalanced[..., None])[..., 0]
            plane += step
            if np.all(np.abs(step) < 1e-11):
                if np.any(strain[..., : self._concrete_count] < -CRUSHING_STRAIN):
                    break
                if np.any(strain[..., self._concrete_count :] > _RUPTURE_STRAIN):
                    break
                return StrainChange(plane[..., 0], plane[..., 1])
        raise SpanwatchError(
            f"the cracked section cannot carry added moments from {added.min() / 1e3:,.0f} to "
            f"{added.max() / 1e3:,.0f} kN·m without crushing or rupture"
        )

    def _stress_and_tangent(self, strain: Floats, cracked: bool) -> tuple[Floats, Floats]:
        """Steel follows the modified Ramberg-Osgood law of Mattock (1979)."""
        stress = self._moduli * strain
        tangent = np.broadcast_to(self._moduli, stress.shape).copy()
        concrete, steel = np.s_[..., : self._concrete_count], np.s_[..., self._concrete_count :]
        if cracked:
            # A trace of stiffness keeps the iteration solvable. It does not enter equilibrium.
            tangent[concrete] *= np.where(stress[concrete] > 0, 1e-9, 1.0)
            stress[concrete] = np.minimum(stress[concrete], 0.0)
        softening = 1 + np.abs(stress[steel] / self._yield) ** _SHARPNESS
        secant = (1 - _HARDENING) * softening ** (-1 / _SHARPNESS)
        stress[steel] *= _HARDENING + secant
        tangent[steel] *= _HARDENING + secant / softening
        return stress, tangent
