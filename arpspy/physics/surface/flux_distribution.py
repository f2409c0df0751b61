"""Carries surface heat and vapour above the lowest cell, as a flux F φ(z) on faces with z ≤ d.

tqflxdis = 1:  φ = (1 − z/d)², with d given, but no deeper than a convective layer.
tqflxdis = 2:  d is 2.5 Obukhov lengths, between one layer and h = max(zi, 100 m). Over warm ground
φ = 1 − z/(0.833 h) for heat and 1 − z/h for vapour.
"""

from typing import NamedTuple

import numpy as np

from arpspy.config.options.fluxes import Spreading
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
from arpspy.physics.turbulence.stability import Heat, total_theta
from arpspy.state.context import Context
from arpspy.state.state import State

OBUKHOV_LENGTHS = 2.5
LEAST_LAYER = 100.0  # m
ZERO_LEVELS = {"theta": 0.833, "vapour": 1.0}  # where the linear shape vanishes, as a share of h


class Shape(NamedTuple):
    depth: Field  # plane: d
    layer: Field  # plane: h where the shape is linear, and 0 where it is quadratic
    height: Coefficient  # of the lower faces, above the ground


class FluxDistribution:
    def __init__(self, context: Context) -> None:
        grid = self._grid = context.grid
        self._context, self._options = context, context.settings.boundary_layer
        self._shape = Shape(grid.plane(), grid.plane(), height_above_ground(grid, Z))

    def spread(self, tendency: State, fluxes: dict[str, Field], state: State) -> None:
        stored, real, shape = self._context.stored, self._grid.real, self._shape
        cells, region, density = self._grid.cells[None], self._grid.tile.region, stored.dry_density
        if self._options.spreading == Spreading.GIVEN_DEPTH:
            _given_depth(shape, real(self._options.spreading_depth), stored.pbl_depth, region)
        else:
            _obukhov_depth(
                shape, (fluxes["u"], fluxes["v"], fluxes["theta"]),
                Heat(state.theta, self._context.base.theta), density, stored.pbl_depth, region,
            )  # fmt: skip
        for name, level in ZERO_LEVELS.items():
            if name in tendency:
                _spread(tendency[name], fluxes[name], shape, real(level), density, cells, region)


@kernel
def _given_depth(shape: Shape, given: Real, layer_depth: Field, region: Region) -> None:
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            layer, lowest = at(layer_depth, p), at(shape.height, after(p, Z))
            shape.depth[column(p)] = min(given, layer) if is_convective(layer, lowest) else given


@kernel
def _obukhov_depth(
    shape: Shape, fluxes: tuple[Field, Field, Field], heat: Heat, density: Field,
    layer_depth: Field, region: Region,
) -> None:  # fmt: skip
    """|L| = u*³ θ/(κ g |w′θ′|)."""
    real = density.dtype.type
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            x, y, warming = at(fluxes[0], p), at(fluxes[1], p), at(fluxes[2], p)
            stress = np.sqrt(x * x + y * y)
            stirring = stress * np.sqrt(stress / at(density, p)) * total_theta(heat, p)
            stirring *= real(OBUKHOV_LENGTHS / (VON_KARMAN * GRAVITY))
            layer = max(at(layer_depth, p), real(LEAST_LAYER))
            depth = stirring / abs(warming) if stirring < layer * abs(warming) else layer
            shape.depth[column(p)] = max(depth, at(shape.height, after(p, Z)))
            shape.layer[column(p)] = layer if warming > ZERO else ZERO


@kernel
def _spread(
    tendency: Field, flux: Field, shape: Shape, zero_level: Real, density: Field, cells: Cells,
    region: Region,
) -> None:  # fmt: skip
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                kept = _share(shape, zero_level, cells, p)
                kept -= _share(shape, zero_level, cells, after(p, Z))
                tendency[p] += at(flux, p) * kept / (at(density, p) * thickness(cells, p))


@pointwise
def _share(shape: Shape, zero_level: Real, cells: Cells, p: Point) -> Real:
    """φ on the lower face; zero on the ground, whose own flux enters elsewhere, and on the lid."""
    z, depth, layer = at(shape.height, p), at(shape.depth, p), at(shape.layer, p)
    rest = ONE - z / depth
    share = ONE - z / (zero_level * layer) if layer > ZERO else rest * rest
    return share * at(cells.passable, p) if z <= depth else like(z, 0.0)
