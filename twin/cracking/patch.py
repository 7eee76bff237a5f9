"""A plane-stress model of the girder on one side of a crack, condensed onto the crack's plane.

The strip is two depths long, of four-node elements as thick as the girder is wide, with bars for
the steel. Its far end is free. Results are for a unit modulus of the concrete.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from twin.arrays import Floats
from twin.codes.aashto_lrfd_2012 import POISSON_RATIO
from twin.geometry import Outline

_ROWS, _COLUMNS = 90, 40
_ELASTICITY = np.array(
    [[1, POISSON_RATIO, 0], [POISSON_RATIO, 1, 0], [0, 0, (1 - POISSON_RATIO) / 2]]
) / (1 - POISSON_RATIO**2)
_CORNER_X, _CORNER_Y = np.array([-1, 1, 1, -1]), np.array([-1, -1, 1, 1])


@dataclass(frozen=True)
class Patch:
    """`closure` below is how far the two faces move together, at each of `heights`."""

    heights: Floats
    face_areas: Floats  # times stresses at the heights, gives nodal forces
    stiffness: Floats  # times closure, gives tensile nodal forces
    distances: Floats  # from the crack to the middle of each column of elements
    _stress: Floats  # by column, row and closure

    def stress_along(self, closure: Floats, height: float) -> Floats:
        """Axial stress at `distances`, straight through the middles of the two nearest rows."""
        position = (height - self.heights[0]) / (self.heights[1] - self.heights[0]) - 0.5
        row = int(np.clip(position, 0, _ROWS - 2))
        lower, upper = (self._stress[:, row : row + 2] @ closure).T
        return np.asarray(lower + (position - row) * (upper - lower))


def _strain_matrix(length: float, depth: float, xi: float, eta: float) -> Floats:
    by_x = _CORNER_X * (1 + _CORNER_Y * eta) / (2 * length)
    by_y = _CORNER_Y * (1 + _CORNER_X * xi) / (2 * depth)
    matrix = np.zeros((3, 8))
    matrix[0, ::2] = matrix[2, 1::2] = by_x
    matrix[1, 1::2] = matrix[2, ::2] = by_y
    return matrix


def _element_stiffness(length: float, depth: float) -> Floats:
    gauss = (-(3**-0.5), 3**-0.5)
    strains = [_strain_matrix(length, depth, *point) for point in product(gauss, gauss)]
    return np.asarray(sum(b.T @ _ELASTICITY @ b for b in strains) * length * depth / 4)


def _bar_stiffness(heights: Floats, steel: tuple[tuple[float, float], ...]) -> Floats:
    """For each row of elements of unit length, from the steel that lies in it."""
    stiffness = np.zeros((_ROWS, 8, 8))
    depth = heights[1] - heights[0]
    for height, area in steel:
        row = int(np.clip((height - heights[0]) / depth, 0, _ROWS - 1))
        axial = _strain_matrix(1.0, depth, 0.0, 2 * (height - heights[row]) / depth - 1)[0]
        stiffness[row] += area * np.outer(axial, axial)
    return stiffness


@lru_cache(maxsize=8)
def crack_patch(outline: Outline, steel: tuple[tuple[float, float], ...]) -> Patch:
    """`steel` holds each layer's height and its area times the modular ratio."""
    from scipy import sparse  # only a bridge with cracks waits for it
    from scipy.sparse.linalg import splu

    heights = np.linspace(outline.bottom, outline.top, _ROWS + 1)
    depth = heights[1] - heights[0]
    widths = outline.width_at(heights[:-1, None] + depth * np.linspace(0.05, 0.95, 10)).mean(axis=1)
    lengths = np.geomspace(1, 11, _COLUMNS)  # square at the crack, longer where little happens
    lengths *= 2 * _ROWS * depth / lengths.sum()

    nodes = np.arange((_COLUMNS + 1) * (_ROWS + 1)).reshape(_COLUMNS + 1, _ROWS + 1)
    corners = np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=-1)
    freedoms = np.stack([2 * corners, 2 * corners + 1], axis=-1).reshape(_COLUMNS, _ROWS, 8)
    bars = _bar_stiffness(heights, steel)
    elements = np.array(
        [widths[:, None, None] * _element_stiffness(dx, depth) + bars / dx for dx in lengths]
    )
    rows, columns = np.broadcast_arrays(freedoms[..., :, None], freedoms[..., None, :])
    stiffness = sparse.csr_array((elements.ravel(), (rows.ravel(), columns.ravel())))

    face = 2 * nodes[0]
    free = np.setdiff1d(np.arange(2 * nodes.size), [*face, 1])  # one node is held vertically
    modes = np.zeros((2 * nodes.size, _ROWS + 1))
    modes[face] = -0.5 * np.eye(_ROWS + 1)
    inner = splu(stiffness[free][:, free].tocsc(), permc_spec="MMD_AT_PLUS_A")
    modes[free] = inner.solve(-(stiffness @ modes)[free])

    to_stress = np.array([_ELASTICITY[0] @ _strain_matrix(dx, depth, 0, 0) for dx in lengths])
    stress = np.einsum("cd,crdm->crm", to_stress, modes[freedoms])
    sixths = widths * depth / 6
    face_areas = np.diag(2 * (np.append(sixths, 0) + np.append(0, sixths)))
    face_areas += np.diag(sixths, 1) + np.diag(sixths, -1)
    distances = np.cumsum(lengths) - lengths / 2
    return Patch(heights, face_areas, -(stiffness @ modes)[face], distances, stress)
