"""Advective fluxes of second to sixth order, centred or upwind-biased, from face values q̂.

With qₙ the n-th cell ahead of the face, q₋ₙ the n-th behind it and s the sign of the flow,

    q̂ = Σ cₙ (qₙ + q₋ₙ) + s Σ dₙ (qₙ − q₋ₙ)

An even order is centred. An odd one adds to the next even order a term that damps in proportion to
the flow (Wicker and Skamarock 2002). Leapfrog amplifies any damping that is taken at the middle
level, so there that term is lagged.
"""

from typing import NamedTuple

import numpy as np

from arpspy.grid.axis import Axis, Edge
from arpspy.grid.grid import Grid
from arpspy.jit import pointwise
from arpspy.numerics.elementary import fused, plus
from arpspy.numerics.stencil import Coefficient, Direction, Field, Point, Real, Z, after, at, before

CENTRED = np.array([(1 / 2, 0, 0), (7 / 12, -1 / 12, 0), (37 / 60, -8 / 60, 1 / 60)])  # cₙ
DAMPING = np.array([(0, 0, 0), (-3 / 12, 1 / 12, 0), (-10 / 60, 5 / 60, -1 / 60)])  # dₙ


class Pairs(NamedTuple):
    """Weights on lower faces. None spares the kernel a pair."""

    near: Coefficient | None = None
    middle: Coefficient | None = None
    far: Coefficient | None = None


class Stencil(NamedTuple):
    """How one kind of point is advected along one direction."""

    centred: Pairs
    damping: Pairs
    inside: Coefficient | None  # 0 in an open side's boundary cells, which are advected upstream


def make_stencil(grid: Grid, stagger: Direction | None, d: Direction, order: int) -> Stencil:
    """The order falls wherever the stencil would reach beyond a boundary."""
    axis, most = grid.tile.axis(d), (order + 1) // 2
    counts = np.clip(points_either_side(axis, stagger == d, d), 1, most)

    def pairs(table: Field) -> Pairs:
        return Pairs(*(grid.line(table[counts - 1, n], d) if n < most else None for n in range(3)))

    inside = grid.line(interior_mask(axis, stagger == d), d) if d != Z else None
    return Stencil(pairs(CENTRED), pairs(DAMPING) if order % 2 else Pairs(), inside)


def points_either_side(part: Axis, on_faces: bool, direction: Direction) -> Field:
    """How far a stencil about each lower face may reach. Side walls mirror, and set no limit."""
    index, axis = np.arange(part.length) + part.offset, part.domain
    prognostic = axis.prognostic(on_faces)
    limits = (Edge.OPEN, Edge.ZERO_GRADIENT, *([Edge.WALL] if direction == Z else []))
    reach = np.full(part.length, axis.length + 3)
    if axis.low in limits:
        reach = np.minimum(reach, index - prognostic.start)
    if axis.high in limits:
        reach = np.minimum(reach, prognostic.stop - index)
    return reach


def interior_mask(axis: Axis, on_faces: bool) -> Field:
    """0 in the boundary cells of an open side, and 1 elsewhere."""
    inside = np.ones(axis.length)
    if axis.low is Edge.OPEN:
        inside[axis.first - 1] = on_faces
    if axis.high is Edge.OPEN:
        inside[axis.end] = on_faces
    return inside


def rows_reached(stencil: Stencil | None) -> tuple[int, int]:
    """How many rows south and north a kernel reads, with this stencil in y."""
    rows = sum(weights is not None for weights in stencil.centred) if stencil else 0
    return rows, rows


@pointwise
def advective_flux(
    q: Field, lagged: Field | None, reference: Real, flux: Real, stencil: Stencil, p: Point,
    d: Direction,
) -> Real:  # fmt: skip
    """F (q̂ − reference) on face p. The damping acts on `lagged`, or on q itself if that is None."""
    (ahead, behind), weights = _pairs(p, d), stencil.centred
    deficit = at(weights.near, p) * _pair_deficit(q, reference, ahead[0], behind[0])
    deficit = plus(deficit, weights.middle, p, _pair_deficit(q, reference, ahead[1], behind[1]))
    deficit = plus(deficit, weights.far, p, _pair_deficit(q, reference, ahead[2], behind[2]))
    return _with_dissipation(
        -flux * deficit, _either(lagged, q), flux, stencil.damping.near, stencil.damping, p, d
    )


@pointwise
def _with_dissipation(
    centred: Real, q: Field, flux: Real, near: Coefficient | None, weights: Pairs, p: Point,
    d: Direction,
) -> Real:  # fmt: skip
    """Add the upwind term |F| Σ dₙ (qₙ − q₋ₙ) to a centred flux, at odd orders."""
    if near is None:
        return centred
    ahead, behind = _pairs(p, d)
    damping = at(near, p) * (at(q, ahead[0]) - at(q, behind[0]))
    damping = plus(damping, weights.middle, p, at(q, ahead[1]) - at(q, behind[1]))
    damping = plus(damping, weights.far, p, at(q, ahead[2]) - at(q, behind[2]))
    return fused(abs(flux), damping, centred)


@pointwise
def _pairs(p: Point, d: Direction) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
    """The three cells ahead of face p and the three behind it, nearest first."""
    twice = after(d, d)
    behind = before(p, d)
    return (p, after(p, d), after(p, twice)), (behind, before(behind, d), before(behind, twice))


@pointwise
def _pair_deficit(q: Field, reference: Real, ahead: Point, behind: Point) -> Real:
    return (reference - at(q, ahead)) + (reference - at(q, behind))


@pointwise
def _either(first: Field | None, second: Field) -> Field:
    if first is None:
        return second
    return first
