import math

import numpy as np
import pytest

from arpspy.validation.criteria import at_least, at_most, between, near
from arpspy.validation.measures import convergence_order, correlation, relative_error


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_a_value_that_is_not_finite_never_passes(value):
    criteria = at_most("", value, 1), at_least("", value, 1), between("", value, 0, 1)
    assert not any(criterion.passed for criterion in criteria)


def test_a_target_that_is_not_a_number_is_never_met():
    assert not near("", 1.0, math.nan, 0.1).passed


def test_a_share_of_a_negative_target_lies_on_both_sides():
    passed = [near("", value, -10, 0.1).passed for value in (-11.1, -11, -9, -8.9)]
    assert passed == [False, True, True, False]
    assert near("", 0, -10, 0.1).limit == "-11 to -9"


def test_the_measures_have_their_known_values():
    angle = np.linspace(0, 2 * np.pi, 64, endpoint=False).reshape(8, 8)
    assert relative_error(1.1 * np.sin(angle), np.sin(angle)) == pytest.approx(0.1)
    assert correlation(3 + 2 * np.sin(angle + 1), np.sin(angle)) == pytest.approx(math.cos(1))
    assert convergence_order([9, 3, 2], [5 * 9**3, 5 * 3**3, 5 * 2**3]) == pytest.approx(3)


@pytest.mark.parametrize("measure", [relative_error, correlation, convergence_order])
def test_no_measure_hides_a_missing_value(measure):
    assert math.isnan(measure([1, 2, 4], [1, math.nan, 3]))
