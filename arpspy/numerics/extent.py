"""The extent of a sparse field: in each row, the range of cells outside which it is zero.

An extent is an array of integers [j, 2, k]. It holds the first column of row (j, k) and the one
after its last, counted as `point` counts them; in place of one more level it holds the slab's range
of levels. A kernel that is given None instead covers its whole region.

An extent depends on the domain decomposition. So a kernel must leave a cell with nothing in reach
exactly as it would be had it been skipped.
"""

from typing import Any, TypeAlias

import numpy as np

from arpspy.jit import kernel, nonnegative, pointwise, rowwise
from arpspy.numerics.stencil import FIRST_COLUMN, OWN_ROW, VECTOR_LENGTH, ZERO, Field, Region

Extent: TypeAlias = Any

FAR = 1 << 20  # an empty range starts here, and stops at −FAR
VECTOR_MASK = 2 * FAR - VECTOR_LENGTH


def whole_extent(shape: tuple[int, int, int]) -> Extent:
    """One that covers all of a field of this shape."""
    rows, levels, length = shape
    extent = np.zeros((rows, 2, levels + 1), np.int32)
    extent[:, :, :-1] = [[-FIRST_COLUMN], [length - FIRST_COLUMN]]
    extent[:, 1, -1] = levels
    return extent


@pointwise
def levels_in(extent: Extent | None, region: Region, j: int) -> range:
    if extent is None:
        return range(region.bottom, region.top)
    last = extent.shape[2] - 1
    return range(max(extent[j, 0, last], region.bottom), min(extent[j, 1, last], region.top))


@pointwise
def columns_in(extent: Extent | None, region: Region, j: int, k: int) -> range:
    """Rounded outward to whole vectors."""
    if extent is None:
        return range(region.width)
    return whole_vectors(extent[j, 0, k], extent[j, 1, k], region)


@pointwise
def whole_vectors(start: int, stop: int, region: Region) -> range:
    stop = min(max(stop + VECTOR_LENGTH - 1, 0), region.width)
    return range(max(start, 0) & VECTOR_MASK, stop & VECTOR_MASK)


@pointwise
def bounds_of(extent: Extent | None, region: Region, j: int) -> tuple[int, int, int, int]:
    """The levels and the columns i, from first to beyond the last, that kernels touch in a slab."""
    if extent is None:
        return 0, FAR, 0, FAR
    last, start, stop = extent.shape[2] - 1, FAR, -FAR
    for k in levels_in(extent, region, j):
        start, stop = min(start, extent[j, 0, k]), max(stop, extent[j, 1, k])
    start, stop = start + FIRST_COLUMN - VECTOR_LENGTH, stop + FIRST_COLUMN + VECTOR_LENGTH
    return int(extent[j, 0, last]), int(extent[j, 1, last]), start, stop


@pointwise
def levels_with_halo(extent: Extent | None, field: Field, region: Region, j: int) -> range:
    """A slab's levels, and the halo below or above if they are mirrored in it."""
    if extent is None:
        return range(field.shape[1])
    last, mirrored = extent.shape[2] - 1, 2 * region.bottom + 1
    bottom, top = int(extent[j, 0, last]), int(extent[j, 1, last])
    return range(0 if bottom < mirrored else bottom, last if top > last - mirrored else max(top, 0))


@kernel(reach=OWN_ROW)
def find_extent(
    extent: Extent, fields: tuple[Field, ...], within: Extent | None, rows: tuple[int, int],
    region: Region,
) -> None:  # fmt: skip
    """The extent of the union of some fields, which are viewed as integers, so that −0 counts.

    Whole rows are searched, halo included, wherever `within` has any of them. In slabs outside
    `rows`, all are.
    """
    last = extent.shape[2] - 1
    for j in range(region.south, region.north):
        _empty(extent, j)
        known = rows[0] <= j < rows[1]
        if not (known and _is_given(within)) and not _any_in_slab(fields, j):
            continue
        for k in levels_with_halo(within, fields[0], region, j) if known else range(last):
            if known and region.bottom <= k < region.top and _is_empty(within, j, k):
                continue
            first, final = _nonzero_columns(fields, j, k)
            if final >= 0:
                extent[j, 0, k], extent[j, 1, k] = first - FIRST_COLUMN, final + 1 - FIRST_COLUMN
                extent[j, 0, last], extent[j, 1, last] = min(extent[j, 0, last], k), k + 1


@pointwise
def _empty(extent: Extent, j: int) -> None:
    for k in range(extent.shape[2]):
        extent[j, 0, k], extent[j, 1, k] = FAR, -FAR


@pointwise
def _is_given(extent: Extent | None) -> bool:
    return extent is not None


@pointwise
def _is_empty(extent: Extent | None, j: int, k: int) -> bool:
    if extent is None:
        return False
    return extent[j, 0, k] >= extent[j, 1, k]


@pointwise
def _any_in_slab(fields: tuple[Field, ...], j: int) -> bool:
    bits = fields[0].dtype.type(0)
    for index in range(len(fields)):
        slab = fields[index][j]
        values = slab.flat
        for n in range(slab.size):
            bits = slab.dtype.type(bits | values[n])
    return bits != 0


@pointwise
def _nonzero_columns(fields: tuple[Field, ...], j: int, k: int) -> tuple[Any, Any]:
    """The first and the last of a row."""
    first, final, row, level = np.int32(FAR), np.int32(-FAR), nonnegative(j), nonnegative(k)
    for i in range(fields[0].shape[2]):
        found = False
        for index in range(len(fields)):
            found |= fields[index][row, level, i] != 0
        first = min(first, np.int32(i) if found else np.int32(FAR))
        final = max(final, np.int32(i) if found else np.int32(-FAR))
    return first, final


def _rows_reached(target: Extent, sources: Any, radius: Any, region: Region) -> tuple[int, int]:
    return radius[0], radius[0]


@kernel(reach=_rows_reached)
def dilate(
    target: Extent, sources: tuple[Extent, ...], radius: tuple[int, int, int], region: Region
) -> None:
    """The union of some extents, widened by `radius` cells in j, k and i, corners included."""
    rows, levels, columns = radius
    last = target.shape[2] - 1
    for j in range(region.south, region.north):
        _empty(target, j)
        for index in range(len(sources)):
            source = sources[index]
            for row in range(max(j - rows, 0), min(j + rows + 1, len(source))):
                if source[row, 0, last] < FAR:
                    merge(target[j], source[row])
        if target[j, 0, last] < FAR:
            _widen(target[j], levels, columns)


@rowwise
def merge(target: Field, source: Field) -> None:
    """The union of two slabs of extents."""
    for k in range(target.shape[1]):
        target[0, k] = min(target[0, k], source[0, k])
    for k in range(target.shape[1]):
        target[1, k] = max(target[1, k], source[1, k])


@pointwise
def _widen(slab: Field, levels: int, columns: int) -> None:
    last = slab.shape[1] - 1
    bottom, top = max(slab[0, last] - levels, 0), min(slab[1, last] + levels, last)
    slab[0, last], slab[1, last] = bottom, top
    for _ in range(levels):
        start_below, stop_below = np.int32(FAR), np.int32(-FAR)
        for k in range(bottom, top):
            start, stop, above = slab[0, k], slab[1, k], min(k + 1, last - 1)
            slab[0, k] = min(start, min(start_below, slab[0, above]))
            slab[1, k] = max(stop, max(stop_below, slab[1, above]))
            start_below, stop_below = start, stop
    for k in range(bottom, top):
        if slab[0, k] < FAR:
            slab[0, k], slab[1, k] = slab[0, k] - columns, slab[1, k] + columns


@kernel(reach=OWN_ROW)
def clear_within(fields: tuple[Field, ...], extent: Extent, region: Region) -> None:
    """Set to zero, halo included, fields that are zero already outside the extent."""
    for j in range(region.south, region.north):
        levels = levels_with_halo(extent, fields[0], region, j)
        for index in range(len(fields) if levels.start < levels.stop else 0):
            slab = fields[index][j, levels.start : levels.stop]
            values = slab.flat
            for n in range(slab.size):
                values[n] = ZERO


@kernel(reach=OWN_ROW)
def copy_within(target: Field, source: Field, extent: Extent, region: Region) -> None:
    """Copy, halo included, between fields that are both zero outside the extent."""
    for j in range(region.south, region.north):
        levels = levels_with_halo(extent, target, region, j)
        if levels.start < levels.stop:
            slab = target[j, levels.start : levels.stop]
            values, copied = slab.flat, source[j, levels.start : levels.stop].flat
            for n in range(slab.size):
                values[n] = copied[n]
