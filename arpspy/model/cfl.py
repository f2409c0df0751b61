"""The advective and diffusive CFL rates, which limit the large time step."""

from typing import NamedTuple

import numpy as np

from arpspy.dynamics.faces import Faces, level_following_w
from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.stencil import (
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Region,
    Vector,
    X,
    Y,
    Z,
    after,
    at,
    column,
    point,
)
from arpspy.physics.turbulence.options import Closure, TurbulenceOptions
from arpspy.physics.turbulence.tke import MAX_INVERSE_PRANDTL
from arpspy.state.context import Context
from arpspy.state.state import State


class CflRates(NamedTuple):
    """The largest in the domain, in 1/s."""

    advection: float  # Σ |U|/Δ, with the wind across the levels for U in z
    mixing: float  # the damping of the shortest wave by an eddy viscosity that the flow sets


class EddyDamping(NamedTuple):
    """The shortest wave is damped at the rate (a Kh + b Kv) Σ 1/Δh² + c Kv/Δz²."""

    horizontal: Field
    vertical: Field
    inverse_area: Field  # plane: Σ 1/Δh²
    a: Real
    b: Real
    c: Real


class CflEstimator:
    def __init__(self, context: Context, faces: Faces) -> None:
        grid = context.grid
        self._context, self._faces = context, faces
        self._planes = grid.plane(), grid.plane()
        self._varies = grid.real(grid.tile.x.domain.cells > 1), grid.real(not grid.tile.y.unused)
        self._eddies = _eddies(context, *self._varies)

    def read(self, state: State) -> CflRates:
        context, grid = self._context, self._context.grid
        _cfl_rates(
            *self._planes, state.wind, self._faces, self._varies, context.mass[None], self._eddies,
            grid.cells[None], grid.tile.region,
        )  # fmt: skip
        rows, _, columns = grid.tile.physical()
        return CflRates(*(context.reductions.maximum(p[rows, columns].max()) for p in self._planes))


def _eddies(context: Context, along: Real, across: Real) -> EddyDamping | None:
    grid, stored, options = context.grid, context.stored, context.settings.of(TurbulenceOptions)
    if options.closure in (Closure.NONE, Closure.CONSTANT):
        return None
    # Heat diffuses with K/Pr, and a wind along its own direction with 2 K.
    tke = options.closure == Closure.TKE
    rate = 4 * max(2.0, MAX_INVERSE_PRANDTL if tke else 1 / options.prandtl_number)
    # Of an implicit solution K ∂²w/∂x∂z stays explicit, and needs about K Δt/Δx² < ¼.
    weights = rate * (not options.vertical_only), *((8.0, 0.0) if options.implicit else (0.0, rate))
    inverse_area = np.square(grid.map_factor) * (along / grid.dx**2 + across / grid.dy**2)
    viscosities = stored.horizontal_viscosity, stored.vertical_viscosity
    return EddyDamping(*viscosities, grid.plane(inverse_area), *map(grid.real, weights))


@kernel
def _cfl_rates(
    advection: Field, mixing: Field, wind: Vector, faces: Faces, varies: tuple[Real, Real],
    mass: Coefficient, eddies: EddyDamping | None, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Each column's maximum of Σ |U|/Δ and of the eddy damping rate, at the cell centres.

    In each direction the faster of a cell's two faces counts.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            advection[c] = mixing[c] = ZERO
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                flux = max(
                    _vertical_mass_flux(wind, faces, p),
                    _vertical_mass_flux(wind, faces, after(p, Z)),
                )
                flux += varies[0] * _horizontal_mass_flux(wind.x, faces.x, p, X)
                flux += varies[1] * _horizontal_mass_flux(wind.y, faces.y, p, Y)
                c = column(p)
                advection[c] = max(advection[c], flux / at(mass, p))
                mixing[c] = max(mixing[c], _damping(eddies, cells, p))


@pointwise
def _horizontal_mass_flux(wind: Field, area: Coefficient, p: Point, d: Direction) -> Real:
    return max(abs(at(area, p) * at(wind, p)), abs(at(area, after(p, d)) * at(wind, after(p, d))))


@pointwise
def _vertical_mass_flux(wind: Vector, faces: Faces, p: Point) -> Real:
    return abs(at(faces.z, p) * (at(wind.z, p) - level_following_w(wind, faces.slopes, p)))


@pointwise
def _damping(eddies: EddyDamping | None, cells: Cells, p: Point) -> Real:
    if eddies is None:
        return ZERO
    vertical, depth = at(eddies.vertical, p), thickness(cells, p)
    horizontal = eddies.a * at(eddies.horizontal, p) + eddies.b * vertical
    return horizontal * at(eddies.inverse_area, p) + eddies.c * vertical / (depth * depth)
