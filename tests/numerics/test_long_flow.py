import numpy as np
import pytest
from numpy.testing import assert_allclose

from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.grid.terrain import terrain_height
from arpspy.numerics.long_flow import LongFlow

FLOW = LongFlow(570.0, 2000.0, 1.0e-3)
X = np.linspace(-70e3, 70e3, 57)


def test_the_displacement_at_sea_level_is_the_witch_of_agnesi():
    assert_allclose(FLOW.displacement(X, 0.0), 570 / (1 + (X / 2000) ** 2), atol=1e-6)


def test_it_solves_longs_equation():
    x, z, step = X / 5, np.array([[300.0], [4000.0]]), 5.0
    centre = FLOW.displacement(x, z)
    around = sum(
        FLOW.displacement(x + a, z + b) for a, b in step * np.array([*np.eye(2), *-np.eye(2)])
    )
    assert_allclose((around - 4 * centre) / step**2, -1e-6 * centre, atol=1e-8)


def test_a_wide_ridge_gives_queneys_wave():
    a, x, z = 1.0e6, X * 50, 2000.0
    queney = a * (a * np.cos(2) - x * np.sin(2)) / (x**2 + a**2)
    assert_allclose(LongFlow(1.0, a, 1.0e-3).displacement(x, z), queney, atol=1e-5)


def test_the_ridge_is_that_of_the_arps_guide():
    """Section 13.8.2: about 500 m high, and a few hundred metres upstream."""
    keys = {"runmod": 2, "nx": 103, "dx": 100.0, "ternopt": 1, "hill_shape": "long"}
    settings = make_settings(**keys, hmount=570.0, mntwidx=2000.0, mntctrx=5050.0)
    (ground,), x = terrain_height(settings), 100.0 * np.arange(-50, 50)
    assert_allclose(FLOW.displacement(x, ground), ground, atol=1e-6)
    assert ground.max() == pytest.approx(500, abs=15)
    assert -700 <= x[ground.argmax()] <= -200


def test_flow_that_overturns_at_the_ground_is_refused():
    with pytest.raises(InputError, match="overturns"):
        LongFlow(5000.0, 20e3, 1.0e-3).ground(X)
