"""The vocabulary of kernels: points, directions, and the means and differences between points.

Arrays are indexed [j, k, i]: a thread owns whole x-z slabs, and i is the vector direction.
Index (j, k, i) names a cell, and also its west, south and lower face.

A `Coefficient` is stored with only the axes along which it varies: as a number, a profile [k],
a plane [j, i] or a whole field. `at` reads any of these, and a kernel is compiled for the kinds
that it is given. On flat ground the metrics and the base state are profiles, and cost nothing.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from arpspy.jit import BOUNDS_CHECKED, atomic_load, by_type, nonnegative, pointwise, prefetch
from arpspy.numerics.arrays import Direction as Direction
from arpspy.numerics.arrays import Field as Field
from arpspy.numerics.arrays import X as X
from arpspy.numerics.arrays import Y as Y
from arpspy.numerics.arrays import Z as Z

Coefficient: TypeAlias = Any
Real: TypeAlias = Any  # a number in the precision of the run
Point: TypeAlias = tuple[int, int, int]

# A bare literal would promote single precision to double. These are exact in both.
ZERO: Real = np.float32(0)
HALF: Real = np.float32(0.5)
ONE: Real = np.float32(1)
TWO: Real = np.float32(2)

# The rows to the south and north of its own that a kernel reads: see `jit.kernel`.
OWN_ROW, SOUTH, NORTH, ADJACENT = (0, 0), (1, 0), (0, 1), (1, 1)

FIRST_COLUMN = 3  # at which every loop along a row starts
VECTOR_LENGTH = 8  # rows are padded to whole vectors, so that no loop ends in a scalar remainder
CACHE_LINE = 64  # bytes


class Region(NamedTuple):
    """The index ranges of a kernel's loops: rows j, levels k, and a number of columns."""

    south: int
    north: int
    bottom: int
    top: int
    width: int
    ahead: int = 0  # for `fetch_ahead`: the address of a count, and of that many addresses


class Vector(NamedTuple):
    """Three things of one kind, one for each direction."""

    x: Any
    y: Any
    z: Any


@pointwise
def point(j: int, k: int, n: int) -> Point:
    """The point in row j and level k that a loop reaches in its n-th column."""
    return nonnegative(j), nonnegative(k), nonnegative(n) + FIRST_COLUMN


@pointwise
def fetch_ahead(region: Region, field: Field, j: int, k: int) -> None:
    """Bring into cache one row of each field that a later kernel will be the first to read.

    A kernel that has much arithmetic calls this for each level, and so hides the wait for memory.
    `field` is any field, and gives the layout.
    """
    for n in range(atomic_load(region.ahead) if region.ahead else 0):
        start = atomic_load(region.ahead + 8 * (n + 1)) + (j - region.south) * field.strides[0]
        for offset in range(0, field.strides[1], CACHE_LINE):
            prefetch(start + k * field.strides[1] + offset)


@by_type
def at(values: Any, p: Any) -> Any:
    """The value at a point. A row beyond the array is its last one: in 2-D, the only one.

    Where a loop also writes an array, it must read it as it writes it, `values[p]`: otherwise the
    compiler cannot see that the two are one element, and does not vectorise.
    """
    if not hasattr(values, "ndim"):
        return lambda values, p: values
    if values.ndim == 1:
        return lambda values, p: values[_index(p[1])]
    if values.ndim == 2:
        return lambda values, p: values[_row(values, p), _index(p[2])]
    return lambda values, p: values[_row(values, p), _index(p[1]), _column(values, p)]


@pointwise
def _unsigned(index: int) -> Any:
    """An unsigned index is spared the test for being negative."""
    return np.uint64(index)


@pointwise
def _clamped_row(values: Field, p: Point) -> Any:
    return min(np.uint64(p[0]), np.uint64(len(values) - 1))


@pointwise
def _checked_row(values: Field, p: Point) -> Any:
    """Wide stencils read one row past the north end, for halo points that are then refilled."""
    return len(values) - 1 if len(values) == 1 or len(values) == p[0] else nonnegative(p[0])


@pointwise
def _unsigned_column(values: Field, p: Point) -> Any:
    return np.uint64(p[2])


@pointwise
def _checked_column(values: Field, p: Point) -> Any:
    """A loop over whole rows reads one column past the east end, for a point that nothing uses."""
    return p[2] - 1 if p[2] == values.shape[2] else nonnegative(p[2])


if BOUNDS_CHECKED:
    _index, _row, _column = nonnegative, _checked_row, _checked_column
else:
    _index, _row, _column = _unsigned, _clamped_row, _unsigned_column


@pointwise
def column(p: Point) -> tuple[int, int]:
    """The index of a point's column in a plane."""
    return p[0], p[2]


@pointwise
def before(p: Point, d: Direction) -> Point:
    return p[0] - d[0], p[1] - d[1], p[2] - d[2]


@pointwise
def after(p: Point, d: Direction) -> Point:
    return p[0] + d[0], p[1] + d[1], p[2] + d[2]


@pointwise
def face_mean(values: Coefficient, p: Point, d: Direction) -> Real:
    """The mean of the two cells that share face p."""
    return HALF * (at(values, p) + at(values, before(p, d)))


@pointwise
def face_difference(values: Coefficient, p: Point, d: Direction) -> Real:
    """The difference across face p."""
    return at(values, p) - at(values, before(p, d))


@pointwise
def cell_mean(values: Coefficient, p: Point, d: Direction) -> Real:
    """The mean of two opposite faces of cell p."""
    return HALF * (at(values, after(p, d)) + at(values, p))


@pointwise
def cell_difference(values: Coefficient, p: Point, d: Direction) -> Real:
    """The difference between two opposite faces of cell p."""
    return at(values, after(p, d)) - at(values, p)


@pointwise
def staggered(values: Coefficient, p: Point, stagger: Direction | None) -> Real:
    """A value moved half a cell back, to where a wind component lives; None leaves it be."""
    if stagger is None:
        return at(values, p)
    return face_mean(values, p, stagger)


@pointwise
def weighted(value: Real, weights: Coefficient | None, p: Point) -> Real:
    """A value times its weight, where None stands for weights that are all one."""
    if weights is None:
        return value
    return at(weights, p) * value


@pointwise
def total_at(fields: tuple[Coefficient, ...], p: Point) -> Real:
    """The sum of some fields at a point."""
    total = at(fields[0], p)
    for index in range(1, len(fields)):
        total += at(fields[index], p)
    return total
