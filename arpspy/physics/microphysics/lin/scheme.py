"""The order of the ice scheme's processes, and their place in a step."""

from typing import NamedTuple

from arpspy.constants import EPSILON
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import OWN_ROW, ZERO, Field, Point, Real, Region, at, column, point
from arpspy.physics.microphysics.active_range import (
    active_range,
    clear_row,
    joined,
    no_ends,
    widened,
)
from arpspy.physics.microphysics.ambient import (
    Ambient,
    air_at,
    ambient_of,
    expansion_of,
    flushed,
)
from arpspy.physics.microphysics.lin.collection import collect_in_cold, collect_in_warmth
from arpspy.physics.microphysics.lin.crystals import Growth, look_up_growth, make_growth_tables
from arpspy.physics.microphysics.lin.rows import (
    AIR_CAPACITY,
    MELTING_POINT,
    MELTING_SATURATION,
    OVER_ICE,
    OVER_WATER,
    Changes,
    LinFields,
    RowAir,
    celsius_at,
    find_conduction,
    find_saturation,
    positive,
    saturation_ratio,
)
from arpspy.physics.microphysics.lin.spectra import Spectra, Spectrum, integrate, make_species
from arpspy.physics.microphysics.lin.vapour import exchange_with_precipitation, glaciate, saturate
from arpspy.physics.microphysics.sedimentation import Sedimentation
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import moist_factor

LEAST_HUMIDITY = 1e-6  # at which cloud forms: deposition divides by it


class Work(NamedTuple):
    air: RowAir
    changes: Changes
    spectra: Spectra
    growth: Growth
    growth_tables: Growth


class LinIce:
    """An adjustment of θ and water at constant pressure. Negative water is clipped to zero.

    Runge-Kutta's early stages get the saturation adjustment alone, as in `WarmRain`.
    """

    def __init__(self, context: Context) -> None:
        self._context, grid = context, context.grid
        self._humidity = grid.real(max(context.settings.condensation_humidity, LEAST_HUMIDITY))
        self._sedimentation = Sedimentation(context)

        def planes(count: int) -> list[Field]:
            return [grid.plane() for _ in range(count)]

        kinds = zip(make_species(context.settings.ice, grid.real), context.scratch(3), strict=True)
        spectra = Spectra(*(Spectrum._make([kind, *planes(4), speed]) for kind, speed in kinds))
        self.work = Work(
            RowAir(*planes(7)), Changes(*planes(3)), spectra, Growth(*planes(3)),
            make_growth_tables(grid.real),
        )  # fmt: skip

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        base, grid, dt = self._context.base, self._context.grid, levels.scalar_dt
        ambient, expansion = ambient_of(new, base), expansion_of(self._context, levels.final)
        _convert(
            _water_of(new), _water_of(levels.current), expansion, self.work,
            ambient, self._humidity, grid.real(dt), levels.final, grid.tile.region,
        )  # fmt: skip
        if levels.final:
            for name, spectrum in zip(Spectra._fields, self.work.spectra, strict=True):
                self._sedimentation.drop(new[name], spectrum.fall_speed, dt)
            self._sedimentation.record(dt)


def _water_of(state: State) -> LinFields:
    return LinFields(*(state[name] for name in LinFields._fields))


@kernel(reach=OWN_ROW)
def _convert(
    new: LinFields, now: LinFields, expansion: Field, work: Work, ambient: Ambient, humidity: Real,
    dt: Real, final: bool, region: Region,
) -> None:  # fmt: skip
    air, changes, spectra, growth, growth_tables = work
    density, row = ambient.base_density, range(region.width)
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            clear_row(expansion, j, k, row)
            clear_row(spectra.rain.fall_speed, j, k, row)
            clear_row(spectra.snow.fall_speed, j, k, row)
            clear_row(spectra.hail.fall_speed, j, k, row)
            _find_temperatures(air, changes, new, now, ambient, j, k, row)
            wet, falling = _holding_water(now, j, k, row if final else range(0))
            columns = joined(wet, _may_change(new, air, changes, humidity, j, k, row))
            if not columns.stop:
                continue
            _begin(new, changes, j, k, columns)
            if final:
                cold, warm = _sides_of_melting(air, j, columns)
                find_saturation(air, humidity, j, columns)
                find_conduction(air, density, j, k, wet)
                integrate(spectra.rain, now.rain, air, density, j, k, wet)
                integrate(spectra.snow, now.snow, air, density, j, k, wet)
                integrate(spectra.hail, now.hail, air, density, j, k, wet)
                if cold:
                    look_up_growth(growth, growth_tables, air, j, columns)
                    collect_in_cold(new, now, changes, air, spectra, growth, density, dt, j, k, wet)
                if warm:
                    collect_in_warmth(new, now, changes, air, spectra, density, dt, j, k, wet)
                glaciate(new, now, changes, air, growth, density, humidity, dt, j, k, columns)
            saturate(new, changes, air, humidity, j, k, columns)
            exchange_with_precipitation(new, now, changes, air, spectra, density, dt, j, k, falling)
            _finish(new, expansion, changes, ambient, dt, j, k, columns)


@pointwise
def _holding_water(water: LinFields, j: int, k: int, row: range) -> tuple[range, range]:
    """The stretches that hold any condensate, and any precipitation."""
    wet = falling = no_ends()
    for n in row:
        p = point(j, k, n)
        wet = widened(wet, n, _holds_cloud(water, p) | _holds_precipitation(water, p))
        falling = widened(falling, n, _holds_precipitation(water, p))
    return active_range(wet), active_range(falling)


@pointwise
def _holds_cloud(water: LinFields, p: Point) -> bool:
    return (at(water.cloud, p) != ZERO) | (at(water.ice, p) != ZERO)


@pointwise
def _holds_precipitation(water: LinFields, p: Point) -> bool:
    return (at(water.rain, p) != ZERO) | (at(water.snow, p) != ZERO) | (at(water.hail, p) != ZERO)


@pointwise
def _find_temperatures(
    air: RowAir, changes: Changes, new: LinFields, now: LinFields, ambient: Ambient, j: int, k: int,
    columns: range,
) -> None:  # fmt: skip
    for n in columns:
        p = point(j, k, n)
        pressure, exner, theta = air_at(ambient, at(new.theta, p), p)
        changes.entry_temperature[column(p)] = theta * exner
        air.temperature[column(p)] = (at(ambient.base_theta, p) + at(now.theta, p)) * exner
        air.melting_saturation[column(p)] = like(pressure, MELTING_SATURATION) / pressure


@pointwise
def _may_change(
    new: LinFields, air: RowAir, changes: Changes, humidity: Real, j: int, k: int, row: range
) -> range:
    """Where there is condensate, or vapour is negative or not surely below every saturation."""
    ends = no_ends()
    for n in row:
        p = point(j, k, n)
        t = min(at(air.temperature, p), at(changes.entry_temperature, p))
        ratio = saturation_ratio(t, OVER_ICE if t < like(t, MELTING_POINT) else OVER_WATER)
        bound = like(t, 0.999) * humidity * at(air.melting_saturation, p) * ratio
        vapour, wet = at(new.vapour, p), _holds_cloud(new, p) | _holds_precipitation(new, p)
        ends = widened(ends, n, wet | (vapour < ZERO) | (not vapour <= bound))
    return active_range(ends)


@pointwise
def _sides_of_melting(air: RowAir, j: int, columns: range) -> tuple[bool, bool]:
    """Whether any cell of a row is cold, and whether any is warm."""
    cold = warm = False
    for n in columns:
        celsius = celsius_at(air, point(j, 0, n))
        cold |= celsius < ZERO
        warm |= celsius >= ZERO
    return cold, warm


@pointwise
def _flush(new: LinFields, j: int, k: int, columns: range) -> None:
    for n in columns:
        p = point(j, k, n)
        new.cloud[p], new.ice[p] = flushed(new.cloud[p]), flushed(new.ice[p])
        new.rain[p], new.snow[p] = flushed(new.rain[p]), flushed(new.snow[p])
        new.hail[p] = flushed(new.hail[p])


@pointwise
def _begin(new: LinFields, changes: Changes, j: int, k: int, columns: range) -> None:
    _flush(new, j, k, columns)
    for n in columns:
        p = point(j, k, n)
        changes.heat[column(p)], changes.vapour[column(p)] = ZERO, positive(-at(new.vapour, p))


@pointwise
def _finish(
    new: LinFields, expansion: Field, changes: Changes, ambient: Ambient, dt: Real, j: int, k: int,
    columns: range,
) -> None:  # fmt: skip
    """`expansion` gets Δθm/(θm τ), built from the increments so that nothing cancels."""
    _flush(new, j, k, columns)
    for n in columns:
        p = point(j, k, n)
        _, exner, theta = air_at(ambient, new.theta[p], p)
        qv, gain = new.vapour[p], at(changes.vapour, p)
        heating = at(changes.heat, p) / (like(qv, AIR_CAPACITY) * exner)
        new.theta[p], new.vapour[p] = new.theta[p] + heating, positive(qv + gain)
        change = heating * moist_factor(qv + gain) + theta * like(qv, 1 / EPSILON) * gain
        expansion[p] = change / (dt * (theta + heating) * moist_factor(qv + gain))
