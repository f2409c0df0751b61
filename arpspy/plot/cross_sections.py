"""The vertical planes on which sections are drawn: along a row of cells, or along any line."""

import math
from typing import NamedTuple

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.analysis.sampling import bracket, in_columns
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.horizontal import out_to_edges
from arpspy.plot.layers import KILOMETRE
from arpspy.plot.quantities import length, number

Point = tuple[float, float]


class GridSection(NamedTuple):
    """A vertical plane along "x" or "y", through one row of cells of the other direction."""

    along: str
    row: int

    @property
    def normal(self) -> str:
        return "y" if self.along == "x" else "x"

    @property
    def wind(self) -> str:
        """The name of the horizontal wind that lies in the plane."""
        return "u" if self.along == "x" else "v"

    @property
    def direction(self) -> Point:
        return (1.0, 0.0) if self.along == "x" else (0.0, 1.0)

    @property
    def label(self) -> str:
        return f"{self.along} (km)"

    def of(self, values: Array) -> Array:
        return values[..., self.row, :] if self.along == "x" else values[..., self.row]

    def distances(self, state: Snapshot) -> Array:
        """Of the plane's columns, in km, from one end to the other."""
        return out_to_edges(state, self.along)

    def columns(self, state: Snapshot, values: Array) -> Array:
        """From (level, y, x) to (level, distance)."""
        return np.pad(self.of(values), ((0, 0), (1, 1)), mode="edge")

    def place(self, state: Snapshot) -> str:
        rows = state[self.normal]
        place = f" at {self.normal} = {length(rows[self.row])}" if rows.size > 1 else ""
        return f"{self.along}–z section{place}"


class LineSection(NamedTuple):
    """A vertical plane between two points of x and y in metres, sampled twice in each cell."""

    start: Point
    end: Point

    @property
    def direction(self) -> Point:
        east, north = np.subtract(self.end, self.start) / math.dist(*self)
        return east, north

    @property
    def label(self) -> str:
        return "distance along the line (km)"

    def distances(self, state: Snapshot) -> Array:
        cells = max(
            abs(last - first) / np.diff(state[f"{axis}_stag"]).min()
            for axis, first, last in zip("xy", *self, strict=True)
        )
        return np.linspace(0, math.dist(*self) / KILOMETRE, max(math.ceil(2 * cells), 8) + 1)

    def columns(self, state: Snapshot, values: Array) -> Array:
        x, y = (
            bracket(state[axis], start + share * KILOMETRE * self.distances(state))
            for axis, start, share in zip("xy", self.start, self.direction, strict=True)
        )
        return in_columns(values, y, x)

    def place(self, state: Snapshot) -> str:
        start, end = (", ".join(number(part / KILOMETRE) for part in point) for point in self)
        return f"Section from ({start}) to ({end}) km"
