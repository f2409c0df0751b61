"""Joins the tiles of an elevation model into one grid, which is read a window at a time."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.interpolation import Indices
from arpspy.preprocessing.preparation.sources.records import VariableRecord
from arpspy.preprocessing.preparation.sources.source_grid import Reader, SourceGrid


class TileAxis(NamedTuple):
    first: float  # the centre of the first pixel
    step: float
    size: int

    @property
    def last(self) -> float:
        return self.first + self.step * (self.size - 1)

    def nearest(self, places: Array) -> tuple[Indices, Indices]:
        """Which of the places lie on this axis, and the pixel of each."""
        pixels = np.floor((places - self.first) / self.step + 0.5).astype(np.intp)
        inside = np.flatnonzero((pixels >= 0) & (pixels < self.size))
        return inside, pixels[inside]


class TerrainTile(NamedTuple):
    path: Path
    name: str
    unit: str
    crs: pyproj.CRS | None  # None for latitude and longitude
    y: TileAxis
    x: TileAxis
    reader: Reader  # gives (row, column), with NaN in a void


def mosaic(tiles: Sequence[TerrainTile], owner: Path) -> VariableRecord:
    """On the finest spacing of any tile. What no tile covers is NaN."""
    first = tiles[0]
    for tile in tiles:
        if (tile.crs, tile.unit) != (first.crs, first.unit):
            raise InputError(f"{tile.path}: has another projection or unit than {first.path}")
    if first.crs is None or first.crs.is_geographic:
        tiles = [_near_longitude(tile, first.x.first) for tile in tiles]
    y, x = _common_axis([tile.y for tile in tiles]), _common_axis([tile.x for tile in tiles])
    if min(len(y), len(x)) < 2:
        raise InputError(f"{owner}: the grid needs two points or more along both axes")
    mesh, reader = SourceGrid(x, y, first.crs), partial(_read, tiles, y, x)
    return VariableRecord(owner, first.name, "", first.unit, None, (), None, None, mesh, reader)


def _near_longitude(tile: TerrainTile, longitude: float) -> TerrainTile:
    """So that tiles on either side of the date line are neighbours."""
    turns = round((longitude - tile.x.first) / 360)
    return tile._replace(x=tile.x._replace(first=tile.x.first + 360 * turns))


def _common_axis(axes: Sequence[TileAxis]) -> Array:
    finest = min(axes, key=lambda axis: abs(axis.step))
    step = abs(finest.step)
    ends = [round((end - finest.first) / step) for axis in axes for end in (axis.first, axis.last)]
    return finest.first + step * np.arange(min(ends), max(ends) + 1, dtype=float)


def _read(tiles: Sequence[TerrainTile], y: Array, x: Array, rows: slice, columns: slice) -> Array:
    """Where tiles overlap, the finer one counts, unless it has a void."""
    window = np.full((len(y[rows]), len(x[columns])), np.nan)
    for tile in sorted(tiles, key=lambda tile: abs(tile.x.step * tile.y.step)):
        (down, j), (across, i) = tile.y.nearest(y[rows]), tile.x.nearest(x[columns])
        if j.size and i.size:
            stored = tile.reader(slice(j.min(), j.max() + 1), slice(i.min(), i.max() + 1))
            part = window[down[0] : down[-1] + 1, across[0] : across[-1] + 1]
            np.copyto(part, stored[np.ix_(j - j.min(), i - i.min())], where=np.isnan(part))
    return window[None]
