"""Extremes and totals of one state, over the physical points of the whole domain."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.model import column_reductions
from arpspy.model.budget.boundary_fluxes import inflow_plane
from arpspy.model.budget.slow_work import slow_work
from arpspy.numerics.extent import Extent
from arpspy.numerics.stencil import ONE, ZERO, Coefficient, Direction, Field, Vector, X, Y, Z
from arpspy.physics.microphysics.species import COMPOSITE
from arpspy.state.budget_terms import (
    ADVECTION,
    BASE_WIND,
    ENERGY,
    FILTER,
    IMPOSED,
    KINETIC,
    MASS,
    WATER,
    tracer_budget,
)
from arpspy.state.context import Context
from arpspy.state.field_access import history_scale, tile_values
from arpspy.state.fields import Water
from arpspy.state.frame import MovingFrame
from arpspy.state.pressure import pressure_perturbation
from arpspy.state.state import State
from arpspy.thermodynamics.moist_air import reflectivity

LOW_LEVELS_TOP = 2000.0  # m above sea level
CENTRES: Direction = (0, 0, 0)


class Range(NamedTuple):
    minimum: float
    maximum: float


class Moments(NamedTuple):
    mean: float
    mean_square: float


class WindPeaks(NamedTuple):
    speed: float
    vorticity: float


class DomainStatistics:
    """Each measure is worked out when it is first asked for. Vectors are in the user's axes."""

    def __init__(self, context: Context, state: State) -> None:
        self._context, self._state = context, state
        self._grid, self._tile = context.grid, context.grid.tile
        self._area = context.grid.dx * context.grid.dy

    @cached_property
    def wind(self) -> Vector:
        u, v, w = (self._range(*pair) for pair in zip(self._state.wind, (X, Y, Z), strict=True))
        return (
            Vector(Range(0 - v.maximum, 0 - v.minimum), u, w)
            if self._tile.rotated
            else Vector(u, v, w)
        )

    @cached_property
    def theta(self) -> Range:
        return self._range(self._state.theta)

    @cached_property
    def pressure(self) -> Range:
        return self._range(self._pressure_field)

    def range_of(self, name: str) -> Range:
        return self._range(self._state[name])

    def maximum(self, name: str) -> float:
        """The peak of a scalar in the unit of history, or zero if the run lacks it."""
        if name not in self._state:
            return 0.0
        spec = self._context.fields[name]
        factor = history_scale(self._context, spec) if spec.per_volume else ONE
        extent = self._context.sparse.adjusted(name)
        peak = self._range(self._state[name], factor=factor, extent=extent).maximum
        return peak if extent is None else max(peak, 0.0)

    def mass_of(self, name: str) -> float:
        """Σ M c, with M the dry air."""
        boussinesq = self._context.settings.equations.boussinesq
        weight = self._context.mass[None] if boussinesq else self._dry_air
        values = tile_values(self._context, self._state, self._context.fields[name])
        total, _ = self._column_moments(weight, [values], CENTRES)
        return self._total(total, of_map=boussinesq)

    def amounts(self, budgets: Iterable[str]) -> dict[str, float]:
        """The domain integral of each budget's quantity."""
        measures: dict[str, Callable[[], float]] = {
            MASS: lambda: self.masses[0],
            WATER: lambda: self.masses[1],
            KINETIC: lambda: self.kinetic_energy,
            ENERGY: lambda: self.total_energy,
            **{
                tracer_budget(s): partial(self.mass_of, s.name)
                for s in self._context.fields.tracers
            },
        }
        return {budget: measures[budget]() for budget in budgets}

    @cached_property
    def low_wind(self) -> WindPeaks:
        return self._wind_peaks(self._tile.z.first, self._first_upper_level)

    @cached_property
    def upper_wind(self) -> WindPeaks:
        return self._wind_peaks(self._first_upper_level, self._tile.z.end)

    @cached_property
    def reflectivity(self) -> float:
        """Without ice, reflectivity grows with the rain content ρ̄ qr, so the two peak together."""
        context = self._context
        # Lin's scheme keeps the formula of ARPS's RUN.maxmin.
        if (
            COMPOSITE.name in context.fields
            and context.settings.microphysics.scheme != MicrophysicsChoice.LIN
        ):
            return self._peak(tile_values(context, self._state, context.fields[COMPOSITE.name]))
        rain, ice = (self._state.hydrometeors(phase, True) for phase in (Water.LIQUID, Water.ICE))
        if ice or len(rain) > 1:
            return self._mixed_reflectivity(rain, ice)
        if not rain:
            return 0.0
        content = self._range(rain[0], factor=self._context.base.density)
        return float(reflectivity(1.0, content.maximum))

    @cached_property
    def base_mass(self) -> float:
        mass = self._grid.broadcast(self._context.mass[None])
        loads = mass[:, self._tile.z.physical()].sum(axis=1, dtype=np.float64)
        return self._total(np.broadcast_to(loads, self._tile.shape[::2]), of_map=True)

    @cached_property
    def moments(self) -> dict[str, Moments]:
        """Means of u, v, w and θ′, weighted by the dry mass of the base state."""
        weight = self._context.mass[None]
        found = {}
        for name, direction in (("u", X), ("v", Y), ("w", Z), ("theta", CENTRES)):
            sums = self._column_moments(weight, [self._state[name]], direction)
            found[name] = Moments(*(self._total(p, of_map=True) / self.base_mass for p in sums))
        if self._tile.rotated:
            found["u"], found["v"] = found["v"]._replace(mean=0 - found["v"].mean), found["u"]
        return found

    @property
    def specific_energy(self) -> float:
        return 0.5 * sum(self.moments[name].mean_square for name in "uvw")

    @property
    def kinetic_energy(self) -> float:
        return self.specific_energy * self.base_mass

    @cached_property
    def masses(self) -> tuple[float, float]:
        """Of the dry air, and of the water that it carries."""
        state, dry = self._state, self.base_mass
        weight = self._context.mass[None]
        if not (boussinesq := self._context.settings.equations.boussinesq):
            weight = self._dry_air
            dry = self._total(self._column_moments(ONE, [weight], CENTRES)[0])
        if "vapour" not in state:
            return dry, 0.0
        water, _ = self._column_moments(weight, [*state.water], CENTRES)
        return dry, self._total(water, of_map=boussinesq)

    @cached_property
    def total_energy(self) -> float:
        context, water = self._context, self._state.water or (ZERO,)
        energy, _ = self._planes(0.0, np.float64)
        column_reductions.column_energy(
            energy, self._pressure_field, context.base.pressure, self._dry_air, water,
            context.geopotential, self._grid.cells[None], self._tile.region,
        )  # fmt: skip
        return self._total(energy) + self.kinetic_energy

    @property
    def total_precipitation(self) -> float:
        return self.accumulated("rain") + self.accumulated("rainc")

    @property
    def small_step_work(self) -> float:
        context, budget_totals = self._context, self._context.budget_totals
        if math.isnan(budget_totals.first_kinetic_energy):  # no step has been taken
            return 0.0
        others = (term.series_name(KINETIC) for term in (FILTER, BASE_WIND, IMPOSED))
        explained = sum(
            budget_totals.total(name) for name in others if name in budget_totals.totals
        )
        explained += self._area * context.reductions.sum(slow_work(context))
        return self.kinetic_energy - budget_totals.first_kinetic_energy - explained

    def budget_term(self, name: str) -> float:
        """A term of a budget, less what has come through the boundaries if it is advection."""
        total = self._context.budget_totals.total(name)
        if name == ADVECTION.series_name(KINETIC):
            total -= self.accumulated(inflow_plane(KINETIC))
        return total

    def accumulated(self, name: str) -> float:
        """The total of a plane that accumulates rain or inflow, or zero if the run lacks it."""
        stored = self._context.stored
        return self._total(stored[name]) if name in stored else 0.0

    def surface_maximum(self, name: str) -> float:
        return self._peak(self._context.stored[name])

    def surface_mean(self, name: str) -> float:
        """The area mean of a surface field."""
        plane = tile_values(self._context, self._state, self._context.fields[name])
        return self._total(plane) / self._ground_area

    @cached_property
    def _ground_area(self) -> float:
        return self._total(np.ones(self._tile.shape[::2]))

    @cached_property
    def _pressure_field(self) -> Field:
        """It lies in a scratch array, so all measures must be taken before the model goes on."""
        return pressure_perturbation(self._context, self._state)

    @cached_property
    def _first_upper_level(self) -> int:
        """Counted on the flat-ground levels, so that every tile agrees."""
        centres = 0.5 * (self._grid.levels[1:] + self._grid.levels[:-1])
        return self._tile.z.first + max(1, int((centres < LOW_LEVELS_TOP).sum()))

    def _mixed_reflectivity(self, rain: tuple[Field, ...], ice: tuple[Field, ...]) -> float:
        echo = self._context.scratch(2)[1]
        falling = np.logical_or.reduce([species > 0 for species in (*rain, *ice)])
        density = np.broadcast_to(self._grid.broadcast(self._context.base.density), echo.shape)
        contents = (sum(species[falling] for species in phase) for phase in (rain, ice))
        echo.fill(0)
        echo[falling] = reflectivity(density[falling], *contents)
        return self._range(echo).maximum

    @cached_property
    def _dry_air(self) -> Field:
        context, state, base = self._context, self._state, self._context.base
        weight = context.scratch(3)[2]
        column_reductions.dry_air_mass(
            weight, self._pressure_field, state.exner, state.theta,
            state.vapour if "vapour" in state else base.zero,
            column_reductions.BaseThermodynamics(base.pressure, base.exner, base.theta),
            self._grid.cells[None], self._tile.region,
        )  # fmt: skip
        return weight

    @property
    def frame(self) -> MovingFrame:
        return self._context.frame

    @property
    def time_step(self) -> float:
        return self._context.time_step.step

    def _range(
        self, values: Field, stagger: Direction | None = None, factor: Coefficient = ONE,
        extent: Extent | None = None,
    ) -> Range:  # fmt: skip
        depth, peak = self._planes(-np.inf, self._grid.real)
        region = self._tile.region
        region = region._replace(top=region.top + (stagger == Z))
        column_reductions.column_range(depth, peak, factor, values, extent, region)
        faces = stagger == X, stagger == Y
        return Range(0 - self._peak(depth, *faces), self._peak(peak, *faces))

    def _wind_peaks(self, bottom: int, top: int) -> WindPeaks:
        if bottom == top:
            return WindPeaks(0.0, 0.0)
        grid, state = self._grid, self._state
        speed_squared, vorticity = self._planes(-np.inf, grid.real)
        along, across = self._tile.rotate_vector(*self.frame.velocity)
        column_reductions.column_wind_peaks(
            speed_squared, vorticity, state.u, state.v, (grid.real(along), grid.real(across)),
            grid.cells[None], self._tile.region._replace(bottom=bottom, top=top),
        )  # fmt: skip
        return WindPeaks(self._peak(speed_squared) ** 0.5, self._peak(vorticity, True, True))

    def _column_moments(
        self, weight: Coefficient, fields: list[Field], d: Direction
    ) -> list[Field]:
        first, second = self._planes(0.0, np.float64)
        sparse, region = self._context.sparse, self._tile.region
        extents = {id(field): sparse.adjusted(spec.name) for spec, field in self._state}
        for values in fields:
            extent = extents.get(id(values))
            column_reductions.column_moments(first, second, weight, values, d, extent, region)
        return [first, second]

    def _planes(self, start: float, dtype: Any) -> list[Field]:
        planes = self._context.scratch_planes[dtype]
        for plane in planes:
            plane.fill(start)
        return planes

    def _peak(self, plane: Field, x_faces: bool = False, y_faces: bool = False) -> float:
        inside = plane[self._tile.y.physical(y_faces), self._tile.x.physical(x_faces)]
        return self._context.reductions.maximum(inside.max())

    def _total(self, plane: Field, of_map: bool = False) -> float:
        """The integral of a quantity per unit area of the ground, or else of the map."""
        rows, _, columns = self._tile.physical()
        inside = plane[rows, columns] if of_map else self._grid.per_map_area(plane)
        return self._area * self._context.reductions.sum(inside)
