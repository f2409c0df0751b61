"""Mixing down the gradient, in flux form: ρ ∂φ/∂t = ∇·(ρ K ∇φ) and ρ ∂u_i/∂t = ∂(ρ Km D_ij)/∂x_j.

A flux here is ρ K times a gradient, and so points against the transport. ρ K is formed at cell
centres and averaged to where the flux is. `sideways` is 1, or 0 to drop all fluxes in x and y.
"""

from arpspy.grid.cells import Cells, divergence, gradient_x, gradient_y, gradient_z, thickness
from arpspy.jit import kernel, pointwise, prange
from arpspy.physics.turbulence.scales import Viscosity
from arpspy.physics.turbulence.strain import Strain
from arpspy.stencil import (
    HALF,
    ONE,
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
    face_mean,
    point,
)  # fmt: skip

CENTRED: Direction = (0, 0, 0)  # the stagger of a scalar


@kernel
def strain_to_stress(
    strain: Strain, zx: Field, zy: Field, viscosity: Viscosity, density: Field, sideways: Real,
    region: Region,
) -> None:  # fmt: skip
    """Turn D_ij into the flux ρ Km D_ij of u_i in direction j, in place.

    Where Kh ≠ Kv the stress is not symmetric, so the fluxes of w in x and y go to `zx` and `zy`.
    """
    xx, yy, zz, xy, xz, yz = strain
    horizontal, vertical = viscosity
    for j in prange(region.south, region.north):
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


@kernel
def find_conductance(
    conductance: Vector, viscosity: Viscosity, factor: Field, density: Field, sideways: Real,
    region: Region,
) -> None:  # fmt: skip
    """ρ K on the west, south and lower faces, where K = factor × Km."""
    west, south, lower = conductance
    for j in prange(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                west[p] = _on_face(viscosity.horizontal, factor, density, p, X) * sideways
                south[p] = _on_face(viscosity.horizontal, factor, density, p, Y) * sideways
                lower[p] = _on_face(viscosity.vertical, factor, density, p, Z)


@kernel
def find_flux(
    flux: Vector, scalar: Field, base: Coefficient, conductance: Vector, cells: Cells,
    region: Region,
) -> None:  # fmt: skip
    """The flux of `scalar` + `base`. The base state varies with true height alone."""
    west, south, lower = flux
    for j in prange(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                west[p] = at(conductance.x, p) * gradient_x(scalar, cells, p)
                south[p] = at(conductance.y, p) * gradient_y(scalar, cells, p)
                lower[p] = _vertical_flux(scalar, base, conductance, cells, p)


@kernel
def add_divergence(
    tendency: Field, flux: Vector, density: Field, cells: Cells, stagger: Direction, region: Region
) -> None:
    """Add (1/ρ) ∇·flux."""
    for j in prange(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                gain = divergence(flux, cells, p) / face_mean(density, p, stagger)
                tendency[p] += gain


@kernel
def diffuse_on_flat_ground(
    tendency: Field, scalar: Field, base: Coefficient, conductance: Vector, density: Field,
    cells: Cells, region: Region,
) -> None:  # fmt: skip
    """`find_flux` and `add_divergence` in one pass. The halo's mirror closes ground and lid."""
    for j in prange(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                gain = _exchange(scalar, conductance.x, p, X) * (
                    cells.inverse_dx * cells.inverse_dx
                )
                gain += _exchange(scalar, conductance.y, p, Y) * (
                    cells.inverse_dy * cells.inverse_dy
                )
                upward = _vertical_flux(scalar, base, conductance, cells, after(p, Z))
                upward -= _vertical_flux(scalar, base, conductance, cells, p)
                gain += upward * (ONE / thickness(cells, p))
                tendency[p] += gain / at(density, p)


@pointwise
def _exchange(scalar: Field, conductance: Field, p: Point, d: Direction) -> Real:
    here, ahead = at(scalar, p), after(p, d)
    inward = at(conductance, ahead) * (at(scalar, ahead) - here)
    return inward + at(conductance, p) * (at(scalar, before(p, d)) - here)


@pointwise
def _vertical_flux(
    scalar: Field, base: Coefficient, conductance: Vector, cells: Cells, p: Point
) -> Real:
    """The two gradients are taken apart, since their sum would round a small departure away."""
    return at(conductance.z, p) * (gradient_z(scalar, cells, p) + gradient_z(base, cells, p))


@pointwise
def _dynamic(viscosity: Field, density: Field, p: Point) -> Real:
    return at(density, p) * at(viscosity, p)


@pointwise
def _on_face(viscosity: Field, factor: Field, density: Field, p: Point, d: Direction) -> Real:
    back = before(p, d)
    here = _dynamic(viscosity, density, p) * at(factor, p)
    return HALF * (here + _dynamic(viscosity, density, back) * at(factor, back))


@pointwise
def _on_edge(viscosity: Field, density: Field, p: Point, a: Direction, b: Direction) -> Real:
    """Opposite cells are paired, so that mirroring or transposing the flow changes no bit."""
    one = _dynamic(viscosity, density, p) + _dynamic(viscosity, density, before(before(p, a), b))
    other = _dynamic(viscosity, density, before(p, a)) + _dynamic(viscosity, density, before(p, b))
    return HALF * HALF * (one + other)
