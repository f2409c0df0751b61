"""Kernels that reduce fields over k to planes [j, i], so that the inner loop is a vector one."""

from typing import NamedTuple

import numpy as np

from arpspy.constants import CV, R_DRY
from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.extent import Extent, columns_in, levels_in
from arpspy.numerics.stencil import (
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Region,
    X,
    Y,
    after,
    at,
    cell_mean,
    column,
    face_difference,
    point,
    weighted,
)
from arpspy.thermodynamics.pointwise import moist_factor


class BaseThermodynamics(NamedTuple):
    pressure: Coefficient
    exner: Coefficient
    theta: Coefficient


@pointwise
def _larger(record: Real, value: Real) -> Real:
    """A maximum that turns NaN for good once a value is not finite, with no branch."""
    return (value if value > record else record) + (value - value)


@kernel
def column_range(
    depth: Field,
    peak: Field,
    factor: Coefficient,
    values: Field,
    extent: Extent | None,
    region: Region,
) -> None:
    """peak = max(peak, f q) and depth = max(depth, −f q) over each column, with f the factor."""
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                value = at(factor, p) * at(values, p)
                depth[p[0], p[2]] = _larger(depth[p[0], p[2]], -value)
                peak[p[0], p[2]] = _larger(peak[p[0], p[2]], value)


@kernel
def column_moments(
    first: Field,
    second: Field,
    weight: Coefficient,
    values: Field,
    d: Direction,
    extent: Extent | None,
    region: Region,
) -> None:
    """Add Σ m q and Σ m q² in double precision, for q on the faces normal to d or, if d is zero,
    at the centres. Each face takes half the weight of either cell, so a boundary face counts half.
    """
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                half = 0.5 * np.float64(at(weight, p))
                near, far = np.float64(at(values, p)), np.float64(at(values, after(p, d)))
                first[p[0], p[2]] += half * (near + far)
                second[p[0], p[2]] += half * (near * near + far * far)


@kernel
def column_wind_peaks(
    speed_squared: Field, vorticity: Field, u: Field, v: Field, frame: tuple[Real, Real],
    cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Column maxima of the ground-relative u² + v² at centres, and ∂v/∂x − ∂u/∂y at corners."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                along, across = cell_mean(u, p, X) + frame[0], cell_mean(v, p, Y) + frame[1]
                speed = along * along + across * across
                zeta = face_difference(v, p, X) * cells.inverse_dx
                zeta -= face_difference(u, p, Y) * cells.inverse_dy
                zeta = weighted(zeta, cells.map.x, p)
                speed_squared[p[0], p[2]] = _larger(speed_squared[p[0], p[2]], speed)
                vorticity[p[0], p[2]] = _larger(vorticity[p[0], p[2]], zeta)


@kernel
def dry_air_mass(
    mass: Field, pressure: Field, exner: Field, theta: Field, vapour: Coefficient,
    base: BaseThermodynamics, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Each cell's dry air per unit of ground, Δz p/(R θm π), from the perturbations and qv."""
    real = mass.dtype.type
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                temperature = (at(base.theta, p) + at(theta, p)) * (
                    at(base.exner, p) + at(exner, p)
                )
                load = thickness(cells, p) * (at(base.pressure, p) + at(pressure, p))
                mass[p] = load / (real(R_DRY) * moist_factor(at(vapour, p)) * temperature)


@kernel
def column_energy(
    energy: Field, pressure: Field, base_pressure: Coefficient, dry_air: Field,
    water: tuple[Coefficient, ...], geopotential: Coefficient, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Add the internal and potential energy, Σ (cv/R) p Δz + M (1 + qt) g z."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                whole = np.float64(at(base_pressure, p)) + at(pressure, p)
                potential = (1 + summed(water, p)) * at(dry_air, p) * at(geopotential, p)
                energy[column(p)] += CV / R_DRY * whole * thickness(cells, p) + potential


@pointwise
def summed(fields: tuple[Coefficient, ...], p: Point) -> float:
    """In double precision."""
    total = np.float64(at(fields[0], p))
    for index in range(1, len(fields)):
        total += at(fields[index], p)
    return total
