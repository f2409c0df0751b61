"""The processes that make new droplets and crystals, and that freeze drops with no collision."""

import math
from collections.abc import Sequence

import numpy as np

from arpspy.constants import WATER_DENSITY
from arpspy.numerics.tracing.graph import Value, computed_where, where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer
from arpspy.physics.microphysics.milbrandt_yau.mixture import Mixture, Particles

NEW_CRYSTAL_MASS = 1e-12  # kg
BOLTZMANN = 1.381e-23  # J/K
NUCLEUS_RADIUS = 1e-6  # m
HOMOGENEOUS_RANGE = -50.0, -30.0  # °C; below it, all droplets freeze at once

# The fit of `activated_droplets`. Each polynomial begins with its constant term.
QUADRATIC_IN_W = (
    (1.0056, -7.6720e-3, -4.3334e-5, -1.6455e-6, 1.434e-7),
    (0.7120, 9.6078e-4, 1.8460e-5, 5.5745e-7, -4.210e-8),
    (-0.0698, -1.4542e-4, 2.3703e-6, 3.9836e-8, -2.112e-9),
)
CORRECTION_BY_PRESSURE = 1.9453, -3.5114e-3, 1.340e-6
CORRECTION_BY_W = 0.9932, 2.7435e-2, -8.7846e-2, -5.6012e-3, 4.226e-3
CORRECTION_BY_TEMPERATURE = 0.1496, 1.4471e-3, -3.8623e-5, 1.5589e-7, 5.811e-9


def _polynomial(coefficients: Sequence[Value], x: Value) -> Value:
    value = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        value = value * x + coefficient
    return value


def activated_droplets(cell: Cell) -> Value:
    """In 1 m³ of rising continental air: a fit to the activation of Cohard and Pinty (2000).

    It gives log₁₀ of the number in 1 cm³ from log₁₀ w in cm/s, T in °C and p in hPa. Each is held
    to the range in which the polynomials behave.
    """
    x, celsius = np.log10(np.clip(100 * cell.w, 0.01, 1e4)), np.clip(cell.celsius, -60, 40)
    logarithm = _polynomial([_polynomial(own, celsius) for own in QUADRATIC_IN_W], x) + (
        _polynomial(CORRECTION_BY_PRESSURE, 0.01 * cell.pressure)
        * _polynomial(CORRECTION_BY_W, x)
        * _polynomial(CORRECTION_BY_TEMPERATURE, celsius)
    )
    return 1e6 * np.exp(math.log(10) * np.maximum(logarithm, 0))


def cooper_crystals(celsius: Value) -> Value:
    """N = 5 exp(−0.304 Tc) in 1 m³, down to −40 °C (Cooper 1986)."""
    return 5 * np.exp(-0.304 * np.maximum(celsius, -40.15))


def ice_nucleation(mixture: Mixture) -> list[Transfer]:
    """By deposition or condensation below −5 °C, and by contact.

    The first raises N to 1000 exp[12.96 (Si − 1) − 0.639] (Meyers et al. 1992), with Si = 1 unless
    the air rises. With one moment, each step makes Cooper's number.
    """
    cell, saturation_ratio = mixture.cell, mixture.vapour / mixture.ice_saturation
    if "ice" in cell.n:
        supersaturation = where(cell.w > 0, np.minimum(saturation_ratio - 1, 1.5), 0.0)
        nuclei = 1e3 * np.exp(12.96 * supersaturation - 0.639)
        new = np.maximum(nuclei - mixture.ice.spectrum.number, 0)
    else:
        new = cooper_crystals(mixture.celsius)
    new = where((mixture.celsius < -5) & (saturation_ratio > 1), new / mixture.dt, 0.0)
    (touched,) = computed_where(mixture.cloud.present, lambda: [_contacts(mixture)])
    mass = np.minimum(NEW_CRYSTAL_MASS * (new + touched) / mixture.density, mixture.most_deposition)
    return [Transfer("ice_nucleation", VAPOUR, "ice", mass, 0.0, mass / NEW_CRYSTAL_MASS)]


def _contacts(mixture: Mixture) -> Value:
    """2π Dc Nc Na Ψ, in 1/(m³ s), with Na = exp(4.11 − 0.262 Tc) (Walko et al. 1995).

    Ψ = k T (1 + Kn)/(6π r μ) is the Brownian diffusivity of the nuclei. Phoresis moves none, as
    cloudy air is saturated.
    """
    cell, cloud = mixture.cell, mixture.cloud
    free_path = 6.6e-8 * (101325 / 293.15) * cell.temperature / cell.pressure
    mobility = (1 + free_path / NUCLEUS_RADIUS) / (6 * math.pi * NUCLEUS_RADIUS * mixture.viscosity)
    nuclei = np.exp(4.11 - 0.262 * np.maximum(mixture.celsius, HOMOGENEOUS_RANGE[0]))
    diffusivity = BOLTZMANN * cell.temperature * mobility
    return 2 * math.pi * cloud.diameter * cloud.spectrum.number * diffusivity * nuclei


def homogeneous_freezing(cell: Cell, q: Value, n: Value) -> list[Transfer]:
    """A share 1 − exp(−J V Δt) of the droplets, of mean volume V (DeMott et al. 1994)."""
    coldest = HOMOGENEOUS_RANGE[0]
    fit = -606.3952, -52.6611, -1.7439, -0.0265, -1.536e-4  # log₁₀ J, in 1/(cm³ s)
    rate = np.exp(math.log(10) * _polynomial(fit, np.clip(cell.celsius, *HOMOGENEOUS_RANGE)))
    events = 1e6 / WATER_DENSITY * q / np.maximum(n, 1e-6) * rate * cell.dt
    share = where(events < 0.01, events * (1 - events / 2), 1 - np.exp(-np.minimum(events, 50)))
    share = where(cell.celsius < coldest, 1.0, share) / cell.dt
    return [Transfer("cloud_freezing", "cloud", "ice", share * q, share * n, share * n)]


def rain_freezing(mixture: Mixture) -> list[Transfer]:
    """dN/dt = −B [1 − exp(A Tc)] ρ qr/ρw, with A = 0.66/K and B = 100/(m³ s).

    It has the constants of Bigg (1953), whose factor exp(−A Tc) − 1 is far larger.
    """
    rain = mixture.rain
    factor = 1 - np.exp(0.66 * mixture.celsius)
    number = 100 * factor * rain.q / WATER_DENSITY
    mass, number = mixture.at_most_all(rain, number * rain.mean_mass, number)
    return [Transfer("rain_freezing", "rain", "hail", mass, number, number)]


def splintering(mixture: Mixture, rimed: Particles, rime: Value) -> Transfer:
    """3.5e8 crystals per kg of rime at −5 °C, and none at −3 or −8 (Hallett and Mossop 1974)."""
    rising, falling = (mixture.celsius + 8) / 3, (-3 - mixture.celsius) / 2
    number = 3.5e8 * np.maximum(np.minimum(rising, falling), 0) * rime
    mass = 0.0 if rimed.name == "ice" else NEW_CRYSTAL_MASS * number
    return Transfer("splintering", rimed.name, "ice", mass, 0.0, number)
