"""Precipitation of any kind falling through the columns, and its account at the ground."""

from typing import NamedTuple

import numpy as np

from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import like, unmasked
from arpspy.numerics.stencil import ONE, OWN_ROW, TWO, ZERO, Field, Real, Region, at, column, point
from arpspy.physics.microphysics.active_range import nonzero_range
from arpspy.physics.microphysics.ambient import flushed
from arpspy.state.context import Context

# These two bind only in the halo and in a run that has blown up.
MOST_SUBSTEPS = 10_000
LEAST_DENSITY = 1e-12


class Columns(NamedTuple):
    """Work planes."""

    substeps: Field  # how many each column takes
    duration: Field  # of the present substep; zero once a column has finished
    falling: Field  # kg/m², entering from the cell above


class Sedimentation:
    """In each step, `drop` every species that falls, and then `record` what has landed."""

    def __init__(self, context: Context) -> None:
        grid = context.grid
        self._context = context
        self._columns = Columns(grid.plane(), grid.plane(), grid.plane())
        self._landed = grid.plane()  # kg/m²
        implicit = context.settings.microphysics.implicit_fallout
        self._fall = _fall_implicitly if implicit else _fall

    def drop(self, water: Field, speed: Field, dt: float) -> None:
        """Let `water` fall for `dt` seconds. Its `speed` is positive downward."""
        grid, density = self._context.grid, self._context.stored.dry_density
        self._fall(
            water, self._landed, speed, density, self._columns, grid.cells[None],
            grid.real(dt), grid.tile.region,
        )  # fmt: skip

    def record(self, dt: float) -> None:
        """Update the rate, and add one step of it to the total: leapfrog's spans overlap."""
        stored, real = self._context.stored, self._context.grid.real
        _record(
            stored.surface_rain, stored.rain_rate, stored.unrecorded_rain, self._landed,
            real(1 / dt), real(self._context.time_step.step), self._context.grid.tile.region,
        )  # fmt: skip


@kernel(reach=OWN_ROW)
def _fall(
    water: Field, landed: Field, speed: Field, density: Field, planes: Columns, cells: Cells,
    dt: Real, region: Region,
) -> None:  # fmt: skip
    """Upstream flux form, ρ Δz Δq = Δt [(ρVq) above − ρVq], at a Courant number of ½ at most."""
    for j in range(region.south, region.north):
        row, top = range(region.width), _top_of_fall(speed, j, region)
        count = _count_substeps(planes, speed, cells, dt, j, (region.bottom, top), row)
        for substep in range(count):
            _begin_substep(planes, dt, substep, j, row)
            columns = nonzero_range(planes.duration, j, 0, row)
            for k in range(top - 1, region.bottom - 1, -1):
                _fall_through(water, speed, density, planes, cells, j, k, columns)
            _land(landed, planes, j, columns)


@kernel(reach=OWN_ROW)
def _fall_implicitly(
    water: Field, landed: Field, speed: Field, density: Field, planes: Columns, cells: Cells,
    dt: Real, region: Region,
) -> None:  # fmt: skip
    """The same with the fluxes of the new q, in one step. It is positive for any Courant number."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            planes.falling[column(point(j, 0, n))] = ZERO
        for k in range(_top_of_fall(speed, j, region) - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                q, entering = water[p], planes.falling[column(p)]
                air, drop = max(at(density, p), like(q, LEAST_DENSITY)), dt * at(speed, p)
                kept = (q * thickness(cells, p) + entering / air) / (thickness(cells, p) + drop)
                water[p] = unmasked(q if (entering == ZERO) & (drop == ZERO) else flushed(kept))
                planes.falling[column(p)] = air * drop * kept
        _land(landed, planes, j, range(region.width))


@pointwise
def _top_of_fall(speed: Field, j: int, region: Region) -> int:
    """The level from which up nothing falls."""
    top = region.top
    while top > region.bottom and not nonzero_range(speed, j, top - 1, range(region.width)).stop:
        top -= 1
    return top


@pointwise
def _land(landed: Field, planes: Columns, j: int, columns: range) -> None:
    for n in columns:
        c = column(point(j, 0, n))
        landed[c] = landed[c] + planes.falling[c]


@pointwise
def _count_substeps(
    planes: Columns, speed: Field, cells: Cells, dt: Real, j: int, levels: tuple[int, int],
    columns: range,
) -> int:  # fmt: skip
    """Give each column ⌈2τ max(V/Δz)⌉ substeps, and return the most that any takes."""
    substeps = planes.substeps
    for n in columns:
        p = point(j, 0, n)
        substeps[p[0], p[2]] = ZERO
    for k in range(levels[0], levels[1]):
        for n in columns:
            p = point(j, k, n)
            needed = np.ceil(TWO * dt * at(speed, p) * (ONE / thickness(cells, p)))
            needed = min(needed if needed > ZERO else ZERO, like(dt, MOST_SUBSTEPS))
            substeps[p[0], p[2]] = max(substeps[p[0], p[2]], needed)
    most = 0
    for n in columns:
        p = point(j, 0, n)
        most = max(most, int(np.int32(substeps[p[0], p[2]])))
    return most


@pointwise
def _begin_substep(planes: Columns, dt: Real, substep: int, j: int, columns: range) -> None:
    for n in columns:
        p = point(j, 0, n)
        count = planes.substeps[p[0], p[2]]
        planes.duration[p[0], p[2]] = dt / count if like(dt, substep) < count else ZERO
        planes.falling[p[0], p[2]] = ZERO


@pointwise
def _fall_through(
    water: Field, speed: Field, density: Field, planes: Columns, cells: Cells, j: int, k: int,
    columns: range,
) -> None:  # fmt: skip
    for n in columns:
        p = point(j, k, n)
        q = water[p]
        air = max(at(density, p), like(q, LEAST_DENSITY))
        leaving = planes.duration[p[0], p[2]] * air * at(speed, p) * q
        gain = (planes.falling[p[0], p[2]] - leaving) / (air * thickness(cells, p))
        # A cell that nothing enters or leaves is as it would be had its row been skipped.
        water[p] = unmasked(q if gain == ZERO else flushed(q + gain))
        planes.falling[p[0], p[2]] = leaving


@kernel(reach=OWN_ROW)
def _record(
    total: Field, rate: Field, unrecorded: Field, landed: Field, inverse_dt: Real, step: Real,
    region: Region,
) -> None:  # fmt: skip
    """Kahan's summation, so that drizzle still counts after a downpour. Empties `landed`."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, 0, n)
            c, flux, old = column(p), landed[p[0], p[2]] * inverse_dt, total[p[0], p[2]]
            increment = flux * step + unrecorded[p[0], p[2]]
            new = old + max(increment, ZERO)
            total[c], unrecorded[c] = new, increment - (new - old)
            rate[c], landed[c] = flux, ZERO
