"""Fills the halo (ghost cells) of a tile, from a boundary condition or by halo exchange."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arpspy.grid.axis import Axis, Edge
from arpspy.grid.halo_exchange import HaloExchange
from arpspy.grid.tile import HALO, Tile
from arpspy.jit import host_call, host_call_at_edges, kernel, pointwise, rowwise
from arpspy.numerics.extent import Extent, bounds_of, levels_with_halo, merge
from arpspy.numerics.stencil import (
    FIRST_COLUMN,
    OWN_ROW,
    TWO,
    Direction,
    Field,
    Region,
    Vector,
    X,
    Y,
    Z,
)


class Halo:
    def __init__(self, tile: Tile, exchange: HaloExchange | None = None) -> None:
        self._exchange = exchange
        self._shared = tuple(d for d in (X, Y) if tile.axis(d).whole)
        self._region = tile.flux_region
        self._one_level = tile.flux_region._replace(bottom=0, top=1)
        self._sources = cache(partial(_sources, tile))
        self._periodic_sources = Vector(
            _periodic_sources(tile.x),
            _rows(_periodic_sources(tile.y), tile),
            _periodic_sources(tile.z),
        )
        self._periodic = any(len(rows) for rows in self._periodic_sources)

    def fill(self, field: Field, stagger: Direction | None = None) -> None:
        """Set every point of `field` that is not prognostic."""
        self.fill_all([(field, stagger)])

    def fill_all(
        self,
        fields: Iterable[tuple[Field, Direction | None]],
        extents: Sequence[Extent | None] = (),
        depth: int = HALO,
    ) -> None:
        """Likewise for several fields, each with its stagger, which then share their messages.

        Outside its extent, if it has one, a field must be zero, halo included; see `extend`. With
        a lesser `depth`, the points farther out are left as they are.
        """
        sourced = [(field, self._sources(stagger, depth)) for field, stagger in fields]
        self._fill(sourced, self._region, () if X in self._shared else extents, depth)

    def fill_scalars(self, *fields: Field, within: Extent | None = None, depth: int = HALO) -> None:
        self.fill_all(((field, None) for field in fields), [within] * len(fields), depth)

    def extend(self, extent: Extent) -> None:
        """Widen it in the ghost rows, to hold what a fill may copy there."""
        for sources, region in self._sources(None, HALO).y:
            _extend_rows(extent, extent, sources, region)

    def fill_plane(self, *planes: Field) -> None:
        """Likewise for values at the centres of columns."""
        sources = self._sources(None, HALO)
        sources = sources._replace(z=sources.z[:0])
        self._fill([(plane[:, None], sources) for plane in planes], self._one_level)

    def fill_first_ghost(self, *fields: Field) -> None:
        """Set only the first cell beyond each edge where the domain carries on; corners aside."""
        self._exchange_halos(fields, (X, Y), 1, self._region)
        if self._periodic:
            for field in fields:
                columns, _, levels = self._periodic_sources
                _fill_slabs(field, columns, levels, None, self._region)
                _fill_across(field, self._periodic_sources.y)

    def _fill(
        self,
        fields: Sequence[tuple[Field, Vector]],
        region: Region,
        extents: Sequence[Extent | None] = (),
        depth: int = HALO,
    ) -> None:
        """Columns, then levels, then rows, so that corners get both of their conditions."""
        arrays = [field for field, _ in fields]
        self._exchange_halos(arrays, (X,), depth, region)
        limited = list(zip(fields, extents or [None] * len(fields), strict=True))
        for (field, sources), extent in limited:
            _fill_slabs(field, sources.x, sources.z, extent, region)
        self._exchange_halos(arrays, (Y,), depth, region)
        for (field, sources), extent in limited:
            _fill_across(field, sources.y, extent)

    def _exchange_halos(
        self, fields: Sequence[Field], along: tuple[Direction, ...], depth: int, region: Region
    ) -> None:
        shared = tuple(d for d in along if d in self._shared)
        if self._exchange and shared:
            exchange = partial(self._exchange.exchange, fields, shared, depth, region)
            if X in shared:
                host_call(exchange)
            else:
                host_call_at_edges(exchange, fields, 2 * HALO)


def _sources(tile: Tile, stagger: Direction | None, depth: int) -> Vector:
    def near(d: Direction) -> NDArray[np.int64]:
        rows, inside = tile.axis(d).halo_sources(stagger == d), tile.axis(d).prognostic()
        wanted = (inside.start - depth <= rows[:, 0]) & (rows[:, 0] < inside.stop + depth)
        return rows if depth == HALO else rows[wanted]

    return Vector(_needed(near(X), tile), _rows(near(Y), tile), near(Z))


def _fill_across(
    field: Field, ends: list[tuple[Field, Region]], extent: Extent | None = None
) -> None:
    for sources, region in ends:
        _fill_rows(field, field, sources, extent, region)


def _rows(sources: NDArray[np.int64], tile: Tile) -> list[tuple[Field, Region]]:
    """The sources of the rows beyond each end, and the region that those rows make."""
    ends = sources[sources[:, 0] < tile.y.first], sources[sources[:, 0] >= tile.y.first]
    return [
        (end, tile.region._replace(south=int(end[0, 0]), north=int(end[-1, 0]) + 1))
        for end in ends
        if len(end)
    ]


def _needed(columns: NDArray[np.int64], tile: Tile) -> NDArray[np.int64]:
    """Leave out the padding that no loop writes and no prognostic point reads."""
    return columns[columns[:, 0] < max(FIRST_COLUMN + tile.region.width, tile.x.end + HALO)]


def _periodic_sources(axis: Axis) -> NDArray[np.int64]:
    rows = axis.halo_sources(faces=False)
    adjacent = np.isin(rows[:, 0], (axis.first - 1, axis.end))
    return rows[adjacent & (axis.low is Edge.PERIODIC)]


@kernel(reach=OWN_ROW)
def _fill_slabs(
    field: Field, columns: Field, levels: Field, extent: Extent | None, region: Region
) -> None:
    """Fill the ghost cells in x and then z: a[target] = 2 a[pivot] − a[source].

    `columns` and `levels` are tables from `Axis.halo_sources`, which allow for the staggering.
    """
    for j in range(region.south, region.north):
        lowest, highest, west, east = bounds_of(extent, region, j)
        if lowest >= highest:
            continue
        slab = field[j]
        bottom, top = np.uint64(max(lowest, region.bottom)), np.uint64(min(highest, region.top))
        for n in range(len(columns)):
            if not _any_within(columns, n, west, east):
                continue
            target, source, pivot = _indices(columns, n)
            if source == pivot:
                for k in range(bottom, top):
                    slab[k, target] = slab[k, source]
            else:
                for k in range(bottom, top):
                    slab[k, target] = TWO * slab[k, pivot] - slab[k, source]
        for n in range(len(levels)):
            if _any_within(levels, n, lowest, highest):
                target, source, pivot = _indices(levels, n)
                _reflect(slab[target], slab[source], slab[pivot])


@pointwise
def _any_within(sources: Field, n: int, start: int, stop: int) -> bool:
    target, source, pivot = sources[n, 0], sources[n, 1], sources[n, 2]
    return start <= target < stop or start <= source < stop or start <= pivot < stop


def _farthest(field: Field, inner: Field, rows: Field, *_: Any) -> tuple[int, int]:
    offsets = rows[:, 1:] - rows[:, :1]
    return -int(offsets.min()), int(offsets.max())


@kernel(reach=_farthest)
def _fill_rows(
    field: Field, inner: Field, rows: Field, extent: Extent | None, region: Region
) -> None:
    """Fill the ghost cells in y: a[target] = 2 a[pivot] − a[source].

    `inner` is the same field, of which no row is both read and written.
    """
    for j in range(region.south, region.north):
        target, source, pivot = _indices(rows, j - rows[0, 0])
        for k in levels_with_halo(extent, field, region, j):
            _reflect(field[target, k], inner[source, k], inner[pivot, k])


@kernel(reach=_farthest)
def _extend_rows(extent: Extent, inner: Extent, rows: Field, region: Region) -> None:
    """Each ghost row's ranges take in those of its source row. `inner` is the same extent."""
    for j in range(region.south, region.north):
        merge(extent[j], inner[rows[j - rows[0, 0], 1]])


@pointwise
def _indices(sources: Field, n: int) -> tuple[Any, Any, Any]:
    return np.uint64(sources[n, 0]), np.uint64(sources[n, 1]), np.uint64(sources[n, 2])


@rowwise
def _reflect(target: Field, source: Field, pivot: Field) -> None:
    for i in range(len(target)):
        target[i] = TWO * pivot[i] - source[i]
