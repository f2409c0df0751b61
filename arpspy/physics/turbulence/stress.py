"""The turbulent flux of momentum, whose divergence is ρ ∂u_i/∂t = ∂(ρ Km D_ij)/∂x_j."""

from arpspy.jit import kernel, pointwise
from arpspy.numerics.stencil import (
    SOUTH,
    Direction,
    Field,
    Point,
    Real,
    Region,
    X,
    Y,
    Z,
    at,
    before,
    fetch_ahead,
    point,
)
from arpspy.physics.turbulence.length_scales import Viscosity
from arpspy.physics.turbulence.strain import Strain, four_point_mean


@kernel(reach=SOUTH)
def strain_to_stress(
    strain: Strain, zx: Field | None, zy: Field | None, dynamic: Viscosity, horizontal_factor: Real,
    region: Region,
) -> None:  # fmt: skip
    """Turn D_ij into the subgrid stress τ_ij = ρ Km D_ij in place, keeping the staggering of
    `Strain`.

    `dynamic` is ρ Km at cell centres, and is averaged to the edges as in ARPS. Where the stress is
    not symmetric, the fluxes of w in x and y go to `zx` and `zy`. `horizontal_factor` = 0 zeroes
    them.
    """
    xx, yy, zz, xy, xz, yz = strain
    horizontal, vertical = dynamic
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, xx, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                if zx is not None:
                    zx[p] = xz[p] * _on_edge(horizontal, p, X, Z) * horizontal_factor
                if zy is not None:
                    zy[p] = yz[p] * _on_edge(horizontal, p, Y, Z) * horizontal_factor
                xx[p] *= at(horizontal, before(p, X))
                yy[p] *= at(horizontal, before(p, Y))
                zz[p] *= at(vertical, before(p, Z))
                xy[p] *= _on_edge(horizontal, p, X, Y)
                xz[p] *= _on_edge(vertical, p, X, Z)
                yz[p] *= _on_edge(vertical, p, Y, Z)


@pointwise
def _on_edge(values: Field, p: Point, a: Direction, b: Direction) -> Real:
    return four_point_mean(values, before(before(p, a), b), a, b)
