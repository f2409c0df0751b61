"""Leapfrog and Runge-Kutta, θ′ on the small step, and the hydrostatic equations."""

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.dynamics.timestepping.runge_kutta import RungeKutta
from arpspy.errors import InputError
from tests.support import CHANNEL, STORM, advance, make_model, physical, relative_error, set_field

LENGTH, DEPTH, BUOYANCY_FREQUENCY = 32000.0, 8000.0, 0.01


def wave_after(seconds, step, **keys):
    """θ′ of the gravest standing gravity wave, as a share of its start."""
    model = make_model(CHANNEL, bsnesq=1, dtbig=step, **keys)
    k, m = 2 * np.pi / LENGTH, np.pi / DEPTH
    set_field(model, "theta", lambda x, y, z: 1e-3 * np.cos(k * x) * np.sin(m * z))
    start = physical(model, "theta").copy()
    advance(model, round(seconds / step))
    return np.vdot(physical(model, "theta"), start) / np.vdot(start, start)


@pytest.mark.parametrize(
    ("keys", "order"),
    [({"tintegopt": 1, "flteps": 0.0}, 2), ({"tintegopt": 2}, 3), ({"tintegopt": 3}, 3)],
)
def test_order_of_convergence_in_time(keys, order):
    def error(step):
        model = make_model(CHANNEL, **keys, inibasopt=6, buoyopt=0, ubar0=20.0, dtbig=step)
        k = 4 * np.pi / LENGTH
        set_field(model, "theta", lambda x, y, z: np.cos(k * x))
        advance(model, round(1600 / step))
        frequency = 20.0 * np.sin(k * 1000.0) / 1000.0  # of the grid's own differences
        x = (np.arange(32) + 0.5) * 1000.0
        return relative_error(physical(model, "theta")[0, 0], np.cos(k * x - frequency * 1600))

    assert np.log2(error(20.0) / error(10.0)) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize(
    ("dtsml", "counts"), [(1.0, [2, 3, 6]), (1.3, [2, 3, 6]), (0.8, [3, 4, 8]), (6.0, [1, 1, 1])]
)
def test_each_stage_takes_its_share_of_small_steps(dtsml, counts):
    model = make_model(CHANNEL, tintegopt=3, dtsml=dtsml)
    stages = list(RungeKutta(model.context, model.state).stages(0.0, 6.0))
    assert [stage.small_steps for stage in stages] == counts
    assert [stage.time_levels.dt for stage in stages] == [2.0, 3.0, 6.0]


@pytest.mark.parametrize("hydrostatic", [0, 1])
@pytest.mark.parametrize(
    ("step", "keys"),
    [(6.0, {}), (12.0, {"tintegopt": 2}), (12.0, {"tintegopt": 3}), (150.0, {"ptsmlstp": 1})],
)
def test_a_gravity_wave_has_the_frequency_of_its_equations(step, keys, hydrostatic):
    k, m = 2 * np.pi / LENGTH, np.pi / DEPTH
    frequency = BUOYANCY_FREQUENCY * k / np.hypot(k * (not hydrostatic), m)
    # Boussinesq buoyancy is g θ′/θ̄, so the wave is not quite a sine; the two frequencies differ by
    # 0.45 in this measure.
    share = wave_after(900, step, hydrostatic=hydrostatic, flteps=0.01, **keys)
    assert share == pytest.approx(np.cos(frequency * 900), abs=0.06)


def test_without_buoyancy_warm_air_stays_where_it_is():
    assert wave_after(60, 6.0, buoyopt=0) == 1
    assert wave_after(60, 6.0) < 0.99


@pytest.mark.parametrize(
    "keys", [{"tintegopt": 2}, {"tintegopt": 3}, {"ptsmlstp": 1, "moist": 0, "tintegopt": 3}]
)
def test_every_time_scheme_gives_the_same_storm(keys):
    leapfrog = advance(make_model(STORM | keys, tintegopt=1, ptsmlstp=0), 100)
    other = advance(make_model(STORM | keys), 100)
    for name in ("w", "theta"):
        assert relative_error(physical(other, name), physical(leapfrog, name)) < 0.08, name


def test_a_hydrostatic_run_steps_theta_with_the_pressure():
    assert make_settings(**CHANNEL, hydrostatic=1, ptsmlstp=0).acoustics.theta_on_small_step


def test_a_hydrostatic_run_needs_the_implicit_solver():
    with pytest.raises(InputError, match=r"vimplct.*hydrostatic"):
        make_settings(**CHANNEL, hydrostatic=1, vimplct=0)
