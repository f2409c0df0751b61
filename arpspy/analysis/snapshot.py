"""One record of a history, with stored and derived fields alike as numpy arrays."""

from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from arpspy.analysis.derived import DERIVED
from arpspy.analysis.interpolation import Array, midpoints, to_heights
from arpspy.errors import InputError

CENTRES = ("z", "y", "x")
CONTRIBUTION = "contribution"  # the attribute of a file whose fields are differences between runs
# The derived fields whose difference follows from the differences of the fields that they need.
ADDITIVE = {"u_centre", "v_centre", "w_centre", "uprt", "vprt", "pt", "p", "condensate"}


def is_contribution(history: xr.Dataset) -> bool:
    """Whether this is a pure or joint contribution from `arpspy factors`, not a state of air."""
    return CONTRIBUTION in history.attrs


def missing_fields(history: xr.Dataset, name: str) -> list[str]:
    """The stored fields that `name` needs and that the history does not hold."""
    if name in history.variables:
        return []
    if name not in DERIVED or (is_contribution(history) and name not in ADDITIVE):
        return [name]
    return sorted({root for need in DERIVED[name].needs for root in missing_fields(history, need)})


def require(history: xr.Dataset, names: Iterable[str]) -> None:
    """Refuse the names that the history can neither read nor derive, each with its cause."""
    source = history.encoding.get("source", "the history")
    offered = sorted(n for n in {*map(str, history), *DERIVED} if not missing_fields(history, n))
    problems = []
    for name in names:
        missing = missing_fields(history, name)
        if missing == [name] and name in DERIVED:
            problems.append(
                f"{source}: {name} cannot be derived from differences between runs; "
                f"separate it too, with arpspy factors --field {name}"
            )
        elif missing and name in DERIVED:
            problems.append(f"{source}: {name} needs {', '.join(missing)}, which the file lacks")
        elif missing:
            hints = "".join(f"; did you mean {n}?" for n in get_close_matches(name, offered, 1))
            problems.append(f"{source}: no field {name}{hints or '.'} It has {' '.join(offered)}")
    if problems:
        raise InputError(*problems)


class Snapshot:
    """The state at one time. Each field is read or derived once, in double precision."""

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

    def can_contour(self, name: str) -> bool:
        """Whether threshold contours of a field mean anything. Those of a difference do not."""
        return name in self and not is_contribution(self.history)

    def __contains__(self, name: str) -> bool:
        return not missing_fields(self.history, name)

    def __getitem__(self, name: str) -> Array:
        """The field on its own points."""
        if name not in self._fields:
            self._fields[name] = self._load(name)
        return self._fields[name]

    def get(self, name: str, default: Array | float) -> Array | float:
        return self[name] if name in self else default  # noqa: SIM401

    def _load(self, name: str) -> Array:
        if name in self.history.variables:
            variable = self.history.variables[name]
            return variable.isel(time=self.record, missing_dims="ignore").values.astype(float)
        require(self.history, [name])
        # The last record of an unstable run holds values for which no formula is defined.
        with np.errstate(all="ignore"):
            return DERIVED[name].compute(self, *map(self.centred, DERIVED[name].needs))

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
        """The column of centred values that stands on the lowest ground."""
        return values.reshape(len(values), -1)[:, self["terrain"].argmin()]
