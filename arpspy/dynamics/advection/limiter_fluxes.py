"""What the flux limiters share: a scalar's high-order fluxes, and their sums about a cell."""

from typing import NamedTuple

from arpspy.dynamics.advection.face_values import Stencil, carried
from arpspy.jit import kernel, pointwise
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
    """The flow that carries the scalars through one update."""

    flow: Vector
    stencils: Vector
    mass: Coefficient
    dt: Real


class ScalarLevels(NamedTuple):
    """One scalar, with its halos filled."""

    start: Field  # at the start of the update, with all its changes but advection
    middle: Field  # halfway through, for the high-order flux
    lagged: Field | None  # what an upwind flux damps, if not `middle`


@kernel(reach=(3, 2))
def find_fluxes(
    fluxes: Vector, q: Field, lagged: Field | None, datum: Field | None, carrier: AdvectingFlow,
    region: Region,
) -> None:  # fmt: skip
    """F q̂ on the lower faces, less the upstream flux of `datum` if there is one."""
    flow, stencils = carrier.flow, carrier.stencils
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, q, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                _set_flux(fluxes.x, q, lagged, datum, flow.x, stencils.x, p, X)
            for n in range(region.width):
                p = point(j, k, n)
                _set_flux(fluxes.y, q, lagged, datum, flow.y, stencils.y, p, Y)
            for n in range(region.width):
                p = point(j, k, n)
                _set_flux(fluxes.z, q, lagged, datum, flow.z, stencils.z, p, Z)


@pointwise
def _set_flux(
    flux: Field, q: Field, lagged: Field | None, datum: Field | None, flow: Field,
    stencil: Stencil | None, p: Point, d: Direction,
) -> None:  # fmt: skip
    if stencil is None:
        return
    air = at(flow, p)
    flux[p] = carried(q, lagged, _upstream(datum, air, p, d), air, stencil, p, d)


@pointwise
def _upstream(q: Field | None, air: Real, p: Point, d: Direction) -> Real:
    if q is None:
        return ZERO
    behind, ahead = at(q, before(p, d)), at(q, p)
    return behind if air > ZERO else ahead


@pointwise
def exchange(fluxes: Vector, carrier: AdvectingFlow, p: Point) -> tuple[Real, Real]:
    """How much the fluxes that enter cell p would add to it, and those that leave would take."""
    x = _exchange_along(fluxes.x, carrier.stencils.x, p, X)
    y = _exchange_along(fluxes.y, carrier.stencils.y, p, Y)
    z = _exchange_along(fluxes.z, carrier.stencils.z, p, Z)
    scale = carrier.dt / at(carrier.mass, p)
    return scale * (x[0] + y[0] + z[0]), scale * (x[1] + y[1] + z[1])


@pointwise
def _exchange_along(
    flux: Field, stencil: Stencil | None, p: Point, d: Direction
) -> tuple[Real, Real]:
    if stencil is None:
        return ZERO, ZERO
    lower, upper = at(flux, p), at(flux, after(p, d))
    return max(lower, ZERO) - min(upper, ZERO), max(upper, ZERO) - min(lower, ZERO)


@pointwise
def share(available: Real, wanted: Real) -> Real:
    """The part of what is wanted that can be had. Neither amount is negative."""
    return available / wanted if wanted > available else ONE
