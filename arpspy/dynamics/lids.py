"""A top and a bottom that air may cross: periodic, or with zero gradient."""

from arpspy.config.options.boundaries import Floor, Lid
from arpspy.dynamics.acoustic_column import System
from arpspy.dynamics.small_step import SmallStepTerm, Sweep
from arpspy.grid.context import Context
from arpspy.jit import kernel, steady
from arpspy.stencil import OWN_ROW, Field, Region, at, column, point


class LevelEnds(SmallStepTerm):
    """∂w/∂z = 0. The solver already gives the end cells no vertical divergence."""

    def __init__(self, context: Context) -> None:
        z, boundaries = context.grid.tile.z, context.settings.boundaries
        self._copies = [(z.first, z.first + 1)] * (boundaries.bottom == Floor.ZERO_GRADIENT)
        self._copies += [(z.end, z.end - 1)] * (boundaries.top == Lid.ZERO_GRADIENT)

    def after_solve(self, sweep: Sweep) -> None:
        for end, inner in self._copies:
            sweep.state.w[:, end] = sweep.state.w[:, inner]


class Seam(SmallStepTerm):
    """The face where a periodic top meets the bottom, stepped as the explicit solver steps any."""

    def __init__(self, context: Context) -> None:
        self._w, self._region = context.grid.plane(), context.grid.tile.region

    @steady
    def before_solve(self, sweep: Sweep) -> None:
        w, forcing = sweep.state.w, sweep.forcing.w
        _accelerate(self._w, w, forcing, sweep.exner, sweep.earlier, sweep.system, self._region)

    @steady
    def after_solve(self, sweep: Sweep) -> None:
        _cross(sweep.state.w, sweep.exner, self._w, sweep.system, self._region)


@kernel(reach=OWN_ROW)
def _accelerate(
    new: Field, w: Field, forcing: Field, exner: Field, earlier: Field, system: System,
    region: Region,
) -> None:  # fmt: skip
    for j in range(region.south, region.north):
        for n in range(region.width):
            p, highest = point(j, region.bottom, n), point(j, region.top - 1, n)
            above = at(exner, p) + at(system.damping, p) * (at(exner, p) - at(earlier, p))
            change = at(exner, highest) - at(earlier, highest)
            below = at(exner, highest) + at(system.damping, highest) * change
            forced = at(w, p) + system.step * at(forcing, p)
            new[column(p)] = forced - at(system.gain, p) * (above - below)


@kernel(reach=OWN_ROW)
def _cross(w: Field, exner: Field, new: Field, system: System, region: Region) -> None:
    for j in range(region.south, region.north):
        for n in range(region.width):
            p, highest = point(j, region.bottom, n), point(j, region.top - 1, n)
            w[p] = w[point(j, region.top, n)] = at(new, p)
            flux = system.step * at(system.faces.z, p) * at(new, p)
            gain, loss = at(system.stiffness, p) * flux, at(system.stiffness, highest) * flux
            exner[p] += gain
            exner[highest] -= loss
