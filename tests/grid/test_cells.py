import numpy as np
import pytest
from numpy.testing import assert_allclose

from arpspy.case.loading import make_settings
from arpspy.grid.cells import divergence, gradient_x, gradient_y, gradient_z
from arpspy.grid.grid import Grid, face_means
from arpspy.grid.halo import Halo
from arpspy.grid.tile import make_tile
from arpspy.jit import kernel
from arpspy.numerics.stencil import Vector, X, Y, Z, point

pytestmark = pytest.mark.parametrize("stagger", [None, X, Y, Z])
grounds = pytest.mark.parametrize("hill", [0.0, 900.0])
STRETCHED = {"strhopt": 2, "dzmin": 150.0, "zflat": 3000.0}
WAVENUMBERS = np.array([1 / 2000, 1 / 1500, 1 / 1000])


@kernel
def _gradients(q, cells, result, region):
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                result.x[p] = gradient_x(q, cells, p)
                result.y[p] = gradient_y(q, cells, p)
                result.z[p] = gradient_z(q, cells, p)


@kernel
def _divergences(flux, cells, result, region):
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                result[p] = divergence(flux, cells, p)


def grid_of(hill, cells=10, **keys):
    settings = make_settings(
        nx=cells + 3, ny=cells + 3, nz=cells + 3, dx=8000 / cells, dy=6000 / cells, dz=4000 / cells,
        ternopt=1, hmount=hill, mntwidx=2500.0, mntwidy=2000.0, mntctrx=3700.0, mntctry=3100.0,
        wbc=2, ebc=2, sbc=2, nbc=2, precision="double", **keys,
    )  # fmt: skip
    return Grid(settings, make_tile(settings))


def places(grid, stagger, face=None):
    """x, y and z of the points, or of their volumes' west, south or lower faces."""
    coordinates = np.broadcast_arrays(*grid.positions(stagger), grid.height(stagger))
    return np.array([face_means(c, face) if face else c for c in coordinates])


def phase(grid, stagger, face=None):
    return np.tensordot(WAVENUMBERS, places(grid, stagger, face), 1)


def gradients_of(q, grid, stagger):
    result = Vector(grid.zeros(), grid.zeros(), grid.zeros())
    _gradients(q, grid.cells[stagger], result, grid.tile.flux_region)
    return np.array(result)


def divergence_of(flux, grid, stagger):
    result = grid.zeros()
    _divergences(Vector(*flux), grid.cells[stagger], result, grid.tile.region)
    return result


def middle(grid, values):
    """The points away from the periodic seam, where the hill has a kink."""
    rim = grid.tile.x.cells // 5
    return values[grid.tile.physical()][rim:-rim, :, rim:-rim]


@grounds
def test_gradients_of_a_linear_field_are_exact(stagger, hill):
    grid = grid_of(hill, **STRETCHED)
    gradients = gradients_of(phase(grid, stagger), grid, stagger)
    for found, expected in zip(gradients, WAVENUMBERS, strict=True):
        assert_allclose(middle(grid, found), expected, rtol=1e-11)


def test_sideways_gradients_do_not_read_below_the_ground_or_above_the_lid(stagger):
    grid = grid_of(900.0)
    q, levels = phase(grid, stagger), grid.tile.z.physical(stagger == Z)
    q[:, : levels.start] = q[:, levels.stop :] = 1e3
    assert_allclose(middle(grid, gradients_of(q, grid, stagger)[0]), WAVENUMBERS[0])


@grounds
def test_gradients_are_of_second_order_off_the_ground_and_the_lid(stagger, hill):
    def errors(cells):
        grid = grid_of(hill, cells)
        gradients = gradients_of(np.sin(phase(grid, stagger)), grid, stagger)
        exact = np.array([np.cos(phase(grid, stagger, face)) for face in (X, Y, Z)])
        error = np.abs(gradients / WAVENUMBERS[:, None, None, None] - exact)
        return np.array([middle(grid, part)[:, 1:-1].max() for part in error])

    assert_allclose(np.log2(errors(20) / errors(40)), 2, atol=0.15)


@grounds
def test_divergence_is_of_second_order(stagger, hill):
    def error(cells):
        grid = grid_of(hill, cells)
        flux = [np.sin(phase(grid, stagger, face)) for face in (X, Y, Z)]
        exact = WAVENUMBERS.sum() * np.cos(phase(grid, stagger))
        return np.abs(middle(grid, divergence_of(flux, grid, stagger) - exact)[:, 1:-1]).max()

    assert np.log2(error(20) / error(40)) == pytest.approx(2, abs=0.15)


@grounds
def test_a_uniform_flux_has_no_divergence(stagger, hill):
    grid = grid_of(hill, **STRETCHED)
    flux = [grid.zeros() + value for value in (3.0, -2.0, 1.0)]
    found = divergence_of(flux, grid, stagger)[grid.tile.physical()]
    assert_allclose(found[:, 1:-1], 0, atol=1e-15)


@grounds
def test_divergence_conserves(stagger, hill):
    grid = grid_of(hill, **STRETCHED)
    tile, halo = grid.tile, Halo(grid.tile)
    flux = np.random.default_rng(3).normal(size=(3, *tile.shape))
    if stagger == Z:  # these volumes are open at both ends of the column
        flux[:, :, : tile.z.first + 1] = flux[:, :, tile.z.end - 1 :] = 0
    for component in flux:
        halo.fill(component)
    depth = face_means(grid.thickness(), stagger) if stagger else grid.thickness()
    content = (divergence_of(flux, grid, stagger) * depth)[tile.physical()]
    assert abs(content.sum()) < 1e-14 * np.abs(content).sum()
