"""Kessler warm-rain microphysics: autoconversion, accretion, evaporation and terminal velocity.

After Kessler (1969) and Klemp and Wilhelmson (1978).

As in ARPS, each power of qr or ρqr is piecewise linear, on nodes 5e-5 apart. Storms depend on
it: light rain collects, evaporates and falls more slowly than the exact powers would say.
"""

import numpy as np

from arpspy.config.options.moisture import complete_equations
from arpspy.config.settings import Settings
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import OWN_ROW, ZERO, Coefficient, Field, Real, Region, at, point
from arpspy.physics.microphysics.active_range import clear_row, nonzero_range
from arpspy.physics.microphysics.ambient import Ambient, air_at, ambient_of, flush_to_zero
from arpspy.physics.microphysics.power_table import PowerTable, apply_power_table, make_power_table
from arpspy.physics.microphysics.saturation_adjustment import make_saturation_adjustment
from arpspy.physics.microphysics.scheme import MicrophysicsScheme
from arpspy.physics.microphysics.sedimentation import Sedimentation
from arpspy.physics.microphysics.species import CLOUD, RAIN, SURFACE_PRECIPITATION
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics.pointwise import liquid_saturation_ratio, saturation_humidity

NODE_SPACING = 5e-5
AUTOCONVERSION_RATE = 1e-3  # 1/s
AUTOCONVERSION_THRESHOLD = 1e-3  # kg/kg
SEA_LEVEL_DENSITY = 1.225  # kg/m³


class Kessler(MicrophysicsScheme):
    fields = (CLOUD, RAIN, *SURFACE_PRECIPITATION)

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.microphysics.rains and not settings.microphysics.has_ice

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid = context.grid
        self._saturation = make_saturation_adjustment(context)
        self._sedimentation = Sedimentation(context)
        self._real, self._region = grid.real, grid.tile.region
        self._density = context.base.density
        self._humidity = grid.real(context.settings.condensation_humidity)
        self._complete = complete_equations(context.settings) or None
        self._work = grid.plane(), grid.plane()
        self._accretion = make_power_table(2.2, 0.875, NODE_SPACING, grid.real)
        self._ventilation = make_power_table(30.3922, 0.2046, NODE_SPACING, grid.real)
        self._area = make_power_table(1.0, 0.525, NODE_SPACING, grid.real)
        self._speed = make_power_table(36.34 * 1e-3**0.1364, 0.1364, NODE_SPACING, grid.real)

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        base = self.context.base
        ambient = ambient_of(new, base)
        evaporated = self._advance_rain(new, ambient, levels) if levels.final else base.zero
        self._saturation.adjust(new, evaporated, ambient, levels.scalar_dt, levels.final)

    def _advance_rain(self, new: State, ambient: Ambient, levels: TimeLevels) -> Field:
        """Returns the amount evaporated, which the air has yet to take up."""
        evaporated, speed = self.context.scratch(2)
        dt, work, region = self._real(levels.scalar_dt), self._work, self._region
        _find_fall_speed(speed, work[0], levels.current.rain, self._density, self._speed, region)
        _autoconvert_and_accrete(new.cloud, new.rain, work[0], self._accretion, dt, region)
        _evaporate(
            new.rain, evaporated, *work, new.theta, new.vapour, ambient, self._ventilation,
            self._area, self._humidity, self._complete, dt, region,
        )  # fmt: skip
        self._sedimentation.sediment(new.rain, speed, levels.scalar_dt)
        self._sedimentation.accumulate_precipitation(levels.scalar_dt)
        return evaporated


@kernel(reach=OWN_ROW)
def _find_fall_speed(
    speed: Field, work: Field, rain: Field, density: Coefficient, table: PowerTable, region: Region
) -> None:
    """The terminal velocity of rain at cell centres, after Klemp and Wilhelmson (1978).

    V = 36.34 (0.001 ρqr)^0.1364 (1.225/ρ)^½
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            clear_row(speed, j, k, range(region.width))
            columns = nonzero_range(rain, j, k, range(region.width))
            if not columns.stop:
                continue
            _power_of_rain_content(work, rain, density, table, j, k, columns)
            for n in columns:
                p = point(j, k, n)
                rho = at(density, p)
                speed[p] = work[p[0], p[2]] * np.sqrt(like(rho, SEA_LEVEL_DENSITY) / rho)


@kernel(reach=OWN_ROW)
def _autoconvert_and_accrete(
    cloud: Field, rain: Field, work: Field, accretion: PowerTable, dt: Real, region: Region
) -> None:
    """Convert cloud water to rain at cell centres, after Kessler (1969). In this order:

    autoconversion    dqr/dt = 0.001 [qc − 0.001]⁺
    accretion         dqr/dt = 2.2 qc qr^0.875
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            row = range(region.width)
            for n in row:
                rain[point(j, k, n)] = flush_to_zero(rain[point(j, k, n)])
            columns = nonzero_range(cloud, j, k, row)
            if not columns.stop:
                continue
            for n in columns:
                p = point(j, k, n)
                qc = flush_to_zero(cloud[p])
                excess = max(qc - like(qc, AUTOCONVERSION_THRESHOLD), ZERO)
                autoconverted = min(qc, dt * like(qc, AUTOCONVERSION_RATE) * excess)
                cloud[p], rain[p] = qc - autoconverted, rain[p] + autoconverted
                work[p[0], p[2]] = rain[p]
            apply_power_table(work, accretion, j, columns)
            for n in columns:
                p = point(j, k, n)
                accreted = min(cloud[p], dt * cloud[p] * work[p[0], p[2]])
                cloud[p], rain[p] = cloud[p] - accreted, rain[p] + accreted


@kernel(reach=OWN_ROW)
def _evaporate(
    rain: Field, evaporated: Field, ventilation: Field, area: Field, theta: Field, vapour: Field,
    ambient: Ambient, ventilation_table: PowerTable, area_table: PowerTable, humidity: Real,
    complete: bool | None, dt: Real, region: Region,
) -> None:  # fmt: skip
    """Rain evaporation at cell centres, after Klemp and Wilhelmson (1978).

    E = (1.6 + 30.3922 (ρqr)^0.2046) (1 − qv/qs) (ρqr)^0.525 / [ρ (2.03e4 + 9.584e6/(p qs))]
    """
    density = ambient.base_density
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            clear_row(evaporated, j, k, range(region.width))
            columns = nonzero_range(rain, j, k, range(region.width))
            if not columns.stop:
                continue
            _power_of_rain_content(ventilation, rain, density, ventilation_table, j, k, columns)
            _power_of_rain_content(area, rain, density, area_table, j, k, columns)
            for n in columns:
                p = point(j, k, n)
                pressure, exner, full_theta = air_at(ambient, theta[p], p)
                qs = humidity * _saturation(pressure, full_theta * exner, complete)
                deficit = max(qs - max(vapour[p], ZERO), ZERO)
                ventilated_area = (like(qs, 1.6) + ventilation[p[0], p[2]]) * area[p[0], p[2]]
                resistance = at(density, p) * (like(qs, 2.03e4) * pressure * qs + like(qs, 9.584e6))
                evaporation = min(rain[p], dt * ventilated_area * pressure * deficit / resistance)
                rain[p], evaporated[p] = flush_to_zero(rain[p] - evaporation), evaporation


@pointwise
def _saturation(pressure: Real, temperature: Real, complete: bool | None) -> Real:
    """qs as ARPS defines it, or as the equations of Bryan and Fritsch do."""
    if complete is None:
        return saturation_humidity(pressure, temperature)
    return liquid_saturation_ratio(pressure, temperature)


@pointwise
def _power_of_rain_content(
    work: Field, rain: Field, density: Coefficient, table: PowerTable, j: int, k: int,
    columns: range,
) -> None:  # fmt: skip
    """Fill row j of `work` with a power of ρqr."""
    for n in columns:
        p = point(j, k, n)
        work[p[0], p[2]] = at(density, p) * rain[p]
    apply_power_table(work, table, j, columns)
