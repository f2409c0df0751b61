"""Collisions that involve ice: riming, aggregation, and the freezing of rain on contact."""

import math

import numpy as np

from arpspy.constants import WATER_DENSITY
from arpspy.numerics.tracing.graph import Value, computed_where, where
from arpspy.physics.microphysics.bulk.cell import Transfer
from arpspy.physics.microphysics.bulk.rates import collision_integral, speed_difference
from arpspy.physics.microphysics.milbrandt_yau.mixture import Flow, Mixture, Particles

MIN_HAIL_EMBRYO = 1e-3  # m, the mean diameter of the rain that can freeze into hail


def snow_efficiency(mixture: Mixture) -> Value:
    """With which snow holds ice or snow: 0.05 exp(0.1 Tc) (Ferrier et al. 1995)."""
    return np.minimum(0.05 * np.exp(0.1 * mixture.celsius), 1)


def dry_efficiency(mixture: Mixture) -> Value:
    """Likewise for dry graupel and hail: 0.01 exp(0.1 Tc)."""
    return np.minimum(0.01 * np.exp(0.1 * mixture.celsius), 1)


def droplet_mean(diameter: Value, k: int, weight: int = 0) -> Value:
    """The mean of d^k, weighted by d^weight, over n(d) ∝ d⁵ exp[−(λd)³]. There (λ Dm)³ = 2."""
    return (
        math.gamma(2 + (k + weight) / 3) / math.gamma(2 + weight / 3) / 2 ** (k / 3) * diameter**k
    )


def riming(mixture: Mixture, collector: Particles) -> Flow:
    """(π/4) E ∫∫ (D + d)² V(D) d^k n(D) n(d) dD dd, for droplets at rest.

    E is 1, but for hail exp(−8.68e-7 Dc^−1.6 Dh) (Ziegler 1985).
    """
    cloud, spectrum, speed = mixture.cloud, collector.spectrum, collector.speed

    def rates() -> Flow:
        first = (spectrum.shape + 1 + speed.exponent) * spectrum.scale  # of D, weighted by V
        second = first * (first + spectrum.scale)
        flux = math.pi / 4 * speed.coefficient * spectrum.moment(speed.exponent)
        if collector.name == "hail":
            flux = flux * np.exp(-8.68e-7 * cloud.diameter**-1.6 * collector.diameter)
        by_mass, by_number = (
            second + 2 * first * droplet_mean(cloud.diameter, 1, k)
            + droplet_mean(cloud.diameter, 2, k)
            for k in (3, 0)
        )  # fmt: skip
        return mixture.at_most_all(cloud, flux * by_mass * cloud.q, flux * by_number * cloud.n)

    return Flow(*computed_where(cloud.present, rates))


def collisions(
    mixture: Mixture, collector: Particles, collected: Particles, efficiency: Value = 1.0
) -> Flow:
    """(π/4) E ΔV ∫∫ (D + d)² d^k n(D) n(d) dD dd, with ΔV from the mass-weighted speeds."""
    spectra = collector.spectrum, collected.spectrum
    speed = speed_difference(collector.mean_speed, collected.mean_speed)
    factor = efficiency * speed * (1 / mixture.density)
    mass = collected.category.mass_coefficient * collision_integral(*spectra, 3)
    return mixture.at_most_all(collected, factor * mass, factor * collision_integral(*spectra, 0))


def snow_aggregation(mixture: Mixture) -> Transfer:
    """dN/dt = −0.91226 E N² m^((2 + b)/3), where m is the mean mass of flakes of 100 kg/m³.

    A step joins half of them at most.
    """
    snow = mixture.snow
    power = 2 + snow.speed.exponent
    kernel = 0.91226 * (math.pi / 6 * 100) ** (power / 3) * snow.diameter**power
    share = np.minimum(snow_efficiency(mixture) * kernel * snow.spectrum.number, 0.5 / mixture.dt)
    return Transfer("snow_aggregation", "snow", "snow", 0.0, share * snow.n)


def contact_freezing(mixture: Mixture, frozen: Particles) -> list[Transfer]:
    """Rain that meets ice, snow or graupel freezes, and the two form one particle.

    It has the diameter of the larger, and joins the category that is nearest to it in density.
    """
    rain, process = mixture.rain, f"rain_freezing_on_{frozen.name}"
    drops, nuclei = collisions(mixture, frozen, rain), collisions(mixture, rain, frozen)
    per_volume = 1 / np.maximum(rain.diameter, frozen.diameter) ** 3
    density = frozen.category.density * frozen.diameter**3 + WATER_DENSITY * rain.diameter**3
    transfers = []
    for product, chosen in _products(mixture, frozen, density * per_volume):
        per_mass = per_volume / product.category.mass_coefficient
        for source, (mass, number) in ((rain, drops), (frozen, nuclei)):
            moved = 0.0 if source is product else mass
            transfer = Transfer(process, source.name, product.name, moved, number, mass * per_mass)
            transfers.append(transfer.times(chosen))
    return transfers


def _products(mixture: Mixture, frozen: Particles, density: Value) -> list[tuple[Particles, Value]]:
    """The categories that a frozen drop may join, each with 1 where it does and 0 elsewhere."""
    snow, graupel, hail = mixture.snow, mixture.graupel, mixture.hail

    def between(one: Particles, other: Particles) -> float:
        return (one.category.density + other.category.density) / 2

    hard = (density > between(graupel, hail)) & (mixture.rain.diameter > MIN_HAIL_EMBRYO)
    to_hail = where(hard, 1.0, 0.0) if hail.category.forms else 0.0
    to_snow = where(density <= between(snow, graupel), 1 - to_hail, 0.0) if frozen is snow else 0.0
    shares = {"snow": to_snow, "graupel": 0.0, "hail": to_hail}
    rest = next(own for own in (graupel, hail, snow) if own.category.forms or own in (frozen, snow))
    shares[rest.name] = shares[rest.name] + (1 - to_hail - to_snow)
    return [(mixture.particles[name], share) for name, share in shares.items()]
