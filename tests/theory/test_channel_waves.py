import numpy as np
import pytest
from scipy.linalg import expm

from arpspy.theory.channel_waves import Channel


def bell(channel, half_width, count=600):
    x = np.linspace(0, channel.length, count, endpoint=False)
    return 0.01 / (1 + ((x - channel.length / 3) / half_width) ** 2)


def test_the_extremes_are_those_of_skamarock_and_klemp_s_case():
    channel = Channel(3e5, 1e4, 20.0, 0.01)
    theta = channel.evolve(bell(channel, 5e3), 3000.0)
    assert (theta.max(), theta.min()) == pytest.approx((2.733e-3, -1.448e-3), rel=2e-3)


def test_a_rotating_mode_follows_the_equations_of_motion():
    """The linear equations for one mode, with pressure eliminated, integrated exactly."""
    channel, time = Channel(6e5, 1e4, 20.0, 0.01, coriolis=4e-4), 5000.0
    k, vertical = 6 * np.pi / channel.length, np.pi / channel.depth
    f, square = channel.coriolis, k**2 + vertical**2
    # w = W sin lz cos kx, b = B sin lz cos kx, v = V cos lz sin kx, u = −(l/k) W cos lz sin kx
    rates = [
        [0, k**2 / square, -f * k * vertical / square],
        [-(channel.buoyancy_frequency**2), 0, 0],
        [f * vertical / k, 0, 0],
    ]
    amplitude = expm(time * np.array(rates))[1, 1]
    x = np.linspace(0, channel.length, 64, endpoint=False)
    expected = amplitude * np.cos(k * (x - channel.wind * time))
    np.testing.assert_allclose(channel.evolve(np.cos(k * x), time), expected, atol=1e-10)
