"""Flux-corrected transport (Zalesak 1979).

A step with upstream face values makes no new extreme, but smears. To it each face adds as much of
its antidiffusive flux, high order less upstream, as keeps both of its cells within the range of
their neighbours, before and after that step.
"""

from typing import NamedTuple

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


class Shares(NamedTuple):
    """How much of the antidiffusive fluxes into a cell, and out of it, the cell can bear."""

    gain: Field
    loss: Field


def correct_fluxes(
    context: Context,
    new: Field,
    levels: ScalarLevels,
    carrier: AdvectingFlow,
    floor: Real,
    work: list[Field],
) -> None:
    """Add to `new` the change that advection makes to `levels.start`."""
    tile, start = context.grid.tile, levels.start
    fluxes, upstream, shares = Vector(*work[:3]), work[3], Shares(*work[4:6])
    find_fluxes(fluxes, levels.middle, levels.lagged, start, carrier, tile.flux_region)
    _upstream_change(upstream, start, carrier, tile.region)
    context.halo.fill(upstream)
    _find_shares(*shares, start, upstream, fluxes, carrier, tile.region)
    context.halo.fill_centred(*shares)
    _add_change(new, upstream, fluxes, shares, carrier, floor, tile.region)


@kernel
def _upstream_change(change: Field, q: Field, carrier: AdvectingFlow, region: Region) -> None:
    flow, stencils = carrier.flow, carrier.stencils
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                outflow = (
                    _upstream_outflow(q, flow.x, stencils.x, p, X)
                    + _upstream_outflow(q, flow.y, stencils.y, p, Y)
                    + _upstream_outflow(q, flow.z, stencils.z, p, Z)
                )
                change[p] = -outflow * (carrier.dt / at(carrier.mass, p))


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
def _find_shares(
    gain: Field, loss: Field, q: Field, upstream: Field, fluxes: Vector, carrier: AdvectingFlow,
    region: Region,
) -> None:  # fmt: skip
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                smeared = at(q, p) + at(upstream, p)
                bounds = _widen((smeared, smeared), q, upstream, p)
                bounds = _widen_along(bounds, q, upstream, p, X)
                bounds = _widen_along(bounds, q, upstream, p, Y)
                least, most = _widen_along(bounds, q, upstream, p, Z)
                entering, leaving = exchange(fluxes, carrier, p)
                gain[p] = share(most - smeared, entering)
                loss[p] = share(smeared - least, leaving)


@pointwise
def _widen(bounds: tuple[Real, Real], q: Field, change: Field, p: Point) -> tuple[Real, Real]:
    old, new = at(q, p), at(q, p) + at(change, p)
    return min(bounds[0], min(old, new)), max(bounds[1], max(old, new))


@pointwise
def _widen_along(
    bounds: tuple[Real, Real], q: Field, change: Field, p: Point, d: Direction
) -> tuple[Real, Real]:
    return _widen(_widen(bounds, q, change, before(p, d)), q, change, after(p, d))


@kernel
def _add_change(
    new: Field, upstream: Field, fluxes: Vector, shares: Shares, carrier: AdvectingFlow,
    floor: Real, region: Region,
) -> None:  # fmt: skip
    stencils = carrier.stencils
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                outflow = (
                    _limited_outflow(fluxes.x, shares, stencils.x, p, X)
                    + _limited_outflow(fluxes.y, shares, stencils.y, p, Y)
                    + _limited_outflow(fluxes.z, shares, stencils.z, p, Z)
                )
                correction = outflow * (carrier.dt / at(carrier.mass, p))
                new[p] = settled((new[p] + at(upstream, p)) - correction, floor)


@pointwise
def _limited_outflow(
    flux: Field, shares: Shares, stencil: Stencil | None, p: Point, d: Direction
) -> Real:
    if stencil is None:
        return ZERO
    net = _limited(flux, shares, after(p, d), d) - _limited(flux, shares, p, d)
    return weighted(net, stencil.inside, p)


@pointwise
def _limited(flux: Field, shares: Shares, p: Point, d: Direction) -> Real:
    forward = min(at(shares.gain, p), at(shares.loss, before(p, d)))
    backward = min(at(shares.loss, p), at(shares.gain, before(p, d)))
    return at(flux, p) * (forward if at(flux, p) > ZERO else backward)
