import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.loading import make_settings
from arpspy.grid.halo import Halo
from arpspy.grid.tile import make_tile
from arpspy.numerics.stencil import FIRST_COLUMN, X, Y, Z

WALL, PERIODIC, ZERO_GRADIENT, OPEN = 1, 2, 3, 4
PAIRS = [(side, side) for side in (WALL, PERIODIC, ZERO_GRADIENT, OPEN)]
PAIRS += [(WALL, OPEN), (OPEN, WALL)]


def tile_of(cells, along_x, along_y):
    sides = dict(zip(("wbc", "ebc", "sbc", "nbc"), along_x + along_y, strict=True))
    return make_tile(make_settings(nx=cells + 3, ny=cells + 3, nz=cells + 3, **sides))


def padded(values, number, axis, sides, faces, reach):
    """numpy's own padding of the predicted points along one axis, to `reach` beyond the sides."""
    if axis.unused:
        return values
    low, high = sides
    widths = np.zeros((2, 3, 2), int)
    widths[0, number, 0], widths[1, number, 1] = reach - (low == OPEN), reach - (high == OPEN)
    if low == PERIODIC:
        widths[1, number, 1] += faces
        return np.pad(np.take(values, range(axis.cells), number), widths.sum(axis=0), "wrap")
    for side, width in zip(sides, widths, strict=True):
        kind = "odd" if faces and side == WALL else "even"
        values = np.pad(values, width, "reflect" if faces else "symmetric", reflect_type=kind)
    return values


@pytest.mark.parametrize("cells", [1, 2, 3, 6])
@pytest.mark.parametrize("stagger", [None, X, Y, Z])
def test_halos_are_mirrored_or_wrapped(stagger, cells):
    """A mirror image is only as wide as the domain. Points beyond it need only be set."""
    for along_x, along_y in itertools.product(PAIRS, repeat=2):
        tile = tile_of(cells, along_x, along_y)
        if tile.rotated:
            along_x, along_y = along_y, along_x
        directions = list(zip((Y, Z, X), (along_y, (WALL, WALL), along_x), strict=True))
        predicted = tuple(tile.axis(d).prognostic(stagger == d) for d, _ in directions)
        field = np.full(tile.shape, np.nan)
        field[predicted] = expected = np.random.default_rng(1).normal(size=field[predicted].shape)
        compared = []
        for number, (direction, sides) in enumerate(directions):
            axis, faces = tile.axis(direction), stagger == direction
            reach = 3 if PERIODIC in sides else min(3, cells)
            expected = padded(expected, number, axis, sides, faces, reach)
            compared.append(slice(max(axis.first - reach, 0), axis.end + reach + faces))
        Halo(tile).fill(field, stagger)
        found = field[tuple(compared)]
        assert_allclose(found, expected[:, : found.shape[1]], atol=1e-13, err_msg=str(tile))
        assert np.isfinite(field[..., : FIRST_COLUMN + tile.region.width]).all()


def test_joining_sets_the_first_cell_beyond_periodic_sides_alone():
    tile = tile_of(5, (PERIODIC, PERIODIC), (WALL, OPEN))
    field = np.random.default_rng(2).normal(size=tile.shape)
    expected, x = field.copy(), tile.x
    expected[:, :, [x.first - 1, x.end]] = field[:, :, [x.end - 1, x.first]]
    Halo(tile).fill_first_ghost(field)
    rows, levels, _ = tile.physical()
    assert_array_equal(field[rows, levels], expected[rows, levels])
