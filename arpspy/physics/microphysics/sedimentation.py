"""Sedimentation of any hydrometeor, and the accumulation of surface precipitation."""

from typing import NamedTuple

import numpy as np

from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import like, unmasked
from arpspy.numerics.stencil import ONE, OWN_ROW, TWO, ZERO, Field, Real, Region, at, column, point
from arpspy.physics.microphysics.active_range import nonzero_range
from arpspy.physics.microphysics.ambient import flush_to_zero
from arpspy.state.context import Context

# These two bind only in the halo and in a run that has blown up.
MAX_SUBSTEPS = 10_000
MIN_DENSITY = 1e-12


class SedimentationWork(NamedTuple):
    """Work planes."""

    substeps: Field  # how many each column takes
    duration: Field  # of the present substep; zero once a column has finished
    flux: Field  # kg/m², entering from the cell above


class Sedimentation:
    """In each step, `sediment` every precipitating species, then `accumulate_precipitation`."""

    def __init__(self, context: Context) -> None:
        grid = context.grid
        self._context = context
        self.work = SedimentationWork(grid.plane(), grid.plane(), grid.plane())
        self.precipitation = grid.plane()  # kg/m²
        implicit = context.settings.microphysics.implicit_sedimentation
        self._sediment = _sediment_implicitly if implicit else _sediment_explicitly

    def sediment(self, water: Field, speed: Field, dt: float) -> None:
        """Let `water` fall for `dt` seconds. Its `speed` is positive downward."""
        grid, density = self._context.grid, self._context.stored.dry_density
        self._sediment(
            water, self.precipitation, speed, density, self.work, grid.cells[None],
            grid.real(dt), grid.tile.region,
        )  # fmt: skip

    def accumulate_precipitation(self, dt: float) -> None:
        """Update the rate, and add one step of it to the total: leapfrog's updates overlap."""
        stored, real = self._context.stored, self._context.grid.real
        _accumulate(
            stored.surface_rain, stored.rain_rate, stored.unrecorded_rain, self.precipitation,
            real(1 / dt), real(self._context.time_step.step), self._context.grid.tile.region,
        )  # fmt: skip


@kernel(reach=OWN_ROW)
def _sediment_explicitly(
    water: Field, precipitation: Field, speed: Field, density: Field, work: SedimentationWork,
    cells: Cells, dt: Real, region: Region,
) -> None:  # fmt: skip
    """First-order upstream sedimentation in flux form, as with ARPS's `impfallopt = 0`.

        ρ Δz Δq = Δt [(ρVq) above − ρVq]

    q, V and ρ are at cell centres, and a cell's ρVq is the flux through its lower face. Each column
    takes enough substeps for a Courant number of ½ at most.
    """
    for j in range(region.south, region.north):
        row, top = range(region.width), _sedimentation_top(speed, j, region)
        count = _count_substeps(work, speed, cells, dt, j, (region.bottom, top), row)
        for substep in range(count):
            _begin_substep(work, dt, substep, j, row)
            columns = nonzero_range(work.duration, j, 0, row)
            for k in range(top - 1, region.bottom - 1, -1):
                _sediment_level(water, speed, density, work, cells, j, k, columns)
            _add_surface_precipitation(precipitation, work, j, columns)


@kernel(reach=OWN_ROW)
def _sediment_implicitly(
    water: Field, precipitation: Field, speed: Field, density: Field, work: SedimentationWork,
    cells: Cells, dt: Real, region: Region,
) -> None:  # fmt: skip
    """Backward Euler upstream sedimentation, in one step. It is positive at any Courant number.

        ρ Δz (qⁿ⁺¹ − qⁿ) = Δt [(ρVqⁿ⁺¹) above − ρVqⁿ⁺¹]

    The staggering is that of `_sediment_explicitly`.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            work.flux[column(point(j, 0, n))] = ZERO
        for k in range(_sedimentation_top(speed, j, region) - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                q, inflow = water[p], work.flux[column(p)]
                rho, distance = max(at(density, p), like(q, MIN_DENSITY)), dt * at(speed, p)
                q_new = (q * thickness(cells, p) + inflow / rho) / (thickness(cells, p) + distance)
                water[p] = unmasked(
                    q if (inflow == ZERO) & (distance == ZERO) else flush_to_zero(q_new)
                )
                work.flux[column(p)] = rho * distance * q_new
        _add_surface_precipitation(precipitation, work, j, range(region.width))


@pointwise
def _sedimentation_top(speed: Field, j: int, region: Region) -> int:
    """The level at and above which every fall speed is zero."""
    top = region.top
    while top > region.bottom and not nonzero_range(speed, j, top - 1, range(region.width)).stop:
        top -= 1
    return top


@pointwise
def _add_surface_precipitation(
    precipitation: Field, work: SedimentationWork, j: int, columns: range
) -> None:
    for n in columns:
        c = column(point(j, 0, n))
        precipitation[c] = precipitation[c] + work.flux[c]


@pointwise
def _count_substeps(
    work: SedimentationWork, speed: Field, cells: Cells, dt: Real, j: int, levels: tuple[int, int],
    columns: range,
) -> int:  # fmt: skip
    """Give each column ⌈2τ max(V/Δz)⌉ substeps, and return the most that any takes."""
    substeps = work.substeps
    for n in columns:
        p = point(j, 0, n)
        substeps[p[0], p[2]] = ZERO
    for k in range(levels[0], levels[1]):
        for n in columns:
            p = point(j, k, n)
            needed = np.ceil(TWO * dt * at(speed, p) * (ONE / thickness(cells, p)))
            needed = min(needed if needed > ZERO else ZERO, like(dt, MAX_SUBSTEPS))
            substeps[p[0], p[2]] = max(substeps[p[0], p[2]], needed)
    maximum = 0
    for n in columns:
        p = point(j, 0, n)
        maximum = max(maximum, int(np.int32(substeps[p[0], p[2]])))
    return maximum


@pointwise
def _begin_substep(work: SedimentationWork, dt: Real, substep: int, j: int, columns: range) -> None:
    for n in columns:
        p = point(j, 0, n)
        count = work.substeps[p[0], p[2]]
        work.duration[p[0], p[2]] = dt / count if like(dt, substep) < count else ZERO
        work.flux[p[0], p[2]] = ZERO


@pointwise
def _sediment_level(
    water: Field, speed: Field, density: Field, work: SedimentationWork, cells: Cells, j: int,
    k: int, columns: range,
) -> None:  # fmt: skip
    """One explicit substep at level k. `work.flux` passes from the upper face to the lower."""
    for n in columns:
        p = point(j, k, n)
        q = water[p]
        rho = max(at(density, p), like(q, MIN_DENSITY))
        outflow = work.duration[p[0], p[2]] * rho * at(speed, p) * q
        dq = (work.flux[p[0], p[2]] - outflow) / (rho * thickness(cells, p))
        # A cell that nothing enters or leaves is as it would be had its row been skipped.
        water[p] = unmasked(q if dq == ZERO else flush_to_zero(q + dq))
        work.flux[p[0], p[2]] = outflow


@kernel(reach=OWN_ROW)
def _accumulate(
    total: Field, rate: Field, compensation: Field, precipitation: Field, inverse_dt: Real,
    step: Real, region: Region,
) -> None:  # fmt: skip
    """Set each column's precipitation rate P, add P Δt to the total, and clear `precipitation`.

    Kahan's compensated summation keeps small increments to a large total.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, 0, n)
            c, flux, old = column(p), precipitation[p[0], p[2]] * inverse_dt, total[p[0], p[2]]
            increment = flux * step + compensation[p[0], p[2]]
            new = old + max(increment, ZERO)
            total[c], compensation[c] = new, increment - (new - old)
            rate[c], precipitation[c] = flux, ZERO
