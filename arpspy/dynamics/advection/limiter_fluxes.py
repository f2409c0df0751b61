"""Common to the flux limiters: a scalar's high-order fluxes, and their sums about a cell."""

from typing import NamedTuple

from arpspy.dynamics.advection.face_values import Stencil, advective_flux
from arpspy.jit import kernel, pointwise
from arpspy.numerics.extent import Extent, columns_in, levels_in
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


class AdvectingFlow(NamedTuple):
    """The flow that advects the scalars through one update."""

    flow: Vector
    stencils: Vector
    mass: Coefficient
    dt: Real
    # For a sparse field: the cells that can change, and the faces that they need. Farther out,
    # the work arrays must be finite, and all but the fluxes zero.
    cells: Extent | None = None
    faces: Extent | None = None


class ScalarLevels(NamedTuple):
    """One scalar, with its halos filled."""

    start: Field  # at the start of the update, with all its changes but advection
    middle: Field  # halfway through, for the high-order flux
    lagged: Field | None  # what an upwind flux damps, if not `middle`


@kernel(reach=(3, 2))
def compute_fluxes(
    fluxes: Vector, q: Field, lagged: Field | None, low_order: Field | None,
    advecting: AdvectingFlow, region: Region,
) -> None:  # fmt: skip
    """The high-order flux F q̂ on the west, south and lower faces of each cell.

    Given `low_order`, its upstream flux is subtracted, which leaves the antidiffusive flux.
    """
    flow, stencils = advecting.flow, advecting.stencils
    for j in range(region.south, region.north):
        for k in levels_in(advecting.faces, region, j):
            fetch_ahead(region, q, j, k)
            for n in columns_in(advecting.faces, region, j, k):
                p = point(j, k, n)
                _set_flux(fluxes.x, q, lagged, low_order, flow.x, stencils.x, p, X)
            for n in columns_in(advecting.faces, region, j, k):
                p = point(j, k, n)
                _set_flux(fluxes.y, q, lagged, low_order, flow.y, stencils.y, p, Y)
            for n in columns_in(advecting.faces, region, j, k):
                p = point(j, k, n)
                _set_flux(fluxes.z, q, lagged, low_order, flow.z, stencils.z, p, Z)


@pointwise
def _set_flux(
    flux: Field, q: Field, lagged: Field | None, low_order: Field | None, flow: Field,
    stencil: Stencil | None, p: Point, d: Direction,
) -> None:  # fmt: skip
    if stencil is None:
        return
    mass_flux = at(flow, p)
    flux[p] = advective_flux(
        q, lagged, _upstream(low_order, mass_flux, p, d), mass_flux, stencil, p, d
    )


@pointwise
def _upstream(q: Field | None, mass_flux: Real, p: Point, d: Direction) -> Real:
    if q is None:
        return ZERO
    behind, ahead = at(q, before(p, d)), at(q, p)
    return behind if mass_flux > ZERO else ahead


@pointwise
def inflow_outflow(fluxes: Vector, advecting: AdvectingFlow, p: Point) -> tuple[Real, Real]:
    """The changes of q in cell p from all incoming and all outgoing fluxes: Zalesak's P⁺, P⁻."""
    x = _inflow_outflow_along(fluxes.x, advecting.stencils.x, p, X)
    y = _inflow_outflow_along(fluxes.y, advecting.stencils.y, p, Y)
    z = _inflow_outflow_along(fluxes.z, advecting.stencils.z, p, Z)
    scale = advecting.dt / at(advecting.mass, p)
    return scale * (x[0] + y[0] + z[0]), scale * (x[1] + y[1] + z[1])


@pointwise
def _inflow_outflow_along(
    flux: Field, stencil: Stencil | None, p: Point, d: Direction
) -> tuple[Real, Real]:
    if stencil is None:
        return ZERO, ZERO
    lower, upper = at(flux, p), at(flux, after(p, d))
    return max(lower, ZERO) - min(upper, ZERO), max(upper, ZERO) - min(lower, ZERO)


@pointwise
def limiter_coefficient(available: Real, demanded: Real) -> Real:
    """min(1, available/demanded). Neither amount is negative."""
    return available / demanded if demanded > available else ONE
