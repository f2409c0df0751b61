"""The bands of a GeoTIFF, read with rasterio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.terrain_tiles import TerrainTile, TileAxis

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")  # TIFF and BigTIFF, in either byte order


def geotiff_tiles(path: Path) -> list[TerrainTile]:
    """One for each band."""
    with _opened(path) as file:
        place = file.transform
        if file.crs is None or place.is_identity:
            raise InputError(
                f"{path}: the TIFF does not say where it lies; give it a coordinate system and "
                "its corners, as with gdal_translate -a_srs and -a_ullr"
            )
        if place.b or place.d:
            raise InputError(f"{path}: the image is rotated on its map; resample it with gdalwarp")
        crs = pyproj.CRS(file.crs.to_wkt())
        if not (crs.is_projected or crs.is_geographic):
            raise InputError(f"{path}: its coordinate system, {crs.name}, is not tied to the Earth")
        vertical = next((axis.unit_name for axis in crs.axis_info if axis.direction == "up"), "")
        horizontal = None if crs.to_2d().equals("EPSG:4326") else crs.to_2d()
        # GDAL places the outer corner of the first pixel, whether a pixel is an area or a point.
        y = TileAxis(place.f + place.e / 2, place.e, file.height)
        x = TileAxis(place.c + place.a / 2, place.a, file.width)
        # The survey foot is longer than the foot by two parts in a million.
        units = [(unit or vertical).replace("US survey foot", "ft") for unit in file.units]
        return [
            TerrainTile(path, f"band{band}", unit, horizontal, y, x, partial(_read, path, band))
            for band, unit in enumerate(units, 1)
        ]


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError as error:
        raise InputError(
            f"{path}: reading GeoTIFF needs rasterio; install arpspy's [geotiff] extra"
        ) from error
    try:
        with warnings.catch_warnings(), rasterio.Env(GTIFF_REPORT_COMPD_CS=True):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver="GTiff") as file:
                yield file
    except rasterio.errors.RasterioIOError as error:
        raise InputError(f"{path}: the TIFF is damaged: {error.__cause__ or error}") from error


def _read(path: Path, band: int, rows: slice, columns: slice) -> Array:
    with _opened(path) as file:
        window = (rows.start, rows.stop), (columns.start, columns.stop)
        stored = file.read(band, window=window, masked=True).astype(float)
        return np.ma.filled(stored, np.nan) * file.scales[band - 1] + file.offsets[band - 1]
