"""Defant's (1950) linear sea breeze, over ground that is held at θ′ = M sin kx sin ωt.

    ∂u/∂t = −∂P/∂x + f v − σ u        ∂v/∂t = −f u − σ v        ∂w/∂t = −∂P/∂z + g θ′/θ₀ − σ w
    ∂u/∂x + ∂w/∂z = 0                 ∂θ′/∂t = −β w + K ∇²θ′

The periodic solution is a sum of two exponentials in z, whose w cancel at the ground.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arpspy.constants import GRAVITY

Array = NDArray[np.floating]


class Breeze(NamedTuple):
    """As (z, x)."""

    u: Array
    v: Array
    w: Array
    theta: Array


@dataclass(frozen=True)
class SeaBreeze:
    amplitude: float  # M
    wavelength: float
    period: float
    theta: float  # θ₀
    lapse: float  # β
    diffusivity: float  # K
    friction: float  # σ
    coriolis: float

    def fields(self, x: Array, z: Array, time: float) -> Breeze:
        k, growth = 2 * np.pi / self.wavelength, 2j * np.pi / self.period
        damped = growth + self.friction
        inertia = damped + self.coriolis**2 / damped
        nonhydrostatic, lift = k**2 * damped / inertia, GRAVITY * k**2 / (self.theta * inertia)
        diffusive = growth / self.diffusivity + k**2
        product = nonhydrostatic * diffusive + lift * self.lapse / self.diffusivity
        squares = np.roots([1, -(nonhydrostatic + diffusive), product])
        rates = np.sqrt(squares)
        size = self.amplitude * np.exp(growth * time) / (squares[1] - squares[0])
        parts = size * np.exp(-np.outer(z, rates)) * [1, -1]
        u, w = -lift / k * parts @ rates, lift * parts.sum(axis=1)
        v, theta = -self.coriolis * u / damped, parts @ (nonhydrostatic - squares)
        horizontal = (np.outer(profile.imag, np.cos(k * x)) for profile in (u, v))
        vertical = (np.outer(profile.imag, np.sin(k * x)) for profile in (w, theta))
        return Breeze(*horizontal, *vertical)
