"""Real files, against facts that their readers do not use."""

import numpy as np
import pytest
import xarray as xr

from arpspy.constants import EARTH_RADIUS, EARTH_ROTATION_RATE, GRAVITY
from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import open_source, open_terrain
from arpspy.preprocessing.preparation.sources.vertical import hydrostatic_heights

pytestmark = pytest.mark.long

NAM, EUROPE = "nam.t00z.awp21100.tm00.grib2", "terrain/HSURF_regional_model_0.11deg.nc"


@pytest.fixture
def real(reference):
    return reference.parent / "real"


def first_columns(real, pattern, lat, lon, **names):
    if pattern == NAM:
        pytest.importorskip("cfgrib")
    source = open_source((real / "analyses").glob(pattern), names)
    return source.columns(source.times[0], lat, lon)


def coriolis(lat):
    return 2 * EARTH_ROTATION_RATE * np.sin(np.radians(lat))


def box(south, north, west, east, step=1.0):
    return np.meshgrid(np.arange(south, north, step), np.arange(west, east, step), indexing="ij")


@pytest.mark.parametrize(
    ("name", "area", "scatter"),
    [
        (NAM, (30, 50, -120, -75), 5),
        ("GFS_test.nc", (25, 60, -140, -60), 6),
        ("gdas_20100211.nc", (9, 21, -67, -47), 17),  # its surface pressure is in steps of 4 hPa
    ],
)
def test_integrated_heights_are_the_files_own(real, name, area, scatter):
    air = first_columns(real, name, *box(*area))
    known = air.surface_pressure, air.ground_height
    if air.ground_height is None:
        known = air.sea_level_pressure, 0.0
    levels = air.pressure[:, 0, 0]
    error = hydrostatic_heights(levels, air.temperature, air.vapour, *known) - air.height
    error = error[(levels <= 9e4) & (levels >= 3e4)]
    assert np.abs(error.mean(axis=(1, 2))).max() < 10
    assert error.std(axis=(1, 2)).max() < scatter


@pytest.mark.parametrize(("names", "slope"), [({}, 0), ({"winds": "earth"}, 1)])
def test_nam_winds_follow_the_contours_only_when_turned(real, names, slope):
    """The angle across the contours, regressed on that between the grid and the meridians."""
    lat, lon = box(32, 53, -133, -62)
    steps = 0.7 * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])[..., None, None]
    air = first_columns(real, NAM, lat + steps[0], lon + steps[1], **names)
    free = air.pressure[:, 0, 0, 0] <= 7e4
    _, north, south, east, west = air.height[free].swapaxes(0, 1)
    scale = GRAVITY / (coriolis(lat) * EARTH_RADIUS * np.radians(1.4))
    geostrophic = scale * (south - north + 1j * (east - west) / np.cos(np.radians(lat)))
    wind = (air.east + 1j * air.north)[free, 0]
    crossing = np.angle((wind * geostrophic.conj()).sum(axis=(0, 1)))
    convergence = np.sin(np.radians(25)) * np.radians(lon[0] + 95)
    fitted = np.polyfit(convergence, crossing, 1)[0]
    assert fitted == pytest.approx(slope, abs=0.25)


def test_era5_has_the_alps_where_another_model_has_them(real):
    lat, lon = box(45.3, 49.8, 8.4, 12, 0.1)
    air = first_columns(real, "era5_utm32_*.nc", lat, lon)
    other = open_terrain(real / EUROPE).heights(lat, lon, 50e3)
    assert np.corrcoef(air.ground_height.ravel(), other.ravel())[0, 1] > 0.995
    # Integrated from ground between 0 and 2350 m, the 500 hPa surface keeps no imprint of it.
    height = air.height[list(air.pressure[:, 0, 0]).index(5e4)]
    assert np.abs(np.diff(height, 2, axis=0)).max() < 1
    # At 300 hPa, the integrated heights are in balance with the file's own wind.
    level = list(air.pressure[:, 0, 0]).index(3e4)
    northward, eastward = np.gradient(air.height[level], EARTH_RADIUS * np.radians(0.1))
    geostrophic = GRAVITY * (-northward + 1j * eastward / np.cos(np.radians(lat))) / coriolis(lat)
    miss = np.abs(geostrophic - (air.east + 1j * air.north)[level]).mean()
    assert miss < 3
    with pytest.raises(InputError, match="t has missing values inside the domain"):
        first_columns(real, "era5_utm32_*.nc", lat, lon - 0.3)


def test_the_rotated_pole_agrees_with_the_files_own_latitudes(real):
    with xr.open_dataset(real / EUROPE) as file:
        some = file.isel(time=0, rlat=slice(5, -5, 7), rlon=slice(5, -5, 7)).load()
    heights = open_terrain(real / EUROPE).heights(some["lat"], some["lon"], 1000)
    np.testing.assert_allclose(heights, np.maximum(some["HSURF"], 0), atol=0.5)


def test_denver_is_a_mile_high(real):
    terrain = open_terrain(real / "terrain/colorado_elev.nc")
    assert terrain.heights(39.739, -104.985, 3000) == pytest.approx(1609, abs=20)


@pytest.mark.parametrize("name", ["netcdf/tiny.net000600", "binary/tiny.bin000600"])
def test_a_history_of_arps_is_a_parent(reference, name):
    parent = open_source(reference / "arps-files" / name)
    with xr.open_dataset(
        reference / "arps-files/netcdf/tiny.net000600", decode_times=False
    ) as file:
        w, dx, dy = file["W"].values[0, 1:-1, 1:-1, 1:-1], file.DX, file.DY
    y, x = np.indices(w.shape[1:]) + 0.5
    np.testing.assert_allclose(parent.columns_at(parent.times[0], dx * x, dy * y).w, w, atol=1e-6)
