"""Keeps water and TKE from going negative, without making any.

Advection scales down the fluxes that leave a cell, until together they take no more than it holds
(Skamarock and Weisman 2009). What smoothing or mixing overdraws, the cell's neighbours make good.
"""

from arpspy.dynamics.advection.face_values import Stencil
from arpspy.dynamics.advection.limiter_fluxes import (
    AdvectingFlow,
    ScalarLevels,
    exchange,
    find_fluxes,
    share,
)
from arpspy.dynamics.timestepping.stage import settled
from arpspy.jit import kernel, pointwise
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


def fill_negative(context: Context, q: Field, levy: Field) -> None:
    """Raise negative cells to zero. Each takes the same part of all that its neighbours hold.

    Those are two deep along each axis, as smoothing digs its holes two cells from a peak.
    """
    region = context.grid.tile.region
    context.halo.fill(q)
    _borrowed_fraction(levy, q, context.mass[None], region)
    context.halo.fill(levy)
    _fill_negative(q, levy, region)


def limit_outflow(
    context: Context, levels: ScalarLevels, carrier: AdvectingFlow, work: list[Field]
) -> None:
    """Advect `levels.start` in place. It needs no halo."""
    tile, (q, middle, lagged) = context.grid.tile, levels
    fluxes, allowed = Vector(*work[:3]), work[3]
    find_fluxes(fluxes, middle, lagged, None, carrier, tile.flux_region)
    _find_allowance(allowed, q, middle, fluxes, carrier, tile.region)
    context.halo.fill(allowed)
    _add_change(q, middle, fluxes, allowed, carrier, tile.region)


@kernel(reach=(2, 2))
def _borrowed_fraction(levy: Field, q: Field, mass: Coefficient, region: Region) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                held = _held(q, mass, p, X) + _held(q, mass, p, Y) + _held(q, mass, p, Z)
                owed = -at(mass, p) * at(q, p)
                levy[p] = share(max(owed, ZERO), held) * (ONE if owed > ZERO else ZERO)


@pointwise
def _held(q: Field, mass: Coefficient, p: Point, d: Direction) -> Real:
    behind, ahead = before(p, d), after(p, d)
    near = _stock(q, mass, behind) + _stock(q, mass, ahead)
    return near + (_stock(q, mass, before(behind, d)) + _stock(q, mass, after(ahead, d)))


@pointwise
def _stock(q: Field, mass: Coefficient, p: Point) -> Real:
    return at(mass, p) * max(at(q, p), ZERO)


@kernel(reach=(2, 2))
def _fill_negative(q: Field, levy: Field, region: Region) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                paid = _both_sides(levy, p, X) + _both_sides(levy, p, Y) + _both_sides(levy, p, Z)
                q[p] = max(q[p], ZERO) * max(ONE - paid, ZERO)


@pointwise
def _both_sides(values: Field, p: Point, d: Direction) -> Real:
    behind, ahead = before(p, d), after(p, d)
    near = at(values, behind) + at(values, ahead)
    return near + (at(values, before(behind, d)) + at(values, after(ahead, d)))


@kernel(reach=NORTH)
def _find_allowance(
    allowed: Field, q: Field, middle: Field, fluxes: Vector, carrier: AdvectingFlow, region: Region
) -> None:
    """The divergence term is no flux, so it counts toward what a cell holds."""
    flow, stencils = carrier.flow, carrier.stencils
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, q, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                divergence = (
                    _divergence(flow.x, stencils.x, p, X)
                    + _divergence(flow.y, stencils.y, p, Y)
                    + _divergence(flow.z, stencils.z, p, Z)
                )
                held = at(q, p) + at(middle, p) * divergence * (carrier.dt / at(carrier.mass, p))
                allowed[p] = share(max(held, ZERO), exchange(fluxes, carrier, p)[1])


@pointwise
def _divergence(flow: Field, stencil: Stencil | None, p: Point, d: Direction) -> Real:
    if stencil is None:
        return ZERO
    return weighted(cell_difference(flow, p, d), stencil.inside, p)


@kernel(reach=ADJACENT)
def _add_change(
    q: Field, middle: Field, fluxes: Vector, allowed: Field, carrier: AdvectingFlow, region: Region
) -> None:
    flow, stencils = carrier.flow, carrier.stencils
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, q, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                own = at(middle, p)
                outflow = (
                    _outflow(fluxes.x, allowed, flow.x, own, stencils.x, p, X)
                    + _outflow(fluxes.y, allowed, flow.y, own, stencils.y, p, Y)
                    + _outflow(fluxes.z, allowed, flow.z, own, stencils.z, p, Z)
                )
                q[p] = settled(q[p] - outflow * (carrier.dt / at(carrier.mass, p)), ZERO)


@pointwise
def _outflow(
    flux: Field, allowed: Field, flow: Field, own: Real, stencil: Stencil | None, p: Point,
    d: Direction,
) -> Real:  # fmt: skip
    """F (q̂ − q) over the two faces along d, with F q̂ limited."""
    if stencil is None:
        return ZERO
    ahead = after(p, d)
    upper = _limited(flux, allowed, ahead, d) - at(flow, ahead) * own
    lower = _limited(flux, allowed, p, d) - at(flow, p) * own
    return weighted(upper - lower, stencil.inside, p)


@pointwise
def _limited(flux: Field, allowed: Field, p: Point, d: Direction) -> Real:
    behind, ahead = at(allowed, before(p, d)), at(allowed, p)
    return at(flux, p) * (behind if at(flux, p) > ZERO else ahead)
