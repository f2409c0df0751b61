import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.loading import load_case, make_settings
from arpspy.errors import InputError
from arpspy.grid.terrain import terrain_height
from arpspy.model.assembly import make_context

HEIGHTS = 10.0 * np.arange(20).reshape(4, 5)
INPUT = "&grid_dims nx = 8, ny = 7 /\n&terrain ternopt = 2, terndta = 'ground.nc' /\n"


def load(folder, heights=HEIGHTS, dimensions="yx", units="m", x=None, also=None, **keys):
    (folder / "case.input").write_text(INPUT)
    with netCDF4.Dataset(folder / "ground.nc", "w") as file:
        for dimension, size in zip(dimensions, heights.shape, strict=True):
            file.createDimension(dimension, size)
        for name in filter(None, ("elevation", also)):
            variable = file.createVariable(name, "f4", tuple(dimensions), fill_value=-999.0)
            variable[...], variable.units = heights, units
        if x:
            coordinate = file.createVariable("x", "f8", ("x",))
            coordinate[:], coordinate.units = x[0] * np.arange(5), x[1]
    return load_case(folder / "case.input", keys)


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ({"x": (1.0, "km")}, HEIGHTS),
        ({"heights": HEIGHTS / 1000, "units": "km"}, HEIGHTS),
        ({"heights": HEIGHTS[None], "dimensions": "tyx"}, HEIGHTS),
        ({"heights": np.pad(HEIGHTS, 1)}, HEIGHTS),
        ({"heights": HEIGHTS[1], "dimensions": "x"}, HEIGHTS[[1, 1, 1, 1]]),
        ({"heights": HEIGHTS[:1], "runmod": 2}, HEIGHTS[:1]),
        ({"heights": HEIGHTS[:, :1], "runmod": 3}, HEIGHTS[:, :1]),
        ({"also": "slope", "terrain_variable": "elevation"}, HEIGHTS),
    ],
)
def test_heights_are_read_from_beside_the_input(tmp_path, file, expected):
    assert_allclose(load(tmp_path, **file).elevation.height, expected, rtol=1e-6, strict=True)


def test_the_heights_reach_the_grid(tmp_path):
    case = load(tmp_path)
    grid = make_context(case.settings, case.sounding, case.elevation).grid
    rows, _, columns = grid.tile.physical()
    assert_array_equal(grid.relief[rows, 0, columns], HEIGHTS)
    with pytest.raises(InputError, match="ternopt = 2 needs"):
        make_context(case.settings, case.sounding)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ({"nx": 9}, "has 4 x 5 points, and the grid has 4 x 6 cells"),
        ({"dimensions": "xy"}, r"stored as \(x, y\)"),
        ({"x": (500.0, "m")}, "500 m apart along x, and dx is 1000 m"),
        ({"x": (-1000.0, "m")}, "-1000 m apart"),
        ({"x": (0.1, "degrees_east")}, "lies along x, which has units of 'degrees_east'"),
        ({"units": "ft"}, "units of 'ft'"),
        ({"units": ""}, "no units"),
        ({"heights": np.where(HEIGHTS == 50, -999, HEIGHTS)}, "missing.* at 1 of 20"),
        ({"heights": np.where(HEIGHTS < 20, np.nan, HEIGHTS)}, "missing.* at 2 of 20"),
        ({"heights": np.where(HEIGHTS == 50, -32768, HEIGHTS)}, "missing.* at 1 of 20"),
        ({"heights": 100 * HEIGHTS}, "terndta: the peak, at 19000 m, reaches the lid"),
        ({"also": "slope"}, "set terrain_variable.*elevation, slope"),
        ({"terrain_variable": "elevaton"}, "did you mean elevation"),
        ({"terndta": "absent.nc"}, "there is no file 'absent.nc'"),
        ({"terndta": "case.input"}, "seems to be a namelist, not NetCDF"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, file, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **file)


@pytest.mark.parametrize("format", ["netcdf", "binary"])
def test_a_terrain_file_of_arps_gives_the_hill_that_made_it(reference, format):
    folder = reference / "arps-files" / format
    plain = {"inibasopt": 4, "mapproj": 0, "radopt": 0, "sfcphy": 0}
    analytic = load_case(folder / "tiny.input", plain).settings
    read = load_case(folder / "tiny.input", plain | {"ternopt": 2, "terndta": "tiny.trndata"})
    assert_allclose(read.elevation.height, terrain_height(analytic), rtol=1e-5)


def test_hill_shapes():
    keys = {"ternopt": 1, "hmount": 100.0, "mntctrx": 500.0, "mntctry": 500.0}
    widths = {"mntwidx": 4000.0, "mntwidy": 2000.0}
    hill = terrain_height(make_settings(**keys, **widths, hill_exponent=1.5))
    assert_allclose([hill[0, 0], hill[0, 4], hill[2, 4]], [100, 100 / 2**1.5, 100 / 3**1.5])
    ridge = terrain_height(make_settings(**keys, **widths, runmod=2, hill_shape="schaer"))
    assert_allclose(ridge[0, [0, 1, 2, 4]], [100, 50 * np.exp(-1 / 16), 0, 100 / np.e], atol=1e-9)


def test_geo_em_on_the_same_grid_is_read_and_its_spacing_checked(tmp_path):
    file = {"heights": HEIGHTS[None], "dimensions": ("Time", "south_north", "west_east")}
    load(tmp_path, **file, units="meters MSL", also="HGT_M")
    with netCDF4.Dataset(tmp_path / "ground.nc", "a") as ground:
        ground.DX = ground.DY = 1000.0
    assert_array_equal(load_case(tmp_path / "case.input").elevation.height, HEIGHTS)
    with pytest.raises(InputError, match="1000 m apart along west_east, and dx is 500 m"):
        load_case(tmp_path / "case.input", {"dx": 500.0})
