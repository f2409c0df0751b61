"""Face values of third and fifth order, biased upwind (Wicker and Skamarock 2002).

Each is the centred value of the next even order, plus a term that damps in proportion to the
flow. With ⟨⟩ the sum of the two cells at a face, δ an undivided difference and s the sign of F:

    third:  q̂ = ⟨q⟩/2 − ⟨δ²q⟩/12 + s δ³q/12
    fifth:  q̂ = ⟨q⟩/2 − ⟨δ²q⟩/12 + ⟨δ⁴q⟩/60 − s δ⁵q/60

Leapfrog amplifies any damping that is taken at the middle level, so there the last term is lagged.
"""

from typing import NamedTuple

from arpspy.grid.grid import Grid
from arpspy.jit import pointwise
from arpspy.stencil import (
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    after,
    at,
    before,
    face_difference,
)


class Weights(NamedTuple):
    """On lower faces. Each is zero where its stencil would reach beyond a boundary."""

    curvature: Coefficient  # on ⟨δ²q⟩
    third: Coefficient  # on δ³q
    fifth: Coefficient | None  # on ⟨δ⁴q⟩ and δ⁵q


def upwind_weights(grid: Grid, direction: Direction, order: int, reach: Field) -> Weights:
    """`reach` counts the points that a stencil may use on either side of each face."""
    fifth = (reach >= 3) & (order == 5)
    return Weights(
        grid.line((reach >= 2) / 12, direction),
        grid.line(((reach >= 2) & ~fifth) / 12, direction),
        grid.line(fifth / 60, direction) if order == 5 else None,
    )


@pointwise
def upwind_excess(
    q: Field, lagged: Field | None, flux: Real, weights: Weights | None, p: Point, d: Direction
) -> Real:
    """F (q̂ − ⟨q⟩/2) on face p. The damping acts on `lagged`, or on q itself if that is None."""
    if weights is None:
        return ZERO
    damped = _either(lagged, q)
    centred = -at(weights.curvature, p) * (_second(q, p, d) + _second(q, before(p, d), d))
    damping = at(weights.third, p) * _third(damped, p, d)
    centred, damping = _to_fifth_order(centred, damping, q, damped, weights.fifth, p, d)
    return flux * centred + abs(flux) * damping


@pointwise
def _either(first: Field | None, second: Field) -> Field:
    if first is None:
        return second
    return first


@pointwise
def _to_fifth_order(
    centred: Real,
    damping: Real,
    q: Field,
    damped: Field,
    weight: Coefficient | None,
    p: Point,
    d: Direction,
) -> tuple[Real, Real]:
    if weight is None:
        return centred, damping
    return (
        centred + at(weight, p) * (_fourth(q, p, d) + _fourth(q, before(p, d), d)),
        damping - at(weight, p) * _fifth(damped, p, d),
    )


# Even differences lie in cell p and odd ones on its lower face. Built one upon another, they are
# shared between the two faces of a cell.


@pointwise
def _second(q: Field, p: Point, d: Direction) -> Real:
    return face_difference(q, after(p, d), d) - face_difference(q, p, d)


@pointwise
def _third(q: Field, p: Point, d: Direction) -> Real:
    return _second(q, p, d) - _second(q, before(p, d), d)


@pointwise
def _fourth(q: Field, p: Point, d: Direction) -> Real:
    return _third(q, after(p, d), d) - _third(q, p, d)


@pointwise
def _fifth(q: Field, p: Point, d: Direction) -> Real:
    return _fourth(q, p, d) - _fourth(q, before(p, d), d)
