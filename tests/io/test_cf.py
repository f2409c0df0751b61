"""The rules of the CF conventions that a history is apt to break."""

import netCDF4
import numpy as np
import pyproj
import pytest
import xarray as xr

import arpspy
from arpspy.case.loading import load_case
from arpspy.io.history import History
from arpspy.model.model import Model
from tests.support import MAPS
from tests.tiny import write_tiny

BOX = {"runmod": 1, "nx": 7, "ny": 6, "wbc": 4, "ebc": 4, "sbc": 4, "nbc": 4}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cf")
    path = write_tiny(folder)
    arpspy.run(path, output=folder, tstop=40, initime="1977-05-20.21:00:00")
    case = load_case(path, BOX | MAPS["lambert"])
    model = Model(case.settings)
    history = History(folder / "mapped.nc", case, model.context, model.state)
    history.write_fields(0.0, {})
    history.close()
    return folder


@pytest.mark.parametrize("name", ["tiny.nc", "tiny.stats.nc", "mapped.nc"])
def test_attributes(folder, name):
    with netCDF4.Dataset(folder / name) as file:
        assert file.Conventions == "CF-1.8"
        assert all([file.title, file.source, file.history, getattr(file, "comment", "none")])
        assert set(file.dimensions) <= set(file.variables)
        for variable in file.variables.values():
            given = variable.__dict__
            assert "grid_mapping_name" in given or (given["units"] and given["long_name"])
            if given.get("standard_name") == "altitude" or given.get("axis") == "Z":
                assert given["positive"] == "up"
            if given.get("axis") in ("X", "Y"):
                assert given["standard_name"] == f"projection_{given['axis'].lower()}_coordinate"


@pytest.mark.parametrize("name", ["tiny.nc", "tiny.stats.nc"])
def test_xarray_decodes_the_times(folder, name):
    with xr.open_dataset(folder / name) as file:
        assert file["time"].values[-1] == np.datetime64("1977-05-20T21:00:40")


def test_every_field_on_a_map_has_its_own_latitude_and_longitude(folder):
    with netCDF4.Dataset(folder / "mapped.nc") as file:
        assert len(file.get_variables_by_attributes(standard_name="projection_x_coordinate")) == 1
        project = pyproj.Proj(pyproj.CRS.from_cf(file["crs"].__dict__))
        fields = file.get_variables_by_attributes(grid_mapping="crs")
        assert {"u", "v", "w", "terrain", "ubar"} <= {field.name for field in fields}
        for field in fields:
            latitude, longitude = (file[name][:] for name in field.coordinates.split())
            y, x = (file[name][:] for name in field.dimensions[-2:])
            np.testing.assert_allclose(project(longitude, latitude), np.meshgrid(x, y), atol=0.01)
