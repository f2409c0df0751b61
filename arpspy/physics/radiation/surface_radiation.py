"""Radiation at the ground under a clear sky. It does not heat the air.

    Rs = S t_g t_w cos I        Rn = (1 − α) Rs + ε σ Ta⁴ − 0.995 σ Ts⁴

Gases let t_g through (Atwater and Brown 1974), and vapour t_w (Lacis and Hansen 1974). I is the
angle between the sun and the normal of the ground.
"""

import math
from typing import NamedTuple

import numpy as np

from arpspy.config.options.land import Sunshine
from arpspy.grid.grid import shifted
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import log, power
from arpspy.numerics.stencil import Coefficient, Field, Region, X, Y, at, column, point
from arpspy.physics.radiation.solar_position import Sun, find_sun, local_axes
from arpspy.physics.surface.force_restore import SoilState
from arpspy.physics.surface.land_properties import LandProperties
from arpspy.physics.surface.lowest_level import LowestLevelAir, lowest_level
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import pressure_ratio

STEFAN_BOLTZMANN = 5.67e-8
GROUND_EMISSIVITY = 0.995
SNOW_ALBEDO = 0.6
CENTIMETRES = 0.1  # of water, in 1 kg/m²


class RadiativeFluxes(NamedTuple):
    """Planes in W/m², under their names in the field table."""

    sunshine: Field
    absorbed_sunshine: Field
    sky_radiation: Field
    net_radiation: Field


class Sky(NamedTuple):
    """The vapour above each column, in kg/m²."""

    water: Field
    path: Field  # scaled for pressure and temperature


class SurfaceRadiation:
    def __init__(self, context: Context) -> None:
        grid, self._context = context.grid, context
        self._budget = RadiativeFluxes(*(context.stored[name] for name in RadiativeFluxes._fields))
        self._sky = Sky(*np.zeros((2, *self._budget.sunshine.shape)))
        self._depth = grid.coefficient(grid.thickness())
        relief = grid.relief * (context.settings.radiation.sunshine == Sunshine.SLOPING)
        self._slopes = tuple(
            lowest_level(context, (shifted(relief, d, -1) - shifted(relief, d)) / (2 * spacing))
            for d, spacing in ((X, grid.dx / grid.map_factor), (Y, grid.dy / grid.map_factor))
        )
        chart = context.settings.map
        axes = local_axes(chart, *context.settings.domain.centres) if chart else ()
        self._axes = [[grid.tile.spread(part)[:, 0] for part in axis] for axis in axes]

    def update(
        self, time: float, state: State, air: LowestLevelAir, soil: SoilState, site: LandProperties
    ) -> None:
        context, base, tile = self._context, self._context.base, self._context.grid.tile
        if "vapour" in state:
            _weigh_vapour(
                self._sky, state.vapour, state.theta, state.exner, context.stored.dry_density,
                self._depth, base.theta, base.exner, base.pressure, tile.region,
            )  # fmt: skip
        sun = self._sun(time)
        irradiate(
            self._budget, self._sky, air, soil, site, self._slopes, sun, glancing_albedo(sun),
            tile.region,
        )  # fmt: skip

    def _sun(self, time: float) -> Sun:
        """In the model's orientation. With no map, all columns share the centre's."""
        place, date = self._context.settings.projection, self._context.settings.start.date
        *towards, flux = find_sun(date, time, place.latitude, place.longitude)
        if self._axes:
            east, north, up, _ = find_sun(date, time, 0.0, 0.0)
            towards = [east * axis[0] + north * axis[1] + up * axis[2] for axis in self._axes]
        return Sun(*self._context.grid.tile.turn(*towards[:2]), towards[2], flux)


def glancing_albedo(sun: Sun) -> Coefficient:
    """What a low sun adds to the albedo (Idso et al. 1975)."""
    zenith = np.degrees(np.arccos(np.clip(sun.up, 0.0, 1.0)))
    return 0.01 * np.expm1(0.003286 * zenith**1.5)


@kernel
def _weigh_vapour(
    sky: Sky, vapour: Field, theta: Field, exner: Field, density: Field, depth: Coefficient,
    base_theta: Coefficient, base_exner: Coefficient, base_pressure: Coefficient, region: Region,
) -> None:  # fmt: skip
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            sky.water[c] = sky.path[c] = 0.0
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                water = at(density, p) * at(depth, p) * max(at(vapour, p), 0.0)
                pressure = at(base_pressure, p) * pressure_ratio(at(exner, p) / at(base_exner, p))
                temperature = (at(base_theta, p) + at(theta, p)) * (
                    at(base_exner, p) + at(exner, p)
                )
                sky.water[column(p)] += water
                sky.path[column(p)] += water * pressure / 101300.0 * np.sqrt(273.16 / temperature)


@kernel
def irradiate(
    budget: RadiativeFluxes, sky: Sky, air: LowestLevelAir, soil: SoilState, site: LandProperties,
    slopes: tuple[Field, ...], sun: Sun, glancing: Coefficient, region: Region,
) -> None:  # fmt: skip
    """`sun` and `slopes` are in the model's orientation."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, 0, n)
            c, up = column(p), at(sun.up, p)
            height = max(up, 0.0)
            air_mass = 35.0 / np.sqrt(1224.0 * height * height + 1.0)
            flux = sun.flux if up > 0.0 else 0.0
            along, across = slopes[0][c], slopes[1][c]
            facing = max(up - (along * at(sun.east, p) + across * at(sun.north, p)), 0.0)
            facing /= np.sqrt(1.0 + (along * along + across * across))
            through_gases = 1.021 - 0.084 * np.sqrt(air_mass * (9.49e-6 * air.pressure[c] + 0.051))
            through_vapour = 1.0 - _absorbed(CENTIMETRES * sky.path[c] * air_mass)
            sunshine = flux * through_gases * through_vapour * facing

            bare = max(0.31 - 0.34 * soil.top_water[c] / site.saturation[c], 0.14)
            albedo = at(glancing, p) + bare + site.snow_cover[c] * (SNOW_ALBEDO - bare)
            from_sky = _emissivity(sky.water[c]) * _black(air.theta[c] * air.exner[c])
            emitted = GROUND_EMISSIVITY * _black(soil.skin_temperature[c])
            budget.sunshine[c], budget.sky_radiation[c] = sunshine, from_sky
            budget.absorbed_sunshine[c] = absorbed = (1.0 - albedo) * sunshine
            budget.net_radiation[c] = absorbed + from_sky - emitted


@pointwise
def _absorbed(path: float) -> float:
    """The share of sunlight that so many centimetres of water absorb."""
    return 2.9 * path / (power(1.0 + 141.5 * path, 0.634) + 5.925 * path)


@pointwise
def _emissivity(water: float) -> float:
    """Of a sky with so many kg/m² of vapour. Dry air stands for air with 1 cm."""
    fitted = 0.725 + 0.17 / math.log(10.0) * log(CENTIMETRES * water)
    return min(max(fitted, 0.0), 1.0) if water > 0.0 else 0.725


@pointwise
def _black(temperature: float) -> float:
    return STEFAN_BOLTZMANN * (temperature * temperature) * (temperature * temperature)
