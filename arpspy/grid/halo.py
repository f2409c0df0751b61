"""Fills the points around a tile, from a boundary condition."""

import numpy as np
from numpy.typing import NDArray

from arpspy.grid.axis import Axis, Edge
from arpspy.grid.tile import HALO, Tile
from arpspy.jit import kernel, pointwise, serial_kernel
from arpspy.stencil import FIRST_COLUMN, TWO, Direction, Field, Region, Vector, X, Y, Z


class Halo:
    def __init__(self, tile: Tile) -> None:
        self._region = tile.flux_region
        self._one_level = tile.flux_region._replace(bottom=0, top=1)
        self._sources = {
            stagger: Vector(
                _needed(tile.x.halo_sources(stagger == X), tile),
                tile.y.halo_sources(stagger == Y),
                tile.z.halo_sources(stagger == Z),
            )
            for stagger in (None, X, Y, Z)
        }
        self._joins = Vector(_joins(tile.x), _joins(tile.y), _joins(tile.z))
        self._joined = any(len(rows) for rows in self._joins)

    def fill(self, field: Field, stagger: Direction | None = None) -> None:
        """Set every point of `field` that is not predicted."""
        self._fill(field, self._sources[stagger])

    def fill_plane(self, plane: Field) -> None:
        """Likewise for values at the centres of columns."""
        sources = self._sources[None]
        _fill_slabs(plane[:, None], sources.x, sources.z[:0], self._one_level)
        if len(sources.y):
            _fill_rows(plane, sources.y)

    def join(self, *fields: Field) -> None:
        """Set only the first cell beyond each edge where the domain carries on."""
        if self._joined:
            for field in fields:
                self._fill(field, self._joins)

    def _fill(self, field: Field, sources: Vector) -> None:
        """Columns, then levels, then rows, so that corners get both of their conditions."""
        _fill_slabs(field, sources.x, sources.z, self._region)
        if len(sources.y):
            _fill_rows(field.reshape(len(field), -1), sources.y)


def _needed(columns: NDArray[np.int64], tile: Tile) -> NDArray[np.int64]:
    """Leave out the padding that no loop writes and no predicted point reads."""
    return columns[columns[:, 0] < max(FIRST_COLUMN + tile.region.width, tile.x.end + HALO)]


def _joins(axis: Axis) -> NDArray[np.int64]:
    rows = axis.halo_sources(faces=False)
    adjacent = np.isin(rows[:, 0], (axis.first - 1, axis.end))
    return rows[adjacent & (axis.low is Edge.PERIODIC)]


@kernel
def _fill_slabs(field: Field, columns: Field, levels: Field, region: Region) -> None:
    for j in range(region.south, region.north):
        for n in range(len(columns)):
            target, source, pivot = columns[n, 0], columns[n, 1], columns[n, 2]
            for k in range(region.bottom, region.top):
                row = field[j, np.uint64(k)]
                row[target] = TWO * row[pivot] - row[source]
        _fill_from(field[j], levels)


@serial_kernel
def _fill_rows(slabs: Field, rows: Field) -> None:
    _fill_from(slabs, rows)


@pointwise
def _fill_from(lines: Field, sources: Field) -> None:
    for n in range(len(sources)):
        target, source, pivot = lines[sources[n, 0]], lines[sources[n, 1]], lines[sources[n, 2]]
        for i in range(len(target)):
            target[i] = TWO * pivot[i] - source[i]
