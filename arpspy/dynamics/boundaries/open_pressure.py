"""Pressure with no gradient across open sides (`rbc_plbc = 2`)."""

from arpspy.config.options.boundaries import has_relaxation_zone
from arpspy.config.settings import Settings
from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.boundaries.lateral import PlaneIndex, plane_index
from arpspy.grid.axis import Edge
from arpspy.numerics.stencil import X, Y
from arpspy.state.context import Context


class ZeroGradientPressure(SmallStepTerm):
    """After each small step the boundary cells take π′ from their inner neighbours."""

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return has_relaxation_zone(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._halo = context.halo
        self._copies: list[tuple[PlaneIndex, PlaneIndex]] = []
        for normal in (X, Y):
            for edge, face, sign in context.grid.tile.axis(normal).ends:
                if edge is Edge.OPEN:
                    inner = face - max(sign, 0)
                    self._copies.append(
                        (plane_index(normal, inner + sign), plane_index(normal, inner))
                    )

    def after_solve(self, small_step: SmallStep) -> None:
        for boundary_cells, inner in self._copies:
            # Shift the earlier level too, so that divergence damping ignores the copy.
            small_step.earlier[boundary_cells] += (
                small_step.exner[inner] - small_step.exner[boundary_cells]
            )
            small_step.exner[boundary_cells] = small_step.exner[inner]
        self._halo.fill_first_ghost(small_step.earlier)
