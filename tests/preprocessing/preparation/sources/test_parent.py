from datetime import datetime

import numpy as np
import pytest
import xarray as xr

import arpspy
from arpspy.errors import InputError
from arpspy.numerics.projection import place_map
from arpspy.preprocessing.preparation.sources import open_source
from arpspy.thermodynamics.moist_air import exner_from_pressure
from tests.preprocessing.preparation.analytic import write_analysis
from tests.tiny import write_tiny

CHART = place_map(2, (30, 50), -100, (45, -80), (12e3, 10e3))
LAST = datetime(2020, 6, 1, 12, 10)


@pytest.fixture
def history():
    """Noise on 12 by 10 by 4 cells, with sea in the west."""
    faces = {"x": 1e3 * np.arange(13), "y": 1e3 * np.arange(11), "z": 1e3 * np.arange(5)}
    coords = {axis: (at[1:] + at[:-1]) / 2 for axis, at in faces.items()}
    coords |= {f"{axis}_stag": at for axis, at in faces.items()}
    coords["time"] = "time", [0.0, 600.0], {"units": "seconds since 2020-06-01 12:00:00"}
    data = xr.Dataset(CHART.variables(coords), coords, {"arpspy_format": 1})
    random = np.random.default_rng(7)
    for names, dims, mean, spread in (
        ("ptprt pprt", "time z y x", 0, 1),
        ("qv qr", "time z y x", 0, 1e-3),
        ("u", "time z y x_stag", 5, 5),
        ("v", "time z y_stag x", 5, 5),
        ("w", "time z_stag y x", 0, 1),
        ("ptbar", "z y x", 300, 1),
        ("pbar", "z y x", 8e4, 100),
        ("terrain", "y x", 0, 300),
        ("tsfc tdeep", "time y x", 280, 10),
    ):
        for name in names.split():
            shape = [data.sizes[dim] for dim in dims.split()]
            data[name] = dims.split(), mean + spread * random.random(shape)
    data["zp"], data["height"] = (data[z] + data["terrain"] for z in ("z_stag", "z"))
    data["soiltyp"] = xr.where(data["x"] + 0 * data["y"] < 4e3, 13, 3).T
    return data


def parent_of(history, folder):
    history.to_netcdf(folder / "parent.nc")
    return open_source(folder / "parent.nc")


def test_a_nest_on_its_parents_points_gets_its_values(history, tmp_path):
    parent, last = parent_of(history, tmp_path), history.isel(time=1)
    assert parent.times[-1] == LAST

    def at(x, y):
        points = np.meshgrid(history[x], history[y])
        columns = parent.columns(LAST, *CHART.lat_lon(*points))
        return columns, CHART.to_grid(columns.east, columns.north, *points)

    columns, _ = at("x", "y")
    found = {
        "w": columns.w, "zp": columns.w_height, "height": columns.height, "qv": columns.vapour,
        "qr": columns.water["qr"], "terrain": columns.ground_height, **columns.base,
    }  # fmt: skip
    for name, values in found.items():
        np.testing.assert_array_equal(values, last[name], err_msg=name)
    np.testing.assert_array_equal(columns.pressure, last["pbar"] + last["pprt"])
    theta = columns.temperature / exner_from_pressure(columns.pressure)
    np.testing.assert_allclose(theta, last["ptbar"] + last["ptprt"], rtol=1e-14)
    np.testing.assert_array_equal(columns.soil["tsoil"][:, 4:], last["tdeep"][:, 4:])
    np.testing.assert_array_equal(columns.sea.temperature[:, :4], last["tsfc"][:, :4])
    np.testing.assert_array_equal(columns.land_fraction, last["soiltyp"] == 3)

    height = history["height"].values
    columns, (u, _) = at("x_stag", "y")
    np.testing.assert_allclose(u, last["u"], rtol=1e-9)
    midway = (height[..., 1:] + height[..., :-1]) / 2
    np.testing.assert_allclose(columns.wind_height["u"][..., 1:-1], midway, rtol=1e-14)
    columns, (_, v) = at("x", "y_stag")
    np.testing.assert_allclose(v, last["v"], rtol=1e-9)
    midway = (height[:, 1:] + height[:, :-1]) / 2
    np.testing.assert_allclose(columns.wind_height["v"][:, 1:-1], midway, rtol=1e-14)


def test_between_its_points_a_parabola_is_exact_and_water_stays_positive(history, tmp_path):
    history["w"] = 0 * history["w"] + 1e-7 * (history["x"] - 4e3) * history["y"]
    history["qr"] = history["qr"].where(history["qr"] > 8e-4, 0)
    x, y = np.meshgrid(np.arange(2e3, 10e3, 333), np.arange(2e3, 8e3, 333))
    columns = parent_of(history, tmp_path).columns_at(LAST, x, y)
    np.testing.assert_allclose(columns.w[2], 1e-7 * (x - 4e3) * y, atol=1e-12)
    assert columns.water["qr"].min() == 0


@pytest.mark.long
def test_a_parent_gives_every_hydrometeor_but_no_tracer(history, tmp_path):
    history["qg"] = history["qr"].assign_attrs(hydrometeor="ice", precipitating=1)
    history["smoke"] = history["qr"].assign_attrs(tracer=1)
    water = parent_of(history, tmp_path).columns_at(LAST, [3500.0], [2500.0]).water
    assert list(water) == ["qr", "qg"]
    np.testing.assert_allclose(water["qg"][:, 0], history["qg"][-1, :, 2, 3])


def test_a_periodic_run_with_no_map_is_read_by_x_and_y(tmp_path):
    arpspy.run(write_tiny(tmp_path), dirname=str(tmp_path), tstop=40.0, pt0ctrx=2000.0)
    parent = open_source(tmp_path / "tiny.nc")
    assert not parent.mapped
    columns = parent.columns(parent.times[-1], 250, np.arange(-250, 8300, 500))
    with arpspy.open_history(tmp_path / "tiny.nc") as history:
        w = history["w"].values[-1, :, 0]
    assert np.abs(w[:, 0] - w[:, -1]).max() > 1e-3
    np.testing.assert_array_equal(columns.w, np.pad(w, ((0, 0), (1, 1)), mode="wrap"))
    assert not columns.vapour.any()


def test_a_nest_outside_is_told_both_extents(history, tmp_path):
    with pytest.raises(InputError, match=r"nest spans x = 5000 to 12600 m.* parent x = 0 to 12000"):
        parent_of(history, tmp_path).columns_at(LAST, [5000, 12600], 5000)


def test_what_a_history_lacks_is_named(history, tmp_path):
    history["qvbar"] = history["ptbar"] * 1e-5
    with pytest.raises(InputError, match=r"parent\.nc: a nest needs w, qv, .* varout = 1"):
        parent_of(history.drop_vars(["w", "qv"]), tmp_path)


def test_an_unstable_record_is_refused(history, tmp_path):
    history["pprt"][1, 2, 5, 5] = np.nan
    with pytest.raises(InputError, match="pprt is not finite at 600 s"):
        parent_of(history, tmp_path).columns_at(LAST, 5000, 5000)


def test_histories_join_only_on_one_grid(history, tmp_path):
    paths = [tmp_path / name for name in ("late.nc", "early.nc", "other.nc")]
    parts = history.isel(time=[1]), history.isel(time=[0]), history.assign(zp=history["zp"] + 1)
    for path, part in zip(paths, parts, strict=True):
        part.to_netcdf(path)
    assert open_source(paths[:2]).times == [LAST.replace(minute=0), LAST]
    with pytest.raises(InputError, match=r"other\.nc: is on another grid"):
        open_source(paths)
    with pytest.raises(InputError, match="give one kind"):
        open_source([paths[0], write_analysis(tmp_path / "analysis.nc")])


def test_a_nest_gets_floating_ice_and_snow_but_takes_no_glacier_for_sea(history, tmp_path):
    x = history["x"] + 0 * history["soiltyp"]
    history["soiltyp"] = xr.where(x < 2e3, 13, 12).T
    history["vegtyp"] = xr.where(x < 4e3, 14, 9).T
    history["snowdpth"] = xr.where(x < 4e3, 0, 0.3).T
    columns = parent_of(history, tmp_path).columns_at(LAST, [500, 3500, 4200, 9500], 4500)
    np.testing.assert_array_equal(columns.land_fraction > 0.5, [False, False, True, True])
    np.testing.assert_allclose(columns.sea.ice_fraction[:2], [0, 1])
    np.testing.assert_allclose(columns.soil["snowdpth"][2:], 0.3)
