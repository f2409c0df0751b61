"""The driver of the Lin three-ice microphysics: its processes in order, then sedimentation."""

from typing import NamedTuple

from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.config.settings import Settings
from arpspy.constants import EPSILON
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import OWN_ROW, ZERO, Field, Point, Real, Region, at, column, point
from arpspy.physics.microphysics.active_range import (
    active_range,
    clear_row,
    empty_bounds,
    extend_bounds,
    range_union,
)
from arpspy.physics.microphysics.ambient import (
    Ambient,
    air_at,
    ambient_of,
    diabatic_expansion,
    flush_to_zero,
)
from arpspy.physics.microphysics.lin.collection import collect_and_melt, collect_below_freezing
from arpspy.physics.microphysics.lin.common import (
    CP_AIR,
    MELTING_POINT,
    MELTING_SATURATION,
    OVER_ICE,
    OVER_WATER,
    AirProperties,
    Increments,
    LinFields,
    celsius_at,
    find_saturation,
    find_transport_coefficients,
    positive,
    saturation_ratio,
)
from arpspy.physics.microphysics.lin.crystal_growth import (
    CrystalGrowth,
    look_up_growth,
    make_growth_tables,
)
from arpspy.physics.microphysics.lin.options import LinOptions
from arpspy.physics.microphysics.lin.phase_changes import (
    cloud_ice_processes,
    mixed_phase_adjustment,
    precipitation_vapour_exchange,
)
from arpspy.physics.microphysics.lin.radar import reflectivity
from arpspy.physics.microphysics.lin.size_distributions import (
    SizeDistribution,
    SizeDistributions,
    integrate_distribution,
    make_species,
)
from arpspy.physics.microphysics.scheme import MicrophysicsScheme
from arpspy.physics.microphysics.sedimentation import Sedimentation
from arpspy.physics.microphysics.species import CLOUD, HAIL, ICE, RAIN, SNOW, SURFACE_PRECIPITATION
from arpspy.state.context import Context
from arpspy.state.core_fields import water_written
from arpspy.state.fields import FieldSpec, Role
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics.pointwise import moist_factor

MIN_HUMIDITY = 1e-6  # at which cloud forms: deposition divides by it


class LinWork(NamedTuple):
    air: AirProperties
    increments: Increments
    distributions: SizeDistributions
    growth: CrystalGrowth
    growth_tables: CrystalGrowth


class LinIce(MicrophysicsScheme):
    """Cloud water, rain, cloud ice, snow and hail: `mphyopt = 2`."""

    options = LinOptions
    fields = (
        CLOUD, RAIN, ICE, SNOW, HAIL, *SURFACE_PRECIPITATION,
        FieldSpec("reflectivity", Role.DERIVED, "dBZ", "radar reflectivity", "reflectivity",
                  "equivalent_reflectivity_factor", written=water_written, compute=reflectivity),
    )  # fmt: skip

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return (
            settings.microphysics.moist and settings.microphysics.scheme == MicrophysicsChoice.LIN
        )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid = context.grid
        self._humidity = grid.real(max(context.settings.condensation_humidity, MIN_HUMIDITY))
        self._sedimentation = Sedimentation(context)

        def planes(count: int) -> list[Field]:
            return [grid.plane() for _ in range(count)]

        kinds = zip(
            make_species(context.settings.of(LinOptions), grid.real),
            context.scratch(3),
            strict=True,
        )
        distributions = SizeDistributions(
            *(SizeDistribution._make([kind, *planes(4), speed]) for kind, speed in kinds)
        )
        self.work = LinWork(
            AirProperties(*planes(7)), Increments(*planes(3)), distributions,
            CrystalGrowth(*planes(3)), make_growth_tables(grid.real),
        )  # fmt: skip

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        base, grid, dt = self.context.base, self.context.grid, levels.scalar_dt
        ambient, expansion = ambient_of(new, base), diabatic_expansion(self.context, levels.final)
        _apply_processes(
            _fields_of(new), _fields_of(levels.current), expansion, self.work,
            ambient, self._humidity, grid.real(dt), levels.final, grid.tile.region,
        )  # fmt: skip
        if levels.final:
            for name, distribution in zip(
                SizeDistributions._fields, self.work.distributions, strict=True
            ):
                self._sedimentation.sediment(new[name], distribution.fall_speed, dt)
            self._sedimentation.accumulate_precipitation(dt)


def _fields_of(state: State) -> LinFields:
    return LinFields(*(state[name] for name in LinFields._fields))


@kernel(reach=OWN_ROW)
def _apply_processes(
    new: LinFields, now: LinFields, expansion: Field, work: LinWork, ambient: Ambient,
    humidity: Real, dt: Real, final: bool, region: Region,
) -> None:  # fmt: skip
    """All the conversions among vapour and the five hydrometeors, at cell centres.

        Δq = τ Σ (sources − sinks),        Δθ = Σ L δ/(cp π) over the phase changes δ

    After Lin et al. (1983) and Tao and Simpson (1993). Rates are evaluated from `now` and applied
    to `new`. Unless the stage is `final`, only the saturation adjustment acts. The kernel also sets
    the fall speeds and the diabatic expansion rate.
    """
    air, increments, distributions, growth, growth_tables = work
    density, row = ambient.base_density, range(region.width)
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            clear_row(expansion, j, k, row)
            clear_row(distributions.rain.fall_speed, j, k, row)
            clear_row(distributions.snow.fall_speed, j, k, row)
            clear_row(distributions.hail.fall_speed, j, k, row)
            _find_temperatures(air, increments, new, now, ambient, j, k, row)
            wet, precip = _hydrometeor_ranges(now, j, k, row if final else range(0))
            columns = range_union(wet, _range_to_adjust(new, air, increments, humidity, j, k, row))
            if not columns.stop:
                continue
            _reset_increments(new, increments, j, k, columns)
            if final:
                cold, warm = _any_cold_or_warm(air, j, columns)
                find_saturation(air, humidity, j, columns)
                find_transport_coefficients(air, density, j, k, wet)
                integrate_distribution(distributions.rain, now.rain, air, density, j, k, wet)
                integrate_distribution(distributions.snow, now.snow, air, density, j, k, wet)
                integrate_distribution(distributions.hail, now.hail, air, density, j, k, wet)
                if cold:
                    look_up_growth(growth, growth_tables, air, j, columns)
                    collect_below_freezing(
                        new, now, increments, air, distributions, growth, density, dt, j, k, wet
                    )
                if warm:
                    collect_and_melt(
                        new, now, increments, air, distributions, density, dt, j, k, wet
                    )
                cloud_ice_processes(
                    new, now, increments, air, growth, density, humidity, dt, j, k, columns
                )
            mixed_phase_adjustment(new, increments, air, humidity, j, k, columns)
            precipitation_vapour_exchange(
                new, now, increments, air, distributions, density, dt, j, k, precip
            )
            _apply_increments(new, expansion, increments, ambient, dt, j, k, columns)


@pointwise
def _hydrometeor_ranges(water: LinFields, j: int, k: int, row: range) -> tuple[range, range]:
    """The active ranges of all hydrometeors, and of the precipitating ones."""
    wet = precip = empty_bounds()
    for n in row:
        p = point(j, k, n)
        wet = extend_bounds(wet, n, _has_cloud(water, p) | _has_precipitation(water, p))
        precip = extend_bounds(precip, n, _has_precipitation(water, p))
    return active_range(wet), active_range(precip)


@pointwise
def _has_cloud(water: LinFields, p: Point) -> bool:
    return (at(water.cloud, p) != ZERO) | (at(water.ice, p) != ZERO)


@pointwise
def _has_precipitation(water: LinFields, p: Point) -> bool:
    return (at(water.rain, p) != ZERO) | (at(water.snow, p) != ZERO) | (at(water.hail, p) != ZERO)


@pointwise
def _find_temperatures(
    air: AirProperties, increments: Increments, new: LinFields, now: LinFields, ambient: Ambient,
    j: int, k: int, columns: range,
) -> None:  # fmt: skip
    for n in columns:
        p = point(j, k, n)
        pressure, exner, theta = air_at(ambient, at(new.theta, p), p)
        increments.entry_temperature[column(p)] = theta * exner
        air.temperature[column(p)] = (at(ambient.base_theta, p) + at(now.theta, p)) * exner
        air.melting_saturation[column(p)] = like(pressure, MELTING_SATURATION) / pressure


@pointwise
def _range_to_adjust(
    new: LinFields,
    air: AirProperties,
    increments: Increments,
    humidity: Real,
    j: int,
    k: int,
    row: range,
) -> range:
    """Where there is condensate, or vapour is negative or not surely below every saturation."""
    bounds = empty_bounds()
    for n in row:
        p = point(j, k, n)
        t = min(at(air.temperature, p), at(increments.entry_temperature, p))
        ratio = saturation_ratio(t, OVER_ICE if t < like(t, MELTING_POINT) else OVER_WATER)
        bound = like(t, 0.999) * humidity * at(air.melting_saturation, p) * ratio
        vapour, wet = at(new.vapour, p), _has_cloud(new, p) | _has_precipitation(new, p)
        bounds = extend_bounds(bounds, n, wet | (vapour < ZERO) | (not vapour <= bound))
    return active_range(bounds)


@pointwise
def _any_cold_or_warm(air: AirProperties, j: int, columns: range) -> tuple[bool, bool]:
    """Whether any cell of a row is cold, and whether any is warm."""
    cold = warm = False
    for n in columns:
        celsius = celsius_at(air, point(j, 0, n))
        cold |= celsius < ZERO
        warm |= celsius >= ZERO
    return cold, warm


@pointwise
def _flush_hydrometeors(new: LinFields, j: int, k: int, columns: range) -> None:
    for n in columns:
        p = point(j, k, n)
        new.cloud[p], new.ice[p] = flush_to_zero(new.cloud[p]), flush_to_zero(new.ice[p])
        new.rain[p], new.snow[p] = flush_to_zero(new.rain[p]), flush_to_zero(new.snow[p])
        new.hail[p] = flush_to_zero(new.hail[p])


@pointwise
def _reset_increments(
    new: LinFields, increments: Increments, j: int, k: int, columns: range
) -> None:
    """Start a row with no heating, and with the vapour that clips a negative qv."""
    _flush_hydrometeors(new, j, k, columns)
    for n in columns:
        p = point(j, k, n)
        increments.heat[column(p)], increments.vapour[column(p)] = (
            ZERO,
            positive(-at(new.vapour, p)),
        )


@pointwise
def _apply_increments(
    new: LinFields, expansion: Field, increments: Increments, ambient: Ambient, dt: Real, j: int,
    k: int, columns: range,
) -> None:  # fmt: skip
    """Update θ and qv.

    `expansion` gets Δθm/(θm τ), built from the increments so that nothing cancels.
    """
    _flush_hydrometeors(new, j, k, columns)
    for n in columns:
        p = point(j, k, n)
        _, exner, theta = air_at(ambient, new.theta[p], p)
        qv, dqv = new.vapour[p], at(increments.vapour, p)
        heating = at(increments.heat, p) / (like(qv, CP_AIR) * exner)
        new.theta[p], new.vapour[p] = new.theta[p] + heating, positive(qv + dqv)
        change = heating * moist_factor(qv + dqv) + theta * like(qv, 1 / EPSILON) * dqv
        expansion[p] = change / (dt * (theta + heating) * moist_factor(qv + dqv))
