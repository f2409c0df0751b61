"""Gamma size distributions, and their integrals in closed form.

    n(D) = N λ^(α+1) D^α exp(−λD)/Γ(α+1)

All is elementwise numpy in SI units, so it serves arrays and traced kernels alike.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from arpspy.numerics.tracing.graph import Value, is_constant

STIRLING_SHIFT = 4  # from x + 4 on, three terms of Stirling's series are right to 1e-8
MIN_CONTENT, MIN_NUMBER = 1e-16, 1e-12  # kg/m³ and 1/m³, which keep an empty cell's sizes finite


def gamma_ratio(x: Value, k: float) -> Value:
    """Γ(x + k)/Γ(x), for x ≥ 1 and k ≥ 0."""
    if is_constant(x):
        return math.exp(math.lgamma(x + k) - math.lgamma(x))
    whole, part = _split(k)
    ratio = math.prod(x + (part + n) for n in range(whole))
    if not part:
        return ratio
    low, high = x + STIRLING_SHIFT, x + (STIRLING_SHIFT + part)
    logarithm = (high - 0.5) * np.log(high / low) + part * (np.log(low) - 1)
    below = math.prod(x + n for n in range(STIRLING_SHIFT))
    above = math.prod(x + (part + n) for n in range(STIRLING_SHIFT))
    return ratio * (np.exp(logarithm + _stirling(high) - _stirling(low)) * below / above)


def log_gamma(x: Value) -> Value:
    """ln Γ(x), for x ≥ 1."""
    if is_constant(x):
        return math.lgamma(x)
    shifted, below = x + STIRLING_SHIFT, math.prod(x + n for n in range(STIRLING_SHIFT))
    leading = (shifted - 0.5) * np.log(shifted) - shifted + 0.5 * math.log(2 * math.pi)
    return leading + _stirling(shifted) - np.log(below)


def _stirling(x: Value) -> Value:
    inverse = 1 / x
    return inverse * (1 / 12 - inverse**2 * (1 / 360 - inverse**2 / 1260))


def _split(k: float) -> tuple[int, float]:
    """Orders that differ by a whole number then share their costly part."""
    return math.floor(k + 1e-9), round(k - math.floor(k + 1e-9), 9)


@dataclass(frozen=True)
class Spectrum:
    number: Value  # N, 1/m³
    scale: Value  # 1/λ, m
    shape: Value = 0.0  # α

    @classmethod
    def of_number(
        cls, content: Value, number: Value, mass_coefficient: Value, shape: Value = 0.0
    ) -> Self:
        """From the mass and the number in 1 m³, of particles whose mass is c D³."""
        diameter = mean_mass_diameter(content, number, mass_coefficient)
        return cls(number, diameter / np.cbrt(gamma_ratio(shape + 1, 3)), shape)

    @classmethod
    def of_intercept(
        cls, content: Value, intercept: Value, mass_coefficient: Value, shape: float = 0.0
    ) -> Self:
        """Likewise from N₀ = N λ^(α+1)/Γ(α+1), in m^−(α+4)."""
        per_content = 1 / (mass_coefficient * intercept * math.gamma(shape + 4))
        content, power = np.maximum(content, MIN_CONTENT), 1 / (shape + 4)
        scale = content**power * per_content**power
        number = content / (mass_coefficient * gamma_ratio(shape + 1, 3) * scale**3)
        return cls(number, scale, shape)

    @property
    def slope(self) -> Value:
        return 1 / self.scale

    @property
    def mean_mass_diameter(self) -> Value:
        return self.scale * np.cbrt(gamma_ratio(self.shape + 1, 3))

    def mean(self, k: float, decay: float = 0.0) -> Value:
        """Of D^k exp(−decay D) over the particles."""
        whole, part = _split(k)
        plain = gamma_ratio(self.shape + 1, k) * self.scale**whole * self.scale**part
        return plain * (1 + decay * self.scale) ** -(self.shape + 1 + k) if decay else plain

    def moment(self, k: float, decay: float = 0.0) -> Value:
        """∫ D^k exp(−decay D) n(D) dD."""
        return self.number * self.mean(k, decay)

    @property
    def reflectivity(self) -> Value:
        """The sixth moment, in mm⁶/m³."""
        return self.number * gamma_ratio(self.shape + 1, 6) * (1e3 * self.scale) ** 6


def mean_mass_diameter(content: Value, number: Value, mass_coefficient: Value) -> Value:
    mass = np.maximum(content, MIN_CONTENT) / np.maximum(number, MIN_NUMBER)
    return np.cbrt(mass / mass_coefficient)


def sphere(density: Value) -> Value:
    """The c of m = c D³."""
    return math.pi / 6 * density


def reflectivity_ratio(shape: Value) -> Value:
    """G = M₆ M₀/M₃², which is 20 at α = 0 and falls to 1."""
    return gamma_ratio(shape + 4, 3) / gamma_ratio(shape + 1, 3)


def shape_of_ratio(ratio: Value) -> Value:
    """The α whose G this is, for 1 < G ≤ 20.

    With x = α + 2, G = (x + 2)(x + 3)(x + 4)/((x − 1) x (x + 1)), and its cube root is nearly
    1 + 3/x. Each step of Newton's method on the cubic then squares an error of 10 % at most.
    """
    x = 3 / (np.cbrt(ratio) - 1)
    x = x + 0.5 / x
    for _ in range(3):
        residual = ratio * (x * x - 1) * x - (x + 2) * (x + 3) * (x + 4)
        x = x - residual / (ratio * (3 * x * x - 1) - ((3 * x + 18) * x + 26))
    return x - 2
