import numpy as np
import pytest
import xarray as xr

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import open_terrain
from tests.preprocessing.preparation.analytic import ground_height, write_terrain

LAT, LON = np.meshgrid(np.linspace(44, 46, 9) + 0.013, np.linspace(-1, 1, 7) + 0.007)
DEGREE = 111.13e3  # m of latitude, at 45°


@pytest.mark.parametrize("axis", [0, 1])
def test_a_fine_file_is_averaged_over_each_cell(tmp_path, axis):
    """A box of width d leaves sinc(d/λ) of a wave."""

    def waves(*place):
        return 1000 + 500 * np.sin(2 * np.pi * place[axis] / 0.4)

    terrain = open_terrain(write_terrain(tmp_path / "waves.nc", waves, 0.01))
    wavelength = 0.4 * DEGREE * (np.cos(np.radians(LAT)) * 1.0034 if axis else 1)
    for size in (10e3, 25e3, 44.45e3):
        expected = 1000 + (waves(LAT, LON) - 1000) * np.sinc(size / wavelength)
        np.testing.assert_allclose(terrain.heights(LAT, LON, size), expected, atol=2)


def test_a_coarse_file_is_interpolated_in_its_own_unit(tmp_path):
    path = write_terrain(
        tmp_path / "feet.nc", lambda *at: ground_height(*at) / 0.3048, 0.2, units="ft"
    )
    heights = open_terrain(path).heights(LAT, LON, 1000)
    np.testing.assert_allclose(heights, ground_height(LAT, LON), atol=0.3)
    np.testing.assert_allclose(
        open_terrain(path, "elevation:m").heights(LAT, LON, 1000), heights / 0.3048
    )


def test_the_sea_floor_counts_as_zero(tmp_path):
    path = write_terrain(tmp_path / "cliff.nc", lambda lat, lon: np.where(lon > 0.001, 100, -3000))
    terrain, lon = open_terrain(path), [-1, 0.01, 1]
    np.testing.assert_allclose(terrain.heights(45, lon, 20e3), [0, 50, 100])
    np.testing.assert_allclose(terrain.land_fraction(45, lon, 20e3), [0, 0.5, 1])


def test_a_rotated_pole(tmp_path):
    """With the pole at 45° N, 180° E, the grid's origin lies at 45° N, 0° E."""
    axis = np.arange(-3, 3, 0.05)
    y, x = np.radians(np.meshgrid(axis, axis, indexing="ij"))
    forward, up = np.cos(y) * np.cos(x), np.sin(y)
    lat = np.degrees(np.arcsin((forward + up) / 2**0.5))
    lon = np.degrees(np.arctan2(np.cos(y) * np.sin(x), (forward - up) / 2**0.5))
    pole = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 45.0,
        "grid_north_pole_longitude": 180.0,
    }
    variables = {"h": (("rlat", "rlon"), ground_height(lat, lon - 0.5)), "pole": ((), 0, pole)}
    xr.Dataset(variables, {"rlat": axis, "rlon": axis}).to_netcdf(tmp_path / "rotated.nc")
    terrain = open_terrain(tmp_path / "rotated.nc")
    assert "taken to be in metres" in terrain.notices[0]
    for size in (1e3, 10e3):
        np.testing.assert_allclose(
            terrain.heights(LAT, LON, size), ground_height(LAT, LON - 0.5), atol=2
        )


@pytest.mark.parametrize("size", [500, 10e3])
def test_faults_are_named(tmp_path, size):
    path = write_terrain(tmp_path / "void.nc", lambda lat, lon: np.where(lon > 0.5, np.nan, lat))
    assert open_terrain(path).heights(45, 0, size) == pytest.approx(45)
    with pytest.raises(InputError, match=r"void\.nc: elevation has missing values inside"):
        open_terrain(path).heights(LAT, LON, size)
    with pytest.raises(InputError, match=r"outside the file.* file latitudes 42\.00 to 48\.00"):
        open_terrain(path).heights(LAT + 3, LON, size)
    with pytest.raises(InputError, match=r"there is no depth\. Name it .* from: elevation"):
        open_terrain(path, "depth")
    with pytest.raises(InputError, match="unknown unit 'fathom'"):
        open_terrain(path, "elevation:fathom")
