"""An analysis with a known answer: the standard lapse rate, on pressure surfaces that tilt."""

import numpy as np
import xarray as xr

from arpspy.constants import GRAVITY, R_DRY

LAPSE, SEA_LEVEL_TEMPERATURE, TILT = 6.5e-3, 288.0, -10.0  # the last in m per degree of latitude
POWER = R_DRY * LAPSE / GRAVITY
LEVELS = np.array([1000.0, 925, 850, 700, 600, 500, 400, 300, 250, 200])
INPUT = """
&jobname runname = 'case' /
&grid_dims nx = 27, ny = 25, nz = 19 /
&grid dx = 10000.0, dy = 10000.0, dz = 600.0, strhopt = 2, dzmin = 100.0, ctrlat = 45.0,
  ctrlon = 10.0 /
&projection mapproj = 2, trulat1 = 30.0, trulat2 = 60.0, trulon = -10.0 /
&timestep dtbig = 20.0, tstop = 3600.0 /
&acoustic_wave dtsml = 5.0 /
&coriolis_force coriopt = 3 /
&microphysics moist = 1 /
&surface_physics sfcphy = 4 /
"""


def exact_pressure(height, latitude):
    cooling = LAPSE * (height - TILT * (latitude - 45)) / SEA_LEVEL_TEMPERATURE
    return 1e5 * (1 - cooling) ** (1 / POWER)


def analysis(hours=(0, 1, 2), humidity=0.0, ground=300.0):
    """The wind is from the west, at 10 m/s and 1 m/s more for each hour."""
    time = np.datetime64("2020-01-01T00", "ns") + np.array(hours) * np.timedelta64(1, "h")
    file = xr.Dataset(
        coords={
            "time": time,
            "level": ("level", LEVELS, {"units": "hPa"}),
            "lat": ("lat", np.arange(41.0, 49.1), {"units": "degrees_north"}),
            "lon": ("lon", np.arange(5.0, 15.1), {"units": "degrees_east"}),
        }
    )
    temperature = SEA_LEVEL_TEMPERATURE * (file.level / 1000) ** POWER
    fields = {
        "t": (temperature, "K"),
        "gh": ((SEA_LEVEL_TEMPERATURE - temperature) / LAPSE + TILT * (file.lat - 45), "m"),
        "u": (xr.DataArray(10.0 + np.array(hours), dims="time"), "m s-1"),
        "v": (0.0, "m s-1"),
        "r": (humidity, "%"),
    }
    zero = xr.DataArray(np.zeros(tuple(file.sizes.values())), file.coords, tuple(file.sizes))
    for name, (values, unit) in fields.items():
        file[name] = (zero + values).drop_attrs(deep=False).assign_attrs(units=unit)
    if ground is not None:
        plane = zero.isel(level=0, drop=True)
        file["orog"] = (plane + ground).assign_attrs(units="m")
        file["skt"] = (plane + 290.0).assign_attrs(units="K")
    return file


def mountain():
    """A peak of 2500 m with ripples, and a sea to the west of it."""
    lat, lon = np.arange(43, 47, 0.02), np.arange(7, 13, 0.02)
    distance = np.hypot(lat[:, None] - 45, (lon - 10.2) * 0.7) / 0.25
    height = 2500 * np.exp(-(distance**2)) + 100 * (1.1 + np.sin(25 * lon))
    return xr.Dataset(
        {"elevation": (("lat", "lon"), np.where(lon < 9.3, -50.0, height), {"units": "m"})},
        {"lat": ("lat", lat, {"units": "degrees_north"}),
         "lon": ("lon", lon, {"units": "degrees_east"})},
    )  # fmt: skip
