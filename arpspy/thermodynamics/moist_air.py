"""Moist thermodynamics on numpy arrays or plain numbers, in SI units.

Vapour and condensate are mass per unit mass of dry air.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from arpspy.constants import (
    EPSILON,
    FREEZING_POINT,
    KAPPA,
    LATENT_HEAT_OF_VAPORISATION,
    R_DRY,
    REFERENCE_PRESSURE,
)

Values: TypeAlias = NDArray[np.floating[Any]]
Quantity: TypeAlias = Values | float


class BuckFit(NamedTuple):
    """Saturation vapour pressure in moist air (Buck 1981), with T₀ the freezing point:

    e = (enhancement + enhancement_slope p) · freezing_pressure · exp[growth (T − T₀)/(T − offset)]
    """

    enhancement: float
    enhancement_slope: float  # 1/Pa
    freezing_pressure: float  # Pa
    growth: float
    offset: float  # K


OVER_WATER = BuckFit(1.0007, 3.46e-8, 611.21, 17.502, 32.18)
OVER_ICE = BuckFit(1.0003, 4.18e-8, 611.15, 22.452, 0.6)


def buck_pressure(fit: BuckFit, pressure: Quantity, temperature: Quantity) -> Values:
    exponent = fit.growth * (temperature - FREEZING_POINT) / (temperature - fit.offset)
    enhancement = fit.enhancement + fit.enhancement_slope * pressure
    return enhancement * fit.freezing_pressure * np.exp(exponent)


def saturation_humidity(pressure: Quantity, temperature: Quantity) -> Values:
    """q_sat = ε e/(p − (1 − ε) e), over water from the freezing point up and over ice below it."""
    vapour_pressure = np.where(
        temperature >= FREEZING_POINT,
        # Held to its own range, the fit for water never meets its pole at 32 K.
        buck_pressure(OVER_WATER, pressure, np.maximum(temperature, FREEZING_POINT)),
        buck_pressure(OVER_ICE, pressure, temperature),
    )
    return EPSILON * vapour_pressure / (pressure - (1 - EPSILON) * vapour_pressure)


def virtual_factor(vapour: Quantity, condensate: Quantity = 0.0) -> Values:
    """θρ/θ = (1 + qv/ε)/(1 + all water), which in clear air is Tv/T."""
    return np.divide(1 + vapour / EPSILON, 1 + vapour + condensate)


def exner_from_pressure(pressure: Quantity) -> Values:
    """π = (p/p₀)^κ."""
    return np.power(pressure / REFERENCE_PRESSURE, KAPPA)


def pressure_from_exner(exner: Quantity) -> Values:
    """p = p₀ π^(1/κ)."""
    return REFERENCE_PRESSURE * np.power(exner, 1 / KAPPA)


def latent_heat(temperature: Quantity) -> Values:
    """Latent heat of vaporisation in J/kg: L₀ (T₀/T)^(0.167 + 3.67e-4 T)."""
    exponent = 0.167 + 3.67e-4 * temperature
    return LATENT_HEAT_OF_VAPORISATION * np.power(FREEZING_POINT / temperature, exponent)


def equivalent_theta(theta: Quantity, temperature: Quantity, vapour: Quantity) -> Values:
    """θe after Bolton (1980), with the air's own temperature for that of its condensation level."""
    return theta * np.exp((3376 / temperature - 2.54) * vapour * (1 + 0.81 * vapour))


def dry_density(pressure: Quantity, theta: Quantity, vapour: Quantity) -> Values:
    """Mass of dry air per unit volume: p/(R θm π), with θm = θ (1 + qv/ε)."""
    moist_theta = theta * (1 + vapour / EPSILON)
    return pressure / (R_DRY * moist_theta * exner_from_pressure(pressure))


def reflectivity(density: Quantity, rain: Quantity, ice: Quantity = 0.0) -> Values:
    """Radar reflectivity in dBZ, never below zero, after Kessler (1969) and Rogers and Yau (1989).

    `ice` is the precipitating ice, snow plus hail. Negative water counts as none.
    """
    rain_content = np.maximum(1e3 * density * rain, 0)  # g/m³
    ice_content = np.maximum(1e3 * density * ice, 0)
    factor = 17300 * rain_content**1.75 + 38000 * ice_content**2.2  # mm⁶/m³
    return 10 * np.log10(np.maximum(factor, 1))
