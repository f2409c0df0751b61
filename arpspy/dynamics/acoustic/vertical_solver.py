"""The vertical half of a small step: w and π′, solved together in each column.

With τ the step, δ a vertical difference, A the faces' ρ̄ θ̄ρ and + the new time level:

    I w⁺ = I w + τ Fw − G δ[ a π⁺ + (1 − a) π ]                     G = τ cp θρ/Δz
    π⁺ = π + τ Fπ − τ C [ D + δ A (b w⁺ + (1 − b) w) ]              C = m² c²/(cp ρ̄ θ̄ρ² Δz)

D is the divergence of the new horizontal wind. The implicit solver has a = b = `tacoef`, and
eliminating π⁺ leaves a tridiagonal system for w⁺. The explicit one is the case a = 0, b = 1.
A hydrostatic run has a = b = 1 and no inertia I.
"""

from typing import NamedTuple

import numpy as np

from arpspy.config.options.boundaries import Floor, Lid
from arpspy.constants import CP
from arpspy.dynamics.acoustic.sound_speed import sound_speed
from arpspy.dynamics.faces import Faces, Slopes, climb, make_faces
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
from arpspy.state.state import State


class VerticalSystem(NamedTuple):
    faces: Faces
    stiffness: Coefficient  # C
    vertical_stiffness: Coefficient  # the same, but zero in an end cell with zero gradient
    gain: Field  # G
    pivot: Field  # the reciprocal of the diagonal, after elimination
    damping: Field  # profile: the weight of the last change of π′ in its gradient
    step: Real
    pressure_weight: Real  # a
    wind_weight: Real  # b
    inertia: Real  # I


class Carry(NamedTuple):
    """Planes, whose rows hand values from one level to the next."""

    vertical: Field  # upward the π′ that w feels, and downward the flux A w⁺
    rise: Field  # over terrain: the known part of the flux through the lower face
    climb: Field  # and that cell's u ∂h/∂x + v ∂h/∂y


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
        closed[:, z.first] *= boundaries.bottom != Floor.ZERO_GRADIENT
        closed[:, z.end - 1] *= boundaries.top != Lid.ZERO_GRADIENT
        self._stiffnesses = stiffness, stiffness
        if not closed.all():
            self._stiffnesses = stiffness, grid.coefficient(grid.broadcast(stiffness) * closed)
        self._solved = grid.line(np.arange(z.length) > z.first, Z)
        weight = acoustics.implicit_weight
        weights = (weight, weight, 1) if acoustics.implicit else (0, 1, 1)
        self._weights = [*map(grid.real, (1, 1, 0) if equations.hydrostatic else weights)]
        self._carry = Carry(grid.plane(), grid.plane(), grid.plane())

    def factorise(self, density_theta: Field, work: list[Field], step: Real) -> VerticalSystem:
        cells, region = self._grid.cells[None], self._grid.tile.region
        gain, pivot = work
        system = VerticalSystem(
            self.faces, *self._stiffnesses, gain, pivot, self._damping / step, step, *self._weights
        )
        _factorise(system, density_theta, cells, self._solved, self._carry.vertical, region)
        return system

    def solve(
        self, wind: Vector, exner: Field, earlier: Field, forcing: State, system: VerticalSystem
    ) -> None:
        """Step w in place, and put the new π′ in the place of the `earlier`."""
        forcings, region = (forcing.w, forcing.exner), self._grid.tile.region
        _solve(wind, earlier, exner, forcings, system, self._carry, region)


@kernel(reach=OWN_ROW)
def _factorise(
    system: VerticalSystem, density_theta: Field, cells: Cells, solved: Field, carried: Field,
    region: Region,
) -> None:  # fmt: skip
    """`solved` is a profile: 0 on the lowest face, where w is given, and 1 above."""
    gain, pivot = system.gain, system.pivot
    heat_capacity = gain.dtype.type(CP)
    for j in range(region.south, region.north):
        carried[j] = ZERO
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                push = heat_capacity * face_mean(density_theta, p, Z)
                push *= system.step / spacing(cells, p)
                coupling, here = _implicitness(system) * push, at(system.vertical_stiffness, p)
                below = at(system.vertical_stiffness, before(p, Z)) * (ONE - carried[column(p)])
                diagonal = system.inertia + coupling * at(system.faces.z, p) * (here + below)
                gain[p] = push
                pivot[p] = ONE / diagonal if at(solved, p) else ZERO
                carried[column(p)] = coupling * here * at(system.faces.z, p) * pivot[p]


@kernel(reach=NORTH)
def _solve(
    wind: Vector, new: Field, exner: Field, forcings: tuple[Field, Field], system: VerticalSystem,
    carry: Carry, region: Region,
) -> None:  # fmt: skip
    """On entry `new` holds the π′ of the small step before."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            _start_column(wind, system, system.faces.slopes, carry, point(j, region.bottom, n))
        for k in range(region.bottom, region.top):
            fetch_ahead(region, exner, j, k)
            _eliminate(wind.z, new, carry, wind, exner, forcings, system, j, k, region.width)
        carry.vertical[j] = ZERO
        for k in range(region.top - 1, region.bottom - 1, -1):
            _substitute(wind.z, new, carry.vertical, system, j, k, region.width)


@pointwise
def _start_column(
    wind: Vector, system: VerticalSystem, slopes: Slopes | None, carry: Carry, p: Point
) -> None:
    carry.vertical[column(p)] = ZERO
    if slopes is not None:
        carry.climb[column(p)] = here = climb(wind, slopes, p)
        climbs = here + climb(wind, slopes, before(p, Z))
        carry.rise[column(p)] = _known_rise(wind, system, slopes, climbs, p)


@rowwise
def _eliminate(
    w: Field, new: Field, carry: Carry, wind: Vector, exner: Field, forcings: tuple[Field, Field],
    system: VerticalSystem, j: int, k: int, width: int,
) -> None:  # fmt: skip
    """Upward: π′ as it would be without w⁺, and then w⁺ on the face below, but for the w⁺ above."""
    (w_forcing, exner_forcing), step, felt_below = forcings, system.step, carry.vertical
    for n in range(width):
        p = point(j, k, n)
        loss = _known_loss(w[p], wind, system, system.faces.slopes, carry, p)
        known, old = fused(step, at(exner_forcing, p), -loss), at(exner, p)
        felt = fused(system.pressure_weight, known, fused(at(system.damping, p), old - new[p], old))
        value = fused(step, at(w_forcing, p), system.inertia * w[p])
        value = fused(at(system.gain, p), felt_below[column(p)] - felt, value) * at(system.pivot, p)
        coupling = _implicitness(system) * at(system.vertical_stiffness, p) * at(system.faces.z, p)
        w[p], new[p], felt_below[column(p)] = value, old + known, fused(coupling, value, felt)


@rowwise
def _substitute(
    w: Field, new: Field, flux_above: Field, system: VerticalSystem, j: int, k: int, width: int
) -> None:
    """Downward: w⁺, and then the rest of the change of π′."""
    for n in range(width):
        p = point(j, k, n)
        stiffness, above = at(system.vertical_stiffness, p), flux_above[column(p)]
        pull = at(system.gain, p) * at(system.pivot, p) * above
        w[p] = value = fused(_implicitness(system) * stiffness, pull, w[p])
        flux_above[column(p)] = below = at(system.faces.z, p) * value
        new[p] = fused(system.wind_weight * system.step * stiffness, below - above, new[p])


@pointwise
def _implicitness(system: VerticalSystem) -> Real:
    return system.pressure_weight * system.wind_weight * system.step


@pointwise
def _known_loss(
    w: Real, wind: Vector, system: VerticalSystem, slopes: Slopes | None, carry: Carry, p: Point
) -> Real:
    """τ C [D + δ A (1 − b) w]. On flat ground all but the wind is worked out once for a row."""
    faces, east, north, above = system.faces, after(p, X), after(p, Y), after(p, Z)
    stiffness, vertical = at(system.stiffness, p), at(system.vertical_stiffness, p)
    if slopes is None:
        scale = system.step * stiffness
        old_share = system.step * (ONE - system.wind_weight) * vertical
        loss = scale * at(faces.x, p) * cell_difference(wind.x, p, X)
        loss += scale * at(faces.y, p) * cell_difference(wind.y, p, Y)
        loss = fused(-old_share * at(faces.z, p), w, loss)
        return fused(old_share * at(faces.z, above), at(wind.z, above), loss)
    along = at(faces.x, east) * at(wind.x, east) - at(faces.x, p) * at(wind.x, p)
    across = at(faces.y, north) * at(wind.y, north) - at(faces.y, p) * at(wind.y, p)
    higher, lower = climb(wind, slopes, above), carry.rise[column(p)]
    upper = _known_rise(wind, system, slopes, higher + carry.climb[column(p)], above)
    carry.climb[column(p)], carry.rise[column(p)] = higher, upper
    return system.step * fused(stiffness, along + across, vertical * (upper - lower))


@pointwise
def _known_rise(
    wind: Vector, system: VerticalSystem, slopes: Slopes, climbs: Real, p: Point
) -> Real:
    """A [(1 − b) w − u ∂z/∂x − v ∂z/∂y], given the sum of the climbs on either side of face p."""
    old_share = (ONE - system.wind_weight) * at(wind.z, p)
    return at(system.faces.z, p) * fused(-HALF * at(slopes.decay, p), climbs, old_share)
