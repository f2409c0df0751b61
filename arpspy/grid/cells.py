"""The control volumes around one kind of point, and Cartesian derivatives on them.

A level lies at z = Z(k) + h(x, y) b(k): the flat-ground level, plus the relief h times a decay
b that falls from 1 at the ground to 0. So every metric is a profile plus a plane times a profile.

A flux or gradient at index p belongs to the west, south or lower face of the volume around p,
whichever kind of point p is. The same operators thus serve scalars and wind components.
"""

from typing import NamedTuple

from arpspy.jit import pointwise
from arpspy.numerics.elementary import fused
from arpspy.numerics.stencil import (
    HALF,
    ONE,
    TWO,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Vector,
    X,
    Y,
    Z,
    after,
    at,
    before,
    cell_difference,
    face_difference,
    weighted,
)


class TerrainMetrics(NamedTuple):
    """What terrain adds to the metrics."""

    height: Field  # plane: h at the points
    slope_x: Field  # plane: ∂h/∂x on the west faces
    slope_y: Field  # plane: ∂h/∂y on the south faces
    decay: Field  # profile: b at the points
    face_decay: Field  # profile: b on the lower faces
    thickness: Field  # profile: the change of thickness per metre of relief
    spacing: Field  # profile: likewise for the distance to the point below
    upper_weight: Field  # profile: ½, but 1 next to the ground and 0 next to the lid


class MapFactors(NamedTuple):
    """Planes of m, a distance on the map over that on the ground. None spares a kernel the term."""

    x: Field | None = None  # on the west faces
    y: Field | None = None
    width_x: Field | None = None  # 1/m there
    width_y: Field | None = None
    squared: Field | None = None  # at the points


class Cells(NamedTuple):
    stagger: Direction | None  # None for cell centres
    inverse_dx: Real
    inverse_dy: Real
    thickness: Field  # profile, on flat ground
    spacing: Field  # profile: the distance to the point below, on flat ground
    interior_face: Field  # profile: 0 where the lower face is the ground or the lid, else 1
    relief: TerrainMetrics | None  # None on flat ground
    map: MapFactors = MapFactors()


@pointwise
def thickness(cells: Cells, p: Point) -> Real:
    return _terrain_thickness(at(cells.thickness, p), cells.relief, p)


@pointwise
def spacing(cells: Cells, p: Point) -> Real:
    """The height of point p above the one below."""
    return _terrain_spacing(at(cells.spacing, p), cells.relief, p)


@pointwise
def gradient_x(q: Coefficient, cells: Cells, p: Point) -> Real:
    """∂q/∂x at constant height, on the west face: along the level, less slope times ∂q/∂z."""
    along = weighted(face_difference(q, p, X) * cells.inverse_dx, cells.map.x, p)
    return along - _slope_term_x(q, cells, cells.relief, p)


@pointwise
def gradient_y(q: Coefficient, cells: Cells, p: Point) -> Real:
    along = weighted(face_difference(q, p, Y) * cells.inverse_dy, cells.map.y, p)
    return along - _slope_term_y(q, cells, cells.relief, p)


@pointwise
def gradient_z(q: Coefficient, cells: Cells, p: Point) -> Real:
    return face_difference(q, p, Z) * (ONE / spacing(cells, p))


@pointwise
def divergence(flux: Vector, cells: Cells, p: Point) -> Real:
    """∇·F for Cartesian components, in a form that conserves. Nothing crosses ground or lid."""
    return _divergence(flux, cells, cells.relief, p)


# numba drops the branch for terrain only where `relief` is an argument in its own right.


@pointwise
def _terrain_thickness(flat: Real, relief: TerrainMetrics | None, p: Point) -> Real:
    if relief is None:
        return flat
    return fused(at(relief.height, p), at(relief.thickness, p), flat)


@pointwise
def _terrain_spacing(flat: Real, relief: TerrainMetrics | None, p: Point) -> Real:
    if relief is None:
        return flat
    return fused(at(relief.height, p), at(relief.spacing, p), flat)


@pointwise
def _slope_term_x(q: Coefficient, cells: Cells, relief: TerrainMetrics | None, p: Point) -> Real:
    if relief is None:
        return ZERO
    return at(relief.slope_x, p) * _vertical_gradient(q, cells, relief, p, X)


@pointwise
def _slope_term_y(q: Coefficient, cells: Cells, relief: TerrainMetrics | None, p: Point) -> Real:
    if relief is None:
        return ZERO
    return at(relief.slope_y, p) * _vertical_gradient(q, cells, relief, p, Y)


@pointwise
def _vertical_gradient(
    q: Coefficient, cells: Cells, relief: TerrainMetrics, p: Point, d: Direction
) -> Real:
    """b ∂q/∂z on a side face; one-sided next to the ground and the lid."""
    upper = at(relief.upper_weight, p)
    above = edge_gradient(q, cells, relief, after(p, Z), d)
    below = edge_gradient(q, cells, relief, p, d)
    return fused(at(relief.decay, p) * upper, above, at(relief.decay, p) * (ONE - upper) * below)


@pointwise
def edge_gradient(
    q: Coefficient, cells: Cells, relief: TerrainMetrics, p: Point, d: Direction
) -> Real:
    """∂q/∂z on the lower edge of a side face, over terrain."""
    back = before(p, d)
    change = face_difference(q, p, Z) + face_difference(q, back, Z)
    heights = at(relief.height, p) + at(relief.height, back)
    return change / fused(heights, at(relief.spacing, p), TWO * at(cells.spacing, p))


@pointwise
def _divergence(flux: Vector, cells: Cells, relief: TerrainMetrics | None, p: Point) -> Real:
    above = after(p, Z)
    if relief is None:
        horizontal = (
            cell_difference(flux.x, p, X) * cells.inverse_dx
            + cell_difference(flux.y, p, Y) * cells.inverse_dy
        )
        vertical = at(cells.interior_face, above) * at(flux.z, above)
        vertical -= at(cells.interior_face, p) * at(flux.z, p)
        return horizontal + vertical * (ONE / thickness(cells, p))
    horizontal = (
        _horizontal_difference(flux.x, cells, cells.map.width_x, p, X) * cells.inverse_dx
        + _horizontal_difference(flux.y, cells, cells.map.width_y, p, Y) * cells.inverse_dy
    )
    vertical = _contravariant_flux(flux, cells, relief, above) - _contravariant_flux(
        flux, cells, relief, p
    )
    return (weighted(horizontal, cells.map.squared, p) + vertical) / thickness(cells, p)


@pointwise
def _horizontal_difference(
    flux: Field, cells: Cells, width: Field | None, p: Point, d: Direction
) -> Real:
    ahead, here = after(p, d), thickness(cells, p)
    outward = at(flux, ahead) * (here + thickness(cells, ahead))
    inward = at(flux, p) * (here + thickness(cells, before(p, d)))
    return HALF * (weighted(outward, width, ahead) - weighted(inward, width, p))


@pointwise
def _contravariant_flux(flux: Vector, cells: Cells, relief: TerrainMetrics, p: Point) -> Real:
    """The flux through the sloping lower face: Fz − (∂z/∂x) Fx − (∂z/∂y) Fy."""
    along = _along_slope(flux.x, relief.slope_x, p, X) + _along_slope(flux.y, relief.slope_y, p, Y)
    return at(cells.interior_face, p) * (at(flux.z, p) - at(relief.face_decay, p) * along)


@pointwise
def _along_slope(flux: Field, slope: Field, p: Point, d: Direction) -> Real:
    ahead = after(p, d)
    near = at(slope, p) * (at(flux, p) + at(flux, before(p, Z)))
    far = at(slope, ahead) * (at(flux, ahead) + at(flux, before(ahead, Z)))
    return HALF * HALF * (near + far)
