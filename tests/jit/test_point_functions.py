import functools
import linecache
import math

import numba
import numpy as np
import pytest

from arpspy import jit
from arpspy.jit import backend, cache, code
from arpspy.jit.arguments import pack
from arpspy.numerics.stencil import Region, point

HEIGHTS, VALUES = [0, 2, 10.0], np.array([1.0, 3.0, -1.0])
TABLE = {"a": 1.0}
Z = np.linspace(0.5, 9, 35).reshape(1, 1, -1)
REGION = Region(0, 1, 0, 1, 32)


def kernel_for(function):
    user = jit.point_function(function)

    @jit.kernel
    def apply(out, z, t, region):
        for j in range(region.south, region.north):
            for n in range(region.width):
                p = point(j, 0, n)
                out[p] = user(z[p], t)

    return apply


def rates(function):
    kernel_for(function)(out := np.zeros_like(Z), Z, 2.0, REGION)
    return out[0, 0, 3:]


def ramp(z, top=4.0, *, floor=0.25):
    return max(floor, z / top)


def scaled(factor, z, t, offset=1.0, shift=0.0):
    return factor * z + offset * t + shift


FUNCTIONS = {
    "int": lambda z, t: 3,
    "bool": lambda z, t: z < t,
    "mixed": lambda z, t: 0 if z < t else math.exp(-z) * np.cos(np.pi * t),
    "calls": lambda z, t, scale=2: scale * ramp(z) + ramp(z, floor=1.0),
    "interp": lambda z, t: np.interp(z, HEIGHTS, VALUES),
    "list": lambda z, t: HEIGHTS[int(z) % len(HEIGHTS)],
    "where": lambda z, t: np.where(z > t, 1.0, 0.0),
    "array default": lambda z, t, values=VALUES: values[1] * z,
    "njit": numba.njit(lambda z, t: z * t),
    "declared": numba.njit("f4(f4, f4)")(lambda z, t: z / t),
    "partial": functools.partial(scaled, 3.0, shift=5.0),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_gives_what_it_does_in_python(name, fast):
    expected = [float(FUNCTIONS[name](z, 2.0)) for z in Z[0, 0, 3:]]
    np.testing.assert_allclose(rates(FUNCTIONS[name]), expected, rtol=1e-14)


def test_each_keeps_the_values_with_which_it_was_made(fast):
    kernels, amplitude = [], 0.0
    for amplitude in (1.0, 2.0):
        kernels.append(kernel_for(lambda z, t: amplitude))  # noqa: B023
    for expected, kernel in enumerate(kernels, 1):
        kernel(out := np.zeros_like(Z), Z, 0.0, REGION)
        assert out[0, 0, 3] == expected


@pytest.mark.skipif("+avx2" not in backend.processor()[1], reason="counts on vectors")
def test_a_simple_one_is_inlined_vectorised_and_cached(compilations):
    def cooling(z, t):
        return -ramp(z) / t if z < 5 else 0

    assert [compilations(lambda: rates(cooling)) for _ in range(2)] == [1, 0]
    packed = pack((Z, Z, 2.0, REGION))
    bitcode = cache.bitcode(code.source_of(kernel_for(cooling).__wrapped__), packed, True)
    loops = str(backend.optimised_module(bitcode, "apply", packed.roles, {})[2])
    assert " x double>" in loops
    assert all("@llvm." in line for line in loops.splitlines() if " call " in line)


def with_dict(z, t):
    return TABLE["a"]  # here


def nested(z, t):
    return with_dict(z, t)


def undefined(z, t):
    return z * nowhere  # noqa: F821  # here


def unsupported(z, t):
    z += 1
    return np.sin(z, t, z, t)  # here


def importing(z, t):
    import os  # here

    return len(os.sep)


def forgetful(z, t):  # here
    return 1.0 if z > t else None


def too_few(z):  # here
    return z


class Callable:
    def __call__(self, z, t):  # here
        return z


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (nested, "TABLE"),
        (undefined, "nowhere"),
        (unsupported, "sin"),
        (importing, "IMPORT_NAME"),
        (forgetful, "may return None"),
        (too_few, "a function of (z) is called with (float64, float64)"),
        (Callable(), "not a Callable"),
    ],
)
def test_a_failure_names_the_line_and_the_reason(function, reason):
    with pytest.raises(jit.CompileError) as caught:
        rates(function)
    error = caught.value
    assert error.file == __file__
    assert linecache.getline(__file__, error.line).endswith("# here\n")
    assert reason in error.reason
    assert "\n" not in str(error)
