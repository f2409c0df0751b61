"""One direction of a tile: its physical indices, and the boundary condition at each end."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray


class Edge(Enum):
    WALL = auto()
    PERIODIC = auto()
    ZERO_GRADIENT = auto()
    OPEN = auto()
    NEIGHBOUR = auto()  # another tile


@dataclass(frozen=True)
class Axis:
    """Indices `first` to `end - 1` are this tile's cells, and `first` to `end` their faces.

    An open edge owns one more prognostic cell, the boundary cell, whose outer face radiates.
    """

    cells: int
    first: int
    length: int
    low: Edge
    high: Edge
    offset: int = 0  # the global number of the first cell
    whole: "Axis | None" = None  # of which this is a part

    @property
    def domain(self) -> "Axis":
        """The axis of a tile that holds the whole domain. Its index is this one's plus `offset`."""
        return self.whole or self

    def part(self, number: int, count: int, length: Callable[[int], int]) -> "Axis":
        """One of `count` parts, of which the first few may have one cell more than the rest."""
        if count == 1:
            return self
        size, remainder = divmod(self.cells, count)
        cells, closed = size + (number < remainder), self.low is not Edge.PERIODIC
        low = self.low if closed and number == 0 else Edge.NEIGHBOUR
        high = self.high if closed and number == count - 1 else Edge.NEIGHBOUR
        offset = number * size + min(number, remainder)
        return Axis(cells, self.first, length(cells), low, high, offset, self)

    @property
    def end(self) -> int:
        return self.first + self.cells

    @property
    def unused(self) -> bool:
        """The spare direction of a 2-D run is one cell, with no halo, that neighbours itself."""
        return self.length == 1

    @property
    def ends(self) -> tuple[tuple[Edge, int, int], ...]:
        """The condition at each end, the face on which it lies, and the outward direction."""
        return (self.low, self.first, -1), (self.high, self.end, 1)

    def physical(self, faces: bool = False) -> slice:
        return slice(self.first, self.end + (faces and not self.unused))

    def prognostic(self, faces: bool = False) -> slice:
        """The physical points and the boundary cells."""
        inside = self.physical(faces)
        return slice(inside.start - (self.low is Edge.OPEN), inside.stop + (self.high is Edge.OPEN))

    def numbers(self) -> NDArray[np.int64]:
        """The global number of every index, counted from the domain's first physical cell."""
        return np.arange(self.length) - self.first + self.offset

    def halo_sources(self, faces: bool) -> NDArray[np.int64]:
        """Rows (target, source, pivot), meaning a[target] = 2 a[pivot] − a[source].

        A pivot equal to the source copies. The wind through a wall is odd about the wall.
        Points that a neighbour fills are left out; the padding beyond them repeats the last cell.
        """
        inside = self.prognostic(faces and self.low is not Edge.PERIODIC)
        lowest, highest = inside.start, inside.stop - 1
        rows = []
        for target in (*range(lowest), *range(highest + 1, self.length)):
            edge, nearest = (self.low, lowest) if target < lowest else (self.high, highest)
            if edge is Edge.PERIODIC:
                source = self.first + (target - self.first) % self.cells
            elif edge is Edge.NEIGHBOUR:
                if target < self.end + self.first:
                    continue
                source = self.end - 1
            else:
                mirror = 2 * nearest - target + (0 if faces else -1 if target < lowest else 1)
                source = min(max(mirror, lowest), highest)
            rows.append((target, source, nearest if faces and edge is Edge.WALL else source))
        return np.array(rows, dtype=np.int64).reshape(-1, 3)
