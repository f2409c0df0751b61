"""The growth of ice crystals in a water cloud (the Bergeron process), after Koenig (1971).

dm/dt = G(m) = a₁ m^a₂, in grams, with a₁ and a₂ for each whole degree of supercooling from 1 to 31.
"""

import numpy as np

from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import Transfer
from arpspy.physics.microphysics.lin.air import Air

# fmt: off
FACTORS = 1e-7 * np.array([
    0.7939, 7.841, 33.69, 43.36, 52.85, 37.28, 18.52, 2.991, 4.248, 7.434, 18.12, 43.94, 91.45,
    172.5, 334.8, 172.5, 91.75, 44.12, 22.52, 9.115, 4.876, 3.473, 4.758, 6.306, 8.573, 7.868,
    7.192, 6.513, 5.956, 5.333, 4.834,
])
EXPONENTS = np.array([
    0.4006, 0.4831, 0.5320, 0.5307, 0.5319, 0.5249, 0.4888, 0.3894, 0.4047, 0.4318, 0.4771, 0.5183,
    0.5463, 0.5651, 0.5813, 0.5655, 0.5478, 0.5203, 0.4906, 0.4447, 0.4126, 0.3960, 0.4149, 0.4320,
    0.4506, 0.4483, 0.4460, 0.4433, 0.4413, 0.4382, 0.4361,
])
# fmt: on
# kg: of a nucleus, of a crystal of cloud ice, and of one of 50 µm, which counts as snow
NUCLEUS_MASS, SMALL_MASS, LARGE_MASS = 1.05e-18, 3.84e-12, 4.8e-10
LARGE_SWEEP = np.pi * 5e-5**2  # m³/s, falling at 1 m/s
ALL_ICE_SUPERCOOLING = 35.0  # K, from which there is no cloud water

NUCLEUS_GROWTH, LARGE_GROWTH = (
    1e-3 * FACTORS * (1e3 * mass) ** EXPONENTS for mass in (NUCLEUS_MASS, LARGE_MASS)
)  # kg/s
# t₁, in which a small crystal grows into a large one
GROWTH_TIME = ((1e3 * LARGE_MASS) ** (1 - EXPONENTS) - (1e3 * SMALL_MASS) ** (1 - EXPONENTS)) / (
    FACTORS * (1 - EXPONENTS)
)


def bergeron_conversion(air: Air) -> list[Transfer]:
    """P_sfi = qi/t₁."""
    return [Transfer("bergeron_conversion", "ice", "snow", _conversion(air))]


def growth_from_cloud(air: Air) -> list[Transfer]:
    """The large crystals that one step makes take up cloud, and so do the nuclei.

    P_sfw = (Δt P_sfi/m₅₀) [G(m₅₀) + π r₅₀² V₅₀ ρ qc]        P_idw = 0.01 exp(−0.5 Tc) G(m₀)/ρ
    """
    cell = air.cell
    crystals = cell.dt * _conversion(air) / LARGE_MASS
    growth = _by_degree(air, LARGE_GROWTH) + LARGE_SWEEP * cell.content("cloud")
    nuclei = 0.01 * np.exp(0.5 * np.minimum(air.supercooling, ALL_ICE_SUPERCOOLING)) / cell.density
    return [
        Transfer("bergeron_riming", "cloud", "snow", crystals * growth),
        Transfer("bergeron_nucleation", "cloud", "ice", nuclei * _by_degree(air, NUCLEUS_GROWTH)),
    ]


def _conversion(air: Air) -> Value:
    return air.cell.q["ice"] * _by_degree(air, 1 / GROWTH_TIME)


def _by_degree(air: Air, table: Value) -> Value:
    """Without interpolation."""
    supercooling = air.supercooling
    value = float(table[0])
    for degrees, entry in enumerate(table[1:], start=2):
        value = where(supercooling >= degrees, float(entry), value)
    return value
