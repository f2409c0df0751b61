"""The wind on the model's grid, at one time."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from scipy.fft import dstn, idstn

from arpspy.numerics.interpolation import Interpolation
from arpspy.preprocessing.preparation.sources.columns import Array, DataSource, SourceColumns
from arpspy.preprocessing.preparation.target_grid import (
    AXIS,
    Points,
    TargetGrid,
    midpoints,
    on_faces,
)
from arpspy.preprocessing.preparation.thermodynamics import ThermodynamicFields
from arpspy.preprocessing.preparation.vertical import extrapolate_below_ground, surface_layer
from arpspy.thermodynamics.moist_air import dry_density

ANEMOMETER_HEIGHT = 10.0  # m


class StaggeredWind(NamedTuple):
    u: Array
    v: Array
    w: Array


def interpolate_wind(
    mesh: TargetGrid,
    air: ThermodynamicFields,
    source: DataSource,
    time: datetime,
    centres: SourceColumns,
) -> StaggeredWind:
    u, v = (
        _component(mesh, mesh.horizontal.columns(source, time, points), points) for points in AXIS
    )
    if centres.w is None or centres.w_height is None:
        density = dry_density(air.pressure, air.theta, air.vapour).astype(np.float64)
        return mass_consistent_wind(mesh, density, u, v)
    # The parent's w is fitted to the new ground, by a change that fades as the levels flatten.
    w = Interpolation(centres.w_height, mesh.w_height)(centres.w)
    return StaggeredWind(u, v, w + mesh.decay * (_along_levels(mesh, u, v)[0] - w[0]))


def mass_consistent_wind(mesh: TargetGrid, density: Array, u: Array, v: Array) -> StaggeredWind:
    """The wind that satisfies ∇·(ρ v) = 0 between the ground and the lid.

    Interpolation and new terrain leave each column a net divergence, which would excite sound.
    The least change that removes it is the same at every height, and has a potential χ that is
    zero in the boundary cells. Then w follows from the ground up.
    """
    domain, factor = mesh.horizontal.settings.domain, mesh.horizontal.map_factor
    mass_u, mass_v = (
        on_faces(density * mesh.thickness, axis) / on_faces(factor, axis) for axis in AXIS.values()
    )

    def outflow(u: Array, v: Array) -> Array:
        along = np.diff(mass_u * u, axis=-1) / domain.dx
        return np.asarray(along + np.diff(mass_v * v, axis=-2) / domain.dy)

    potential = np.pad(_solve_poisson(-outflow(u, v).sum(0)[1:-1, 1:-1], domain.dx, domain.dy), 1)
    # The outer faces of the boundary cells, and those between them, follow their neighbours.
    push_u = np.pad(np.diff(potential[1:-1], axis=1), 1, mode="edge") / domain.dx
    push_v = np.pad(np.diff(potential[:, 1:-1], axis=0), 1, mode="edge") / domain.dy
    u, v = u + push_u / mass_u.sum(axis=0), v + push_v / mass_v.sum(axis=0)
    across = np.zeros_like(mesh.w_height)
    across[1:] = -(factor**2) * outflow(u, v).cumsum(axis=0)
    w = across / on_faces(density, 0) + _along_levels(mesh, u, v)
    return StaggeredWind(u, v, np.pad(w[:, 1:-1, 1:-1], ((0, 0), (1, 1), (1, 1)), mode="edge"))


def _component(mesh: TargetGrid, columns: SourceColumns, points: Points) -> Array:
    height, ground = (on_faces(values, AXIS[points]) for values in (mesh.height, mesh.ground))
    columns, part = columns if columns.base else extrapolate_below_ground(columns), points == "v"
    free = mesh.horizontal.along_grid(columns.east, columns.north, points)[part]
    wind_10m = None
    if columns.east_10m is not None and columns.north_10m is not None:
        wind_10m = mesh.horizontal.along_grid(columns.east_10m, columns.north_10m, points)[part]
    slowing = surface_layer(columns, free, wind_10m, ANEMOMETER_HEIGHT, height - ground)
    return Interpolation(columns.wind_height.get(points, columns.height), height)(free) + slowing


def _along_levels(mesh: TargetGrid, u: Array, v: Array) -> Array:
    """The w of air that stays on its level: u ∂z/∂x + v ∂z/∂y."""
    climb = midpoints(u * mesh.slope("u"), -1) + midpoints(v * mesh.slope("v"), -2)
    return mesh.decay * on_faces(climb, 0)


def _solve_poisson(forcing: Array, dx: float, dy: float) -> Array:
    """The five-point Laplacian's inverse, with zeros all round."""
    along_y, along_x = (
        (2 / spacing * np.sin(np.pi / 2 * np.arange(1, size + 1) / (size + 1))) ** 2
        for size, spacing in zip(forcing.shape, (dy, dx), strict=True)
    )
    return np.asarray(idstn(-dstn(forcing, 1) / (along_y[:, None] + along_x), 1))
