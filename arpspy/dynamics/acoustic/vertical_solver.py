"""The vertically implicit half of an acoustic step: w and π′, solved together in each column.

With τ the step, δ a vertical difference, A the faces' ρ̄ θ̄ρ and + the new time level:

    I w⁺ = I w + τ Fw − G δ[ a π⁺ + (1 − a) π ]                     G = τ cp θρ/Δz
    π⁺ = π + τ Fπ − τ C [ D + δ A (b w⁺ + (1 − b) w) ]              C = m² c²/(cp ρ̄ θ̄ρ² Δz)

D is the divergence of the new horizontal wind. The implicit solver has a = b = `tacoef`, and
eliminating π⁺ leaves a tridiagonal system for w⁺. The explicit one is the case a = 0, b = 1.
A hydrostatic run has a = b = 1 and no inertia I.
"""

from typing import NamedTuple

import numpy as np

from arpspy.config.options.boundaries import BottomBoundary, TopBoundary
from arpspy.constants import CP
from arpspy.dynamics.faces import Faces, Slopes, make_faces, terrain_w
from arpspy.grid.cells import Cells, spacing
from arpspy.jit import kernel, pointwise, rowwise
from arpspy.numerics.elementary import fused
from arpspy.numerics.stencil import (
    HALF,
    NORTH,
    ONE,
    OWN_ROW,
    ZERO,
    Coefficient,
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
    cell_difference,
    column,
    face_mean,
    fetch_ahead,
    point,
)
from arpspy.state.context import Context
from arpspy.state.sound_speed import sound_speed
from arpspy.state.state import State


class VerticalSystem(NamedTuple):
    """The coefficients of the tridiagonal system, named as in the module's equations."""

    faces: Faces
    stiffness: Coefficient  # C
    vertical_stiffness: Coefficient  # the same, but zero in an end cell with zero gradient
    gradient_factor: Field  # G
    pivot: Field  # the reciprocal of the diagonal, after elimination
    damping: Field  # profile: the weight of the last change of π′ in its gradient
    step: Real
    pressure_weight: Real  # a
    wind_weight: Real  # b
    inertia: Real  # I


class SweepPlanes(NamedTuple):
    """Work planes that pass values from one level to the next in the Thomas algorithm."""

    vertical: Field  # upward the off-centred π′, and downward the flux A w⁺
    flux: Field  # over terrain: the explicit part of the flux through the lower face
    slope_w: Field  # and that cell's u ∂h/∂x + v ∂h/∂y


def pressure_equation(context: Context) -> tuple[Faces, Coefficient]:
    """The faces A and the stiffness C."""
    grid, base = context.grid, context.base
    density_theta = grid.broadcast(base.density_theta).astype(float)
    weight = grid.broadcast(base.density) * density_theta
    stiffness = sound_speed(context) ** 2 / (CP * weight * density_theta * grid.thickness())
    return make_faces(context, weight), grid.coefficient(stiffness * grid.map_factor**2)


class VerticalSolver:
    def __init__(self, context: Context, damping: Field) -> None:
        grid, settings = context.grid, context.settings
        acoustics, equations = settings.acoustics, settings.equations
        self._grid, self._damping = grid, damping
        self.faces, stiffness = pressure_equation(context)
        z, boundaries = grid.tile.z, settings.boundaries
        closed = np.ones((1, z.length, 1))
        closed[:, z.first] *= boundaries.bottom != BottomBoundary.ZERO_GRADIENT
        closed[:, z.end - 1] *= boundaries.top != TopBoundary.ZERO_GRADIENT
        self._stiffnesses = stiffness, stiffness
        if not closed.all():
            self._stiffnesses = stiffness, grid.coefficient(grid.broadcast(stiffness) * closed)
        self._solved = grid.line(np.arange(z.length) > z.first, Z)
        weight = acoustics.implicit_weight
        weights = (weight, weight, 1) if acoustics.implicit else (0, 1, 1)
        self._weights = [*map(grid.real, (1, 1, 0) if equations.hydrostatic else weights)]
        self._sweep = SweepPlanes(grid.plane(), grid.plane(), grid.plane())

    def factorise(self, density_theta: Field, work: list[Field], step: Real) -> VerticalSystem:
        cells, region = self._grid.cells[None], self._grid.tile.region
        gradient_factor, pivot = work
        system = VerticalSystem(
            self.faces,
            *self._stiffnesses,
            gradient_factor,
            pivot,
            self._damping / step,
            step,
            *self._weights,
        )
        _factorise(system, density_theta, cells, self._solved, self._sweep.vertical, region)
        return system

    def solve(
        self, wind: Vector, exner: Field, earlier: Field, forcing: State, system: VerticalSystem
    ) -> None:
        """Step w in place, and put the new π′ in the place of the `earlier`."""
        forcings, region = (forcing.w, forcing.exner), self._grid.tile.region
        _solve(wind, earlier, exner, forcings, system, self._sweep, region)


@kernel(reach=OWN_ROW)
def _factorise(
    system: VerticalSystem, density_theta: Field, cells: Cells, solved: Field, eliminated: Field,
    region: Region,
) -> None:  # fmt: skip
    """Compute G and the pivots of the tridiagonal system, on w points (Thomas algorithm).

        diagonal = I + a b τ G A (C + C_below),        less what elimination removes

    `solved` is a profile: 0 on the lowest face, where w is given, and 1 above.
    """
    gradient_factor, pivot = system.gradient_factor, system.pivot
    heat_capacity = gradient_factor.dtype.type(CP)
    for j in range(region.south, region.north):
        eliminated[j] = ZERO
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                factor = heat_capacity * face_mean(density_theta, p, Z)
                factor *= system.step / spacing(cells, p)
                coupling, here = _implicitness(system) * factor, at(system.vertical_stiffness, p)
                below = at(system.vertical_stiffness, before(p, Z)) * (ONE - eliminated[column(p)])
                diagonal = system.inertia + coupling * at(system.faces.z, p) * (here + below)
                gradient_factor[p] = factor
                pivot[p] = ONE / diagonal if at(solved, p) else ZERO
                eliminated[column(p)] = coupling * here * at(system.faces.z, p) * pivot[p]


@kernel(reach=NORTH)
def _solve(
    wind: Vector, new: Field, exner: Field, forcings: tuple[Field, Field], system: VerticalSystem,
    sweep: SweepPlanes, region: Region,
) -> None:  # fmt: skip
    """Solve for w⁺ on w points and π⁺ at cell centres (Klemp and Wilhelmson 1978).

        I w⁺ = I w + τ Fw − G δ[ a π⁺ + (1 − a) π ]
        π⁺ = π + τ Fπ − τ C [ D + δ A (b w⁺ + (1 − b) w) ]

    On entry `new` holds the π′ of the small step before.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            _start_column(wind, system, system.faces.slopes, sweep, point(j, region.bottom, n))
        for k in range(region.bottom, region.top):
            fetch_ahead(region, exner, j, k)
            _eliminate(wind.z, new, sweep, wind, exner, forcings, system, j, k, region.width)
        sweep.vertical[j] = ZERO
        for k in range(region.top - 1, region.bottom - 1, -1):
            _substitute(wind.z, new, sweep.vertical, system, j, k, region.width)


@pointwise
def _start_column(
    wind: Vector, system: VerticalSystem, slopes: Slopes | None, sweep: SweepPlanes, p: Point
) -> None:
    sweep.vertical[column(p)] = ZERO
    if slopes is not None:
        sweep.slope_w[column(p)] = here = terrain_w(wind, slopes, p)
        slope_w_sum = here + terrain_w(wind, slopes, before(p, Z))
        sweep.flux[column(p)] = _explicit_flux(wind, system, slopes, slope_w_sum, p)


@rowwise
def _eliminate(
    w: Field, new: Field, sweep: SweepPlanes, wind: Vector, exner: Field,
    forcings: tuple[Field, Field], system: VerticalSystem, j: int, k: int, width: int,
) -> None:  # fmt: skip
    """Forward elimination, upward: the explicit part of π⁺, and w⁺ less its term in w⁺ above."""
    (w_forcing, exner_forcing), step, exner_below = forcings, system.step, sweep.vertical
    for n in range(width):
        p = point(j, k, n)
        divergence = _explicit_divergence(w[p], wind, system, system.faces.slopes, sweep, p)
        explicit_change = fused(step, at(exner_forcing, p), -divergence)  # π⁺ − π, without w⁺
        old = at(exner, p)
        damped = fused(at(system.damping, p), old - new[p], old)  # divergence damping
        off_centred = fused(system.pressure_weight, explicit_change, damped)  # a π⁺ + (1 − a) π

        forced_w = fused(step, at(w_forcing, p), system.inertia * w[p])  # I w + τ Fw
        exner_drop = exner_below[column(p)] - off_centred
        right_side = fused(at(system.gradient_factor, p), exner_drop, forced_w)
        eliminated_w = right_side * at(system.pivot, p)

        # The cell's π′, with this face's part of w⁺, enters the equation of the face above.
        coupling = _implicitness(system) * at(system.vertical_stiffness, p) * at(system.faces.z, p)
        w[p] = eliminated_w
        new[p] = old + explicit_change
        exner_below[column(p)] = fused(coupling, eliminated_w, off_centred)


@rowwise
def _substitute(
    w: Field, new: Field, flux_above: Field, system: VerticalSystem, j: int, k: int, width: int
) -> None:
    """Back substitution, downward: w⁺, and then π⁺ −= τ b C δ(A w⁺)."""
    for n in range(width):
        p = point(j, k, n)
        stiffness, above = at(system.vertical_stiffness, p), flux_above[column(p)]
        from_above = at(system.gradient_factor, p) * at(system.pivot, p) * above
        w[p] = new_w = fused(_implicitness(system) * stiffness, from_above, w[p])
        flux_above[column(p)] = below = at(system.faces.z, p) * new_w  # A w⁺
        new[p] = fused(system.wind_weight * system.step * stiffness, below - above, new[p])


@pointwise
def _implicitness(system: VerticalSystem) -> Real:
    """a b τ, which couples w⁺ to itself through π⁺."""
    return system.pressure_weight * system.wind_weight * system.step


@pointwise
def _explicit_divergence(
    w: Real,
    wind: Vector,
    system: VerticalSystem,
    slopes: Slopes | None,
    sweep: SweepPlanes,
    p: Point,
) -> Real:
    """τ C [D + δ A (1 − b) w]. On flat ground all but the wind is worked out once for a row."""
    faces, east, north, above = system.faces, after(p, X), after(p, Y), after(p, Z)
    stiffness, vertical = at(system.stiffness, p), at(system.vertical_stiffness, p)
    if slopes is None:
        scale = system.step * stiffness
        old_part = system.step * (ONE - system.wind_weight) * vertical
        total = scale * at(faces.x, p) * cell_difference(wind.x, p, X)
        total += scale * at(faces.y, p) * cell_difference(wind.y, p, Y)
        total = fused(-old_part * at(faces.z, p), w, total)
        return fused(old_part * at(faces.z, above), at(wind.z, above), total)
    divergence_x = at(faces.x, east) * at(wind.x, east) - at(faces.x, p) * at(wind.x, p)
    divergence_y = at(faces.y, north) * at(wind.y, north) - at(faces.y, p) * at(wind.y, p)
    slope_w_above, lower = terrain_w(wind, slopes, above), sweep.flux[column(p)]
    upper = _explicit_flux(wind, system, slopes, slope_w_above + sweep.slope_w[column(p)], above)
    sweep.slope_w[column(p)], sweep.flux[column(p)] = slope_w_above, upper
    return system.step * fused(stiffness, divergence_x + divergence_y, vertical * (upper - lower))


@pointwise
def _explicit_flux(
    wind: Vector, system: VerticalSystem, slopes: Slopes, slope_w_sum: Real, p: Point
) -> Real:
    """A [(1 − b) w − u ∂z/∂x − v ∂z/∂y], given `terrain_w` summed over the two cells of face p."""
    old_part = (ONE - system.wind_weight) * at(wind.z, p)
    return at(system.faces.z, p) * fused(-HALF * at(slopes.decay, p), slope_w_sum, old_part)
