"""Positive-definite advection and conservative hole filling, for water and TKE.

The flux limiter scales down the fluxes that leave a cell, until together they remove no more than
it contains (Skamarock and Weisman 2009). Negative values left by numerical diffusion or mixing are
filled by borrowing from neighbouring cells.
"""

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
from arpspy.numerics.extent import Extent, columns_in, levels_in
from arpspy.numerics.stencil import (
    ADJACENT,
    NORTH,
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
    cell_difference,
    fetch_ahead,
    point,
    weighted,
)
from arpspy.state.context import Context


def fill_negative(
    context: Context, q: Field, fraction: Field, extent: Extent | None = None
) -> None:
    """Raise negative cells to zero. Each borrows the same fraction from all its neighbours.

    Those are two deep along each axis, as numerical diffusion undershoots two cells from a peak.
    """
    region = context.grid.tile.region
    context.halo.fill_scalars(q, within=extent, depth=2)
    _borrowed_fraction(fraction, q, context.mass[None], extent, region)
    context.halo.fill_scalars(fraction, within=extent, depth=2)
    _fill_negative(q, fraction, extent, region)


def limit_outflow(
    context: Context, levels: ScalarLevels, advecting: AdvectingFlow, work: list[Field]
) -> None:
    """Advect `levels.start` in place. It needs no halo."""
    tile, (q, middle, lagged) = context.grid.tile, levels
    fluxes, limiter = Vector(*work[:3]), work[3]
    compute_fluxes(fluxes, middle, lagged, None, advecting, tile.flux_region)
    _outflow_limiter(limiter, q, middle, fluxes, advecting, tile.region)
    context.halo.fill_scalars(limiter, within=advecting.cells, depth=1)
    _add_change(q, middle, fluxes, limiter, advecting, tile.region)


@kernel(reach=(2, 2))
def _borrowed_fraction(
    fraction: Field, q: Field, mass: Coefficient, extent: Extent | None, region: Region
) -> None:
    """f = min(1, −m q/Σ m q⁺) at cell centres where q < 0, and zero elsewhere.

    The sum is over the twelve neighbours, and q⁺ = max(q, 0).
    """
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                available = (
                    _neighbour_mass(q, mass, p, X)
                    + _neighbour_mass(q, mass, p, Y)
                    + _neighbour_mass(q, mass, p, Z)
                )
                deficit = -at(mass, p) * at(q, p)
                negative = ONE if deficit > ZERO else ZERO
                fraction[p] = limiter_coefficient(max(deficit, ZERO), available) * negative


@pointwise
def _neighbour_mass(q: Field, mass: Coefficient, p: Point, d: Direction) -> Real:
    behind, ahead = before(p, d), after(p, d)
    near = _positive_mass(q, mass, behind) + _positive_mass(q, mass, ahead)
    far = _positive_mass(q, mass, before(behind, d)) + _positive_mass(q, mass, after(ahead, d))
    return near + far


@pointwise
def _positive_mass(q: Field, mass: Coefficient, p: Point) -> Real:
    return at(mass, p) * max(at(q, p), ZERO)


@kernel(reach=(2, 2))
def _fill_negative(q: Field, fraction: Field, extent: Extent | None, region: Region) -> None:
    """q ← max(q, 0) max(1 − Σ f, 0), at cell centres, with f summed over the twelve neighbours."""
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                borrowed = (
                    _neighbour_sum(fraction, p, X)
                    + _neighbour_sum(fraction, p, Y)
                    + _neighbour_sum(fraction, p, Z)
                )
                q[p] = max(q[p], ZERO) * max(ONE - borrowed, ZERO)


@pointwise
def _neighbour_sum(values: Field, p: Point, d: Direction) -> Real:
    behind, ahead = before(p, d), after(p, d)
    near = at(values, behind) + at(values, ahead)
    return near + (at(values, before(behind, d)) + at(values, after(ahead, d)))


@kernel(reach=NORTH)
def _outflow_limiter(
    limiter: Field,
    q: Field,
    middle: Field,
    fluxes: Vector,
    advecting: AdvectingFlow,
    region: Region,
) -> None:
    """The flux limiter coefficient at cell centres (Skamarock and Weisman 2009).

        R = min(1, (q + q_middle (Δt/m) Σ F)/outflow)

    The divergence term Σ F is not a flux of q, so it counts toward what is available.
    """
    flow, stencils = advecting.flow, advecting.stencils
    for j in range(region.south, region.north):
        for k in levels_in(advecting.cells, region, j):
            fetch_ahead(region, q, j, k)
            for n in columns_in(advecting.cells, region, j, k):
                p = point(j, k, n)
                divergence = (
                    _divergence(flow.x, stencils.x, p, X)
                    + _divergence(flow.y, stencils.y, p, Y)
                    + _divergence(flow.z, stencils.z, p, Z)
                )
                dt_per_mass = advecting.dt / at(advecting.mass, p)
                available = at(q, p) + at(middle, p) * divergence * dt_per_mass
                _, outflow = inflow_outflow(fluxes, advecting, p)
                limiter[p] = limiter_coefficient(max(available, ZERO), outflow)


@pointwise
def _divergence(flow: Field, stencil: Stencil | None, p: Point, d: Direction) -> Real:
    if stencil is None:
        return ZERO
    return weighted(cell_difference(flow, p, d), stencil.inside, p)


@kernel(reach=ADJACENT)
def _add_change(
    q: Field,
    middle: Field,
    fluxes: Vector,
    limiter: Field,
    advecting: AdvectingFlow,
    region: Region,
) -> None:
    """q −= (Δt/m) Σ (R F q̂ − F q_middle), at cell centres, with the R of each donor cell."""
    flow, stencils = advecting.flow, advecting.stencils
    for j in range(region.south, region.north):
        for k in levels_in(advecting.cells, region, j):
            fetch_ahead(region, q, j, k)
            for n in columns_in(advecting.cells, region, j, k):
                p = point(j, k, n)
                own = at(middle, p)
                outflow = (
                    _outflow(fluxes.x, limiter, flow.x, own, stencils.x, p, X)
                    + _outflow(fluxes.y, limiter, flow.y, own, stencils.y, p, Y)
                    + _outflow(fluxes.z, limiter, flow.z, own, stencils.z, p, Z)
                )
                q[p] = flush_to_zero(q[p] - outflow * (advecting.dt / at(advecting.mass, p)), ZERO)


@pointwise
def _outflow(
    flux: Field, limiter: Field, flow: Field, own: Real, stencil: Stencil | None, p: Point,
    d: Direction,
) -> Real:  # fmt: skip
    """F (q̂ − q) over the two faces along d, with F q̂ limited."""
    if stencil is None:
        return ZERO
    ahead = after(p, d)
    upper = _limited(flux, limiter, ahead, d) - at(flow, ahead) * own
    lower = _limited(flux, limiter, p, d) - at(flow, p) * own
    return weighted(upper - lower, stencil.inside, p)


@pointwise
def _limited(flux: Field, limiter: Field, p: Point, d: Direction) -> Real:
    behind, ahead = at(limiter, before(p, d)), at(limiter, p)
    return at(flux, p) * (behind if at(flux, p) > ZERO else ahead)
