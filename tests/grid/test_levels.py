import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.config.options.domain import Domain, Stretching
from arpspy.errors import InputError
from arpspy.grid.levels import flat_levels, terrain_decay


def depths(**keys):
    keys = {"stretching": Stretching.CUBIC, "lowest_spacing": 100.0, **keys}
    return np.diff(flat_levels(Domain(**keys)))


def test_uniform_levels_start_at_the_reference_height():
    assert_array_equal(flat_levels(Domain(nz=6, reference_height=200.0)), [200, 700, 1200, 1700])


@pytest.mark.parametrize(
    ("stretching", "expected"),
    [(Stretching.CUBIC, [100, 172.53, 235.72, 900]), (Stretching.TANH, [100, 104.29, 109.78, 900])],
)
def test_worked_values_of_stretching(stretching, expected):
    assert_allclose(depths(stretching=stretching)[[0, 1, 2, -1]], expected, atol=0.005)


def test_weak_tanh_stretching_is_linear():
    linear = depths(stretching=Stretching.TANH, tanh_sharpness=1e-4)
    assert_allclose(linear, np.linspace(100, 900, 32))


def test_a_uniform_bottom_layer_leaves_the_rest_to_be_stretched():
    found = depths(uniform_depth=850.0)
    assert_allclose(found[:9], 100)
    assert_allclose(found[-1], 2 * (16000 - 800) / 24 - 100)


def test_three_layers():
    """Two cells of 100 m, four that deepen about a mean of 300 m, and three of 500 m."""
    found = depths(nz=12, dz=2900.001 / 9, uniform_depth=200.0, stretched_depth=1199.999)
    middle = 300 + 200 * np.array([-1, -1 / 27, 1 / 27, 1])
    assert_allclose(found, [100, 100, *middle, 500, 500, 500], atol=0.01)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([Stretching.CUBIC, Stretching.TANH]),
    st.floats(50, 400),
    st.floats(0, 500),
    st.floats(3000, 20000),
)
def test_stretched_levels_never_thin_below_the_lowest_nor_jump(kind, least, lower, middle):
    found = depths(
        stretching=kind, lowest_spacing=least, uniform_depth=lower, stretched_depth=middle
    )
    assert found[0] == pytest.approx(least)
    assert found.min() == pytest.approx(least)
    assert found[-1] == pytest.approx(found[-2], rel=0.3)


def test_levels_that_cannot_fit_are_refused():
    with pytest.raises(InputError, match="dzmin = 1200"):
        depths(lowest_spacing=1200.0)


@pytest.mark.parametrize(
    ("flat_height", "expected"),
    [(1e5, [1, 0.75, 0.5, 0.25, 0]), (2000.0, [1, 0.5, 0, 0, 0]), (2499.0, [1, 0.5, 0, 0, 0])],
)
def test_terrain_fades_out_at_the_last_level_not_above_zflat(flat_height, expected):
    domain = Domain(nz=7, reference_height=1000.0, flat_height=flat_height)
    assert_allclose(terrain_decay(domain, flat_levels(domain)), expected)
