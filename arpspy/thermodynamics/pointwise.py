"""Moist thermodynamics at one point of a kernel. `moist_air` has the same laws for arrays."""

import math

from arpspy.constants import CP, CV, EPSILON, FREEZING_POINT, R_DRY
from arpspy.jit import pointwise
from arpspy.numerics.elementary import exp, like, log, polynomial
from arpspy.numerics.stencil import ONE, Real
from arpspy.thermodynamics.moist_air import OVER_ICE, OVER_WATER
from arpspy.thermodynamics.reversible import (
    CLAPEYRON_COEFFICIENT,
    FREEZING_PRESSURE,
    LOG_COEFFICIENT,
)


def _binomial_series(exponent: float, terms: int) -> tuple[float, ...]:
    return tuple(math.prod((exponent - m) / (m + 1) for m in range(n)) * 1.0 for n in range(terms))


# Enough terms to reach rounding error for |x| < 0.05, which is a fifth of the pressure.
PRESSURE_SINGLE, PRESSURE_DOUBLE = (_binomial_series(CP / R_DRY, terms) for terms in (5, 11))
DENSITY_SINGLE, DENSITY_DOUBLE = (_binomial_series(CV / R_DRY, terms) for terms in (5, 11))


@pointwise
def pressure_ratio(x: Real) -> Real:
    """p/p̄ = (1 + x)^(cp/R), for x = π′/π̄."""
    return polynomial(x, PRESSURE_SINGLE, PRESSURE_DOUBLE)


@pointwise
def density_ratio(x: Real) -> Real:
    """ρθρ/(ρ̄θ̄ρ) = (1 + x)^(cv/R), for x = π′/π̄."""
    return polynomial(x, DENSITY_SINGLE, DENSITY_DOUBLE)


@pointwise
def moist_factor(vapour: Real) -> Real:
    """θm/θ = 1 + qv/ε."""
    return ONE + vapour * like(vapour, 1 / EPSILON)


@pointwise
def saturation_humidity(pressure: Real, temperature: Real) -> Real:
    """q_sat = ε e/(p − (1 − ε) e), over water from the freezing point up and over ice below it."""
    t, water, ice = temperature, OVER_WATER, OVER_ICE
    growth, inverse_distance = _growth(t)
    enhancement = _by_phase(t, water.enhancement, ice.enhancement)
    enhancement += _by_phase(t, water.enhancement_slope, ice.enhancement_slope) * pressure
    at_freezing = enhancement * _by_phase(t, water.freezing_pressure, ice.freezing_pressure)
    e = at_freezing * exp(growth * (t - like(t, FREEZING_POINT)) * inverse_distance)
    return like(t, EPSILON) * e / (pressure - like(t, 1 - EPSILON) * e)


@pointwise
def saturation_slope(humidity: Real, temperature: Real) -> Real:
    """dq_sat/dT = q_sat (1 + q_sat (1 − ε)/ε) d(ln e)/dT, where `humidity` is q_sat."""
    t = temperature
    growth, inverse_distance = _growth(t)
    span = _by_phase(t, FREEZING_POINT - OVER_WATER.offset, FREEZING_POINT - OVER_ICE.offset)
    logarithmic = growth * span * inverse_distance * inverse_distance
    return humidity * (ONE + humidity * like(t, (1 - EPSILON) / EPSILON)) * logarithmic


@pointwise
def liquid_saturation_ratio(pressure: Real, t: Real) -> Real:
    """ε e/(p − e), with the e of `reversible`. It stops growing where e is half the pressure."""
    linear_term = like(t, CLAPEYRON_COEFFICIENT) * (t - like(t, FREEZING_POINT)) * (ONE / t)
    log_term = like(t, LOG_COEFFICIENT) * log(t * like(t, 1 / FREEZING_POINT))
    e = like(t, FREEZING_PRESSURE) * exp(linear_term - log_term)
    return like(t, EPSILON) * e / max(pressure - e, e)


@pointwise
def _growth(t: Real) -> tuple[Real, Real]:
    """The two factors of Buck's exponent besides T − T₀: growth, and 1/(T − offset)."""
    offset = _by_phase(t, OVER_WATER.offset, OVER_ICE.offset)
    return _by_phase(t, OVER_WATER.growth, OVER_ICE.growth), ONE / (t - offset)


@pointwise
def _by_phase(t: Real, over_water: float, over_ice: float) -> Real:
    return like(t, over_water) if t >= like(t, FREEZING_POINT) else like(t, over_ice)
