"""The surface fluxes of `sfcphy`, from ground whose state is held or predicted."""

import math

import numpy as np

from arpspy.config.options.land import SoilStart, feels_stability, has_soil
from arpspy.jit import kernel
from arpspy.numerics.stencil import Field, Region, column, point
from arpspy.physics.radiation.surface_radiation import SurfaceRadiation
from arpspy.physics.surface.exchange_coefficients import Coefficients, SurfaceLayer
from arpspy.physics.surface.force_restore import (
    FluxSums,
    SoilState,
    SurfaceForcing,
    find_ground_humidity,
    step_soil,
)
from arpspy.physics.surface.land_properties import make_land_properties
from arpspy.physics.surface.lowest_level import LowestLevelAir, SurfaceAir, lowest_level
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State

FLUXES = ("momentum_flux_x", "momentum_flux_y", "heat_flux", "vapour_flux")
RAIN_RATES = ("rain_rate", "convective_rain_rate")
SPRING = 61  # the day of the year on which the seasonal offset rises through zero


class BulkSurfaceFluxes:
    """Sets the fluxes once a step, from the level at which the step's update starts."""

    def __init__(self, context: Context) -> None:
        self._context, stored = context, context.stored
        properties = {name: lowest_level(context, values) for name, values in context.land.items()}
        self._site = site = make_land_properties(properties, properties["snow_depth"])
        self._air = SurfaceAir(context)
        self._exchange = SurfaceLayer(context, site.water, properties["roughness"])
        self._soil = SoilState(*(stored[name] for name in SoilState._fields))
        self._given = FluxSums(*np.zeros((2, *site.cover.shape)))
        self._fluxes = tuple(stored[name] for name in FLUXES)

    def start(self, state: State) -> None:
        """Set the ground's initial state, and the fluxes that go with it."""
        context, air = self._context, self._air.planes
        self._air.sample(state)
        self._set_initial_soil()
        if not has_soil(context.settings):
            humidity = context.stored.ground_humidity
            if feels_stability(context.settings):
                find_ground_humidity(
                    humidity, self._soil, self._site, air, context.grid.tile.region
                )
            else:
                humidity[...] = lowest_level(context, context.base.vapour)
        self._set_fluxes(
            SoilState(*map(np.copy, self._soil)), state, context.settings.time.start, True
        )

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        if levels.first:
            self._air.sample(levels.lagged)
            self._set_fluxes(self._soil, levels.lagged, levels.time, False)

    def _set_fluxes(self, soil: SoilState, state: State, time: float, starting: bool) -> None:
        context, air = self._context, self._air.planes
        self._exchange.update(air, soil.skin_temperature)
        parts = self._give(soil, state, time, starting)
        _hand_over(
            self._fluxes, self._given, 1 / parts, air, self._exchange.coefficients.momentum,
            context.grid.tile.region,
        )  # fmt: skip
        context.halo.fill_plane(*self._fluxes)

    def _give(self, soil: SoilState, state: State, time: float, starting: bool) -> int:
        """Add heat and vapour to the sums, and return the number of their terms."""
        context = self._context
        _give_off(
            self._given, soil.skin_temperature, context.stored.ground_humidity, self._air.planes,
            self._exchange.coefficients, context.settings.microphysics.moist,
            context.grid.tile.region,
        )  # fmt: skip
        return 1

    def _set_initial_soil(self) -> None:
        keys, air = self._context.settings.soil, self._air.planes
        site, soil = self._site, self._soil
        read = {
            name.removeprefix("initial_"): lowest_level(self._context, values)
            for name, values in self._context.land.items()
            if name.startswith("initial_")
        }
        if read:
            skin, deep = read["skin_temperature"], read["deep_temperature"]
            waters = [
                np.minimum(read[f"{part}_water"], site.saturation) for part in ("top", "deep")
            ]
        elif keys.start == SoilStart.OFFSETS:
            temperature = air.theta * air.exner
            skin, deep = temperature + keys.skin_warmth, temperature + keys.deep_warmth
            waters = [
                share * site.saturation for share in (keys.top_saturation, keys.deep_saturation)
            ]
        else:
            skin = np.where(site.water, keys.water_theta, keys.land_theta) * air.exner
            deep = np.where(site.water, skin, keys.deep_temperature)
            waters = [np.minimum(water, site.saturation) for water in keys.top_and_deep_water]
        soil.skin_temperature[...], soil.deep_temperature[...] = skin, deep
        soil.top_water[...], soil.deep_water[...] = np.where(site.inert, 1.0, waters)
        on_leaves = read.get("canopy_water", keys.canopy_water)
        soil.canopy_water[...] = np.clip(on_leaves, 0.0, site.canopy_capacity)


class ForceRestoreSoil(BulkSurfaceFluxes):
    """Ground whose soil and plants are stepped, under the sun and the rain."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, stored = context.settings, context.stored
        keys, clock = settings.soil, settings.time
        self._radiation = SurfaceRadiation(context)
        self._interval = clock.period(settings.radiation.interval)
        season = 2 * math.pi * (settings.start.date.timetuple().tm_yday - SPRING) / 365
        self._offset = keys.seasonal * keys.seasonal_amplitude * math.sin(season)
        self._rain_rates = [stored[name] for name in RAIN_RATES if name in stored]
        self._weather = SurfaceForcing(
            stored.sunshine, stored.net_radiation, np.zeros_like(stored.runoff)
        )

    def _give(self, soil: SoilState, state: State, time: float, starting: bool) -> int:
        settings, air, step = self._context.settings, self._air.planes, self._context.time_step.step
        parts = max(1, math.ceil(step / settings.soil.longest_step * (1 - 1.0e-6)))
        if starting or settings.time.ticks_in(time) % self._interval == 0:
            self._radiation.update(time, state, air, soil, self._site)
        rain = self._weather.rain
        rain.fill(0)
        for rate in self._rain_rates:
            rain += rate
        for _ in range(parts):
            step_soil(
                soil, self._given, self._site, air, self._exchange.coefficients, self._weather,
                self._offset, settings.microphysics.moist, step / parts,
                self._context.grid.tile.region,
            )  # fmt: skip
        return parts


@kernel
def _give_off(
    given: FluxSums, skin: Field, humidity: Field, air: LowestLevelAir, exchange: Coefficients,
    moist: bool, region: Region,
) -> None:  # fmt: skip
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            flow, deficit = air.density[c] * air.speed[c], humidity[c] - air.vapour[c]
            given.heat[c] += flow * exchange.heat[c] * (skin[c] / air.exner[c] - air.theta[c])
            given.vapour[c] += flow * exchange.vapour[c] * deficit if moist else 0.0


@kernel
def _hand_over(
    fluxes: tuple[Field, ...],
    given: FluxSums,
    weight: float,
    air: LowestLevelAir,
    drag: Field,
    region: Region,
) -> None:
    """Set the fluxes in the precision of the run, and clear the sums."""
    along, across, heat, vapour = fluxes
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            pull = air.density[c] * drag[c] * air.speed[c]
            along[c], across[c] = 0.0 - pull * air.u[c], 0.0 - pull * air.v[c]
            heat[c], vapour[c] = weight * given.heat[c], weight * given.vapour[c]
            given.heat[c] = given.vapour[c] = 0.0
