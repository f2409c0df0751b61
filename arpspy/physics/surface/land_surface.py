"""The land-surface driver (`sfcphy`): bulk fluxes over a fixed or a prognostic soil state."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from arpspy.config.options.declare import Options
from arpspy.config.options.land import (
    SoilStart,
    has_land_surface,
    has_soil,
    uses_stability_functions,
)
from arpspy.config.settings import Settings
from arpspy.jit import kernel
from arpspy.numerics.stencil import Field, Region, column, point
from arpspy.physics.radiation.surface_radiation import RadiationOptions, SurfaceRadiation
from arpspy.physics.surface.exchange_coefficients import (
    ExchangeCoefficients,
    ExchangeOptions,
    SurfaceLayer,
)
from arpspy.physics.surface.force_restore import (
    FluxSums,
    SoilState,
    SurfaceForcing,
    find_ground_humidity,
    step_soil,
)
from arpspy.physics.surface.land_fields import GROUND_HUMIDITY, LAND_FIELDS, SOIL_FIELDS
from arpspy.physics.surface.land_properties import make_land_properties
from arpspy.physics.surface.lowest_level import LowestLevelAir, LowestLevelSampler, lowest_level
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec
from arpspy.state.process import Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

FLUXES = ("momentum_flux_x", "momentum_flux_y", "heat_flux", "vapour_flux")
RAIN_RATES = ("prcrate", "prcratec")
SEASONAL_ZERO_DAY = 61  # the day of the year on which the seasonal offset rises through zero


class BulkSurfaceFluxes(Process):
    """Sets the fluxes once a step, from the level at which the step's update starts."""

    category = "land"
    options: ClassVar[type[Options]] = ExchangeOptions
    budget_term = None  # `SurfaceFluxTendency` puts the fluxes into the air
    fields: ClassVar[Sequence[FieldSpec]] = (*LAND_FIELDS, GROUND_HUMIDITY)

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return has_land_surface(settings) and not has_soil(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        stored = context.stored
        properties = {name: lowest_level(context, values) for name, values in context.land.items()}
        self._land = land = make_land_properties(properties, properties["snow_depth"])
        self._air = LowestLevelSampler(context)
        self._exchange = SurfaceLayer(context, land.water, properties["roughness"])
        self._soil = SoilState(*(stored[name] for name in SoilState._fields))
        self._sums = FluxSums(*np.zeros((2, *land.cover.shape)))
        self._fluxes = tuple(stored[name] for name in FLUXES)

    def initialize(self, state: State) -> None:
        """Set the ground's initial state, and the fluxes that go with it."""
        context, air = self.context, self._air.planes
        self._air.sample(state)
        self._set_initial_soil()
        if not has_soil(context.settings):
            humidity = context.stored.ground_humidity
            # The humidity of dry ground. As in ARPS, with sfcphy = 1 it is the base state's.
            humidity[...] = lowest_level(context, context.base.vapour)
            if uses_stability_functions(context.settings):
                humidity[...] = 0.0
            find_ground_humidity(humidity, self._soil, self._land, air, context.grid.tile.region)
        self._set_fluxes(
            SoilState(*map(np.copy, self._soil)), state, context.settings.time.start, True
        )

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        if levels.first:
            self._air.sample(levels.lagged)
            self._set_fluxes(self._soil, levels.lagged, levels.time, False)

    def _set_fluxes(self, soil: SoilState, state: State, time: float, starting: bool) -> None:
        context, air = self.context, self._air.planes
        self._exchange.update(air, soil.skin_temperature)
        substeps = self._sum_scalar_fluxes(soil, state, time, starting)
        _store_fluxes(
            self._fluxes, self._sums, 1 / substeps, air, self._exchange.coefficients.momentum,
            context.grid.tile.region,
        )  # fmt: skip
        context.halo.fill_plane(*self._fluxes)

    def _sum_scalar_fluxes(self, soil: SoilState, state: State, time: float, starting: bool) -> int:
        """Add heat and vapour to the sums, and return the number of their terms."""
        context = self.context
        _add_bulk_fluxes(
            self._sums, soil.skin_temperature, context.stored.ground_humidity, self._air.planes,
            self._exchange.coefficients, context.settings.microphysics.moist,
            context.grid.tile.region,
        )  # fmt: skip
        return 1

    def _set_initial_soil(self) -> None:
        options, air = self.context.settings.soil, self._air.planes
        land, soil = self._land, self._soil
        read = {
            name.removeprefix("initial_"): lowest_level(self.context, values)
            for name, values in self.context.land.items()
            if name.startswith("initial_")
        }
        if read:
            skin, deep = read["skin_temperature"], read["deep_temperature"]
            waters = [
                np.minimum(read[f"{part}_water"], land.saturation) for part in ("top", "deep")
            ]
        elif options.start == SoilStart.OFFSETS:
            temperature = air.theta * air.exner
            skin, deep = temperature + options.skin_offset, temperature + options.deep_offset
            waters = [
                share * land.saturation
                for share in (options.top_saturation, options.deep_saturation)
            ]
        else:
            skin = np.where(land.water, options.water_theta, options.land_theta) * air.exner
            deep = np.where(land.water, skin, options.deep_temperature)
            waters = [np.minimum(water, land.saturation) for water in options.top_and_deep_water]
        soil.skin_temperature[...], soil.deep_temperature[...] = skin, deep
        soil.top_water[...], soil.deep_water[...] = np.where(land.inert, 1.0, waters)
        intercepted = read.get("canopy_water", options.canopy_water)
        soil.canopy_water[...] = np.clip(intercepted, 0.0, land.canopy_capacity)


class ForceRestoreSoil(BulkSurfaceFluxes):
    """Bulk fluxes over prognostic soil and vegetation, forced by radiation and precipitation."""

    options = RadiationOptions
    fields = (*LAND_FIELDS, *SOIL_FIELDS)
    interval_key = "dtrad"

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return has_soil(settings)

    @classmethod
    def interval_in(cls, settings: Settings) -> float:
        return settings.of(RadiationOptions).interval

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, stored = context.settings, context.stored
        options = settings.soil
        self._radiation = SurfaceRadiation(context)
        self._radiation_due = False
        season = 2 * math.pi * (settings.start.date.timetuple().tm_yday - SEASONAL_ZERO_DAY) / 365
        self._offset = options.seasonal * options.seasonal_amplitude * math.sin(season)
        self._rain_rates = [stored[name] for name in RAIN_RATES if name in stored]
        self._forcing = SurfaceForcing(
            stored.sunshine, stored.net_radiation, np.zeros_like(stored.runoff)
        )

    def update(self, levels: TimeLevels) -> None:
        """Radiation needs the air of this step, which `add_tendency` samples next."""
        self._radiation_due = True

    def _sum_scalar_fluxes(self, soil: SoilState, state: State, time: float, starting: bool) -> int:
        settings, air, step = self.context.settings, self._air.planes, self.context.time_step.step
        substeps = max(1, math.ceil(step / settings.soil.longest_step * (1 - 1.0e-6)))
        if starting or self._radiation_due:
            self._radiation_due = False
            self._radiation.update(time, state, air, soil, self._land)
        rain = self._forcing.rain
        rain.fill(0)
        for rate in self._rain_rates:
            rain += rate
        for _ in range(substeps):
            step_soil(
                soil, self._sums, self._land, air, self._exchange.coefficients, self._forcing,
                self._offset, settings.microphysics.moist, step / substeps,
                self.context.grid.tile.region,
            )  # fmt: skip
        return substeps


@kernel
def _add_bulk_fluxes(
    sums: FluxSums, skin: Field, humidity: Field, air: LowestLevelAir,
    exchange: ExchangeCoefficients, moist: bool, region: Region,
) -> None:  # fmt: skip
    """Add ARPS's bulk aerodynamic fluxes to `sums`, at the centre of each column.

    ρ w′θ′ = ρ CH U (Ts/π − θ),        ρ w′q′ = ρ CQ U (qs − q)
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            mass_flux, deficit = air.density[c] * air.speed[c], humidity[c] - air.vapour[c]
            sums.heat[c] += mass_flux * exchange.heat[c] * (skin[c] / air.exner[c] - air.theta[c])
            sums.vapour[c] += mass_flux * exchange.vapour[c] * deficit if moist else 0.0


@kernel
def _store_fluxes(
    fluxes: tuple[Field, ...],
    sums: FluxSums,
    weight: float,
    air: LowestLevelAir,
    drag: Field,
    region: Region,
) -> None:
    """Store the four surface fluxes at column centres in the run's precision, and clear `sums`.

        ρ u′w′ = −ρ CD U u,        ρ v′w′ = −ρ CD U v

    The heat and moisture fluxes are the means over the soil's substeps, `weight` × `sums`.
    """
    flux_x, flux_y, heat, vapour = fluxes
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            drag_factor = air.density[c] * drag[c] * air.speed[c]
            flux_x[c], flux_y[c] = 0.0 - drag_factor * air.u[c], 0.0 - drag_factor * air.v[c]
            heat[c], vapour[c] = weight * sums.heat[c], weight * sums.vapour[c]
            sums.heat[c] = sums.vapour[c] = 0.0
