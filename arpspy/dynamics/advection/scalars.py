"""Advection of several scalars at once.

Σ F (q̂ − q) over a cell's faces is Σ Wₙ (qₙ − q) over its neighbours n. The weights W depend on the
flow alone, so they are worked out once for each row, and then serve every scalar.
"""

from typing import Any

from arpspy.dynamics.advection.face_values import Stencil, rows_reached
from arpspy.grid.grid import Grid
from arpspy.jit import kernel, pointwise, rowwise
from arpspy.numerics.elementary import plus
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
    weighted,
)

# The levels of the work array at which the weights begin. Those of a direction are in the order
# +1, −1, +2, −2, +3, −3.
LEVELS_X, LEVELS_Y, LEVELS_Z, LEVELS = 0, 6, 12, 18

Shares = tuple[Real, Real, Real, Real]


def make_weights(grid: Grid) -> Field:
    return grid.zeros(levels=LEVELS)


def _reach(*arguments: Any) -> tuple[int, int]:
    return rows_reached(arguments[-3].y)


@kernel(reach=_reach)
def advect_scalars(
    tendencies: tuple[Field, ...], scalars: tuple[Field, ...], weights: Field, flow: Vector,
    stencils: Vector, mass: Coefficient, region: Region,
) -> None:  # fmt: skip
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, flow.x, j, k)
            _weigh(weights, LEVELS_X, flow.x, stencils.x, mass, j, k, region.width, X)
            _weigh(weights, LEVELS_Y, flow.y, stencils.y, mass, j, k, region.width, Y)
            _weigh(weights, LEVELS_Z, flow.z, stencils.z, mass, j, k, region.width, Z)
            for index in range(len(scalars)):
                _apply(tendencies[index], scalars[index], weights, stencils, j, k, region.width)


@pointwise
def _weigh(
    weights: Field, level: int, flux: Field, stencil: Stencil | None, mass: Coefficient, j: int,
    k: int, width: int, d: Direction,
) -> None:  # fmt: skip
    if stencil is None:
        return
    rows = weights[j, level:]
    _weigh_row(
        rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], flux, stencil, mass, j, k, width, d
    )


@rowwise
def _weigh_row(
    ahead_1: Field, behind_1: Field, ahead_2: Field, behind_2: Field, ahead_3: Field,
    behind_3: Field, flux: Field, stencil: Stencil, mass: Coefficient, j: int, k: int, width: int,
    d: Direction,
) -> None:  # fmt: skip
    """The upper face's n-th pair is the neighbours n and 1 − n; the lower's is n − 1 and −n."""
    centred, damping = stencil.centred, stencil.damping
    for n in range(width):
        p = point(j, k, n)
        scale = weighted(ONE / at(mass, p), stencil.inside, p)
        faces = p, after(p, d)
        fluxes = scale * at(flux, p), scale * at(flux, faces[1])
        near = _shares(fluxes, faces, centred.near, damping.near)
        middle = _shares(fluxes, faces, centred.middle, damping.middle)
        far = _shares(fluxes, faces, centred.far, damping.far)
        _keep(ahead_1, behind_1, p[2], centred.near, near, middle)
        _keep(ahead_2, behind_2, p[2], centred.middle, middle, far)
        _keep(ahead_3, behind_3, p[2], centred.far, far, (ZERO, ZERO, ZERO, ZERO))


@pointwise
def _shares(
    fluxes: tuple[Real, Real], faces: tuple[Point, Point], centred: Coefficient | None,
    damping: Coefficient | None,
) -> Shares:  # fmt: skip
    """F times the weights of a pair's two cells: behind and ahead of the lower face, then of the
    upper."""
    if centred is None:
        return ZERO, ZERO, ZERO, ZERO
    (lower, upper), (low, high) = fluxes, faces
    below, above = lower * at(centred, low), upper * at(centred, high)
    return (
        plus(below, damping, low, -abs(lower)), plus(below, damping, low, abs(lower)),
        plus(above, damping, high, -abs(upper)), plus(above, damping, high, abs(upper)),
    )  # fmt: skip


@pointwise
def _keep(
    ahead: Field, behind: Field, i: int, needed: Coefficient | None, own: Shares, farther: Shares
) -> None:
    if needed is not None:
        ahead[i], behind[i] = own[3] - farther[1], farther[2] - own[0]


@rowwise
def _apply(
    tendency: Field, q: Field, weights: Field, stencils: Vector, j: int, k: int, width: int
) -> None:
    for n in range(width):
        p = point(j, k, n)
        tendency[p] += (
            _inflow(q, weights, LEVELS_X, stencils.x, p, X)
            + _inflow(q, weights, LEVELS_Y, stencils.y, p, Y)
            + _inflow(q, weights, LEVELS_Z, stencils.z, p, Z)
        )


@pointwise
def _inflow(
    q: Field, weights: Field, level: int, stencil: Stencil | None, p: Point, d: Direction
) -> Real:
    if stencil is None:
        return ZERO
    twice = after(d, d)
    total = _from_pair(q, weights, level, p, d)
    total = _also(total, stencil.centred.middle, _from_pair(q, weights, level + 2, p, twice))
    return _also(total, stencil.centred.far, _from_pair(q, weights, level + 4, p, after(twice, d)))


@pointwise
def _from_pair(q: Field, weights: Field, level: int, p: Point, gap: Direction) -> Real:
    ahead, behind = at(weights, (p[0], level, p[2])), at(weights, (p[0], level + 1, p[2]))
    return ahead * (at(q, p) - at(q, after(p, gap))) + behind * (at(q, p) - at(q, before(p, gap)))


@pointwise
def _also(total: Real, needed: Coefficient | None, term: Real) -> Real:
    if needed is None:
        return total
    return total + term
