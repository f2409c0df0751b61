"""The planetary boundary layer: the PBL height zi, and the convective mixing length."""

import math
from typing import NamedTuple

from arpspy.config.settings import Settings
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
from arpspy.physics.turbulence.options import (
    BoundaryLayerOptions,
    Depth,
    TkeModel,
    TurbulenceOptions,
)
from arpspy.physics.turbulence.stability import ThetaFields, total_theta
from arpspy.state.context import Context
from arpspy.state.fields import Surface
from arpspy.state.process import Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

VON_KARMAN = 0.4
VIRTUAL_FACTOR = 0.608
MIN_CONVECTIVE_DEPTH = 0.51  # of the lowest layer; stable air gives a depth of one half


PBL_DEPTH = Surface(
    "pbl_depth", "m", "depth of the boundary layer", history_name="pbldpth",
    standard_name="atmosphere_boundary_layer_thickness",
    written=lambda s: s.of(BoundaryLayerOptions).depth != Depth.NONE,
)  # fmt: skip


class ConvectiveLayer(NamedTuple):
    """l = fraction · 1.8 zi [1 − exp(−4 z/zi) − tail · exp(8 z/zi)], below zi."""

    depth: Field  # plane: zi
    lowest_layer: Field  # plane
    height: Coefficient  # above the ground
    fraction: Real
    tail: Real
    overshoot: Real  # above zi, l/zi falls from this to zero at 1.2 zi
    max_length: Real


def height_above_ground(grid: Grid, stagger: Direction | None = None) -> Coefficient:
    return grid.coefficient(grid.height(stagger) - grid.height(Z)[:, [grid.tile.z.first]])


def make_convective_layer(context: Context) -> ConvectiveLayer | None:
    """Sun and Chang (1986), from the spectra of Caughey and Palmer (1979). It needs a depth."""
    settings, grid = context.settings, context.grid
    if not (
        settings.of(TurbulenceOptions).convective_length and BoundaryLayerDepth.is_active(settings)
    ):
        return None
    fraction, tail, max_length = settings.of(BoundaryLayerOptions).length_share, 3.0e-4, 600.0
    overshoot = fraction * 1.8 * (1 - math.exp(-4) - tail * math.exp(8))
    if settings.of(TurbulenceOptions).tke_model == TkeModel.ARPI3D:
        fraction, tail, overshoot, max_length = 0.25, 0.0, 0.0, math.inf
    return ConvectiveLayer(
        context.stored.pbl_depth, grid.plane(grid.thickness()[:, [grid.tile.z.first]]),
        height_above_ground(grid), *map(grid.real, (fraction, tail, overshoot, max_length)),
    )  # fmt: skip


@pointwise
def is_convective(depth: Real, lowest_layer: Real) -> bool:
    return bool(depth > like(depth, MIN_CONVECTIVE_DEPTH) * lowest_layer)


@pointwise
def convective_length(local: Real, scale: Real, layer: ConvectiveLayer | None, p: Point) -> Real:
    """The mixing length, given the `local` one that holds outside the layer and the grid's."""
    if layer is None:
        return local
    depth = at(layer.depth, p)
    level = at(layer.height, p) / depth
    decay = exp(like(depth, -4.0) * min(level, ONE))
    within = (
        layer.fraction * like(depth, 1.8) * depth * (ONE - decay - layer.tail / (decay * decay))
    )
    beyond = layer.overshoot * depth * (like(depth, 6.0) - like(depth, 5.0) * level)
    length = min(within if level <= ONE else max(local, beyond), max(scale, layer.max_length))
    return length if is_convective(depth, at(layer.lowest_layer, p)) else local


class BoundaryLayerDepth(Process):
    """Sets the PBL height `pbl_depth`. It adds no tendency, but must precede the mixing."""

    options = BoundaryLayerOptions
    budget_term = None
    fields = (PBL_DEPTH,)

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.surface.active and settings.of(BoundaryLayerOptions).depth != Depth.NONE

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, options = context.grid, context.settings.of(BoundaryLayerOptions)
        self._diagnosed = options.depth == Depth.DIAGNOSED
        self._heights = height_above_ground(grid), height_above_ground(grid, Z)
        if not self._diagnosed:
            context.stored.pbl_depth[...] = options.given_depth

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        context, state = self.context, levels.lagged
        if self._diagnosed:
            _diagnose_pbl_height(
                context.stored.pbl_depth, ThetaFields(state.theta, context.base.theta),
                state.vapour if "vapour" in state else ZERO, *self._heights,
                context.grid.tile.region,
            )  # fmt: skip
            context.halo.fill_plane(context.stored.pbl_depth)


@kernel
def _diagnose_pbl_height(
    depth: Field, heat: ThetaFields, vapour: Coefficient, height: Coefficient,
    face_height: Coefficient, region: Region,
) -> None:  # fmt: skip
    """The PBL height of each column by the parcel method (ARPS's `pbldopt = 2`).

        θv(zi) = θv(z₁)

    zi is the lowest height at which θv exceeds its value at the lowest level, interpolated between
    cell centres, or else the model top. The search runs downward, so the lowest crossing is kept.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.top, n)
            depth[column(p)] = at(face_height, p)
        for k in range(region.top - 1, region.bottom, -1):
            for n in range(region.width):
                p, lowest = point(j, k, n), point(j, region.bottom, n)
                above = _theta_v_excess(heat, vapour, p, lowest)
                below = _theta_v_excess(heat, vapour, before(p, Z), lowest)
                low = at(height, before(p, Z))
                crossing = low + (at(height, p) - low) * below / (below - above)
                depth[column(p)] = crossing if above > ZERO else depth[column(p)]


@pointwise
def _theta_v_excess(heat: ThetaFields, vapour: Coefficient, p: Point, lowest: Point) -> Real:
    """θv less its value at `lowest`. The parts are differenced apart, to keep their digits."""
    dry_part = at(heat.base_theta, p) - at(heat.base_theta, lowest)
    dry_part += at(heat.theta, p) - at(heat.theta, lowest)
    moist_part = total_theta(heat, p) * at(vapour, p) - total_theta(heat, lowest) * at(
        vapour, lowest
    )
    return dry_part + like(dry_part, VIRTUAL_FACTOR) * moist_part
