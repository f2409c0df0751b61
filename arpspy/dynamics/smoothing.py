"""Computational mixing, which removes the shortest waves from the perturbations.

    ∂(m φ)/∂t = r₂ δ(m δφ) − r₄ δ³(m δφ)

in each direction of the grid, with δ an undivided difference and m the base state's mass.
"""

from typing import NamedTuple

from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.jit import kernel, pointwise
from arpspy.stencil import (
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
)


class Rates(NamedTuple):
    """Weights on the differences of m δφ between the nearest faces, and between the next ones."""

    near: Real  # r₂ + 3 r₄
    far: Real  # −r₄


class Smoothing:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._wind_rates = _rates(context, 1.0)
        self._scalar_rates = _rates(context, context.settings.smoothing.scalar_factor)

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        context = self._context
        for spec, field in instant.lagged:
            if spec.name != "exner":
                rates = self._wind_rates if spec.stagger else self._scalar_rates
                base, mass = context.base.of(spec.name), context.mass[spec.stagger]
                _smooth(tendency[spec.name], field, base, mass, rates, context.grid.tile.region)


def _rates(context: Context, factor: float) -> Vector:
    grid, smoothing = context.grid, context.settings.smoothing
    length = context.settings.domain.horizontal_spacing
    second, fourth = factor * smoothing.second_order, factor * smoothing.fourth_order

    def weights(second_rate: float, fourth_rate: float) -> Rates:
        return Rates(grid.real(second_rate + 3 * fourth_rate), grid.real(-fourth_rate))

    def horizontal(spacing: float) -> Rates:
        return weights(
            second * smoothing.second_horizontal * (length / spacing) ** 2,
            fourth * smoothing.fourth_horizontal * (length / spacing) ** 4,
        )

    vertical = weights(second * smoothing.second_vertical, fourth * smoothing.fourth_vertical)
    return Vector(horizontal(grid.dx), horizontal(grid.dy), vertical)


@kernel
def _smooth(
    tendency: Field, q: Field, base: Coefficient, mass: Coefficient, rates: Vector, region: Region
) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                inflow = (
                    _inflow(q, base, mass, rates.x, p, X)
                    + _inflow(q, base, mass, rates.y, p, Y)
                    + _inflow(q, base, mass, rates.z, p, Z)
                )
                tendency[p] += inflow * (ONE / at(mass, p))


@pointwise
def _inflow(
    q: Field, base: Coefficient, mass: Coefficient, rates: Rates, p: Point, d: Direction
) -> Real:
    ahead = after(p, d)
    near = _step(q, base, mass, ahead, d) - _step(q, base, mass, p, d)
    far = _step(q, base, mass, after(ahead, d), d) - _step(q, base, mass, before(p, d), d)
    return rates.near * near + rates.far * far


@pointwise
def _step(q: Field, base: Coefficient, mass: Coefficient, p: Point, d: Direction) -> Real:
    """m δφ on face p."""
    behind = before(p, d)
    return face_mean(mass, p, d) * ((at(q, p) - at(base, p)) - (at(q, behind) - at(base, behind)))
