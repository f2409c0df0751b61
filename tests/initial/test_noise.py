from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.loading import make_settings
from arpspy.grid.tile import make_tile
from arpspy.initial.noise import SubtractiveGenerator, noise


def layout(**keys):
    settings = make_settings(**{"nx": 11, "ny": 8, "nz": 6, **keys})
    return settings.domain, make_tile(settings)


def test_the_stream_begins_as_in_arps():
    expected = [0.964273650, 0.534045303, 0.592816878, 0.972668807]
    assert_array_equal(SubtractiveGenerator().draw(4), expected)


def test_the_stream_obeys_its_recurrence_however_it_is_drawn():
    generator = SubtractiveGenerator()
    pieces = [generator.draw(count) for count in (1, 23, 24, 25, 0, 55, 400)]
    terms = np.rint(1e9 * np.concatenate(pieces))
    assert_array_equal(terms[55:], (terms[:-55] - terms[31:-24]) % 1e9)


def test_levels_are_drawn_and_scaled_with_their_ghost_cells():
    domain, tile = layout()
    stream = SubtractiveGenerator().draw(5 * 7 * 10).reshape(5, 7, 10)
    stream -= stream.mean(axis=(1, 2), keepdims=True)
    stream /= np.abs(stream).max(axis=(1, 2), keepdims=True)
    field = noise(domain, tile, symmetric=False)
    with_ring = field[tile.y.first - 1 : tile.y.end + 1, :, tile.x.first - 1 : tile.x.end + 1]
    assert_allclose(with_ring[:, tile.z.physical()], stream[1:-1].swapaxes(0, 1))


def test_a_part_of_the_domain_gets_its_part_of_the_field():
    domain, tile = layout()
    part = replace(tile, x=replace(tile.x, cells=3, offset=5), y=replace(tile.y, cells=2, offset=1))
    whole = noise(domain, tile, symmetric=False)[tile.physical()]
    assert_array_equal(noise(domain, part, symmetric=False)[part.physical()], whole[1:3, :, 5:])


def test_symmetric_noise_mirrors_the_north_east_quarter():
    domain, tile = layout()
    plain, mirrored = (noise(domain, tile, flag)[tile.physical()] for flag in (False, True))
    assert_array_equal(mirrored[2:, :, 4:], plain[2:, :, 4:])
    assert_array_equal(mirrored, mirrored[::-1])
    assert_array_equal(mirrored, mirrored[:, :, ::-1])


def test_symmetric_noise_on_a_square_is_averaged_with_its_transpose():
    domain, tile = layout(ny=11)
    plain, mirrored = (noise(domain, tile, flag)[tile.physical()] for flag in (False, True))
    assert_array_equal(mirrored[4:, :, 4:], 0.5 * (plain + plain.T)[4:, :, 4:])
