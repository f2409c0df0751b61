import numpy as np
import pytest

from arpspy.jit import serial_kernel
from arpspy.numerics.elementary import exp, log, power

pytestmark = pytest.mark.parametrize("real", [np.float32, np.float64])

EXP, LOG, POWER = range(3)


@serial_kernel
def _evaluate(x, out):
    for n in range(len(x)):
        out[EXP, n] = exp(x[n])
        out[LOG, n] = log(x[n])
        out[POWER, n] = power(x[n], 0.875)


def evaluate(x):
    out = np.empty((3, len(x)), x.dtype)
    _evaluate(x, out)
    return out


def ulps(found, exact):
    return np.abs(found - exact) / np.spacing(np.abs(exact).astype(found.dtype))


def arguments(real):
    """Exponents over nearly the whole range of a precision, and many near zero."""
    rng, reach = np.random.default_rng(1), 0.98 * np.log(np.finfo(real).max)
    return np.concatenate([rng.uniform(-reach, reach, 50_000), rng.normal(size=50_000)])


def test_exp_is_within_two_ulp(real):
    x = arguments(real).astype(real)
    assert ulps(evaluate(x)[EXP], np.exp(x.astype(np.longdouble))).max() < 2


def test_log_and_power_keep_their_stated_accuracy(real):
    x = np.exp(arguments(real)).astype(real)
    found, wide = evaluate(x), x.astype(np.longdouble)
    assert ulps(found[LOG], np.log(wide)).max() < 2
    assert np.all(ulps(found[POWER], wide**0.875) < 2 * (1 + np.abs(0.875 * np.log(wide))))


def test_the_ends_of_the_range(real):
    inf, nan = np.inf, np.nan
    found = evaluate(np.array([0, -1e4, inf, -inf, nan], real))
    np.testing.assert_array_equal(found[EXP], [1, 0, inf, 0, nan])
    np.testing.assert_array_equal(found[LOG], [-inf, nan, inf, nan, nan])
    np.testing.assert_array_equal(found[POWER], [0, nan, inf, nan, nan])


def test_a_value_gets_the_same_bits_alone_as_in_a_vector(real):
    x = np.random.default_rng(2).uniform(0, 20, 256).astype(real)
    alone = np.hstack([evaluate(x[n : n + 1]) for n in range(len(x))])
    np.testing.assert_array_equal(alone, evaluate(x))
