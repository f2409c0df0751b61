"""The active range of a row: the span of cells with hydrometeors, outside which work is skipped.

The range depends on the domain decomposition. So a scheme must leave an inactive cell inside the
range exactly as it would be had it been skipped.
"""

from typing import Any

import numpy as np

from arpspy.jit import pointwise
from arpspy.numerics.stencil import VECTOR_LENGTH, ZERO, Coefficient, Field, at, point

Bounds = tuple[Any, Any]

MAX_ROW_LENGTH = 1 << 29
VECTOR_MASK = 2 * MAX_ROW_LENGTH - VECTOR_LENGTH


@pointwise
def nonzero_range(values: Coefficient, j: int, k: int, columns: range) -> range:
    """The active range that covers a row's nonzero values. With none, its `stop` is 0."""
    bounds = empty_bounds()
    for n in columns:
        bounds = extend_bounds(bounds, n, at(values, point(j, k, n)) != ZERO)
    return active_range(bounds)


@pointwise
def empty_bounds() -> Bounds:
    return np.int32(MAX_ROW_LENGTH), np.int32(-1)


@pointwise
def extend_bounds(bounds: Bounds, n: int, marked: bool) -> Bounds:
    """The first and last active column, extended to include column n if it is `marked`."""
    first, last = empty_bounds()
    column = np.int32(n)
    return min(bounds[0], column if marked else first), max(bounds[1], column if marked else last)


@pointwise
def active_range(bounds: Bounds) -> range:
    """The range between the bounds, rounded outward to whole SIMD vectors."""
    return range(bounds[0] & VECTOR_MASK, (bounds[1] + VECTOR_LENGTH) & VECTOR_MASK)


@pointwise
def clear_row(field: Field, j: int, k: int, columns: range) -> None:
    for n in columns:
        field[point(j, k, n)] = ZERO
