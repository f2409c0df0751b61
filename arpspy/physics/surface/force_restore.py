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
from arpspy.physics.surface.exchange_coefficients import ExchangeCoefficients
from arpspy.physics.surface.land_properties import LandProperties
from arpspy.physics.surface.lowest_level import LowestLevelAir
from arpspy.thermodynamics.pointwise import saturation_humidity, saturation_slope

ColumnIndex = tuple[int, int]

DAY = 86400.0
TOP_MASS, DEEP_MASS = 0.1 * WATER_DENSITY, 1.0 * WATER_DENSITY  # ρw d1 and ρw d2
CT_VEGETATION, CT_SNOW = 1.5e-5, 1 / 60610  # K m²/J
TINY = 1.0e-30
SINE = tuple((-1.0) ** n / math.factorial(2 * n + 1) for n in range(9))  # sin(x)/x, in x²


class SoilState(NamedTuple):
    """The prognostic planes of the land surface, under their names in the field table."""

    skin_temperature: Field
    deep_temperature: Field
    top_water: Field
    deep_water: Field
    canopy_water: Field
    runoff: Field


class SurfaceForcing(NamedTuple):
    shortwave: Field  # W/m²
    net_radiation: Field
    rain: Field  # kg/(m² s)


class FluxSums(NamedTuple):
    """The upward surface fluxes, summed over the soil's substeps."""

    heat: Field  # ρ w′θ′
    vapour: Field  # ρ w′q′


@kernel
def step_soil(
    soil: SoilState, sums: FluxSums, land: LandProperties, air: LowestLevelAir,
    exchange: ExchangeCoefficients, forcing: SurfaceForcing, offset: float, moist: bool,
    step: float, region: Region,
) -> None:  # fmt: skip
    """Advance the module's force-restore equations by one step, at the centre of each column.

    After Noilhan and Planton (1989). The surface fluxes are added to `sums`, and `offset` is δT.
    The skin temperature is implicit, so that a long step is stable. It is solved twice: linearised,
    to predict the evaporation, and again with the evaporation limited by the available water. The
    air receives exactly what the ground loses.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            skin, top, deep = soil.skin_temperature[c], soil.top_water[c], soil.deep_water[c]
            canopy, cover, rain = soil.canopy_water[c], land.cover[c], forcing.rain[c]
            inert, snowy = land.inert[c], land.snow_cover[c] >= 1.0
            unlimited = inert | snowy  # a store of water that is not counted
            temperature = air.theta[c] * air.exner[c]
            heat_transfer = air.density[c] * exchange.heat[c] * air.speed[c]
            velocity = exchange.vapour[c] * air.speed[c] if moist else 0.0  # 1/ra

            saturated = saturation_humidity(air.pressure[c], skin)
            deficit, slope = saturated - air.vapour[c], saturation_slope(saturated, skin)
            wet_fraction = power(canopy / (land.canopy_capacity[c] + TINY), 2 / 3)
            wet_fraction = 1.0 if deficit < 0.0 else wet_fraction
            stomata = _stomatal_conductance(land, c, deep, forcing.shortwave[c], temperature)
            beta_soil = (1.0 - cover) * (
                1.0 if inert else _moisture_availability(top, land.field_capacity[c])
            )
            beta_roots = cover * (1.0 - wet_fraction) * stomata / (stomata + velocity + TINY)
            beta_leaves = cover * wet_fraction
            vapour_transfer = air.density[c] * velocity
            latent = LATENT_HEAT_OF_VAPORISATION * vapour_transfer
            latent *= beta_soil + beta_roots + beta_leaves

            ct = _thermal_coefficient(land, c, deep if moist else 0.0)
            ct = 0.0 if inert else step * (CT_SNOW if snowy else ct)
            restore = 0.0 if inert else step / DAY * (skin - soil.deep_temperature[c] - offset)
            forced = ct * forcing.net_radiation[c] - 2 * math.pi * restore
            sensible = CP * heat_transfer * (skin - temperature)
            loss = sensible + latent * deficit
            loss_slope = CP * heat_transfer + latent * slope
            skin_change = (forced - ct * loss) / (1.0 + ct * loss_slope)

            # Water in kg/m² over the step. No reservoir loses more than it holds.
            potential = step * vapour_transfer * (deficit + slope * skin_change)
            potential = potential if potential * deficit > 0.0 else 0.0  # the tangent overshot
            intercepted = WATER_DENSITY * canopy + cover * step * rain
            canopy_evaporation = min(
                beta_leaves * potential, math.inf if unlimited else intercepted
            )
            intercepted -= canopy_evaporation
            drip = max(intercepted - WATER_DENSITY * land.canopy_capacity[c], 0.0)
            infiltration = (1.0 - cover) * step * rain + drip
            in_soil = DEEP_MASS * deep + infiltration
            soil_loss = min(
                (beta_soil + beta_roots) * potential, math.inf if unlimited else in_soil
            )
            in_soil -= soil_loss
            runoff = max(in_soil - DEEP_MASS * land.saturation[c], 0.0)
            into_top = infiltration - soil_loss * beta_soil / (beta_soil + beta_roots + TINY)
            new_top = _top_water(land, c, top, deep, skin, into_top, step)

            evaporated = canopy_evaporation + soil_loss
            loss = sensible + LATENT_HEAT_OF_VAPORISATION * evaporated / step
            skin_change = (forced - ct * loss) / (1.0 + ct * CP * heat_transfer)
            soil.skin_temperature[c] = skin + skin_change
            soil.deep_temperature[c] += 1.03 * restore
            soil.top_water[c] = top if unlimited else new_top
            soil.deep_water[c] = deep if unlimited else (in_soil - runoff) / DEEP_MASS
            soil.canopy_water[c] = canopy if unlimited else (intercepted - drip) / WATER_DENSITY
            soil.runoff[c] += step * rain if unlimited else runoff
            sums.heat[c] += heat_transfer * (skin + skin_change - temperature) / air.exner[c]
            sums.vapour[c] += evaporated / step


@kernel
def find_ground_humidity(
    humidity: Field, soil: SoilState, land: LandProperties, air: LowestLevelAir, region: Region
) -> None:
    """The surface humidity β q_sat(Ts) + (1 − β) q of each column, for a fixed soil state.

    `humidity` comes in as q, that of dry ground. β is that of Lee and Pielke (1992).
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            beta = (
                1.0
                if land.inert[c]
                else _moisture_availability(soil.top_water[c], land.field_capacity[c])
            )
            saturated = saturation_humidity(air.pressure[c], soil.skin_temperature[c])
            humidity[c] = beta * saturated + (1.0 - beta) * humidity[c]


@pointwise
def _moisture_availability(top: float, field_capacity: float) -> float:
    """β = ¼ (1 − cos 2x)² = sin⁴ x, with x = ½π wg/(1.1 wfc) (Lee and Pielke 1992)."""
    x = 0.5 * math.pi * min(top / (1.1 * field_capacity), 1.0)
    sine = x * polynomial(x * x, SINE, SINE)
    return (sine * sine) * (sine * sine)


@pointwise
def _stomatal_conductance(
    land: LandProperties, c: ColumnIndex, deep: float, shortwave: float, temperature: float
) -> float:
    """1/rs, which light, the soil's water and the air's temperature each limit."""
    rs_min, lai, wilting = land.min_resistance[c], land.leaf_area[c], land.wilting_point[c]
    light = 1.1 * shortwave / land.light_limit[c]
    by_light = (light + rs_min / 5000.0) / (1.0 + light)
    usable = land.field_capacity[c] - wilting
    by_water = _logistic(5.0 * ((deep - wilting) / usable - (wilting + usable / 3.0)))
    stress = 0.41 * (temperature - 282.05) if temperature < 302.15 else 1.18 * (314 - temperature)
    return lai * by_light * by_water * _logistic(stress) / (rs_min * (0.3 * lai + 0.7))


@pointwise
def _logistic(x: float) -> float:
    return 1.0 / (1.0 + exp(-x))


@pointwise
def _thermal_coefficient(land: LandProperties, c: ColumnIndex, deep: float) -> float:
    """CT = 1/[(1 − v)/CG + v/CV] in K m²/J, with v the vegetation fraction."""
    dryness = land.saturation[c] / max(deep, land.wilting_point[c])
    cg = land.cg_saturated[c] * power(dryness, land.retention[c] / math.log(100.0))
    return 1.0 / ((1.0 - land.cover[c]) / cg + land.cover[c] / CT_VEGETATION)


@pointwise
def _top_water(
    land: LandProperties,
    c: ColumnIndex,
    top: float,
    deep: float,
    skin: float,
    gain: float,
    step: float,
) -> float:
    """wg after a `gain` in kg/m². The restore term is implicit, as C2 has no bound."""
    saturation, wilting = land.saturation[c], land.wilting_point[c]
    moist = (
        0.4
        * land.c1_saturated[c]
        * power(saturation / max(top, wilting), land.retention[c] / 2 + 1)
    )
    peak = max(0.01 * skin * (1.19 * wilting - 5.09) + 1.464 * wilting + 17.86, 0.01)
    distance = top / (wilting * ((6.41 - 0.01815 * skin) * wilting + 0.0065 * skin - 1.4)) - 1.0
    dry = peak * exp(-distance * distance * max(log(100.0 * peak), 0.0))
    forced = top + (moist if top >= wilting else dry) * gain / TOP_MASS

    share = power(deep / saturation, land.equilibrium_power[c])
    fourth = (share * share) * (share * share)
    equilibrium = deep - land.equilibrium_factor[c] * saturation * share * (1.0 - fourth * fourth)
    restoring = step / DAY * land.c2_reference[c] * deep / max(saturation - deep, TINY)
    return min(max((forced + restoring * equilibrium) / (1.0 + restoring), 0.0), saturation)
