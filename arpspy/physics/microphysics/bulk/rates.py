"""Fall speeds, collection and ventilated diffusion, integrated over gamma spectra."""

import math
from typing import NamedTuple

import numpy as np

from arpspy.numerics.tracing.graph import Value
from arpspy.physics.microphysics.bulk.spectra import Spectrum, gamma_ratio

MOMENT_ORDERS = 3, 0, 6  # of mass, number and reflectivity


class FallSpeed(NamedTuple):
    """V(D) = a D^b exp(−f D), in m/s for D in m."""

    coefficient: Value
    exponent: float
    decay: float = 0.0

    def times(self, factor: Value) -> "FallSpeed":
        """With a correction for the density of the air."""
        return self._replace(coefficient=self.coefficient * factor)

    def at(self, diameter: Value) -> Value:
        return self.coefficient * diameter**self.exponent * np.exp(-self.decay * diameter)

    def weighted(self, spectrum: Spectrum, k: int = 3) -> Value:
        """∫ V D^k n dD / ∫ D^k n dD: the speed at which the k-th moment falls."""
        shape, scale, (a, b, f) = spectrum.shape, spectrum.scale, self
        ratio = gamma_ratio(shape + 1, k + b) / gamma_ratio(shape + 1, k)
        speed = a * ratio * scale**b
        return speed * (1 + f * scale) ** -(shape + 1 + k + b) if f else speed


def swept_volume(collector: Spectrum, speed: FallSpeed) -> Value:
    """(π/4) ∫ D² V n dD, in 1/s: the continuous collection of particles that are small and slow."""
    return math.pi / 4 * speed.coefficient * collector.moment(2 + speed.exponent, speed.decay)


def collision_integral(collector: Spectrum, collected: Spectrum, k: int) -> Value:
    """(π/4) ∫∫ (D + d)² d^k n(D) n(d) dD dd, for collected particles of diameter d.

    Times a difference of speeds and an efficiency, it is the rate at which their k-th moment is
    collected in 1 m³ (Wisner et al. 1972).
    """
    first = (collected.shape + 1 + k) * collected.scale  # the means of d and d², weighted by d^k
    second = first * (first + collected.scale)
    area = collector.mean(2) + 2 * collector.mean(1) * first + second
    return math.pi / 4 * collector.number * collected.moment(k) * area


def speed_difference(one: Value, other: Value) -> Value:
    """It allows for the spread of speeds where the two means are equal (Murakami 1990)."""
    return np.sqrt((one - other) ** 2 + 0.04 * one * other)


def ventilation(
    spectrum: Spectrum,
    speed: FallSpeed,
    viscosity: Value,
    schmidt: Value,
    coefficients: tuple[float, float] = (0.78, 0.308),
) -> Value:
    """∫ D (A + B Sc^⅓ Re^½) n dD, in 1/m², with Re = V D/ν and ν the kinematic viscosity.

    Spheres gain 2π times this, times the supersaturation, over the `diffusion_resistance`.
    """
    still, moving = coefficients
    flow = spectrum.moment(1.5 + speed.exponent / 2, speed.decay / 2)
    scale = np.cbrt(schmidt) * np.sqrt(speed.coefficient / viscosity)
    return still * spectrum.moment(1) + moving * scale * flow
