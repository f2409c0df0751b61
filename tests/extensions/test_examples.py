"""Every file of examples/ is run, and does what it says."""

import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.cli import main
from tests.extensions import on_ranks
from tests.extensions.cases import EXAMPLES, SCHEMES, STORM, assert_same, example, fields
from tests.parallel.launch import ROOT, launched


def plugin(name):
    return {"plugins": [EXAMPLES / f"{name}.py"]}


@pytest.mark.parametrize("scheme", SCHEMES)
def test_three_tracers_match_the_exact_answers_and_resume_with_the_same_bits(channel, scheme):
    script, keys = example("exact_tracers"), SCHEMES[scheme]
    whole = script["experiment"]("channel.input", trstout=200, **keys)
    # Fourth-order advection lags by (kΔx)⁴/30, and leapfrog's decay by one step of the wave.
    for name, limit in {"wave": 1e-3, "radon": 5e-3, "age": 1e-5}.items():
        assert np.abs(whole[name] / script["EXACT"][name] - 1).max() < limit, name
    for time in (200, 400):  # before and after the wind is set
        branch = {"initopt": 2, "rstinf": f"channel.rst{time:06}", "output": f"from{time}"}
        assert_same(whole, script["experiment"]("channel.input", **keys, **branch))


def test_every_kind_of_extension_gives_the_same_bits_on_two_ranks(channel, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    module = "-m", "mpi4py", "-m", "tests.extensions.on_ranks", "ranks.npz"
    result = launched(2, *module, folder=tmp_path)
    assert result.returncode == 0, result.stderr
    serial = on_ranks.results(overwrite=True)
    assert serial["lwp"].max() > 0.1
    assert_same(serial, dict(np.load("ranks.npz")))


def test_updraft_nudging_lifts_the_air_and_then_lets_go(channel):
    script = example("updraft_nudging")
    simulation = channel(**STORM | {"pt0opt": 0, "nx": 99, "dy": 32e3}, forcing=script["forcing"])
    simulation.run(until=600)
    w = simulation.field("w")[:, 0]
    assert w.max() > 2
    assert np.unravel_index(w.argmax(), w.shape)[1] in range(44, 52)
    assert script["nudging"](*script["CENTRE"], 1050.0, 0.0) == 0.5 * script["RATE"] * 10
    assert script["nudging"](*script["CENTRE"], 1200.0, 0.0) == 0


def test_tracers_show_that_a_storm_lifts_low_level_air(channel):
    sets = [word for key, value in STORM.items() for word in ("--set", f"{key}={value}")]
    run = ["run", "channel.input", "--plugin", str(EXAMPLES / "air_origin.py"), *sets]
    for command in run, ["plot", "channel.nc", "--field", "low_level_air"]:
        result = CliRunner().invoke(main, command, catch_exceptions=False)
        assert result.exit_code == 0, result.output
    with arpspy.open_history("channel.nc") as history:
        aloft = history.sel(z=4500).isel(time=[0, -1]).max(("x", "y"))
        assert aloft["low_level_air"][0] == 0 and aloft["low_level_air"][1] > 0.2
        assert 100 < history["time_in_cloud"].max() < 1500
        assert history["initial_height"].attrs["units"] == "m"


def test_the_members_of_the_ensemble_differ(channel):
    command = [sys.executable, EXAMPLES / "ensemble.py", "channel.input", "2"]
    words = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert 0 < float(words[-2]) < float(words[3].rstrip(","))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_newtonian_cooling_is_exponential(channel, scheme):
    simulation = channel(**plugin("newtonian_cooling"), cooling_time=2000, **SCHEMES[scheme])
    simulation.set(ptprt=0.1, rebalance=True)
    simulation.run()
    assert simulation.field("ptprt") == pytest.approx(0.1 * np.exp(-600 / 2000), rel=0.01)
    assert simulation.field("cooling") == pytest.approx(simulation.field("ptprt") / 2000, rel=0.01)


def test_cloud_top_cooling_takes_its_flux_from_the_cloudy_columns(channel):
    simulation = channel(**plugin("cloud_top_cooling"), **STORM)
    simulation.run(until=900)
    cloudy = (simulation.field("lwp") > 0.1).sum() * 1000 * 1000  # m²
    before = simulation.statistics()["budget_energy_cloud_top_cooling"]
    simulation.run(until=1020)
    taken = before - simulation.statistics()["budget_energy_cloud_top_cooling"]
    assert cloudy > 0
    assert taken == pytest.approx(70 * cloudy * 120, rel=0.3)


def test_a_held_tendency_survives_a_restart_between_its_updates(channel):
    keys = STORM | plugin("cloud_top_cooling")
    whole = channel(**keys, output="whole")
    whole.run(until=700)
    with channel(**keys) as first:
        first.run(until=632)
        first.checkpoint()
    second = channel(**keys, resume=True)
    second.run(until=700)
    assert_same(fields(whole, "lwp"), fields(second, "lwp"))
