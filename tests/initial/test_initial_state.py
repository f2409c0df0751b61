import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.loading import make_settings
from arpspy.constants import CP, GRAVITY
from arpspy.initial.state import set_initial_state
from arpspy.model.assembly import make_context, make_state

OPEN = {
    "nx": 11,
    "ny": 9,
    "nz": 9,
    "wbc": 4,
    "ebc": 4,
    "sbc": 4,
    "nbc": 4,
    "inibasopt": 2,
    "precision": "double",
}
BUBBLE = {
    "ptpert0": 2.0, "pt0radx": 4000.0, "pt0rady": 2000.0, "pt0radz": 1000.0,
    "pt0ctrx": 1500.0, "pt0ctry": 2500.0, "pt0ctrz": 1250.0,
}  # fmt: skip
CENTRE = (2, 2, 1)  # the bubble's cell, as (y, z, x)


def start(**keys):
    context = make_context(make_settings(**OPEN | BUBBLE | keys))
    state = make_state(context)
    set_initial_state(context, state)
    return context, state


def theta_of(**keys):
    context, state = start(**keys)
    return state.theta[context.grid.tile.physical()]


@pytest.mark.parametrize("hill", [0.0, 500.0])
def test_an_undisturbed_start_is_the_base_state_bit_for_bit(hill):
    context, state = start(
        pt0opt=0, inibasopt=5, moist=1, viniopt=3, ubar0=9.0, vbar0=2.0, ternopt=1, hmount=hill,
        precision="single",
    )  # fmt: skip
    for spec, field in state:
        assert field.any() == (spec.name in ("u", "v", "vapour"))
        assert (field == context.grid.broadcast(context.base.of(spec))).all()


def test_a_bubble_is_a_squared_cosine_that_reaches_into_an_open_sides_ring():
    context, state = start()
    tile = context.grid.tile
    theta = state.theta[tile.physical()]
    assert theta[CENTRE] == 2
    boundary_cell = state.theta[tile.y.first + 2, tile.z.first + 2, tile.x.first - 1]
    assert_allclose([theta[2, 2, 3], theta[3, 2, 1], theta[2, 3, 1], boundary_cell], 1)
    assert not theta[:, :, 5:].any()


@pytest.mark.parametrize(("key", "axis"), [("pt0radx", 2), ("pt0rady", 0)])
def test_a_negative_radius_makes_a_line(key, axis):
    theta = theta_of(**{key: -1.0})
    assert theta.max() == 2
    assert not np.diff(theta, axis=axis).any()


def test_a_bubble_is_placed_by_true_height():
    plateau = {"ternopt": 1, "hmount": 600.0, "mntwidx": 1e12, "mntwidy": 1e12}
    assert_allclose(theta_of(pt0ctrz=1600.0, **plateau)[CENTRE], 2)


def test_bubbles_add_up_and_temperature_is_divided_by_exner_once():
    second = BUBBLE | {"ptpert0": -1.0, "pt0ctrx": 3500.0}
    both = {f"{key}(2)": value for key, value in second.items()}
    total = theta_of() + theta_of(**second)
    assert_allclose(theta_of(**both), total)
    exner = 1 - GRAVITY * np.arange(250, 3000, 500)[:, None] / (300 * CP)
    assert_allclose(theta_of(pt0opt=6, **both), total / exner)


def test_the_gravity_wave_is_a_half_sine_times_a_bell():
    x, z = np.arange(500, 8000, 1000), np.arange(250, 3000, 500)[:, None]
    for row in theta_of(pt0opt=4):
        assert_allclose(row, 2 * np.sin(np.pi * z / 3000) / (1 + ((x - 1500) / 4000) ** 2))


def test_the_cylinder_has_sharp_edges():
    expected = np.zeros((6, 6, 8))
    expected[1:4, 1:4, :5] = 2
    assert_array_equal(theta_of(pt0opt=5), expected)


@pytest.mark.parametrize("option", [1, 2, 3, 5, 6])
def test_a_yz_run_starts_as_the_matching_xz_run(option):
    along_x = theta_of(pt0opt=option, runmod=2, ny=4)
    along_y = theta_of(pt0opt=option, runmod=3, nx=4, ny=11, pt0rady=4000.0, pt0ctry=1500.0)
    assert along_x.any()
    assert_array_equal(along_x, along_y)


@pytest.mark.parametrize(("key", "runmod"), [("pt0radx", 3), ("pt0rady", 2)])
def test_the_radius_across_a_plane_may_be_zero(key, runmod):
    assert theta_of(runmod=runmod, **{key: 0.0}).max() == 2
