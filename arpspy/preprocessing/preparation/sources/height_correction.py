"""Removes terrain-induced errors from heights that were integrated up from the surface.

A file's surface pressure and terrain were each regridded linearly, but pressure is exponential in
height. Where the ground changes by Δz across a cell they disagree by about Δz²/2H: ten metres in
the Alps, at every level of the column, and enough to drive a gale.
"""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from arpspy.preprocessing.preparation.sources.columns import Array

SCALE_HEIGHT = 8000.0  # m
CURVATURE = 1e-9  # 1/m: f ζ/g, of a pressure surface in a strong storm
FREE_AIR = 6e4  # Pa
REACH = 16  # cells, beyond which a column has little say in another's correction


def corrected_heights(height: Array, pressures: Array, ground: Array, spacing: float) -> Array:
    """Shift each column as a whole, so that its mean height h in the free air minimises

        Σ (h − h₀)²/e² + Σ (δ²h)²/c²,

    with e its likely error and c a natural second difference. Level ground and sea do not move.
    """
    weights = np.abs(np.gradient(pressures)) * (pressures <= max(FREE_AIR, pressures[-1]))
    mean = np.average(height, axis=0, weights=weights)
    rise = np.nan_to_num(np.square(np.gradient(ground)).sum(axis=0))
    error = ndimage.maximum_filter(rise, 3) / (2 * SCALE_HEIGHT)
    rows, columns = mean.shape
    bends = sparse.vstack(
        [
            sparse.kron(_second_difference(rows), sparse.identity(columns)),
            sparse.kron(sparse.identity(rows), _second_difference(columns)),
        ],
        format="csr",
    )
    bends = bends[np.flatnonzero(np.isfinite(bends @ mean.ravel()))]
    stiffness = sparse.diags((error.ravel() / (CURVATURE * spacing**2)) ** 2) @ bends.T @ bends
    system = (sparse.identity(mean.size) + stiffness).tocsc()
    return height - spsolve(system, stiffness @ np.nan_to_num(mean).ravel()).reshape(mean.shape)


def _second_difference(size: int) -> sparse.csr_matrix:
    same = sparse.identity(size, format="csr")
    return same[:-2] - 2 * same[1:-1] + same[2:]
