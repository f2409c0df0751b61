"""The acoustic steps (small steps) of the split-explicit scheme of Klemp and Wilhelmson (1978).

    ∂u/∂t = Fu − cp θρ ∂π′/∂x        (v and w alike)
    ∂π′/∂t = Fπ − c²/(cp ρ̄ θ̄ρ²) ∇·(ρ̄ θ̄ρ v)

The slow tendencies F and θρ are held. A step is forward-backward: the horizontal wind first, then
w and π′ together, column by column. Divergence damping adds to π′, in its gradient, a multiple of
its own last change, which damps sound waves alone (Klemp, Skamarock and Ha 2018).
"""

from typing import NamedTuple

import numpy as np

from arpspy.constants import CP
from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.acoustic.vertical_solver import VerticalSolver
from arpspy.dynamics.faces import set_surface_w
from arpspy.dynamics.timestepping.stage import Stage, copy
from arpspy.grid.axis import Axis, Edge
from arpspy.grid.cells import Cells, TerrainMetrics, edge_gradient
from arpspy.jit import kernel, pointwise, schedule_method
from arpspy.numerics.elementary import fused
from arpspy.numerics.stencil import (
    ONE,
    SOUTH,
    Direction,
    Field,
    Point,
    Real,
    Region,
    X,
    Y,
    Z,
    after,
    at,
    column,
    face_difference,
    face_mean,
    fetch_ahead,
    point,
    weighted,
)
from arpspy.state.context import Context
from arpspy.state.sound_speed import sound_speed
from arpspy.state.state import State


class HorizontalMomentumTerms(NamedTuple):
    """The terms of the u and v equations that are fixed during a stage."""

    forcing_x: Field
    forcing_y: Field
    factor_x: Field  # −τ cp θρ/Δx on interior faces, else 0
    factor_y: Field
    damping: Field  # profile: the weight of the last change of π′
    below_x: Field  # planes: ∂π′/∂z on the lower edges of the side faces, saved level by level
    below_y: Field


class AcousticSteps:
    """Advances u, v, w and π′ through one stage, with the slow tendencies held."""

    def __init__(self, context: Context, density_theta: Field, terms: list[SmallStepTerm]) -> None:
        grid = context.grid
        self._context, self._density_theta, self._terms = context, density_theta, terms
        self._mask_x = grid.line(-CP / grid.dx * _interior_faces(grid.tile.x), X)
        self._mask_y = grid.line(-CP / grid.dy * _interior_faces(grid.tile.y), Y)
        # One speed for the domain's every tile: that of the level, over flat ground or the peak.
        speed = sound_speed(context)
        level_speed = [context.reductions.minimum(speed[:, k].min()) for k in range(speed.shape[1])]
        horizontal, vertical = (
            grid.profile(diffusivity / np.square(level_speed)[None, :, None])
            for diffusivity in context.settings.damping_diffusivities
        )
        self._damping, self._rows = horizontal, (grid.plane(), grid.plane())
        self._columns = VerticalSolver(
            context, vertical * (not context.settings.equations.hydrostatic)
        )

    def advance(self, stage: Stage, forcing: State) -> None:
        """Take the fast fields of the new level through the small steps."""
        context, grid, state = self._context, self._context.grid, stage.new
        cells, region, density_theta = grid.cells[None], grid.tile.region, self._density_theta
        step = grid.real(stage.time_levels.dt / stage.small_steps)
        exner, factor_x, factor_y, *work = context.scratch(5)
        copy(exner, state.exner, grid.tile.all_rows)
        _pressure_gradient_factors(
            factor_x, factor_y, density_theta, self._mask_x, self._mask_y, step, region
        )
        momentum = HorizontalMomentumTerms(
            forcing.u, forcing.v, factor_x, factor_y, self._damping / step, *self._rows
        )
        system = self._columns.factorise(density_theta, work, step)
        # Each small step writes π′ over that of the step before last, and the last fills the state.
        levels = (exner, state.exner) if stage.small_steps % 2 else (state.exner, exner)
        small_step = SmallStep(stage.time_levels, state, forcing, *levels, system)
        for term in self._terms:
            schedule_method(term.start, small_step)
        for remaining in reversed(range(stage.small_steps)):
            _horizontal_momentum_step(
                state.u, state.v, small_step.exner, small_step.earlier, momentum, cells, step,
                region,
            )  # fmt: skip
            for term in reversed(self._terms):
                schedule_method(term.before_solve, small_step)
            self._columns.solve(state.wind, small_step.exner, small_step.earlier, forcing, system)
            small_step = small_step._replace(exner=small_step.earlier, earlier=small_step.exner)
            for term in self._terms:
                schedule_method(term.after_solve, small_step)
            if remaining:
                context.halo.fill_first_ghost(small_step.exner)
        if (slopes := system.faces.slopes) is not None:
            set_surface_w(state.wind, slopes, region)


def _interior_faces(axis: Axis) -> Field:
    """Which faces have a prognostic cell on both sides."""
    if axis.unused:
        return np.zeros(1)
    index, ends = np.arange(axis.length), (Edge.WALL, Edge.ZERO_GRADIENT)
    return (index >= axis.first + (axis.low in ends)) & (index <= axis.end - (axis.high in ends))


@kernel(reach=SOUTH)
def _pressure_gradient_factors(
    factor_x: Field, factor_y: Field, density_theta: Field, mask_x: Field, mask_y: Field,
    step: Real, region: Region,
) -> None:  # fmt: skip
    """−τ cp θρ/Δx on u points and −τ cp θρ/Δy on v points.

    The masks hold −cp/Δ on interior faces, and zero on the boundary.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                factor_x[p] = step * at(mask_x, p) * face_mean(density_theta, p, X)
                factor_y[p] = step * at(mask_y, p) * face_mean(density_theta, p, Y)


@kernel(reach=SOUTH)
def _horizontal_momentum_step(
    u: Field, v: Field, exner: Field, earlier: Field, terms: HorizontalMomentumTerms, cells: Cells,
    step: Real, region: Region,
) -> None:  # fmt: skip
    """The forward half of an acoustic step, on u and v points (Klemp and Wilhelmson 1978).

        u⁺ = u + τ Fu − τ cp θρ ∂π*/∂x,        π* = π′ + α (π′ − π′_earlier)

    The term in α is the divergence damping. The gradient is taken at constant height.
    """
    relief = cells.relief
    for j in range(region.south, region.north):
        for n in range(region.width):
            _start_column(terms, exner, cells, relief, point(j, region.bottom, n))
        for k in range(region.bottom, region.top):
            fetch_ahead(region, u, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                dpi_x = _exner_difference(exner, earlier, terms, cells, relief, p, X)
                dpi_y = _exner_difference(exner, earlier, terms, cells, relief, p, Y)
                forced_u = fused(step, at(terms.forcing_x, p), u[p])  # u + τ Fu
                u[p] = fused(at(terms.factor_x, p), dpi_x, forced_u)  # − τ cp θρ ∂π′/∂x
                forced_v = fused(step, at(terms.forcing_y, p), v[p])
                v[p] = fused(at(terms.factor_y, p), dpi_y, forced_v)


@pointwise
def _start_column(
    terms: HorizontalMomentumTerms,
    exner: Field,
    cells: Cells,
    relief: TerrainMetrics | None,
    p: Point,
) -> None:
    if relief is not None:
        terms.below_x[column(p)] = edge_gradient(exner, cells, relief, p, X)
        terms.below_y[column(p)] = edge_gradient(exner, cells, relief, p, Y)


@pointwise
def _exner_difference(
    exner: Field, earlier: Field, terms: HorizontalMomentumTerms, cells: Cells,
    relief: TerrainMetrics | None, p: Point, d: Direction,
) -> Real:  # fmt: skip
    """Δx ∂π*/∂x or Δy ∂π*/∂y: along the level, with divergence damping, less the slope term."""
    difference, damping = face_difference(exner, p, d), at(terms.damping, p)
    change = difference - face_difference(earlier, p, d)
    if relief is None:
        return fused(damping, change, difference)
    saved, slope, spacing = (
        (terms.below_x, relief.slope_x, ONE / cells.inverse_dx)
        if d == X
        else (terms.below_y, relief.slope_y, ONE / cells.inverse_dy)
    )
    below, above = saved[column(p)], edge_gradient(exner, cells, relief, after(p, Z), d)
    saved[column(p)] = above
    upper, decay = at(relief.upper_weight, p), -spacing * at(relief.decay, p)
    vertical_term = fused(decay * upper, above, decay * (ONE - upper) * below)
    along = weighted(difference, cells.map.x, p) if d == X else weighted(difference, cells.map.y, p)
    damped = fused(damping, change, along)
    return fused(at(slope, p), vertical_term, damped)
