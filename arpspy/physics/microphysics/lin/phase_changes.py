"""Phase changes in the Lin scheme: ice nucleation, freezing and melting of cloud, deposition,
sublimation, rain evaporation, and the mixed-phase saturation adjustment.
"""

import numpy as np

from arpspy.jit import pointwise
from arpspy.numerics.elementary import exp, like
from arpspy.numerics.stencil import ONE, ZERO, Coefficient, Point, Real, at, column, point
from arpspy.physics.microphysics.lin.common import (
    CP_AIR,
    FUSION,
    HOMOGENEOUS_FREEZING,
    MELTING_POINT,
    OVER_ICE,
    OVER_WATER,
    SUBLIMATION,
    VAPORISATION,
    VAPOUR_CONSTANT,
    AirProperties,
    Increments,
    LinFields,
    Tetens,
    celsius_at,
    new_temperature,
    positive,
    saturation_ratio,
    saturation_slope,
    supercooling_at,
)
from arpspy.physics.microphysics.lin.crystal_growth import CrystalGrowth
from arpspy.physics.microphysics.lin.size_distributions import SizeDistributions

MIN_CLOUD = 1e-8  # kg/kg. Snow grows in more than this, and sublimates in less.


@pointwise
def cloud_ice_processes(
    new: LinFields, now: LinFields, increments: Increments, air: AirProperties,
    growth: CrystalGrowth, density: Coefficient, humidity: Real, dt: Real, j: int, k: int,
    columns: range,
) -> None:  # fmt: skip
    """Homogeneous freezing, melting, nucleation and depositional growth of cloud ice.

    Nuclei are counted after Fletcher (1962). Deposition follows Rutledge and Hobbs (1983).
    """
    for n in columns:
        p = point(j, k, n)
        c, t, supercooling = column(p), at(air.temperature, p), supercooling_at(air, p)
        inverse_density, saturation = ONE / at(density, p), at(air.ice_saturation, p)
        new_t = new_temperature(at(increments.entry_temperature, p), increments.heat[c])

        nuclei = like(t, 0.01) * exp(like(t, 0.5) * supercooling) * inverse_density
        mixed = (supercooling > ZERO) & (t > like(t, HOMOGENEOUS_FREEZING))
        frozen = min(new.cloud[p], dt * nuclei * at(growth.nucleus, p)) if mixed else ZERO  # idw
        frozen = new.cloud[p] if new_t < like(t, HOMOGENEOUS_FREEZING) else frozen  # ihom
        melted = new.ice[p] if new_t >= like(t, MELTING_POINT) else ZERO  # imlt

        nuclei_factor = exp(like(t, 0.3) * supercooling)
        # int: in a step, however long
        nucleated = like(t, 1e-14) * nuclei_factor * nuclei_factor * inverse_density
        ice_pressure = like(t, 610.78) * saturation / (humidity * at(air.melting_saturation, p))
        conduction = like(t, VAPORISATION / 0.0243) * (like(t, SUBLIMATION / 461.48) - t) / (t * t)
        resistance = conduction + like(t, 461.48 / 2.26e-5) * t / ice_pressure
        surface = (
            like(t, 6.52) * nuclei_factor * np.sqrt(positive(at(now.ice, p)) * inverse_density)
        )
        # idep
        deposition = dt * surface * positive(at(now.vapour, p) / saturation - ONE) / resistance
        excess = positive(at(new.vapour, p) + increments.vapour[c] - saturation)
        excess /= _psychrometric_factor(saturation, t, SUBLIMATION, OVER_ICE)
        deposited = min(nucleated + deposition, excess) if supercooling > ZERO else ZERO

        new.cloud[p] = (new.cloud[p] - frozen) + melted
        new.ice[p] = (new.ice[p] - melted) + frozen + deposited
        released = like(t, FUSION) * (frozen - melted) + like(t, SUBLIMATION) * deposited
        increments.heat[c] = increments.heat[c] + released
        increments.vapour[c] = increments.vapour[c] - deposited


@pointwise
def mixed_phase_adjustment(
    new: LinFields,
    increments: Increments,
    air: AirProperties,
    humidity: Real,
    j: int,
    k: int,
    columns: range,
) -> None:
    """Saturation adjustment in one Newton step (Tao, Simpson and McCumber 1989).

    Saturation is a mean of those over water and ice, weighted by the masses of cloud water and
    cloud ice. The temperature sets the liquid fraction of the new condensate.
    """
    for n in columns:
        p = point(j, k, n)
        c, qc, qi = column(p), new.cloud[p], new.ice[p]
        t = new_temperature(at(increments.entry_temperature, p), increments.heat[c])
        liquid_fraction = t - like(t, HOMOGENEOUS_FREEZING)
        liquid_fraction = min(
            positive(liquid_fraction * like(t, 1 / (MELTING_POINT - HOMOGENEOUS_FREEZING))), ONE
        )
        water, ice = max(qc, like(t, 1e-20)), max(qi, like(t, 1e-20))
        liquid_weight = (
            water / (water + ice)
            if (liquid_fraction > ZERO) & (liquid_fraction < ONE)
            else liquid_fraction
        )

        at_melting = humidity * at(air.melting_saturation, p)
        over_water = liquid_weight * at_melting * saturation_ratio(t, OVER_WATER)
        over_ice = (ONE - liquid_weight) * at_melting * saturation_ratio(t, OVER_ICE)
        slope = saturation_slope(over_water, t, OVER_WATER)
        slope += saturation_slope(over_ice, t, OVER_ICE)
        latent_heat = like(t, SUBLIMATION) - liquid_fraction * like(t, FUSION)
        excess = at(new.vapour, p) + increments.vapour[c] - (over_water + over_ice)
        excess /= ONE + slope * latent_heat * like(t, 1 / CP_AIR)

        condensed, deposited = (
            max(liquid_fraction * excess, -qc),
            max((ONE - liquid_fraction) * excess, -qi),
        )
        new.cloud[p], new.ice[p] = qc + condensed, qi + deposited
        released = like(t, VAPORISATION) * condensed + like(t, SUBLIMATION) * deposited
        increments.heat[c] = increments.heat[c] + released
        increments.vapour[c] = increments.vapour[c] - (condensed + deposited)


@pointwise
def precipitation_vapour_exchange(
    new: LinFields, now: LinFields, increments: Increments, air: AirProperties,
    distributions: SizeDistributions, density: Coefficient, dt: Real, j: int, k: int,
    columns: range,
) -> None:  # fmt: skip
    """Deposition on snow in cloud, sublimation of snow and hail outside it, rain evaporation."""
    rain, snow, hail = distributions
    for n in columns:
        p = point(j, k, n)
        c, t, rho, qv = column(p), at(air.temperature, p), at(density, p), at(now.vapour, p)
        vapour = positive(at(new.vapour, p) + increments.vapour[c])

        saturation = at(air.ice_saturation, p)
        excess = qv - saturation if celsius_at(air, p) < ZERO else ZERO
        flux = dt * excess * _diffusional_growth(air, saturation, SUBLIMATION, rho, p)
        excess /= _psychrometric_factor(saturation, t, SUBLIMATION, OVER_ICE)
        in_cloud = positive(at(now.cloud, p)) + positive(at(now.ice, p)) >= like(t, MIN_CLOUD)
        to_snow, to_hail = (
            at(snow.ventilation_integral, p) * flux,
            at(hail.ventilation_integral, p) * flux,
        )
        deposition = min(positive(min(to_snow, excess)), vapour)  # sdep
        snow_lost = min(positive(-max(to_snow, excess)), new.snow[p])  # ssub
        hail_lost = min(positive(-max(to_hail, excess + new.snow[p])), new.hail[p])  # gsub
        snow_lost, hail_lost = (
            -deposition if in_cloud else snow_lost,
            ZERO if in_cloud else hail_lost,
        )
        sublimated = snow_lost + hail_lost

        saturation = at(air.water_saturation, p)
        flux = dt * (saturation - qv) * _diffusional_growth(air, saturation, VAPORISATION, rho, p)
        deficit = saturation - (vapour + sublimated)
        deficit /= _psychrometric_factor(saturation, t, VAPORISATION, OVER_WATER)
        # revp
        evaporated = min(
            positive(min(at(rain.ventilation_integral, p) * flux, deficit)), new.rain[p]
        )

        new.snow[p], new.hail[p] = new.snow[p] - snow_lost, new.hail[p] - hail_lost
        new.rain[p] = new.rain[p] - evaporated
        absorbed = like(t, SUBLIMATION) * sublimated + like(t, VAPORISATION) * evaporated
        increments.heat[c] = increments.heat[c] - absorbed
        increments.vapour[c] = increments.vapour[c] + (sublimated + evaporated)


@pointwise
def _psychrometric_factor(saturation: Real, t: Real, latent_heat: float, law: Tetens) -> Real:
    """1 + (L/cp) dqs/dT: a supersaturation, over the condensation that removes it."""
    return ONE + like(t, latent_heat / CP_AIR) * saturation_slope(saturation, t, law)


@pointwise
def _diffusional_growth(
    air: AirProperties, saturation: Real, latent_heat: float, density: Real, p: Point
) -> Real:
    """1/(ρ L² qs/(Rv K T²) + 1/ψ): the growth rate per unit of 2π N Φ (qv − qs)."""
    t, diffusivity = at(air.temperature, p), at(air.diffusivity, p)
    conduction = at(air.conductivity, p) * t * t
    heating = like(t, latent_heat * latent_heat / VAPOUR_CONSTANT) * density * saturation
    return diffusivity * conduction / (heating * diffusivity + conduction)
