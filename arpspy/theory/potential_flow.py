"""Irrotational, incompressible flow over periodic ground of any shape, under a flat lid.

A conformal map Z(ζ) takes a flat channel, where the flow is uniform, to the real one. Then
u − i w = U/Z′(ζ). The map is found by Theodorsen's iteration, which needs slopes below one.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from arpspy.errors import InputError

Array = NDArray[np.floating]
Complex = NDArray[np.complex128]

POINTS = 512
MAX_PASSES = 200
TOLERANCE = 1.0e-10  # as a fraction of the channel's length


class PotentialFlow:
    """`wind` is the mean along any streamline, which is what a uniform start leaves."""

    def __init__(
        self, ground: Callable[[Array], Array], length: float, lid: float, wind: float
    ) -> None:
        self._wind, self._length = wind, length
        self._wavenumbers = 2 * np.pi / length * np.arange(POINTS // 2)
        x = flat = np.arange(POINTS) * length / POINTS
        for _ in range(MAX_PASSES):
            spectrum = np.fft.rfft(ground(x % length))[:-1] / POINTS
            self._level = spectrum[0].real
            self._depth = lid - self._level
            self._terms = np.zeros_like(spectrum)
            self._terms[1:] = -2 * spectrum[1:] / np.expm1(-2 * self._wavenumbers[1:] * self._depth)
            x, before = self._map(flat + 0j)[0].real, x
            if np.abs(x - before).max() < TOLERANCE * length:
                return
        raise InputError("the ground is too steep for the conformal map of potential flow")

    def wind(self, x: Array, z: Array) -> tuple[Array, Array]:
        """u and w at points in the air."""
        target = x + 1j * z
        source = target - 1j * self._level
        margin = 1 / self._wavenumbers[-1]  # further outside the channel, the series diverges
        for _ in range(MAX_PASSES):  # Newton's method
            source = source.real + 1j * source.imag.clip(-margin, self._depth + margin)
            image, slope = self._map(source)
            if np.abs(image - target).max() < TOLERANCE * self._length:
                return (self._wind / slope).real, -(self._wind / slope).imag
            source -= (image - target) / slope
        raise InputError("potential flow is asked for at a point under the ground or over the lid")

    def _map(self, source: Complex) -> tuple[Complex, Complex]:
        """Z and Z′. Each wave of the ground has a mirror image above the lid."""
        k, terms = self._wavenumbers, self._terms
        direct, mirrored = (
            np.exp(1j * k[1] * source),
            np.exp(-k[1] * (1j * source + 2 * self._depth)),
        )
        waves = polyval(direct, terms) - polyval(mirrored, terms.conj())
        slope = 1 - polyval(direct, k * terms) - polyval(mirrored, k * terms.conj())
        return source + 1j * (self._level + waves), slope
