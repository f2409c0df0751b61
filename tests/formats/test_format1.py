"""The files in format1/ were written by arpspy 0.1.0. They are never to be made anew.

`tiny.*` and `member.json` are from `arpspy sweep tiny.input --vary hdmpfmt=7,1`. `mapped.nc` is one
step of moist air over a hill, on a Lambert map, with `lat` and `lon` for cell centres only.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.io import netcdf_file

import arpspy
from arpspy.analysis.history import open_statistics
from arpspy.cli import main
from arpspy.experiments.sweep.members import combine
from arpspy.experiments.sweep.scheduler import list_sweep
from arpspy.io.checkpoint import read_checkpoint
from arpspy.numerics.projection import map_of_history
from arpspy.plot import figures

KEPT = Path(__file__).with_name("format1")
PEAK_W = 0.7263082  # m/s, at 40 s
HISTORIES = ["tiny.nc", "tiny.netgrdbas", "tiny.bingrdbas"]


@pytest.fixture
def copy(tmp_path):
    ignored = shutil.ignore_patterns("*.bin*")  # the other member's
    return Path(shutil.copytree(KEPT, tmp_path / "hdmpfmt=7", ignore=ignored))


def stored(path):
    """By a reader that shares nothing with arpspy's."""
    with netcdf_file(path, mmap=False) as file:
        return {name: variable.data for name, variable in file.variables.items()}


@pytest.mark.parametrize("name", ["tiny.nc", "mapped.nc"])
def test_a_history_opens_whole(name):
    with arpspy.open_history(KEPT / name) as history:
        np.testing.assert_equal(
            {key: v.values for key, v in history.variables.items()}, stored(KEPT / name)
        )


def test_the_history_holds_its_bubble():
    with arpspy.open_history(KEPT / "tiny.nc") as history:
        radius = np.hypot((history["z"] - 1500) / 1500, (history["x"] - 1500) / 2000)
        bubble = 2 * np.cos(np.pi / 2 * np.minimum(radius, 1)) ** 2
        np.testing.assert_allclose(history["ptprt"][0, :, 0], bubble, atol=1e-6)
        assert history["w"][-1].max() == pytest.approx(PEAK_W)


def test_the_mapped_history_keeps_its_place():
    with arpspy.open_history(KEPT / "mapped.nc", derived="vorticity") as history:
        middle = map_of_history(history).lat_lon(history["x"].mean(), history["y"].mean())
        assert middle == pytest.approx((58.0, -75.0))
        assert history["terrain"].max() == pytest.approx(300.0)
        assert np.isfinite(history["vorticity"]).all()


@pytest.mark.parametrize("name", HISTORIES[1:])
def test_arps_layouts_hold_the_same_run(name):
    with arpspy.open_history(KEPT / name) as history:
        for key, values in stored(KEPT / "tiny.nc").items():
            # A departure comes from two totals in single precision.
            slack = {"ptprt": 4e-5, "pprt": 1e-2}.get(key, 0)
            np.testing.assert_allclose(history[key], values, rtol=1e-6, atol=slack, err_msg=key)


def test_the_time_series_open_whole():
    with open_statistics(KEPT / "tiny.nc") as series:
        found = {key: v.values for key, v in series.variables.items()}
    np.testing.assert_equal(found, stored(KEPT / "tiny.stats.nc"))
    assert found["wmax"][-1] == pytest.approx(PEAK_W)


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_is_drawn(name):
    assert figures.section(KEPT / name, "w").axes[0].collections


@pytest.mark.long
def test_the_commands_diagnose_and_draw(copy):
    for words in (["diagnose"], ["plot", "--series", "wmax"]):
        result = CliRunner().invoke(main, [*words, str(copy / "tiny.nc"), "-o", str(copy)])
        assert result.exit_code == 0, result.output
    assert list(copy.glob("*.png"))


def test_the_history_is_diagnosed_with_its_budgets():
    report = arpspy.diagnose(KEPT / "tiny.nc")
    assert abs(report["mass_drift"]) < 1e-5
    assert {"mass", "energy"} <= set(report["budgets"])


def test_the_run_resumes_and_every_file_carries_on(copy, tmp_path):
    assert read_checkpoint(copy / "tiny.rst000040").time == 40
    path = arpspy.run(copy / "tiny.input", output=copy, resume=True, tstop=80)
    straight = arpspy.run(copy / "tiny.input", output=tmp_path / "straight", tstop=80)

    kept, resumed, expected = stored(KEPT / "tiny.nc"), stored(path), stored(straight)
    np.testing.assert_equal(resumed["w"][:2], kept["w"])
    for name in ("time", "u", "w", "ptprt"):
        np.testing.assert_allclose(resumed[name], expected[name], atol=1e-3)
    with arpspy.open_history(copy / "tiny.netgrdbas") as history:
        np.testing.assert_equal(history["w"].values, resumed["w"])

    series = stored(copy / "tiny.stats.nc")
    assert series["time"].tolist() == [0, 20, 40, 60, 80]
    for name, column, key, every in (("tiny.maxmin", 6, "wmax", 1), ("tiny.eng", 1, "kemean", 2)):
        assert (copy / name).read_bytes().startswith((KEPT / name).read_bytes())
        rows = np.loadtxt(copy / name, skiprows=2)
        np.testing.assert_allclose(rows[:, column], series[key][::every], atol=1e-5)


def test_a_sweep_knows_its_finished_member(copy):
    (row,) = list_sweep(KEPT / "tiny.input", combine(["hdmpfmt=7"]), copy.parent)
    assert row.status == "finished"
    assert row.figures["wmax"] == pytest.approx(PEAK_W)
