import tracemalloc
from dataclasses import astuple

import numpy as np
import pytest
import xarray as xr

from arpspy import score
from arpspy.errors import InputError
from tests.analysis.histories import write_history


def plane(t, x, y, z):
    return t / 600 + x / 1000 - y / 2000 + z / 3000


def blob(east=0.0, north=0.0):
    return lambda t, x, y, z: 9 * np.exp(-((x - 6e3 - east) ** 2 + (y - 5e3 - north) ** 2) / 4e6)


def table(folder, *lines):
    (folder / "obs.csv").write_text("\n".join(lines))
    return folder / "obs.csv"


def test_an_example_on_paper(tmp_path):
    """The run has 1, 2, 3, 6 where 2, 0, 4, 2 was seen."""
    run = write_history(tmp_path / "run.nc", rain=lambda t, x, y, z: x / 1000)
    rows = (f"{x}000,5000,0,{seen}" for x, seen in ((1, 2), (2, 0), (3, 4), (6, 2)))
    found = score(run, table(tmp_path, "x,y,time,rain", *rows), thresholds=[2, 3, 5, 9])
    rain = found.fields["rain"]
    expected = (3, 2, 1, 5.5**0.5, 4.5**0.5, 3.5**0.5, 2**0.5, False, False, False, False)
    assert astuple(rain.errors) == pytest.approx(expected)
    assert [astuple(each) for each in rain.events] == [
        (2, 3, 3, 2, 1 / 2, 1, 2 / 3, 3 / 4, 2 / 3, 8 / 9),
        (3, 2, 1, 1, 1 / 2, 2, 1, 1 / 2, 1 / 2, 2),
        (5, 1, 0, 0, 0, None, None, 1 / 4, 0, None),
        (9, 0, 0, 0, None, None, None, 0, None, None),
    ]
    assert (rain.mrbp.delta, rain.mrbp.mu, rain.mrbp.rho) == pytest.approx((2, 2, 0))


def test_a_bias_fails_the_second_criterion_alone(tmp_path):
    run = write_history(tmp_path / "run.nc", rain=lambda t, x, y, z: x / 1000)
    seen = table(tmp_path, "x,y,time,rain", "1000,900,0,6", "3000,900,0,8")
    assert astuple(score(run, seen).fields["rain"].errors)[-4:] == (True, False, True, False)


@pytest.mark.parametrize("shape", [{"slope": 0.1}, {"ny": 1}, {"nx": 1}, {"nx": 1, "ny": 1}])
def test_a_linear_field_is_met_exactly(tmp_path, shape):
    names = ("u", "v", "w", "ptprt")
    run = write_history(tmp_path / "run.nc", **shape, **dict.fromkeys(names, plane))
    t, x, y, z = (
        np.random.default_rng(0).uniform((0, 600, 600, 2500), (600, 11000, 9000, 10000), (20, 4)).T
    )
    x, y = (at * 0 + 500 if shape.get(n) == 1 else at for n, at in (("nx", x), ("ny", y)))
    rows = np.column_stack([t, x, y, z, *[plane(t, x, y, z)] * 4])
    lines = (",".join(map(str, row)) for row in rows)
    found = score(run, table(tmp_path, "time,x,y,height,u,v,w,ptprt", *lines))
    for name in names:
        assert found.fields[name].used == 20
        assert found.fields[name].errors.E < 1e-4
    assert found.vectors["u,v"].rho > 0.99


def test_each_observation_left_out_has_its_cause(tmp_path):
    run = write_history(tmp_path / "run.nc", slope=0.1, ptprt=plane)
    rows = ["5000,5000,0,2000,1", "5000,5000,0,2000,-999", "5000,5000,-5,2000,1"]
    rows += ["5000,5000,601,2000,1", "5000,5000,,2000,1", ",5000,0,2000,1", "13000,0,0,2000,1"]
    rows += ["5000,5000,0,400,1", "5000,5000,0,13000,1"]
    found = score(run, table(tmp_path, "x,y,time,z,ptprt", *rows)).fields["ptprt"]
    assert found.used == 1
    assert list(found.left_out.values()) == [1] * 8
    above = score(run, table(tmp_path, "x,y,time,agl,ptprt", "5000,5000,0,1500,1"))
    assert above.fields["ptprt"].errors == found.errors


def test_a_moving_grid_is_seen_from_the_ground(tmp_path):
    run = write_history(tmp_path / "run.nc", u=3.0, v=4.0, ptprt=lambda t, x, y, z: x / 1000)
    frame = {"xorigin": [0, 3000.0], "umove": [5.0, 5], "yorigin": [0, 0.0], "vmove": [0, 0.0]}
    series = {name: ("time", values) for name, values in frame.items()}
    xr.Dataset(series, {"time": [0, 600.0]}).to_netcdf(tmp_path / "run.stats.nc")
    found = score(run, table(tmp_path, "x,y,time,ptprt,u,speed", "7500,900,300,0,0,0")).fields
    assert [each.errors.mean for each in found.values()] == pytest.approx([6, 8, 80**0.5])


def test_the_search_finds_a_displacement(tmp_path):
    run = write_history(tmp_path / "run.nc", rain=blob(), w=plane, slope=0.1)
    other = write_history(tmp_path / "other.nc", rain=blob(2e3, -1e3), w=plane, slope=0.1)
    found = score(run, other).fields
    shifts = found["rain"].shifts
    assert (shifts.best_x, shifts.best_y, shifts.at_limit) == (2000, -1000, False)
    assert shifts.best_E < 1e-12 < 1 < shifts.unshifted_E
    assert found["w"].errors.E < 1e-12
    assert found["w"].used == 2 * 12 * 10 * 8
    assert found["u"].errors.skill is None


def radar(path, units="cm", hours=(0.05, 0.1), x=(1.25, 3, 7.5), x_units="km"):
    grid = xr.Dataset(coords={"time": list(hours), "x": list(x), "y": [8000.0, 2000.0]})
    rain = plane(3600 * grid.time, 1000 * grid.x, grid.y, 30000) / 10
    grid["Precip"] = rain.transpose("x", "time", "y").assign_attrs(units=units)
    grid["time"].attrs["units"] = "hours since 1977-05-20T21:00:00Z"
    grid["x"].attrs["units"] = x_units
    grid.to_netcdf(path)
    return path


def test_a_grid_of_its_own_is_interpolated_to(tmp_path):
    run = write_history(tmp_path / "run.nc", rain=lambda t, x, y, z: plane(t, x, y, 30000), w=1.0)
    found = score(run, radar(tmp_path / "radar.nc")).fields["rain"]
    assert found.used == 12
    assert found.errors.E < 1e-12
    unlike = {"fields": "w=precip", "thresholds": [0.5], "observed_threshold": 1.5}
    echoes = score(run, tmp_path / "radar.nc", **unlike).fields["w"]
    assert (echoes.errors, echoes.events[0].F_c) == (None, 2 / 12)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"units": "K"}, "the unit 'K' is wrong"),
        ({"hours": (5.0, 6.0)}, "no overlap in time"),
        ({"x": (50.0, 60.0)}, "outside the domain"),
        ({"x_units": ""}, "grid does not match"),
    ],
)
def test_a_grid_that_does_not_fit(tmp_path, change, cause):
    with pytest.raises(InputError, match=cause):
        score(write_history(tmp_path / "run.nc", rain=1.0), radar(tmp_path / "radar.nc", **change))


def test_a_plane_keeps_the_height_and_time_that_it_was_cut_at(tmp_path):
    run = write_history(tmp_path / "run.nc", ptprt=plane)
    with xr.open_dataset(run, decode_times=False) as history:
        history["ptprt"].isel(time=1, z=3).to_netcdf(tmp_path / "plane.nc")
    found = score(run, tmp_path / "plane.nc").fields["ptprt"]
    assert (found.used, found.errors.E) == (120, 0)


def test_memory_does_not_grow_with_the_records(tmp_path):
    peaks = []
    for count in (5, 5, 50):
        times = 60 * np.arange(count)
        run = write_history(tmp_path / f"{len(peaks)}.nc", 24, 24, times=times, ptprt=plane)
        tracemalloc.start()
        found = score(run, run, fields="ptprt", sample=100, shift=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.3 * peaks[1]
    assert (found.fields["ptprt"].used, found.fields["ptprt"].mrbp.count) == (50 * 24 * 24 * 8, 100)
    assert "thinned to 100" in found.notes[0]
