"""Linear Boussinesq inertia-gravity waves in a periodic channel (Skamarock and Klemp 1994)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]


class Channel(NamedTuple):
    """A uniformly stratified, rotating channel under a rigid lid, in SI units."""

    length: float
    depth: float
    wind: float
    buoyancy_frequency: float
    coriolis: float = 0.0

    def evolve(self, initial: Array, time: float) -> Array:
        """θ′ at `time`, from θ′ = initial(x) sin(lz) with l = π/H and no wind perturbation.

        The last axis of `initial` samples one period of x evenly. Each Fourier mode drifts with
        the wind. The share B stays behind in geostrophic balance, and the rest oscillates:

            θ̂(t) = θ̂(0) exp(−ikUt) [B + (1 − B) cos ωt]
            ω² = (N²k² + f²l²)/(k² + l²),   B = f²l²/(N²k² + f²l²)
        """
        count = initial.shape[-1]
        k, vertical = 2 * np.pi * np.fft.rfftfreq(count, self.length / count), np.pi / self.depth
        rotation = (self.coriolis * vertical) ** 2
        restoring = (self.buoyancy_frequency * k) ** 2 + rotation
        frequency = np.sqrt(restoring / (k**2 + vertical**2))
        balanced = np.divide(rotation, restoring, out=np.ones_like(k), where=restoring > 0)
        standing = balanced + (1 - balanced) * np.cos(frequency * time)
        drift = np.exp(-1j * k * self.wind * time)
        return np.fft.irfft(np.fft.rfft(initial) * standing * drift, count)
