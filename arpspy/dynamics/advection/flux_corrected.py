"""Monotone advection by flux-corrected transport, FCT (Zalesak 1979).

A first-order upstream step makes no new extreme, but is diffusive. To it each face adds as much of
its antidiffusive flux, high order less upstream, as keeps both of its cells within the range of
their neighbours, before and after that step.
"""

from typing import NamedTuple

from arpspy.dynamics.advection.face_values import Stencil
from arpspy.dynamics.advection.limiter_fluxes import (
    AdvectingFlow,
    ScalarLevels,
    compute_fluxes,
    inflow_outflow,
    limiter_coefficient,
)
from arpspy.dynamics.timestepping.stage import flush_to_zero
from arpspy.jit import kernel, pointwise
from arpspy.numerics.extent import columns_in, levels_in
from arpspy.numerics.stencil import (
    ZERO,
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
    face_difference,
    point,
    weighted,
)
from arpspy.state.context import Context


class LimiterCoefficients(NamedTuple):
    """Zalesak's R⁺ and R⁻: the allowed fractions of a cell's antidiffusive fluxes."""

    incoming: Field
    outgoing: Field


def correct_fluxes(
    context: Context,
    new: Field,
    levels: ScalarLevels,
    advecting: AdvectingFlow,
    floor: Real,
    work: list[Field],
) -> None:
    """Add to `new` the change that advection makes to `levels.start`."""
    tile, start = context.grid.tile, levels.start
    fluxes, upstream, limiter = Vector(*work[:3]), work[3], LimiterCoefficients(*work[4:6])
    compute_fluxes(fluxes, levels.middle, levels.lagged, start, advecting, tile.flux_region)
    _upstream_change(upstream, start, advecting, tile.region)
    context.halo.fill_scalars(upstream, within=advecting.cells, depth=1)
    _limiter_coefficients(*limiter, start, upstream, fluxes, advecting, tile.region)
    context.halo.fill_scalars(*limiter, within=advecting.cells, depth=1)
    _add_change(new, upstream, fluxes, limiter, advecting, floor, tile.region)


@kernel
def _upstream_change(change: Field, q: Field, advecting: AdvectingFlow, region: Region) -> None:
    """The low-order (donor-cell) change at cell centres: −(Δt/m) Σ F (q_upstream − q)."""
    flow, stencils = advecting.flow, advecting.stencils
    for j in range(region.south, region.north):
        for k in levels_in(advecting.cells, region, j):
            for n in columns_in(advecting.cells, region, j, k):
                p = point(j, k, n)
                outflow = (
                    _upstream_outflow(q, flow.x, stencils.x, p, X)
                    + _upstream_outflow(q, flow.y, stencils.y, p, Y)
                    + _upstream_outflow(q, flow.z, stencils.z, p, Z)
                )
                change[p] = -outflow * (advecting.dt / at(advecting.mass, p))


@pointwise
def _upstream_outflow(
    q: Field, flow: Field, stencil: Stencil | None, p: Point, d: Direction
) -> Real:
    """F (q̂ − q), to which only a face with inflow contributes."""
    if stencil is None:
        return ZERO
    ahead = after(p, d)
    lower = max(at(flow, p), ZERO) * face_difference(q, p, d)
    upper = min(at(flow, ahead), ZERO) * face_difference(q, ahead, d)
    return weighted(lower + upper, stencil.inside, p)


@kernel
def _limiter_coefficients(
    incoming: Field, outgoing: Field, q: Field, upstream: Field, fluxes: Vector,
    advecting: AdvectingFlow, region: Region,
) -> None:  # fmt: skip
    """R⁺ and R⁻ at cell centres (Zalesak 1979).

        R⁺ = min(1, (q_max − q_low)/P⁺),        R⁻ = min(1, (q_low − q_min)/P⁻)

    P⁺ and P⁻ sum the antidiffusive fluxes into and out of the cell.
    """
    for j in range(region.south, region.north):
        for k in levels_in(advecting.cells, region, j):
            for n in columns_in(advecting.cells, region, j, k):
                p = point(j, k, n)
                low_order = at(q, p) + at(upstream, p)
                bounds = _widen((low_order, low_order), q, upstream, p)
                bounds = _widen_along(bounds, q, upstream, p, X)
                bounds = _widen_along(bounds, q, upstream, p, Y)
                q_min, q_max = _widen_along(bounds, q, upstream, p, Z)
                inflow, outflow = inflow_outflow(fluxes, advecting, p)
                incoming[p] = limiter_coefficient(q_max - low_order, inflow)
                outgoing[p] = limiter_coefficient(low_order - q_min, outflow)


@pointwise
def _widen(bounds: tuple[Real, Real], q: Field, change: Field, p: Point) -> tuple[Real, Real]:
    """Extend (q_min, q_max) to cell p, before and after the low-order step."""
    old, new = at(q, p), at(q, p) + at(change, p)
    return min(bounds[0], min(old, new)), max(bounds[1], max(old, new))


@pointwise
def _widen_along(
    bounds: tuple[Real, Real], q: Field, change: Field, p: Point, d: Direction
) -> tuple[Real, Real]:
    return _widen(_widen(bounds, q, change, before(p, d)), q, change, after(p, d))


@kernel
def _add_change(
    new: Field, upstream: Field, fluxes: Vector, limiter: LimiterCoefficients,
    advecting: AdvectingFlow, floor: Real, region: Region,
) -> None:  # fmt: skip
    """q += the low-order change − (Δt/m) Σ C A, at cell centres (Zalesak 1979).

    A is the antidiffusive flux out through a face, and C its limiter coefficient.
    """
    stencils = advecting.stencils
    for j in range(region.south, region.north):
        for k in levels_in(advecting.cells, region, j):
            for n in columns_in(advecting.cells, region, j, k):
                p = point(j, k, n)
                outflow = (
                    _limited_outflow(fluxes.x, limiter, stencils.x, p, X)
                    + _limited_outflow(fluxes.y, limiter, stencils.y, p, Y)
                    + _limited_outflow(fluxes.z, limiter, stencils.z, p, Z)
                )
                correction = outflow * (advecting.dt / at(advecting.mass, p))
                new[p] = flush_to_zero((new[p] + at(upstream, p)) - correction, floor)


@pointwise
def _limited_outflow(
    flux: Field, limiter: LimiterCoefficients, stencil: Stencil | None, p: Point, d: Direction
) -> Real:
    if stencil is None:
        return ZERO
    net = _limited(flux, limiter, after(p, d), d) - _limited(flux, limiter, p, d)
    return weighted(net, stencil.inside, p)


@pointwise
def _limited(flux: Field, limiter: LimiterCoefficients, p: Point, d: Direction) -> Real:
    """C A on face p, where C = min(R⁺ of the receiving cell, R⁻ of the donor cell)."""
    forward = min(at(limiter.incoming, p), at(limiter.outgoing, before(p, d)))
    backward = min(at(limiter.outgoing, p), at(limiter.incoming, before(p, d)))
    return at(flux, p) * (forward if at(flux, p) > ZERO else backward)
