from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from metpy import calc
from metpy.interpolate import cross_section

import arpspy
from arpspy.analysis.derived import DERIVED
from arpspy.case.loading import load_case
from arpspy.io.history import History
from arpspy.model.assembly import make_context, make_state
from arpspy.model.registry import all_fields
from tests.analysis.histories import write_history
from tests.tiny import write_tiny

KEPT = Path(__file__).parents[1] / "formats" / "format1"
WINDS = ["u_centre", "v_centre"]
HILL = {
    "ternopt": 1,
    "hmount": 500.0,
    "mntwidx": 2e3,
    "mntwidy": 2e3,
    "mntctrx": 4e3,
    "mntctry": 1e3,
}
GRID = {"runmod": 1, "ny": 8}


@pytest.mark.parametrize("decode_times", [False, True])
@pytest.mark.parametrize("slope", [0.0, 0.1])
def test_kinematics(tmp_path, slope, decode_times):
    path = write_history(
        tmp_path / "run.nc", slope=slope, u=lambda t, x, y, z: 2e-3 * x - 1e-3 * y,
        v=lambda t, x, y, z: 4e-3 * x, ptprt=lambda t, x, y, z: 1e-3 * y,
    )  # fmt: skip
    with arpspy.open_history(path, WINDS, decode_times=decode_times) as history:
        for part in (history, history.isel(time=-1, z=3), history.metpy.parse_cf().isel(time=0)):
            u, v = part["u_centre"], part["v_centre"]
            np.testing.assert_allclose(calc.vorticity(u, v).data.m_as("1/s"), 5e-3)
            np.testing.assert_allclose(calc.divergence(u, v).data.m_as("1/s"), 2e-3)
            advection = calc.advection(part["ptprt"].assign_attrs(units="K"), u, v)
            np.testing.assert_allclose(advection.data.m_as("K/s"), -1e-3 * v, atol=1e-9)


def test_derivatives_in_height_and_time_as_the_manual_gives_them(tmp_path):
    path = write_history(tmp_path / "run.nc", slope=0.2, w=lambda t, x, y, z: 1e-3 * z + t / 60,
                         times=(0, 60, 120))  # fmt: skip
    with arpspy.open_history(path, "w_centre", decode_times=True) as history:
        for name, height in (("w", "zp"), ("w_centre", "height")):
            field = history[name].isel(time=0)
            change = calc.first_derivative(field, x=field[height], axis=0)
            np.testing.assert_allclose(change.m_as("1/s"), 1e-3)
        change = calc.first_derivative(history["w"], axis="time")
        np.testing.assert_allclose(change.data.m_as("m/s^2"), 1 / 60)


@pytest.mark.parametrize("name", ["tiny.nc", "mapped.nc", "tiny.netgrdbas", "tiny.bingrdbas"])
def test_files_of_format_1_are_parsed_and_keep_their_clock(name):
    with arpspy.open_history(KEPT / name, WINDS) as history:
        parsed = history.metpy.parse_cf().metpy.quantify()
        assert parsed["w"].data.units == "meter / second"
        assert (
            history["time"].metpy.unit_array.m_as("s").tolist() == history["time"].values.tolist()
        )
        assert xr.decode_cf(history)["time"].dtype.kind == "M"
        assert ("height" in history["ptprt"].coords) == (name == "mapped.nc")


def test_on_a_map_derived_fields_have_its_factor_and_sections_their_heights():
    with arpspy.open_history(KEPT / "mapped.nc", WINDS) as history:
        record = history.metpy.parse_cf(WINDS).isel(time=-1)
        u, v = record["u_centre"], record["v_centre"]
        stretching = calc.divergence(u.copy(data=0 * u + 1e-3 * u["x"]), v.copy(data=0 * v))
        np.testing.assert_allclose(stretching[0].data.m, 1e-3 * history["map_factor"], rtol=2e-3)
        ends = [(float(u["lat"][1, i]), float(u["lon"][1, i])) for i in (1, 2)]
        section = cross_section(record, *ends, steps=3)
        np.testing.assert_allclose(section["height"][:, ::2], history["height"][:, 1, 1:3], 1e-5)


def test_every_unit_is_known_to_metpy():
    for unit in {spec.unit for spec in all_fields()} | {each.units for each in DERIVED.values()}:
        assert xr.DataArray(1.0, attrs={"units": unit}).metpy.quantify().data.m == 1


@pytest.mark.parametrize("keys", [{}, HILL, HILL | {"mapproj": 2}])
def test_the_file_itself_links_its_heights_over_terrain(tmp_path, keys):
    case = load_case(write_tiny(tmp_path), GRID | keys)
    context = make_context(case.settings)
    history = History(tmp_path / "tiny.nc", case, context, make_state(context))
    history.write_fields(0.0, {})
    history.close()
    with xr.open_dataset(tmp_path / "tiny.nc", decode_coords=False) as file:
        listed = {name: file[name].attrs.get("coordinates", "").split() for name in file}
    place = ["lat", "lon"] * ("mapproj" in keys)
    assert listed["w"] == ["zp"] * bool(keys) + place
    assert listed["ptprt"] == listed["pbar"] == ["height"] * bool(keys) + place
    assert listed["height"] == listed["terrain"] == place
