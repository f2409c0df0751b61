import numpy as np
import pytest

from tests.support import CHANNEL, advance, make_model, physical, set_field

BUMP = CHANNEL | {"pt0opt": 4, "ptpert0": 0.01, "pt0radx": 3000.0, "pt0ctrx": 16000.0}


def wave_energy(model):
    return (physical(model, "u") ** 2).sum() + ((physical(model, "theta") * 9.8 / 3.1) ** 2).sum()


@pytest.mark.parametrize("scheme", [1, 2, 3, 4])
def test_open_sides_let_out_the_gravity_waves_that_walls_keep(scheme):
    closed = advance(make_model(BUMP, wbc=1, ebc=1), 400)
    opened = advance(make_model(BUMP, wbc=4, ebc=4, rbcopt=scheme, c_phase=22.0), 400)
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
