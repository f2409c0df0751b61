"""Bicubic interpolation from a window of a grid, by the cubic convolution of Keys (1981).

The interpolant passes through the data and has a continuous slope, so a fine grid shows no facets
in its pressure gradient or divergence. It is local: a point's value does not depend on which other
points are asked for.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse

from arpspy.preprocessing.preparation.sources.columns import Array

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

SNAP = 1e-4  # of a cell: a point so near a grid line lies on it
MARGIN = 4  # cells: the stencil's outer ring, and those from which a gap in it is filled
RING = 2  # cells beyond the window that a stencil may touch


class AxisPositions(NamedTuple):
    """Places along one axis, as fractional indices."""

    places: Array
    size: int
    periodic: bool = False

    def window(self, margin: int) -> tuple[Indices, Array]:
        """The indices within `margin` of the places, and the places counted from the first."""
        places = self.places.ravel()
        if self.periodic:  # start after the widest stretch that holds no place
            places = places % self.size
            cells = np.unique(np.floor(places))
            start = cells[np.diff(cells, prepend=cells[-1] - self.size).argmax()]
            places = np.where(places < start, places + self.size, places)
        first, last = int(np.floor(places.min())) - margin, int(np.ceil(places.max())) + margin
        if not self.periodic:
            first, last = max(first, 0), min(last, self.size - 1)
        return np.arange(first, last + 1) % self.size, places - first


class BicubicStencil:
    """Takes arrays (..., rows, columns) of the window to (..., *points)."""

    def __init__(
        self, along_y: AxisPositions, along_x: AxisPositions, margin: int = MARGIN
    ) -> None:
        self._shape = along_x.places.shape
        self.rows, y = along_y.window(margin)
        self.columns, x = along_x.window(margin)
        y, x = _snapped(y, len(self.rows)), _snapped(x, len(self.columns))
        self._corners = np.array(
            [
                (row(y) * len(self.columns) + column(x)).astype(np.intp)
                for row in (np.floor, np.ceil)
                for column in (np.floor, np.ceil)
            ]
        )
        (j, y_weights), (i, x_weights) = _weights(y), _weights(x)
        height, width = len(self.rows) + 2 * RING, len(self.columns) + 2 * RING
        cells = j[:, :, None] * width + i[:, None, :]
        weights = y_weights[:, :, None] * x_weights[:, None, :]
        self._matrix = sparse.csr_array(
            (weights.ravel(), cells.ravel(), np.arange(0, cells.size + 1, 16)),
            shape=(len(x), height * width),
        )

    def touches(self, cells: Mask) -> Mask:
        """Whether each point lies in a cell that has one of these as a corner."""
        return cells.ravel()[self._corners].any(axis=0).reshape(self._shape)

    def __call__(self, values: Array, *, bounded: bool = False) -> Array:
        """With `bounded`, no value leaves the range of its cell's corners: water stays positive."""
        planes = values.reshape(-1, *values.shape[-2:])
        result = np.empty((len(planes), self._corners.shape[1]))
        ringed = _extended(
            np.pad(planes, ((0, 0), (RING,) * 2, (RING,) * 2), constant_values=np.nan)
        )
        for plane, whole, target in zip(planes, ringed, result, strict=True):
            target[:] = self._matrix @ whole.ravel()
            if bounded:
                corners = plane.ravel()[self._corners]
                np.clip(target, corners.min(axis=0), corners.max(axis=0), out=target)
        return result.reshape(values.shape[:-2] + self._shape)

    def of_present(self, plane: Array) -> Array:
        """For a plane with gaps: within the range of those corners that have a value.

        In a cell with none, it comes from the nearest values.
        """
        corners = plane.ravel()[self._corners].reshape(-1, *self._shape)
        values = self(nearest_filled(plane), bounded=True)
        return np.asarray(
            np.fmin(np.fmax(values, np.fmin.reduce(corners)), np.fmax.reduce(corners))
        )


def nearest_filled(plane: Array) -> Array:
    """Each missing value takes the nearest that is present."""
    nearest = ndimage.distance_transform_edt(
        np.isnan(plane), return_distances=False, return_indices=True
    )
    return plane[tuple(nearest)]


def _snapped(places: Array, size: int) -> Array:
    whole = np.rint(places)
    return np.clip(np.where(np.abs(places - whole) < SNAP, whole, places), 0, size - 1)


def _weights(places: Array) -> tuple[Indices, Array]:
    cell = np.floor(places).astype(np.intp)
    s = places - cell
    r = 1 - s
    weights = [-s * r * r / 2, r + s * r * (1 - 1.5 * s), s + s * r * (1 - 1.5 * r), -r * s * s / 2]
    return cell[:, None] + np.arange(-1, 3) + RING, np.stack(weights, axis=1)


def _extended(planes: Array) -> Array:
    """Carry the data straight on by one point into every gap, along x and then along y.

    Beside an edge or a missing rim, the slope is then one-sided and still continuous. What stays
    missing has no weight, and becomes zero.
    """
    for axis in (2, 1):
        lines = np.moveaxis(planes, axis, 0)
        known = lines.copy()
        _fill(lines[2:], 2 * known[1:-1] - known[:-2])
        _fill(lines[:-2], 2 * known[1:-1] - known[2:])
        _fill(lines[1:], known[:-1])
        _fill(lines[:-1], known[1:])
    return np.nan_to_num(planes, copy=False)


def _fill(target: Array, values: Array) -> None:
    np.copyto(target, values, where=np.isnan(target))
