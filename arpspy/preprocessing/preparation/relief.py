"""The model's ground: fine terrain, smoothed, and led over to the source's at the rim."""

import numpy as np

from arpspy.preprocessing.preparation.mesh import Mesh, midway, on_faces
from arpspy.preprocessing.preparation.sources.columns import Array

COARSE_CELLS, BLEND_CELLS = 4, 5


def smoothed(height: Array, passes: int) -> Array:
    """By the filter (1, 2, 1)/4 along x and y, of which one pass removes waves two cells long."""
    for _ in range(passes):
        for axis in (0, 1):
            height = midway(on_faces(height, axis), axis)
    return height


def blended(fine: Array, coarse: Array) -> Array:
    """The ground stays coarse where the air is most firmly held to the source."""
    shares = []
    for size in fine.shape:
        inward = np.minimum(np.arange(size), np.arange(size)[::-1])
        ramp = np.clip((inward - COARSE_CELLS) / (BLEND_CELLS + 1), 0, 1)
        shares.append(np.sin(np.pi / 2 * ramp) ** 2)
    return np.asarray(coarse + np.outer(*shares) * (fine - coarse))


def with_level_ring(height: Array) -> Array:
    """The model takes the ground of the ring to repeat its neighbour."""
    return np.pad(height[1:-1, 1:-1], 1, mode="edge")


def steepest_slope(mesh: Mesh) -> float:
    return float(max(np.abs(mesh.slope("u")).max(), np.abs(mesh.slope("v")).max()))
