import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.grid.axis import Edge
from arpspy.grid.decomposition import choose_decomposition


def layout_of(cells_x, cells_y, ranks, **keys):
    return choose_decomposition(make_settings(nx=cells_x + 3, ny=cells_y + 3, **keys), ranks)


@pytest.mark.parametrize("ranks", [1, 2, 3, 5, 6, 12, 35])
def test_tiles_cover_the_domain_once_and_differ_by_at_most_a_cell(ranks):
    layout, covered = layout_of(31, 22, ranks), np.zeros((22, 31), int)
    tiles = [layout.tile(rank) for rank in range(ranks)]
    for tile in tiles:
        y, x = tile.y, tile.x
        covered[y.offset : y.offset + y.cells, x.offset : x.offset + x.cells] += 1
    assert (covered == 1).all()
    assert np.ptp([(tile.x.cells, tile.y.cells) for tile in tiles], axis=0).max() <= 1


def test_few_ranks_keep_the_rows_whole_and_many_divide_both_ways():
    assert layout_of(256, 256, 2).counts == (1, 2)
    assert layout_of(1024, 1024, 1024).counts == (16, 64)


def test_a_plane_is_divided_along_its_length():
    assert layout_of(40, 1, 4, runmod=2).counts == (4, 1)
    assert layout_of(1, 40, 4, runmod=3).counts == (1, 4)


def test_only_the_end_tiles_meet_the_sides():
    layout = layout_of(40, 1, 3, runmod=2, wbc=1, ebc=4)
    edges = [(layout.tile(rank).x.low, layout.tile(rank).x.high) for rank in range(3)]
    inner = Edge.NEIGHBOUR
    assert edges == [(Edge.WALL, inner), (inner, inner), (inner, Edge.OPEN)]


def test_nproc_keys_choose_the_tiles_and_a_serial_run_ignores_them():
    assert layout_of(64, 64, 4, nproc_x=4).counts == (4, 1)
    assert layout_of(64, 64, 6, nproc_x=2).counts == (2, 3)
    assert layout_of(64, 64, 1, nproc_x=2, nproc_y=8).counts == (1, 1)
    with pytest.raises(InputError, match=r"nproc_x = 2 and nproc_y = 2 .* 3 processes.*3 x 1"):
        layout_of(64, 64, 3, nproc_x=2, nproc_y=2)


def test_a_number_of_ranks_that_does_not_fit_is_refused_with_those_that_do():
    with pytest.raises(InputError, match=r"largest number that fits is 12$"):
        layout_of(17, 12, 13)
    with pytest.raises(InputError, match=r"fits is 12, and the largest below 11 is 9"):
        layout_of(17, 12, 11)
