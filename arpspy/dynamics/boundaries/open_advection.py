"""Advection across an open side, in the boundary cells outside the physical edge.

∂q/∂t = −U (q − q_inner)/Δ   on outflow,        ∂q/∂t = −r |U| (q − q̄)/Δ   on inflow
"""

from typing import NamedTuple

from arpspy.jit import kernel, pointwise
from arpspy.numerics.extent import Extent, columns_in, levels_in
from arpspy.numerics.stencil import (
    ADJACENT,
    HALF,
    SOUTH,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Region,
    X,
    Y,
    at,
    before,
    cell_mean,
    point,
)
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class OpenSide(NamedTuple):
    """One open side."""

    position: int  # of the boundary cells
    sign: int  # of a wind component that points outward
    rate: Real  # sign/Δ
    relaxation: Real


class OpenAdvection:
    def __init__(self, context: Context, normal: Direction, sign: int) -> None:
        grid, axis = context.grid, context.grid.tile.axis(normal)
        self._normal, self._inflow, self._region = normal, context.inflow, grid.tile.region
        self._sparse = context.sparse
        index = axis.end if sign > 0 else axis.first - 1
        rate = grid.real(sign / (grid.dx if normal == X else grid.dy))
        relaxation = grid.real(context.settings.boundaries.inflow_relaxation)
        self._side = OpenSide(index, sign, rate, relaxation)
        if normal == Y:
            self._region = self._region._replace(south=index, north=index + 1)

    def advect(self, tendency: State, levels: TimeLevels) -> None:
        state = levels.current
        advect, wind = (_across_x, state.u) if self._normal == X else (_across_y, state.v)
        for spec, q in levels.lagged:
            if spec.stagger != self._normal:
                base, stagger = self._inflow(spec), spec.stagger or (0, 0, 0)
                rate, extent = tendency[spec.name], self._sparse.reach(spec.name)
                advect(rate, q, base, wind, stagger, self._side, extent, self._region)


@kernel(reach=SOUTH)
def _across_x(
    tendency: Field, q: Field, base: Coefficient, u: Field, stagger: Direction, side: OpenSide,
    extent: Extent | None, region: Region,
) -> None:  # fmt: skip
    """∂q/∂t −= U (q − q_inner)/Δx on outflow, or r |U| (q − q̄)/Δx on inflow.

    It acts in the west or east boundary cells, with u averaged to the points of q.
    """
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            p = j, k, side.position
            tendency[p] -= _outflow_term(q, base, u, stagger, side, p, X)


@kernel(reach=ADJACENT)
def _across_y(
    tendency: Field, q: Field, base: Coefficient, v: Field, stagger: Direction, side: OpenSide,
    extent: Extent | None, region: Region,
) -> None:  # fmt: skip
    """∂q/∂t −= V (q − q_inner)/Δy on outflow, or r |V| (q − q̄)/Δy on inflow.

    It acts in the south or north boundary cells, with v averaged to the points of q.
    """
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                tendency[p] -= _outflow_term(q, base, v, stagger, side, p, Y)


@pointwise
def _outflow_term(
    q: Field, base: Coefficient, wind: Field, stagger: Direction, side: OpenSide, p: Point,
    d: Direction,
) -> Real:  # fmt: skip
    rate = side.rate * HALF * (cell_mean(wind, p, d) + cell_mean(wind, before(p, stagger), d))
    inner = before(p, (side.sign * d[0], 0, side.sign * d[2]))
    upstream = rate * (at(q, p) - at(q, inner))
    relaxation = -side.relaxation * rate * (at(q, p) - at(base, p))
    return upstream if rate > ZERO else relaxation
