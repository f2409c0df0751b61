"""The vertical half of a small step: w and π′, solved together in each column.

With τ the step, δ a vertical difference, A the faces' ρ̄ θ̄ρ and + the new time level:

    I w⁺ = I w + τ Fw − G δ[ a π⁺ + (1 − a) π ]                     G = τ cp θρ/Δz
    π⁺ = π + τ Fπ − τ C [ D + δ A (b w⁺ + (1 − b) w) ]              C = m² c²/(cp ρ̄ θ̄ρ² Δz)

D is the divergence of the new horizontal wind. The implicit solver has a = b = `tacoef`, and
eliminating π⁺ leaves a tridiagonal system for w⁺. The explicit one is the case a = 0, b = 1.
A hydrostatic run has a = b = 1 and no inertia I.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arpspy.config.options.boundaries import Floor, Lid
from arpspy.constants import CP
from arpspy.dynamics.faces import Faces, level_following_w, make_faces
from arpspy.dynamics.sound_speed import sound_speed
from arpspy.grid.cells import Cells, spacing
from arpspy.grid.context import Context
from arpspy.grid.state import State
from arpspy.jit import kernel, pointwise
from arpspy.stencil import (
    ONE,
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
    column,
    face_mean,
    point,
)


class System(NamedTuple):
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
    """Values handed from level to level, of which each thread uses only its first row. Reading
    them from the array that is being written would stop the loops from vectorising."""

    pressure: Field  # plane: the π′ that w feels, in the cell below
    flux: Field  # plane
    w: Field  # w⁺ after the upward sweep


def pressure_equation(context: Context) -> tuple[Faces, Coefficient]:
    """The faces A and the stiffness C."""
    grid, base = context.grid, context.base
    density_theta = grid.broadcast(base.density_theta).astype(float)
    weight = grid.broadcast(base.density) * density_theta
    stiffness = sound_speed(context) ** 2 / (CP * weight * density_theta * grid.thickness())
    return make_faces(context, weight), grid.coefficient(stiffness * grid.map_factor**2)


class ColumnSolver:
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
        self._planes = grid.plane(), grid.plane()

    def prepare(
        self,
        state: State,
        forcing: State,
        change: Field,
        density_theta: Field,
        work: list[Field],
        step: Real,
    ) -> tuple[System, Callable[[], None]]:
        """The factorised system, and the function that makes one step with it."""
        cells, region = self._grid.cells[None], self._grid.tile.region
        gain, pivot, swept = work
        carry = Carry(*self._planes, swept)
        system = System(
            self.faces, *self._stiffnesses, gain, pivot, self._damping / step, step, *self._weights
        )
        _factorise(system, density_theta, cells, self._solved, carry.flux, region)
        return system, functools.partial(
            _solve, state.wind, state.exner, change, forcing.w, forcing.exner, system, carry,
            region,
        )  # fmt: skip


@kernel
def _factorise(
    system: System,
    density_theta: Field,
    cells: Cells,
    solved: Field,
    carried: Field,
    region: Region,
) -> None:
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


@kernel
def _solve(
    wind: Vector,
    exner: Field,
    change: Field,
    w_forcing: Field,
    exner_forcing: Field,
    system: System,
    carry: Carry,
    region: Region,
) -> None:
    w, step, implicitness = wind.z, system.step, _implicitness(system)
    pressure, flux, swept = (
        carry.pressure[region.south],
        carry.flux[region.south],
        carry.w[region.south],
    )
    for j in range(region.south, region.north):
        flux[:] = pressure[:] = ZERO  # the last row's would set the sign of w = 0 on the ground
        for k in range(region.bottom, region.top):
            # Upward: the change of π′ without w⁺, and then elimination for w on the face below.
            for n in range(region.width):
                p = point(j, k, n)
                i, stiffness = p[2], at(system.vertical_stiffness, p)
                known = step * (at(exner_forcing, p) - _known_loss(wind, system, p))
                felt = exner[p] + system.pressure_weight * known + at(system.damping, p) * change[p]
                jump = felt - pressure[i] - implicitness * flux[i]
                value = system.inertia * at(w, p) + step * at(w_forcing, p)
                value = (value - at(system.gain, p) * jump) * at(system.pivot, p)
                change[p], pressure[i], swept[k, i] = known, felt, value
                flux[i] = stiffness * at(system.faces.z, p) * value

        flux[:] = ZERO
        for k in range(region.top - 1, region.bottom - 1, -1):
            # Downward: substitution for w⁺, and then the rest of the change of π′.
            for n in range(region.width):
                p = point(j, k, n)
                i, stiffness = p[2], at(system.vertical_stiffness, p)
                coupling = implicitness * stiffness * at(system.gain, p) * at(system.pivot, p)
                value = swept[k, i] + coupling * flux[i]
                below = at(system.faces.z, p) * value
                total = change[p] - system.wind_weight * step * stiffness * (flux[i] - below)
                w[p], flux[i], change[p] = value, below, total
                exner[p] += total


@pointwise
def _implicitness(system: System) -> Real:
    return system.pressure_weight * system.wind_weight * system.step


@pointwise
def _known_loss(wind: Vector, system: System, p: Point) -> Real:
    faces, east, north = system.faces, after(p, X), after(p, Y)
    along = at(faces.x, east) * at(wind.x, east) - at(faces.x, p) * at(wind.x, p)
    across = at(faces.y, north) * at(wind.y, north) - at(faces.y, p) * at(wind.y, p)
    upward = _known_rise(wind, system, after(p, Z)) - _known_rise(wind, system, p)
    return at(system.stiffness, p) * (along + across) + at(system.vertical_stiffness, p) * upward


@pointwise
def _known_rise(wind: Vector, system: System, p: Point) -> Real:
    old_share = (ONE - system.wind_weight) * at(wind.z, p)
    return at(system.faces.z, p) * (old_share - level_following_w(wind, system.faces.slopes, p))
