"""Cracks that open downward from the top flange on the casting bed and shut at transfer.

Such a crack is a missing wedge. Closing it kinks the girder and takes compression from the soffit
nearby. The effects are elastic and locked in; those of several cracks add (Wyffels et al. 2000).
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twin.arrays import Floats
from twin.bridge.cracks import DEEPEST_PRE_RELEASE_CRACK
from twin.cracking.patch import Patch, crack_patch
from twin.errors import InputError
from twin.sections.elastic import Section


@dataclass(frozen=True)
class PreReleaseCrack:
    x: float  # from the girder's first support
    depth: float  # from the top of the girder
    width: float  # at the top


@dataclass(frozen=True)
class CrackEffect:
    crack: PreReleaseCrack
    rotation: float  # of the hinge, sagging
    opening: float  # the widest gap that remains; 0 for a crack that has shut
    _patch: Patch
    _closure: Floats
    _modulus: float

    def stress_change(self, x: ArrayLike, height: float = 0.0) -> Floats:
        """Pa, to add to the beam's stress. It ends two depths from the crack."""
        profile = self._modulus * self._patch.stress_along(self._closure, height)
        distance = np.abs(np.asarray(x, dtype=float) - self.crack.x)
        return np.asarray(np.interp(distance, self._patch.distances, profile, right=0.0))


def crack_effect(girder: Section, crack: PreReleaseCrack, *, shut: bool = False) -> CrackEffect:
    """`girder` is the bare girder, with the stresses it would have at the crack if it were whole.

    Those stresses close the crack as far as they can. With `shut` it is closed whatever they are,
    which is the most that a crack can cost.
    """
    concrete = girder.girder
    outline = concrete.outline
    if len(girder.concrete) > 1:
        raise InputError("pre-release cracks close on the bare girder; leave out haunch and deck")
    if (
        not 0 < crack.depth <= DEEPEST_PRE_RELEASE_CRACK * (outline.top - outline.bottom)
        or crack.width < 0
    ):
        raise InputError(
            "a pre-release crack needs a width, and a depth within "
            f"{DEEPEST_PRE_RELEASE_CRACK:.0%} of the girder's"
        )
    steel = tuple((s.height, round(s.area * s.modulus / concrete.modulus, 7)) for s in girder.steel)
    patch = crack_patch(outline, steel)
    wedge = crack.width * np.maximum(1 - (outline.top - patch.heights) / crack.depth, 0.0)
    gap = np.zeros_like(wedge)
    if not shut:
        faces = patch.heights > outline.top - crack.depth * (1 - 1e-9)
        beam = patch.face_areas @ concrete.stress_at(patch.heights) / concrete.modulus
        tension = (beam + patch.stiffness @ wedge)[faces]
        gap[faces] = _contact_gap(patch.stiffness[np.ix_(faces, faces)], tension)
    closure, section = wedge - gap, girder.transformed()
    rotation = (patch.heights - section.centroid) @ patch.face_areas @ closure / section.inertia
    return CrackEffect(crack, float(rotation), float(gap.max()), patch, closure, concrete.modulus)


def _contact_gap(stiffness: Floats, tension_if_shut: Floats) -> Floats:
    """The gaps of least energy: faces press where they touch and are free where they do not."""
    from scipy.linalg import cholesky, solve_triangular  # only a bridge with cracks waits for it
    from scipy.optimize import nnls

    upper = cholesky(stiffness)
    return np.asarray(nnls(upper, solve_triangular(upper, tension_if_shut, trans="T"))[0])


def camber_loss(effects: Iterable[CrackEffect], left: float, right: float, x: float) -> float:
    """Return the camber (m) lost at `x` on a simple span from `left` to `right`.

    Each crack between those supports is a hinge.
    """
    lost = 0.0
    for effect in effects:
        near, far = sorted((x, effect.crack.x))
        lost += effect.rotation * max(near - left, 0) * max(right - far, 0) / (right - left)
    return lost


def stress_change(effects: Iterable[CrackEffect], x: ArrayLike, height: float = 0.0) -> Floats:
    """The compression (Pa) that all the cracks take from the girder at each x."""
    return sum((effect.stress_change(x, height) for effect in effects), np.zeros(np.shape(x)))


def geometric_camber(
    camber: float, span: float, axis_depth: float, crack_depth: float, total_width: float
) -> float:
    """What is left of `camber` by geometric compatibility, Wyffels et al. (2000) Eq. 1.11.

    A comparison only: it takes the cracks as even, equal and shut, and its trend with their depth
    is opposite to that of finite elements. `axis_depth` is that of the neutral axis.
    """
    arc = span**2 + 8 * camber * (axis_depth - crack_depth)
    return (8 * camber * crack_depth - span * total_width) * arc / (8 * span**2 * crack_depth)
