"""Advection of every predicted field by the resolved wind.

    ∂q/∂t = −(1/m) Σ F (q̂ − q)

The sum runs over the six faces of a volume, F being the base state's mass flux out through a
face, q̂ the value there and m the volume's mass. This is the flux form less its divergence term:
a uniform field stays exactly uniform.

At fourth order a scalar keeps that form, which conserves its sum. The wind takes the form of Xue
and Lin (1991), which conserves its square: 4/3 of the sum over neighbours one interval away, less
1/3 of that over neighbours two intervals away. The odd orders (`upwind`) treat both alike.
"""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from arpspy.config.options.dynamics import Integrator, ScalarScheme
from arpspy.config.settings import Settings
from arpspy.dynamics.faces import Faces, level_following_w, make_faces
from arpspy.dynamics.stage import fast_fields
from arpspy.dynamics.upwind import Weights, upwind_excess, upwind_weights
from arpspy.grid.axis import Axis, Edge
from arpspy.grid.context import Context, Instant
from arpspy.grid.fields import Role, fields_of
from arpspy.grid.grid import Grid
from arpspy.grid.state import State
from arpspy.jit import kernel, pointwise
from arpspy.stencil import (
    HALF,
    TWO,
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
    face_difference,
    face_mean,
    point,
    staggered,
    weighted,
)


class Stencil(NamedTuple):
    """How one kind of point is advected along one direction. None spares the kernel a term."""

    fourth: Coefficient | None  # on lower faces: 1/12 for fourth order, 0 for second
    upwind: Weights | None
    inside: Coefficient | None  # 0 in the ring of an open side, which has its own one-sided rule


def limited_fields(settings: Settings) -> tuple[str, ...]:
    """The fields that a limiter carries through the last stage of a step."""
    if not settings.advection.limited:
        return ()
    positive = settings.advection.scalars == ScalarScheme.POSITIVE_DEFINITE
    others = ("exner", "theta") if positive else ("exner",)
    specs = fields_of(settings, Role.PREDICTED)
    return tuple(spec.name for spec in specs if not spec.stagger and spec.name not in others)


class Advection:
    def __init__(self, context: Context) -> None:
        settings, grid, orders = context.settings, context.grid, context.settings.advection
        self._context = context
        self.faces = make_faces(context, grid.broadcast(context.base.dry_density))
        self.flow = Vector(*context.scratch(3))
        self._lags = orders.upwind and settings.time.integrator == Integrator.LEAPFROG
        self._staggers = {spec.name: spec.stagger for spec in fields_of(settings, Role.PREDICTED)}
        if settings.equations.boussinesq:
            del self._staggers["exner"]
        limited, make = limited_fields(settings), cache(partial(_stencils, grid))
        self._left_to_limiter = {*limited} - {*fast_fields(settings)}
        self.stencils = {
            name: make(stagger, orders.of_momentum if stagger else orders.of_scalars)
            for name, stagger in self._staggers.items()
        } | {name: make(None, orders.of_limited_scalars) for name in limited}

    def find_flow(self, wind: Vector) -> None:
        """Work out the mass fluxes. They lie in scratch arrays, so their use must follow."""
        _mass_fluxes(self.flow, wind, self.faces, self._context.grid.tile.whole_region)

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        for name in self._staggers:
            if not (instant.final and name in self._left_to_limiter):
                self.carry(name, tendency[name], instant.current[name], self.damped(instant, name))

    def damped(self, instant: Instant, name: str) -> Field | None:
        """The level that an upwind flux damps, where that is not the current one."""
        return instant.lagged[name] if self._lags else None

    def carry(
        self, name: str, target: Field, q: Field, lagged: Field | None, span: float = 1.0
    ) -> None:
        """Add `span` times the advection of q, a level of the field `name`, to `target`."""
        grid, stagger = self._context.grid, self._staggers[name]
        _advect(
            target, q, lagged, self.flow, self.stencils[name], self._context.mass[stagger],
            stagger, grid.real(span), grid.tile.region,
        )  # fmt: skip


def _stencils(grid: Grid, stagger: Direction | None, orders: tuple[int, int]) -> Vector:
    horizontal, vertical = orders
    stencils: list[Stencil | None] = []
    for direction, order in ((X, horizontal), (Y, horizontal), (Z, vertical)):
        axis = grid.tile.axis(direction)
        if axis.unused:
            stencils.append(None)
            continue
        reach = _points_either_side(axis, stagger == direction, direction)
        inside = np.ones(axis.length)
        if axis.low is Edge.OPEN:
            inside[axis.first - 1] = stagger == direction
        if axis.high is Edge.OPEN:
            inside[axis.end] = stagger == direction
        stencils.append(
            Stencil(
                grid.line((reach >= 2) / 12, direction) if order == 4 else None,
                upwind_weights(grid, direction, order, reach) if order % 2 else None,
                grid.line(inside, direction) if direction != Z else None,
            )
        )
    return Vector(*stencils)


def _points_either_side(part: Axis, on_faces: bool, direction: Direction) -> Field:
    """How far a stencil about each lower face may reach. Side walls mirror, and set no limit."""
    index, axis = np.arange(part.length) + part.offset, part.domain
    predicted = axis.predicted(on_faces)
    limits = (Edge.OPEN, Edge.ZERO_GRADIENT, *([Edge.WALL] if direction == Z else []))
    reach = np.full(part.length, axis.length + 3)
    if axis.low in limits:
        reach = np.minimum(reach, index - predicted.start)
    if axis.high in limits:
        reach = np.minimum(reach, predicted.stop - index)
    return reach


@kernel
def _mass_fluxes(flow: Vector, wind: Vector, faces: Faces, region: Region) -> None:
    eastward, northward, upward = flow
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = j, k, n
                eastward[p] = at(faces.x, p) * at(wind.x, p)
                northward[p] = at(faces.y, p) * at(wind.y, p)
                crossing = at(wind.z, p) - level_following_w(wind, faces.slopes, p)
                upward[p] = at(faces.z, p) * crossing


@kernel
def _advect(
    tendency: Field,
    q: Field,
    lagged: Field | None,
    flow: Vector,
    stencils: Vector,
    mass: Coefficient,
    stagger: Direction | None,
    span: Real,
    region: Region,
) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                outflow = (
                    _outflow(q, lagged, flow.x, stencils.x, stagger, p, X)
                    + _outflow(q, lagged, flow.y, stencils.y, stagger, p, Y)
                    + _outflow(q, lagged, flow.z, stencils.z, stagger, p, Z)
                )
                tendency[p] -= outflow * (span / at(mass, p))


@pointwise
def _outflow(
    q: Field,
    lagged: Field | None,
    flux: Field,
    stencil: Stencil | None,
    stagger: Direction | None,
    p: Point,
    d: Direction,
) -> Real:
    """F (q̂ − q), summed over the two faces that lie along d."""
    if stencil is None:
        return ZERO
    ahead = after(p, d)
    upper, lower = staggered(flux, ahead, stagger), staggered(flux, p, stagger)
    near = upper * face_difference(q, ahead, d) + lower * face_difference(q, p, d)
    net = HALF * near + _fourth_order(q, flux, near, stencil.fourth, stagger, p, d)
    net = _with_upwind(net, q, lagged, (lower, upper), stencil.upwind, p, d)
    return weighted(net, stencil.inside, p)


@pointwise
def _with_upwind(
    net: Real,
    q: Field,
    lagged: Field | None,
    fluxes: tuple[Real, Real],
    weights: Weights | None,
    p: Point,
    d: Direction,
) -> Real:
    if weights is None:
        return net
    outward = upwind_excess(q, lagged, fluxes[1], weights, after(p, d), d)
    return net + (outward - upwind_excess(q, lagged, fluxes[0], weights, p, d))


@pointwise
def _fourth_order(
    q: Field,
    flux: Field,
    near: Real,
    fourth: Coefficient | None,
    stagger: Direction | None,
    p: Point,
    d: Direction,
) -> Real:
    """What fourth order adds to second."""
    if fourth is None:
        return ZERO
    ahead, behind = after(p, d), before(p, d)
    beyond = after(ahead, d)
    if stagger is None:
        outward = fourth_order_excess(q, at(flux, ahead), fourth, ahead, d)
        return outward - fourth_order_excess(q, at(flux, p), fourth, p, d)
    upper = face_mean(flux, ahead, stagger) + face_mean(flux, beyond, stagger)
    lower = face_mean(flux, p, stagger) + face_mean(flux, behind, stagger)
    far = upper * (at(q, beyond) - at(q, p)) + lower * (at(q, p) - at(q, before(behind, d)))
    return min(at(fourth, p), at(fourth, ahead)) * (TWO * near - HALF * far)


@pointwise
def fourth_order_excess(
    q: Field, flux: Real, fourth: Coefficient | None, p: Point, d: Direction
) -> Real:
    """What fourth order adds to a scalar's flux through face p."""
    if fourth is None:
        return ZERO
    bend = face_difference(q, before(p, d), d) - face_difference(q, after(p, d), d)
    return flux * at(fourth, p) * bend
