"""The conversion of frozen particles from one category to the next as they grow."""

import math

import numpy as np

from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import Transfer
from arpspy.physics.microphysics.milbrandt_yau.collection import snow_efficiency
from arpspy.physics.microphysics.milbrandt_yau.mixture import Mixture

SNOW_EMBRYO_MASS, SNOW_EMBRYO_DIAMETER = 4.4e-10, 2e-4  # kg, m
GRAUPEL_EMBRYO_MASS = 1.6e-10  # kg
SPEED_DISPERSION = 0.25  # of crystals


def ice_to_snow(mixture: Mixture, growth: Value) -> Transfer:
    """By `growth`, from vapour and rime, and by aggregation (Murakami 1990).

    With m the crystals' mean mass and m₀ the embryo's, a share m/(m₀ − m) of the growth becomes
    snow. Above m₀/2 all of it does, and as in ARPS a share (1 s)/Δt of the mass in excess.
    """
    ice, half, dt = mixture.ice, SNOW_EMBRYO_MASS / 2, mixture.dt
    share = np.minimum(ice.mean_mass, half) / np.maximum(SNOW_EMBRYO_MASS - ice.mean_mass, half)
    excess = np.maximum(ice.q - half * ice.n, 0) / (dt * np.maximum(dt, 1))
    grown = np.maximum(share * growth + excess, 0)

    efficiency = 0.1 * snow_efficiency(mixture) * SPEED_DISPERSION
    kernel = math.pi / 6 * ice.diameter**2 * ice.mean_speed * efficiency
    size = ice.diameter / SNOW_EMBRYO_DIAMETER
    joining = where(size < 0.5, 0.5 * kernel * ice.spectrum.number, 0.0)
    mass = grown - joining * ice.q / np.log(np.minimum(size, 0.5)) ** 3
    lost = np.minimum(grown / SNOW_EMBRYO_MASS + joining * ice.n, 0.1 * ice.n / dt)
    return Transfer("ice_to_snow", "ice", "snow", mass, lost, mass / SNOW_EMBRYO_MASS)


def ice_to_graupel(mixture: Mixture, mass: Value) -> Transfer:
    """At the rate by which riming exceeds deposition."""
    number = mass / np.maximum(mixture.ice.mean_mass, GRAUPEL_EMBRYO_MASS)
    return Transfer("ice_to_graupel", "ice", "graupel", mass, number, number)


def snow_to_graupel(mixture: Mixture, rime: Value, growth: Value) -> Transfer:
    """ρg/(ρg − ρs) times the riming, where that exceeds deposition (Murakami 1990)."""
    snow, dense = mixture.snow, mixture.graupel.category.density
    mass = where(
        mixture.cold & (rime > growth), dense / (dense - snow.category.density) * rime, 0.0
    )
    number = mass / np.maximum(2 * snow.mean_mass, GRAUPEL_EMBRYO_MASS)
    return Transfer("snow_to_graupel", "snow", "graupel", mass, number, number)


def graupel_to_hail(mixture: Mixture, collected: Value) -> list[Transfer]:
    """A share Dg/(2 D₀) of what graupel collects, once Dg > D₀/20.

    D₀ = 0.01 {exp[−Tc/(1.1e4 ρ (qc + qr) − 1.3e3 ρ qi + 1)] − 1} is the diameter at which growth
    turns wet, the Schumann-Ludlam limit.
    """
    graupel, liquid = mixture.graupel, mixture.cloud.q + mixture.rain.q
    supply = np.maximum(mixture.density * (1.1e4 * liquid - 1.3e3 * mixture.ice.q) + 1, 1e-3)
    limit = np.clip(0.01 * (np.exp(np.minimum(-mixture.celsius / supply, 5)) - 1), 1e-4, 1)
    ratio = graupel.diameter / limit
    mass = where(
        ratio > 0.05, np.minimum(ratio / 2 * collected, graupel.q / mixture.dt + collected), 0.0
    )
    gained = mass / mixture.hail.category.mass_of(limit)
    lost = np.minimum(gained, mass / graupel.mean_mass)
    return [Transfer("graupel_to_hail", "graupel", "hail", mass, lost, gained)]
