"""Unbonded tendons by the deformation of the whole member, AASHTO LRFD (2020) 5.6.3.1.3a.

The load grows until a section crushes. Each tendon then stretches as much as the concrete beside
it does, from anchor to anchor. The member is statically determinate, and ducts have no friction.
"""

from collections.abc import Sequence

import numpy as np

from twin.arrays import Floats
from twin.capacity.flexure import Flexure, strain_compatibility
from twin.capacity.section import Layer, UltimateSection, of_kind
from twin.codes.aashto_lrfd_2012 import CRUSHING_STRAIN
from twin.errors import InputError
from twin.units import KSI

_FACE_STRAINS = np.geomspace(1e-5, CRUSHING_STRAIN, 36)
# Curvature times height, from a little hogging to a neutral axis at 1% of the height.
_ROTATIONS = 1e-4 * np.sinh(np.linspace(-4.5, 8.7, 160))
_FIBRES, _POINTS = 40, 801
_SHIFT = 0.45  # of the height: inclined cracks move the tension by half the lever arm


class _Response:
    """A section's forces without its unbonded tendons, on a grid of face strain and curvature."""

    def __init__(self, section: UltimateSection) -> None:
        self.section = section
        self.tendons = of_kind(section.steel, "unbonded")
        self.curvatures = _ROTATIONS / section.height
        self.compression = np.zeros((len(_FACE_STRAINS), len(self.curvatures)))
        self.moment = np.zeros_like(self.compression)  # about the compression face
        grading = section.height * np.linspace(0, 1, _FIBRES + 1) ** 2
        for zone in section.concrete:
            corners = [depth for depth, _ in zone.outline.points]
            edges = np.union1d(corners, np.clip(grading, corners[0], corners[-1]))
            depths = (edges[1:] + edges[:-1]) / 2
            areas = zone.outline.width_at(depths) * np.diff(edges)
            peak = 0.85 * zone.strength  # a parabola from the modulus, then level; no tension
            to_go = 1 - np.clip(self._shortening(depths) * zone.modulus / (2 * peak), 0, 1)
            self._add(peak * (1 - to_go**2) * areas, depths)
        for layer in of_kind(section.steel, "bars", "bonded"):
            depths = np.array([layer.depth])
            stress = layer.stress_at(layer.prestrain * layer.transferred - self._shortening(depths))
            self._add(-layer.area * stress, depths)

    def _shortening(self, depths: Floats) -> Floats:
        return np.asarray(_FACE_STRAINS[:, None, None] - self.curvatures[:, None] * depths)

    def _add(self, forces: Floats, depths: Floats) -> None:
        self.compression += forces.sum(axis=-1)
        self.moment -= forces @ depths

    def curve(self, stresses: dict[str, float]) -> tuple[Floats, Floats]:
        """Moment and curvature at each face strain, with the tendons at `stresses`."""
        forces = [(tendon.area * stresses[tendon.name], tendon.depth) for tendon in self.tendons]
        excess = self.compression - sum(force for force, _ in forces)
        rows = np.arange(len(excess))
        after = np.clip((excess > 0).sum(axis=1), 1, excess.shape[1] - 1)
        high, low = excess[rows, after - 1], excess[rows, after]
        share = np.clip(high / np.maximum(high - low, 1e-9), 0, 1)
        moment = self.moment[rows, after - 1] * (1 - share) + self.moment[rows, after] * share
        curvature = self.curvatures[after - 1] * (1 - share) + self.curvatures[after] * share
        return np.maximum.accumulate(moment + sum(f * depth for f, depth in forces)), curvature


def whole_member(
    x: Floats, sections: Sequence[UltimateSection], permanent: Floats, live: Floats, at: int
) -> Flexure:
    """The resistance of `sections[at]` as it crushes under a multiple of the moments `live`.

    Moments are positive in the sense that the sections are given for. Tendons go by their names.
    """
    tendons = {tendon.name: tendon for tendon in of_kind(sections[at].steel, "unbonded")}
    distinct = {section: _Response(section) for section in dict.fromkeys(sections)}
    fine = np.linspace(x[0], x[-1], _POINTS)
    fine = (fine[1:] + fine[:-1]) / 2
    nearest = np.abs(fine[:, None] - x).argmin(axis=1)
    shift = _SHIFT * sections[at].height
    shifted = fine + np.clip(x[at] - fine, -shift, shift)

    def at_rest(section: UltimateSection) -> dict[str, float]:
        return {tendon.name: tendon.stress for tendon in of_kind(section.steel, "unbonded")}

    def elongations(rises: dict[str, float], loaded: bool) -> dict[str, float]:
        curves = {
            section: response.curve({k: v + rises.get(k, 0) for k, v in at_rest(section).items()})
            for section, response in distinct.items()
        }
        moments = np.interp(fine, x, permanent)
        if loaded:
            multiple = (curves[sections[at]][0][-1] - permanent[at]) / live[at]
            moments = np.interp(shifted, x, permanent + multiple * live)
        total = dict.fromkeys(tendons, 0.0)
        for index, section in enumerate(sections):
            (resisted, curvatures), here = curves[section], moments[nearest == index]
            for tendon in distinct[section].tendons:
                if tendon.name in total:
                    strains = curvatures * tendon.depth - _FACE_STRAINS
                    total[tendon.name] += np.interp(here, resisted, strains).sum() * (
                        fine[1] - fine[0]
                    )
        return total

    before, rises = elongations({}, False), dict.fromkeys(tendons, 0.0)
    damping, last_gap = 1.0, np.inf
    for _ in range(200):
        after = elongations(rises, True)
        gaps = {
            name: _rise(tendon, after[name] - before[name]) - rises[name]
            for name, tendon in tendons.items()
        }
        gap = max(map(abs, gaps.values()), default=0.0)
        if gap < 0.02 * KSI:
            break
        damping, last_gap = damping / 2 if gap > 0.9 * last_gap else damping, gap
        rises = {name: rise + damping * gaps[name] for name, rise in rises.items()}
    else:
        raise InputError("the tendon force and the member's deformation do not converge")
    formula = "the steel's curve at fpe/Ep + ∫Δεc·dx/li, with Δεc from moment and curvature"
    result = strain_compatibility(
        sections[at], lambda tendon, _: (tendon.stress + rises[tendon.name], formula, "5.6.3.1.3a")
    )
    result.sheet.title = "Flexure: whole-member analysis, for one load at this section"
    return result


def _rise(tendon: Layer, elongation: float) -> float:
    strain = tendon.stress / tendon.modulus + elongation / tendon.free_length
    return float(tendon.stress_at(strain)) - tendon.stress
