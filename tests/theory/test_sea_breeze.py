import numpy as np
import pytest
from numpy.testing import assert_allclose

from arpspy.constants import GRAVITY
from arpspy.theory.sea_breeze import SeaBreeze


@pytest.mark.parametrize("wavelength", [1.0e5, 4.0e3])
def test_the_breeze_obeys_its_equations_and_the_ground(wavelength):
    breeze = SeaBreeze(10.0, wavelength, 86400.0, 273.0, 1e-3, 10.0, 1e-3, 1e-4)
    x, z, k = np.arange(8) * wavelength / 8, np.arange(0.0, 2000.0), 2 * np.pi / wavelength
    before, now, after = (np.array(breeze.fields(x, z, t)) for t in (9999.0, 1.0e4, 10001.0))
    (u, v, w, theta), (du, dv, dw, dtheta) = now, (after - before) / 2

    def d_dx(field):
        return k * np.roll(field, -2, axis=1)

    def d_dz(field):
        return np.gradient(field, axis=0)

    def assert_same(left, right):
        assert_allclose(left[2:-2], right[2:-2], atol=1e-4 * np.abs(right).max())

    assert_same(d_dx(u), -d_dz(w))
    assert_same(dv, -1e-4 * u - 1e-3 * v)
    assert_same(d_dz(du - 1e-4 * v + 1e-3 * u), d_dx(dw + 1e-3 * w - GRAVITY * theta / 273))
    assert_same(dtheta + 1e-3 * w, 10 * (d_dz(d_dz(theta)) - k**2 * theta))
    assert_allclose(theta[0], 10 * np.sin(k * x) * np.sin(2 * np.pi * 1.0e4 / 86400), atol=1e-12)
    assert_allclose(w[0], 0, atol=1e-15)
