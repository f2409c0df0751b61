"""Implicit Rayleigh damping of w: the absorbing layer of Klemp, Dudhia and Hassiotis (2008).

    w ← w/(1 + τ R),        R = R₀ sin²(π/2 · (z − z_base)/(z_lid − z_base))

It acts in each small step, after the implicit solve, and π′ is given the damped w. That order is
what absorbs hydrostatic waves too, which plain friction on w would not.
"""

from dataclasses import dataclass

from arpspy.config.options.declare import Options, option
from arpspy.config.settings import Settings
from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.acoustic.vertical_solver import VerticalSystem
from arpspy.dynamics.damping.rayleigh_sponge import damped_region, layer_rate
from arpspy.jit import kernel, recordable
from arpspy.numerics.stencil import ONE, OWN_ROW, ZERO, Coefficient, Field, Region, Z, at, point
from arpspy.state.context import Context


@dataclass(frozen=True)
class VerticalDampingOptions(Options):
    rate: float = option(
        "w_damping_rate", "arpspy", 0.0, "Implicit damping of w at the lid; 0.2 is usual",
        unit="1/s", least=0,
    )  # fmt: skip
    base_height: float = option(
        "w_damping_base", "arpspy", 1.0e4, "Base of the layer that damps w", unit="m",
        when=lambda s: s.of(VerticalDampingOptions).rate > 0,
    )  # fmt: skip


class VerticalDamping(SmallStepTerm):
    options = VerticalDampingOptions

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.of(VerticalDampingOptions).rate > 0

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, options = context.grid, context.settings.of(VerticalDampingOptions)
        rate = layer_rate(grid.height(Z), options.base_height, grid.levels[-1], options.rate)
        self._rate, self._work = grid.coefficient(rate), grid.plane()
        self._region = damped_region(context, rate, reach=1)

    @recordable
    def after_solve(self, small_step: SmallStep) -> None:
        state = small_step.state
        _damp(state.w, small_step.exner, self._work, self._rate, small_step.system, self._region)


@kernel(reach=OWN_ROW)
def _damp(
    w: Field, exner: Field, work: Field, rate: Coefficient, system: VerticalSystem, region: Region
) -> None:
    """w ← w/(1 + τ R) on w points, and π′ −= τ b C δ(A Δw) in cells (Klemp et al. 2008)."""
    dt, removed_above = system.wind_weight * system.step, work[region.south]
    for j in range(region.south, region.north):
        removed_above[:] = ZERO
        for k in range(region.top - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                damped = w[p] / (ONE + system.step * at(rate, p))
                removed_flux = at(system.faces.z, p) * (w[p] - damped)
                exner_change = (
                    dt * at(system.vertical_stiffness, p) * (removed_above[p[2]] - removed_flux)
                )
                w[p], removed_above[p[2]] = damped, removed_flux
                exner[p] += exner_change
