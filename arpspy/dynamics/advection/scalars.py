"""Advection of several scalars at once.

Σ F (q̂ − q) over a cell's faces is Σ Wₙ (qₙ − q) over its neighbours n. The weights W depend on the
flow alone, so they are worked out once for each row, and then serve every scalar.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from arpspy.dynamics.advection.face_values import Stencil, rows_reached
from arpspy.grid.grid import Grid
from arpspy.jit import kernel, pointwise, rowwise
from arpspy.numerics.elementary import plus
from arpspy.numerics.extent import Extent, columns_in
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
from arpspy.state.state import State

# The levels of the work array at which the weights begin. Those of a direction are in the order
# +1, −1, +2, −2, +3, −3.
LEVELS_X, LEVELS_Y, LEVELS_Z, LEVELS = 0, 6, 12, 18

PairWeights = tuple[Real, Real, Real, Real]


class Scalars(NamedTuple):
    tendencies: tuple[Field, ...]
    values: tuple[Field, ...]
    extents: tuple[Extent, ...] | None


def gather_scalars(tendency: State, state: State, names: Iterable[str]) -> Scalars | None:
    """`names` may map each to its extent."""
    rates, values = (tuple(fields[name] for name in names) for fields in (tendency, state))
    extents = tuple(names.values()) if isinstance(names, Mapping) else None
    return Scalars(rates, values, extents) if rates else None


def make_weights(grid: Grid) -> Field:
    return grid.zeros(levels=LEVELS)


def _reach(*arguments: Any) -> tuple[int, int]:
    return rows_reached(arguments[-3].y)


@kernel(reach=_reach)
def advect_scalars(
    dense: Scalars | None, sparse: Scalars | None, weights: Field, flow: Vector,
    stencils: Vector, mass: Coefficient, region: Region,
) -> None:  # fmt: skip
    """∂q/∂t = −(1/m) Σ F (q̂ − q) = −Σ Wₙ (qₙ − q), for each scalar, at cell centres.

    The mass fluxes F lie on the faces. Face values are those of Wicker and Skamarock (2002).
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, flow.x, j, k)
            if dense is None and not _any_columns(sparse, region, j, k):
                continue
            _stencil_weights(weights, LEVELS_X, flow.x, stencils.x, mass, j, k, region.width, X)
            _stencil_weights(weights, LEVELS_Y, flow.y, stencils.y, mass, j, k, region.width, Y)
            _stencil_weights(weights, LEVELS_Z, flow.z, stencils.z, mass, j, k, region.width, Z)
            _advect_row(dense, weights, stencils, region, j, k)
            _advect_row(sparse, weights, stencils, region, j, k)


@pointwise
def _any_columns(scalars: Scalars | None, region: Region, j: int, k: int) -> bool:
    if scalars is None:
        return False
    found = False
    for index in range(len(scalars.values)):
        columns = _columns(scalars.extents, index, region, j, k)
        found |= columns.start < columns.stop
    return found


@pointwise
def _advect_row(
    scalars: Scalars | None, weights: Field, stencils: Vector, region: Region, j: int, k: int
) -> None:
    if scalars is None:
        return
    for index in range(len(scalars.values)):
        columns = _columns(scalars.extents, index, region, j, k)
        if columns.start < columns.stop:
            tendency, q = scalars.tendencies[index], scalars.values[index]
            _add_advection(tendency, q, weights, stencils, j, k, columns)


@pointwise
def _columns(
    extents: tuple[Extent, ...] | None, index: int, region: Region, j: int, k: int
) -> range:
    if extents is None:
        return range(region.width)
    return columns_in(extents[index], region, j, k)


@pointwise
def _stencil_weights(
    weights: Field, level: int, flux: Field, stencil: Stencil | None, mass: Coefficient, j: int,
    k: int, width: int, d: Direction,
) -> None:  # fmt: skip
    if stencil is None:
        return
    rows = weights[j, level:]
    _row_weights(
        rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], flux, stencil, mass, j, k, width, d
    )


@rowwise
def _row_weights(
    ahead_1: Field, behind_1: Field, ahead_2: Field, behind_2: Field, ahead_3: Field,
    behind_3: Field, flux: Field, stencil: Stencil, mass: Coefficient, j: int, k: int, width: int,
    d: Direction,
) -> None:  # fmt: skip
    """Wₙ along d for one row.

    The upper face's n-th pair is the neighbours n and 1 − n; the lower's is n − 1 and −n.
    """
    centred, damping = stencil.centred, stencil.damping
    for n in range(width):
        p = point(j, k, n)
        scale = weighted(ONE / at(mass, p), stencil.inside, p)
        faces = p, after(p, d)
        fluxes = scale * at(flux, p), scale * at(flux, faces[1])
        near = _pair_weights(fluxes, faces, centred.near, damping.near)
        middle = _pair_weights(fluxes, faces, centred.middle, damping.middle)
        far = _pair_weights(fluxes, faces, centred.far, damping.far)
        _store_weights(ahead_1, behind_1, p[2], centred.near, near, middle)
        _store_weights(ahead_2, behind_2, p[2], centred.middle, middle, far)
        _store_weights(ahead_3, behind_3, p[2], centred.far, far, (ZERO, ZERO, ZERO, ZERO))


@pointwise
def _pair_weights(
    fluxes: tuple[Real, Real], faces: tuple[Point, Point], centred: Coefficient | None,
    damping: Coefficient | None,
) -> PairWeights:  # fmt: skip
    """F cₙ ∓ |F| dₙ for the cells behind and ahead of the lower face, and then of the upper."""
    if centred is None:
        return ZERO, ZERO, ZERO, ZERO
    (lower, upper), (low, high) = fluxes, faces
    below, above = lower * at(centred, low), upper * at(centred, high)
    return (
        plus(below, damping, low, -abs(lower)), plus(below, damping, low, abs(lower)),
        plus(above, damping, high, -abs(upper)), plus(above, damping, high, abs(upper)),
    )  # fmt: skip


@pointwise
def _store_weights(
    ahead: Field,
    behind: Field,
    i: int,
    needed: Coefficient | None,
    own: PairWeights,
    farther: PairWeights,
) -> None:
    """W₊ₙ and W₋ₙ: each neighbour's weight in the upper flux, less that in the lower."""
    if needed is not None:
        lower_behind, _, _, upper_ahead = own
        _, lower_ahead, upper_behind, _ = farther
        ahead[i] = upper_ahead - lower_ahead
        behind[i] = upper_behind - lower_behind


@rowwise
def _add_advection(
    tendency: Field, q: Field, weights: Field, stencils: Vector, j: int, k: int, columns: range
) -> None:
    for n in columns:
        p = point(j, k, n)
        tendency[p] += (
            _advection(q, weights, LEVELS_X, stencils.x, p, X)  # −u ∂q/∂x
            + _advection(q, weights, LEVELS_Y, stencils.y, p, Y)  # −v ∂q/∂y
            + _advection(q, weights, LEVELS_Z, stencils.z, p, Z)  # −w ∂q/∂z
        )


@pointwise
def _advection(
    q: Field, weights: Field, level: int, stencil: Stencil | None, p: Point, d: Direction
) -> Real:
    """−Σ Wₙ (qₙ − q) over the neighbours along d."""
    if stencil is None:
        return ZERO
    twice = after(d, d)
    near = _pair_term(q, weights, level, p, d)
    middle = _pair_term(q, weights, level + 2, p, twice)  # from third order
    far = _pair_term(q, weights, level + 4, p, after(twice, d))  # from fifth order
    return _add_if_used(
        _add_if_used(near, stencil.centred.middle, middle), stencil.centred.far, far
    )


@pointwise
def _pair_term(q: Field, weights: Field, level: int, p: Point, gap: Direction) -> Real:
    """W₊ₙ (q − q₊ₙ) + W₋ₙ (q − q₋ₙ), for the two neighbours `gap` away."""
    ahead, behind = at(weights, (p[0], level, p[2])), at(weights, (p[0], level + 1, p[2]))
    return ahead * (at(q, p) - at(q, after(p, gap))) + behind * (at(q, p) - at(q, before(p, gap)))


@pointwise
def _add_if_used(total: Real, needed: Coefficient | None, term: Real) -> Real:
    if needed is None:
        return total
    return total + term
