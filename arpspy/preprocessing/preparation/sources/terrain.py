"""A file of ground heights, on a grid of latitude and longitude, a rotated pole or a projection."""

from collections.abc import Callable, Iterable, Iterator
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
from arpspy.preprocessing.preparation.sources.interpolation import (
    AxisPositions,
    BicubicStencil,
    Indices,
    Mask,
)
from arpspy.preprocessing.preparation.sources.quantities import QUANTITIES
from arpspy.preprocessing.preparation.sources.records import VariableRecord
from arpspy.preprocessing.preparation.sources.source_grid import extent, place
from arpspy.preprocessing.preparation.sources.terrain_formats import terrain_contents

GROUND = QUANTITIES["ground_height"]._replace(
    names="elevation orog HSURF topo terrain altitude z Geopotential_height_surface hgtsfc",
    standard_names="surface_altitude height_above_mean_sea_level surface_geopotential",
    limits=(-11500, 9000),
)
LAND = QUANTITIES["land_fraction"]
VOID_REACH = 2500.0  # m: the farthest that a height is carried into a void
LARGEST_WINDOW = 2**23  # values of the file that are held at once

PathName = str | PathLike[str]


class TerrainFile:
    """`name` is VARIABLE or VARIABLE:UNIT, for a file that leaves either in doubt."""

    def __init__(self, paths: list[Path], name: str = "") -> None:
        self._contents, path = terrain_contents(paths), paths[0]
        planes = [record for record in self._contents.records if not record.pressures]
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
        self.notices = list(self._contents.notices)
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
        return self._means(cells, lambda window: np.maximum(self._metres(window), 0))

    def land_fraction(self, lat: ArrayLike, lon: ArrayLike, cell_size: float) -> Array:
        """From the file's own mask, or else the share of each cell that lies above sea level."""
        cells = _Cells(self._land or self._ground, lat, lon, cell_size)
        return np.minimum(self._means(cells, self._land_in), 1)

    def _land_in(self, window: Array) -> Array:
        if self._land:
            return window * conversion_of(self._land, LAND.units, LAND.key).scale
        return np.heaviside(self._metres(window), 0)

    def _metres(self, window: Array) -> Array:
        heights = window * conversion_of(self._ground, GROUND.units, "terrain").scale
        require_within(heights, GROUND.limits, self._ground, "terrain")
        return heights

    def _means(self, cells: "_Cells", convert: Callable[[Array], Array]) -> Array:
        means = np.empty(cells.lat.shape)
        for chosen, part in cells.parts():
            values = convert(part.read())
            if self._contents.has_voids and part.touches(np.isnan(values)).any():
                values = _voids_filled(values, part.pixel_size)
                notice = f"{part.record.path}: voids are filled with the nearest height"
                self.notices += [notice] * (notice not in self.notices)
            if (affected := part.touches(np.isnan(values))).any():
                advice = self._contents.gap_advice
                raise InputError(
                    f"{part.record.path}: {part.record.name} has missing values inside the domain, "
                    f"as near {place(part.lat, part.lon, affected)}. "
                    f"The domain spans {extent(cells.lat, cells.lon)}{advice and '. '}{advice}"
                )
            means.flat[chosen] = part.mean(values)
        return means


def terrain_paths(given: PathName | Iterable[PathName] | None) -> list[Path]:
    return [Path(path) for path in ([given] if isinstance(given, str | PathLike) else given or ())]


def open_terrain(path: PathName | Iterable[PathName], name: str = "") -> TerrainFile:
    """One file, or several tiles, or a folder of them."""
    return TerrainFile(terrain_paths(path), name)


def _voids_filled(values: Array, pixel_size: list[float]) -> Array:
    if (missing := np.isnan(values)).all():
        return values
    distance, nearest = ndimage.distance_transform_edt(missing, pixel_size, return_indices=True)
    return np.where(distance <= VOID_REACH, values[tuple(nearest)], np.nan)


class _Cells:
    """The model's cells as boxes along the file's axes, and the window of the file that they need.

    Where a box is wider than the file's spacing, each value counts by the share of its own cell
    that the box covers. A coarser file is interpolated instead.
    """

    def __init__(self, record: VariableRecord, lat: ArrayLike, lon: ArrayLike, size: float) -> None:
        self.record, self._size, mesh = record, size, record.mesh
        self.lat, self.lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        spans = mesh.locate(self.lat, self.lon, str(record.path))
        northward, eastward = (mesh.step(self.lat, self.lon, way, size) for way in (0, 90))
        widths = [
            np.hypot(northward[k], eastward[k]).ravel() / np.diff(axis).mean()
            for k, axis in ((1, mesh.y), (0, mesh.x))
        ]
        self.pixel_size = [size / float(np.median(width)) for width in widths]  # m
        self._widths = [np.clip(w, 1, span.size) for w, span in zip(widths, spans, strict=True)]
        self._stencil = None
        if max(np.median(width) for width in self._widths) > 1:
            (self._rows, y), (self._columns, x) = map(_window, spans, self._widths)
            self._places = y, x
        else:
            self._stencil = BicubicStencil(*spans)
            self._rows, self._columns = self._stencil.rows, self._stencil.columns

    def parts(self) -> Iterator[tuple[Indices, "_Cells"]]:
        """Groups of cells, by flat index, each with a window that is small enough to hold."""
        rows, columns = len(self._rows), len(self._columns)
        if self._stencil or rows * columns <= LARGEST_WINDOW or self.lat.size == 1:
            yield np.arange(self.lat.size), self
            return
        for half in np.array_split(self._places[columns > rows].argsort(), 2):
            cells = _Cells(self.record, self.lat.flat[half], self.lon.flat[half], self._size)
            yield from ((half[chosen], part) for chosen, part in cells.parts())

    def read(self) -> Array:
        return self.record.mesh.read(self.record.reader, self._rows, self._columns)[0]

    def touches(self, marked: Mask) -> Mask:
        """Whether each cell draws on any marked value of the window."""
        if self._stencil:
            return self._stencil.touches(marked)
        return self._boxed(marked.astype(float)) > 1e-6

    def mean(self, values: Array) -> Array:
        """Of values that are not negative."""
        if self._stencil:
            return self._stencil(values, bounded=True)
        return np.round(self._boxed(np.nan_to_num(values)), 4) + 0.0  # the sea is exactly 0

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
        return (total / ((north - south) * (east - west))).reshape(self.lat.shape)


def _window(span: AxisPositions, widths: Array) -> tuple[Indices, Array]:
    return span.window(int(widths.max() / 2) + 1)
