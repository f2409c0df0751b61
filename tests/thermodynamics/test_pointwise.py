import numpy as np
import pytest

from arpspy.constants import CP, CV, R_DRY
from arpspy.jit import serial_kernel
from arpspy.thermodynamics import moist_air, pointwise

pytestmark = pytest.mark.parametrize("real", [np.float32, np.float64])


@serial_kernel
def _saturation(pressure, temperature, out):
    for n in range(len(pressure)):
        out[0, n] = pointwise.saturation_humidity(pressure[n], temperature[n])
        out[1, n] = pointwise.saturation_slope(out[0, n], temperature[n])


@serial_kernel
def _ratios(x, out):
    for n in range(len(x)):
        out[0, n], out[1, n] = pointwise.pressure_ratio(x[n]), pointwise.density_ratio(x[n])


def evaluate(loop, real, *arguments):
    out = np.empty((2, len(arguments[0])), real)
    loop(*(np.array(values, real) for values in arguments), out)
    return out


def test_saturation_meets_its_check_values(real):
    humidity, _ = evaluate(_saturation, real, [9e4, 5e4], [293.15, 253.15])
    np.testing.assert_allclose(humidity, [0.0163907, 0.00128988], rtol=6e-6)


def test_saturation_and_its_slope_agree_with_the_array_form(real):
    temperature, pressure = np.arange(180.0, 320.0), np.linspace(5e3, 1.05e5, 140)
    humidity, slope = evaluate(_saturation, real, pressure, temperature)
    colder, exact, warmer = (
        moist_air.saturation_humidity(pressure, temperature + step) for step in (-1e-3, 0, 1e-3)
    )
    np.testing.assert_allclose(humidity, exact, rtol=30 * np.finfo(real).eps)
    np.testing.assert_allclose(slope, (warmer - colder) / 2e-3, rtol=5e-6)


def test_the_series_reach_rounding_error(real):
    x = np.arange(-51, 52) / 1024
    exact = [(1 + x) ** (CP / R_DRY), (1 + x) ** (CV / R_DRY)]
    np.testing.assert_allclose(evaluate(_ratios, real, x), exact, rtol=2 * np.finfo(real).eps)
