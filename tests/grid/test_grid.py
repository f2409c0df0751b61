import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.loading import make_settings
from arpspy.grid.grid import Grid
from arpspy.grid.tile import make_tile
from arpspy.numerics.stencil import X, Z

HILL = {
    "nx": 11, "ny": 9, "nz": 9, "dy": 500.0, "zrefsfc": 300.0, "zflat": 2400.0,
    "ternopt": 1, "hmount": 800.0, "mntwidx": 2000.0, "mntwidy": 1000.0,
    "mntctrx": 2500.0, "mntctry": 1250.0,
}  # fmt: skip


def grid_of(**keys):
    settings = make_settings(**HILL | keys)
    return Grid(settings, make_tile(settings))


def test_levels_follow_a_bell_and_are_flat_from_zflat_up():
    grid = grid_of()
    z = grid.height(Z)[grid.tile.physical(Z)]
    assert_allclose(z[2, :, 2], [1100, 1400, 1700, 2000, 2300, 2800, 3300])
    assert_allclose([z[2, 0, 4], z[4, 0, 2], z[4, 0, 4]], 300 + 800 / np.array([2, 2, 3]))
    assert_array_equal(z[:, 4], 2300)
    assert_allclose(grid.thickness()[grid.tile.physical()], np.diff(z, axis=1))


@pytest.mark.parametrize(("key", "axis"), [("mntwidx", 2), ("mntwidy", 0)])
def test_a_negative_width_makes_a_ridge(key, axis):
    relief = grid_of(**{key: -1.0}).relief
    assert relief.max() == 800
    assert not np.diff(relief, axis=axis).any()


def test_a_yz_run_lies_along_the_models_x():
    grid = grid_of(runmod=3)
    _, y = grid.positions(X)
    assert_array_equal(y.ravel()[grid.tile.x.physical(faces=True)], np.arange(0, 3001, 500))
    assert grid.relief[0, 0, grid.tile.x.first + 2] == 800
    assert grid.tile.rotate_vector(1, 2) == (2, -1)
