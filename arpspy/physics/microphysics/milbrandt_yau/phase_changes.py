"""Changes of phase at the rate that heat and vapour diffuse to and from falling particles."""

import numpy as np

from arpspy.constants import HEAT_CAPACITY_OF_ICE, HEAT_CAPACITY_OF_LIQUID, R_VAPOUR
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer
from arpspy.physics.microphysics.milbrandt_yau.mixture import Mixture, Particles
from arpspy.state.fields import Water

DEPOSITING = "ice", "snow"


def vapour_growth(mixture: Mixture, particles: Particles, rime: Value = 0.0) -> Value:
    """[2π (Si − 1) F − Ls Lf (dq/dt)rime/(K Rv T²)]/AB, which is negative in sublimation.

    F is the ventilation integral and AB the resistance to diffusion. The heat of riming slows the
    growth, but does not reverse it. Ice and snow keep air saturated that transport would dry.
    As in ARPS, the first term is taken as per kg of air, whatever the density.
    """
    cell, saturation = mixture.cell, mixture.ice_saturation
    resistance = cell.diffusion_resistance(
        saturation, Water.ICE, mixture.conductivity, mixture.diffusivity
    )
    supersaturation = mixture.vapour / saturation - 1
    heats = cell.latent_heat(Water.ICE) * cell.fusion_heat
    warmed = heats / (mixture.conductivity * R_VAPOUR * cell.temperature**2) * rime
    growth = (supersaturation * mixture.conductance(particles) - warmed) / resistance
    excess = mixture.most_deposition
    gained = np.minimum(np.maximum(growth, 0), excess) if particles.name in DEPOSITING else 0.0
    lost = where(excess < 0, np.maximum(growth, excess), growth)
    return where(mixture.cold, where(supersaturation >= 0, gained, lost), 0.0)


def deposition(particles: Particles, growth: Value) -> Transfer:
    return Transfer(f"{particles.name}_deposition", VAPOUR, particles.name, np.maximum(growth, 0))


def sublimation(particles: Particles, growth: Value) -> Transfer:
    lost = particles.in_proportion(np.maximum(-growth, 0))
    return Transfer(f"{particles.name}_sublimation", particles.name, VAPOUR, *lost)


def heat_gain(mixture: Mixture, particles: Particles) -> Value:
    """(2π/ρ) F [K Tc + Lv ρ Dv (qv − qs(0 °C))], in W/kg, of wet particles at 0 °C."""
    excess = mixture.vapour - mixture.melting_saturation
    vapour_flux = mixture.density * mixture.diffusivity * excess
    flux = mixture.conductivity * mixture.celsius + mixture.cell.latent_heat() * vapour_flux
    return mixture.conductance(particles) * flux / mixture.density


def melting(mixture: Mixture, particles: Particles, liquid: Value) -> list[Transfer]:
    """By the heat of the air, and that of the `liquid` that they collect (Wisner et al. 1972)."""
    carried = HEAT_CAPACITY_OF_LIQUID * mixture.celsius * liquid
    heat = np.maximum(heat_gain(mixture, particles) + carried, 0)
    mass, number = mixture.at_most_all(
        particles, *particles.in_proportion(heat / mixture.cell.fusion_heat)
    )
    return [Transfer(f"{particles.name}_melting", particles.name, "rain", mass, number, number)]


def wet_growth(mixture: Mixture, ice: Value) -> Value:
    """The fastest that hail can grow while it collects this `ice` (Musil 1970):

    −(heat gain)/(Lf + cl Tc) + ice [1 − ci Tc/(Lf + cl Tc)]
    """
    celsius = np.maximum(mixture.celsius, -40)
    released = mixture.cell.fusion_heat + HEAT_CAPACITY_OF_LIQUID * celsius
    removed = -heat_gain(mixture, mixture.hail) - HEAT_CAPACITY_OF_ICE * celsius * ice
    return np.maximum(ice + removed / released, 0)


def rain_evaporation(mixture: Mixture, cell: Cell, saturation: Value) -> list[Transfer]:
    """2π (1 − S) F/(ρ AB), in the air as it is after the adjustment, and up to saturation."""
    rain = mixture.rain
    resistance = cell.diffusion_resistance(
        saturation, Water.LIQUID, mixture.conductivity, mixture.diffusivity
    )
    rate = (1 - cell.q[VAPOUR] / saturation) * mixture.conductance(rain) / resistance
    deficit = -cell.excess_vapour(cell.cloud_humidity * saturation) / mixture.dt
    mass = np.maximum(np.minimum(rate / mixture.density, deficit), 0)
    number = cell.n.get("rain", 0.0) * (mass / np.maximum(cell.q["rain"], 1e-20))
    return [Transfer("rain_evaporation", "rain", VAPOUR, mass, number)]
