"""The vertical structure of each Fourier mode of a steady linear wave.

With s = i (kU + lV) for d/dt, K² = k² + l², the displacement η = w/s and P = p′/ρ̄:

    dη/dz = [g/c² + f (i (k V_z − l U_z) − f s_z/s)/(s² + f²)] η − [1/c² + K²/(s² + f²)] P
    dP/dz = (N²/g) P − (N² + δ s²) η

δ is 0 for hydrostatic flow, and the terms in 1/c² and N²/g go for Boussinesq flow. The pair is
solved exactly in thin uniform layers, by a recurrence down from a radiating top, as Rõõm and Zirk
(2007) do. No second derivative of the wind appears, so a sounding may have kinks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arpspy.constants import GRAVITY
from arpspy.theory.spectrum import Array, Spectral

MIN_RATE = 1.0e-14  # 1/s; keeps finite a mode whose crests lie along the wind
MIN_DECAY = 1.0e-10  # 1/m
MAX_PHASE = 2.0  # radians across a layer; at π the layers would reflect a wave in step


class LayerState(NamedTuple):
    """The base state at one height."""

    u: float
    v: float
    shear_u: float
    shear_v: float
    stability: float  # N²
    compressibility: float  # 1/c², or 0 for Boussinesq flow


class LayeredAtmosphere(NamedTuple):
    """Layers from the ground up, and the faces between them at which the wave is wanted."""

    depths: Array
    layers: list[LayerState]
    above: LayerState
    wanted: NDArray[np.intp]
    at_wanted: list[LayerState]
    coriolis: float
    hydrostatic: bool


class Amplitudes(NamedTuple):
    """Each is (height, mode), for ground of unit amplitude."""

    u: Spectral
    v: Spectral
    w: Spectral
    displacement: Spectral
    pressure: Spectral  # p′/ρ̄


class Modes:
    """Waves exp(i (kx + ly)) in one column of air. The wavenumbers may be complex."""

    def __init__(self, kx: Spectral, ky: Spectral, column: LayeredAtmosphere) -> None:
        self._kx, self._ky, self._column = kx, ky, column
        self._square = kx**2 + ky**2
        self._blur = column.depths.max() * np.hypot(kx.real, ky.real) / MAX_PHASE

    def amplitudes(self) -> Amplitudes:
        column, f = self._column, self._column.coriolis
        displacement, pressure = (values[column.wanted] for values in self._sweep())
        rate = np.array([self._rate(air) for air in column.at_wanted])
        shear_u, shear_v = np.array([(a.shear_u, a.shear_v) for a in column.at_wanted]).T[..., None]
        w = rate * displacement
        push_x = -1j * self._kx * pressure - shear_u * w
        push_y = -1j * self._ky * pressure - shear_v * w
        response = 1 / (rate**2 + f**2)
        u, v = (rate * push_x + f * push_y) * response, (rate * push_y - f * push_x) * response
        return Amplitudes(u, v, w, displacement, pressure)

    def _sweep(self) -> tuple[Spectral, Spectral]:
        """η and P on every face. Only their ratio is carried down, so nothing overflows."""
        column = self._column
        impedance = np.empty((len(column.layers) + 1, self._kx.size), complex)
        gain = np.ones_like(impedance)
        impedance[-1] = self._radiating_impedance()
        for n, depth in reversed(list(enumerate(column.depths))):
            mean, a, b, c = self._matrix(column.layers[n])
            decay = np.sqrt(a**2 + b * c) + MIN_DECAY
            fall = np.exp(-decay * depth)
            cosh, sinh = 0.5 * (1 + fall**2), 0.5 * (1 - fall**2) / decay  # both times `fall`
            upper = impedance[n + 1]
            inverse = 1 / (cosh - sinh * (a + b * upper))
            impedance[n] = (cosh * upper - sinh * (c - a * upper)) * inverse
            gain[n + 1] = np.exp(mean * depth) * fall * inverse
        displacement = np.cumprod(gain, axis=0)
        return displacement, impedance * displacement

    def _radiating_impedance(self) -> Spectral:
        """P/η of the solution that decays upward, or else carries energy upward."""
        air = self._column.above
        _, a, b, c = self._matrix(air)
        decay = np.sqrt(a**2 + b * c)
        decay[decay.real < np.sign(self._rate(air).imag) * decay.imag] *= -1
        return np.divide(-(a + decay), b, out=np.zeros_like(b), where=b != 0)

    def _matrix(
        self, air: LayerState
    ) -> tuple[Spectral | float, Spectral | float, Spectral, Spectral]:
        """m, a, b and c in d(η, P)/dz = [[m + a, b], [c, m − a]] (η, P)."""
        kx, ky, f, rate = self._kx, self._ky, self._column.coriolis, self._rate(air)
        response = 1 / (rate**2 + f**2)
        first: Spectral | float = GRAVITY * air.compressibility
        if f and (air.shear_u or air.shear_v):
            along, across = kx * air.shear_u + ky * air.shear_v, kx * air.shear_v - ky * air.shear_u
            first = first + 1j * f * (across - f * along / rate) * response
        last = air.stability / GRAVITY if air.compressibility else 0.0
        b = -air.compressibility - self._square * response
        c = -air.stability - (not self._column.hydrostatic) * rate**2
        return 0.5 * (first + last), 0.5 * (first - last), b, c

    def _rate(self, air: LayerState) -> Spectral:
        """s, with a friction that acts only where a wave grows too short for the layers.

        That happens as its frequency nears 0 or f, so it is absorbed at its own critical level.
        """
        frequency, f = self._kx * air.u + self._ky * air.v, abs(self._column.coriolis)
        unresolved = np.sqrt(abs(air.stability)) * self._blur + MIN_RATE
        width = unresolved**2 / (unresolved + 2 * f)
        width += 2 * np.hypot(air.shear_u, air.shear_v) * self._blur
        gap = np.minimum(np.abs(frequency.real), np.abs(np.abs(frequency.real) - f))
        friction = width * np.exp(-(np.minimum(gap / width, 10) ** 2))
        return 1j * frequency + (friction + MIN_RATE)
