"""Runs that start from files and are forced at the sides. A parent run writes those files."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import arpspy
from arpspy.errors import InputError
from tests.parallel.test_resuming import assert_resumes_exactly as assert_resumes_on_ranks
from tests.simulation.test_memory import FULL, assert_resumes_exactly
from tests.support import STORM, relative_error
from tests.tiny import contents, write_tiny

BOX = {"runmod": 1, "ny": 19, "ubar0": 10.0, "vbar0": -4.0}
OPEN = dict.fromkeys(("wbc", "ebc", "sbc", "nbc"), 4)
WRITES = {"hdmpfmt": 7, "exbcdmp": 7, "filcmprs": 0, "trstout": 0.0}


def with_parent(folder, keys, interval, start):
    """Run a parent, and return its history and the keys that make a run follow it from `start`."""
    history = arpspy.run(
        write_tiny(folder), output=folder / "parent", thisdmp=interval, **keys | WRITES
    )
    prefix = str(folder / "parent" / "tiny")
    return history, keys | {
        "initopt": 3, "inifile": f"{prefix}.net{start:06}", "inigbf": f"{prefix}.netgrdbas",
        "tstart": float(start), "lbcopt": 2, "exbcname": prefix, "tintvebd": interval,
        "tinitebd": "1977-05-20.21:00:00", "cbcdmp": 0.02, "pdetrnd": 0,
    }  # fmt: skip


@pytest.fixture
def forced(tiny):
    return with_parent(tiny.parent, BOX | OPEN | {"tstop": 96.0}, 8, 16)


def last(path, name):
    with netCDF4.Dataset(path) as file:
        return np.array(file[name][-1])


@pytest.mark.parametrize("integrator", [1, 2])
def test_a_run_on_its_parents_grid_follows_it(tiny, forced, integrator):
    parent, keys = forced
    child = arpspy.run(tiny, raydmp=2, zbrdmp=3000.0, tintegopt=integrator, **keys)
    assert relative_error(last(child, "w"), last(parent, "w")) < 0.1
    assert relative_error(last(child, "ptprt"), last(parent, "ptprt")) < 0.02


@pytest.mark.parametrize(
    "keys", [{"ubar0": 5.0}, {"runmod": 3, "nx": 4, "ny": 19, "ubar0": 3.0, "vbar0": 5.0}]
)
@pytest.mark.parametrize("totals", [0, 1])
def test_a_start_has_the_fields_of_its_file(tiny, keys, totals):
    parent, keys = with_parent(tiny.parent, keys | {"tstop": 40.0, "totout": totals}, 40, 40)
    with arpspy.Simulation(tiny, **keys | {"lbcopt": 1}) as started:
        for name, tolerance in {"u": 1e-6, "v": 1e-6, "w": 0, "ptprt": 4e-5, "pprt": 0.03}.items():
            np.testing.assert_allclose(started.field(name), last(parent, name), atol=tolerance)


def test_the_sides_bring_in_what_the_files_hold(tiny, forced):
    _, keys = forced
    for path in Path("parent").glob("tiny.1977*"):
        with netCDF4.Dataset(path, "a") as file:
            file["PT"][...] += 0.5
    plain, warmed = last(forced[0], "ptprt"), last(arpspy.run(tiny, **keys), "ptprt")
    gain = (warmed - plain)[:, 8].mean(axis=0)
    assert 0.3 < gain[0] < 0.6
    assert abs(gain[8]) < 0.05


def test_a_forced_run_resumes_and_branches_exactly(tiny, forced):
    _, keys = forced
    assert_resumes_exactly(tiny, (16, 20, 48), **keys)
    trunk = arpspy.run(tiny, output="trunk", trstout=48.0, **keys)
    keys |= {"initopt": 2, "rstinf": "trunk/tiny.rst000048"}
    with pytest.raises(InputError, match="base_from_inigbf"):
        arpspy.run(tiny, output="branch", **keys)
    branch = arpspy.run(tiny, output="branch", base_from_inigbf=1, **keys)
    assert last(branch, "w").tobytes() == last(trunk, "w").tobytes()


@pytest.mark.long
def test_rain_since_the_start_outlives_a_resumption_before_the_first_boundary_file(tiny):
    moist = {"moist": 1, "mphyopt": 1, "rainout": 1, "wbc": 4, "ebc": 4, "tstop": 80.0}
    _, keys = with_parent(tiny.parent, moist, 40, 40)
    with netCDF4.Dataset(keys["inifile"], "a") as file:
        file["QR"][...], file["RAING"][...] = 1e-3, 2.0
    whole = last(arpspy.run(tiny, output="whole", **keys), "rain")
    with arpspy.Simulation(tiny, output="parts", **keys) as stopped:
        stopped.run(until=60.0)
        stopped.checkpoint()
    assert whole.min() > 2.1
    resumed = arpspy.run(tiny, output="parts", resume=True, **keys)
    np.testing.assert_array_equal(last(resumed, "rain"), whole)


@pytest.mark.long
@pytest.mark.parametrize("integrator", [1, 3])
def test_a_forced_storm_on_a_map_resumes_exactly_on_other_ranks(tmp_path, integrator):
    storm = STORM | FULL | {"precision": "single", "ubar0": 5.0, "tstop": 360.0, "mapproj": 2}
    storm |= {"tintegopt": integrator, "coriopt": 4, "budget_steps": 3, "qcexout": 1}
    _, keys = with_parent(tmp_path, storm, 60, 60)
    assert_resumes_on_ranks(tmp_path, [(2, 78), (4, 240), (3, 306)], keys | {"raydmp": 2})


def spoil(path):
    with netCDF4.Dataset(path, "a") as file:
        file["U"][0, 3, 4, 5] = np.nan


@pytest.mark.parametrize(
    ("harm", "changes", "message"),
    [
        (Path.unlink, {}, r"there is no \S+tiny.19770520.210040 .* every tintvebd = 8"),
        (spoil, {}, r"210040: U has 1 missing .* i = 6, j = 5, k = 4"),
        (lambda p: shutil.copy(p.with_suffix(".210032"), p), {}, "not those of its name"),
        (None, {"tstop": 200.0}, "210144.* and 10 more"),
        (None, {"dx": 600.0}, "netgrdbas lies on another grid: dx"),
        (None, {"strhopt": 2, "dzmin": 200.0, "lbcopt": 1}, "netgrdbas: its levels lie up to"),
        (None, {"tstart": 24.0}, "set timeopt = 2"),
        (None, {"inifile": "absent"}, "inifile: there is no file 'absent'"),
        (None, {"lbcopt": 1, "raydmp": 2}, "needs lbcopt = 2"),
        (None, {"tinitebd": "noon"}, "tinitebd: 'noon' is not a date"),
    ],
)
def test_bad_files_are_refused_before_anything_is_written(tiny, forced, harm, changes, message):
    if harm:
        harm(Path("parent/tiny.19770520.210040"))
    with pytest.raises(InputError, match=message):
        arpspy.run(tiny, **forced[1] | changes)
    assert not Path("tiny.nc").exists()


def test_timeopt_takes_the_files_time_or_keeps_the_keys(tiny, forced):
    for choice, time in ((2, 16), (1, 24)):
        keys = forced[1] | {"tstart": 24.0, "timeopt": choice}
        with arpspy.Simulation(tiny, **keys) as simulation:
            assert simulation.time == time


def nudge(path, name="PT"):
    """One value, away from the column that stands for the base state."""
    with netCDF4.Dataset(path, "a") as file:
        file[name][..., 4, 5, 6] += 0.5


@pytest.mark.parametrize(
    ("file", "name", "message"),
    [
        ("19770520.210024", "PT", r"boundary data of tiny.19770520.210024 have changed"),
        ("19770520.210048", "U", r"boundary data of tiny.19770520.210048 have changed"),
        ("net000016", "PT", "inifile names a file with other values"),
        ("netgrdbas", "PTBAR", "inigbf names a file with another base state"),
    ],
)
@pytest.mark.parametrize("finished", [False, True])
def test_resuming_refuses_a_file_that_changed_after_use(
    tiny, forced, file, name, message, finished
):
    keys = forced[1] | {"trstout": 0.0 if finished else 44.0}
    with arpspy.Simulation(tiny, **keys) as simulation:
        simulation.run(None if finished else 44)
    nudge(f"parent/tiny.{file}", name)
    before = contents()
    with pytest.raises(InputError, match=message):
        arpspy.run(tiny, resume=True, **keys)
    assert contents() == before


def test_later_boundary_files_may_be_added_or_changed(tiny, forced, caplog):
    keys, late = forced[1] | {"trstout": 40.0}, Path("parent/tiny.19770520.210136")
    late.rename("aside")
    with arpspy.Simulation(tiny, **keys | {"tstop": 64.0}) as simulation:
        simulation.run(40)
    Path("aside").rename(late)
    nudge("parent/tiny.19770520.210048")
    resumed = arpspy.run(tiny, resume=True, **keys)
    assert "data of tiny.19770520.210048 have changed before their turn" in caplog.text
    straight = arpspy.run(tiny, output="straight", **keys)
    assert last(resumed, "w").tobytes() == last(straight, "w").tobytes()


def test_boundary_data_are_not_extrapolated_past_the_last_file(tiny, forced):
    with arpspy.Simulation(tiny, **forced[1] | {"tstop": 28.0}) as simulation:
        with pytest.raises(InputError, match="boundary files end at 32 s"):
            simulation.run(until=60)
        assert simulation.time == 32
