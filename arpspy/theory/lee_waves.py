"""Lee waves trapped by a wind that rises linearly with height (Wurtele, Sharman and Keller, 1987).

For U = U₀ (1 + z/L) and constant N, a Boussinesq mode is w ∝ √(z + L) K_iμ(k (z + L)), with
μ² = Ri − ¼. It needs no forcing where K_iμ(kL) = 0.
"""

import math

import numpy as np
from scipy.integrate import trapezoid
from scipy.optimize import brentq

from arpspy.theory.spectrum import Array

FINE_SPECTRUM = 2**18  # points of the zero-padded transform


def trapped_wavelengths(
    surface_wind: float, shear: float, frequency: float, longest: float
) -> list[float]:
    """The wavelengths of the free modes, from the shortest up to `longest`."""
    depth, order = surface_wind / shear, math.sqrt((frequency / shear) ** 2 - 0.25)
    t = np.linspace(0.0, 12.0, 4000)

    def bessel(argument: float) -> float:
        return trapezoid(np.exp(-argument * np.cosh(t)) * np.cos(order * t), t)

    arguments = np.geomspace(order, 2 * np.pi * depth / longest, 200)
    crossings = np.flatnonzero(np.diff(np.sign([bessel(argument) for argument in arguments])))
    return [2 * np.pi * depth / brentq(bessel, *arguments[n : n + 2]) for n in crossings]


def wavelength_of(
    train: Array, spacing: float, shortest: float = 0.0, longest: float = math.inf
) -> float:
    """The wavelength of the strongest wave in a band, from evenly spaced values."""
    power = np.abs(np.fft.rfft(train * np.hanning(train.size), FINE_SPECTRUM))[1:]
    wavelengths = 1 / np.fft.rfftfreq(FINE_SPECTRUM, spacing)[1:]
    band = (shortest <= wavelengths) & (wavelengths <= longest)
    return float(wavelengths[band][power[band].argmax()])
