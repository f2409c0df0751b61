"""Pressure with no gradient across open sides (`rbc_plbc = 2`)."""

from arpspy.dynamics.sides import Sheet, sheet
from arpspy.dynamics.small_step import SmallStepTerm, Sweep
from arpspy.grid.axis import Edge
from arpspy.grid.context import Context
from arpspy.stencil import X, Y


class RingPressure(SmallStepTerm):
    """After each small step the ring takes π′ from the cell inside it."""

    def __init__(self, context: Context) -> None:
        self._halo = context.halo
        self._copies: list[tuple[Sheet, Sheet]] = []
        for normal in (X, Y):
            for edge, face, sign in context.grid.tile.axis(normal).ends:
                if edge is Edge.OPEN:
                    inner = face - max(sign, 0)
                    self._copies.append((sheet(normal, inner + sign), sheet(normal, inner)))

    def after_solve(self, sweep: Sweep) -> None:
        for ring, inner in self._copies:
            # The copy is no change that the divergence damping should feel.
            sweep.earlier[ring] += sweep.exner[inner] - sweep.exner[ring]
            sweep.exner[ring] = sweep.exner[inner]
        self._halo.join(sweep.earlier)
