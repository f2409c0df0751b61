"""Runs a `BulkPhysics` in the model: sedimentation, and then the processes where there is cloud."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from arpspy.config.options.moisture import complete_equations
from arpspy.config.settings import Settings
from arpspy.constants import EPSILON
from arpspy.jit import recordable
from arpspy.numerics.stencil import Coefficient, Field
from arpspy.numerics.tracing.elementwise import ElementwiseKernel
from arpspy.numerics.tracing.graph import Value, computed_where, where
from arpspy.physics.microphysics.ambient import TRACE
from arpspy.physics.microphysics.bulk.at_ground import gather, ground_fields, largest_size
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.bulk.physics import BulkPhysics, clip_negative
from arpspy.physics.microphysics.bulk.process_rates import RecordingCell, rate_fields, rates_of
from arpspy.physics.microphysics.bulk.radar_and_sizes import (
    Measure,
    derived_fields,
    hail_like,
    of_spectrum,
)
from arpspy.physics.microphysics.bulk.sedimentation import MomentSedimentation
from arpspy.physics.microphysics.scheme import MicrophysicsScheme
from arpspy.physics.microphysics.sedimentation import Sedimentation
from arpspy.physics.microphysics.species import ACCUMULATED, MOMENTS, SURFACE_PRECIPITATION
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics.pointwise import PRESSURE_DOUBLE, PRESSURE_SINGLE

Operands = Mapping[str, Value]
SPEEDS = "mass_speed", "number_speed", "reflectivity_speed"


class BulkScheme(MicrophysicsScheme):
    """A subclass says when it is active, and makes its physics from the options."""

    @classmethod
    def physics_for(cls, settings: Settings) -> BulkPhysics:
        raise NotImplementedError

    @classmethod
    def fields_in(cls, settings: Settings) -> Sequence[FieldSpec]:
        """A subclass's own `fields` take the place of any of the same name."""
        physics = cls.physics_for(settings)
        specs = (
            *(spec for name, count in physics.moments.items() for spec in MOMENTS[name][:count]),
            *SURFACE_PRECIPITATION, *ground_fields(physics), *derived_fields(physics, _derive),
            *rate_fields(physics, settings), *cls.fields,
        )  # fmt: skip
        return [*{spec.name: spec for spec in specs}.values()]

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        sparse, self.physics = context.sparse, self.physics_for(context.settings)
        self._moments = {
            name: [spec.name for spec in MOMENTS[name][:count]]
            for name, count in self.physics.moments.items()
        }
        carried = "theta", VAPOUR, *(name for names in self._moments.values() for name in names)
        self._started = carried if self.physics.reads_start else ()
        self._surface, self._sedimentation = Sedimentation(context), MomentSedimentation(context)
        self._extents = {name: sparse.new_extent() for name in self._moments}
        self._nucleating, self._active = sparse.new_extent(), sparse.new_extent()
        if sparse.species.keys() == self._moments.keys():  # no other process has brought one
            sparse.declare_adjusted(self._active)
        # An early Runge-Kutta stage must not replace the last step's complete expansion.
        self._estimated_expansion = context.grid.zeros()
        self._mark, self._convert, self._condense = map(
            ElementwiseKernel, (self.mark_nucleation, self.convert, self.condense)
        )
        self._find_speeds = {
            name: ElementwiseKernel(partial(self.fall_speeds, name))
            for name in self.physics.falling
        }
        self._fallen, self._hail = context.grid.plane(), hail_like(self.physics)
        self._size_hail = ElementwiseKernel(self.size_hail)
        self._measures: dict[str, ElementwiseKernel] = {}
        self._rates = {
            spec.name: context.stored[spec.name]
            for spec in rate_fields(self.physics, context.settings)
        }
        self._rated, self._last_rated = sparse.new_extent(), sparse.new_extent()

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        context, sparse, dt = self.context, self.context.sparse, levels.scalar_dt
        region, limited = sparse.prognostic_region, context.settings.advection.limited
        expansion = context.stored.expansion if levels.final else self._estimated_expansion
        operands = self.operands(new) | {"dt": context.grid.real(dt), "expansion": expansion}
        if levels.final and self.physics.reads_current_level:
            names = "theta", VAPOUR, *self._moments
            operands |= {f"current_{name}": levels.current[name] for name in names}
        for species, extent in self._extents.items():
            moments = tuple(new[name] for name in self._moments[species])
            within = sparse.transported(species, limited and levels.final)
            sparse.search(extent, moments, within, halo=False)
        if levels.final and not self.physics.falls_last:
            self._sediment(new, operands, dt)
        self._mark(operands, None, region)
        sparse.search(self._nucleating, [expansion], None, halo=False)
        sparse.union([self._nucleating, *self._extents.values()], self._active)
        if not levels.final:
            self._condense(operands, self._active, region)
            return
        extent = self._active
        if self._rates:  # those of the last step must be cleared where its cloud has gone
            extent = sparse.union([self._active, self._last_rated], self._rated)
            sparse.union([self._active], self._last_rated)
        start = {f"start_{name}": levels.lagged[name] for name in self._started}
        self._convert(operands | start | self._rates, extent, region)
        if self.physics.falls_last:
            for species in self.physics.falling:
                moments = tuple(new[name] for name in self._moments[species])
                sparse.search(self._extents[species], moments, self._active, halo=False)
            self._sediment(new, operands, dt)
            sparse.union([sparse.union([self._active]), *self._extents.values()], self._active)
        if self._hail:
            largest, lowest = context.stored.hail_size, region._replace(top=region.bottom + 1)
            self._size_hail(operands | {"hail_size": largest}, self._active, lowest)

    def _sediment(self, new: State, operands: Mapping[str, Coefficient], dt: float) -> None:
        """Each falling species within its extent, which is widened."""
        context, region = self.context, self.context.sparse.prognostic_region
        for species, find_speeds in self._find_speeds.items():
            moments = tuple(new[name] for name in self._moments[species])
            speeds, extent = tuple(context.scratch(len(moments))), self._extents[species]
            find_speeds({**operands, **dict(zip(SPEEDS, speeds, strict=False))}, extent, region)
            fallen = self._fallen if species in ACCUMULATED else self._surface.precipitation
            self._sedimentation.sediment(moments, speeds, fallen, extent, dt)
            if species in ACCUMULATED:
                total, share = (
                    context.stored[ACCUMULATED[species].name],
                    context.time_step.step / dt,
                )
                gather(total, self._surface.precipitation, fallen, share, region)
        self._surface.accumulate_precipitation(dt)

    def derive(self, name: str, measure: Measure, state: State) -> Field:
        """A field for output, in the second scratch array, with the base state's density."""
        context, grid = self.context, self.context.grid
        if name not in self._measures:
            self._measures[name] = ElementwiseKernel(partial(self.measure, measure))
        result = context.scratch(2)[1]
        own = {"dt": grid.real(1), "density": context.base.dry_density, "result": result}
        self._measures[name](self.operands(state) | own, None, grid.tile.region)
        return result

    def operands(self, state: State) -> dict[str, Coefficient]:
        """What `cell_of` needs, but for `dt`."""
        base, density = self.context.base, self.context.stored.dry_density
        names = "theta", "exner", VAPOUR, *(n for names in self._moments.values() for n in names)
        return {name: state[name] for name in names} | {
            "base_theta": base.theta, "base_exner": base.exner, "base_pressure": base.pressure,
            "density": density, "surface_density": density[:, self.context.grid.tile.z.first],
            "w_below": state.w, "w_above": state.w[:, 1:],
        }  # fmt: skip

    def cell_of(self, given: Operands, kind: type[Cell] = Cell) -> Cell:
        settings, excess = self.context.settings, given["exner"] * (1 / given["base_exner"])
        ratio: Value = 0.0  # p/p̄ = (1 + π′/π̄)^(cp/R)
        for term in reversed(
            PRESSURE_SINGLE if self.context.grid.real is np.float32 else PRESSURE_DOUBLE
        ):
            ratio = ratio * excess + term
        q, n, z = (
            {own: given[names[m]] for own, names in self._moments.items() if len(names) > m}
            for m in range(3)
        )
        return kind(
            given["base_pressure"] * ratio,
            (given["base_theta"] + given["theta"]) * (given["base_exner"] + given["exner"]),
            given["density"], {VAPOUR: given[VAPOUR], **q}, n, z, given["dt"],
            0.5 * (given["w_below"] + given["w_above"]), given["surface_density"],
            settings.condensation_humidity, complete_equations(settings),
        )  # fmt: skip

    def current_cell_of(self, given: Operands) -> Cell | None:
        """With the pressure and density of the new level."""
        if not self.physics.reads_current_level:
            return None
        current = {name: given[f"current_{name}"] for name in ("theta", VAPOUR, *self._moments)}
        return self.cell_of({**given, **current})

    # The rest are traced, and become kernels.

    def mark_nucleation(self, given: Operands) -> Operands:
        """Leave the expansion at zero in the clear air that stays as it is."""
        return {"expansion": where(self.physics.changes_clear_air(self.cell_of(given)), 1.0, 0.0)}

    def fall_speeds(self, species: str, given: Operands) -> Operands:
        """Mass that a forcing or a user's process has added without number is given its own.

        Other runs must not do this: transport too leaves cells with mass and no number, and new
        particles there would seed freezing.
        """
        cell, present = self.cell_of(given), given[species] > TRACE
        if species in cell.n and self.context.sparse.user_sources:
            bare = present & (cell.n[species] == 0)
            cell.only_where(bare, lambda own: self.physics.diagnose_moments(own, species))
        cell.only_where(present, lambda own: self.physics.constrain(own, species))
        falling = self.current_cell_of(given) or cell
        speeds = computed_where(present, lambda: self.physics.fall_speeds(falling, species))
        return self._moments_of(cell) | dict(zip(SPEEDS, speeds, strict=False))

    def convert(self, given: Operands) -> Operands:
        cell = self.cell_of(given, RecordingCell if self._rates else Cell)
        cell.current = self.current_cell_of(given)
        if self._started:
            cell.start = self.cell_of({**given, **{n: given[f"start_{n}"] for n in self._started}})
        changed = self._changed(given, cell, self.physics.is_active, self.physics.step)
        rates = rates_of(cell, given["base_exner"] + given["exner"]) if self._rates else {}
        return changed | {name: rates.get(name, 0.0) for name in self._rates}

    def size_hail(self, given: Operands) -> Operands:
        size = of_spectrum(self.physics, self.cell_of(given), str(self._hail), largest_size)
        return {"hail_size": np.maximum(size, given["hail_size"])}

    def measure(self, measure: Measure, given: Operands) -> Operands:
        return {"result": measure(self.physics, self.cell_of(given))}

    def condense(self, given: Operands) -> Operands:
        def is_active(cell: Cell) -> Value:
            cloud = sum(abs(cell.q[name]) for name in self.physics.adjusted)
            return self.physics.changes_clear_air(cell) | (cloud != 0)

        def adjust(cell: Cell) -> None:
            cell.n, cell.z, unchanged = {}, {}, (cell.n, cell.z)
            clip_negative(cell)
            self.physics.condense(cell)
            cell.n, cell.z = unchanged

        return self._changed(given, self.cell_of(given), is_active, adjust)

    def _changed(
        self, given: Operands, cell: Cell, is_active: Callable[[Cell], Value],
        change: Callable[[Cell], None],
    ) -> dict[str, Value]:  # fmt: skip
        """With the expansion Δθm/(θm Δt), built from the increments so that nothing cancels."""
        cell.only_where(is_active(cell), change)
        heating = cell.warming / (given["base_exner"] + given["exner"])
        theta, moist = given["base_theta"] + given["theta"], EPSILON + cell.q[VAPOUR]
        expansion = (heating * moist + theta * cell.moistening) / ((theta + heating) * moist)
        theta = where(heating != 0, given["theta"] + heating, given["theta"])
        return self._moments_of(cell) | {"theta": theta, "expansion": expansion / given["dt"]}

    def _moments_of(self, cell: Cell) -> dict[str, Value]:
        return {VAPOUR: cell.q[VAPOUR]} | {
            name: moments[species]
            for species, names in self._moments.items()
            for name, moments in zip(names, (cell.q, cell.n, cell.z), strict=False)
        }


def _derive(name: str, measure: Measure, context: Context, state: State) -> Field:
    return context.find(BulkScheme).derive(name, measure, state)
