import numpy as np
import pytest

from arpspy.constants import CP, CV, R_DRY
from tests.support import CHANNEL, advance, make_model, physical, relative_error, set_field

SOUND_SPEED = np.sqrt(CP / CV * R_DRY * 300)
BOX = CHANNEL | {"inibasopt": 6, "dz": 100.0, "dx": 100.0, "divdmp": 0, "flteps": 0.0}


@pytest.mark.parametrize(
    ("keys", "speed"),
    [
        ({"vimplct": 1, "tacoef": 0.5}, SOUND_SPEED),
        ({"vimplct": 0}, SOUND_SPEED),
        ({"vimplct": 0, "csopt": 2, "csfactr": 0.4}, 0.4 * SOUND_SPEED),
        ({"vimplct": 1, "tacoef": 0.5, "csopt": 3, "csound": 90.0}, 90.0),
    ],
)
def test_a_standing_sound_wave_has_the_right_frequency(keys, speed):
    model = make_model(BOX, dtbig=0.05, dtsml=0.005, **keys)
    k, m = 2 * np.pi / 3200, np.pi / 1600
    set_field(model, "exner", lambda x, y, z: 1e-8 * np.cos(k * x) * np.cos(m * z))
    start = physical(model, "exner").copy()
    advance(model, 40)
    frequency = speed * np.hypot(np.sin(k * 50), np.sin(m * 50)) / 50
    amplitude = (physical(model, "exner") * start).sum() / (start**2).sum()
    assert amplitude == pytest.approx(np.cos(frequency * model.time), abs=4e-3)


def test_divergence_damping_removes_sound_at_its_diffusivity():
    model = make_model(BOX, dtbig=0.5, dtsml=0.01, divdmp=1, divdmpndh=0.001)
    k = 8 * np.pi / 3200
    set_field(model, "u", lambda x, y, z: 1e-4 * np.sin(k * x) + 0 * z)

    def energy():
        pressure = CP * 300 * physical(model, "exner") / SOUND_SPEED
        return (physical(model, "u")[..., :-1] ** 2).sum() + (pressure**2).sum()

    before = energy()
    advance(model, 40)
    diffusivity = 0.001 * 100**2 / 0.01
    rate = diffusivity * (np.sin(k * 50) / 50) ** 2
    assert np.log(before / energy()) == pytest.approx(rate * model.time, rel=0.05)


def test_implicit_and_explicit_solvers_agree_over_a_hill():
    keys = CHANNEL | {"ternopt": 1, "hmount": 200.0, "mntwidx": 3000.0, "mntctrx": 16000.0}
    runs = [advance(make_model(keys, ubar0=10.0, vimplct=n, dtsml=0.5), 150) for n in (0, 1)]
    assert relative_error(physical(runs[0], "w"), physical(runs[1], "w")) < 0.02


def test_a_gravity_wave_has_the_boussinesq_frequency():
    model = make_model(CHANNEL, bsnesq=1, dz=100.0, dx=100.0, dtbig=1.0, dtsml=0.2, flteps=0.01)
    k, m = 2 * np.pi / 3200, np.pi / 1600
    set_field(model, "theta", lambda x, y, z: 1e-3 * np.cos(k * x) * np.sin(m * z))
    start = physical(model, "theta").copy()
    advance(model, 200)
    amplitude = (physical(model, "theta") * start).sum() / (start**2).sum()
    assert amplitude == pytest.approx(np.cos(0.01 * k / np.hypot(k, m) * model.time), abs=0.01)
