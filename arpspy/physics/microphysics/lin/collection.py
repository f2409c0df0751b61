"""Autoconversion, accretion, riming, aggregation, freezing and melting in the Lin scheme.

Rates are evaluated at the current time level and applied to the new one. Each name is a mixing
ratio transferred during dt; the comment beside it is the rate's symbol in Lin et al. (1983). Where
the sinks of a species exceed its supply, they are all scaled by one factor: first those of cloud
water, then of cloud ice, rain and snow.
"""

import math

from arpspy.jit import pointwise
from arpspy.numerics.elementary import exp, like
from arpspy.numerics.stencil import (
    HALF,
    ONE,
    TWO,
    ZERO,
    Coefficient,
    Point,
    Real,
    at,
    column,
    point,
)
from arpspy.physics.microphysics.lin.common import (
    C_ICE,
    C_WATER,
    FUSION,
    VAPORISATION,
    AirProperties,
    Increments,
    LinFields,
    celsius_at,
    positive,
    supercooling_at,
)
from arpspy.physics.microphysics.lin.crystal_growth import LARGE_MASS, LARGE_SWEEP, CrystalGrowth
from arpspy.physics.microphysics.lin.size_distributions import (
    SizeDistribution,
    SizeDistributions,
    slope_ratio,
)

CLOUD_THRESHOLD, ICE_THRESHOLD = 2e-3, 6e-4  # kg/kg, the autoconversion thresholds
HAIL_THRESHOLD = 1e-4  # kg/kg of rain or snow, from which their collisions make hail, not snow
CRYSTAL_MASS = 4.19e-13  # kg, of the cloud ice that raindrops strike


@pointwise
def collect_below_freezing(
    new: LinFields, now: LinFields, increments: Increments, air: AirProperties,
    distributions: SizeDistributions, growth: CrystalGrowth, density: Coefficient, full_dt: Real,
    j: int, k: int, columns: range,
) -> None:  # fmt: skip
    """Below 0 °C: autoconversion, accretion, riming, the Bergeron process, the freezing of rain,
    and the dry or wet growth of hail (Lin et al. 1983).
    """
    rain, snow, hail = distributions
    for n in columns:
        p = point(j, k, n)
        rho, supercooling = at(density, p), supercooling_at(air, p)
        dt = full_dt if supercooling > ZERO else ZERO
        qc, qi = positive(at(now.cloud, p)), positive(at(now.ice, p))
        qr, qs = positive(at(now.rain, p)), positive(at(now.snow, p))
        by_rain, by_snow = dt * at(rain.sweep, p), dt * at(snow.sweep, p)
        by_hail = dt * at(hail.sweep, p)

        cloud_to_rain = dt * _autoconversion(qc, rho) + by_rain * qc  # raut, racw
        bergeron = dt * at(growth.bergeron_rate, p) * qi  # sfi
        crystal_growth = at(growth.large, p) + like(rho, LARGE_SWEEP) * rho * qc
        bergeron_riming = dt * like(rho, 1 / LARGE_MASS) * bergeron * crystal_growth
        cloud_to_snow = by_snow * qc + bergeron_riming  # sacw, sfw
        cloud_to_hail = by_hail * qc  # gacw

        aggregated = dt * like(qi, 1e-3) * positive(qi - like(qi, ICE_THRESHOLD))
        efficiency = exp(like(rho, -0.025) * supercooling)
        ice_to_snow = efficiency * (aggregated + by_snow * qi) + bergeron  # saut, saci, sfi
        ice_on_rain = by_rain * qi  # raci

        inverse_slope = at(rain.inverse_slope, p)
        length = inverse_slope * slope_ratio(rain.species, inverse_slope)
        drop_mass = rain.species.swept_mass * length * length * length
        rain_on_ice = ice_on_rain * (drop_mass * like(rho, 1 / CRYSTAL_MASS))  # iacr
        rain_on_snow = dt * _collection_rate(qr, rain, snow, p)  # sacr
        # Bigg (1953)
        nuclei = like(rho, 2000 * math.pi) * (exp(like(rho, 0.66) * supercooling) - ONE)
        rain_frozen = dt * qr * nuclei * inverse_slope * inverse_slope * inverse_slope  # gfr

        # Both levels count. By the current one alone, leapfrog's odd and even steps can part for
        # good: one set freezes heavy rain to snow, because the other holds little.
        little_rain = max(qr, new.rain[p]) < like(qr, HAIL_THRESHOLD)
        little_of_both = little_rain & (qs < like(qs, HAIL_THRESHOLD))
        snow_on_rain = ZERO if little_of_both else dt * _collection_rate(qs, snow, rain, p)  # racs

        # Hail grows dry if it can freeze all it collects. Otherwise it is wet, keeps all the
        # ice and snow that it sweeps out, and sheds as rain the water that it cannot freeze.
        ice_swept, snow_swept = by_hail * qi, dt * _collection_rate(qs, snow, hail, p)
        ice_on_hail = like(rho, 0.1) * ice_swept  # gaci
        snow_on_hail = exp(like(rho, -0.09) * supercooling) * snow_swept  # gacs
        rain_on_hail = dt * _collection_rate(qr, rain, hail, p)  # gacr
        heat_lost = (
            -dt * at(hail.ventilation_integral, p) * _heat_gain(air, at(now.vapour, p), rho, p)
        )
        wet_growth = _wet_growth(heat_lost, ice_swept + snow_swept, supercooling)  # gwet
        wet = wet_growth < cloud_to_hail + ice_on_hail + snow_on_hail + rain_on_hail
        ice_on_hail = ice_swept if wet else ice_on_hail
        snow_on_hail = snow_swept if wet else snow_on_hail
        rain_on_hail = wet_growth - cloud_to_hail - ice_swept - snow_swept if wet else rain_on_hail

        new.cloud[p], scale = _limit_sinks(
            new.cloud[p], cloud_to_rain + cloud_to_snow + cloud_to_hail
        )
        to_snow, to_hail = scale * cloud_to_snow, scale * cloud_to_hail
        to_rain, frozen = scale * cloud_to_rain, to_snow + to_hail

        new.ice[p], scale = _limit_sinks(new.ice[p], ice_to_snow + ice_on_rain + ice_on_hail)
        to_snow += scale * (ice_to_snow + (ice_on_rain if little_rain else ZERO))
        to_hail += scale * (ice_on_hail + (ZERO if little_rain else ice_on_rain))

        rain_on_hail = max(rain_on_hail, -(new.hail[p] + to_hail))  # it sheds no more than it has
        rain_to_snow = rain_on_ice if little_rain else ZERO
        rain_to_snow += rain_on_snow if little_of_both else ZERO
        rain_to_hail = rain_frozen + rain_on_hail + (ZERO if little_rain else rain_on_ice)
        rain_to_hail += ZERO if little_of_both else rain_on_snow
        new.rain[p], scale = _limit_sinks(new.rain[p] + to_rain, rain_to_snow + rain_to_hail)
        to_snow += scale * rain_to_snow
        to_hail += scale * rain_to_hail
        frozen += scale * (rain_to_snow + rain_to_hail)

        new.snow[p], scale = _limit_sinks(new.snow[p] + to_snow, snow_on_rain + snow_on_hail)
        new.hail[p] = positive(new.hail[p] + to_hail + scale * (snow_on_rain + snow_on_hail))
        increments.heat[column(p)] = increments.heat[column(p)] + like(rho, FUSION) * frozen


@pointwise
def collect_and_melt(
    new: LinFields, now: LinFields, increments: Increments, air: AirProperties,
    distributions: SizeDistributions, density: Coefficient, full_dt: Real, j: int, k: int,
    columns: range,
) -> None:  # fmt: skip
    """From 0 °C up: autoconversion, accretion, shedding, and the melting of snow and hail."""
    rain, snow, hail = distributions
    for n in columns:
        p = point(j, k, n)
        rho, celsius = at(density, p), celsius_at(air, p)
        dt = full_dt if celsius >= ZERO else ZERO
        qc, qr = positive(at(now.cloud, p)), positive(at(now.rain, p))

        cloud_on_rain = dt * (_autoconversion(qc, rho) + at(rain.sweep, p) * qc)  # raut, racw
        cloud_on_snow = dt * at(snow.sweep, p) * qc  # sacw
        cloud_on_hail = dt * at(hail.sweep, p) * qc  # gacw
        snow_on_hail = dt * _collection_rate(positive(at(now.snow, p)), snow, hail, p)  # gacs
        collected = cloud_on_rain + cloud_on_snow + cloud_on_hail
        new.cloud[p], scale = _limit_sinks(new.cloud[p], collected)
        snow_on_hail = min(snow_on_hail, new.snow[p])
        snow_left, hail_left = new.snow[p] - snow_on_hail, new.hail[p] + snow_on_hail

        by_air = dt * like(rho, 1 / FUSION) * _heat_gain(air, at(now.vapour, p), rho, p)
        by_water = like(rho, C_WATER / FUSION) * celsius
        on_snow = scale * cloud_on_snow + dt * _collection_rate(qr, rain, snow, p)
        on_hail = scale * cloud_on_hail + dt * _collection_rate(qr, rain, hail, p)
        # smlt
        snow_melted = positive(at(snow.ventilation_integral, p) * by_air + by_water * on_snow)
        # gmlt
        hail_melted = positive(at(hail.ventilation_integral, p) * by_air + by_water * on_hail)
        snow_melted, hail_melted = min(snow_melted, snow_left), min(hail_melted, hail_left)

        melted = snow_melted + hail_melted
        new.rain[p] = new.rain[p] + scale * collected + melted
        new.snow[p], new.hail[p] = snow_left - snow_melted, hail_left - hail_melted
        increments.heat[column(p)] = increments.heat[column(p)] - like(rho, FUSION) * melted


@pointwise
def _limit_sinks(supply: Real, sinks: Real) -> tuple[Real, Real]:
    """The mixing ratio left, and the factor on the sinks that keeps it from going negative."""
    return positive(supply - sinks), supply / sinks if sinks > supply else ONE


@pointwise
def _autoconversion(cloud: Real, density: Real) -> Real:
    """ρy²/(0.12 + 0.01046/(ρy)), with y the excess of cloud, after Berry (1968)."""
    excess = positive(cloud - like(cloud, CLOUD_THRESHOLD))
    content = density * excess
    return content * content * excess / (like(cloud, 0.12) * content + like(cloud, 0.01046))


@pointwise
def _collection_rate(
    amount: Real, collected: SizeDistribution, collector: SizeDistribution, p: Point
) -> Real:
    """Collection of x by y: π Ny qx |Vx − Vy| [5/(λx² λy) + 2/(λx λy²) + ½/λy³]."""
    x, y = at(collected.inverse_slope, p), at(collector.inverse_slope, p)
    area = like(x, math.pi) * (like(x, 5) * x * x + TWO * x * y + HALF * y * y)
    relative_speed = abs(at(collected.speed, p) - at(collector.speed, p))
    return amount * relative_speed * (collector.species.intercept * y * area)


@pointwise
def _heat_gain(air: AirProperties, vapour: Real, density: Real, p: Point) -> Real:
    """K Tc/ρ − Lv ψ (q₀ − qv): the heat flux to a wet surface at 0 °C, per unit of 2π N Φ."""
    deficit = at(air.melting_saturation, p) - vapour
    conducted = at(air.conductivity, p) * celsius_at(air, p) * (ONE / density)
    return conducted - like(vapour, VAPORISATION) * at(air.diffusivity, p) * deficit


@pointwise
def _wet_growth(heat_lost: Real, ice_swept: Real, supercooling: Real) -> Real:
    """The wet growth of hail. From −80 °C, supercooling absorbs all the latent heat: no limit."""
    fusion = like(supercooling, FUSION)
    of_ice = fusion - like(supercooling, C_WATER - C_ICE) * supercooling
    of_water = max(fusion - like(supercooling, C_WATER) * supercooling, ONE)
    return positive((heat_lost + ice_swept * of_ice) / of_water)
