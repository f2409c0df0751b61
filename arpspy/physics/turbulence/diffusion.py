"""Mixing of scalars down their gradient, in flux form: ρ ∂φ/∂t = ∇·(ρ K ∇φ).

A flux here is ρ K times a gradient, and so points against the transport. What is mixed is a field
plus its base state, which varies with true height alone.
"""

from typing import Any, NamedTuple

from arpspy.grid.cells import Cells, divergence, gradient_x, gradient_y, spacing, thickness
from arpspy.jit import by_type, kernel, pointwise
from arpspy.numerics.elementary import fused
from arpspy.numerics.stencil import (
    ADJACENT,
    HALF,
    ONE,
    OWN_ROW,
    SOUTH,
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
    fetch_ahead,
    point,
)

CENTRED: Direction = (0, 0, 0)  # the stagger of a scalar


class Diffusivity(NamedTuple):
    """K = factor × Km in the vertical, at cell centres, and the density that weights it."""

    vertical: Field  # Km
    factor: Field
    density: Field


class Conduction(NamedTuple):
    """ρ K at cell centres, less a constant factor."""

    horizontal: Field
    vertical: Field
    density: Field
    upward: Real  # that factor
    sideways: Real  # the same, or 0 to drop the fluxes in x and y


@kernel(reach=OWN_ROW)
def multiply(product: Field, first: Field, second: Field, region: Region) -> None:
    """Along whole rows, halo and all."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for i in range(product.shape[2]):
                product[j, k, i] = at(first, (j, k, i)) * at(second, (j, k, i))


@kernel(reach=SOUTH)
def find_flux(
    flux: Vector, scalar: Field, base: Coefficient | None, conduction: Conduction, cells: Cells,
    region: Region,
) -> None:  # fmt: skip
    """The Cartesian flux on the west, south and lower faces."""
    west, south, lower = flux
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, scalar, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                west[p] = _side_conductance(conduction, p, X) * gradient_x(scalar, cells, p)
                south[p] = _side_conductance(conduction, p, Y) * gradient_y(scalar, cells, p)
                lower[p] = conductance(conduction, p) * total_gradient(scalar, base, cells, p)


@kernel(reach=ADJACENT)
def add_divergence(
    tendency: Field, flux: Vector, density: Field, cells: Cells, stagger: Direction, region: Region
) -> None:
    """Add (1/ρ) ∇·flux, for a scalar or a wind component."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, density, j, k)
            for n in range(region.width):
                p = point(j, k, n)
                tendency[p] += divergence(flux, cells, p) / face_mean(density, p, stagger)


@kernel(reach=ADJACENT)
def diffuse_on_flat_ground(
    tendencies: tuple[Field, ...], scalars: tuple[Field, ...], bases: tuple[Coefficient, ...],
    conduction: Conduction, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """`find_flux` and `add_divergence` for several scalars, in one pass through memory.

    The halo's mirror closes the ground and the lid.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            fetch_ahead(region, scalars[0], j, k)
            for n in range(region.width):
                p = point(j, k, n)
                _diffuse_each(tendencies, scalars, bases, conduction, cells, p)


@by_type
def _diffuse_each(rates: Any, scalars: Any, bases: Any, conduction: Any, cells: Any, p: Any) -> Any:
    """A loop over the scalars would stop the vectoriser; recursion unrolls it when compiled."""
    if not len(scalars):
        return lambda rates, scalars, bases, conduction, cells, p: None

    def each(rates: Any, scalars: Any, bases: Any, conduction: Any, cells: Any, p: Any) -> None:
        gain = _flat_gain(scalars[0], bases[0], conduction, cells, p)
        rates[0][p] = fused(gain, ONE / at(conduction.density, p), rates[0][p])
        _diffuse_each(rates[1:], scalars[1:], bases[1:], conduction, cells, p)

    return each


@pointwise
def _flat_gain(
    scalar: Field, base: Coefficient | None, conduction: Conduction, cells: Cells, p: Point
) -> Real:
    """∇·(ρ K ∇φ). All that does not depend on the scalar is worked out once for them all."""
    up, down, own = after(p, Z), before(p, Z), at(scalar, p)
    loss = _loss(scalar, conduction, cells.inverse_dx, p, X)
    loss += _loss(scalar, conduction, cells.inverse_dy, p, Y)
    scale = HALF * conduction.upward / thickness(cells, p)
    above = scale / spacing(cells, up) * _pair(conduction.vertical, p, up)
    below = scale / spacing(cells, p) * _pair(conduction.vertical, p, down)
    loss = fused(above, _with_base(own - at(scalar, up), base, p, up), loss)
    return -fused(below, _with_base(own - at(scalar, down), base, p, down), loss)


@pointwise
def _loss(scalar: Field, conduction: Conduction, per_metre: Real, p: Point, d: Direction) -> Real:
    ahead, behind, own = after(p, d), before(p, d), at(scalar, p)
    scale = HALF * conduction.sideways * per_metre * per_metre
    forward = scale * _pair(conduction.horizontal, p, ahead) * (own - at(scalar, ahead))
    return forward + scale * _pair(conduction.horizontal, p, behind) * (own - at(scalar, behind))


@pointwise
def _pair(values: Field, p: Point, neighbour: Point) -> Real:
    return at(values, p) + at(values, neighbour)


@pointwise
def _with_base(fall: Real, base: Coefficient | None, p: Point, neighbour: Point) -> Real:
    """The parts of φ̄ + φ′ are differenced apart, since their sum would round φ′ away."""
    if base is None:
        return fall
    return fall + (at(base, p) - at(base, neighbour))


@pointwise
def conductance(conduction: Conduction, p: Point) -> Real:
    """ρ K on the lower face."""
    return HALF * conduction.upward * _pair(conduction.vertical, p, before(p, Z))


@pointwise
def total_gradient(scalar: Field, base: Coefficient | None, cells: Cells, p: Point) -> Real:
    """∂(φ̄ + φ′)/∂z."""
    rise = _with_base(face_difference(scalar, p, Z), base, p, before(p, Z))
    return rise * (ONE / spacing(cells, p))


@pointwise
def _side_conductance(conduction: Conduction, p: Point, d: Direction) -> Real:
    return HALF * conduction.sideways * _pair(conduction.horizontal, p, before(p, d))
