"""The formation of ice, and its growth and sublimation by the diffusion of vapour."""

import math
from collections.abc import Iterator

import numpy as np

from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer, transfers_where
from arpspy.physics.microphysics.bulk.spectra import Spectrum, gamma_ratio
from arpspy.physics.microphysics.morrison.conditions import Conditions
from arpspy.physics.microphysics.morrison.particles import LARGEST_CRYSTAL, TWO_MOMENT
from arpspy.state.fields import Water

HOMOGENEOUS_FREEZING, FIRST_FREEZING = -40.0, -4.0  # °C
CRYSTAL = TWO_MOMENT["ice"]
NEW_CRYSTAL_MASS = CRYSTAL.mass_coefficient * 20e-6**3
MOST_NUCLEI = 5e5  # in 1 m³
NUCLEUS_RADIUS = 1e-7  # m, of those that freeze droplets by contact
BOLTZMANN = 1.38e-23  # J/K


def ice_growth(air: Conditions, rimed: str) -> Iterator[Transfer]:
    """Below 0 °C."""
    cell, freezing = air.cell, air.cell.celsius < FIRST_FREEZING
    nucleating = nucleates(cell, air.over_liquid, air.over_ice)
    yield from transfers_where(nucleating, lambda: nucleation(air, rimed))
    yield from transfers_where(freezing & (air.q["cloud"] > 0), lambda: cloud_freezing(air))
    yield from transfers_where(freezing & (air.q["rain"] > 0), lambda: rain_freezing(air, rimed))
    yield from deposition(air, rimed)
    yield from transfers_where(air.collides("ice"), lambda: ice_autoconversion(air))


def nucleates(cell: Cell, over_liquid: Value, over_ice: Value) -> Value:
    """At saturation over liquid below −8 °C, or at 25 % of supersaturation over ice."""
    vapour = cell.q[VAPOUR]
    return ((vapour >= 0.999 * over_liquid) & (cell.celsius <= -8)) | (vapour >= 1.25 * over_ice)


def nucleation(air: Conditions, rimed: str) -> Iterator[Transfer]:
    """It brings all ice particles up to 5 exp(−0.304 Tc) in 1 m³ (Cooper 1986)."""
    nuclei = np.minimum(5 * np.exp(0.304 * _supercooling(air)), MOST_NUCLEI) / air.cell.density
    rate = np.maximum(nuclei - air.n["ice"] - air.n["snow"] - air.n[rimed], 0) / air.cell.dt
    yield Transfer("ice_nucleation", VAPOUR, "ice", rate * NEW_CRYSTAL_MASS, number_gained=rate)


def cloud_freezing(air: Conditions) -> Iterator[Transfer]:
    """By immersion, and by contact: a droplet meets 2π D Da Na nuclei in each second.

    Na = 1000 exp(−2.8 − 0.262 Tc) in 1 m³ (Meyers et al. 1992). They diffuse with
    Da = 4π k T (1 + ℓ/r)/(6π μ r), for a radius r and a mean free path ℓ.
    """
    cell = air.cell
    droplets = air.kinds["cloud"].spectrum(air.droplet_number, cell.content("cloud"))
    slip = 1 + 2.559e-5 / NUCLEUS_RADIUS * cell.temperature / cell.pressure
    diffusivity = 2 * BOLTZMANN / (3 * NUCLEUS_RADIUS) * cell.temperature * slip / air.viscosity
    nuclei = 1000 * np.exp(0.262 * _supercooling(air) - 2.8)
    contact = 2 * math.pi * diffusivity * nuclei * droplets.scale
    of_mass, of_number = (
        _immersion(air, droplets, k) + contact * (droplets.shape + 1 + k) for k in (3, 0)
    )
    number = air.at_most_all(of_number) * droplets.number / cell.density
    yield Transfer("cloud_freezing", "cloud", "ice", of_mass * air.q["cloud"], 0.0, number)


def rain_freezing(air: Conditions, rimed: str) -> Iterator[Transfer]:
    of_mass, of_number = (_immersion(air, air["rain"].spectrum, k) for k in (3, 0))
    number = air.at_most_all(of_number) * air.n["rain"]
    yield Transfer("rain_freezing", "rain", rimed, of_mass * air.q["rain"], number, number)


def _immersion(air: Conditions, drops: Spectrum, k: int) -> Value:
    """The share of the k-th moment that freezes in each second.

    A drop of volume v freezes at the rate 100 [exp(−0.66 Tc) − 1] v (Bigg 1953).
    """
    volume = math.pi / 6 * gamma_ratio(drops.shape + 1 + k, 3) * drops.scale**3
    return 100 * (np.exp(0.66 * _supercooling(air)) - 1) * volume


def _supercooling(air: Conditions) -> Value:
    """No rate changes beyond the point at which all liquid freezes."""
    return np.minimum(-air.cell.celsius, -HOMOGENEOUS_FREEZING)


def deposition(air: Conditions, rimed: str) -> Iterator[Transfer]:
    """(qv − qsi)/(τ Γ) for each species, and sublimation alike (Morrison et al. 2005).

    Where there is snow, it takes the part of the crystals above the largest size D, which is
    (1 + λD) exp(−λD) (Harrington et al. 1995). Together they never pass saturation.
    """
    size = np.minimum(LARGEST_CRYSTAL / air["ice"].spectrum.scale, 50)
    large = where(air.q["snow"] > 0, (1 + size) * np.exp(-size), 0.0) * air.relaxation("ice")
    rates = {
        "ice": np.maximum(air.relaxation("ice") - large, 0),
        "snow": air.relaxation("snow") + large,
        rimed: air.relaxation(rimed),
    }
    overshoot = np.maximum(air.cell.dt * sum(rates.values()), 1)
    excess = air.cell.excess_vapour(air.over_ice, Water.ICE) / overshoot
    for name, rate in rates.items():
        yield Transfer(f"{name}_deposition", VAPOUR, name, rate * np.maximum(excess, 0))
        yield air.shrinking(f"{name}_sublimation", name, VAPOUR, rate * np.maximum(-excess, 0))


def ice_autoconversion(air: Conditions) -> Iterator[Transfer]:
    """The flux n(D) dD/dt of crystals through the largest size (Harrington et al. 1995):

    dD/dt = 4 ρ Dv (qv − qsi)/(Γ ρi D)
    """
    scale, excess = air["ice"].spectrum.scale, air.cell.excess_vapour(air.over_ice, Water.ICE)
    supply = air.cell.density * air.diffusivity * np.maximum(excess, 0)
    growth = 4 / (CRYSTAL.density * LARGEST_CRYSTAL) * supply
    share = growth / scale * np.exp(-np.minimum(LARGEST_CRYSTAL / scale, 50))
    number = air.at_most_all(share) * air.n["ice"]
    mass = number * (CRYSTAL.mass_coefficient * LARGEST_CRYSTAL**3)
    yield Transfer("ice_autoconversion", "ice", "snow", mass, number, number)
