"""A small analysis whose every value is known, which can be written in many awkward ways.

Virtual temperature is linear in ln p, so that heights are hydrostatic in closed form.
"""

from datetime import datetime, timedelta

import numpy as np
import pyproj
import xarray as xr

from arpspy.constants import EPSILON, GRAVITY, R_DRY

START = datetime(2020, 6, 1, 12)
CENTRE = 45.0, 0.0  # latitude and longitude
LEVELS = (1000, 950, 900, 850, 700, 600, 500, 400, 300, 200, 100)  # hPa
COOLING = 36.0  # K of Tv for each unit of ln p
LAMBERT = {
    "grid_mapping_name": "lambert_conformal_conic",
    "standard_parallel": 40.0,
    "latitude_of_projection_origin": 40.0,
    "longitude_of_central_meridian": -30.0,
    "earth_radius": 6371229.0,
    "longitude_of_prime_meridian": 0.0,
}
UTM = {"grid_mapping_name": "utm31", "proj_params": "+proj=utm +zone=31 +datum=WGS84"}
# By the names used here: the unit, and the standard name.
DESCRIPTIONS = {
    "t": ("K", "air_temperature"),
    "u": ("m s**-1", "eastward_wind"),
    "v": ("m s**-1", "northward_wind"),
    "q": ("kg kg**-1", "specific_humidity"),
    "r": ("%", "relative_humidity"),
    "gh": ("gpm", "geopotential_height"),
    "orog": ("m", "surface_altitude"),
    "sp": ("Pa", "surface_air_pressure"),
    "skt": ("K", "surface_temperature"),
    "lsm": ("(0 - 1)", "land_binary_mask"),
}


def _sea_level(lat, lon, hours):
    """Tv at 1000 hPa, and that level's height."""
    wave = np.sin(np.radians(12 * lon - 4 * hours))
    return 290 - 0.6 * (lat - CENTRE[0]) + wave, 100 - 4 * (lat - CENTRE[0]) + 10 * wave


def air(pressure, lat, lon, hours=0.0):
    """The true fields, by their names in Columns."""
    rise = np.log(1e5 / pressure)
    warmth, base = _sea_level(lat, lon, hours)
    vapour = 0.006 * np.exp(-5 * rise) * (1 + 0.2 * np.cos(np.radians(12 * lon)))
    fields = {
        "height": base + R_DRY / GRAVITY * (warmth - COOLING * rise / 2) * rise,
        "temperature": (warmth - COOLING * rise) * (1 + vapour) / (1 + vapour / EPSILON),
        "vapour": vapour,
        "east": 4 + 8 * rise + 0.2 * (lat - CENTRE[0]),
        "north": 2 * np.cos(np.radians(12 * lon - 4 * hours)) + rise,
    }
    return dict(zip(fields, np.broadcast_arrays(*fields.values()), strict=True))


def ground_height(lat, lon, peak=1200.0):
    return peak * np.exp(-((lat - CENTRE[0]) ** 2 + ((lon + 180) % 360 - 180) ** 2) / 4)


def surface_pressure(lat, lon, hours=0.0, peak=1200.0):
    warmth, base = _sea_level(lat, lon, hours)
    climb = (ground_height(lat, lon, peak) - base) * GRAVITY / R_DRY
    return 1e5 * np.exp((np.sqrt(warmth**2 - 2 * COOLING * climb) - warmth) / COOLING)


def relative_humidity(pressure, temperature, vapour, mixed_phase=True, frozen=None):
    """By the formulas of Murphy and Koop (2005) for ice, and Bolton (1980) for water."""
    t = temperature
    water = 611.2 * np.exp(17.67 * (t - 273.15) / (t - 29.65))
    ice = np.exp(9.550426 - 5723.265 / t + 3.53068 * np.log(t) - 0.00728332 * t)
    if frozen is None:
        frozen = np.clip((273.15 - t) / 20, 0, 1) * mixed_phase
    return pressure * vapour / (EPSILON + vapour) / (water + frozen * (ice - water))


def analysis(
    hours=(0, 3, 6), *, humidity="q", mapping=None, along_grid=False, whole_globe=False, peak=1200.0
):
    """On 0.5° around CENTRE, on 2° round the globe, or on 40 km of a CF grid `mapping`."""
    lat, lon, turn, dims, coords = _grid(mapping, whole_globe)
    pressure = 100.0 * np.array(LEVELS)[:, None, None]
    elapsed = np.array(hours, float)[:, None, None]
    true = air(pressure, lat, lon, elapsed[:, None])
    wind = (true["east"] + 1j * true["north"]) * np.exp(1j * turn * along_grid)
    moist = true["vapour"] / (1 + true["vapour"])
    if humidity == "r":
        moist = 100 * relative_humidity(pressure, true["temperature"], true["vapour"], not mapping)
    surface = surface_pressure(lat, lon, elapsed, peak)
    fields = {
        "t": true["temperature"],
        "u": wind.real,
        "v": wind.imag,
        humidity: moist,
        "gh": true["height"],
        "sp": surface,
        "orog": ground_height(lat, lon, peak) + 0 * surface,
        "skt": air(surface, lat, lon, elapsed)["temperature"] + 1,
        "lsm": np.ones_like(surface),
    }
    coords["time"] = [START + timedelta(hours=hour) for hour in hours]
    coords["level"] = "level", np.array(LEVELS, float), {"units": "hPa"}
    data = xr.Dataset(coords=coords)
    for name, values in fields.items():
        unit, standard_name = DESCRIPTIONS[name]
        attributes = {"units": unit, "standard_name": standard_name}
        data[name] = ("time", "level")[: values.ndim - 2] + dims, values, attributes
    if along_grid:
        data["u"].attrs["standard_name"], data["v"].attrs["standard_name"] = "x_wind", "y_wind"
    if mapping:
        for name in fields:
            data[name].attrs["grid_mapping"] = "crs"
        data["crs"] = (), 0, mapping
    return data


def _grid(mapping, whole_globe):
    if not mapping:
        lat = np.arange(39, 51.1, 0.5)
        lon = np.arange(0, 360, 2.0) if whole_globe else np.arange(-7, 7.1, 0.5)
        coords = {
            "lat": ("lat", lat, {"units": "degrees_north"}),
            "lon": ("lon", lon, {"units": "degrees_east"}),
        }
        return *np.meshgrid(lat, lon, indexing="ij"), 0.0, ("lat", "lon"), coords
    chart = pyproj.Proj(mapping.get("proj_params") or pyproj.CRS.from_cf(mapping))
    x, y = (middle + 40e3 * np.arange(-14, 15) for middle in chart(*CENTRE[::-1]))
    lon, lat = chart(*np.meshgrid(x, y), inverse=True)
    coords = {
        axis: (
            axis,
            metres / 1e3,
            {"units": "km", "standard_name": f"projection_{axis}_coordinate"},
        )
        for axis, metres in (("x", x), ("y", y))
    }
    turn = np.radians(chart.get_factors(lon, lat).meridian_convergence)
    return lat, lon, turn, ("y", "x"), coords


def write_analysis(path, **switches):
    analysis(**switches).to_netcdf(path)
    return path


def write_terrain(path, heights=ground_height, spacing=0.02, **attributes):
    """Within 3° of CENTRE."""
    lat, lon = (middle + np.arange(-3, 3 + spacing / 2, spacing) for middle in CENTRE)
    values = heights(*np.meshgrid(lat, lon, indexing="ij"))
    variable = ("lat", "lon"), values, attributes or {"units": "m"}
    xr.Dataset({"elevation": variable}, {"lat": lat, "lon": lon}).to_netcdf(path)
    return path
