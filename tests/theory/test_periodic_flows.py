"""The Beltrami, Taylor-Green and inertial solutions, put back into their equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from arpspy.constants import EARTH_ROTATION_RATE
from arpspy.theory.beltrami import Beltrami
from arpspy.theory.inertial import inertial_wind
from arpspy.theory.taylor_green import mean_square_vorticity

POINTS = 24
GRID = np.meshgrid(*[np.arange(POINTS) * 2 * np.pi / POINTS] * 3, indexing="ij")
K = np.array(np.meshgrid(*[np.fft.fftfreq(POINTS, 1 / POINTS)] * 3, indexing="ij"))
K_SQUARED = (K**2).sum(axis=0)


def spectrum(wind):
    return np.fft.fftn(wind, axes=(1, 2, 3))


def values(waves):
    return np.fft.ifftn(waves, axes=(1, 2, 3)).real


def curl(waves):
    return values(1j * np.cross(K, waves, axis=0))


def navier_stokes(waves, viscosity):
    force = spectrum(np.cross(values(waves), curl(waves), axis=0))
    gradient = K * (K * force).sum(axis=0) / np.maximum(K_SQUARED, 1)
    return force - gradient - viscosity * K_SQUARED * waves


def test_beltrami_flow_solves_the_navier_stokes_equations():
    flow = Beltrami(2.0, (2.0, 1.0, 3.0), 0.05)
    before, now, after = (np.array(flow.wind(*GRID, t)) for t in (0.9999, 1.0, 1.0001))
    assert_allclose((K * spectrum(now)).sum(axis=0), 0, atol=1e-9)
    assert_allclose(values(navier_stokes(spectrum(now), 0.05)), (after - before) / 2e-4, atol=1e-7)
    assert np.max(flow.wind(*GRID, 0.0)[2]) == pytest.approx(2.0)


@pytest.mark.parametrize("reynolds", [20.0, 1600.0])
def test_the_taylor_green_series_follows_a_spectral_integration(reynolds):
    x, y, z = GRID
    waves = spectrum([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y), 0 * x] * np.cos(z))
    for _ in range(5):
        stage = waves
        for share in (1 / 4, 1 / 3, 1 / 2, 1):
            stage = waves + 0.05 * share * navier_stokes(stage, 1 / reynolds)
        waves = stage
    measured = (curl(waves) ** 2).sum(axis=0).mean()
    assert mean_square_vorticity(0.25, reynolds) == pytest.approx(measured, rel=4e-6)


def test_the_inertial_wind_feels_the_complete_coriolis_force():
    start, before, now, after = inertial_wind((2, 3, 1), 30.0, np.array([0, 4999, 5000, 5001])).T
    spin = EARTH_ROTATION_RATE * np.array([0, 3**0.5 / 2, 0.5])
    assert_allclose(start, [2, 3, 1])
    assert_allclose((after - before) / 2, -2 * np.cross(spin, now), rtol=1e-6)
