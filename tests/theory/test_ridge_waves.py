import numpy as np
import pytest
from numpy.testing import assert_allclose

from arpspy.constants import GRAVITY, R_DRY
from arpspy.numerics.long_flow import LongFlow
from arpspy.theory.ridge_waves import HydrostaticWave, LongWave

LINEAR = HydrostaticWave(1.0, 1.0e4, 20.0, 250.0)


def density(z):
    return np.exp(-GRAVITY * z / (R_DRY * 250.0))


def test_the_linear_wave_follows_the_ground_and_conserves_mass():
    x, z = np.linspace(-4e4, 4e4, 33), 3000.0
    assert_allclose(LINEAR.winds(x, 0.0)[1], -40e8 * x / (x**2 + 1e8) ** 2, atol=1e-12)
    sideways = density(z) * (LINEAR.winds(x + 1, z)[0] - LINEAR.winds(x - 1, z)[0])
    upward = density(z + 1) * LINEAR.winds(x, z + 1)[1] - density(z - 1) * LINEAR.winds(x, z - 1)[1]
    assert_allclose(sideways, -upward, atol=1e-11)


@pytest.mark.parametrize("z", [0.0, 7000.0])
def test_the_linear_flux_is_that_of_its_winds(z):
    u, w = LINEAR.winds(np.arange(-2e6, 2e6, 1e3), z)
    assert density(z) * 1e3 * u @ w == pytest.approx(LINEAR.momentum_flux(1.0), rel=0.004)


def test_longs_flux_is_that_of_its_winds_and_below_the_hydrostatic_one():
    wave = LongWave(LongFlow(570.0, 2000.0, 1.0e-3), 10.0)
    u, w = wave.winds(np.arange(-8e4, 8e4, 500.0), 2000.0)
    assert 500 * u @ w == pytest.approx(wave.momentum_flux(1.0), rel=0.002)
    hydrostatic = -np.pi / 4 * 0.01 * 10 * 570**2
    assert wave.momentum_flux(1.0) / hydrostatic == pytest.approx(0.781, abs=0.001)
