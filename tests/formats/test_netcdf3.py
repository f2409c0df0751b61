import netCDF4
import numpy as np
import pytest

from arpspy.formats.netcdf3 import Netcdf3Layout, Variable

ATTRIBUTES = {"empty": "", "title": "föhn", "count": np.int32(3), "pair": np.array([0.5, 2.0])}
PLANE = np.arange(15.0).reshape(3, 5)


@pytest.mark.parametrize(("wide", "name"), [(False, "OFFSET"), (True, "DATA")])
def test_the_bytes_are_those_of_the_library(tmp_path, wide, name):
    variables = [
        Variable("time", ("time",), np.float64, {"units": "s"}),
        Variable("plane", ("y", "x"), np.float32, {}, lambda: iter([PLANE[:2], PLANE[2:]])),
    ]
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format=f"NETCDF3_64BIT_{name}") as file:
        file.setncatts(ATTRIBUTES)
        for dimension, size in {"time": None, "y": 3, "x": 5}.items():
            file.createDimension(dimension, size)
        for v in variables:
            file.createVariable(v.name, v.dtype, v.dimensions).setncatts(v.attributes)
        file["plane"][:] = PLANE
    head = b"".join(Netcdf3Layout(ATTRIBUTES, {"time": 0, "y": 3, "x": 5}, variables, wide).head())
    assert head == (tmp_path / "a.nc").read_bytes()


def test_variables_of_over_four_gigabytes(tmp_path):
    variables = [Variable(name, ("y", "x"), np.float32, {}, lambda: iter(())) for name in "ab"]
    with (tmp_path / "a.nc").open("wb") as file:
        file.writelines(Netcdf3Layout({}, {"y": 40_000, "x": 30_000}, variables).head())
        file.seek(2 * 4 * 40_000 * 30_000 - 4, 1)  # a hole, which takes no room
        file.write(np.array(7, ">f4").tobytes())
    with netCDF4.Dataset(tmp_path / "a.nc") as read:
        assert (read.data_model, read["b"][-1, -1]) == ("NETCDF3_64BIT_DATA", 7)
    (tmp_path / "a.nc").unlink()
