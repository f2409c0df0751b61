"""The horizontal grid of an analysis or a terrain file, and where points lie on it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.interpolation import (
    SNAP,
    AxisPositions,
    Indices,
    Mask,
)

Reader = Callable[[slice, slice], Array]  # rows and columns as stored, to (..., row, column)
EARTH = "EPSG:4326"


class SourceGrid:
    """Rising axes, whatever their order in the file: longitude and latitude if `crs` is None."""

    def __init__(self, x: ArrayLike, y: ArrayLike, crs: pyproj.CRS | None = None) -> None:
        self.crs = crs
        self._angular = crs is None or crs.is_geographic
        self.y, self._stored_rows = np.unique(np.asarray(y, float), return_index=True)
        x = np.asarray(x, float)
        self.x, self._stored_columns = np.unique(
            np.round(x % 360, 9) % 360 if self._angular else x, return_index=True
        )
        self._periodic = False
        if self._angular:  # the western edge follows the widest gap, unless there is none
            gaps = np.diff(self.x, prepend=self.x[-1] - 360)
            self._periodic = len(gaps) > 2 and bool(gaps.max() < 1.5 * gaps.min())
            west = 0 if self._periodic else int(gaps.argmax())
            self.x = np.concatenate([self.x[west:], self.x[:west] + 360])
            self._stored_columns = np.roll(self._stored_columns, -west)

    def matches(self, other: "SourceGrid") -> bool:
        return (self.crs == other.crs) and all(
            len(mine) == len(theirs)
            and np.abs(mine - theirs).max() <= np.ptp(mine) / len(mine) / 50
            for mine, theirs in ((self.x, other.x), (self.y, other.y))
        )

    def locate(
        self, lat: ArrayLike, lon: ArrayLike, owner: str
    ) -> tuple[AxisPositions, AxisPositions]:
        """Fractional rows and columns. `owner` is named if a point lies outside."""
        lat, lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        x, y = self.position(lat, lon)
        x_axis = np.append(self.x, self.x[0] + 360) if self._periodic else self.x
        if self._angular:
            middle = (x_axis[0] + x_axis[-1]) / 2
            x = middle + wrapped(x - middle)
        rows, columns = _fractional(y, self.y), _fractional(x, x_axis)
        if (outside := np.isnan(rows + columns)).any():
            raise InputError(
                f"{owner}: the domain reaches outside the file, as at {place(lat, lon, outside)}. "
                f"The domain spans {extent(lat, lon)}, and the file {self.extent()}"
            )
        return AxisPositions(rows, len(self.y)), AxisPositions(columns, len(self.x), self._periodic)

    def position(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        if self.crs is None:
            return lon, lat
        x, y = self._transformer.transform(lon, lat)
        return np.asarray(x), np.asarray(y)

    def step(self, lat: Array, lon: Array, bearing: float, metres: float) -> tuple[Array, Array]:
        """The change of x and y along a short path, centred on each point."""
        geod = pyproj.Geod(ellps="WGS84")
        ends = []
        for distance in (-metres / 2, metres / 2):
            end = geod.fwd(lon, lat, np.full(lat.shape, bearing), np.full(lat.shape, distance))
            ends.append(self.position(np.asarray(end[1]), np.asarray(end[0])))
        (x0, y0), (x1, y1) = ends
        return wrapped(x1 - x0) if self._angular else x1 - x0, y1 - y0

    def row_spacing(self, lat: Array, lon: Array) -> float:
        """In metres, near these points."""
        per_metre = np.hypot(*self.step(lat, lon, 0, 100)).mean() / 100
        return float(np.diff(self.y).mean() / per_metre)

    def earth_relative(self, u: Array, v: Array, lat: Array, lon: Array) -> tuple[Array, Array]:
        """Turn winds along the axes to east and north."""
        dx, dy = self.step(lat, lon, 0, 100)
        if self._angular:
            dx = dx * np.cos(np.radians(self.position(lat, lon)[1]))
        sine, cosine = dx / np.hypot(dx, dy), dy / np.hypot(dx, dy)
        return u * cosine - v * sine, u * sine + v * cosine

    def read(self, reader: Reader, rows: Indices, columns: Indices) -> Array:
        """A window, which is read in two blocks if it lies across the file's seam."""
        rows = self._stored_rows[rows]
        stored, order = np.unique(self._stored_columns[columns], return_inverse=True)
        runs = np.split(stored, np.flatnonzero(np.diff(stored) > 1) + 1)
        band = slice(rows.min(), rows.max() + 1)
        blocks = [reader(band, slice(run[0], run[-1] + 1)) for run in runs]
        return np.concatenate(blocks, axis=-1)[..., rows - rows.min(), :][..., order]

    def extent(self, where: tuple[Indices, Indices] | None = None) -> str:
        """In words: that of the whole grid, or of the points at these rows and columns."""
        if where is not None:
            x, y = self.x[where[1]], self.y[where[0]]
        elif self._periodic and self.crs is None:
            return f"latitudes {self.y[0]:.2f} to {self.y[-1]:.2f} at all longitudes"
        else:
            x = np.concatenate([self.x, self.x, np.repeat(self.x[[0, -1]], len(self.y))])
            y = np.concatenate([np.repeat(self.y[[0, -1]], len(self.x)), self.y, self.y])
        if self.crs is None:
            return extent(y, x)
        lon, lat = self._transformer.transform(x, y, direction="INVERSE")
        return f"{extent(lat, lon)} at its widest, on a projected grid"

    @cached_property
    def _transformer(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs(EARTH, self.crs, always_xy=True)


def wrapped(degrees: Array) -> Array:
    return (degrees + 180) % 360 - 180


def extent(lat: Array, lon: Array) -> str:
    middle = np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean()))
    offsets = wrapped(lon - middle)
    west, east = wrapped(middle + offsets.min()), wrapped(middle + offsets.max())
    return f"latitudes {lat.min():.2f} to {lat.max():.2f} and longitudes {west:.2f} to {east:.2f}"


def place(lat: Array, lon: Array, where: Mask) -> str:
    """The first of the marked points."""
    return f"latitude {lat[where][0]:.2f}, longitude {wrapped(lon[where][0]):.2f}"


def _fractional(values: Array, axis: Array) -> Array:
    """NaN beyond the ends."""
    slack = SNAP * np.diff(axis).min(initial=np.ptp(axis))
    inside = (values >= axis[0] - slack) & (values <= axis[-1] + slack)
    return np.where(inside, np.interp(values, axis, np.arange(len(axis))), np.nan)
