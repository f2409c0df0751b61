"""A file of ground heights, on a grid of latitude and longitude, a rotated pole or a projection."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.catalogue import (
    conversion_of,
    listing,
    recognised,
    require_within,
)
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.files import records_of
from arpspy.preprocessing.preparation.sources.interpolation import (
    AxisPositions,
    BicubicStencil,
    Indices,
)
from arpspy.preprocessing.preparation.sources.quantities import QUANTITIES
from arpspy.preprocessing.preparation.sources.records import VariableRecord
from arpspy.preprocessing.preparation.sources.source_grid import extent, place

GROUND = QUANTITIES["ground_height"]._replace(
    names="elevation orog HSURF topo terrain altitude z Geopotential_height_surface hgtsfc",
    standard_names="surface_altitude height_above_mean_sea_level surface_geopotential",
    limits=(-11500, 9000),
)
LAND = QUANTITIES["land_fraction"]


class TerrainFile:
    """`name` is VARIABLE or VARIABLE:UNIT, for a file that leaves either in doubt."""

    def __init__(self, path: Path, name: str = "") -> None:
        planes = [record for record in records_of(path) if not record.pressures]
        name, _, unit = name.partition(":")
        found = (
            [each for each in planes if each.name == name] if name else recognised(planes, GROUND)
        )
        if not found and not name and len({record.name for record in planes}) == 1:
            found = planes
        if not found:
            raise InputError(
                f"{path}: there is no {name or 'variable that is known as terrain'}. "
                f"Name it as terrain=VARIABLE or terrain=VARIABLE:UNIT, from: {listing(planes)}"
            )
        self.notices: list[str] = []
        if not (unit := unit or found[0].unit):
            self.notices.append(
                f"{path}: {found[0].name} has no unit, and is taken to be in metres"
            )
        self._ground = replace(found[0], unit=unit or "m")
        conversion_of(self._ground, GROUND.units, "terrain")
        self._land = next(iter(recognised(planes, LAND)), None)
        self.description = f"{self._ground.name}, over {self._ground.mesh.extent()}"

    def heights(self, lat: ArrayLike, lon: ArrayLike, cell_size: float) -> Array:
        """Means over cells of this width in metres. What lies below sea level counts as zero."""
        cells = _Cells(self._ground, lat, lon, cell_size)
        return cells.mean(np.maximum(self._read(cells), 0))

    def land_fraction(self, lat: ArrayLike, lon: ArrayLike, cell_size: float) -> Array:
        """From the file's own mask, or else the share of each cell that lies above sea level."""
        cells = _Cells(self._land or self._ground, lat, lon, cell_size)
        if self._land:
            land = cells.window * conversion_of(self._land, LAND.units, LAND.key).scale
        else:
            land = np.heaviside(self._read(cells), 0)
        return np.minimum(cells.mean(land), 1)

    def _read(self, cells: "_Cells") -> Array:
        heights = cells.window * conversion_of(self._ground, GROUND.units, "terrain").scale
        require_within(heights, GROUND.limits, self._ground, "terrain")
        return heights


def open_terrain(path: str | PathLike[str], name: str = "") -> TerrainFile:
    return TerrainFile(Path(path), name)


class _Cells:
    """The model's cells as boxes along the file's axes, and the window of the file that they need.

    Where a box is wider than the file's spacing, each value counts by the share of its own cell
    that the box covers. A coarser file is interpolated instead.
    """

    def __init__(self, record: VariableRecord, lat: ArrayLike, lon: ArrayLike, size: float) -> None:
        self._record, mesh = record, record.mesh
        self._lat, self._lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        spans = mesh.locate(self._lat, self._lon, str(record.path))
        northward, eastward = (mesh.step(self._lat, self._lon, way, size) for way in (0, 90))
        self._widths = [
            np.clip(
                np.hypot(northward[k], eastward[k]).ravel() / np.diff(axis).mean(), 1, len(axis)
            )
            for k, axis in ((1, mesh.y), (0, mesh.x))
        ]
        self._stencil = None
        if max(np.median(width) for width in self._widths) > 1:
            (rows, y), (columns, x) = map(_window, spans, self._widths)
            self._places = y, x
        else:
            self._stencil = BicubicStencil(*spans)
            rows, columns = self._stencil.rows, self._stencil.columns
        self.window = mesh.read(record.reader, rows, columns)[0]

    def mean(self, values: Array) -> Array:
        """Of values that are not negative."""
        missing = np.isnan(values)
        if self._stencil:
            affected, means = self._stencil.touches(missing), self._stencil(values, bounded=True)
        else:
            affected = self._boxed(missing.astype(float)) > 1e-6
            means = np.round(self._boxed(np.nan_to_num(values)), 4) + 0.0  # the sea is exactly 0
        if affected.any():
            raise InputError(
                f"{self._record.path}: {self._record.name} has missing values inside the domain, "
                f"as near {place(self._lat, self._lon, affected)}. "
                f"The domain spans {extent(self._lat, self._lon)}"
            )
        return means

    def _boxed(self, values: Array) -> Array:
        """By the table of summed areas (Crow 1984), which is bilinear within a cell."""
        summed = np.pad(values, ((1, 0), (1, 0))).cumsum(axis=0).cumsum(axis=1)
        (south, north), (west, east) = (
            [np.clip(centre + 0.5 + side * width / 2, 0, size) for side in (-1, 1)]
            for centre, width, size in zip(self._places, self._widths, values.shape, strict=True)
        )

        def up_to(y: Array, x: Array) -> Array:
            return ndimage.map_coordinates(summed, [y, x], order=1, mode="nearest")

        total = up_to(north, east) - up_to(north, west) - up_to(south, east) + up_to(south, west)
        return (total / ((north - south) * (east - west))).reshape(self._lat.shape)


def _window(span: AxisPositions, widths: Array) -> tuple[Indices, Array]:
    return span.window(int(widths.max() / 2) + 1)
