"""Clear-sky shortwave and longwave radiation at the surface. It does not heat the air.

    Rs = S t_g t_w cos I        Rn = (1 − α) Rs + ε σ Ta⁴ − 0.995 σ Ts⁴

t_g is the transmittance of the gases (Atwater and Brown 1974), and t_w that of water vapour (Lacis
and Hansen 1974). I is the angle of incidence on the ground, and α the albedo.
"""

import math
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import NamedTuple

import numpy as np

from arpspy.config.options.declare import Options, option
from arpspy.config.options.land import has_soil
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
CM_PER_KG = 0.1  # of water, in 1 kg/m²


class RadiationScheme(IntEnum):
    NONE = 0
    SURFACE = 1
    FULL_TRANSFER = 2
    OBSERVED = 3


class Sunshine(StrEnum):
    SLOPING = "sloping"
    LEVEL = "level"


@dataclass(frozen=True)
class RadiationOptions(Options):
    section = "radiation"

    scheme: RadiationScheme = option(
        "radopt", "radiation", RadiationScheme.NONE,
        "Radiation; a prognostic soil always has surface radiation",
        lacks={s: RadiationScheme.SURFACE for s in RadiationScheme if s > RadiationScheme.SURFACE},
    )  # fmt: skip
    interval: float = option(
        "dtrad", "radiation", 600.0, "Interval of radiation", unit="s", least=0, when=has_soil
    )
    shadows: int = option("radshade", "radiation", 0, "Shadows of terrain", only=0, when=has_soil)
    sunshine: Sunshine = option(
        "sunshine", "arpspy", Sunshine.SLOPING,
        "Effect of the terrain's slope on solar radiation", when=has_soil,
    )  # fmt: skip


class RadiativeFluxes(NamedTuple):
    """Planes in W/m², under their names in the field table."""

    sunshine: Field  # downward shortwave
    absorbed_sunshine: Field  # net shortwave
    sky_radiation: Field  # downward longwave
    net_radiation: Field


class VapourPath(NamedTuple):
    """The vapour above each column, in kg/m²."""

    water: Field  # precipitable water
    path: Field  # scaled for pressure and temperature


class SurfaceRadiation:
    def __init__(self, context: Context) -> None:
        grid, self._context = context.grid, context
        self._budget = RadiativeFluxes(*(context.stored[name] for name in RadiativeFluxes._fields))
        self._vapour_path = VapourPath(*np.zeros((2, *self._budget.sunshine.shape)))
        self._depth = grid.coefficient(grid.thickness())
        relief = grid.relief * (context.settings.of(RadiationOptions).sunshine == Sunshine.SLOPING)
        self._slopes = tuple(
            lowest_level(context, (shifted(relief, d, -1) - shifted(relief, d)) / (2 * spacing))
            for d, spacing in ((X, grid.dx / grid.map_factor), (Y, grid.dy / grid.map_factor))
        )
        map_grid = context.settings.map
        axes = local_axes(map_grid, *context.settings.domain.centres) if map_grid else ()
        self._axes = [[grid.tile.spread(part)[:, 0] for part in axis] for axis in axes]

    def update(
        self, time: float, state: State, air: LowestLevelAir, soil: SoilState, land: LandProperties
    ) -> None:
        context, base, tile = self._context, self._context.base, self._context.grid.tile
        if "vapour" in state:
            _integrate_vapour(
                self._vapour_path, state.vapour, state.theta, state.exner,
                context.stored.dry_density, self._depth, base.theta, base.exner, base.pressure,
                tile.region,
            )  # fmt: skip
        sun = self._sun(time)
        irradiate(
            self._budget, self._vapour_path, air, soil, land, self._slopes, sun, zenith_albedo(sun),
            tile.region,
        )  # fmt: skip

    def _sun(self, time: float) -> Sun:
        """In the model's orientation. With no map, all columns share the centre's."""
        place, date = self._context.settings.projection, self._context.settings.start.date
        *towards, flux = find_sun(date, time, place.latitude, place.longitude)
        if self._axes:
            east, north, up, _ = find_sun(date, time, 0.0, 0.0)
            towards = [east * axis[0] + north * axis[1] + up * axis[2] for axis in self._axes]
        return Sun(*self._context.grid.tile.rotate_vector(*towards[:2]), towards[2], flux)


def zenith_albedo(sun: Sun) -> Coefficient:
    """What a low sun adds to the albedo (Idso et al. 1975)."""
    zenith = np.degrees(np.arccos(np.clip(sun.up, 0.0, 1.0)))
    return 0.01 * np.expm1(0.003286 * zenith**1.5)


@kernel
def _integrate_vapour(
    vapour_path: VapourPath, vapour: Field, theta: Field, exner: Field, density: Field,
    depth: Coefficient, base_theta: Coefficient, base_exner: Coefficient,
    base_pressure: Coefficient, region: Region,
) -> None:  # fmt: skip
    """Each column's precipitable water and scaled vapour path, summed over cell centres.

        W = Σ ρ qv Δz,        path = Σ ρ qv Δz (p/101300) (273.16/T)^½

    The path is the one that the absorptance of Lacis and Hansen (1974) takes.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            vapour_path.water[c] = vapour_path.path[c] = 0.0
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                water = at(density, p) * at(depth, p) * max(at(vapour, p), 0.0)
                pressure = at(base_pressure, p) * pressure_ratio(at(exner, p) / at(base_exner, p))
                temperature = (at(base_theta, p) + at(theta, p)) * (
                    at(base_exner, p) + at(exner, p)
                )
                vapour_path.water[column(p)] += water
                vapour_path.path[column(p)] += (
                    water * pressure / 101300.0 * np.sqrt(273.16 / temperature)
                )


@kernel
def irradiate(
    budget: RadiativeFluxes, vapour_path: VapourPath, air: LowestLevelAir, soil: SoilState,
    land: LandProperties, slopes: tuple[Field, ...], sun: Sun, low_sun_albedo: Coefficient,
    region: Region,
) -> None:  # fmt: skip
    """The surface radiation budget of each column, with the sources that the module names.

        Rs = S t_g t_w cos I        Rn = (1 − α) Rs + ε σ Ta⁴ − 0.995 σ Ts⁴

    `sun` and `slopes` are in the model's orientation.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, 0, n)
            c, up = column(p), at(sun.up, p)
            cos_zenith = max(up, 0.0)
            air_mass = 35.0 / np.sqrt(1224.0 * cos_zenith * cos_zenith + 1.0)
            flux = sun.flux if up > 0.0 else 0.0
            slope_x, slope_y = slopes[0][c], slopes[1][c]
            cos_incidence = max(up - (slope_x * at(sun.east, p) + slope_y * at(sun.north, p)), 0.0)
            cos_incidence /= np.sqrt(1.0 + (slope_x * slope_x + slope_y * slope_y))
            gas_transmittance = 1.021 - 0.084 * np.sqrt(
                air_mass * (9.49e-6 * air.pressure[c] + 0.051)
            )
            vapour_transmittance = 1.0 - _vapour_absorptance(
                CM_PER_KG * vapour_path.path[c] * air_mass
            )
            shortwave = flux * gas_transmittance * vapour_transmittance * cos_incidence

            soil_albedo = max(0.31 - 0.34 * soil.top_water[c] / land.saturation[c], 0.14)
            albedo = (
                at(low_sun_albedo, p)
                + soil_albedo
                + land.snow_cover[c] * (SNOW_ALBEDO - soil_albedo)
            )
            longwave = _emissivity(vapour_path.water[c]) * _blackbody(air.theta[c] * air.exner[c])
            emitted = GROUND_EMISSIVITY * _blackbody(soil.skin_temperature[c])
            budget.sunshine[c], budget.sky_radiation[c] = shortwave, longwave
            budget.absorbed_sunshine[c] = absorbed = (1.0 - albedo) * shortwave
            budget.net_radiation[c] = absorbed + longwave - emitted


@pointwise
def _vapour_absorptance(path: float) -> float:
    """The fraction of shortwave absorbed along a path in cm of water (Lacis and Hansen 1974)."""
    return 2.9 * path / (power(1.0 + 141.5 * path, 0.634) + 5.925 * path)


@pointwise
def _emissivity(water: float) -> float:
    """Clear-sky emissivity, for precipitable water in kg/m². A dry run takes that of 1 cm."""
    fitted = 0.725 + 0.17 / math.log(10.0) * log(CM_PER_KG * water)
    return min(max(fitted, 0.0), 1.0) if water > 0.0 else 0.725


@pointwise
def _blackbody(temperature: float) -> float:
    return STEFAN_BOLTZMANN * (temperature * temperature) * (temperature * temperature)
