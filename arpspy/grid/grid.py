"""Positions and metrics of the Arakawa C grid on one tile."""

from typing import Any

import numpy as np

from arpspy.config.elevation import Elevation
from arpspy.config.options.dynamics import Precision
from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.grid.arena import Arena
from arpspy.grid.axis import Edge
from arpspy.grid.cells import Cells, MapFactors, TerrainMetrics
from arpspy.grid.levels import flat_levels, terrain_decay
from arpspy.grid.terrain import map_factors, terrain_height
from arpspy.grid.tile import Tile
from arpspy.numerics.stencil import Coefficient, Direction, Field, X, Y, Z


class Grid:
    """Set-up code works in numpy, on arrays that broadcast against a field [j, k, i].

    `coefficient` turns such an array into what a kernel reads, and `broadcast` turns it back.
    """

    def __init__(self, settings: Settings, tile: Tile, elevation: Elevation | None = None) -> None:
        domain = settings.domain
        self.tile = tile
        self._arena = Arena()
        self.real: Any = (
            np.float64 if settings.equations.precision == Precision.DOUBLE else np.float32
        )
        self.dx, self.dy = (domain.dy, domain.dx) if tile.rotated else (domain.dx, domain.dy)
        self.levels = flat_levels(domain)  # of the physical w points, on flat ground
        relief = terrain_height(settings, elevation) - domain.reference_height
        factors = map_factors(settings)
        self.map_factor: Any = 1.0 if factors is None else tile.spread(factors)
        self.mapped = factors is not None
        self.flat = not (relief.any() or self.mapped)  # so that coefficients are mere profiles
        self.relief = np.zeros((1, 1, 1)) if self.flat else tile.spread(relief)
        self._level = self._continue_levels(self.levels)
        self._decay = self._continue_levels(terrain_decay(domain, self.levels))
        if self.thickness(relief.max()).min() <= 0:
            raise InputError(
                f"The ground rises to {domain.reference_height + relief.max():g} m, through the "
                f"levels that zflat = {domain.flat_height:g} and the lid hold flat"
            )
        self.cells = {stagger: self._make_cells(stagger) for stagger in (None, X, Y, Z)}

    def positions(self, stagger: Direction | None = None) -> tuple[Field, Field]:
        """The user's x and y of every point."""
        along = (self.tile.x.numbers() + 0.5 * (stagger != X))[None, None, :] * self.dx
        across = (self.tile.y.numbers() + 0.5 * (stagger != Y))[:, None, None] * self.dy
        return (across, along) if self.tile.rotated else (along, across)

    def height(self, stagger: Direction | None = None) -> Field:
        """The true height of every point."""
        level, decay = _at_points(self._level, stagger), _at_points(self._decay, stagger)
        return level + self._relief_at(stagger) * decay

    def thickness(self, relief: Field | None = None) -> Field:
        """The depth of every cell, or of a column that stands on the given relief."""
        relief = self.relief if relief is None else relief
        return _thickness(self._level, None) + relief * _thickness(self._decay, None)

    def map_at(self, stagger: Direction | None) -> Any:
        """The map factor m at a kind of point. A cell covers Δx Δy/m² of the ground."""
        on_faces = self.mapped and stagger in (X, Y)
        return face_means(self.map_factor, stagger) if on_faces and stagger else self.map_factor

    def per_map_area(self, plane: Field) -> Field:
        """Convert a plane's physical columns from per unit true area to per unit map area."""
        rows, _, columns = self.tile.physical()
        inside = plane[rows, columns]
        return inside / self.map_factor[rows, 0, columns] ** 2 if self.mapped else inside

    def zeros(self, levels: int | None = None) -> Field:
        rows, depth, length = self.tile.shape
        return self._arena.zeros((rows, levels or depth, length), self.real)

    def plane(self, values: Any = 0.0, double: bool = False) -> Field:
        """A new [j, i] array, from a number or from values that broadcast as [j, 1, i]."""
        rows, _, length = self.tile.shape
        plane = self._arena.zeros((rows, length), np.float64 if double else self.real)
        plane[:, None, :] = values
        return plane

    def profile(self, values: Any) -> Field:
        """A new [k] array, from a number or from values that broadcast as [1, k, 1]."""
        return np.broadcast_to(values, (1, self.tile.z.length, 1)).astype(self.real).ravel()

    def line(self, values: Field, direction: Direction) -> Coefficient:
        """A plane or profile, from one value for each index along a direction."""
        values = values.reshape([-1 if along else 1 for along in direction])
        return self.profile(values) if direction == Z else self.plane(values)

    def coefficient(self, values: Any) -> Coefficient:
        """A profile on flat ground, where `values` must vary with k alone; else a whole field."""
        if self.flat:
            return self.profile(values)
        field = self.zeros()
        field[...] = values
        return field

    @staticmethod
    def broadcast(coefficient: Coefficient) -> Field:
        """A view of a profile, plane or field that broadcasts against a field."""
        if coefficient.ndim == 1:
            return coefficient[None, :, None]
        return coefficient[:, None, :] if coefficient.ndim == 2 else coefficient

    def with_halo_levels(self, values: Field) -> Field:
        """Extend values on the physical levels of cell centres, as a scalar's halo is filled."""
        z = self.tile.z
        source = np.arange(z.length)
        targets, sources, _ = z.halo_sources(faces=False).T
        source[targets] = sources
        return values[:, source - z.first, :]

    def _continue_levels(self, faces: Field) -> Field:
        """Values on the faces below and above every cell of the array, from the physical ones."""
        z = self.tile.z
        steps = self.with_halo_levels(np.diff(faces)[None, :, None]).ravel()
        below = faces[0] - np.cumsum(steps[: z.first][::-1])[::-1]
        return np.concatenate([below, faces, faces[-1] + np.cumsum(steps[z.end :])])[None, :, None]

    def _relief_at(self, stagger: Direction | None) -> Field:
        return face_means(self.relief, stagger) if stagger in (X, Y) else self.relief

    def _make_cells(self, stagger: Direction | None) -> Cells:
        z = self.tile.z
        interior_face = np.ones(z.length)
        if stagger != Z:
            interior_face[z.first], interior_face[z.end] = (
                z.low is not Edge.WALL,
                z.high is not Edge.WALL,
            )
        return Cells(
            stagger,
            self.real(1 / self.dx),
            self.real(1 / self.dy),
            self.profile(_thickness(self._level, stagger)),
            self.profile(_spacing(self._level, stagger)),
            interior_face.astype(self.real),
            None if self.flat else self._make_relief(stagger),
            self._make_map(stagger) if self.mapped else MapFactors(),
        )

    def _make_map(self, stagger: Direction | None) -> MapFactors:
        here = self.map_at(stagger)
        x, y = (self._map_between(stagger, d) for d in (X, Y))
        return MapFactors(*map(self.plane, (x, y, 1 / x, 1 / y, here**2)))

    def _map_between(self, stagger: Direction | None, direction: Direction) -> Any:
        """m midway between each point and the one before it."""
        return face_means(self.map_at(stagger), direction) if self.mapped else 1.0

    def _make_relief(self, stagger: Direction | None) -> TerrainMetrics:
        z, height = self.tile.z, self._relief_at(stagger)
        upper_weight = np.full(z.length, 0.5)
        if z.cells > 1:
            upper_weight[z.first], upper_weight[z.end - (stagger != Z)] = 1.0, 0.0
        decay = _at_points(self._decay, stagger)
        return TerrainMetrics(
            self.plane(height),
            self.plane((height - shifted(height, X)) / self.dx * self._map_between(stagger, X)),
            self.plane((height - shifted(height, Y)) / self.dy * self._map_between(stagger, Y)),
            self.profile(decay),
            self.profile(face_means(decay, Z) if stagger == Z else self._decay[:, :-1]),
            self.profile(_thickness(self._decay, stagger)),
            self.profile(_spacing(self._decay, stagger)),
            upper_weight.astype(self.real),
        )


def shifted(values: Field, direction: Direction, steps: int = 1) -> Field:
    """The values `steps` points back along a direction; the array's ends repeat."""
    axis = direction.index(1)
    source = np.clip(np.arange(values.shape[axis]) - steps, 0, values.shape[axis] - 1)
    return np.take(values, source, axis)


def face_means(values: Field, direction: Direction) -> Field:
    """Values of cells, averaged to their west, south or lower faces."""
    return 0.5 * (values + shifted(values, direction))


def _at_points(faces: Field, stagger: Direction | None) -> Field:
    return faces[:, :-1] if stagger == Z else 0.5 * (faces[:, :-1] + faces[:, 1:])


def _thickness(faces: Field, stagger: Direction | None) -> Field:
    of_cells = np.diff(faces, axis=1)
    return face_means(of_cells, Z) if stagger == Z else of_cells


def _spacing(faces: Field, stagger: Direction | None) -> Field:
    of_cells = np.diff(faces, axis=1)
    return shifted(of_cells, Z) if stagger == Z else face_means(of_cells, Z)
