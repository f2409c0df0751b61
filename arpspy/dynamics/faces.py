"""Mass fluxes through cell faces in terrain-following coordinates, for advection and pressure.

The ground under a side face is interpolated to the order of the advection, and the slope of a
level is the difference of those heights. Uniform flow then has no divergence, and air that
follows the slope keeps its height to that same order (Klemp, Skamarock and Fuhrer 2003).
"""

from typing import NamedTuple

import numpy as np

from arpspy.dynamics.advection.face_values import CENTRED
from arpspy.grid.grid import Grid, face_means, shifted
from arpspy.jit import kernel, pointwise
from arpspy.numerics.stencil import (
    HALF,
    NORTH,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Region,
    Vector,
    X,
    Y,
    Z,
    after,
    at,
    before,
    point,
)
from arpspy.state.context import Context


class Slopes(NamedTuple):
    x: Field  # plane: ∂h/∂x at cell centres
    y: Field
    decay: Field  # profile: the fraction of that slope which each level of w points has


class Faces(NamedTuple):
    """Times the normal wind, these give a flux per unit area of the map."""

    x: Coefficient  # weight × Δz/(m Δx)
    y: Coefficient
    z: Coefficient  # weight/m², but zero at the ground and the lid
    slopes: Slopes | None


def make_faces(context: Context, weight: Field) -> Faces:
    """The faces for a flux of `weight` × wind, where `weight` is given at cell centres."""
    grid, order = context.grid, context.settings.advection.horizontal_order
    under_x, under_y = (_terrain_at_faces(grid, d, order) for d in (X, Y))
    interior_face = grid.broadcast(grid.cells[None].interior_face)
    slopes = None
    if (relief := grid.cells[None].relief) is not None:
        slopes = Slopes(
            grid.plane((shifted(under_x, X, -1) - under_x) / grid.dx * grid.map_factor),
            grid.plane((shifted(under_y, Y, -1) - under_y) / grid.dy * grid.map_factor),
            relief.face_decay,
        )
    run_x, run_y = grid.dx * grid.map_at(X), grid.dy * grid.map_at(Y)
    return Faces(
        grid.coefficient(face_means(weight, X) * grid.thickness(under_x) / run_x),
        grid.coefficient(face_means(weight, Y) * grid.thickness(under_y) / run_y),
        grid.coefficient(face_means(weight, Z) * interior_face / grid.map_factor**2),
        slopes,
    )


def _terrain_at_faces(grid: Grid, direction: Direction, order: int) -> Field:
    height = np.zeros_like(grid.relief)
    for pair, weight in enumerate(CENTRED[order // 2 - 1]):
        ahead, behind = (shifted(grid.relief, direction, n) for n in (-pair, pair + 1))
        height += weight * (ahead + behind)
    return height


@pointwise
def level_following_w(wind: Vector, slopes: Slopes | None, p: Point) -> Real:
    """The w of air that stays on the lower face of cell p: u ∂z/∂x + v ∂z/∂y."""
    if slopes is None:
        return ZERO
    above, below = terrain_w(wind, slopes, p), terrain_w(wind, slopes, before(p, Z))
    return HALF * at(slopes.decay, p) * (above + below)


@pointwise
def terrain_w(wind: Vector, slopes: Slopes, p: Point) -> Real:
    """u ∂h/∂x + v ∂h/∂y at the centre of cell p."""
    along = at(slopes.x, p) * (at(wind.x, p) + at(wind.x, after(p, X)))
    return HALF * (along + at(slopes.y, p) * (at(wind.y, p) + at(wind.y, after(p, Y))))


@kernel(reach=NORTH)
def set_surface_w(wind: Vector, slopes: Slopes, region: Region) -> None:
    """The free-slip lower boundary condition: w = u ∂h/∂x + v ∂h/∂y on the lowest w points."""
    w = wind.z
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            w[p] = terrain_w(wind, slopes, p)
