"""The small steps that carry sound waves, after Klemp and Wilhelmson (1978).

    ∂u/∂t = Fu − cp θρ ∂π′/∂x        (v and w alike)
    ∂π′/∂t = Fπ − c²/(cp ρ̄ θ̄ρ²) ∇·(ρ̄ θ̄ρ v)

The slow tendencies F and θρ are held. A step is forward-backward: the horizontal wind first, then
w and π′ together, column by column. Divergence damping adds to π′, in its gradient, a multiple of
its own last change, which spares every motion but sound (Klemp, Skamarock and Ha 2018).
"""

from typing import NamedTuple

import numpy as np

from arpspy.constants import CP
from arpspy.dynamics.acoustic_column import ColumnSolver
from arpspy.dynamics.faces import follow_ground
from arpspy.dynamics.small_step import SmallStepTerm, Sweep
from arpspy.dynamics.sound_speed import sound_speed
from arpspy.dynamics.stage import Stage
from arpspy.grid.axis import Axis, Edge
from arpspy.grid.cells import Cells, gradient_x, gradient_y
from arpspy.grid.context import Context
from arpspy.grid.state import State
from arpspy.jit import kernel
from arpspy.stencil import Field, Real, Region, X, Y, at, face_difference, face_mean, point


class Push(NamedTuple):
    """What accelerates the horizontal wind."""

    exner: Field
    change: Field  # of π′ in the last small step
    density_theta: Field
    forcing_x: Field
    forcing_y: Field
    felt_x: Field  # plane: cp on faces that feel the pressure gradient, else 0
    felt_y: Field
    damping: Field  # profile: the weight of `change`


class Acoustics:
    def __init__(self, context: Context, density_theta: Field, terms: list[SmallStepTerm]) -> None:
        grid = context.grid
        self._context, self._density_theta, self._terms = context, density_theta, terms
        self._felt_x = grid.line(CP * _between_cells(grid.tile.x), X)
        self._felt_y = grid.line(CP * _between_cells(grid.tile.y), Y)
        # One speed for the domain's every tile: that of the level, over flat ground or the peak.
        speed = sound_speed(context)
        level_speed = [context.reductions.minimum(speed[:, k].min()) for k in range(speed.shape[1])]
        horizontal, vertical = (
            grid.profile(diffusivity / np.square(level_speed)[None, :, None])
            for diffusivity in context.settings.damping_diffusivities
        )
        self._damping = horizontal
        self._columns = ColumnSolver(
            context, vertical * (not context.settings.equations.hydrostatic)
        )

    def advance(self, stage: Stage, forcing: State) -> None:
        """Take the fast fields of the new level through the small steps."""
        context, grid, state = self._context, self._context.grid, stage.new
        cells, region = grid.cells[None], grid.tile.region
        step = grid.real(stage.instant.span / stage.small_steps)
        change, *work = context.scratch(4)
        change.fill(0)
        push = Push(
            state.exner, change, self._density_theta, forcing.u, forcing.v, self._felt_x,
            self._felt_y, self._damping / step,
        )  # fmt: skip
        system, solve = self._columns.prepare(
            state, forcing, change, self._density_theta, work, step
        )
        sweep = Sweep(stage.instant, state, forcing, change, system)
        for term in self._terms:
            term.start(sweep)
        for remaining in reversed(range(stage.small_steps)):
            _accelerate(state.u, state.v, push, cells, step, region)
            for term in reversed(self._terms):
                term.before_solve(sweep)
            solve()
            for term in self._terms:
                term.after_solve(sweep)
            if remaining:
                context.halo.join(state.exner, change)
        if (slopes := system.faces.slopes) is not None:
            follow_ground(state.wind, slopes, region)


def _between_cells(axis: Axis) -> Field:
    """Which faces have a predicted cell on both sides."""
    if axis.unused:
        return np.zeros(1)
    index, ends = np.arange(axis.length), (Edge.WALL, Edge.ZERO_GRADIENT)
    return (index >= axis.first + (axis.low in ends)) & (index <= axis.end - (axis.high in ends))


@kernel
def _accelerate(u: Field, v: Field, push: Push, cells: Cells, step: Real, region: Region) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                damping = at(push.damping, p)
                gradient = gradient_x(push.exner, cells, p)
                gradient += damping * cells.inverse_dx * face_difference(push.change, p, X)
                force = at(push.felt_x, p) * face_mean(push.density_theta, p, X) * gradient
                u[p] += step * (at(push.forcing_x, p) - force)

                gradient = gradient_y(push.exner, cells, p)
                gradient += damping * cells.inverse_dy * face_difference(push.change, p, Y)
                force = at(push.felt_y, p) * face_mean(push.density_theta, p, Y) * gradient
                v[p] += step * (at(push.forcing_y, p) - force)
