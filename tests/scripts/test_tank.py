"""The tank's budgets close with its own operators, and with no others."""

import numpy as np
import pytest

from scripts.tank import DENSITY, GRAVITY, Tank, TankState, draw, print_budgets, run

SECONDS = 30.0


def rough(tank):
    """Far from smooth, so that nothing closes by accuracy alone."""
    random = np.random.default_rng(1)
    h, u = 1 + 0.1 * random.random(tank.cells), 0.3 * random.random(tank.cells + 1)
    u[[0, -1]] = 0.0 if tank.ends == "walls" else u[0]
    return TankState(h, u)


def closure(tank, **how):
    state = rough(tank)
    result = run(tank, state, SECONDS, **how)
    return result, np.abs(result.residual).max(axis=0) / tank.amounts(state)


@pytest.mark.parametrize("ends", ["walls", "periodic", "open"])
def test_mass_and_energy_close_to_rounding(ends):
    result, residual = closure(Tank(ends, cells=20))
    assert (residual < 1e-14).all()
    assert result.inflow.any() == (ends == "open")


def test_an_upstream_depth_keeps_the_mass_but_not_the_energy():
    _, (mass, energy) = closure(Tank("walls", cells=20, upstream=True))
    assert mass < 1e-14
    assert energy > 1e-6


def test_a_budget_with_other_operators_does_not_close():
    _, residual = closure(Tank("open", cells=20), as_printed=True)
    assert (residual > 1e-5).all()


@pytest.mark.parametrize("depth", [1.0, 4.0])
def test_small_waves_travel_at_the_root_of_g_h(depth):
    tank = Tank("periodic", cells=100, depth=depth)
    wave = np.exp(2j * np.pi * tank.x / tank.length)
    faces = tank.dx * np.arange(tank.cells + 1)
    u = 1e-5 * np.sqrt(GRAVITY / depth) * np.cos(2 * np.pi * faces / tank.length)
    result = run(tank, TankState(depth + 1e-5 * wave.real, u), 3.0)
    distance = np.angle((result.depths[-1] - depth) @ wave) * tank.length / (2 * np.pi)
    assert distance / result.times[-1] == pytest.approx(np.sqrt(GRAVITY * depth), rel=3e-4)


def test_the_whole_hump_leaves_by_open_ends(capsys):
    tank = Tank("open", cells=60)
    result = run(tank, tank.hump(0.01), SECONDS)
    hump = DENSITY * 0.01 * 6.0 * np.sqrt(np.pi)
    assert result.inflow[-1, 0] == pytest.approx(-hump, rel=0.01)
    runs = dict.fromkeys("abc", result)
    print_budgets(runs)
    assert f"{result.inflow[-1, 0]:.5g}" in capsys.readouterr().out
    assert len(draw(tank, runs).axes) == 6
