"""Sedimentation of all the moments of a species, where it is."""

from typing import NamedTuple

import numpy as np

from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import like, unmasked
from arpspy.numerics.extent import Extent, levels_in, whole_vectors
from arpspy.numerics.stencil import ONE, OWN_ROW, ZERO, Field, Real, Region, at, column, point
from arpspy.physics.microphysics.ambient import TRACE
from arpspy.physics.microphysics.sedimentation import MAX_SUBSTEPS, MIN_DENSITY
from arpspy.state.context import Context

MAX_COURANT = 0.95


class Work(NamedTuple):
    """Planes."""

    substeps: Field
    duration: Field  # of the present substep; zero once a column has finished
    flux: Field  # that enters from the cell above
    distance: Field  # that particles from above can still fall in this step


class MomentSedimentation:
    def __init__(self, context: Context) -> None:
        self._context, grid = context, context.grid
        self._work = Work(*(grid.plane() for _ in Work._fields))
        self._speeds_above = tuple(grid.plane() for _ in range(3))
        self._implicit = context.settings.microphysics.implicit_sedimentation or None

    def sediment(
        self, moments: tuple[Field, ...], speeds: tuple[Field, ...], fallen: Field, extent: Extent,
        dt: float,
    ) -> None:  # fmt: skip
        """Mass comes first. `speeds` need be set only where there is more than a trace of it.

        The mass that lands is added to the plane `fallen`, in kg/m², and the extent is widened.
        """
        context, grid = self._context, self._context.grid
        _sediment(
            moments, speeds, self._speeds_above[: len(moments)], fallen, extent,
            context.stored.dry_density, self._work, grid.cells[None], self._implicit,
            grid.real(dt), context.sparse.prognostic_region,
        )  # fmt: skip


@kernel(reach=OWN_ROW)
def _sediment(
    moments: tuple[Field, ...], speeds: tuple[Field, ...], speeds_above: tuple[Field, ...],
    fallen: Field, extent: Extent, density: Field, work: Work, cells: Cells, implicit: bool | None,
    dt: Real, region: Region,
) -> None:  # fmt: skip
    """First-order upstream sedimentation in flux form, of each moment M at its own speed:

        ρ Δz ΔM = Δt [(ρVM) above − ρVM]

    All are at cell centres. Each column takes enough substeps for its fastest moment, or else one
    backward Euler step.
    """
    for j in range(region.south, region.north):
        levels = levels_in(extent, region, j)
        if levels.start >= levels.stop:
            continue
        bottom = _extend_downward(
            moments[0], speeds, speeds_above, extent, work, cells, dt, j, levels, region
        )
        columns = whole_vectors(extent[j, 0, bottom], extent[j, 1, bottom], region)
        for substep in range(_count_substeps(work, implicit, j, columns)):
            for index in range(len(moments)):
                _begin_substep(work, dt, substep, j, columns)
                for k in range(levels.stop - 1, bottom - 1, -1):
                    row = whole_vectors(extent[j, 0, k], extent[j, 1, k], region)
                    _fall(moments[index], speeds[index], density, work, cells, implicit, j, k, row)
                for n in columns if index == 0 else range(0):
                    c = column(point(j, 0, n))
                    fallen[c] = fallen[c] + work.flux[c]


@pointwise
def _extend_downward(
    mass: Field, speeds: tuple[Field, ...], speeds_above: tuple[Field, ...], extent: Extent,
    work: Work, cells: Cells, dt: Real, j: int, levels: range, region: Region,
) -> int:  # fmt: skip
    """Give the empty cells that particles fall through the speeds of those particles, and each
    column its largest Courant number. Returns the lowest level that anything enters."""
    for n in range(region.width):
        c = column(point(j, 0, n))
        work.substeps[c] = work.distance[c] = ZERO
    k, last = levels.stop - 1, extent.shape[2] - 1
    while True:
        columns = whole_vectors(extent[j, 0, k], extent[j, 1, k], region)
        for index in range(len(speeds)):
            _fill_speeds(speeds[index], speeds_above[index], mass, work, cells, j, k, columns)
        falling = False
        for n in columns:
            p = point(j, k, n)
            c, depth = column(p), thickness(cells, p)
            distance = dt * max(at(speeds[0], p), at(speeds[len(speeds) - 1], p))
            work.substeps[c] = max(work.substeps[c], distance / depth)
            own = distance if at(mass, p) > like(dt, TRACE) else ZERO
            work.distance[c] = max(own, work.distance[c] - depth)
            falling |= distance > ZERO
        if k == region.bottom or (k <= levels.start and not falling):
            extent[j, 0, last] = min(extent[j, 0, last], k)
            return k
        extent[j, 0, k - 1] = min(extent[j, 0, k - 1], extent[j, 0, k])
        extent[j, 1, k - 1] = max(extent[j, 1, k - 1], extent[j, 1, k])
        k -= 1


@pointwise
def _fill_speeds(
    speed: Field, above: Field, mass: Field, work: Work, cells: Cells, j: int, k: int,
    columns: range,
) -> None:  # fmt: skip
    for n in columns:
        p = point(j, k, n)
        own, carried = speed[p], above[column(p)]
        passing = carried if work.distance[column(p)] > thickness(cells, p) else ZERO
        speed[p] = above[column(p)] = unmasked(own if at(mass, p) > like(own, TRACE) else passing)


@pointwise
def _count_substeps(work: Work, implicit: bool | None, j: int, columns: range) -> int:
    """From each column's Courant number. Returns the most that any takes."""
    most = np.int32(0)
    for n in columns:
        c = column(point(j, 0, n))
        needed = np.ceil(work.substeps[c] * like(work.substeps[c], 1 / MAX_COURANT))
        needed = min(needed if needed > ZERO else ZERO, like(needed, MAX_SUBSTEPS))
        work.substeps[c] = needed if implicit is None else min(needed, ONE)
        most = max(most, np.int32(work.substeps[c]))
    return int(most)


@pointwise
def _begin_substep(work: Work, dt: Real, substep: int, j: int, columns: range) -> None:
    for n in columns:
        c = column(point(j, 0, n))
        count = work.substeps[c]
        work.duration[c], work.flux[c] = dt / count if like(dt, substep) < count else ZERO, ZERO


@pointwise
def _fall(
    moment: Field, speed: Field, density: Field, work: Work, cells: Cells, implicit: bool | None,
    j: int, k: int, columns: range,
) -> None:  # fmt: skip
    """One substep at level k. `work.flux` passes from the upper face to the lower."""
    for n in columns:
        p = point(j, k, n)
        c, depth = column(p), thickness(cells, p)
        rho = max(at(density, p), like(depth, MIN_DENSITY))
        inflow, distance = work.flux[c], work.duration[c] * at(speed, p)
        if implicit is None:
            outflow = distance * rho * max(moment[p], ZERO)
        else:
            outflow = distance * (rho * depth * max(moment[p], ZERO) + inflow) / (depth + distance)
        moment[p], work.flux[c] = moment[p] + (inflow - outflow) / (rho * depth), outflow
