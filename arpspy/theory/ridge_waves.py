"""Steady waves in uniform flow over a bell-shaped ridge, with x measured from its centre."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad

from arpspy.constants import CP, GRAVITY, R_DRY
from arpspy.numerics.long_flow import Array, LongFlow


@dataclass(frozen=True)
class HydrostaticWave:
    """The linear wave in isothermal air (Queney 1948; Durran and Klemp 1983):

    δ = h a exp(z/2H) Re[exp(ilz)/(a − ix)],        l² = N²/U² − 1/(4H²)
    """

    height: float
    half_width: float
    wind: float
    temperature: float

    @property
    def frequency(self) -> float:
        return float(GRAVITY / np.sqrt(CP * self.temperature))

    def winds(self, x: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """u′ = −(U/ρ̄) ∂(ρ̄δ)/∂z and w = U ∂δ/∂x."""
        growth = GRAVITY / (2 * R_DRY * self.temperature)
        wavenumber = np.sqrt((self.frequency / self.wind) ** 2 - growth**2)
        pole = self.half_width - 1j * np.asarray(x)
        rise = self.height * self.half_width * np.exp((growth + 1j * wavenumber) * np.asarray(z))
        rise = self.wind * rise / pole
        return ((growth - 1j * wavenumber) * rise).real, (1j * rise / pole).real

    def momentum_flux(self, ground_density: float) -> float:
        """−(π/4) ρ N U h², in N/m."""
        return -np.pi / 4 * ground_density * self.frequency * self.wind * self.height**2


@dataclass(frozen=True)
class LongWave:
    """The nonlinear, nonhydrostatic wave in Boussinesq air (Long 1953)."""

    flow: LongFlow
    wind: float

    def winds(self, x: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """u′ = −U ∂δ/∂z and w = U ∂δ/∂x."""
        slope = self.flow.displacement
        return -self.wind * slope(x, z, in_z=1), self.wind * slope(x, z, in_x=1)

    def momentum_flux(self, density: float) -> float:
        """−π ρ (U h a)² ∫ k m exp(−2ka) dk over the waves that rise, in N/m (Parseval)."""
        flow = self.flow
        width = flow.scorer * flow.half_width
        integral, _ = quad(lambda s: s * np.sqrt(1 - s**2) * np.exp(-2 * width * s), 0, 1)
        amplitude = self.wind * flow.height * width
        return float(-np.pi * density * amplitude**2 * flow.scorer * integral)
