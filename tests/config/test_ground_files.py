"""Terrain, surface and soil files of ARPS as the inputs of a run."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.changes import KEPT_ON_RESUMING, changes, fingerprints
from arpspy.case.loading import load_case
from arpspy.config.arps_attributes import arps_attributes, arps_sizes
from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind
from arpspy.formats.arps_files.reading import open_arps
from arpspy.formats.arps_files.writing import write_arps
from arpspy.model.model import Model
from arpspy.state.field_access import tile_values
from tests.parallel.test_resuming import assert_resumes_exactly
from tests.tiny import write_tiny

RAMP = np.broadcast_to(np.arange(18.0), (3, 18))  # with the ghost cells
INSIDE = RAMP[1:-1, 1:-1]
TYPES = np.array([np.full(RAMP.shape, 3), np.where(RAMP > 12, 13, 7)])
FIELDS = {
    Kind.TERRAIN: {"HTERAIN": 10 * RAMP},
    Kind.SURFACE: {"SOILTYP": TYPES, "STYPFRCT": [0.4 + 0 * RAMP, 0.6 + 0 * RAMP]},
    Kind.SOIL: {
        "TSOIL": [[270 + 10 * entry + RAMP, 280 + RAMP] for entry in range(3)],
        "QSOIL": [[RAMP / 100, RAMP / 20]] * 3, "SNOWDPTH": RAMP / 1000, "SOILTYP": TYPES,
    },
}  # fmt: skip
KEYS = {
    "ternopt": 2, "terndta": "terrain", "sfcphy": 4, "sfcdat": 2, "sfcdtfl": "surface",
    "soilinit": 2, "soilinfl": "soil",
}  # fmt: skip


def load(folder, format=ArpsFormat.BINARY, keys=None, **changed):
    """A field that is changed to None is left out."""
    path = write_tiny(folder)
    settings = load_case(path).settings
    for kind, fields in FIELDS.items():
        given = {name: changed.get(name, values) for name, values in fields.items()}
        given = {name: values for name, values in given.items() if values is not None}
        attributes = arps_attributes(settings, kind)
        write_arps(folder / kind.value, kind, format, arps_sizes(settings), attributes, given)
    return load_case(path, KEYS | (keys or {}))


@pytest.mark.parametrize("format", ArpsFormat)
def test_each_cell_gets_the_state_of_its_commonest_soil(tmp_path, format):
    case = load(tmp_path, format)
    soil, land = case.surface_map.soil, INSIDE <= 12
    assert_array_equal(case.elevation.height, 10 * INSIDE)
    assert_array_equal(case.surface_map.planes["soil_type"], np.where(land, 7, 13))
    assert_array_equal(soil["skin_temperature"], 290 + INSIDE)
    assert_array_equal(soil["deep_temperature"], np.where(land, 280, 290) + INSIDE)
    assert_allclose(soil["snow_depth"], land * INSIDE / 1000, rtol=1e-6)


@pytest.mark.parametrize(
    ("keys", "changed", "message"),
    [
        ({"nx": 20}, {}, "terndta: .*terrain lies on another grid: nx is 19 there and 20 here"),
        ({"dx": 501.0}, {}, "sfcdtfl: .*dx is 500 there and 501 here"),
        ({"ctrlat": 35.01, "sfcdat": 1}, {}, "soilinfl: .*ctrlat is 35 there and 35.01 here"),
        ({"terndta": "soil"}, {}, "is a soil file; expected a terrain file"),
        ({"sfcdtfl": "soil"}, {}, "is a soil file; expected a surface file"),
        ({"soilinfl": "surface"}, {}, "is a surface file; expected a soil file"),
        ({"soilinfl": "absent", "soilinit": 3}, {}, "soilinfl: there is no file 'absent'"),
        ({"sfcdtfl": "absent", "sfcdat": 3}, {}, "sfcdtfl: there is no file 'absent'"),
        ({}, {"QSOIL": None}, "soil lacks QSOIL"),
        ({}, {"HTERAIN": np.where(RAMP == 4, np.nan, 0)}, "HTERAIN is missing.* at 1 of 16"),
        ({}, {"SNOWDPTH": np.where(RAMP == 4, 9.97e36, 0)}, "SNOWDPTH is missing.* at 1 of 16"),
        ({}, {"TSOIL": [[RAMP] * 2] * 3}, "TSOIL is missing, or not from 150 to 400"),
        ({}, dict.fromkeys(("TSOIL", "QSOIL"), [[RAMP] * 5] * 3), "has 5 levels of soil"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, keys, changed, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, keys=keys, **changed)


def test_a_resumed_run_notices_another_soil(tmp_path):
    first = load(tmp_path)
    same, other = load(tmp_path, ArpsFormat.NETCDF), load(tmp_path, SNOWDPTH=0 * RAMP)
    found = [
        changes(c, first.settings, fingerprints(first), KEPT_ON_RESUMING) for c in (same, other)
    ]
    assert found == [[], ["soilinfl names a file with other values"]]


def test_another_map_is_refused(reference):
    keys = {"ternopt": 2, "terndta": "tiny.trndata", "mapproj": 1, "trulon": -90.0}
    with pytest.raises(InputError, match="mapproj is 2 there and 1 here; trulon is -98 there"):
        load_case(reference / "arps-files" / "binary" / "tiny.input", keys)


@pytest.mark.parametrize("format", ["netcdf", "binary"])
def test_the_ground_comes_from_the_files_of_the_start(reference, format):
    folder = reference / "arps-files" / format
    keys = {"initopt": 3, "inifile": f"tiny.{format[:3]}000600", "timeopt": 2, "tstop": 900.0}
    keys |= {"inigbf": f"tiny.{format[:3]}grdbas", "sfcdat": 3, "soilinit": 3, "styp": 5}
    own = load_case(folder / "tiny.input", keys).surface_map
    files = {"sfcdat": 2, "sfcdtfl": "tiny.sfcdata", "soilinit": 2}
    files["soilinfl"] = "tiny.soilvar.000600"
    apart = load_case(folder / "tiny.input", keys | files).surface_map
    np.testing.assert_equal((own.planes, own.soil), (apart.planes, apart.soil))
    assert (own.planes["soil_type"] == 3).all()
    expected = open_arps(folder / keys["inifile"]).read("TSOIL")[0, 1, 1:-1, 1:-1]
    assert_array_equal(own.soil["deep_temperature"], expected)


@pytest.mark.long
def test_the_model_starts_from_that_soil(tmp_path):
    case = load(tmp_path, keys={"soilinit": 3})
    model = Model(case.settings, case.sounding, case.elevation, case.surface_map)
    tile, land = model.context.grid.tile, INSIDE <= 12
    expected = {
        "skin_temperature": 290 + INSIDE, "top_water": np.where(land, INSIDE / 100, 1),
        "deep_water": np.where(land, np.minimum(INSIDE / 20, 0.464), 1),
        "snow_depth": land * INSIDE / 1000,
    }  # fmt: skip
    for name, values in expected.items():
        found = tile_values(model.context, model.state, model.context.fields[name])
        assert_allclose(found.ravel(), tile.spread(values).ravel(), rtol=1e-6, err_msg=name)


@pytest.mark.long
def test_ranks_and_resuming_change_no_bit(tmp_path):
    load(tmp_path)
    keys = KEYS | {"moist": 1, "tmixopt": 1, "sfcout": 1}
    assert_resumes_exactly(tmp_path, [(2, 28)], keys)
