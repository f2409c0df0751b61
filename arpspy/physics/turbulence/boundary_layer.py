"""The depth zi of the boundary layer, and the mixing length of its convective eddies."""

import math
from typing import NamedTuple

from arpspy.config.options.fluxes import Depth
from arpspy.config.options.mixing import TkeModel
from arpspy.grid.grid import Grid
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import exp, like
from arpspy.numerics.stencil import (
    ONE,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Region,
    Z,
    at,
    before,
    column,
    point,
)
from arpspy.physics.turbulence.stability import Heat, total_theta
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State

VON_KARMAN = 0.4
VIRTUAL_FACTOR = 0.608
SHALLOWEST = 0.51  # of the lowest layer; stable air gives a depth of one half


class ConvectiveLayer(NamedTuple):
    """l = share · 1.8 zi [1 − exp(−4 z/zi) − tail · exp(8 z/zi)], below zi."""

    depth: Field  # plane: zi
    lowest_layer: Field  # plane
    height: Coefficient  # above the ground
    share: Real
    tail: Real
    overshoot: Real  # above zi, l/zi falls from this to zero at 1.2 zi
    longest: Real


def height_above_ground(grid: Grid, stagger: Direction | None = None) -> Coefficient:
    return grid.coefficient(grid.height(stagger) - grid.height(Z)[:, [grid.tile.z.first]])


def make_convective_layer(context: Context) -> ConvectiveLayer | None:
    """Sun and Chang (1986), from the spectra of Caughey and Palmer (1979). It needs a depth."""
    settings, grid = context.settings, context.grid
    if not (settings.turbulence.convective_length and has_depth(context)):
        return None
    share, tail, longest = settings.boundary_layer.length_share, 3.0e-4, 600.0
    overshoot = share * 1.8 * (1 - math.exp(-4) - tail * math.exp(8))
    if settings.turbulence.tke_model == TkeModel.ARPI3D:
        share, tail, overshoot, longest = 0.25, 0.0, 0.0, math.inf
    return ConvectiveLayer(
        context.stored.pbl_depth, grid.plane(grid.thickness()[:, [grid.tile.z.first]]),
        height_above_ground(grid), *map(grid.real, (share, tail, overshoot, longest)),
    )  # fmt: skip


def has_depth(context: Context) -> bool:
    return context.settings.surface.active and context.settings.boundary_layer.depth != Depth.NONE


@pointwise
def is_convective(depth: Real, lowest_layer: Real) -> bool:
    return bool(depth > like(depth, SHALLOWEST) * lowest_layer)


@pointwise
def convective_length(local: Real, scale: Real, layer: ConvectiveLayer | None, p: Point) -> Real:
    """The mixing length, given the `local` one that holds outside the layer and the grid's."""
    if layer is None:
        return local
    depth = at(layer.depth, p)
    level = at(layer.height, p) / depth
    decay = exp(like(depth, -4.0) * min(level, ONE))
    within = layer.share * like(depth, 1.8) * depth * (ONE - decay - layer.tail / (decay * decay))
    beyond = layer.overshoot * depth * (like(depth, 6.0) - like(depth, 5.0) * level)
    length = min(within if level <= ONE else max(local, beyond), max(scale, layer.longest))
    return length if is_convective(depth, at(layer.lowest_layer, p)) else local


class BoundaryLayerDepth:
    """Sets `pbl_depth`. It is a source only so that it comes before the mixing that reads it."""

    def __init__(self, context: Context) -> None:
        grid, options = context.grid, context.settings.boundary_layer
        self._context, self._diagnosed = context, options.depth == Depth.DIAGNOSED
        self._heights = height_above_ground(grid), height_above_ground(grid, Z)
        if not self._diagnosed:
            context.stored.pbl_depth[...] = options.given_depth

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        context, state = self._context, levels.lagged
        if self._diagnosed:
            _find_depth(
                context.stored.pbl_depth, Heat(state.theta, context.base.theta),
                state.vapour if "vapour" in state else ZERO, *self._heights,
                context.grid.tile.region,
            )  # fmt: skip
            context.halo.fill_plane(context.stored.pbl_depth)


@kernel
def _find_depth(
    depth: Field, heat: Heat, vapour: Coefficient, height: Coefficient, face_height: Coefficient,
    region: Region,
) -> None:  # fmt: skip
    """Where θv first exceeds its lowest value. Going down, each such level overrules the last."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.top, n)
            depth[column(p)] = at(face_height, p)
        for k in range(region.top - 1, region.bottom, -1):
            for n in range(region.width):
                p, lowest = point(j, k, n), point(j, region.bottom, n)
                above = _excess(heat, vapour, p, lowest)
                below = _excess(heat, vapour, before(p, Z), lowest)
                low = at(height, before(p, Z))
                crossing = low + (at(height, p) - low) * below / (below - above)
                depth[column(p)] = crossing if above > ZERO else depth[column(p)]


@pointwise
def _excess(heat: Heat, vapour: Coefficient, p: Point, lowest: Point) -> Real:
    """θv less its value at `lowest`. The parts are differenced apart, to keep their digits."""
    warmer = at(heat.base_theta, p) - at(heat.base_theta, lowest)
    warmer += at(heat.theta, p) - at(heat.theta, lowest)
    moister = total_theta(heat, p) * at(vapour, p) - total_theta(heat, lowest) * at(vapour, lowest)
    return warmer + like(warmer, VIRTUAL_FACTOR) * moister
