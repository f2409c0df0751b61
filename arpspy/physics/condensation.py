"""Saturation adjustment between vapour and cloud water, after Soong and Ogura (1973).

Saturation is over ice below the freezing point, yet the latent heat stays that of vaporisation.
"""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from arpspy.air import moist_factor, saturation_humidity, saturation_slope
from arpspy.constants import CP, EPSILON
from arpspy.elementary import like, polynomial
from arpspy.jit import kernel, pointwise, prange
from arpspy.physics.water import Ambient, air_at, clear_row, flushed, row_holds
from arpspy.stencil import ONE, ZERO, Coefficient, Field, Real, Region, at, point
from arpspy.thermo import latent_heat

MIDDLE, REACH = 248.15, 75  # K: the latent heat follows the temperature over this range


def _fit_warming(degree: int) -> tuple[float, ...]:
    """L/cp as a polynomial in (T − MIDDLE)/REACH."""
    fit = Chebyshev.interpolate(lambda x: latent_heat(MIDDLE + REACH * x) / CP, degree)
    return tuple(fit.convert(kind=Polynomial).coef.tolist())


WARMING_SINGLE, WARMING_DOUBLE = _fit_warming(6), _fit_warming(14)


@kernel
def condense(
    theta: Field,
    vapour: Field,
    cloud: Field,
    expansion: Field,
    evaporated: Coefficient,
    ambient: Ambient,
    humidity: Real,
    inverse_span: Real,
    region: Region,
) -> None:
    """Take up the rain that has `evaporated`, then make one Newton step towards saturation:

        Δqv = −Δqc = min[qc, (qs − qv)/(1 + (L/cp) dqs/dT)],    Δθ = −L Δqv/(cp π)

    qs is `humidity` times q_sat, and L is that of the temperature on entry.
    `expansion` gets Δθm/(θm τ), built from the increments so that nothing cancels.
    """
    for j in prange(region.south, region.north):
        for k in range(region.bottom, region.top):
            if not (
                row_holds(cloud, j, k, region.width)
                or row_holds(evaporated, j, k, region.width)
                or _row_is_unsettled(theta, vapour, ambient, humidity, j, k, region.width)
            ):
                clear_row(expansion, j, k, region.width)
                continue
            for n in range(region.width):
                p = point(j, k, n)
                pressure, exner, whole_theta = air_at(ambient, theta[p], p)
                temperature = whole_theta * exner
                warming = _warming(temperature)
                qv, qc, from_rain = vapour[p], flushed(cloud[p]), at(evaporated, p)
                clipped = max(-qv, ZERO)

                temperature -= warming * from_rain
                qs = humidity * saturation_humidity(pressure, temperature)
                deficit = qs - (qv + clipped + from_rain)
                from_cloud = min(qc, deficit / (ONE + warming * saturation_slope(qs, temperature)))

                gain = from_rain + from_cloud
                new_vapour = max(qv + clipped + gain, ZERO)
                heating = -warming * gain / exner
                theta[p] = theta[p] + heating
                vapour[p] = new_vapour
                cloud[p] = flushed(qc - from_cloud)

                change = heating * moist_factor(new_vapour)
                change += whole_theta * (clipped + gain) * like(qv, 1 / EPSILON)
                expansion[p] = change * inverse_span / (whole_theta * moist_factor(qv))


@pointwise
def _warming(t: Real) -> Real:
    """L/cp, with the temperature rounded to a whole degree Celsius as in ARPS."""
    x = np.rint(t - like(t, MIDDLE)) * like(t, 1 / REACH)
    return polynomial(min(max(x, -ONE), ONE), WARMING_SINGLE, WARMING_DOUBLE)


@pointwise
def _row_is_unsettled(
    theta: Field, vapour: Field, ambient: Ambient, humidity: Real, j: int, k: int, width: int
) -> bool:
    """Whether any vapour in a row is negative or above saturation."""
    found = False
    for n in range(width):
        p = point(j, k, n)
        pressure, exner, whole_theta = air_at(ambient, theta[p], p)
        qs = humidity * saturation_humidity(pressure, whole_theta * exner)
        found |= (vapour[p] < ZERO) | (vapour[p] > qs)
    return found
