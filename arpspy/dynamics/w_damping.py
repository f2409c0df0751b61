"""The absorbing layer of Klemp, Dudhia and Hassiotis (2008).

    w ← w/(1 + τ R),        R = R₀ sin²(π/2 · (z − z_base)/(z_lid − z_base))

It acts in each small step, after the implicit solve, and π′ answers the damped w. That order is
what absorbs hydrostatic waves too, which plain friction on w would not.
"""

from arpspy.dynamics.acoustic_column import System
from arpspy.dynamics.small_step import SmallStepTerm, Sweep
from arpspy.dynamics.sponge import damped_region, layer_rate
from arpspy.grid.context import Context
from arpspy.jit import kernel, steady
from arpspy.stencil import ONE, OWN_ROW, ZERO, Coefficient, Field, Region, Z, at, point


class VerticalDamping(SmallStepTerm):
    def __init__(self, context: Context) -> None:
        grid, sponge = context.grid, context.settings.sponge
        rate = layer_rate(grid.height(Z), sponge.w_base_height, grid.levels[-1], sponge.w_rate)
        self._rate, self._carry = grid.coefficient(rate), grid.plane()
        self._region = damped_region(context, rate, reach=1)

    @steady
    def after_solve(self, sweep: Sweep) -> None:
        state = sweep.state
        _damp(state.w, sweep.exner, self._carry, self._rate, sweep.system, self._region)


@kernel(reach=OWN_ROW)
def _damp(
    w: Field, exner: Field, carry: Field, rate: Coefficient, system: System, region: Region
) -> None:
    span, lost_above = system.wind_weight * system.step, carry[region.south]
    for j in range(region.south, region.north):
        lost_above[:] = ZERO
        for k in range(region.top - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                damped = w[p] / (ONE + system.step * at(rate, p))
                lost = at(system.faces.z, p) * (w[p] - damped)
                gain = span * at(system.vertical_stiffness, p) * (lost_above[p[2]] - lost)
                w[p], lost_above[p[2]] = damped, lost
                exner[p] += gain
