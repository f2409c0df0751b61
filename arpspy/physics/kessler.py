"""How rain forms, evaporates and falls, after Kessler (1969) and Klemp and Wilhelmson (1978).

As in ARPS, each power of qr or ρqr is a broken line through nodes 5e-5 apart. Storms depend
on it: light rain collects, evaporates and falls more slowly than the exact powers would say.
"""

import numpy as np

from arpspy.air import saturation_humidity
from arpspy.elementary import like, power
from arpspy.jit import kernel, pointwise, prange
from arpspy.physics.water import Ambient, air_at, clear_row, flushed, row_holds
from arpspy.stencil import ONE, ZERO, Coefficient, Field, Real, Region, at, point

NODE_SPACING, LAST_NODE = 5e-5, 1000

AUTOCONVERSION_RATE = 1e-3  # 1/s
AUTOCONVERSION_THRESHOLD = 1e-3  # kg/kg
SEA_LEVEL_DENSITY = 1.225  # kg/m³


@kernel
def convert(
    cloud: Field,
    rain: Field,
    evaporated: Field,
    theta: Field,
    vapour: Field,
    ambient: Ambient,
    humidity: Real,
    span: Real,
    region: Region,
) -> None:
    """Autoconversion, accretion and evaporation, each acting on what the one before has left.

    What rain loses to the air is left in `evaporated`, for `condense` to take up.
    """
    for j in prange(region.south, region.north):
        for k in range(region.bottom, region.top):
            if not (row_holds(rain, j, k, region.width) or row_holds(cloud, j, k, region.width)):
                clear_row(evaporated, j, k, region.width)
                continue
            for n in range(region.width):
                p = point(j, k, n)
                qc, qr = flushed(cloud[p]), flushed(rain[p])
                formed = min(qc, span * _autoconversion(qc))
                qc, qr = qc - formed, qr + formed
                collected = min(qc, span * _accretion(qc, qr))
                qc, qr = qc - collected, qr + collected

                pressure, exner, whole_theta = air_at(ambient, theta[p], p)
                qs = humidity * saturation_humidity(pressure, whole_theta * exner)
                qv, density = max(vapour[p], ZERO), at(ambient.base_density, p)
                lost = min(qr, span * _evaporation(qr, qv, qs, density, pressure))
                cloud[p], rain[p], evaporated[p] = qc, flushed(qr - lost), lost


@kernel
def find_fall_speed(speed: Field, rain: Field, base_density: Coefficient, region: Region) -> None:
    """V = 36.34 (0.001 ρ qr)^0.1364 (1.225/ρ)^½."""
    for j in prange(region.south, region.north):
        for k in range(region.bottom, region.top):
            if not row_holds(rain, j, k, region.width):
                clear_row(speed, j, k, region.width)
                continue
            for n in range(region.width):
                p = point(j, k, n)
                density = at(base_density, p)
                thinness = np.sqrt(like(density, SEA_LEVEL_DENSITY) / density)
                at_sea_level = like(density, 36.34 * 1e-3**0.1364)
                speed[p] = at_sea_level * thinness * _broken_power(density * rain[p], 0.1364)


@pointwise
def _autoconversion(qc: Real) -> Real:
    return like(qc, AUTOCONVERSION_RATE) * max(qc - like(qc, AUTOCONVERSION_THRESHOLD), ZERO)


@pointwise
def _accretion(qc: Real, qr: Real) -> Real:
    return like(qc, 2.2) * qc * _broken_power(qr, 0.875)


@pointwise
def _evaporation(qr: Real, qv: Real, qs: Real, density: Real, pressure: Real) -> Real:
    """(1.6 + 30.3922 (ρqr)^0.2046) (1 − qv/qs) (ρqr)^0.525 / [ρ (2.03e4 + 9.584e6/(p qs))]."""
    ventilation = like(qr, 1.6) + like(qr, 30.3922) * _broken_power(density * qr, 0.2046)
    exposure = ventilation * _broken_power(density * qr, 0.525)
    resistance = density * (like(qs, 2.03e4) * pressure * qs + like(qs, 9.584e6))
    return exposure * max(qs - qv, ZERO) * pressure / resistance


@pointwise
def _broken_power(x: Real, exponent: float) -> Real:
    """The chord of x^exponent between the nodes on either side, and level beyond the last node.

    Working out both ends is quicker than reading a table, which would keep the loop scalar.
    """
    position = min(max(x * like(x, 1 / NODE_SPACING), ZERO), like(x, LAST_NODE))
    node = np.floor(position)
    lower, upper = power(node, exponent), power(node + ONE, exponent)
    return like(x, NODE_SPACING**exponent) * (lower + (position - node) * (upper - lower))
