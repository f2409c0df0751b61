"""The turbulent flux of momentum, whose divergence is ρ ∂u_i/∂t = ∂(ρ Km D_ij)/∂x_j."""

from arpspy.jit import kernel, pointwise
from arpspy.physics.turbulence.scales import Viscosity
from arpspy.physics.turbulence.strain import Strain
from arpspy.stencil import HALF, Direction, Field, Point, Real, Region, X, Y, Z, at, before, point


@kernel
def strain_to_stress(
    strain: Strain, zx: Field, zy: Field, viscosity: Viscosity, density: Field, sideways: Real,
    region: Region,
) -> None:  # fmt: skip
    """Turn D_ij into the flux ρ Km D_ij of u_i in direction j, in place.

    Where Kh ≠ Kv the stress is not symmetric, so the fluxes of w in x and y go to `zx` and `zy`.
    `sideways` = 0 drops them.
    """
    xx, yy, zz, xy, xz, yz = strain
    horizontal, vertical = viscosity
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                zx[p] = xz[p] * _on_edge(horizontal, density, p, X, Z) * sideways
                zy[p] = yz[p] * _on_edge(horizontal, density, p, Y, Z) * sideways
                xx[p] *= _dynamic(horizontal, density, before(p, X))
                yy[p] *= _dynamic(horizontal, density, before(p, Y))
                zz[p] *= _dynamic(vertical, density, before(p, Z))
                xy[p] *= _on_edge(horizontal, density, p, X, Y)
                xz[p] *= _on_edge(vertical, density, p, X, Z)
                yz[p] *= _on_edge(vertical, density, p, Y, Z)


@pointwise
def _dynamic(viscosity: Field, density: Field, p: Point) -> Real:
    return at(density, p) * at(viscosity, p)


@pointwise
def _on_edge(viscosity: Field, density: Field, p: Point, a: Direction, b: Direction) -> Real:
    """Opposite cells are paired, so that mirroring or transposing the flow changes no bit."""
    one = _dynamic(viscosity, density, p) + _dynamic(viscosity, density, before(before(p, a), b))
    other = _dynamic(viscosity, density, before(p, a)) + _dynamic(viscosity, density, before(p, b))
    return HALF * HALF * (one + other)
