import numpy as np
import pytest
from numpy.testing import assert_allclose

from arpspy.errors import InputError
from arpspy.theory.potential_flow import PotentialFlow


def ridge(height, width, centre):
    return lambda x: height / (1 + ((x - centre) / width) ** 2)


def test_a_low_ridge_in_a_large_channel_gives_the_linear_solution():
    flow = PotentialFlow(ridge(0.1, 200.0, 5000.0), 1.0e4, 5000.0, 10.0)
    x, z = np.meshgrid(np.linspace(-600, 600, 13), [1.0, 100.0, 400.0])
    u, w = flow.wind(x + 5000, z)
    assert_allclose(u - 10 - 1j * w, 10 * 0.1 * 200 / (z + 200 - 1j * x) ** 2, atol=2e-5)


def test_flow_over_a_steep_ridge_follows_the_ground_and_the_lid():
    ground, x = ridge(100.0, 200.0, 1600.0), np.linspace(500, 2700, 45)
    flow = PotentialFlow(ground, 3200.0, 400.0, 10.0)
    u, w = flow.wind(x, ground(x))
    assert_allclose(w / u, (ground(x + 0.01) - ground(x - 0.01)) / 0.02, atol=1e-4)
    assert_allclose(flow.wind(x, np.full_like(x, 400.0))[1], 0, atol=1e-8)
    with pytest.raises(InputError, match="under the ground"):
        flow.wind(x, 0 * x)
