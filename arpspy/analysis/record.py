"""One record of a history: its stored fields and its grid geometry.

The formulas in `derived` are written against this class. `Snapshot` extends it with their results.
"""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from arpspy.analysis.interpolation import Array, midpoints, to_heights

CENTRES = ("z", "y", "x")


class HistoryRecord:
    """The stored fields at one time. Each is read once, in double precision."""

    def __init__(self, history: xr.Dataset, record: int) -> None:
        self.history = history
        self.record = record
        self._fields: dict[str, Array] = {}

    @property
    def time(self) -> float:
        return float(self["time"])

    @property
    def map_factor(self) -> Array:
        """m at the cells (y, x), which is one where there is no map."""
        return self["map_factor"] if "map_factor" in self else np.ones(self["terrain"].shape)

    @property
    def areas(self) -> Array:
        """Of the ground under the cells (y, x), in m²."""
        return np.outer(np.diff(self["y_stag"]), np.diff(self["x_stag"])) / self.map_factor**2

    def __contains__(self, name: str) -> bool:
        return name in self.history.variables

    def __getitem__(self, name: str) -> Array:
        """The field on its own points."""
        if name not in self._fields:
            self._fields[name] = self._load(name)
        return self._fields[name]

    def get(self, name: str, default: Array | float) -> Array | float:
        return self[name] if name in self else default  # noqa: SIM401

    def _load(self, name: str) -> Array:
        variable = self.history.variables[name]
        return variable.isel(time=self.record, missing_dims="ignore").values.astype(float)

    def dimensions(self, name: str) -> tuple[str, ...]:
        """The field's dimensions in space."""
        if name not in self.history.variables:
            return CENTRES
        return tuple(str(axis) for axis in self.history.variables[name].dims if axis != "time")

    def centred(self, name: str, keep: str = "") -> Array:
        """The field averaged to cell centres, along every staggered dimension but `keep`."""
        values = self[name]
        for axis, dimension in enumerate(self.dimensions(name)):
            if dimension.endswith("_stag") and dimension != keep:
                values = midpoints(values, axis)
        return values

    def columns(self, name: str) -> tuple[Array, Array]:
        """Values and their true heights in each cell's column, from the ground to the lid.

        A field at cell centres keeps its value through the lowest and the highest half cell.
        """
        values, faces = self.centred(name, keep="z_stag"), self["zp"]
        if "z_stag" in self.dimensions(name):
            return values, faces
        heights = np.concatenate([faces[:1], self["height"], faces[-1:]])
        return np.concatenate([values[:1], values, values[-1:]]), heights

    def at_heights(self, name: str, heights: ArrayLike) -> Array:
        """The field on level surfaces, in metres above sea level; NaN inside the terrain."""
        return to_heights(*self.columns(name), heights)

    def lowest_terrain_column(self, values: Array) -> Array:
        """The column of cell-centred values over the lowest terrain."""
        return values.reshape(len(values), -1)[:, self["terrain"].argmin()]
