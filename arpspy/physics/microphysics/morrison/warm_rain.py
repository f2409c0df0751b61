"""The processes of cloud water and rain."""

from collections.abc import Iterator

import numpy as np

from arpspy.constants import WATER_DENSITY
from arpspy.numerics.tracing.graph import where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Transfer, transfers_where
from arpspy.physics.microphysics.bulk.spectra import sphere
from arpspy.physics.microphysics.morrison.conditions import Conditions

LEAST_CONVERTING_CLOUD = 1e-6  # kg/kg
NEW_DROP_MASS = sphere(WATER_DENSITY) * 50e-6**3
BREAKUP_SCALE, BREAKUP_GROWTH = 300e-6, 2300.0  # m and 1/m
EQUILIBRIUM_SCALE = BREAKUP_SCALE + float(np.log(2)) / BREAKUP_GROWTH


def warm_rain(air: Conditions) -> Iterator[Transfer]:
    yield from transfers_where(
        air.q["cloud"] >= LEAST_CONVERTING_CLOUD, lambda: autoconversion(air)
    )
    yield from transfers_where(air.collides("rain") & air.collides("cloud"), lambda: accretion(air))
    yield from transfers_where(air.collides("rain"), lambda: self_collection(air))
    yield from transfers_where(air.q["rain"] > 0, lambda: evaporation(air))


def autoconversion(air: Conditions) -> Iterator[Transfer]:
    """1350 qc^2.47 Nc^−1.79, with Nc in 1/cm³ (Khairoutdinov and Kogan 2000).

    The new drops have a radius of 25 µm, or that of the droplets if it is larger.
    """
    rate = 1350 * air.q["cloud"] ** 2.47 * (1e-6 * air.droplet_number) ** -1.79
    drop = np.maximum(air.cell.content("cloud") / air.droplet_number, NEW_DROP_MASS)
    yield Transfer("autoconversion", "cloud", "rain", rate, number_gained=rate / drop)


def accretion(air: Conditions) -> Iterator[Transfer]:
    """67 (qc qr)^1.15 (Khairoutdinov and Kogan 2000)."""
    yield Transfer("accretion", "cloud", "rain", 67 * (air.q["cloud"] * air.q["rain"]) ** 1.15)


def self_collection(air: Conditions) -> Iterator[Transfer]:
    """dN/dt = −5.78 E ρ qr N (Seifert and Beheng 2001), with breakup in the efficiency:

        E = 2 − exp[2300 (1/λ − 300 µm)], and at most 1 (Verlinde and Cotton 1993)

    No step carries the drops past the size at which E is zero.
    """
    scale, number = air["rain"].spectrum.scale, air.n["rain"]
    efficiency = np.minimum(2 - np.exp(BREAKUP_GROWTH * (scale - BREAKUP_SCALE)), 1)
    rate = 5.78 * np.abs(efficiency) * air.cell.content("rain")
    to_equilibrium = ((scale / EQUILIBRIUM_SCALE) ** 3 - 1) / air.cell.dt
    change = number * np.minimum(rate, np.abs(to_equilibrium))
    lost = where(efficiency > 0, change, 0.0)
    yield Transfer("self_collection", "rain", "rain", 0.0, lost, change - lost)


def evaporation(air: Conditions) -> Iterator[Transfer]:
    """(qs − qv)/(τ Γ), with Γ = 1 + (L/cp) dqs/dT (Morrison et al. 2005)."""
    deficit = np.maximum(-air.cell.excess_vapour(air.over_liquid), 0)
    rate = air.at_most_all(air.relaxation("rain")) * deficit
    yield air.shrinking("rain_evaporation", "rain", VAPOUR, rate)
