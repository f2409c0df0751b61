"""Fourier transforms along one horizontal axis, which is either periodic or unbounded.

On an unbounded axis the inverse transform is an integral over wavenumber, and a trapped wave is a
pole on its path. Passing beneath the pole puts the wave downstream, as a vanishing friction would,
and damps nothing. So the path leaves the real axis, and the transforms are matrices.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Spectral = NDArray[Any]  # complex

PADDING = 4  # the nodes are as close as those of a periodic axis so many times as long
MAX_DIP = 1.3  # in node spacings; a trapped wave comes round again exp(2π × 1.3) times weaker
BEND = 2.5  # nodes over which the path levels off
END_NODES = 24  # crowded towards each end, where the integrand is not smooth


class FourierQuadrature(NamedTuple):
    """Nodes and weights for (1/2π) ∫ dk from 0 to the grid's shortest wave."""

    wavenumbers: Spectral
    weights: Spectral

    def two_sided(self) -> "FourierQuadrature":
        """With the negative wavenumbers too, on the same side of the real axis."""
        return FourierQuadrature(
            np.concatenate([self.wavenumbers, -self.wavenumbers.conj()]),
            np.concatenate([self.weights, self.weights.conj()]),
        )

    def analysis(self, positions: Array, spacing: float) -> Spectral:
        """The matrix (wavenumber, position) that takes evenly spaced values to amplitudes."""
        return spacing * self.weights[:, None] * self.synthesis(-positions)

    def synthesis(self, positions: Array) -> Spectral:
        """The matrix (wavenumber, position) of exp(ikx)."""
        return np.exp(1j * np.outer(self.wavenumbers, positions))


def periodic_spectrum(cells: int, spacing: float) -> FourierQuadrature:
    numbers = np.arange(cells // 2 + 1, dtype=complex)
    share = np.where((numbers == 0) | (2 * numbers == cells), 0.5 + 0j, 1.0)
    length = cells * spacing
    return FourierQuadrature(2 * np.pi * numbers / length, share / length)


def greatest_dip(cells: int, spacing: float) -> float:
    """How far below the real axis the path may run, in 1/m."""
    return MAX_DIP * 2 * np.pi / (PADDING * cells * spacing)


def unbounded_spectrum(cells: int, spacing: float, dip: float) -> FourierQuadrature:
    """The trapezoidal rule on a path from 0 to π/Δx that runs along Im k = −dip.

    The path is the image of a straight line under the integral of a smooth top hat. That crowds
    the nodes geometrically at both ends, and keeps the rule's exponential convergence.
    """
    count = PADDING * cells / 2
    step = np.pi / (spacing * count)
    line = np.arange(-END_NODES, count + END_NODES + 1) - 1j * dip / step
    (start, start_slope), (end, end_slope) = _ramp(line / BEND), _ramp((line - count) / BEND)
    return FourierQuadrature(
        step * BEND * (start - end), step * (start_slope - end_slope) / (2 * np.pi)
    )


def _ramp(z: Spectral) -> tuple[Spectral, Spectral]:
    """log(1 + e^z) and its derivative, without overflow."""
    linear = np.where(z.real > 0, z, 0)
    ramp = linear + np.log(1 + np.exp(z - 2 * linear))
    return ramp, np.exp(z - ramp)
