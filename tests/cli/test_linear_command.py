from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.analysis.momentum_flux import momentum_flux
from arpspy.analysis.snapshot import Snapshot
from arpspy.cli import main
from arpspy.constants import CP, GRAVITY, R_DRY

INPUT = """
&jobname runname = 'ridge' /
&model_configuration runmod = 2 /
&grid_dims nx = 83, ny = 4, nz = 43 /
&grid dx = 4000.0, dy = 4000.0, dz = 250.0 /
&terrain ternopt = 1, hmount = 10.0, mntwidx = 10000.0, mntctrx = 160000.0 /
&initialization inibasopt = 3, ubar0 = 20.0, pt0opt = 0 /
&timestep tstop = 600.0 /
&arpspy precision = 'double' /
"""
HILL = "runmod=1 nx=19 ny=15 nz=13 mntctrx=32000 mntctry=24000 wbc=2 ebc=2 sbc=2 nbc=2"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ridge.input").write_text(INPUT)


def linear(keys="", options="--overwrite"):
    sets = [word for key in keys.split() for word in ("--set", key)]
    line = ["linear", "ridge.input", *sets, *options.split()]
    return CliRunner().invoke(main, line, catch_exceptions=False)


def solution(keys=""):
    result = linear(keys)
    assert result.exit_code == 0, result.output
    with arpspy.open_history("ridge.linear.nc") as history:
        return Snapshot(history.load(), 0)


def test_the_history_holds_the_wave_at_true_heights():
    state = solution("hydrostatic=1 bsnesq=1 hmount=300 nx=163 mntctrx=320000")
    frequency = GRAVITY / np.sqrt(CP * 250)

    def shape(x, z):
        return 300 * 1e4 * np.exp(1j * frequency * z / 20) / (1e4 - 1j * (x - 32e4))

    w = 20j * shape(state["x"], state["zp"]) / (1e4 - 1j * (state["x"] - 32e4))
    assert np.abs(state["w"] - w.real).max() < 0.01 * w.real.max()
    centres = shape(state["x"], state["height"])
    theta = -state["ptbar"] * frequency**2 / GRAVITY * centres.real
    assert np.abs(state["ptprt"] - theta).max() < 0.01 * theta.max()
    assert state["pt"] == pytest.approx(state["ptbar"] + state["ptprt"])
    drag = np.pi / 4 * 1e5 / (R_DRY * 250) * frequency * 20 * 300**2
    assert state.history.attrs["drag"] == pytest.approx([drag, 0], rel=2e-3, abs=1e-6)
    assert state.time == 600


def test_the_flux_in_the_history_balances_the_drag():
    state = solution("dx=2000 nx=163")
    flux = momentum_flux(state, [1000.0, 8000.0]).values
    assert -flux == pytest.approx(state.history.attrs["drag"][0], rel=0.03)


def test_a_y_z_case_is_the_x_z_one_turned():
    first = solution()
    second = solution("runmod=3 nx=4 ny=83 mntctry=160000 ubar0=0 vbar0=20")
    assert second["v"][..., 0] == pytest.approx(first["u"][:, 0], abs=1e-9)
    assert second["w"][..., 0] == pytest.approx(first["w"][:, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("sides", "whole_sides"), [("sbc=1 nbc=1", ""), ("sbc=1 nbc=4", "sbc=4 nbc=4")]
)
def test_a_wall_along_the_wind_is_a_mirror(sides, whole_sides):
    whole, half = solution(f"{HILL} {whole_sides}"), solution(f"{HILL} ny=9 mntctry=0 {sides}")
    assert half["w"] == pytest.approx(whole["w"][:, 6:], abs=1e-9)
    assert np.abs(half["v"][:, 0]).max() < 1e-9 < np.abs(half["v"]).max()
    assert 2 * half.history.attrs["drag"] == pytest.approx(whole.history.attrs["drag"], abs=1e-3)


def test_only_periodic_sides_let_a_wave_come_round():
    keys = "inibasopt=4 dx=1000 mntwidx=2500 mntctrx=60000 wind_heights=0,10000 wind_u=10,35"
    upstream = [solution(f"{keys} wbc={n} ebc={n}")["w"][..., :20] for n in (4, 2)]
    assert np.abs(upstream[0]).max() < 0.1 * np.abs(upstream[1]).max()


def test_a_run_and_an_earlier_solution_are_safe():
    Path("ridge.nc").write_text("a run")
    assert linear(options="").exit_code == 0
    refusal = linear(options="")
    assert refusal.exit_code == 2
    assert "already holds ridge.linear.nc" in refusal.output
    assert linear("ubar0=0").exit_code == 2
    assert Path("ridge.linear.nc").exists()
    assert Path("ridge.nc").read_text() == "a run"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            "wind_heights=0,8000 wind_u=10,-10",
            "ridge.input: there is a critical level at z = 4000 m",
        ),
        ("hmount=0", "the ground is flat"),
        ("wbc=1", "wbc, ebc: linear theory can have a wall only along the wind"),
    ],
)
def test_a_case_without_a_solution_is_refused(keys, message):
    result = linear(keys)
    assert result.exit_code == 2
    assert message in result.output
    assert not Path("ridge.linear.nc").exists()


def test_notices_say_where_the_theory_is_strained():
    output = linear(f"{HILL} hmount=500 wind_heights=0,2500 wind_u=10,0 wind_v=0,10").output
    assert "the wind turns through 90°" in output
    assert "N h/U is 0.9" in output
    assert "notice:" not in linear().output
