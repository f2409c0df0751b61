"""The exact thermodynamics of air, vapour and liquid water with constant heat capacities.

The latent heat follows Kirchhoff's law, and saturation is the integral of Clausius and Clapeyron's
equation with that latent heat. Only so is θe conserved. Functions take arrays or plain numbers.
"""

import numpy as np

from arpspy.constants import (
    CP,
    CP_VAPOUR,
    CV,
    EPSILON,
    FREEZING_POINT,
    HEAT_CAPACITY_OF_LIQUID,
    LATENT_HEAT_OF_VAPORISATION,
    R_DRY,
    R_VAPOUR,
    REFERENCE_PRESSURE,
)
from arpspy.thermodynamics.moist_air import OVER_WATER, Quantity, Values

LATENT_HEAT_SLOPE = HEAT_CAPACITY_OF_LIQUID - CP_VAPOUR  # −dL/dT
LATENT_HEAT_AT_ZERO = LATENT_HEAT_OF_VAPORISATION + LATENT_HEAT_SLOPE * FREEZING_POINT

# e = e₀ exp[CLAPEYRON_COEFFICIENT (1 − T₀/T) − LOG_COEFFICIENT ln(T/T₀)], with T₀ = 0 °C.
FREEZING_PRESSURE = OVER_WATER.freezing_pressure
CLAPEYRON_COEFFICIENT = LATENT_HEAT_AT_ZERO / (R_VAPOUR * FREEZING_POINT)
LOG_COEFFICIENT = LATENT_HEAT_SLOPE / R_VAPOUR

TINY = 1e-300


def latent_heat(temperature: Quantity) -> Values:
    return np.subtract(LATENT_HEAT_AT_ZERO, LATENT_HEAT_SLOPE * temperature)


def saturation_pressure(temperature: Quantity) -> Values:
    """Over liquid, at any temperature."""
    ratio = temperature / FREEZING_POINT
    return FREEZING_PRESSURE * np.exp(
        CLAPEYRON_COEFFICIENT * (1 - 1 / ratio) - LOG_COEFFICIENT * np.log(ratio)
    )


def saturation_ratio(pressure: Quantity, temperature: Quantity) -> Values:
    """The mixing ratio ε e/(p − e)."""
    vapour_pressure = saturation_pressure(temperature)
    return EPSILON * vapour_pressure / (pressure - vapour_pressure)


def equivalent_theta(
    pressure: Quantity, temperature: Quantity, vapour: Quantity, water: Quantity
) -> Values:
    """θe = T (pd/p₀)^(−R/c) H^(−Rv qv/c) exp(L qv/(c T)), with c = cp + cl qt (Emanuel 1994).

    `water` is the total qt, pd the pressure of the dry air and H the relative humidity.
    """
    dry_pressure = pressure * EPSILON / (EPSILON + vapour)
    saturated = np.maximum(saturation_pressure(temperature), TINY)
    humidity = np.maximum(dry_pressure * vapour / EPSILON, TINY) / saturated
    entropy = (
        vapour * (latent_heat(temperature) / temperature - R_VAPOUR * np.log(humidity))
        - R_DRY * np.log(dry_pressure / REFERENCE_PRESSURE)
    )  # fmt: skip
    return temperature * np.exp(entropy / (CP + HEAT_CAPACITY_OF_LIQUID * water))


def internal_energy(temperature: Quantity, vapour: Quantity, water: Quantity) -> Values:
    """Per unit mass of dry air: (cv + cl qt) T + (L − Rv T) qv."""
    latent = latent_heat(temperature) - R_VAPOUR * temperature
    return (CV + HEAT_CAPACITY_OF_LIQUID * water) * temperature + latent * vapour
