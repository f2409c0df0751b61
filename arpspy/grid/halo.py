"""Fills the points around a tile, from a boundary condition."""

import numpy as np
from numpy.typing import NDArray

from arpspy.grid.axis import Axis, Edge
from arpspy.grid.tile import Tile
from arpspy.jit import kernel, prange
from arpspy.stencil import TWO, Direction, Field, Region, Vector, X, Y, Z


class Halo:
    def __init__(self, tile: Tile) -> None:
        self._region = tile.flux_region
        self._sources = {
            stagger: Vector(
                tile.x.halo_sources(stagger == X),
                tile.y.halo_sources(stagger == Y),
                tile.z.halo_sources(stagger == Z),
            )
            for stagger in (None, X, Y, Z)
        }
        self._joins = Vector(_joins(tile.x), _joins(tile.y), _joins(tile.z))
        self._joined = any(len(rows) for rows in self._joins)

    def fill(self, field: Field, stagger: Direction | None = None) -> None:
        """Set every point of `field` that is not predicted."""
        _fill(field, self._sources[stagger], self._region)

    def join(self, *fields: Field) -> None:
        """Set only the first cell beyond each edge where the domain carries on."""
        if self._joined:
            for field in fields:
                _fill(field, self._joins, self._region)


def _joins(axis: Axis) -> NDArray[np.int64]:
    rows = axis.halo_sources(faces=False)
    adjacent = np.isin(rows[:, 0], (axis.first - 1, axis.end))
    return rows[adjacent & (axis.low is Edge.PERIODIC)]


@kernel
def _fill(field: Field, sources: Vector, region: Region) -> None:
    """Columns, then levels, then rows, so that corners get both of their conditions."""
    _, depth, length = field.shape
    for j in prange(region.south, region.north):
        for n in range(len(sources.x)):
            target, source, pivot = sources.x[n, 0], sources.x[n, 1], sources.x[n, 2]
            for k in range(region.bottom, region.top):
                field[j, k, target] = TWO * field[j, k, pivot] - field[j, k, source]
        for n in range(len(sources.z)):
            target, source, pivot = sources.z[n, 0], sources.z[n, 1], sources.z[n, 2]
            for i in range(length):
                field[j, target, i] = TWO * field[j, pivot, i] - field[j, source, i]
    for n in range(len(sources.y)):
        target, source, pivot = sources.y[n, 0], sources.y[n, 1], sources.y[n, 2]
        for k in range(depth):
            row, mirrored, centre = field[target, k], field[source, k], field[pivot, k]
            for i in range(length):
                row[i] = TWO * centre[i] - mirrored[i]
