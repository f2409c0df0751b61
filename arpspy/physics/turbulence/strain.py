"""The deformation D_ij = ∂u_i/∂x_j + ∂u_j/∂x_i of the resolved wind."""

from typing import NamedTuple

from arpspy.grid.cells import Cells, gradient_x, gradient_y, gradient_z
from arpspy.jit import kernel, pointwise
from arpspy.numerics.stencil import (
    HALF,
    SOUTH,
    TWO,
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
    point,
)


class Strain(NamedTuple):
    """D_ij, each on the lower face in direction j of the volume around wind component i.

    So index p of `xx` is the centre of the cell west of p, and that of `xz` is an edge of cell p.
    """

    xx: Field
    yy: Field
    zz: Field
    xy: Field
    xz: Field
    yz: Field


@kernel(reach=SOUTH)
def find_strain(
    strain: Strain, wind: Vector, around_u: Cells, around_v: Cells, around_w: Cells,
    horizontal_factor: Real, region: Region,
) -> None:  # fmt: skip
    """D_ij = ∂u_i/∂x_j + ∂u_j/∂x_i, with the diagonal at cell centres and the rest on cell edges.

    Derivatives are Cartesian, so they include the terrain's metric terms. `horizontal_factor` = 0
    zeroes D11, D22 and D12, as ARPS's `tmixvert = 1` does.
    """
    xx, yy, zz, xy, xz, yz = strain
    u, v, w = wind
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                xx[p] = horizontal_factor * TWO * gradient_x(u, around_u, p)
                yy[p] = horizontal_factor * TWO * gradient_y(v, around_v, p)
                zz[p] = TWO * gradient_z(w, around_w, p)
                xy[p] = horizontal_factor * (
                    gradient_y(u, around_u, p) + gradient_x(v, around_v, p)
                )
                xz[p] = gradient_z(u, around_u, p) + gradient_x(w, around_w, p)
                yz[p] = gradient_z(v, around_v, p) + gradient_y(w, around_w, p)


@pointwise
def squared_deformation(strain: Strain, p: Point) -> Real:
    """Def² = ½ (D11² + D22² + D33²) + D12² + D13² + D23², each D taken to the centre first."""
    xx, yy, zz = at(strain.xx, after(p, X)), at(strain.yy, after(p, Y)), at(strain.zz, after(p, Z))
    xy = four_point_mean(strain.xy, p, X, Y)
    xz = four_point_mean(strain.xz, p, X, Z)
    yz = four_point_mean(strain.yz, p, Y, Z)
    return HALF * (xx * xx + yy * yy + zz * zz) + xy * xy + (xz * xz + yz * yz)


@pointwise
def four_point_mean(values: Field, p: Point, a: Direction, b: Direction) -> Real:
    """Of p and the points after it along a and b. Opposite ones are paired, so that mirroring or
    transposing the flow changes no bit."""
    diagonal = at(values, p) + at(values, after(after(p, a), b))
    return HALF * HALF * (diagonal + (at(values, after(p, a)) + at(values, after(p, b))))
