import numpy as np
import pytest

from arpspy.constants import EARTH_ROTATION_RATE
from tests.support import CHANNEL, advance, make_model, physical, set_field

COLUMN = CHANNEL | {"nx": 4, "runmod": 4, "dtbig": 30.0, "dtsml": 30.0, "ctrlat": 30.0}


@pytest.mark.parametrize("frame", [(0.0, 0.0), (4.0, -3.0)])
def test_the_ground_relative_wind_turns_clockwise_at_the_inertial_frequency(frame):
    keys = {"coriopt": 1, "coriotrm": 1, "grdtrns": 1, "umove": frame[0], "vmove": frame[1]}
    model = advance(make_model(COLUMN, ubar0=10.0, **keys), 300)
    angle = EARTH_ROTATION_RATE * model.time  # f = Ω at 30°
    assert physical(model, "u") + frame[0] == pytest.approx(10 * np.cos(angle), abs=2e-3)
    assert physical(model, "v") + frame[1] == pytest.approx(-10 * np.sin(angle), abs=2e-3)


def test_the_base_wind_is_balanced_by_default():
    model = advance(make_model(COLUMN, ubar0=10.0, vbar0=-4.0, coriopt=1), 20)
    assert (physical(model, "u") == 10).all()
    assert (physical(model, "v") == -4).all()


@pytest.mark.parametrize(
    ("keys", "rate"),
    [
        ({"cmix2nd": 1, "cfcm2h": 1e-4, "cfcm2v": 0.0}, 4e-4),
        ({"cmix4th": 1, "cfcm4h": 1e-4}, 16e-4),
    ],
)
def test_smoothing_damps_the_shortest_wave_at_its_rate(keys, rate):
    model = make_model(CHANNEL, **keys)
    set_field(model, "v", lambda x, y, z: np.sin(np.pi * x / 1000) + 0 * z)
    advance(model, 50)
    assert -np.log(physical(model, "v").max()) == pytest.approx(rate * model.time, rel=0.02)


def test_the_sponge_damps_at_its_profile_and_only_aloft():
    model = make_model(CHANNEL, raydmp=1, cfrdmp=1e-3, zbrdmp=4000.0)
    set_field(model, "v", lambda x, y, z: 1.0)
    advance(model, 50)
    faces = 1e-3 * np.sin(np.pi / 2 * np.clip((np.arange(17) * 500 - 4000) / 4000, 0, 1)) ** 2
    expected = np.exp(-0.5 * (faces[1:] + faces[:-1]) * model.time)
    assert physical(model, "v")[:, 0, 0] == pytest.approx(expected, rel=3e-3)
