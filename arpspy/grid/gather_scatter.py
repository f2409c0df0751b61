"""Gathers and scatters the tiles' arrays, a few levels at a time, so no rank holds a whole one.

The whole domain's arrays are (z, y, x) or (y, x), in the model's orientation.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from arpspy.grid.axis import Axis
from arpspy.grid.tile import HALO, Tile
from arpspy.numerics.stencil import Direction, Field, X, Y
from arpspy.parallel.communicator import SERIAL, Communicator

SLAB_VALUES = 1 << 20  # the most that are gathered at once, unless one level has more

Window = tuple[slice, slice]  # rows and columns, as the whole domain's tile would index them


class GatherScatter:
    """Every rank must exhaust an iterator of slabs. Only the root rank's hold values."""

    def __init__(self, tile: Tile, communicator: Communicator = SERIAL) -> None:
        self._tile, self._communicator = tile, communicator
        self._y, self._x = tile.y.domain, tile.x.domain
        self._with_halo = slice(0, self._y.length), slice(0, self._x.end + HALO)
        self._prognostic = self._y.prognostic(), self._x.prognostic()

    def physical_slabs(self, array: Field, stagger: Direction | None) -> Iterator[Field]:
        """The physical columns of every level of an array [j, k, i]."""
        return self._slabs(array, (self._y.physical(stagger == Y), self._x.physical(stagger == X)))

    def ghosted_slabs(self, array: Field, stagger: Direction | None) -> Iterator[Field]:
        """Likewise with one more point beyond each side, where the direction is used."""
        rows, columns = self._y.physical(stagger == Y), self._x.physical(stagger == X)
        rows = rows if self._y.unused else slice(rows.start - 1, rows.stop + 1)
        return self._slabs(array, (rows, slice(columns.start - 1, columns.stop + 1)))

    def shape(self, array: Field) -> tuple[int, ...]:
        """Of the whole domain's array, with its halo."""
        return (*array.shape[1:-1], *_sizes(self._with_halo))

    def slabs(self, array: Field, has_halo: bool = True) -> Iterator[Field]:
        """The parts of the whole domain's array, with its halo. A plane comes in one.

        A halo that is never filled holds whatever padded loops left there, which depends on the
        width of the tiles. It is given as zeros. In one that is filled, the sign of a zero depends
        on whether it was copied or received, so none is negative.
        """
        for slab in self._slabs(_with_levels(array), self._with_halo):
            if self._communicator.is_root:
                inside = slab[:, *self._prognostic].copy()
                slab[...] = slab + 0 if has_halo else 0
                slab[:, *self._prognostic] = inside
            yield slab if array.ndim == 3 else slab[0]

    def load(self, array: Field, stored: Any) -> None:
        """Fill a tile's array, halo and all, from anything that can be sliced and has `shape`."""
        y, x = self._tile.y, self._tile.x
        width = x.end + HALO
        window = slice(y.offset, y.offset + y.length), slice(x.offset, x.offset + width)
        if array.ndim == 2:
            array[:, :width] = stored[window]
        else:
            array[:, :, :width] = np.swapaxes(stored[slice(None), *window], 0, 1)

    def gather(self, plane: Field) -> Field:
        """On every rank, the whole domain's prognostic columns of a tile's plane."""
        own, place = self._piece(self._prognostic)
        return _assemble(self._communicator.gather((place, plane[own])), _sizes(self._prognostic))

    def scatter(self, plane: Field) -> Field:
        """This tile's part of a plane that `gather` gave."""
        return plane[self._piece(self._prognostic)[1]]

    def _slabs(self, array: Field, window: Window) -> Iterator[Field]:
        (rows, columns), place = self._piece(window)
        sizes = _sizes(window)
        depth = max(1, SLAB_VALUES // (sizes[0] * sizes[1]))
        for bottom in range(0, array.shape[1], depth):
            part = np.swapaxes(array[rows, bottom : bottom + depth, columns], 0, 1)
            pieces = self._communicator.gather_to_root((place, part))
            shape = len(part), *sizes
            yield _assemble(pieces, shape) if pieces else np.broadcast_to(part.flat[0], shape)

    def _piece(self, window: Window) -> tuple[Window, Window]:
        """This tile's part of a window: where it lies in the tile, and where in the window."""
        (rows, row_place), (columns, column_place) = map(_own, (self._tile.y, self._tile.x), window)
        return (rows, columns), (row_place, column_place)


def _own(axis: Axis, span: slice) -> tuple[slice, slice]:
    """Whatever lies beyond the domain's cells belongs to the tiles at its ends."""
    start = axis.first + axis.offset if axis.offset else span.start
    stop = axis.end + axis.offset if axis.offset + axis.cells < axis.domain.cells else span.stop
    return (
        slice(start - axis.offset, stop - axis.offset),
        slice(start - span.start, stop - span.start),
    )


def _assemble(pieces: list[tuple[Window, Field]], shape: tuple[int, ...]) -> Field:
    whole = np.empty(shape, pieces[0][1].dtype)
    for place, part in pieces:
        whole[..., *place] = part
    return whole


def _sizes(window: Window) -> tuple[int, ...]:
    return tuple(span.stop - span.start for span in window)


def _with_levels(array: Field) -> Field:
    return array if array.ndim == 3 else array[:, None]
