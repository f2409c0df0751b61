import numpy as np
import pytest

from arpspy.dynamics.boundaries.radiation_condition import hydrostatic_speed
from tests.support import CHANNEL, STORM, advance, make_model, physical, set_field

BUMP = CHANNEL | {"pt0opt": 4, "ptpert0": 0.01, "pt0radx": 3000.0, "pt0ctrx": 16000.0}


def wave_energy(model):
    return (physical(model, "u") ** 2).sum() + ((physical(model, "theta") * 9.8 / 3.1) ** 2).sum()


OPEN_SCHEMES = [
    *({"rbcopt": scheme} for scheme in (1, 2, 3, 4)),
    {"rbcopt": 4, "tintegopt": 3},
    {"open_wind": "hydrostatic"},
]


@pytest.mark.parametrize("scheme", OPEN_SCHEMES)
def test_open_sides_let_out_the_gravity_waves_that_walls_keep(scheme):
    closed = advance(make_model(BUMP, wbc=1, ebc=1), 400)
    opened = advance(make_model(BUMP, wbc=4, ebc=4, c_phase=22.0, **scheme), 400)
    assert wave_energy(opened) < 0.25 * wave_energy(closed)


@pytest.mark.parametrize("wind", [-20.0, 20.0])
def test_a_disturbance_is_carried_out_through_an_open_side(wind):
    model = make_model(CHANNEL, wbc=4, ebc=4, ubar0=wind, rlxlbc=0.5, madvopt=2, cmix4th=1)
    set_field(model, "v", lambda x, y, z: np.exp(-(((x - 16000) / 4000) ** 2)) + 0 * z)
    advance(model, 300)
    assert np.abs(physical(model, "v")).max() < 0.03


def test_a_wall_is_a_mirror():
    keys = BUMP | {"pt0opt": 1, "ptpert0": 2.0, "madvopt": 3, "sadvopt": 3, "cmix4th": 1}
    whole = advance(make_model(keys), 60)
    half = advance(make_model(keys, nx=19, wbc=1, ebc=1, pt0ctrx=0.0), 60)
    assert physical(half, "w") == pytest.approx(physical(whole, "w")[..., 16:], abs=1e-12)


def test_rotation_drives_no_air_through_a_wall():
    model = advance(make_model(CHANNEL, wbc=1, ebc=1, vbar0=10.0, coriopt=1, coriotrm=1), 20)
    u = physical(model, "u")
    assert np.abs(u).max() > 1e-3
    assert not u[..., [0, -1]].any()


def test_detrending_holds_the_mean_exner_perturbation_at_zero():
    model = advance(make_model(BUMP, wbc=4, ebc=4, pdetrnd=1), 50)
    exner = physical(model, "exner")
    assert abs(exner.mean()) < 1e-12 * np.abs(exner).max()


def test_the_hydrostatic_speed_is_that_of_the_deepest_wave():
    speed = hydrostatic_speed(make_model(CHANNEL).context)
    assert speed == pytest.approx(0.01 * 8000 / np.pi, rel=1e-3)


def test_an_open_side_can_copy_the_wind_from_inside():
    model = advance(make_model(BUMP, wbc=4, ebc=4, open_wind="zero_gradient"), 100)
    u = model.state.u[model.context.grid.tile.prognostic((0, 0, 1))]
    assert np.abs(u[..., 0]).max() > 1e-4
    assert u[..., [0, -1]] == pytest.approx(u[..., [1, -2]], rel=0.05)


@pytest.mark.parametrize("scheme", [1, 2, 3, 4])
def test_an_excess_of_pressure_leaves_through_open_sides(scheme):
    def excess_left(hold):
        model = make_model(CHANNEL, wbc=4, ebc=4, rbcopt=scheme, hold_pressure=hold)
        set_field(model, "exner", lambda x, y, z: 1e-4)
        return np.abs(physical(advance(model, 300), "exner")).max() / 1e-4

    assert excess_left(0) == pytest.approx(1)
    assert excess_left(1) < 0.05


@pytest.mark.parametrize("scheme", [1, 2, 3, 4])
def test_pressure_holds_in_oblique_flow_over_a_hill_with_rotation(scheme):
    """At this step and phase speed, rbcopt = 2 would blow up at leapfrog's middle level."""
    flow = {"inibasopt": 4, "ubar0": 10.0, "vbar0": 6.0, "coriopt": 1, "pt0opt": 0, "pdetrnd": 0}
    hill = {"hmount": 400.0, "mntwidx": 8e3, "mntwidy": 8e3, "mntctrx": 32e3, "mntctry": 32e3}
    steps = {"dx": 4000.0, "dy": 4000.0, "dtbig": 24.0, "dtsml": 6.0, "c_phase": 45.0}
    model, largest = make_model(STORM | flow | hill | steps, rbcopt=scheme), 0.0
    base = model.context.base
    pascals = (1004 * base.density * base.density_theta)[model.context.grid.tile.physical()]
    for _ in range(225):
        exner = physical(advance(model, 1), "exner")
        largest = max(largest, np.abs(exner * pascals.transpose(1, 0, 2)).max())
    assert largest < 150
