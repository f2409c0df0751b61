"""The model grid to interpolate to. Arrays are (z, y, x), with lateral boundary cells."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np

from arpspy.config.settings import Settings
from arpspy.grid.levels import flat_levels, terrain_decay
from arpspy.preprocessing.preparation.sources.columns import Array, DataSource, SourceColumns

Points = Literal["centres", "u", "v"]
AXIS: dict[Points, int] = {"u": -1, "v": -2}


@dataclass(frozen=True)
class HorizontalGrid:
    """Where the columns stand. With no map, the grid's corner lies at `offset` in its parent."""

    settings: Settings
    offset: tuple[float, float] = (0.0, 0.0)

    @property
    def shape(self) -> tuple[int, int]:
        domain = self.settings.domain
        return domain.cells_y + 2, domain.cells_x + 2

    def positions(self, points: Points = "centres") -> tuple[Array, Array]:
        domain = self.settings.domain
        x = domain.dx * _numbers(domain.cells_x, points == "u", domain.varies_in_x)
        y = domain.dy * _numbers(domain.cells_y, points == "v", domain.varies_in_y)
        return x[None, :] + 0 * y[:, None], y[:, None] + 0 * x[None, :]

    def places(self, points: Points = "centres") -> tuple[Array, Array]:
        """Latitude and longitude, or with no map the parent's y and x."""
        (x, y), projection = self.positions(points), self.settings.map
        return projection.lat_lon(x, y) if projection else (y + self.offset[1], x + self.offset[0])

    def columns(
        self, source: DataSource, time: datetime, points: Points = "centres"
    ) -> SourceColumns:
        return source.columns(time, *self.places(points))

    def along_grid(self, east: Array, north: Array, points: Points) -> tuple[Array, Array]:
        projection = self.settings.map
        return (
            projection.to_grid(east, north, *self.positions(points))
            if projection
            else (east, north)
        )

    @cached_property
    def map_factor(self) -> Array:
        projection = self.settings.map
        return projection.factor(*self.positions()) if projection else np.ones(self.shape)


@dataclass(frozen=True)
class TargetGrid:
    horizontal: HorizontalGrid
    ground: Array

    @cached_property
    def decay(self) -> Array:
        """The share of the relief that each level of w follows."""
        domain = self.horizontal.settings.domain
        return terrain_decay(domain, flat_levels(domain))[:, None, None]

    @cached_property
    def w_height(self) -> Array:
        domain = self.horizontal.settings.domain
        relief = self.ground - domain.reference_height
        return flat_levels(domain)[:, None, None] + self.decay * relief

    @cached_property
    def height(self) -> Array:
        return midpoints(self.w_height, 0)

    @cached_property
    def thickness(self) -> Array:
        return np.diff(self.w_height, axis=0)

    def slope(self, points: Points) -> Array:
        """Of the ground, along x at u points or along y at v points."""
        domain, axis = self.horizontal.settings.domain, AXIS[points]
        rise = np.diff(_extended(self.ground, axis), axis=axis)
        spacing = domain.dx if points == "u" else domain.dy
        return rise * on_faces(self.horizontal.map_factor, AXIS[points]) / spacing


def midpoints(values: Array, axis: int) -> Array:
    """The mean of each two neighbours."""
    values = np.moveaxis(values, axis, 0)
    return np.moveaxis(0.5 * (values[1:] + values[:-1]), 0, axis)


def on_faces(values: Array, axis: int) -> Array:
    """Values of cells on all their faces. The outermost faces take their own cell's."""
    return midpoints(_extended(values, axis), axis)


def _extended(values: Array, axis: int) -> Array:
    return np.concatenate([values.take([0], axis), values, values.take([-1], axis)], axis)


def _numbers(cells: int, faces: bool, varies: bool) -> Array:
    """In cells from the side. The source is not sampled beyond the boundary cells' centres."""
    numbers = np.arange(cells + 2 + faces) - (1.0 if faces else 0.5)
    return np.clip(numbers, -0.5, cells + 0.5) if varies else np.full_like(numbers, 0.5)
