"""Gravity and sound waves in an isothermal, periodic channel (Baldauf and Brdar 2013).

With δ = g/(R T₀), let the wind and T′ grow as exp(δz/2), and ρ′ and p′ shrink so. What is left
obeys linear equations with constant coefficients, which a matrix exponential solves for each wave
exp(ikx ± iπz/H).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from arpspy.constants import CP, CV, GRAVITY, R_DRY, REFERENCE_PRESSURE

Array = NDArray[np.floating]
U, W, DENSITY, PRESSURE = range(4)  # the last two as fractions of their base values
WAVES = 128


class ChannelPerturbations(NamedTuple):
    """Perturbations from the base state, as (z, x)."""

    u: Array
    w: Array
    temperature: Array
    pressure: Array


@dataclass(frozen=True)
class IsothermalChannel:
    """At the start, p′ = 0 and T′ = A exp(δz/2) exp(−(x − centre)²/width²) sin(πz/H)."""

    length: float
    depth: float
    temperature: float
    wind: float
    amplitude: float
    centre: float
    width: float

    def waves(self, x: Array, z: Array, time: float) -> ChannelPerturbations:
        k = 2 * np.pi / self.length * np.arange(-WAVES, WAVES + 1)
        pulse = np.sqrt(np.pi) * self.width / self.length * np.exp(-((k * self.width / 2) ** 2))
        along = np.exp(1j * np.outer(k, x - self.centre - self.wind * time))
        m = np.pi / self.depth
        response = expm(self._equations(k, m) * time)[:, :, DENSITY]
        rows = (response.T * pulse) @ along * (-self.amplitude / self.temperature)
        # sin mz is the real part of −i exp(imz).
        u, w, density, pressure = (rows[:, None, :] * -1j * np.exp(1j * m * z)[:, None]).real
        growth = np.exp(GRAVITY * z / (2 * R_DRY * self.temperature))[:, None]
        warming = self.temperature * (pressure - density)
        return ChannelPerturbations(
            u * growth, w * growth, warming * growth, REFERENCE_PRESSURE * pressure / growth
        )

    def _equations(self, k: Array, m: float) -> NDArray[np.complex128]:
        gas, ratio = R_DRY * self.temperature, CP / CV
        half_delta = GRAVITY / (2 * gas)
        rates = np.zeros((len(k), 4, 4), complex)
        rates[:, U, PRESSURE] = -gas * 1j * k
        rates[:, W, PRESSURE] = -gas * (1j * m - half_delta)
        rates[:, W, DENSITY] = -GRAVITY
        rates[:, DENSITY, U] = -1j * k
        rates[:, DENSITY, W] = -(1j * m - half_delta)
        rates[:, PRESSURE, U] = -ratio * 1j * k
        rates[:, PRESSURE, W] = 2 * half_delta - ratio * (1j * m + half_delta)
        return rates
