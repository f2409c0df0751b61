"""Mixing of scalars down their gradient, in flux form: ρ ∂φ/∂t = ∇·(ρ K ∇φ).

A flux here is ρ K times a gradient, and so points against the transport. What is mixed is a field
plus its base state, which varies with true height alone.
"""

from typing import Any, NamedTuple

from numba.extending import overload

from arpspy.grid.cells import Cells, divergence, gradient_x, gradient_y, gradient_z, thickness
from arpspy.jit import INLINE_FLAGS, kernel, pointwise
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
    face_difference,
    face_mean,
    point,
)  # fmt: skip

CENTRED: Direction = (0, 0, 0)  # the stagger of a scalar


class Diffusivity(NamedTuple):
    """K = factor × Km at cell centres, and the density that weights it."""

    horizontal: Field  # Km
    vertical: Field
    factor: Field
    density: Field
    sideways: Real  # 1, or 0 to drop the fluxes in x and y


@kernel
def find_flux(
    flux: Vector, scalar: Field, base: Coefficient, diffusivity: Diffusivity, cells: Cells,
    region: Region,
) -> None:  # fmt: skip
    """The Cartesian flux on the west, south and lower faces."""
    west, south, lower = flux
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                west[p] = _side_conductance(diffusivity, p, X) * gradient_x(scalar, cells, p)
                south[p] = _side_conductance(diffusivity, p, Y) * gradient_y(scalar, cells, p)
                lower[p] = conductance(diffusivity, p) * total_gradient(scalar, base, cells, p)


@kernel
def add_divergence(
    tendency: Field, flux: Vector, density: Field, cells: Cells, stagger: Direction, region: Region
) -> None:
    """Add (1/ρ) ∇·flux, for a scalar or a wind component."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                tendency[p] += divergence(flux, cells, p) / face_mean(density, p, stagger)


@kernel
def diffuse_on_flat_ground(
    tendencies: tuple[Field, ...], scalars: tuple[Field, ...], bases: tuple[Coefficient, ...],
    diffusivity: Diffusivity, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """`find_flux` and `add_divergence` for several scalars, in one pass through memory.

    The halo's mirror closes the ground and the lid.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                _diffuse_each(tendencies, scalars, bases, diffusivity, cells, p)


def _diffuse_each(*arguments: Any) -> None:
    raise TypeError("_diffuse_each() exists only inside kernels")


@overload(_diffuse_each, jit_options=INLINE_FLAGS, strict=False)  # type: ignore[untyped-decorator]
def _unrolled(rates: Any, scalars: Any, bases: Any, diffusivity: Any, cells: Any, p: Any) -> Any:
    """A loop over the scalars would stop the vectoriser; recursion unrolls it when compiled."""
    if not len(scalars):
        return lambda rates, scalars, bases, diffusivity, cells, p: None

    def each(rates: Any, scalars: Any, bases: Any, diffusivity: Any, cells: Any, p: Any) -> None:
        rates[0][p] += _flat_rate(scalars[0], bases[0], diffusivity, cells, p)
        _diffuse_each(rates[1:], scalars[1:], bases[1:], diffusivity, cells, p)

    return each


@pointwise
def _flat_rate(
    scalar: Field, base: Coefficient, diffusivity: Diffusivity, cells: Cells, p: Point
) -> Real:
    across_x = diffusivity.sideways * cells.inverse_dx * cells.inverse_dx
    across_y = diffusivity.sideways * cells.inverse_dy * cells.inverse_dy
    gain = _exchange(scalar, diffusivity, p, X) * across_x
    gain += _exchange(scalar, diffusivity, p, Y) * across_y
    up = after(p, Z)
    upward = conductance(diffusivity, up) * total_gradient(scalar, base, cells, up)
    upward -= conductance(diffusivity, p) * total_gradient(scalar, base, cells, p)
    return (gain + upward * (ONE / thickness(cells, p))) * (ONE / at(diffusivity.density, p))


@pointwise
def conductance(diffusivity: Diffusivity, p: Point) -> Real:
    """ρ K on the lower face."""
    return _on_face(diffusivity.vertical, diffusivity, p, Z)


@pointwise
def total_gradient(scalar: Field, base: Coefficient, cells: Cells, p: Point) -> Real:
    """∂(φ̄ + φ′)/∂z. The parts are differenced apart, since their sum would round φ′ away."""
    return gradient_z(scalar, cells, p) + gradient_z(base, cells, p)


@pointwise
def _side_conductance(diffusivity: Diffusivity, p: Point, d: Direction) -> Real:
    return _on_face(diffusivity.horizontal, diffusivity, p, d) * diffusivity.sideways


@pointwise
def _on_face(viscosity: Field, diffusivity: Diffusivity, p: Point, d: Direction) -> Real:
    density, factor, back = diffusivity.density, diffusivity.factor, before(p, d)
    here = at(density, p) * at(factor, p) * at(viscosity, p)
    return HALF * (here + at(density, back) * at(factor, back) * at(viscosity, back))


@pointwise
def _exchange(scalar: Field, diffusivity: Diffusivity, p: Point, d: Direction) -> Real:
    viscosity, ahead = diffusivity.horizontal, after(p, d)
    far = _on_face(viscosity, diffusivity, ahead, d) * face_difference(scalar, ahead, d)
    return far - _on_face(viscosity, diffusivity, p, d) * face_difference(scalar, p, d)
