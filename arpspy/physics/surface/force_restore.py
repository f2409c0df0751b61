"""Force-restore soil and vegetation, after Noilhan and Planton (1989) and Pleim and Xiu (1995).

    dTs/dt = CT (Rn − H − L E) − 2π (Ts − T2 − δT)/τ          dT2/dt = 1.03 (Ts − T2 − δT)/τ
    dwg/dt = C1 (Pg − Eg)/(ρw d1) − C2 (wg − weq)/τ           dw2/dt = (Pg − Eg − Etr − R)/(ρw d2)
    dWr/dt = (v P − Er − D)/ρw                                Pg = (1 − v) P + D

τ is a day. E is the sum of evaporation from the soil (Eg), transpiration (Etr) and evaporation
from wet leaves (Er). D drips from full leaves, and R runs off saturated soil. The top layer is part
of the deep one, so the water held is ρw (d2 w2 + Wr).
"""

import math
from typing import NamedTuple

from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION, WATER_DENSITY
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import exp, log, polynomial, power
from arpspy.numerics.stencil import Field, Region, column, point
from arpspy.physics.surface.exchange_coefficients import Coefficients
from arpspy.physics.surface.land_properties import LandProperties
from arpspy.physics.surface.lowest_level import LowestLevelAir
from arpspy.thermodynamics.pointwise import saturation_humidity, saturation_slope

Column = tuple[int, int]

DAY = 86400.0
TOP_MASS, DEEP_MASS = 0.1 * WATER_DENSITY, 1.0 * WATER_DENSITY  # ρw d1 and ρw d2
PLANT_RESPONSE, SNOW_RESPONSE = 1.5e-5, 1 / 60610  # K m²/J
TINY = 1.0e-30
SINE = tuple((-1.0) ** n / math.factorial(2 * n + 1) for n in range(9))  # sin(x)/x, in x²


class SoilState(NamedTuple):
    """The planes that the ground remembers, under their names in the field table."""

    skin_temperature: Field
    deep_temperature: Field
    top_water: Field
    deep_water: Field
    canopy_water: Field
    runoff: Field


class SurfaceForcing(NamedTuple):
    sunshine: Field  # W/m²
    net_radiation: Field
    rain: Field  # kg/(m² s)


class FluxSums(NamedTuple):
    """What the ground gives the air, summed over the soil's steps."""

    heat: Field  # ρ w′θ′
    vapour: Field  # ρ w′q′


@kernel
def step_soil(
    soil: SoilState, given: FluxSums, site: LandProperties, air: LowestLevelAir,
    exchange: Coefficients, weather: SurfaceForcing, offset: float, moist: bool, step: float,
    region: Region,
) -> None:  # fmt: skip
    """One step, whose fluxes are added to `given`. `offset` is δT.

    The skin steps backward in time, so that a long step is stable: once, linearised, to foresee the
    evaporation, and again with the water that there was. The air is given what the ground loses.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            skin, top, deep = soil.skin_temperature[c], soil.top_water[c], soil.deep_water[c]
            canopy, cover, rain = soil.canopy_water[c], site.cover[c], weather.rain[c]
            inert, snowy = site.inert[c], site.snow_cover[c] >= 1.0
            boundless = inert | snowy  # a store of water that is not counted
            temperature = air.theta[c] * air.exner[c]
            heat_transfer = air.density[c] * exchange.heat[c] * air.speed[c]
            velocity = exchange.vapour[c] * air.speed[c] if moist else 0.0  # 1/ra

            saturated = saturation_humidity(air.pressure[c], skin)
            deficit, slope = saturated - air.vapour[c], saturation_slope(saturated, skin)
            wet_leaves = power(canopy / (site.canopy_capacity[c] + TINY), 2 / 3)
            wet_leaves = 1.0 if deficit < 0.0 else wet_leaves
            stomata = _conductance(site, c, deep, weather.sunshine[c], temperature)
            of_soil = (1.0 - cover) * (1.0 if inert else _wetness(top, site.field_capacity[c]))
            of_roots = cover * (1.0 - wet_leaves) * stomata / (stomata + velocity + TINY)
            of_leaves = cover * wet_leaves
            vapour_transfer = air.density[c] * velocity
            latent = LATENT_HEAT_OF_VAPORISATION * vapour_transfer
            latent *= of_soil + of_roots + of_leaves

            response = _response(site, c, deep if moist else 0.0)
            response = 0.0 if inert else step * (SNOW_RESPONSE if snowy else response)
            contrast = 0.0 if inert else step / DAY * (skin - soil.deep_temperature[c] - offset)
            warming = response * weather.net_radiation[c] - 2 * math.pi * contrast
            sensible = CP * heat_transfer * (skin - temperature)
            loss = sensible + latent * deficit
            stiffness = CP * heat_transfer + latent * slope
            rise = (warming - response * loss) / (1.0 + response * stiffness)

            # Water in kg/m² over the step. Nothing gives more than it has.
            potential = step * vapour_transfer * (deficit + slope * rise)
            potential = potential if potential * deficit > 0.0 else 0.0  # the tangent overshot
            on_leaves = WATER_DENSITY * canopy + cover * step * rain
            from_leaves = min(of_leaves * potential, math.inf if boundless else on_leaves)
            on_leaves -= from_leaves
            drip = max(on_leaves - WATER_DENSITY * site.canopy_capacity[c], 0.0)
            soaking = (1.0 - cover) * step * rain + drip
            in_soil = DEEP_MASS * deep + soaking
            from_ground = min((of_soil + of_roots) * potential, math.inf if boundless else in_soil)
            in_soil -= from_ground
            runoff = max(in_soil - DEEP_MASS * site.saturation[c], 0.0)
            into_top = soaking - from_ground * of_soil / (of_soil + of_roots + TINY)
            new_top = _top_water(site, c, top, deep, skin, into_top, step)

            evaporated = from_leaves + from_ground
            loss = sensible + LATENT_HEAT_OF_VAPORISATION * evaporated / step
            rise = (warming - response * loss) / (1.0 + response * CP * heat_transfer)
            soil.skin_temperature[c] = skin + rise
            soil.deep_temperature[c] += 1.03 * contrast
            soil.top_water[c] = top if boundless else new_top
            soil.deep_water[c] = deep if boundless else (in_soil - runoff) / DEEP_MASS
            soil.canopy_water[c] = canopy if boundless else (on_leaves - drip) / WATER_DENSITY
            soil.runoff[c] += step * rain if boundless else runoff
            given.heat[c] += heat_transfer * (skin + rise - temperature) / air.exner[c]
            given.vapour[c] += evaporated / step


@kernel
def find_ground_humidity(
    humidity: Field, soil: SoilState, site: LandProperties, air: LowestLevelAir, region: Region
) -> None:
    """β q_sat(Ts), for ground whose state is held."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            wetness = 1.0 if site.inert[c] else _wetness(soil.top_water[c], site.field_capacity[c])
            humidity[c] = wetness * saturation_humidity(air.pressure[c], soil.skin_temperature[c])


@pointwise
def _wetness(top: float, field_capacity: float) -> float:
    """β = ¼ (1 − cos 2x)² = sin⁴ x, with x = ½π wg/(1.1 wfc) (Lee and Pielke 1992)."""
    x = 0.5 * math.pi * min(top / (1.1 * field_capacity), 1.0)
    sine = x * polynomial(x * x, SINE, SINE)
    return (sine * sine) * (sine * sine)


@pointwise
def _conductance(
    site: LandProperties, c: Column, deep: float, sunshine: float, temperature: float
) -> float:
    """1/rs, which light, the soil's water and the air's temperature each limit."""
    least, leaves, wilting = site.least_resistance[c], site.leaf_area[c], site.wilting_point[c]
    light = 1.1 * sunshine / site.light_limit[c]
    by_light = (light + least / 5000.0) / (1.0 + light)
    usable = site.field_capacity[c] - wilting
    by_water = _logistic(5.0 * ((deep - wilting) / usable - (wilting + usable / 3.0)))
    comfort = 0.41 * (temperature - 282.05) if temperature < 302.15 else 1.18 * (314 - temperature)
    return leaves * by_light * by_water * _logistic(comfort) / (least * (0.3 * leaves + 0.7))


@pointwise
def _logistic(x: float) -> float:
    return 1.0 / (1.0 + exp(-x))


@pointwise
def _response(site: LandProperties, c: Column, deep: float) -> float:
    """CT, the warming of the skin for a unit of heat."""
    dryness = site.saturation[c] / max(deep, site.wilting_point[c])
    of_soil = site.wet_response[c] * power(dryness, site.retention[c] / math.log(100.0))
    return 1.0 / ((1.0 - site.cover[c]) / of_soil + site.cover[c] / PLANT_RESPONSE)


@pointwise
def _top_water(
    site: LandProperties, c: Column, top: float, deep: float, skin: float, gain: float, step: float
) -> float:
    """wg after it gains so many kg/m². It is restored backward in time, as C2 has no bound."""
    saturation, wilting = site.saturation[c], site.wilting_point[c]
    moist = 0.4 * site.forcing[c] * power(saturation / max(top, wilting), site.retention[c] / 2 + 1)
    peak = max(0.01 * skin * (1.19 * wilting - 5.09) + 1.464 * wilting + 17.86, 0.01)
    distance = top / (wilting * ((6.41 - 0.01815 * skin) * wilting + 0.0065 * skin - 1.4)) - 1.0
    dry = peak * exp(-distance * distance * max(log(100.0 * peak), 0.0))
    forced = top + (moist if top >= wilting else dry) * gain / TOP_MASS

    share = power(deep / saturation, site.balance_power[c])
    fourth = (share * share) * (share * share)
    balance = deep - site.balance_factor[c] * saturation * share * (1.0 - fourth * fourth)
    restoring = step / DAY * site.restoring[c] * deep / max(saturation - deep, TINY)
    return min(max((forced + restoring * balance) / (1.0 + restoring), 0.0), saturation)
