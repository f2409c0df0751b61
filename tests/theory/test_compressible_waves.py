import numpy as np
from numpy.testing import assert_allclose

from arpspy.constants import GRAVITY, R_DRY
from arpspy.theory.compressible_waves import IsothermalChannel

CHANNEL = IsothermalChannel(3.0e5, 1.0e4, 250.0, 20.0, 0.01, 1.0e5, 5.0e3)
X, Z = np.arange(0, 3.0e5, 250), np.linspace(0, 1.0e4, 101)


def test_the_start_is_a_warm_pulse_at_rest():
    start = CHANNEL.waves(X, Z, 0.0)
    upward = np.exp(GRAVITY * Z / (2 * R_DRY * 250)) * np.sin(np.pi * Z / 1.0e4)
    pulse = 0.01 * np.outer(upward, np.exp(-(((X - 1.0e5) / 5.0e3) ** 2)))
    assert_allclose(start.temperature, pulse, atol=1e-7)
    assert not np.any([start.u, start.w, start.pressure])


def test_the_waves_obey_the_linear_equations_between_rigid_lids():
    before, now, after = (CHANNEL.waves(X, Z, time) for time in (1799.9, 1800.0, 1800.1))
    k = 2j * np.pi * np.fft.fftfreq(len(X), 250)

    def d_dx(field):
        return np.fft.ifft(k * np.fft.fft(field)).real

    def d_dz(field):
        return np.gradient(field, Z, axis=0, edge_order=2)

    def assert_rate(name, expected):
        rate = (getattr(after, name) - getattr(before, name)) / 0.2 + 20 * d_dx(getattr(now, name))
        assert_allclose(rate, expected, atol=5e-3 * np.abs(expected).max())

    pressure = 1.0e5 * np.exp(-GRAVITY * Z / (R_DRY * 250))[:, None]
    density, divergence = pressure / (R_DRY * 250), d_dx(now.u) + d_dz(now.w)
    buoyancy = GRAVITY * (now.temperature / 250 - now.pressure / pressure)
    assert_rate("u", -d_dx(now.pressure) / density)
    assert_rate("w", buoyancy - d_dz(now.pressure) / density)
    assert_rate("temperature", -287 / 717 * 250 * divergence)
    assert_rate("pressure", density * GRAVITY * now.w - 1004 / 717 * pressure * divergence)
    assert_allclose(now.w[[0, -1]], 0, atol=1e-12)
