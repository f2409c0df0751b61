"""One rank's subdomain (tile), and the layout of its arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from arpspy.config.options.boundaries import Side, TopBoundary
from arpspy.config.settings import Settings
from arpspy.grid.axis import Axis, Edge
from arpspy.numerics.stencil import FIRST_COLUMN, VECTOR_LENGTH, Direction, Field, Region, X, Y, Z

HALO = FIRST_COLUMN + 1  # an open side's boundary cell, and three for the widest stencil
VERTICAL_HALO = 3

EDGES = {
    Side.WALL: Edge.WALL,
    Side.PERIODIC: Edge.PERIODIC,
    Side.ZERO_GRADIENT: Edge.ZERO_GRADIENT,
    Side.OPEN: Edge.OPEN,
    Side.EXTERNAL: Edge.OPEN,
}
ENDS: dict[int, Edge] = {
    TopBoundary.RIGID: Edge.WALL,
    TopBoundary.PERIODIC: Edge.PERIODIC,
    TopBoundary.ZERO_GRADIENT: Edge.ZERO_GRADIENT,
    TopBoundary.RADIATING: Edge.ZERO_GRADIENT,
}


@dataclass(frozen=True)
class Tile:
    """Three axes, in the model's own orientation.

    That is the user's, except in a y-z run. This is `rotated` by a right angle, so that its long
    direction is the vector one: the model's x is the user's y, and its y is the user's −x.
    """

    x: Axis
    y: Axis
    z: Axis
    rotated: bool

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return self.y.length, self.z.length, self.x.length

    def axis(self, direction: Direction) -> Axis:
        return {X: self.x, Y: self.y, Z: self.z}[direction]

    @cached_property
    def region(self) -> Region:
        """Covers every prognostic point but the lid, and some halo that is soon refilled."""
        rows = self.y.prognostic(faces=True)
        return Region(rows.start, rows.stop, self.z.first, self.z.end, self.x.length - 2 * HALO)

    @cached_property
    def flux_region(self) -> Region:
        """Covers the lower faces of all volumes in `region`, and their upper ones too."""
        region = self.region
        return region._replace(north=min(region.north + 1, self.y.length), top=region.top + 1)

    @cached_property
    def wide_region(self) -> Region:
        """Reaches one point beyond `region` on every side."""
        region = self.flux_region
        return region._replace(south=max(region.south - 1, 0), bottom=region.bottom - 1)

    @cached_property
    def whole_region(self) -> Region:
        """All but the outermost rows and levels, for a loop that starts in column zero."""
        spare = 0 if self.y.unused else 1
        return Region(spare, self.y.length - spare, 1, self.z.length - 1, self.x.length)

    @cached_property
    def all_rows(self) -> Region:
        return self.region._replace(south=0, north=self.y.length)

    def physical(self, stagger: Direction | None = None) -> tuple[slice, slice, slice]:
        """The index of the physical points of a field."""
        x, y, z = (self.axis(d).physical(stagger == d) for d in (X, Y, Z))
        return y, z, x

    def prognostic(self, stagger: Direction | None = None) -> tuple[slice, slice, slice]:
        """The index of the physical points and of the boundary cells outside open sides."""
        x, y, z = (self.axis(d).prognostic(stagger == d) for d in (X, Y, Z))
        return y, z, x

    def rotate_vector(self, eastward: Any, northward: Any) -> tuple[Any, Any]:
        """The model's components of a horizontal vector."""
        return (northward, -eastward) if self.rotated else (eastward, northward)

    def spread(self, plane: Field) -> Field:
        """Lay out a (y, x) array of the whole domain's cells as [j, 1, i], halo included."""
        plane = plane.T if self.rotated else plane
        return plane[np.ix_(repeated_cells(self.y), repeated_cells(self.x))][:, None, :]


def repeated_cells(part: Axis) -> Field:
    """The cell that each index repeats: wrapped, mirrored, or beyond an open side the last one."""
    numbers, axis, total = part.numbers(), part.domain, part.domain.cells
    if axis.low is Edge.PERIODIC:
        return numbers % total
    if axis.low is not Edge.OPEN:
        numbers = np.where(numbers < 0, -1 - numbers, numbers)
    if axis.high is not Edge.OPEN:
        numbers = np.where(numbers >= total, 2 * total - 1 - numbers, numbers)
    return np.clip(numbers, 0, total - 1)


def make_tile(settings: Settings) -> Tile:
    """The tile that holds the whole domain."""
    domain, boundaries = settings.domain, settings.boundaries
    west, east, south, north = (EDGES[side] for side in boundaries.sides)
    along, across = (domain.cells_x, west, east), (domain.cells_y, south, north)
    rotated = _uniform(*along) and not _uniform(*across)
    if rotated:
        along, across = across, along

    cells, low, high = along
    x = Axis(cells, HALO, padded_length(cells), low, high)
    cells, low, high = across
    halo = 0 if _uniform(*across) else HALO
    y = Axis(cells, halo, cells + 2 * halo, low, high)
    cells = domain.cells_z
    z = Axis(
        cells,
        VERTICAL_HALO,
        cells + 2 * VERTICAL_HALO,
        ENDS[boundaries.bottom],
        ENDS[boundaries.top],
    )
    return Tile(x, y, z, rotated)


def padded_length(cells: int) -> int:
    """Of a row: its cells, two boundary cells and the last face, in whole vectors, plus halo."""
    return -(-(cells + 3) // VECTOR_LENGTH) * VECTOR_LENGTH + 2 * HALO


def _uniform(cells: int, low: Edge, high: Edge) -> bool:
    return cells == 1 and low is high is Edge.PERIODIC
