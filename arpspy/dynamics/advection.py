"""Advection of every predicted field by the resolved wind.

    ∂q/∂t = −(1/m) Σ F (q̂ − q)

The sum runs over the six faces of a volume, F being the base state's mass flux out through a
face, q̂ the value there and m the volume's mass. This is the flux form less its divergence term:
a uniform field stays exactly uniform.

At fourth order a scalar keeps that form, which conserves its sum. The wind takes the form of Xue
and Lin (1991), which conserves its square: 4/3 of the sum over neighbours one interval away, less
1/3 of that over neighbours two intervals away.
"""

from typing import NamedTuple

import numpy as np

from arpspy.dynamics.faces import Faces, level_following_w, make_faces
from arpspy.grid.axis import Axis, Edge
from arpspy.grid.context import Context, Instant
from arpspy.grid.grid import Grid
from arpspy.grid.state import State
from arpspy.jit import kernel, pointwise
from arpspy.stencil import (
    HALF,
    ONE,
    TWO,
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
)


class Stencil(NamedTuple):
    """How one kind of point is advected along one direction."""

    fourth: Coefficient  # on lower faces: 1/12 for fourth order, 0 for second
    inside: Coefficient  # 0 in the ring of an open side, which has its own one-sided rule


class Advection:
    def __init__(self, context: Context) -> None:
        grid, orders = context.grid, context.settings.advection
        self._context = context
        self.faces = make_faces(context, grid.broadcast(context.base.dry_density))
        self._stencils = {
            stagger: _stencils(grid, stagger, orders.of_momentum if stagger else orders.of_scalars)
            for stagger in (None, X, Y, Z)
        }

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        context, tile = self._context, self._context.grid.tile
        flow = Vector(*context.scratch(3))
        _mass_fluxes(flow, instant.current.wind, self.faces, tile.whole_region)
        for spec, q in instant.current:
            if spec.name == "exner" and context.settings.equations.boussinesq:
                continue
            stencils, mass = self._stencils[spec.stagger], context.mass[spec.stagger]
            _advect(tendency[spec.name], q, flow, stencils, mass, spec.stagger, tile.region)


def _stencils(grid: Grid, stagger: Direction | None, orders: tuple[int, int]) -> Vector:
    horizontal, vertical = orders
    stencils = []
    for direction, order in ((X, horizontal), (Y, horizontal), (Z, vertical)):
        axis, on_faces = grid.tile.axis(direction), stagger == direction
        fourth = (order >= 4) * (_points_either_side(axis, on_faces, direction) >= 2) / 12
        inside = np.ones(axis.length)
        if not on_faces and axis.low is Edge.OPEN:
            inside[axis.first - 1] = 0
        if not on_faces and axis.high is Edge.OPEN:
            inside[axis.end] = 0
        stencils.append(Stencil(grid.line(fourth, direction), grid.line(inside, direction)))
    return Vector(*stencils)


def _points_either_side(axis: Axis, on_faces: bool, direction: Direction) -> Field:
    """How far a stencil about each lower face may reach. Side walls mirror, and set no limit."""
    index, predicted = np.arange(axis.length), axis.predicted(on_faces)
    limits = (Edge.OPEN, Edge.ZERO_GRADIENT, *([Edge.WALL] if direction == Z else []))
    reach = np.full(axis.length, axis.length + 3)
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
    flow: Vector,
    stencils: Vector,
    mass: Coefficient,
    stagger: Direction | None,
    region: Region,
) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                outflow = (
                    _outflow(q, flow.x, stencils.x, stagger, p, X)
                    + _outflow(q, flow.y, stencils.y, stagger, p, Y)
                    + _outflow(q, flow.z, stencils.z, stagger, p, Z)
                )
                tendency[p] -= outflow * (ONE / at(mass, p))


@pointwise
def _outflow(
    q: Field, flux: Field, stencil: Stencil, stagger: Direction | None, p: Point, d: Direction
) -> Real:
    """F (q̂ − q), summed over the two faces that lie along d."""
    if stagger is None:
        return at(stencil.inside, p) * _scalar_outflow(q, flux, stencil, p, d)
    return at(stencil.inside, p) * _wind_outflow(q, flux, stencil, stagger, p, d)


@pointwise
def _wind_outflow(
    q: Field, flux: Field, stencil: Stencil, stagger: Direction, p: Point, d: Direction
) -> Real:
    ahead, behind = after(p, d), before(p, d)
    beyond = after(ahead, d)
    upper, lower = face_mean(flux, ahead, stagger), face_mean(flux, p, stagger)
    near = upper * face_difference(q, ahead, d) + lower * face_difference(q, p, d)
    far = (upper + face_mean(flux, beyond, stagger)) * (at(q, beyond) - at(q, p))
    far += (lower + face_mean(flux, behind, stagger)) * (at(q, p) - at(q, before(behind, d)))
    fourth = min(at(stencil.fourth, p), at(stencil.fourth, ahead))
    return HALF * (near + fourth * (TWO * TWO * near - far))


@pointwise
def _scalar_outflow(q: Field, flux: Field, stencil: Stencil, p: Point, d: Direction) -> Real:
    ahead = after(p, d)
    to_upper = HALF * face_difference(q, ahead, d) + _correction(q, stencil, ahead, d)
    to_lower = _correction(q, stencil, p, d) - HALF * face_difference(q, p, d)
    return at(flux, ahead) * to_upper - at(flux, p) * to_lower


@pointwise
def _correction(q: Field, stencil: Stencil, p: Point, d: Direction) -> Real:
    """What q̂ on face p has beyond the mean of its two neighbours."""
    curvature = face_difference(q, after(p, d), d) - face_difference(q, before(p, d), d)
    return -at(stencil.fourth, p) * curvature
