"""How condensate passes from one species to another: by collection, freezing and melting.

Rates go by the current level, and change the new one. Each name is an amount over the span; the
comment beside it is the rate's symbol in Lin et al. (1983). Where a species' losses exceed its
supply, they all shrink by one factor: first those of cloud, then of ice, rain and snow.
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
from arpspy.physics.microphysics.lin.crystals import LARGE_MASS, LARGE_SWEEP, Growth
from arpspy.physics.microphysics.lin.rows import (
    FUSION,
    ICE_CAPACITY,
    VAPORISATION,
    WATER_CAPACITY,
    Changes,
    LinFields,
    RowAir,
    celsius_at,
    positive,
    supercooling_at,
)
from arpspy.physics.microphysics.lin.spectra import Spectra, Spectrum, flattened

CLOUD_THRESHOLD, ICE_THRESHOLD = 2e-3, 6e-4  # kg/kg, above which each clumps of itself
HAIL_THRESHOLD = 1e-4  # kg/kg of rain or snow, from which their collisions make hail, not snow
CRYSTAL_MASS = 4.19e-13  # kg, of the cloud ice that raindrops strike


@pointwise
def collect_in_cold(
    new: LinFields, now: LinFields, changes: Changes, air: RowAir, spectra: Spectra, growth: Growth,
    density: Coefficient, whole_span: Real, j: int, k: int, columns: range,
) -> None:  # fmt: skip
    rain, snow, hail = spectra
    for n in columns:
        p = point(j, k, n)
        rho, cooling = at(density, p), supercooling_at(air, p)
        dt = whole_span if cooling > ZERO else ZERO
        qc, qi = positive(at(now.cloud, p)), positive(at(now.ice, p))
        qr, qs = positive(at(now.rain, p)), positive(at(now.snow, p))
        by_rain, by_snow = dt * at(rain.sweep, p), dt * at(snow.sweep, p)
        by_hail = dt * at(hail.sweep, p)

        cloud_to_rain = dt * _autoconversion(qc, rho) + by_rain * qc  # raut, racw
        ripened = dt * at(growth.ripening, p) * qi  # sfi
        feeding = at(growth.large, p) + like(rho, LARGE_SWEEP) * rho * qc
        fed = dt * like(rho, 1 / LARGE_MASS) * ripened * feeding
        cloud_to_snow = by_snow * qc + fed  # sacw, sfw
        cloud_to_hail = by_hail * qc  # gacw

        clumped = dt * like(qi, 1e-3) * positive(qi - like(qi, ICE_THRESHOLD))
        sticking = exp(like(rho, -0.025) * cooling)
        ice_to_snow = sticking * (clumped + by_snow * qi) + ripened  # saut, saci, sfi
        ice_on_rain = by_rain * qi  # raci

        size = at(rain.size, p)
        reach = size * flattened(rain.species, size)
        drop_mass = rain.species.swept_mass * reach * reach * reach
        rain_on_ice = ice_on_rain * (drop_mass * like(rho, 1 / CRYSTAL_MASS))  # iacr
        rain_on_snow = dt * _collision(qr, rain, snow, p)  # sacr
        nuclei = like(rho, 2000 * math.pi) * (exp(like(rho, 0.66) * cooling) - ONE)  # Bigg (1953)
        rain_frozen = dt * qr * nuclei * size * size * size  # gfr

        # Both levels count. By the current one alone, leapfrog's odd and even steps can part for
        # good: one set freezes heavy rain to snow, because the other holds little.
        little_rain = max(qr, new.rain[p]) < like(qr, HAIL_THRESHOLD)
        little_of_both = little_rain & (qs < like(qs, HAIL_THRESHOLD))
        snow_on_rain = ZERO if little_of_both else dt * _collision(qs, snow, rain, p)  # racs

        # Hail grows dry if it can freeze all that it meets. Otherwise it is wet, holds all the
        # ice and snow that it meets, and sheds as rain the water that it cannot freeze.
        ice_met, snow_met = by_hail * qi, dt * _collision(qs, snow, hail, p)
        ice_on_hail = like(rho, 0.1) * ice_met  # gaci
        snow_on_hail = exp(like(rho, -0.09) * cooling) * snow_met  # gacs
        rain_on_hail = dt * _collision(qr, rain, hail, p)  # gacr
        heat_lost = -dt * at(hail.exposure, p) * _heat_gain(air, at(now.vapour, p), rho, p)
        wet_growth = _wet_growth(heat_lost, ice_met + snow_met, cooling)  # gwet
        wet = wet_growth < cloud_to_hail + ice_on_hail + snow_on_hail + rain_on_hail
        ice_on_hail = ice_met if wet else ice_on_hail
        snow_on_hail = snow_met if wet else snow_on_hail
        rain_on_hail = wet_growth - cloud_to_hail - ice_met - snow_met if wet else rain_on_hail

        new.cloud[p], share = _spend(new.cloud[p], cloud_to_rain + cloud_to_snow + cloud_to_hail)
        to_snow, to_hail = share * cloud_to_snow, share * cloud_to_hail
        to_rain, frozen = share * cloud_to_rain, to_snow + to_hail

        new.ice[p], share = _spend(new.ice[p], ice_to_snow + ice_on_rain + ice_on_hail)
        to_snow += share * (ice_to_snow + (ice_on_rain if little_rain else ZERO))
        to_hail += share * (ice_on_hail + (ZERO if little_rain else ice_on_rain))

        rain_on_hail = max(rain_on_hail, -(new.hail[p] + to_hail))  # it sheds no more than it has
        rain_to_snow = rain_on_ice if little_rain else ZERO
        rain_to_snow += rain_on_snow if little_of_both else ZERO
        rain_to_hail = rain_frozen + rain_on_hail + (ZERO if little_rain else rain_on_ice)
        rain_to_hail += ZERO if little_of_both else rain_on_snow
        new.rain[p], share = _spend(new.rain[p] + to_rain, rain_to_snow + rain_to_hail)
        to_snow += share * rain_to_snow
        to_hail += share * rain_to_hail
        frozen += share * (rain_to_snow + rain_to_hail)

        new.snow[p], share = _spend(new.snow[p] + to_snow, snow_on_rain + snow_on_hail)
        new.hail[p] = positive(new.hail[p] + to_hail + share * (snow_on_rain + snow_on_hail))
        changes.heat[column(p)] = changes.heat[column(p)] + like(rho, FUSION) * frozen


@pointwise
def collect_in_warmth(
    new: LinFields, now: LinFields, changes: Changes, air: RowAir, spectra: Spectra,
    density: Coefficient, whole_span: Real, j: int, k: int, columns: range,
) -> None:  # fmt: skip
    """Snow and hail shed what they collect, and melt by its warmth and that of the air."""
    rain, snow, hail = spectra
    for n in columns:
        p = point(j, k, n)
        rho, celsius = at(density, p), celsius_at(air, p)
        dt = whole_span if celsius >= ZERO else ZERO
        qc, qr = positive(at(now.cloud, p)), positive(at(now.rain, p))

        cloud_on_rain = dt * (_autoconversion(qc, rho) + at(rain.sweep, p) * qc)  # raut, racw
        cloud_on_snow = dt * at(snow.sweep, p) * qc  # sacw
        cloud_on_hail = dt * at(hail.sweep, p) * qc  # gacw
        snow_on_hail = dt * _collision(positive(at(now.snow, p)), snow, hail, p)  # gacs
        collected = cloud_on_rain + cloud_on_snow + cloud_on_hail
        new.cloud[p], share = _spend(new.cloud[p], collected)
        snow_on_hail = min(snow_on_hail, new.snow[p])
        snow_left, hail_left = new.snow[p] - snow_on_hail, new.hail[p] + snow_on_hail

        by_air = dt * like(rho, 1 / FUSION) * _heat_gain(air, at(now.vapour, p), rho, p)
        by_water = like(rho, WATER_CAPACITY / FUSION) * celsius
        on_snow = share * cloud_on_snow + dt * _collision(qr, rain, snow, p)
        on_hail = share * cloud_on_hail + dt * _collision(qr, rain, hail, p)
        snow_melted = positive(at(snow.exposure, p) * by_air + by_water * on_snow)  # smlt
        hail_melted = positive(at(hail.exposure, p) * by_air + by_water * on_hail)  # gmlt
        snow_melted, hail_melted = min(snow_melted, snow_left), min(hail_melted, hail_left)

        melted = snow_melted + hail_melted
        new.rain[p] = new.rain[p] + share * collected + melted
        new.snow[p], new.hail[p] = snow_left - snow_melted, hail_left - hail_melted
        changes.heat[column(p)] = changes.heat[column(p)] - like(rho, FUSION) * melted


@pointwise
def _spend(supply: Real, losses: Real) -> tuple[Real, Real]:
    """What is left, and the share of the losses that the supply can meet."""
    return positive(supply - losses), supply / losses if losses > supply else ONE


@pointwise
def _autoconversion(cloud: Real, density: Real) -> Real:
    """ρy²/(0.12 + 0.01046/(ρy)), with y the excess of cloud, after Berry (1968)."""
    excess = positive(cloud - like(cloud, CLOUD_THRESHOLD))
    content = density * excess
    return content * content * excess / (like(cloud, 0.12) * content + like(cloud, 0.01046))


@pointwise
def _collision(amount: Real, caught: Spectrum, catcher: Spectrum, p: Point) -> Real:
    """The rate at which y catches x: π Ny qx |Vx − Vy| [5/(λx² λy) + 2/(λx λy²) + ½/λy³]."""
    x, y = at(caught.size, p), at(catcher.size, p)
    area = like(x, math.pi) * (like(x, 5) * x * x + TWO * x * y + HALF * y * y)
    closing = abs(at(caught.speed, p) - at(catcher.speed, p))
    return amount * closing * (catcher.species.intercept * y * area)


@pointwise
def _heat_gain(air: RowAir, vapour: Real, density: Real, p: Point) -> Real:
    """K Tc/ρ − Lv ψ (q₀ − qv): what a wet surface at 0 °C gains, for each unit of exposure."""
    dryness = at(air.melting_saturation, p) - vapour
    conducted = at(air.conductivity, p) * celsius_at(air, p) * (ONE / density)
    return conducted - like(vapour, VAPORISATION) * at(air.diffusivity, p) * dryness


@pointwise
def _wet_growth(heat_lost: Real, ice_met: Real, cooling: Real) -> Real:
    """The most that hail can gain. From −80 °C, water freezes by its own cold, without limit."""
    fusion = like(cooling, FUSION)
    of_ice = fusion - like(cooling, WATER_CAPACITY - ICE_CAPACITY) * cooling
    of_water = max(fusion - like(cooling, WATER_CAPACITY) * cooling, ONE)
    return positive((heat_lost + ice_met * of_ice) / of_water)
