"""Lin's scheme as its list of processes."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from arpspy.constants import EPSILON, FREEZING_POINT, GRAVITY, WATER_DENSITY
from arpspy.numerics.tracing.graph import Value
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer, transfers_where
from arpspy.physics.microphysics.bulk.physics import BulkPhysics, clip_negative
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum, sphere
from arpspy.physics.microphysics.lin import collection, crystal_growth, vapour
from arpspy.physics.microphysics.lin.air import Air, Precipitation
from arpspy.physics.microphysics.lin.options import FallSpeeds, LinOptions
from arpspy.physics.microphysics.lin.radar import reflectivity_factor
from arpspy.state.fields import Water

RATE_DENSITY, SEDIMENTATION_DENSITY = 1.275, 1.225  # ARPS's two values of ρ₀ in (ρ₀/ρ)^½
HAIL_DRAG = 0.6
# kg/m³. As in ARPS, a smaller content falls at a speed in proportion to it, and so does not
# outrun its cloud. Such light rain also collects more slowly.
LIGHT_CONTENT = 5e-6
MIN_HUMIDITY = 1e-6  # at which cloud forms: deposition divides by it


class LinPhysics(BulkPhysics):
    reads_current_level = falls_last = True

    def __init__(self, options: LinOptions) -> None:
        self.moments = dict.fromkeys(("cloud", "rain", "ice", "snow", "hail"), 1)
        self.falling, self.adjusted = ("rain", "snow", "hail"), ("cloud", "ice")
        self._options = options
        self._particles = {
            "rain": (options.rain_intercept, sphere(WATER_DENSITY)),
            "snow": (options.snow_intercept, sphere(options.snow_density)),
            "hail": (options.hail_intercept, sphere(options.hail_density)),
        }
        if options.fall_speeds == FallSpeeds.LIN:
            drag = 4 * GRAVITY * options.hail_density / (3 * HAIL_DRAG * RATE_DENSITY)
            laws = FallSpeed(842.0, 0.8), FallSpeed(4.836, 0.25), FallSpeed(math.sqrt(drag), 0.5)
        else:  # Ferrier (1994)
            laws = FallSpeed(4854.0, 1.0, 195.0), FallSpeed(8.97, 0.42), FallSpeed(206.89, 0.6384)
        self._laws = dict(zip(self.falling, laws, strict=True))

    def convert(self, cell: Cell) -> None:
        """As in ARPS, the rates are those of the current time level, and change the new one."""
        air = self.air_in(cell.current or cell)
        collected = self.collection_processes(air, cell.q["rain"])
        for sources in (("cloud", "ice"), ("hail",), ("rain",), ("snow",)):
            # In turn, so that each can give up what it has gained from those before it.
            cell.apply([own for own in collected if own.source in sources])
        vapour.freeze_or_melt_cloud(cell)
        excess = cell.excess_vapour(air.saturation[Water.ICE], Water.ICE)
        cell.apply(_rates(air, (air.cold & (excess > 0), vapour.ice_growth)), {VAPOUR: excess})
        self.condense(cell)
        deficit = -cell.excess_vapour(air.saturation[Water.LIQUID])
        cell.apply(self.vapour_processes(air, cell.q["snow"]), {"rain": deficit})

    def collection_processes(self, air: Air, new_rain: Value) -> list[Transfer]:
        cloud, ice, cold = air.cell.q["cloud"] > 0, air.cell.q["ice"] > 0, air.cold
        rain, snow, hail = air.rain.present, air.snow.present, air.hail.present
        # Both levels count. By the current one alone, one of leapfrog's two sets of steps can
        # freeze heavy rain to snow, because the other holds little.
        light = np.maximum(air.rain.q, new_rain) < collection.HAIL_THRESHOLD
        return _rates(
            air,
            (cloud, collection.warm_rain),
            (cloud & snow, partial(collection.riming, name="snow")),
            (cloud & hail, partial(collection.riming, name="hail")),
            (cold & cloud, crystal_growth.growth_from_cloud),
            (cold & ice, crystal_growth.bergeron_conversion),
            (cold & ice, collection.aggregation),
            (cold & rain & ice, partial(collection.rain_meeting_ice, light=light)),
            (cold & rain & snow, partial(collection.rain_meeting_snow, light_rain=light)),
            (cold & rain, collection.rain_freezing),
            (hail, collection.hail_growth),
            (~cold & snow, partial(collection.melting, name="snow")),
            (~cold & hail, partial(collection.melting, name="hail")),
        )

    def vapour_processes(self, air: Air, new_snow: Value) -> list[Transfer]:
        hail_sublimation = partial(vapour.hail_sublimation, new_snow=new_snow)
        return _rates(
            air,
            (air.cold & air.snow.present, vapour.snow_vapour_exchange),
            (air.cold & air.hail.present & ~vapour.in_cloud(air), hail_sublimation),
            (air.rain.present, vapour.rain_evaporation),
        )

    def air_in(self, cell: Cell) -> Air:
        cell = cell.copy()
        clip_negative(cell)
        rain, snow, hail = (self._precipitation(cell, name) for name in self.falling)
        at_melting = self._mixing_ratio(cell, vapour.FREEZING_PRESSURE)
        air = Air(cell, rain, snow, hail, self._cloud_saturations(cell), at_melting)
        _ = np.cbrt(air.schmidt), rain.speed  # traced here once, as many processes use them
        return air

    def condense(self, cell: Cell) -> None:
        vapour.adjust_to_saturation(cell, self._cloud_saturations(cell))

    def spectrum(self, cell: Cell, species: str) -> Spectrum:
        return Spectrum.of_intercept(cell.content(species), *self._particles[species])

    def fall_speed(self, cell: Cell, species: str) -> FallSpeed:
        own = self._precipitation(cell, species)
        by_drag = species == "hail" and self._options.fall_speeds == FallSpeeds.LIN  # has no ρ₀
        factor = 1.0 if by_drag else math.sqrt(SEDIMENTATION_DENSITY / RATE_DENSITY)
        return own.law.times(factor * own.slowing)

    def reflectivity(self, cell: Cell, species: str) -> Value:
        melting = cell.temperature > FREEZING_POINT
        return reflectivity_factor(self._options, species, cell.content(species), melting)

    def vapour_pressure(self, temperature: Value, phase: Water) -> Value:
        return vapour.TETENS[phase].pressure(temperature)

    def saturation(self, cell: Cell, phase: Water = Water.LIQUID) -> Value:
        return self._mixing_ratio(cell, self.vapour_pressure(cell.temperature, phase))

    def _mixing_ratio(self, cell: Cell, e: Value) -> Value:
        """Of a vapour pressure: ARPS's ε e/p, or with the complete equations ε e/(p − e)."""
        return EPSILON * e / np.maximum(cell.pressure - cell.complete * e, e)

    def _cloud_saturations(self, cell: Cell) -> dict[Water, Value]:
        humidity = max(cell.cloud_humidity, MIN_HUMIDITY)
        return {phase: humidity * self.saturation(cell, phase) for phase in vapour.TETENS}

    def _precipitation(self, cell: Cell, species: str) -> Precipitation:
        spectrum, law = self.spectrum(cell, species), self._laws[species]
        light = float(Spectrum.of_intercept(LIGHT_CONTENT, *self._particles[species]).scale)
        linear = np.maximum(cell.content(species), 0) * (light**law.exponent / LIGHT_CONTENT)
        slowing = np.minimum(linear / spectrum.scale**law.exponent, 1)
        law = law.times(np.sqrt(RATE_DENSITY / cell.density))
        return Precipitation(cell.q[species], spectrum, law, slowing)


def _rates(air: Air, *processes: tuple[Value, Callable[[Air], list[Transfer]]]) -> list[Transfer]:
    """Of each process, where its condition holds."""
    found = (transfers_where(condition, partial(process, air)) for condition, process in processes)
    return [transfer for transfers in found for transfer in transfers]
