"""Integrals over gamma size spectra by quadrature, and the exact sedimentation of a layer.

    n(D) = N λ^(α+1) D^α exp(−λD)/Γ(α+1)

The trapezoidal rule in ln D converges exponentially for these, so they are right to rounding.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

Array = NDArray[np.floating]
SPACING = 0.04  # of the nodes, in ln D
NODES = np.exp(np.arange(-30, 6.5, SPACING))  # λD


class Particles(NamedTuple):
    """Quadrature nodes along the first axis, and the number of particles that each stands for."""

    diameter: Array
    number: Array

    def total(self, each: Array) -> Array:
        return np.asarray((self.number * each).sum(axis=0))

    def moment(self, k: float) -> Array:
        return self.total(self.diameter**k)


def gamma_particles(number: Array | float, slope: Array | float, shape: Array | float) -> Particles:
    nodes = NODES.reshape(-1, *[1] * np.broadcast(number, slope, shape).ndim)
    order = np.add(shape, 1)
    share = SPACING * np.exp(order * np.log(nodes) - nodes - gammaln(order))
    return Particles(nodes / slope, share * number)


def collisions(collector: Particles, collected: Particles, k: float) -> float:
    """(π/4) ∫∫ (D + d)² d^k n(D) n(d) dD dd, for one spectrum of each."""
    area = np.pi / 4 * np.add.outer(collector.diameter, collected.diameter) ** 2
    return float(collector.number @ area @ (collected.number * collected.diameter**k))


def fallen_layer(
    initial: Callable[[Array, Array], Array],
    speed: Callable[[Array], Array],
    heights: Array,
    time: float,
    diameters: Array,
) -> Particles:
    """n(D, z, t) = n(D, z + V(D) t, 0), in air of one density. `initial` takes D and z."""
    sizes = diameters[:, None]
    spectrum = initial(sizes, heights + speed(sizes) * time)
    return Particles(sizes, spectrum * np.gradient(diameters)[:, None])
