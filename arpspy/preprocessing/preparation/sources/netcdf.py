"""Lists the gridded variables of a NetCDF file that follows CF, or nearly does."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pyproj
import xarray as xr

from arpspy.analysis.files import open_records
from arpspy.errors import InputError
from arpspy.formats.units import LENGTH, PRESSURE, choices, conversion
from arpspy.preprocessing.preparation.sources.calendars import GREGORIAN, nearest_gregorian
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.records import VariableRecord
from arpspy.preprocessing.preparation.sources.source_grid import SourceGrid

# The units, standard names or names that mark an axis.
LONGITUDE = {"degrees_east", "degree_east", "degrees_e", "degree_e", "longitude", "lon"}
LATITUDE = {"degrees_north", "degree_north", "degrees_n", "degree_n", "latitude", "lat"}
MAP_X = {"projection_x_coordinate", "grid_longitude", "rlon", "x"}
MAP_Y = {"projection_y_coordinate", "grid_latitude", "rlat", "y"}
LEVEL = {"air_pressure", "pressure_level", "plev", "isobaricinhpa"}
LONE_LEVEL = LEVEL | {"level", "lev", "isobaric"}
PROJECTION_TEXTS = ("proj_params", "proj4_params", "proj4", "proj4text", "proj4string")
GREENWICH = {"longitude_of_prime_meridian": 0.0}  # spares pyproj a slow search by name
# ERA5's final and preliminary versions, of which each time has one.
VERSION = "expver"
SOIL_NAME = r"soil|\b(st|sot|vsw|tsl)\b"
# The attributes that may name a file's centre or model.
PRODUCER_ATTRIBUTES = (
    "institution", "source", "title", "GRIB_centre", "Originating_or_generating_Center",
    "Analysis_or_forecast_generating_process_identifier_defined_by_originating_centre",
)  # fmt: skip


def netcdf_records(path: Path) -> list[VariableRecord]:
    with open_records(path) as dataset:
        return dataset_records(path, dataset)


def dataset_records(path: Path, dataset: xr.Dataset) -> list[VariableRecord]:
    """`dataset` describes the variables, whose values are read from the file."""
    grids: dict[tuple[str, str, str], SourceGrid] = {}
    records: list[VariableRecord] = []
    for name in (*dataset.data_vars, *_auxiliary_fields(dataset)):
        variable = dataset[name]
        x, y = _axis(variable, LONGITUDE | MAP_X), _axis(variable, LATITUDE | MAP_Y)
        if x and y and variable.dtype.kind in "fiu":
            key = x, y, str(variable.attrs.get("grid_mapping", ""))
            if key not in grids:
                grids[key] = _source_grid(path, dataset, *key)
            records += _records(path, variable, grids[key], y, x)
    said = [dataset.attrs.get(name, "") for name in PRODUCER_ATTRIBUTES]
    producer = " ".join(map(str, [*said, *dataset.dims]))
    records = [replace(record, producer=producer) for record in records]
    if not records:
        raise InputError(
            f"{path}: no variable lies on axes of latitude and longitude, or of a projection"
        )
    return records


def _auxiliary_fields(dataset: xr.Dataset) -> list[str]:
    """Those, such as the ground's height, that the file lists among another's coordinates."""
    return [
        str(name)
        for name, coordinate in dataset.coords.items()
        if coordinate.ndim > 1 and not _identifiers(coordinate) & (LONGITUDE | LATITUDE)
    ]


def _identifiers(coordinate: xr.DataArray) -> set[str]:
    words = coordinate.name, coordinate.attrs.get("units"), coordinate.attrs.get("standard_name")
    return {str(word).lower() for word in words}


def _unit(variable: xr.DataArray) -> str:
    return str(variable.attrs.get("units", ""))


def _axis(variable: xr.DataArray, identifiers: set[str]) -> str:
    axes = (name for name in variable.dims if name in variable.coords)
    return next((str(name) for name in axes if _identifiers(variable[name]) & identifiers), "")


def _source_grid(path: Path, dataset: xr.Dataset, x: str, y: str, mapping: str) -> SourceGrid:
    if min(dataset.sizes[x], dataset.sizes[y]) < 2:
        raise InputError(f"{path}: the grid needs two points or more along both {x} and {y}")
    if _identifiers(dataset[x]) & LONGITUDE and _identifiers(dataset[y]) & LATITUDE:
        return SourceGrid(dataset[x].values, dataset[y].values)
    mappings = [
        variable.attrs
        for name, variable in dataset.variables.items()
        if name == mapping or (not mapping and "grid_mapping_name" in variable.attrs)
    ]
    if len(mappings) != 1:
        raise InputError(f"{path}: {x} and {y} are not in degrees, and there is no grid_mapping")
    texts = [mappings[0][key] for key in PROJECTION_TEXTS if key in mappings[0]]
    try:
        crs = pyproj.CRS(texts[0]) if texts else pyproj.CRS.from_cf(GREENWICH | mappings[0])
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise InputError(f"{path}: the grid_mapping is not understood: {error}") from error
    if crs.is_geographic:
        return SourceGrid(dataset[x].values, dataset[y].values, crs)
    metres = conversion(_unit(dataset[x]), LENGTH)
    if metres is None:
        raise InputError(f"{path}: {x} has the unit '{_unit(dataset[x])}', not {choices(LENGTH)}")
    scale = metres.scale / crs.axis_info[0].unit_conversion_factor
    along_x, along_y = (dataset[axis].values.astype(float) * scale for axis in (x, y))
    return SourceGrid(along_x, along_y, crs)


def _records(
    path: Path, variable: xr.DataArray, mesh: SourceGrid, y: str, x: str
) -> Iterator[VariableRecord]:
    """None at all if the variable has a further axis, such as ensemble member."""
    level, pressures = _pressures(path, variable)
    standard_name = str(variable.attrs.get("standard_name", ""))
    for moment, (time, model_date) in _times(path, variable):
        for (layer, above_ground), (soil, depth) in product(_heights(variable), _depths(variable)):
            index = moment | layer | soil
            further = [str(d) for d in variable.dims if d not in (*index, level, y, x, VERSION)]
            if any(variable.sizes[dimension] > 1 for dimension in further):
                return
            index |= dict.fromkeys(further, 0)
            reader = partial(_read, path, str(variable.name), index, (level, y, x))
            yield VariableRecord(
                path, str(variable.name), standard_name, _unit(variable), time, pressures,
                above_ground, _along_grid(standard_name), mesh, reader, depth,
                model_date=model_date,
            )  # fmt: skip


def _along_grid(standard_name: str) -> bool | None:
    return standard_name.startswith(("x_", "y_", "grid_")) if standard_name else None


def _pressures(path: Path, variable: xr.DataArray) -> tuple[str, tuple[float, ...]]:
    """The axis of pressure, if there is one, and its values. A lone level may be a scalar."""
    for name, coordinate in variable.coords.items():
        if coordinate.ndim != 1 and (coordinate.ndim or not _identifiers(coordinate) & LONE_LEVEL):
            continue
        if pascals := conversion(_unit(coordinate), PRESSURE):
            values = np.atleast_1d(coordinate.values).astype(float) * pascals.scale
            return "".join(map(str, coordinate.dims)), tuple(np.round(values, 2).tolist())
        if _identifiers(coordinate) & LEVEL:
            raise InputError(
                f"{path}: {name} has the unit '{_unit(coordinate)}', not {choices(PRESSURE)}"
            )
    return "", ()


def _entries(coordinate: xr.DataArray) -> Iterator[tuple[dict[str, int], float]]:
    for index, value in np.ndenumerate(coordinate.values):
        yield dict(zip(map(str, coordinate.dims), index, strict=True)), float(value)


def _heights(variable: xr.DataArray) -> list[tuple[dict[str, int], float | None]]:
    for name, coordinate in variable.coords.items():
        if str(name).lower().startswith("height") and coordinate.ndim <= 1:
            # A scalar coordinate is handed to every variable, so ask whether this one claims it.
            claimed = str(variable.encoding.get("coordinates", "")).split()
            if coordinate.ndim or name in claimed:
                return list(_entries(coordinate))
    return [({}, None)]


def _depths(variable: xr.DataArray) -> list[tuple[dict[str, int], tuple[float, float] | None]]:
    """The layers of soil. One depth alone may be the sea's, or belong to another variable."""
    soil = re.search(SOIL_NAME, " ".join(_identifiers(variable)))
    for axis in variable.coords.values():
        metres, deep = conversion(_unit(axis), LENGTH), "depth" in " ".join(_identifiers(axis))
        if metres and deep and axis.ndim <= 1 and (soil or axis.size > 1):
            return [(at, (abs(z) * metres.scale,) * 2) for at, z in _entries(axis)]
    return [({}, None)]


def _times(
    path: Path, variable: xr.DataArray
) -> list[tuple[dict[str, int], tuple[datetime | None, Any]]]:
    """The times at which the values hold, which in a forecast are not the time of its start."""
    clocks = [clock for clock in variable.coords.values() if " since " in _unit(clock)]
    if not clocks:
        return [({}, (None, None))]
    clock = min(
        clocks, key=lambda c: bool(_identifiers(c) & {"forecast_reference_time", "reftime"})
    )
    return [(index, _dates(path, clock, value)) for index, value in _entries(clock)]


def date_of(path: Path, clock: xr.DataArray, value: float) -> datetime:
    """To the nearest second."""
    return _dates(path, clock, value)[0]


def _dates(path: Path, clock: xr.DataArray, value: float) -> tuple[datetime, Any]:
    """The Gregorian date, and that on the file's own calendar if it has another."""
    calendar = str(clock.attrs.get("calendar", "")).strip().lower() or "standard"
    known = "standard" if calendar in ("utc", "tai") else calendar
    try:
        (date,) = np.ravel(np.asarray(netCDF4.num2date([value], _unit(clock), known)))
        return nearest_gregorian(date), None if calendar in GREGORIAN else date
    except (ValueError, OverflowError, AttributeError) as error:
        raise InputError(
            f"{path}: {clock.name} = {value:g} {_unit(clock)} is not a date on the calendar "
            f"'{calendar}'"
        ) from error


def _read(
    path: Path,
    name: str,
    index: Mapping[str, int],
    axes: tuple[str, str, str],
    rows: slice,
    columns: slice,
) -> Array:
    window: dict[str, int | slice] = {**index, axes[1]: rows, axes[2]: columns}
    try:
        with netCDF4.Dataset(path) as file:
            dimensions = file[name].dimensions
            stored = file[name][tuple(window.get(axis, slice(None)) for axis in dimensions)]
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: {name} cannot be read: {error}") from error
    kept = [axis for axis in dimensions if axis not in index]
    order = [kept.index(axis) for axis in (VERSION, *axes) if axis in kept]
    values = np.ma.filled(stored.astype(float), np.nan).transpose(order)
    if VERSION in kept:
        values = np.fmax.reduce(values)
    return values.reshape(-1, *values.shape[-2:])
