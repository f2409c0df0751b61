"""Eddy viscosity in local equilibrium, after Smagorinsky (1963) and Lilly (1962)."""

import numpy as np

from arpspy.jit import kernel
from arpspy.numerics.stencil import NORTH, ZERO, Field, Real, Region, at, point
from arpspy.physics.turbulence.length_scales import LengthScales, Viscosity
from arpspy.physics.turbulence.strain import Strain, squared_deformation

SMAGORINSKY_CONSTANT = 0.21


@kernel(reach=NORTH)
def smagorinsky_viscosity(
    viscosity: Viscosity, strain: Strain, stability: Field, scales: LengthScales,
    inverse_prandtl: Real, background: Real, region: Region,
) -> None:  # fmt: skip
    """The eddy viscosity at cell centres, after Smagorinsky (1963) and Lilly (1962).

        Km = Δ² [0.21² √(Def² − N²/Pr)⁺ + K₀/Δh²]

    The horizontal and the vertical Km each have their own Δ and their own cap.
    """
    horizontal, vertical = viscosity
    constant = stability.dtype.type(SMAGORINSKY_CONSTANT**2)
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                width, depth = at(scales.horizontal, p), at(scales.vertical, p)
                production = squared_deformation(strain, p) - at(stability, p) * inverse_prandtl
                rate = constant * np.sqrt(max(production, ZERO)) + background / (width * width)
                horizontal[p] = min(rate, scales.horizontal_limit) * (width * width)
                vertical[p] = min(rate, scales.vertical_limit) * (depth * depth)
