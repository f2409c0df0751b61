"""Column integrals of the mass, water, energy and tracer budgets, linearised in a tendency.

With ρ the dry density, qt all water and m the base state's dry mass, the amounts in a cell are

    M = ρ Δz,        W = M qt,        K = ½ m v²,        E = (cv/R) p Δz + M (1 + qt) g z + K

An integral is linear in the change. So it may read a tendency or a time level, and what a scheme
has done is the difference between the readings before and after it.
"""

from typing import NamedTuple

import numpy as np

from arpspy.constants import CP, CV, EPSILON, R_DRY
from arpspy.grid.cells import Cells, thickness
from arpspy.grid.tile import HALO, Tile
from arpspy.jit import kernel, pointwise
from arpspy.model.column_reductions import summed
from arpspy.numerics.stencil import (
    HALF,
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
    column,
    point,
)
from arpspy.state.budget_terms import ENERGY, KINETIC, MASS, WATER, Effect, tracer_budget
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import moist_factor

Planes = tuple[Field, ...]  # [j, i], in double precision: three, and then one for each tracer


class CellContents(NamedTuple):
    density: Coefficient
    theta: Field
    exner: Field
    water: tuple[Coefficient, ...]  # vapour first
    base_theta: Coefficient
    base_exner: Coefficient
    geopotential: Coefficient
    cells: Cells


class BudgetIntegrals:
    def __init__(self, context: Context) -> None:
        grid = context.grid
        self._context, self._tile, self._region = context, grid.tile, grid.tile.region
        self._tracers = context.fields.tracers

    def planes(self) -> Planes:
        grid = self._context.grid
        return tuple(grid.plane(0, double=True) for _ in range(3 + len(self._tracers)))

    def contents(self, state: State) -> CellContents:
        context, base = self._context, self._context.base
        return CellContents(
            context.stored.dry_density, state.theta, state.exner, state.water or (ZERO,),
            base.theta, base.exner, context.geopotential, context.grid.cells[None],
        )  # fmt: skip

    def read(self, effect: Effect, planes: Planes, change: State, state: State) -> None:
        """It only calls kernels, so a recordable method may call it."""
        region = self._region
        if effect is Effect.MOMENTUM:
            _clear(planes[:2], region)
            add_work(self._context, planes[:2], state, 1.0, change)
        elif effect is Effect.SCALARS:
            contents = self.contents(state)
            _heating(planes[:3], change.theta, change.water or (ZERO,), contents, region)
            for plane, spec in zip(planes[3:], self._tracers, strict=True):
                _tracer_change(plane, change[spec.name], None, contents, region)
        elif effect is Effect.PRESSURE:
            self.compression(planes, change.exner, state)
        else:
            _clipping(planes[0], change.water, self.contents(state), region)

    def compression(self, planes: Planes, exner: Coefficient, state: State) -> None:
        contents = self.contents(state)
        _compression(planes[:3], exner, contents, self._region)
        for plane, spec in zip(planes[3:], self._tracers, strict=True):
            _tracer_change(plane, state[spec.name], exner, contents, self._region)

    def columns(self, effect: Effect, planes: Planes) -> dict[str, Field]:
        """A reading's share of each budget, per unit of map in the physical columns."""
        if effect is Effect.MOMENTUM:
            return dict.fromkeys((KINETIC, ENERGY), work_of_columns(self._tile, planes[:2]))
        first, second, third, *others = map(self._context.grid.per_map_area, planes)
        tracers = dict(zip(map(tracer_budget, self._tracers), others, strict=True))
        if effect is Effect.PRESSURE:
            return {WATER: first, ENERGY: second, MASS: third} | tracers
        return (
            {WATER: first, ENERGY: second} | tracers if effect is Effect.SCALARS else {WATER: first}
        )


def add_work(
    context: Context, planes: tuple[Field, ...], state: State, factor: float, change: State,
    less: State | None = None,
) -> None:  # fmt: skip
    """Add a multiple of m v·δv to two planes, where δv is one wind, or that less another."""
    sums = context.scratch(4)[3]
    masses, tile = context.mass, context.grid.tile
    taken = None if less is None else less.wind
    _work(
        planes, change.wind, taken, state.wind, masses[None], masses[Y], factor, sums, tile.x.end,
        tile.region,
    )  # fmt: skip


def work_of_columns(tile: Tile, planes: tuple[Field, ...]) -> Field:
    """Half of a face belongs to each of its cells. The kernel has left those in y to be shared."""
    in_slabs, across = (plane[:, tile.x.physical()] for plane in planes)
    faces = across[tile.y.physical(faces=True)]
    return in_slabs[tile.y.physical()] + 0.5 * (faces[: tile.y.cells] + faces[-tile.y.cells :])


@pointwise
def static_energy(contents: CellContents, p: Point) -> Real:
    """Enthalpy and potential energy for each kilogram of dry air: cp θm π + (1 + qt) g z."""
    moist_theta = (at(contents.base_theta, p) + at(contents.theta, p)) * moist_factor(
        at(contents.water[0], p)
    )
    enthalpy = CP * moist_theta * (at(contents.base_exner, p) + at(contents.exner, p))
    return enthalpy + (1 + summed(contents.water, p)) * at(contents.geopotential, p)


@kernel(reach=OWN_ROW)
def _clear(planes: tuple[Field, ...], region: Region) -> None:
    """Set two planes to zero."""
    for j in range(region.south, region.north):
        planes[0][j] = planes[1][j] = 0.0


@kernel(reach=OWN_ROW)
def _work(
    planes: tuple[Field, ...], change: Vector, less: Vector | None, wind: Vector,
    mass: Coefficient, mass_y: Coefficient, factor: float, sums: Field, end: int,
    region: Region,
) -> None:  # fmt: skip
    """δK = m v·δv. Each column is summed in the run's own precision, in two rows of `sums`."""
    in_slabs, across = planes
    for j in range(region.south, region.north):
        in_slab, beside = sums[region.south, 0], sums[region.south, 1]
        in_slab[:] = beside[:] = ZERO
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                east, above = after(p, X), after(p, Z)
                along = _power(wind, change, less, 0, p) + _power(wind, change, less, 0, east)
                up = _power(wind, change, less, 2, p) + _power(wind, change, less, 2, above)
                in_slab[p[2]] += HALF * at(mass, p) * (along + up)
                beside[p[2]] += at(mass_y, p) * _power(wind, change, less, 1, p)
        for i in range(HALO, end):  # beyond are meaningless values, which checkpoints would keep
            in_slabs[j, i] += factor * in_slab[i]
            across[j, i] += factor * beside[i]


@pointwise
def _power(wind: Vector, change: Vector, less: Vector | None, axis: int, p: Point) -> Real:
    if less is None:
        return at(wind[axis], p) * at(change[axis], p)
    return at(wind[axis], p) * (at(change[axis], p) - at(less[axis], p))


@kernel
def _heating(
    planes: Planes,
    theta: Field,
    water: tuple[Coefficient, ...],
    contents: CellContents,
    region: Region,
) -> None:
    """δW = M δqt and δE = M (cp π δθm + g z δqt), the pressure rising to keep ρ as it is."""
    moisture, energy, _ = planes
    inverse_epsilon, capacity = theta.dtype.type(1 / EPSILON), theta.dtype.type(CP)
    for j in range(region.south, region.north):
        moisture[j] = energy[j] = 0.0
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                mass = at(contents.density, p) * thickness(contents.cells, p)
                per_kelvin = mass * capacity * (at(contents.base_exner, p) + at(contents.exner, p))
                per_theta = per_kelvin * moist_factor(at(contents.water[0], p))
                per_vapour = (
                    per_kelvin
                    * inverse_epsilon
                    * (at(contents.base_theta, p) + at(contents.theta, p))
                )
                gain = mass * summed(water, p)
                moisture[column(p)] += gain
                energy[column(p)] += (
                    np.float64(per_theta) * at(theta, p)
                    + np.float64(per_vapour) * at(water[0], p)
                    + gain * at(contents.geopotential, p)
                )


@kernel
def _compression(
    planes: Planes, exner: Coefficient, contents: CellContents, region: Region
) -> None:
    """δM = M (cv/R) δπ/π, with δW = qt δM and δE = (cp θm π + (1 + qt) g z) δM."""
    moisture, energy, mass = planes
    for j in range(region.south, region.north):
        moisture[j] = energy[j] = mass[j] = 0.0
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                share = at(exner, p) / (at(contents.base_exner, p) + at(contents.exner, p))
                gain = CV / R_DRY * (at(contents.density, p) * thickness(contents.cells, p) * share)
                mass[column(p)] += gain
                moisture[column(p)] += gain * summed(contents.water, p)
                energy[column(p)] += gain * static_energy(contents, p)


@kernel(reach=OWN_ROW)
def _tracer_change(
    plane: Field, tracer: Field, exner: Coefficient | None, contents: CellContents, region: Region
) -> None:
    """Σ M δc, where `tracer` is δc; or Σ c δM, where it is c and `exner` is δπ."""
    for j in range(region.south, region.north):
        plane[j] = 0.0
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                mass = np.float64(at(contents.density, p) * thickness(contents.cells, p))
                plane[column(p)] += _mass_change(mass, exner, contents, p) * at(tracer, p)


@pointwise
def _mass_change(mass: Real, exner: Coefficient | None, contents: CellContents, p: Point) -> Real:
    if exner is None:
        return mass
    return CV / R_DRY * mass * at(exner, p) / (at(contents.base_exner, p) + at(contents.exner, p))


@kernel
def _clipping(
    made: Field, water: tuple[Field, ...], contents: CellContents, region: Region
) -> None:
    """δW = Σ M max(−q, 0), the water that clipping negative mixing ratios adds."""
    for j in range(region.south, region.north):
        made[j] = 0.0
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                lack = max(-at(water[0], p), ZERO)
                for index in range(1, len(water)):
                    lack += max(-at(water[index], p), ZERO)
                made[column(p)] += at(contents.density, p) * thickness(contents.cells, p) * lack
