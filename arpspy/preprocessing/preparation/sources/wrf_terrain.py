"""Describes the ground in WRF's geo_em, met_em, wrfinput and wrfout files in CF's terms."""

from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import xarray as xr

from arpspy.errors import InputError

ROWS, COLUMNS = "south_north", "west_east"
SPHERE = 6370000.0  # m, WRF's radius of the Earth
LAMBERT, POLAR, MERCATOR, LATITUDE_LONGITUDE = 1, 2, 3, 6  # values of MAP_PROJ
GROUND = {"units": "m", "standard_name": "surface_altitude"}
FIELDS = {
    "HGT_M": GROUND,
    "HGT": GROUND,
    "LANDMASK": {"units": "1", "standard_name": "land_binary_mask"},
}
PLACES = (("XLAT_M", "XLONG_M"), ("XLAT", "XLONG"))
MISFIT = 0.25  # of a cell: the file's places are in single precision


def is_wrf(dataset: xr.Dataset) -> bool:
    return "MAP_PROJ" in dataset.attrs and {ROWS, COLUMNS} <= set(dataset.dims)


def wrf_as_cf(path: Path, dataset: xr.Dataset) -> xr.Dataset:
    """The attributes give the projection, and the cells' own places give the axes on it."""
    dataset = dataset.isel(Time=slice(1), missing_dims="ignore").reset_coords()
    names = next((pair for pair in PLACES if set(pair) <= set(dataset.variables)), None)
    if names is None or not dataset[names[0]].size:
        raise InputError(f"{path}: this file of WRF's lacks XLAT_M and XLONG_M, or XLAT and XLONG")
    shape = dataset.sizes[ROWS], dataset.sizes[COLUMNS]
    lat, lon = (dataset[name].values.astype(float).reshape(shape) for name in names)
    try:
        crs = pyproj.CRS(f"{_projection(path, dataset.attrs)} +R={SPHERE}")
    except (KeyError, pyproj.exceptions.CRSError) as error:
        raise InputError(f"{path}: an attribute of the map is missing or wrong: {error}") from error
    x, y = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(lon, lat)
    if crs.is_geographic:
        x = np.unwrap(np.unwrap(x, period=360, axis=1), period=360, axis=0)
    axes = {
        dimension: (
            dimension,
            _even_axis(path, places),
            {"standard_name": f"projection_{letter}_coordinate", "units": "m"},
        )
        for dimension, letter, places in ((COLUMNS, "x", x), (ROWS, "y", y.T))
    }
    fields = {
        name: field.assign_attrs(FIELDS.get(str(name), {}), grid_mapping="crs")
        for name, field in dataset.drop_vars(names).data_vars.items()
        if field.dims[-2:] == (ROWS, COLUMNS)
    }
    return xr.Dataset({**fields, "crs": ((), 0, {"proj4": crs.srs})}, axes)


def _projection(path: Path, given: dict[Any, Any]) -> str:
    kind = given["MAP_PROJ"]
    if kind == LATITUDE_LONGITUDE:
        if (pole := given.get("POLE_LAT", 90)) == 90:
            return "+proj=longlat"
        # The grid's pole lies at 180° − STAND_LON, and PROJ takes the meridian opposite to it.
        return f"+proj=ob_tran +o_proj=longlat +o_lat_p={pole} +lon_0={-given['STAND_LON']}"
    if kind not in (LAMBERT, POLAR, MERCATOR):
        raise InputError(f"{path}: MAP_PROJ is {kind}, which is no map; expected 1, 2, 3 or 6")
    true = given["TRUELAT1"]
    if kind == MERCATOR:
        return f"+proj=merc +lat_ts={true} +lon_0={given['CEN_LON']}"
    meridian = f"+lon_0={given['STAND_LON']}"
    if kind == POLAR:
        return f"+proj=stere +lat_0={np.copysign(90, true)} +lat_ts={true} {meridian}"
    second = given["TRUELAT2"] if abs(given["TRUELAT2"]) < 90 else true
    return f"+proj=lcc +lat_0={true} +lat_1={true} +lat_2={second} {meridian}"


def _even_axis(path: Path, places: Any) -> Any:
    """The even steps that every row of `places` keeps to."""
    axis = np.linspace(places[:, 0].mean(), places[:, -1].mean(), places.shape[1])
    if not np.abs(places - axis).max() <= MISFIT * np.ptp(axis) / len(axis):
        raise InputError(f"{path}: the latitudes and longitudes do not fit the map's attributes")
    return axis
