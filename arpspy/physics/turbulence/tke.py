"""The 1.5-order closure, with prognostic subgrid turbulent kinetic energy (TKE) e.

After Deardorff (1980), Klemp and Wilhelmson (1978) and Moeng and Wyngaard (1988):

    de/dt = Kv Def² + buoyancy production − c e^1.5 + (2/ρ) ∇·(ρ Km ∇e)
"""

from typing import NamedTuple

import numpy as np

from arpspy.grid.grid import Grid
from arpspy.jit import kernel, pointwise
from arpspy.numerics.stencil import (
    NORTH,
    ONE,
    TWO,
    ZERO,
    Field,
    Point,
    Real,
    Region,
    at,
    fetch_ahead,
    point,
)
from arpspy.physics.turbulence.boundary_layer import ConvectiveLayer, convective_length
from arpspy.physics.turbulence.length_scales import LengthScales, Viscosity
from arpspy.physics.turbulence.options import TkeModel, TkeScheme, TurbulenceOptions
from arpspy.physics.turbulence.strain import Strain, squared_deformation

VISCOSITY_CONSTANT = 0.1
STABLE_LENGTH_CONSTANT = 0.76
MAX_INVERSE_PRANDTL = 3.0
SEED_RATE = 1.0e-6  # 1/s: the least K/Δ² where turbulence can grow, so that e = 0 does not last


class TkeConstants(NamedTuple):
    """The dissipation coefficient is c = (offset + slope l/Δv)/max(l, shortest Δv)."""

    offset: Field  # profile
    slope: Field  # profile
    shortest: Real
    isotropic: bool


DISSIPATION = {  # offset, slope, shortest, and the offset next to the ground
    TkeScheme.MOENG_WYNGAARD: (0.93, 0.0, 1.0, 3.9),
    TkeScheme.DEARDORFF: (0.19, 0.51, 0.1, 3.9),
    TkeScheme.SUN_CHANG: (0.41, 0.0, 0.1, 0.41),
}
ARPI3D_DISSIPATION = (0.93, 0.0, 1.0e-4, 0.93)  # 0.93/l, kept finite where there is no TKE


def make_tke_constants(turbulence: TurbulenceOptions, grid: Grid) -> TkeConstants:
    offset, slope, shortest, ground = DISSIPATION[turbulence.tke_scheme]
    if turbulence.tke_model == TkeModel.ARPI3D:
        offset, slope, shortest, ground = ARPI3D_DISSIPATION
    constants = TkeConstants(
        grid.profile(offset), grid.profile(slope), grid.real(shortest), turbulence.isotropic
    )
    lowest = grid.tile.z.first
    constants.offset[lowest], constants.slope[lowest] = ground, 0.0
    return constants


def start_tke(tke: Field | None, viscosity: Viscosity, scales: LengthScales) -> None:
    """Set the e for which 0.1 √e Δv is the vertical viscosity, and the horizontal one to match."""
    depth, width = Grid.broadcast(scales.vertical), Grid.broadcast(scales.horizontal)
    if tke is not None:
        tke[...] = (viscosity.vertical / (VISCOSITY_CONSTANT * depth)) ** 2
    viscosity.horizontal[...] = viscosity.vertical * (width / depth)


@kernel(reach=NORTH)
def close_tke(
    tendency: Field, viscosity: Viscosity, inverse_prandtl: Field, tke: Field, strain: Strain,
    stability: Field, scales: LengthScales, constants: TkeConstants, layer: ConvectiveLayer | None,
    region: Region,
) -> None:  # fmt: skip
    """Set Km and 1/Pr, and add shear production less dissipation to the TKE, all at cell centres.

        Km = 0.1 l √e,        1/Pr = 1 + 2 l/Δv,        ∂e/∂t = Kv Def² − c e^1.5

    After Deardorff (1980). l is the mixing length, and `TkeConstants` gives c.
    """
    horizontal, vertical = viscosity
    real = tke.dtype.type
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, tke, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                width, depth = at(scales.horizontal, p), at(scales.vertical, p)
                energy = max(at(tke, p), ZERO)
                speed, deformation = np.sqrt(energy), squared_deformation(strain, p)
                length = _mixing_length(energy, stability, depth, p)
                length = convective_length(length, depth, layer, p)
                relative_length = length / depth
                ratio = min(ONE + TWO * relative_length, real(MAX_INVERSE_PRANDTL))
                seed = real(SEED_RATE) if deformation > ratio * at(stability, p) else ZERO
                velocity = real(VISCOSITY_CONSTANT) * speed
                k_horizontal = velocity * (length if constants.isotropic else width)
                k_vertical = _bounded(velocity * length, depth, seed, scales.vertical_limit)
                horizontal[p] = _bounded(k_horizontal, width, seed, scales.horizontal_limit)
                vertical[p] = k_vertical
                inverse_prandtl[p] = ratio
                dissipation = at(constants.offset, p) + at(constants.slope, p) * relative_length
                dissipation /= max(length, constants.shortest * depth)
                tendency[p] += k_vertical * deformation - dissipation * energy * speed


@pointwise
def _mixing_length(energy: Real, stability: Field, depth: Real, p: Point) -> Real:
    """l = Δv, but at most 0.76 √e/N in stable air."""
    stable = stability.dtype.type(STABLE_LENGTH_CONSTANT) * np.sqrt(energy / at(stability, p))
    return min(stable, depth) if at(stability, p) > ZERO else depth


@pointwise
def _bounded(viscosity: Real, scale: Real, min_rate: Real, max_rate: Real) -> Real:
    area = scale * scale
    return min(max(viscosity, min_rate * area), max_rate * area)
