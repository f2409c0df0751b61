import netCDF4
import numpy as np
import pytest

from arpspy.case.loading import load_case, make_settings
from arpspy.config.surface_map import surface_properties
from arpspy.errors import InputError
from tests.tiny import write_tiny


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"styp": 14}, r"styp: .*1.*13.*found 14"),
        ({"vtyp": 0}, r"vtyp: .*1.*14.*found 0"),
        ({"veg0": 60.0}, r"veg0: .*found 60"),
        ({"qsoilint": (0.2, 25.0)}, r"qsoilint: expected from 0 to 1 .*\(2\) is 25"),
        ({"qsoilint": (-0.1, 0.2)}, r"qsoilint: expected from 0 to 1"),
        ({"soilinit": 4, "wgrat": 1.5}, r"wgrat: .*found 1.5"),
        ({"tsoilint": (15.0, 15.0)}, r"tsoilint: expected from 150 to 400 K"),
        ({"dz": 2.0, "roufns0": 1.0}, r"roufns0: .*below the lowest level, 1 m"),
        ({"radopt": 2}, r"radopt: arpspy lacks 2.*nearest value it has is 1"),
        ({"soilmodel_option": 2}, r"soilmodel_option: arpspy lacks 2.*is 1"),
        ({"soilinit": 5}, r"soilinit: arpspy lacks 5"),
        ({"sea_side": "west"}, r"coast_position: .*below 64000 m"),
        ({"sea_side": "north", "runmod": 2}, r"sea_side: .*varies with y"),
        ({"sea_side": "west", "coast_position": 1e4, "grdtrns": 3}, r"drag the land"),
    ],
)
def test_bad_keys_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        make_settings(sfcphy=4, **keys)


def load_with(folder, fields, keys=None):
    with netCDF4.Dataset(folder / "land.nc", "w") as file:
        for name, values in fields.items():
            dimensions = ("nstyp", "y", "x")[-np.ndim(values) :]
            for dimension, size in zip(dimensions, np.shape(values), strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            file.createVariable(name, "f4", dimensions)[...] = values
    keys = {"sfcphy": 4, "sfcdat": 2, "sfcdtfl": "land.nc"} | (keys or {})
    return load_case(write_tiny(folder), keys)


def test_the_file_overrides_the_keys_and_the_sea_overrides_both(tmp_path):
    keys = {"vtyp": 6, "sea_side": "east", "coast_position": 7000.0}
    case = load_with(tmp_path, {"soiltyp": [1] * 8 + [11] * 8}, keys)
    found = surface_properties(case.settings, case.surface_map)
    assert found["soil_type"].tolist() == [[1] * 8 + [11] * 6 + [13] * 2]
    assert found["vegetation_type"].tolist() == [[6] * 14 + [14] * 2]


def test_a_file_of_arps_gives_each_cell_its_commonest_soil(tmp_path):
    layers = np.ones((2, 1, 18))
    case = load_with(
        tmp_path, {"SOILTYP": layers * [[[3]], [[7]]], "STYPFRCT": layers * [[[0.4]], [[0.6]]]}
    )
    assert case.surface_map.planes["soil_type"].tolist() == [[7] * 16]
    assert any("commonest" in notice for notice in case.notices)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"soiltyp": [3] * 20}, "has 20 points, and the grid has 1 x 16"),
        ({"soiltyp": [2.5] * 16}, "soiltyp: expected a whole number from 1 to 13"),
        ({"vegtyp": [15] * 16}, "vegtyp: expected a whole number from 1 to 14"),
        ({"roufns": [300] * 16}, "roufns: .*below the lowest level, 250 m"),
        ({"veg": [np.nan] * 16}, "veg: expected a value from 0 to 1"),
        ({"albedo": [0.2] * 16}, "has none of the fields"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, fields, message):
    with pytest.raises(InputError, match=f"sfcdtfl: .*{message}"):
        load_with(tmp_path, fields)
