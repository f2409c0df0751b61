"""Interpolation to arbitrary x, y and height, and to isentropic surfaces."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arpspy.analysis.interpolation import Array


class Bracket(NamedTuple):
    """The two nodes on either side of each position, and the weight of the second."""

    first: NDArray[np.intp]
    second: NDArray[np.intp]
    weight: Array


def bracket(nodes: Array, positions: Array, period: float | None = None) -> Bracket:
    """Beyond the outermost nodes their values hold, unless the axis has a period."""
    count = len(nodes)
    if period is not None:
        positions = nodes[0] + (positions - nodes[0]) % period
        nodes = np.append(nodes, nodes[0] + period) if nodes[-1] < nodes[0] + period else nodes
    index = np.interp(np.nan_to_num(positions), nodes, np.arange(len(nodes)))
    first = index.astype(np.intp)
    return Bracket(first % count, (first + (index > first)) % count, index - first)


def in_columns(values: Array, y: Bracket, x: Bracket) -> Array:
    """Bilinear along the grid's levels: from (..., y, x) to (..., position)."""
    south, north = (
        (1 - x.weight) * values[..., row, x.first] + x.weight * values[..., row, x.second]
        for row in (y.first, y.second)
    )
    return (1 - y.weight) * south + y.weight * north


def at_own_heights(values: Array, heights: Array, targets: Array) -> Array:
    """Each column (level, position) at its own target. Beyond its ends their values hold."""
    if len(values) == 1:
        return values[0]
    below = np.clip((heights <= targets).sum(axis=0) - 1, 0, len(heights) - 2)
    return _between_levels(values, heights, below, targets)


def on_isentrope(values: Array, theta: Array, level: float) -> Array:
    """Values where each column first reaches θ = level from below; NaN where it never does."""
    if len(values) == 1:
        return np.where(theta[0] == level, values[0], np.nan)
    crosses = (theta[:-1] - level) * (theta[1:] - level) <= 0
    found = _between_levels(values, theta, crosses.argmax(axis=0), level)
    return np.where(crosses.any(axis=0), found, np.nan)


def _between_levels(
    values: Array, coordinate: Array, below: NDArray[np.intp], target: Array | float
) -> Array:
    pair = np.stack([below, below + 1])
    bottom, top = np.take_along_axis(coordinate, pair, axis=0)
    lower, upper = np.take_along_axis(values, pair, axis=0)
    weight = (target - bottom) / np.where(top == bottom, np.inf, top - bottom)
    return lower + (upper - lower) * np.clip(weight, 0, 1)
