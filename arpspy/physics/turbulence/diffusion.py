"""Turbulent (eddy) diffusion of scalars, in flux form: ρ ∂φ/∂t = ∇·(ρ K ∇φ).

A flux here is ρ K times a gradient, and so points against the transport. What is mixed is a field
plus its base state, which varies with true height alone.
"""

from typing import Any, NamedTuple

from arpspy.grid.cells import Cells, divergence, gradient_x, gradient_y, spacing, thickness
from arpspy.jit import by_type, kernel, pointwise
from arpspy.numerics.elementary import fused
from arpspy.numerics.extent import Extent, columns_in, levels_in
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


class DynamicDiffusivity(NamedTuple):
    """ρ K at cell centres, less a constant factor."""

    horizontal: Field
    vertical: Field
    density: Field
    vertical_factor: Real  # that factor
    horizontal_factor: Real  # the same, or 0 to drop the fluxes in x and y


@kernel(reach=OWN_ROW)
def multiply(product: Field, first: Field, second: Field, region: Region) -> None:
    """The product of two cell-centre fields, such as ρ K, along whole rows including the halo."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for i in range(product.shape[2]):
                product[j, k, i] = at(first, (j, k, i)) * at(second, (j, k, i))


@kernel(reach=SOUTH)
def find_flux(
    flux: Vector, scalar: Field, base: Coefficient | None, diffusivity: DynamicDiffusivity,
    cells: Cells, extent: Extent | None, region: Region,
) -> None:  # fmt: skip
    """The Cartesian components of ρ K ∇φ on the west, south and lower faces, as in ARPS.

    φ and ρ K are at cell centres. ρ K is averaged to the faces.
    """
    west, south, lower = flux
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            fetch_ahead(region, scalar, j, k)
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                west[p] = _horizontal_face_diffusivity(diffusivity, p, X) * gradient_x(
                    scalar, cells, p
                )
                south[p] = _horizontal_face_diffusivity(diffusivity, p, Y) * gradient_y(
                    scalar, cells, p
                )
                lower[p] = vertical_face_diffusivity(diffusivity, p) * total_gradient(
                    scalar, base, cells, p
                )


@kernel(reach=ADJACENT)
def add_divergence(
    tendency: Field,
    flux: Vector,
    density: Field,
    cells: Cells,
    stagger: Direction,
    extent: Extent | None,
    region: Region,
) -> None:
    """Add (1/ρ) ∇·flux at the points of a scalar or a wind component, as `stagger` says.

    The flux is on the faces of the control volume around each point.
    """
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            fetch_ahead(region, density, j, k)
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                tendency[p] += divergence(flux, cells, p) / face_mean(density, p, stagger)


@kernel(reach=ADJACENT)
def diffuse_on_flat_ground(
    tendencies: tuple[Field, ...], scalars: tuple[Field, ...], bases: tuple[Coefficient, ...],
    diffusivity: DynamicDiffusivity, cells: Cells, extent: Extent | None, region: Region,
) -> None:  # fmt: skip
    """Add (1/ρ) ∇·(ρ K ∇φ) at cell centres, without terrain.

    It fuses `find_flux` and `add_divergence` for several scalars, in one pass through memory.

    The mirrored halo gives zero flux through the bottom and the top.
    """
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            fetch_ahead(region, scalars[0], j, k)
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                _diffuse_each(tendencies, scalars, bases, diffusivity, cells, p)


@by_type
def _diffuse_each(
    tendencies: Any, scalars: Any, bases: Any, diffusivity: Any, cells: Any, p: Any
) -> Any:
    """A loop over the scalars would stop the vectoriser; recursion unrolls it when compiled."""
    if not len(scalars):
        return lambda tendencies, scalars, bases, diffusivity, cells, p: None

    def each(
        tendencies: Any, scalars: Any, bases: Any, diffusivity: Any, cells: Any, p: Any
    ) -> None:
        change = _flat_divergence(scalars[0], bases[0], diffusivity, cells, p)
        tendencies[0][p] = fused(change, ONE / at(diffusivity.density, p), tendencies[0][p])
        _diffuse_each(tendencies[1:], scalars[1:], bases[1:], diffusivity, cells, p)

    return each


@pointwise
def _flat_divergence(
    scalar: Field, base: Coefficient | None, diffusivity: DynamicDiffusivity, cells: Cells, p: Point
) -> Real:
    """∇·(ρ K ∇φ). All that does not depend on the scalar is worked out once for them all."""
    up, down, own = after(p, Z), before(p, Z), at(scalar, p)
    outflow = _horizontal_outflow(scalar, diffusivity, cells.inverse_dx, p, X)
    outflow += _horizontal_outflow(scalar, diffusivity, cells.inverse_dy, p, Y)
    scale = HALF * diffusivity.vertical_factor / thickness(cells, p)
    above = scale / spacing(cells, up) * _pair_sum(diffusivity.vertical, p, up)
    below = scale / spacing(cells, p) * _pair_sum(diffusivity.vertical, p, down)
    outflow = fused(above, _with_base(own - at(scalar, up), base, p, up), outflow)
    return -fused(below, _with_base(own - at(scalar, down), base, p, down), outflow)


@pointwise
def _horizontal_outflow(
    scalar: Field, diffusivity: DynamicDiffusivity, inverse_spacing: Real, p: Point, d: Direction
) -> Real:
    ahead, behind, own = after(p, d), before(p, d), at(scalar, p)
    scale = HALF * diffusivity.horizontal_factor * inverse_spacing * inverse_spacing
    forward = scale * _pair_sum(diffusivity.horizontal, p, ahead) * (own - at(scalar, ahead))
    return forward + scale * _pair_sum(diffusivity.horizontal, p, behind) * (
        own - at(scalar, behind)
    )


@pointwise
def _pair_sum(values: Field, p: Point, neighbour: Point) -> Real:
    return at(values, p) + at(values, neighbour)


@pointwise
def _with_base(difference: Real, base: Coefficient | None, p: Point, neighbour: Point) -> Real:
    """The parts of φ̄ + φ′ are differenced apart, since their sum would round φ′ away."""
    if base is None:
        return difference
    return difference + (at(base, p) - at(base, neighbour))


@pointwise
def vertical_face_diffusivity(diffusivity: DynamicDiffusivity, p: Point) -> Real:
    """ρ K on the lower face."""
    return HALF * diffusivity.vertical_factor * _pair_sum(diffusivity.vertical, p, before(p, Z))


@pointwise
def total_gradient(scalar: Field, base: Coefficient | None, cells: Cells, p: Point) -> Real:
    """∂(φ̄ + φ′)/∂z."""
    difference = _with_base(face_difference(scalar, p, Z), base, p, before(p, Z))
    return difference * (ONE / spacing(cells, p))


@pointwise
def _horizontal_face_diffusivity(diffusivity: DynamicDiffusivity, p: Point, d: Direction) -> Real:
    return HALF * diffusivity.horizontal_factor * _pair_sum(diffusivity.horizontal, p, before(p, d))
