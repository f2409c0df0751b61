"""A traced function gives what it gives on arrays."""

import numpy as np
import pytest

from arpspy.numerics.extent import dilate, find_extent, whole_extent
from arpspy.numerics.stencil import Region
from arpspy.numerics.tracing.elementwise import ElementwiseKernel, trace
from arpspy.numerics.tracing.graph import computed_where

SHAPE, REGION = (3, 10, 40), Region(0, 3, 0, 10, 32)
INSIDE = np.s_[:, :, 3:35]


def every_operation(given):
    x, y, cache = given["x"], given["profile"] + given["plane"] * given["number"], {}

    def costly():
        cache["root"] = np.cbrt(x + 1)
        (inner,) = computed_where(x > 2.5, lambda: [np.log10(x)], [x])
        return cache["root"] + inner, 2.0

    first, second = computed_where((x > 2) & ~(y < 0.1) | (x == 0), costly)
    powers = x**3 + x**-1.5 + x**0.75 + x**y + 2.0**x + np.tanh(x - 1) - np.exp(-x) / y
    steps = np.clip(x, 1, 2) + np.floor(x) + abs(1 - x) + (x >= 1) * 3 + np.where(x != y, 1, 0)
    return {"x": first * second + cache["root"], "out": powers + steps}


@pytest.mark.parametrize("real", [np.float32, np.float64])
def test_every_operation(real):
    random = np.random.default_rng(0)
    x = np.sort(random.uniform(0.01, 3, SHAPE).astype(real), axis=2)  # so that vectors are skipped
    profile, plane = random.random(10).astype(real), random.random((3, 40)).astype(real)
    operands = {"x": x, "out": 0 * x, "profile": profile, "plane": plane, "number": real(0.3)}
    expected = every_operation(operands | {"profile": profile[:, None], "plane": plane[:, None]})
    ElementwiseKernel(every_operation)(operands, None, REGION)
    for name, values in expected.items():
        assert operands[name][INSIDE] == pytest.approx(
            values[INSIDE], 30 * float(np.finfo(real).eps)
        )


def test_a_branch_on_a_cells_value_is_refused():
    with pytest.raises(TypeError, match="differs from cell to cell"):
        trace(lambda given: {"x": max(given["x"], 0)}, ("x",))


def test_a_dilated_extent_is_the_least_that_covers_the_neighbours():
    field = np.zeros((9, 12, 40), np.float32)
    field[2, 5, 7], field[3, 1, 30], field[8, 11, 0] = 1, -0.0, 1e-44
    found, wide = whole_extent(field.shape), whole_extent(field.shape)
    region = Region(0, 9, 0, 12, 32)
    find_extent(found, (field.view(np.int32),), None, (0, 9), region)
    dilate(wide, (found,), (1, 2, 3), region)
    points = np.argwhere(field.view(np.int32))
    for j, k in np.ndindex(9, 12):
        near = [i - 3 for row, level, i in points if abs(row - j) <= 1 and abs(level - k) <= 2]
        start, stop = wide[j, :, k]
        assert (start, stop) == (min(near) - 3, max(near) + 4) if near else start > stop
        assert not near or wide[j, 0, -1] <= k < wide[j, 1, -1]
