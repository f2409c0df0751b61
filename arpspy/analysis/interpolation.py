"""From the staggered, terrain-following grid to cell centres and true heights."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arpspy.numerics.interpolation import Interpolation

Array = NDArray[np.floating[Any]]


def midpoints(values: Array, axis: int) -> Array:
    """The mean of each pair of neighbours along an axis: from faces to cell centres."""
    faces = np.moveaxis(values, axis, 0)
    return np.moveaxis(0.5 * (faces[:-1] + faces[1:]), 0, axis)


def to_heights(values: Array, heights: Array, targets: ArrayLike) -> Array:
    """Interpolate each column linearly to the target heights; NaN where it does not reach one.

    `values` and `heights` share a shape whose first axis points upward. In the result, the shape
    of `targets` takes the place of that axis.
    """
    targets = np.asarray(targets, dtype=float)
    wanted = targets.reshape(-1, *[1] * (values.ndim - 1))
    found = Interpolation(heights, wanted, "missing")(values)
    return found.reshape(targets.shape + values.shape[1:])


def cubic_in_height(values: Array, levels: Array, heights: Array) -> Array:
    """From level surfaces (z, y, x) to each column's own heights, by Lagrange's cubics."""
    order = min(4, len(levels))
    first = np.clip(np.searchsorted(levels, heights) - 2, 0, len(levels) - order)
    result = np.zeros(heights.shape)
    for node in range(order):
        term = np.take_along_axis(values, first + node, axis=0)
        for other in set(range(order)) - {node}:
            term *= (heights - levels[first + other]) / (
                levels[first + node] - levels[first + other]
            )
        result += term
    return result


def derivative(values: Array, coordinate: Array, axis: int) -> Array:
    """Centred differences, one-sided at the ends; zero along an axis of one cell."""
    if values.shape[axis] == 1:
        return np.zeros_like(values)
    return np.gradient(values, axis=axis) / np.gradient(coordinate, axis=axis)
