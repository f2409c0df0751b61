"""Long's (1953) steady flow over a ridge, which is a shape of terrain and an exact solution.

In uniform Boussinesq flow the rise δ of a streamline obeys ∇²δ + l² δ = 0 at any amplitude, with
l = N/U. The solution that radiates upward and equals h a²/(x² + a²) at z = 0 is

    δ = h a Re ∫ exp(ikx + imz − ka) dk,        m = √(l² − k²)

Any streamline may serve as the ground (Durran and Klemp 1983).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arpspy.errors import InputError

Array = NDArray[np.float64]

MAX_KA = 25.0  # the spectrum has fallen to 1e-11 there
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)
RADIANS_PER_PANEL = 10.0
MAX_ITERATIONS = 30


@dataclass(frozen=True)
class LongFlow:
    height: float  # h
    half_width: float  # a
    scorer: float  # l

    def displacement(self, x: ArrayLike, z: ArrayLike, in_x: int = 0, in_z: int = 0) -> Array:
        """δ, or its derivative of those orders, at points that broadcast together."""
        x, z = np.asarray(x, float)[..., None], np.asarray(z, float)[..., None]
        k, m, widths = self._spectrum(np.abs(x).max() + np.abs(z).max())
        amplitude = self.height * self.half_width * widths * np.exp(-k * self.half_width)
        along = amplitude * (1j * k) ** in_x * np.exp(1j * k * x)
        upward = (1j * m) ** in_z * np.exp(1j * m * z)
        return np.asarray(np.einsum("...k,...k->...", along, upward).real)

    def ground(self, x: ArrayLike) -> Array:
        """The streamline that comes from z = 0, found from z = δ(x, z) by Newton's method."""
        z = self.displacement(x, 0.0)
        for _ in range(MAX_ITERATIONS):
            speed = 1 - self.displacement(x, z, in_z=1)  # u/U
            if speed.min() <= 0:
                break
            change = (self.displacement(x, z) - z) / speed
            z = z + change
            if np.abs(change).max() <= 1.0e-9 * abs(self.height):
                return z
        raise InputError(
            f"Long's flow overturns at the ground for hmount = {self.height:g} m and "
            f"scorer_parameter = {self.scorer:g} /m, so it gives no ridge; lower either"
        )

    def _spectrum(self, reach: float) -> tuple[Array, NDArray[Any], Array]:
        """k, m and dk of a quadrature for points within `reach`. Writing k = l sin s below l, and
        l cosh s above it, removes the branch point."""
        scorer, highest = self.scorer, MAX_KA / self.half_width
        phase = (reach + self.half_width) * highest
        s, ds = _panels(np.arcsin(min(highest / scorer, 1.0)), phase * min(scorer / highest, 1.0))
        t, dt = _panels(np.arccosh(max(highest / scorer, 1.0)), phase)
        k = scorer * np.concatenate([np.sin(s), np.cosh(t)])
        m = scorer * np.concatenate([np.cos(s), 1j * np.sinh(t)])
        return k, m, np.abs(m) * np.concatenate([ds, dt])


def _panels(end: float, phase: float) -> tuple[Array, Array]:
    """Gauss's points and weights on (0, end), for a wave that turns through so many radians."""
    count = 2 + int(phase / RADIANS_PER_PANEL)
    points = np.arange(count)[:, None] + 0.5 * (1 + NODES)
    return end / count * points.ravel(), end / count * np.tile(0.5 * WEIGHTS, count)
