"""Vertical distribution of the surface heat and moisture fluxes, as F φ(z) on faces with z ≤ d.

tqflxdis = 1:  φ = (1 − z/d)², with d given, but no deeper than a convective layer.
tqflxdis = 2:  d is 2.5 Obukhov lengths, between one layer and h = max(zi, 100 m). Over warm ground
φ = 1 − z/(0.833 h) for heat and 1 − z/h for vapour.
"""

from typing import NamedTuple

import numpy as np

from arpspy.constants import GRAVITY
from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import (
    ONE,
    ZERO,
    Coefficient,
    Field,
    Point,
    Real,
    Region,
    Z,
    after,
    at,
    column,
    point,
)
from arpspy.physics.turbulence.boundary_layer import VON_KARMAN, height_above_ground, is_convective
from arpspy.physics.turbulence.options import BoundaryLayerOptions, Spreading
from arpspy.physics.turbulence.stability import ThetaFields, total_theta
from arpspy.state.context import Context
from arpspy.state.state import State

OBUKHOV_LENGTHS = 2.5
MIN_PBL_HEIGHT = 100.0  # m
ZERO_LEVELS = {"theta": 0.833, "vapour": 1.0}  # where the linear shape vanishes, as a fraction of h


class FluxProfile(NamedTuple):
    depth: Field  # plane: d
    layer: Field  # plane: h where the shape is linear, and 0 where it is quadratic
    height: Coefficient  # of the lower faces, above the ground


class FluxDistribution:
    def __init__(self, context: Context) -> None:
        grid = self._grid = context.grid
        self._context, self._options = context, context.settings.of(BoundaryLayerOptions)
        self._profile = FluxProfile(grid.plane(), grid.plane(), height_above_ground(grid, Z))

    def distribute(self, tendency: State, fluxes: dict[str, Field], state: State) -> None:
        stored, real, profile = self._context.stored, self._grid.real, self._profile
        cells, region, density = self._grid.cells[None], self._grid.tile.region, stored.dry_density
        if self._options.spreading == Spreading.GIVEN_DEPTH:
            _given_depth(profile, real(self._options.spreading_depth), stored.pbl_depth, region)
        else:
            _obukhov_depth(
                profile, (fluxes["u"], fluxes["v"], fluxes["theta"]),
                ThetaFields(state.theta, self._context.base.theta), density, stored.pbl_depth,
                region,
            )  # fmt: skip
        for name, level in ZERO_LEVELS.items():
            if name in tendency:
                _add_flux_divergence(
                    tendency[name], fluxes[name], profile, real(level), density, cells, region
                )


@kernel
def _given_depth(profile: FluxProfile, given: Real, pbl_height: Field, region: Region) -> None:
    """d = min(given, zi) in a convective column, else the given depth (ARPS's `tqflxdis = 1`)."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            layer, lowest = at(pbl_height, p), at(profile.height, after(p, Z))
            profile.depth[column(p)] = min(given, layer) if is_convective(layer, lowest) else given


@kernel
def _obukhov_depth(
    profile: FluxProfile, fluxes: tuple[Field, Field, Field], heat: ThetaFields, density: Field,
    pbl_height: Field, region: Region,
) -> None:  # fmt: skip
    """d = 2.5 |L| in each column, between one layer and h (ARPS's `tqflxdis = 2`).

    |L| = u*³ θ/(κ g |w′θ′|)        the Obukhov length
    """
    real = density.dtype.type
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            x, y, heat_flux = at(fluxes[0], p), at(fluxes[1], p), at(fluxes[2], p)
            stress = np.sqrt(x * x + y * y)
            shear_term = stress * np.sqrt(stress / at(density, p)) * total_theta(heat, p)
            shear_term *= real(OBUKHOV_LENGTHS / (VON_KARMAN * GRAVITY))
            layer = max(at(pbl_height, p), real(MIN_PBL_HEIGHT))
            depth = shear_term / abs(heat_flux) if shear_term < layer * abs(heat_flux) else layer
            profile.depth[column(p)] = max(depth, at(profile.height, after(p, Z)))
            profile.layer[column(p)] = layer if heat_flux > ZERO else ZERO


@kernel
def _add_flux_divergence(
    tendency: Field, flux: Field, profile: FluxProfile, zero_level: Real, density: Field,
    cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Add F (φ below − φ above)/(ρ Δz) at cell centres, with φ on the faces, as in ARPS."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                absorbed = _flux_fraction(profile, zero_level, cells, p)
                absorbed -= _flux_fraction(profile, zero_level, cells, after(p, Z))
                tendency[p] += at(flux, p) * absorbed / (at(density, p) * thickness(cells, p))


@pointwise
def _flux_fraction(profile: FluxProfile, zero_level: Real, cells: Cells, p: Point) -> Real:
    """φ on the lower face; zero on the ground, whose own flux enters elsewhere, and on the lid."""
    z, depth, layer = at(profile.height, p), at(profile.depth, p), at(profile.layer, p)
    rest = ONE - z / depth
    fraction = ONE - z / (zero_level * layer) if layer > ZERO else rest * rest
    return fraction * at(cells.interior_face, p) if z <= depth else like(z, 0.0)
