"""Centred advection of the wind, in the form of Xue and Lin (1991), which conserves its square.

Second order sums F (q̂ − q) over neighbours one interval away. Fourth order takes 4/3 of that, less
1/3 of the same sum over neighbours two intervals away.
"""

from typing import NamedTuple

import numpy as np

from arpspy.dynamics.advection.face_values import interior_mask, points_either_side
from arpspy.grid.grid import Grid
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import fused, plus
from arpspy.numerics.stencil import (
    ONE,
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
    before,
    fetch_ahead,
    point,
)


class MomentumStencil(NamedTuple):
    """The weights of the two sums, with the halves of the means that they are made of."""

    near: Coefficient
    far: Coefficient | None


def make_momentum_stencil(
    grid: Grid, stagger: Direction, d: Direction, order: int
) -> MomentumStencil:
    axis = grid.tile.axis(d)
    wide = (points_either_side(axis, stagger == d, d) >= 2) & (order == 4)
    fourth = wide & np.append(wide[1:], False)  # on both faces
    inside = interior_mask(axis, stagger == d) if d != Z else 1.0
    far = grid.line(-inside * fourth / 48, d) if order == 4 else None
    return MomentumStencil(grid.line(inside * (1 / 4 + fourth / 12), d), far)


@kernel(reach=(2, 2))
def advect_wind(
    tendency: Field, q: Field, flow: Vector, stencils: Vector, mass: Coefficient,
    stagger: Direction, region: Region,
) -> None:  # fmt: skip
    """∂q/∂t = −(1/m) Σ F (q̂ − q), for the wind component q on its own points (Xue and Lin 1991).

    The mass fluxes F are averaged to the faces of that component's control volume.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, q, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                inflow = (
                    _inflow(q, flow.x, stencils.x, stagger, p, X)
                    + _inflow(q, flow.y, stencils.y, stagger, p, Y)
                    + _inflow(q, flow.z, stencils.z, stagger, p, Z)
                )
                tendency[p] = fused(inflow, ONE / at(mass, p), tendency[p])


@pointwise
def _inflow(
    q: Field,
    flux: Field,
    stencil: MomentumStencil | None,
    stagger: Direction,
    p: Point,
    d: Direction,
) -> Real:
    if stencil is None:
        return ZERO
    ahead, behind, own = after(p, d), before(p, d), at(q, p)
    upper, lower = _flux_sum(flux, ahead, stagger), _flux_sum(flux, p, stagger)
    near = upper * (own - at(q, ahead)) - lower * (own - at(q, behind))
    upper += _flux_sum(flux, after(ahead, d), stagger)
    lower += _flux_sum(flux, behind, stagger)
    far = upper * (own - at(q, after(ahead, d))) - lower * (own - at(q, before(behind, d)))
    return plus(at(stencil.near, p) * near, stencil.far, p, far)


@pointwise
def _flux_sum(flux: Field, p: Point, stagger: Direction) -> Real:
    """Twice the flux through a face of the volume about a wind point."""
    return at(flux, p) + at(flux, before(p, stagger))
