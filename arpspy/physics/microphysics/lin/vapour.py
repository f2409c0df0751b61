"""How cloud freezes and melts, and how vapour passes to and from every species."""

import numpy as np

from arpspy.jit import pointwise
from arpspy.numerics.elementary import exp, like
from arpspy.numerics.stencil import ONE, ZERO, Coefficient, Point, Real, at, column, point
from arpspy.physics.microphysics.lin.crystals import Growth
from arpspy.physics.microphysics.lin.rows import (
    AIR_CAPACITY,
    FUSION,
    HOMOGENEOUS_FREEZING,
    MELTING_POINT,
    OVER_ICE,
    OVER_WATER,
    SUBLIMATION,
    VAPORISATION,
    VAPOUR_CONSTANT,
    Changes,
    LinFields,
    RowAir,
    Tetens,
    celsius_at,
    new_temperature,
    positive,
    saturation_ratio,
    saturation_slope,
    supercooling_at,
)
from arpspy.physics.microphysics.lin.spectra import Spectra

LEAST_CLOUD = 1e-8  # kg/kg. Snow grows in more than this, and sublimates in less.


@pointwise
def glaciate(
    new: LinFields, now: LinFields, changes: Changes, air: RowAir, growth: Growth,
    density: Coefficient, humidity: Real, dt: Real, j: int, k: int, columns: range,
) -> None:  # fmt: skip
    """Cloud ice melts, and grows from cloud water and from vapour.

    Nuclei are counted after Fletcher (1962). Deposition follows Rutledge and Hobbs (1983).
    """
    for n in columns:
        p = point(j, k, n)
        c, t, cooling = column(p), at(air.temperature, p), supercooling_at(air, p)
        volume, saturation = ONE / at(density, p), at(air.ice_saturation, p)
        new_t = new_temperature(at(changes.entry_temperature, p), changes.heat[c])

        nuclei = like(t, 0.01) * exp(like(t, 0.5) * cooling) * volume
        mixed = (cooling > ZERO) & (t > like(t, HOMOGENEOUS_FREEZING))
        frozen = min(new.cloud[p], dt * nuclei * at(growth.nucleus, p)) if mixed else ZERO  # idw
        frozen = new.cloud[p] if new_t < like(t, HOMOGENEOUS_FREEZING) else frozen  # ihom
        melted = new.ice[p] if new_t >= like(t, MELTING_POINT) else ZERO  # imlt

        crowding = exp(like(t, 0.3) * cooling)
        nucleated = like(t, 1e-14) * crowding * crowding * volume  # int: in a step, however long
        ice_pressure = like(t, 610.78) * saturation / (humidity * at(air.melting_saturation, p))
        conduction = like(t, VAPORISATION / 0.0243) * (like(t, SUBLIMATION / 461.48) - t) / (t * t)
        resistance = conduction + like(t, 461.48 / 2.26e-5) * t / ice_pressure
        surface = like(t, 6.52) * crowding * np.sqrt(positive(at(now.ice, p)) * volume)
        grown = dt * surface * positive(at(now.vapour, p) / saturation - ONE) / resistance  # idep
        excess = positive(at(new.vapour, p) + changes.vapour[c] - saturation)
        excess /= _stiffness(saturation, t, SUBLIMATION, OVER_ICE)
        deposited = min(nucleated + grown, excess) if cooling > ZERO else ZERO

        new.cloud[p] = (new.cloud[p] - frozen) + melted
        new.ice[p] = (new.ice[p] - melted) + frozen + deposited
        released = like(t, FUSION) * (frozen - melted) + like(t, SUBLIMATION) * deposited
        changes.heat[c] = changes.heat[c] + released
        changes.vapour[c] = changes.vapour[c] - deposited


@pointwise
def saturate(
    new: LinFields, changes: Changes, air: RowAir, humidity: Real, j: int, k: int, columns: range
) -> None:
    """One Newton step towards a saturation between those over water and ice, weighted by the
    masses of the two kinds of cloud. The temperature decides how the change is shared between
    them (Tao, Simpson and McCumber 1989)."""
    for n in columns:
        p = point(j, k, n)
        c, qc, qi = column(p), new.cloud[p], new.ice[p]
        t = new_temperature(at(changes.entry_temperature, p), changes.heat[c])
        warmth = t - like(t, HOMOGENEOUS_FREEZING)
        warmth = min(positive(warmth * like(t, 1 / (MELTING_POINT - HOMOGENEOUS_FREEZING))), ONE)
        water, ice = max(qc, like(t, 1e-20)), max(qi, like(t, 1e-20))
        wetness = water / (water + ice) if (warmth > ZERO) & (warmth < ONE) else warmth

        at_melting = humidity * at(air.melting_saturation, p)
        over_water = wetness * at_melting * saturation_ratio(t, OVER_WATER)
        over_ice = (ONE - wetness) * at_melting * saturation_ratio(t, OVER_ICE)
        slope = saturation_slope(over_water, t, OVER_WATER)
        slope += saturation_slope(over_ice, t, OVER_ICE)
        latent_heat = like(t, SUBLIMATION) - warmth * like(t, FUSION)
        excess = at(new.vapour, p) + changes.vapour[c] - (over_water + over_ice)
        excess /= ONE + slope * latent_heat * like(t, 1 / AIR_CAPACITY)

        condensed, deposited = max(warmth * excess, -qc), max((ONE - warmth) * excess, -qi)
        new.cloud[p], new.ice[p] = qc + condensed, qi + deposited
        released = like(t, VAPORISATION) * condensed + like(t, SUBLIMATION) * deposited
        changes.heat[c] = changes.heat[c] + released
        changes.vapour[c] = changes.vapour[c] - (condensed + deposited)


@pointwise
def exchange_with_precipitation(
    new: LinFields, now: LinFields, changes: Changes, air: RowAir, spectra: Spectra,
    density: Coefficient, dt: Real, j: int, k: int, columns: range,
) -> None:  # fmt: skip
    """Snow grows in cloud; snow and hail sublimate outside it; and rain evaporates anywhere."""
    rain, snow, hail = spectra
    for n in columns:
        p = point(j, k, n)
        c, t, rho, qv = column(p), at(air.temperature, p), at(density, p), at(now.vapour, p)
        vapour = positive(at(new.vapour, p) + changes.vapour[c])

        saturation = at(air.ice_saturation, p)
        excess = qv - saturation if celsius_at(air, p) < ZERO else ZERO
        flux = dt * excess * _conductance(air, saturation, SUBLIMATION, rho, p)
        excess /= _stiffness(saturation, t, SUBLIMATION, OVER_ICE)
        in_cloud = positive(at(now.cloud, p)) + positive(at(now.ice, p)) >= like(t, LEAST_CLOUD)
        to_snow, to_hail = at(snow.exposure, p) * flux, at(hail.exposure, p) * flux
        grown = min(positive(min(to_snow, excess)), vapour)  # sdep
        snow_lost = min(positive(-max(to_snow, excess)), new.snow[p])  # ssub
        hail_lost = min(positive(-max(to_hail, excess + new.snow[p])), new.hail[p])  # gsub
        snow_lost, hail_lost = -grown if in_cloud else snow_lost, ZERO if in_cloud else hail_lost
        sublimated = snow_lost + hail_lost

        saturation = at(air.water_saturation, p)
        flux = dt * (saturation - qv) * _conductance(air, saturation, VAPORISATION, rho, p)
        room = saturation - (vapour + sublimated)
        room /= _stiffness(saturation, t, VAPORISATION, OVER_WATER)
        evaporated = min(positive(min(at(rain.exposure, p) * flux, room)), new.rain[p])  # revp

        new.snow[p], new.hail[p] = new.snow[p] - snow_lost, new.hail[p] - hail_lost
        new.rain[p] = new.rain[p] - evaporated
        taken = like(t, SUBLIMATION) * sublimated + like(t, VAPORISATION) * evaporated
        changes.heat[c] = changes.heat[c] - taken
        changes.vapour[c] = changes.vapour[c] + (sublimated + evaporated)


@pointwise
def _stiffness(saturation: Real, t: Real, latent_heat: float, law: Tetens) -> Real:
    """1 + (L/cp) dqs/dT: an excess of vapour, over the amount whose condensing removes it."""
    return ONE + like(t, latent_heat / AIR_CAPACITY) * saturation_slope(saturation, t, law)


@pointwise
def _conductance(
    air: RowAir, saturation: Real, latent_heat: float, density: Real, p: Point
) -> Real:
    """1/(ρ L² qs/(Rv K T²) + 1/ψ): the rate of growth, per unit of exposure and of qv − qs."""
    t, diffusivity = at(air.temperature, p), at(air.diffusivity, p)
    conduction = at(air.conductivity, p) * t * t
    heating = like(t, latent_heat * latent_heat / VAPOUR_CONSTANT) * density * saturation
    return diffusivity * conduction / (heating * diffusivity + conduction)
