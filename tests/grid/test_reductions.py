import math

import numpy as np
import pytest

from arpspy.grid.reductions import Reductions


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("size", [1e-30, 1.0, 1e30])
def test_a_sum_is_accurate_and_the_same_in_any_order(dtype, size):
    random = np.random.default_rng(4)
    values = (size * random.normal(size=5000) * 10 ** random.uniform(-6, 0, 5000)).astype(dtype)
    reductions = Reductions(len(values))
    (total,) = {reductions.sum(random.permutation(values)) for _ in range(10)}
    assert abs(total - math.fsum(values)) < 1e-11 * size


@pytest.mark.parametrize("value", [0.0, -1.0, 2 - 2**-30])
def test_equal_columns_do_not_overflow(value):
    assert Reductions(2**20 - 1).sum(np.full(2**20 - 1, value)) == value * (2**20 - 1)


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_sum_of_values_that_are_not_finite_is_not_a_number(bad):
    assert math.isnan(Reductions(2).sum(np.array([1.0, bad])))
