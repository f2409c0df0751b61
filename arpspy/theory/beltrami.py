"""A viscous Beltrami flow, which solves the Navier-Stokes equations exactly (Shapiro 1993).

Its vorticity is λ times its wind, so advection is a pure gradient and only viscosity changes it:

    v = (λ ∇×(ψ ẑ) + ∇×∇×(ψ ẑ)) exp(−ν λ² t),        ψ = A cos kx cos ly sin mz/(k² + l²)
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]


@dataclass(frozen=True)
class Beltrami:
    amplitude: float  # of w
    wavenumbers: tuple[float, float, float]
    viscosity: float

    @property
    def twist(self) -> float:
        """λ."""
        return float(np.linalg.norm(self.wavenumbers))

    def decay(self, time: float | Array) -> Array:
        return np.asarray(np.exp(-self.viscosity * self.twist**2 * time))

    def wind(self, x: Array, y: Array, z: Array, time: float) -> tuple[Array, Array, Array]:
        kx, ky, kz = self.wavenumbers
        size = self.amplitude * self.decay(time)
        along_x = -kx * np.sin(kx * x) * np.cos(ky * y) * size / (kx**2 + ky**2)
        along_y = -ky * np.cos(kx * x) * np.sin(ky * y) * size / (kx**2 + ky**2)
        swirl, spread = self.twist * np.sin(kz * z), kz * np.cos(kz * z)
        w = size * np.cos(kx * x) * np.cos(ky * y) * np.sin(kz * z)
        return swirl * along_y + spread * along_x, spread * along_y - swirl * along_x, w
