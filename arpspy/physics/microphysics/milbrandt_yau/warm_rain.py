"""Coalescence after Cohard and Pinty (2000), with the kernel of Long (1974):

K = 2.59e15 (D⁶ + d⁶) for raindrops under 100 µm, and 3.03e3 (D³ + d³) for larger ones
"""

import numpy as np

from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import Transfer, transfers_where
from arpspy.physics.microphysics.bulk.spectra import reflectivity_ratio
from arpspy.physics.microphysics.milbrandt_yau.collection import droplet_mean
from arpspy.physics.microphysics.milbrandt_yau.mixture import Mixture

SMALL_DROP_KERNEL, LARGE_DROP_KERNEL, KERNEL_DIAMETER = 2.59e15, 3.03e3, 1e-4
MIN_SPREAD = 15e-6  # m
BREAKUP_DIAMETER = 3e-3  # m


def coalescence(mixture: Mixture) -> list[Transfer]:
    """While autoconversion is still building the first raindrops, they collect nothing.

    After Berry and Reinhardt (1974), it must build L = 0.027 ρ qc (6.25e18 σ³ Dc − 0.4), where σ⁶
    is the variance of the droplets' d³.
    """
    cloud, rain = mixture.cloud, mixture.rain
    spread = 2 ** (-1 / 6) * cloud.diameter
    target = 0.027 * cloud.q * (6.25e18 * spread**3 * cloud.diameter - 0.4)  # L/ρ
    converting = cloud.present & (spread > MIN_SPREAD)
    first_drops = np.maximum(12.6e-4 / (0.5e6 * np.maximum(spread, MIN_SPREAD) - 3.5), 83e-6)
    mature = rain.present & (~converting | (rain.q > 1.2 * target) | (rain.diameter > first_drops))
    return [
        *transfers_where(converting, lambda: autoconversion(mixture, spread, target, first_drops)),
        *transfers_where(mature & (target > 0), lambda: [accretion(mixture)]),
        *transfers_where(mature, lambda: [self_collection(mixture)]),
    ]


def autoconversion(mixture: Mixture, spread: Value, target: Value, size: Value) -> list[Transfer]:
    """L/(ρ τ), with τ = 3.7/[ρ qc (0.5e6 σ − 7.5)]. New drops are no smaller than the old."""
    cloud, rain = mixture.cloud, mixture.rain
    rate = np.maximum(target, 0) * mixture.density * cloud.q * (0.5e6 * spread - 7.5) / 3.7
    volume = droplet_mean(cloud.diameter, 3)
    joining = (
        SMALL_DROP_KERNEL * volume * droplet_mean(cloud.diameter, 3, 3) * cloud.spectrum.number
    )
    mass, lost = mixture.at_most_all(cloud, rate, joining * cloud.n)
    gained = mass / rain.category.mass_of(np.maximum(size, rain.diameter))
    return [Transfer("autoconversion", "cloud", "rain", mass, lost, gained)]


def accretion(mixture: Mixture) -> Transfer:
    """∫∫ K d^k n(D) n(d) dD dd."""
    cloud, rain = mixture.cloud, mixture.rain

    def share(k: int) -> Value:
        third = droplet_mean(cloud.diameter, 3, k)
        small = SMALL_DROP_KERNEL * third * droplet_mean(cloud.diameter, 3, k + 3)
        kernel = where(rain.diameter < KERNEL_DIAMETER, small, LARGE_DROP_KERNEL * third)
        return (kernel + _mean_kernel(mixture)) * rain.spectrum.number

    collected = mixture.at_most_all(cloud, share(3) * cloud.q, share(0) * cloud.n)
    return Transfer("accretion", "cloud", "rain", *collected)


def self_collection(mixture: Mixture) -> Transfer:
    """(E/2) ∫∫ K n(D) n(d) dD dd. For breakup, E = exp[−2500 (Dm − 0.6 mm)], and 0 from 2 mm."""
    rain = mixture.rain
    efficiency = np.exp(-2.5e3 * np.maximum(rain.diameter - 6e-4, 0))
    share = where(rain.diameter < 2e-3, efficiency, 0.0) * _mean_kernel(mixture)
    share = np.minimum(share * rain.spectrum.number, 0.5 / mixture.dt)
    return Transfer("rain_self_collection", "rain", "rain", 0.0, share * rain.n)


def breakup(mixture: Mixture) -> Transfer:
    """Above Dm = 3 mm, each step multiplies the number twice by 1 + 2e4 (Dm − 3 mm)²."""
    rain = mixture.rain
    factor = 1 + 2e4 * np.maximum(rain.diameter - BREAKUP_DIAMETER, 0) ** 2
    return Transfer("rain_breakup", "rain", "rain", 0.0, 0.0, (factor**2 - 1) * rain.n / mixture.dt)


def _mean_kernel(mixture: Mixture) -> Value:
    """The raindrops' own term of K, averaged over them."""
    rain = mixture.rain
    volume = rain.diameter**3
    small = SMALL_DROP_KERNEL * volume * volume * reflectivity_ratio(rain.spectrum.shape)
    return where(rain.diameter < KERNEL_DIAMETER, small, LARGE_DROP_KERNEL * volume)
