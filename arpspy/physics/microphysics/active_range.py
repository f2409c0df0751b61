"""The stretch of a row that holds cloud or rain, outside which a scheme has nothing to do.

Tiles find different stretches. So a scheme must leave any cell that it does not concern exactly as
it would be had it been skipped.
"""

from typing import Any

import numpy as np

from arpspy.jit import pointwise
from arpspy.numerics.stencil import VECTOR_LENGTH, ZERO, Coefficient, Field, at, point

Ends = tuple[Any, Any]

LONGEST_ROW = 1 << 29
WHOLE_VECTORS = 2 * LONGEST_ROW - VECTOR_LENGTH  # a mask


@pointwise
def nonzero_range(values: Coefficient, j: int, k: int, columns: range) -> range:
    """The stretch of a row outside which all is zero. If all of it is, the stretch stops at 0."""
    ends = no_ends()
    for n in columns:
        ends = widened(ends, n, at(values, point(j, k, n)) != ZERO)
    return active_range(ends)


@pointwise
def no_ends() -> Ends:
    return np.int32(LONGEST_ROW), np.int32(-1)


@pointwise
def widened(ends: Ends, n: int, marked: bool) -> Ends:
    """The first and the last column that have been marked."""
    first, last = no_ends()
    column = np.int32(n)
    return min(ends[0], column if marked else first), max(ends[1], column if marked else last)


@pointwise
def active_range(ends: Ends) -> range:
    """In whole vectors."""
    return range(ends[0] & WHOLE_VECTORS, (ends[1] + VECTOR_LENGTH) & WHOLE_VECTORS)


@pointwise
def joined(one: range, other: range) -> range:
    """Of two stretches. One that is empty starts beyond any row, and stops at 0."""
    return active_range((min(one.start, other.start), max(one.stop, other.stop) - 1))


@pointwise
def clear_row(field: Field, j: int, k: int, columns: range) -> None:
    for n in columns:
        field[point(j, k, n)] = ZERO
