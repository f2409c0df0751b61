"""Fills the points around a tile, from a boundary condition or from a neighbour."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from arpspy.grid.axis import Axis, Edge
from arpspy.grid.exchange import Exchange
from arpspy.grid.tile import HALO, Tile
from arpspy.jit import kernel, pointwise, serial_kernel
from arpspy.stencil import FIRST_COLUMN, TWO, Direction, Field, Region, Vector, X, Y, Z


class Halo:
    def __init__(self, tile: Tile, exchange: Exchange | None = None) -> None:
        self._exchange = exchange
        self._shared = tuple(d for d in (X, Y) if tile.axis(d).whole)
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
        self.fill_all([(field, stagger)])

    def fill_all(self, fields: Iterable[tuple[Field, Direction | None]]) -> None:
        """Likewise for several fields, each with its stagger, which then share their messages."""
        self._fill([(field, self._sources[stagger]) for field, stagger in fields], self._region)

    def fill_centred(self, *fields: Field) -> None:
        self.fill_all((field, None) for field in fields)

    def fill_plane(self, *planes: Field) -> None:
        """Likewise for values at the centres of columns."""
        sources = self._sources[None]
        sources = sources._replace(z=sources.z[:0])
        self._fill([(plane[:, None], sources) for plane in planes], self._one_level)

    def join(self, *fields: Field) -> None:
        """Set only the first cell beyond each edge where the domain carries on; corners aside."""
        if self._exchange:
            self._exchange.swap(fields, self._shared, 1, self._region)
        if self._joined:
            for field in fields:
                _fill_slabs(field, self._joins.x, self._joins.z, self._region)
                _fill_across(field, self._joins.y)

    def _fill(self, fields: Sequence[tuple[Field, Vector]], region: Region) -> None:
        """Columns, then levels, then rows, so that corners get both of their conditions."""
        self._swap(fields, X, region)
        for field, sources in fields:
            _fill_slabs(field, sources.x, sources.z, region)
        self._swap(fields, Y, region)
        for field, sources in fields:
            _fill_across(field, sources.y)

    def _swap(self, fields: Sequence[tuple[Field, Vector]], d: Direction, region: Region) -> None:
        if self._exchange and d in self._shared:
            self._exchange.swap([field for field, _ in fields], (d,), HALO, region)


def _fill_across(field: Field, rows: Field) -> None:
    if len(rows):
        _fill_rows(field.reshape(len(field), -1), rows)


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
