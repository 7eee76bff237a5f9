"""The change of strand stress under live load, by the three methods of Wyffels et al. (2000).

Bond decides where the stress at a crack lies between `partially_cracked` and `cracked`.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from twin.arrays import Floats
from twin.errors import SpanwatchError
from twin.sections.elastic import Properties, Section, SteelLayer
from twin.sections.layered import LayeredSection


class StrandStressChange(NamedTuple):
    """Pa, for each moment. The range of a cycle is the difference between its two ends."""

    uncracked: Floats
    partially_cracked: Floats
    cracked: Floats


def uncracked_change(moments: ArrayLike, section: Properties, strand: SteelLayer) -> Floats:
    """Return the change of stress (Pa) for each moment: n·ΔM·(yc − ys)/I, Eqs. 2.1 and 2.2."""
    concrete = section.stress(np.asarray(moments, dtype=float), strand.height)
    return concrete * strand.modulus / section.modulus


def decompression_moment(bottom_stress: float, gross: Properties) -> float:
    """Return the added moment (N·m) that brings the soffit to zero stress; 0 if in tension."""
    return max(-bottom_stress * gross.inertia / gross.centroid, 0.0)


def cracked_change(
    moments: ArrayLike,
    decompression: float,
    gross: Properties,
    cracked: Properties,
    strand: SteelLayer,
) -> Floats:
    """Return the change (Pa) by Eq. 2.4: gross up to decompression, and fully cracked beyond."""
    closed = np.minimum(np.asarray(moments, dtype=float), decompression)
    opened = np.asarray(moments, dtype=float) - closed
    return uncracked_change(closed, gross, strand) + uncracked_change(opened, cracked, strand)


def strand_stress_change(
    section: Section, strand: SteelLayer, moments: ArrayLike
) -> StrandStressChange:
    """Return the change (Pa) by each method, for a row of live-load moments (N·m).

    Only the height and modulus of `strand` are used. A method gives NaN if it has no answer: the
    layered section cannot carry one of the moments, or no bonded steel bridges the crack.
    """
    live, gross = np.atleast_1d(np.asarray(moments, dtype=float)), section.gross()
    partially_cracked = cracked = np.full(len(live), np.nan)
    with suppress(SpanwatchError):
        decompression = decompression_moment(section.girder.bottom_stress, gross)
        cracked = cracked_change(live, decompression, gross, section.cracked(), strand)
        strain = LayeredSection(section).strain_change(np.append(0.0, live)).at(strand.height)
        partially_cracked = strand.modulus * (strain[1:] - strain[0])
    return StrandStressChange(uncracked_change(live, gross, strand), partially_cracked, cracked)
