"""Smooths the terrain, and blends it with the source's near the lateral boundaries."""

import numpy as np

from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.target_grid import TargetGrid, midpoints, on_faces

COARSE_CELLS, BLEND_CELLS = 4, 5


def smoothed(height: Array, passes: int) -> Array:
    """By the filter (1, 2, 1)/4 along x and y, of which one pass removes waves two cells long."""
    for _ in range(passes):
        for axis in (0, 1):
            height = midpoints(on_faces(height, axis), axis)
    return height


def blended(fine: Array, coarse: Array) -> Array:
    """The terrain stays the source's in the relaxation zone."""
    shares = []
    for size in fine.shape:
        inward = np.minimum(np.arange(size), np.arange(size)[::-1])
        ramp = np.clip((inward - COARSE_CELLS) / (BLEND_CELLS + 1), 0, 1)
        shares.append(np.sin(np.pi / 2 * ramp) ** 2)
    return np.asarray(coarse + np.outer(*shares) * (fine - coarse))


def with_flat_boundary(height: Array) -> Array:
    """The model takes the terrain of each boundary cell to repeat its neighbour's."""
    return np.pad(height[1:-1, 1:-1], 1, mode="edge")


def steepest_slope(mesh: TargetGrid) -> float:
    return float(max(np.abs(mesh.slope("u")).max(), np.abs(mesh.slope("v")).max()))
