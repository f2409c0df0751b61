"""A top and a bottom that air may cross: periodic, or with zero gradient."""

from arpspy.config.options.boundaries import BottomBoundary, TopBoundary
from arpspy.config.settings import Settings
from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.acoustic.vertical_solver import VerticalSystem
from arpspy.jit import kernel, recordable
from arpspy.numerics.stencil import OWN_ROW, Field, Region, at, column, point
from arpspy.state.context import Context


class ZeroGradientEnds(SmallStepTerm):
    """∂w/∂z = 0. The solver already gives the end cells no vertical divergence."""

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return (
            settings.boundaries.top == TopBoundary.ZERO_GRADIENT
            or settings.boundaries.bottom == BottomBoundary.ZERO_GRADIENT
        )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        z, boundaries = context.grid.tile.z, context.settings.boundaries
        self._copies = [(z.first, z.first + 1)] * (
            boundaries.bottom == BottomBoundary.ZERO_GRADIENT
        )
        self._copies += [(z.end, z.end - 1)] * (boundaries.top == TopBoundary.ZERO_GRADIENT)

    def after_solve(self, small_step: SmallStep) -> None:
        for end, inner in self._copies:
            small_step.state.w[:, end] = small_step.state.w[:, inner]


class PeriodicTopBottom(SmallStepTerm):
    """The face where a periodic top meets the bottom, stepped as the explicit solver steps any."""

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.boundaries.top == TopBoundary.PERIODIC

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._w, self._region = context.grid.plane(), context.grid.tile.region

    @recordable
    def before_solve(self, small_step: SmallStep) -> None:
        w, forcing = small_step.state.w, small_step.forcing.w
        _periodic_w_step(
            self._w,
            w,
            forcing,
            small_step.exner,
            small_step.earlier,
            small_step.system,
            self._region,
        )

    @recordable
    def after_solve(self, small_step: SmallStep) -> None:
        _periodic_exner_step(
            small_step.state.w, small_step.exner, self._w, small_step.system, self._region
        )


@kernel(reach=OWN_ROW)
def _periodic_w_step(
    new: Field, w: Field, forcing: Field, exner: Field, earlier: Field, system: VerticalSystem,
    region: Region,
) -> None:  # fmt: skip
    """w⁺ = w + τ Fw − G δπ′, with divergence damping, on the face that top and bottom share."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p, highest = point(j, region.bottom, n), point(j, region.top - 1, n)
            above = at(exner, p) + at(system.damping, p) * (at(exner, p) - at(earlier, p))
            change = at(exner, highest) - at(earlier, highest)
            below = at(exner, highest) + at(system.damping, highest) * change
            forced = at(w, p) + system.step * at(forcing, p)
            new[column(p)] = forced - at(system.gradient_factor, p) * (above - below)


@kernel(reach=OWN_ROW)
def _periodic_exner_step(
    w: Field, exner: Field, new: Field, system: VerticalSystem, region: Region
) -> None:
    """Set w⁺ on that face, and add ±τ C A w⁺ to π′ in the lowest and the highest cell."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p, highest = point(j, region.bottom, n), point(j, region.top - 1, n)
            w[p] = w[point(j, region.top, n)] = at(new, p)
            flux = system.step * at(system.faces.z, p) * at(new, p)
            bottom_change, top_change = (
                at(system.stiffness, p) * flux,
                at(system.stiffness, highest) * flux,
            )
            exner[p] += bottom_change
            exner[highest] -= top_change
