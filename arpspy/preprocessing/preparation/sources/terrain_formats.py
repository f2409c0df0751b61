"""Lists the variables of terrain files, in whichever format they come."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from arpspy.analysis.files import open_records
from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.files import is_grib, records_of
from arpspy.preprocessing.preparation.sources.geotiff import SIGNATURES, geotiff_tiles
from arpspy.preprocessing.preparation.sources.netcdf import dataset_records
from arpspy.preprocessing.preparation.sources.records import VariableRecord
from arpspy.preprocessing.preparation.sources.srtm import OPEN_SEA, is_srtm, srtm_tile
from arpspy.preprocessing.preparation.sources.terrain_tiles import TerrainTile, mosaic
from arpspy.preprocessing.preparation.sources.wrf_terrain import is_wrf, wrf_as_cf

# By the CF unit of each angle: the words that mark it, and the plain name of its axis.
ANGLES = {
    "degrees_east": ({"lon", "lons", "long", "longitude", "longitudes", "nav_lon", "xlong"}, "x"),
    "degrees_north": ({"lat", "lats", "latitude", "latitudes", "nav_lat", "xlat"}, "y"),
}
UNSPECIFIC_UNITS = ("", "degree", "degrees", "deg")


class TerrainContents(NamedTuple):
    records: list[VariableRecord]
    notices: Sequence[str] = ()
    has_voids: bool = False  # whether small gaps are usual in this format, and are to be filled
    gap_advice: str = ""


def terrain_contents(paths: Sequence[Path]) -> TerrainContents:
    """Of one file, or of several tiles, or of folders of tiles."""
    files = [file for path in paths for file in _files_in(path)]
    other = next((file for file in files if not _is_tile(file)), None)
    if other is None:
        return _joined(files, paths[0] if len(paths) == 1 else Path(f"{paths[0]} and others"))
    if len(files) > 1:
        raise InputError(f"{other}: only SRTM and GeoTIFF tiles can be joined; give one such file")
    if is_grib(other):
        return TerrainContents(records_of(other))
    with open_records(other) as dataset:
        if is_wrf(dataset):
            return TerrainContents(dataset_records(other, wrf_as_cf(other, dataset)))
        marked, notices = _with_degree_axes(other, dataset)
        return TerrainContents(dataset_records(other, marked), notices)


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    tiles = [
        file
        for file in sorted(path.glob("[!.]*"))
        if is_srtm(file) or file.suffix.lower() in (".tif", ".tiff")
    ]
    if not tiles:
        raise InputError(f"{path}: the folder holds no .hgt or .tif file")
    return tiles


def _is_tile(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return is_srtm(path) or file.read(4) in SIGNATURES
    except OSError as error:
        cause = "no such file" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"{path}: {cause}") from error


def _joined(files: Sequence[Path], owner: Path) -> TerrainContents:
    if len(formats := set(map(is_srtm, files))) > 1:
        raise InputError(f"{owner}: SRTM and GeoTIFF tiles cannot be joined; give one kind")
    srtm = formats.pop()
    bands: dict[str, list[TerrainTile]] = {}
    for file in files:
        for tile in [srtm_tile(file)] if srtm else geotiff_tiles(file):
            bands.setdefault(tile.name, []).append(tile)
    advice = OPEN_SEA if srtm else "If they stand for the sea, set them to zero"
    return TerrainContents([mosaic(tiles, owner) for tiles in bands.values()], (), True, advice)


def _with_degree_axes(path: Path, dataset: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    """Give CF's units to the longitude and latitude of a file that has no grid mapping."""
    marks = {"grid_mapping", "grid_mapping_name"}
    if any(marks & set(variable.attrs) for variable in dataset.variables.values()):
        return dataset, []
    east, north = (_angle_axis(dataset, unit) for unit in ANGLES)
    notices = []
    if east is None and north is None:
        east, north = (_plain_axis(dataset, letter) for _, letter in ANGLES.values())
        notices.append(f"{path}: x and y are taken to be degrees of longitude and latitude")
    if east is None or north is None or east.dims == north.dims:
        return dataset, []
    if np.abs(east.values).max() > 361 or np.abs(north.values).max() > 91:
        return dataset, []
    axes = {
        axis.dims[0]: (axis.dims, axis.values, {"units": unit})
        for axis, unit in zip((east, north), ANGLES, strict=True)
    }
    return dataset.drop_vars([east.name, north.name]).assign_coords(axes), notices


def _angle_axis(dataset: xr.Dataset, unit: str) -> xr.DataArray | None:
    """A variable that is marked as this angle, and that varies along one dimension only."""
    for name, variable in dataset.variables.items():
        words = name, *map(variable.attrs.get, ("units", "standard_name", "long_name"))
        marked = {str(word).lower() for word in words} & {unit, *ANGLES[unit][0]}
        if marked and variable.ndim in (1, 2) and variable.size and variable.dtype.kind in "fiu":
            values = variable.load()
            for along in values.dims:
                line = values.isel({other: 0 for other in values.dims if other != along})
                if line.size > 1 and (values == line).all():
                    return xr.DataArray(line, name=name)
    return None


def _plain_axis(dataset: xr.Dataset, letter: str) -> xr.DataArray | None:
    """An axis that is known only as x or y, and has no unit of length."""
    for name in dataset.indexes:
        axis = dataset[name]
        if (
            letter in (str(name).lower(), str(axis.attrs.get("axis")).lower())
            and str(axis.attrs.get("units", "")).strip().lower() in UNSPECIFIC_UNITS
            and axis.size
            and axis.dtype.kind in "fiu"
        ):
            return axis
    return None
