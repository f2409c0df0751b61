"""The run's value at each observation: linear in x, y, height and time."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates

from arpspy.analysis.history import open_statistics
from arpspy.analysis.interpolation import Array
from arpspy.analysis.skill.observations import Locations, Mask
from arpspy.analysis.snapshot import Snapshot
from arpspy.errors import InputError
from arpspy.numerics.projection import map_of_history, turned

SLACK = 1.0e-4  # of a cell, which single precision may have rounded
TIME_SLACK = 1.0e-2  # s
FRAME = ("xorigin", "yorigin", "umove", "vmove")
BEFORE, AFTER = "before the first record", "after the last record"
WINDS = (("u", "v"), ("u_centre", "v_centre"), ("uprt", "vprt"))
OUTSIDE = "outside the domain"


class GridLocations(NamedTuple):
    """Fractional indices, which are whole at cell centres, and why some places have none."""

    i: Array
    j: Array
    k: dict[str, Array]  # among the centres ("z") and among the faces ("z_stag")
    off_map: dict[str, Mask]
    off_levels: dict[str, Mask]  # which matters to no field at the ground
    north: Array | None = None  # its angle from y, where winds are to be turned to the Earth's axes


def locate_on_grid(grid: Snapshot, places: Locations) -> GridLocations:
    """Where observations lie on the grid. The unused direction of a run has no bounds."""
    indices, unknown, outside = [], ~np.isfinite(places.x + places.y), np.zeros(places.x.size, bool)
    for axis, position in (("x", places.x), ("y", places.y)):
        faces, cells = grid[f"{axis}_stag"], grid[axis].size
        index: Array = np.zeros(position.size)
        if cells > 1:
            index = (np.where(unknown, faces[0], position) - faces[0]) / spacing(grid, axis) - 0.5
        indices.append(index := _snapped(index))
        outside |= (index < -0.5) | (index > cells - 0.5)
    i, j = (np.where(outside, 0.0, index) for index in indices)

    def here(plane: Array) -> Array:
        return map_coordinates(plane, [j, i], order=1, mode="nearest")

    ground, lid, lowest = here(grid["zp"][0]), here(grid["zp"][-1]), here(grid["height"][0])
    height = places.height + (ground if places.above_ground else 0.0)
    height = np.where(np.isnan(height), lowest, height)
    k = {}
    for dimension, levels in (("z", grid["height"]), ("z_stag", grid["zp"])):
        index, below = np.zeros(i.size), here(levels[0])
        for above in map(here, levels[1:]):
            index += np.clip((height - below) / (above - below), 0, 1)
            below = above
        k[dimension] = _snapped(index)
    slack = 10 * SLACK * (lowest - ground)
    off_levels = {
        "below the ground": height < ground - slack,
        "above the top": height > lid + slack,
    }
    north = None
    if places.earth_winds and (projection := map_of_history(grid.history)):
        north = projection.north((i + 0.5) * spacing(grid, "x"), (j + 0.5) * spacing(grid, "y"))
    return GridLocations(i, j, k, {"no position": unknown, OUTSIDE: outside}, off_levels, north)


def spacing(grid: Snapshot, axis: str) -> float:
    return float(np.ptp(grid[f"{axis}_stag"])) / grid[axis].size


def _snapped(index: Array) -> Array:
    """An observation on a centre or a face gets the value there, exactly."""
    nearest = np.round(2 * index) / 2
    return np.where(np.abs(index - nearest) < SLACK, nearest, index)


class ModelSampler:
    """Samples a history at observations, which are ground-relative unless `with_grid`."""

    def __init__(self, path: Path, history: xr.Dataset, with_grid: bool) -> None:
        self.history, self.grid = history, Snapshot(history, 0)
        self.times = history["time"].values.astype(float)
        self.frame = None if with_grid else _frame(path, history)
        self.turns_winds = False  # whether it has done so for any observations
        self._placed: dict[int, tuple[Locations, GridLocations]] = {}

    def _motion(self, name: str, time: Array) -> Array | float:
        return np.interp(time, self.frame["time"], self.frame[name]) if self.frame else 0.0

    def locate(self, places: Locations, time: Array) -> GridLocations:
        if self.frame:
            x, y = (
                places.x - self._motion("xorigin", time),
                places.y - self._motion("yorigin", time),
            )
            return locate_on_grid(self.grid, places._replace(x=x, y=y))
        if id(places) not in self._placed:
            self._placed[id(places)] = places, locate_on_grid(self.grid, places)
        return self._placed[id(places)][1]

    def off_times(self, time: Array) -> dict[str, Mask]:
        if "steady" in self.history.attrs:
            return {}
        early, late = time < self.times[0] - TIME_SLACK, time > self.times[-1] + TIME_SLACK
        return {"no time": np.isnan(time), BEFORE: early, AFTER: late}

    def sample(
        self, field: str, placed: GridLocations, time: Array, rows: NDArray[np.intp], moves: Array
    ) -> Array:
        """The field at some `rows`, as [move, row], with the run moved by each (j, i) cells."""
        if field == "speed" and self.frame:
            return np.hypot(*(self.sample(part, placed, time, rows, moves) for part in "uv"))
        if placed.north is not None and (pair := next((p for p in WINDS if field in p), None)):
            self.turns_winds = True
            unturned = placed._replace(north=None)
            u, v = (self.sample(part, unturned, time, rows, moves) for part in pair)
            return turned(u, v, -placed.north[rows])[pair.index(field)]
        time = time[rows]
        position = _snapped(np.interp(np.nan_to_num(time), self.times, np.arange(self.times.size)))
        result = np.zeros((len(moves), rows.size))
        *vertical, along_y, along_x = self.grid.dimensions(field)
        for record in np.union1d(np.floor(position), np.ceil(position)):
            values = Snapshot(self.history, int(record))[field]
            # NaN spreads even through a weight of zero, so it is interpolated on its own.
            broken = ~np.isfinite(values)
            values = np.where(broken, 0.0, values)
            weight = 1 - np.abs(position - record)
            near = np.flatnonzero(weight > 0)
            k = [placed.k[dimension][rows[near]] for dimension in vertical]
            j = placed.j[rows[near]] + 0.5 * (along_y == "y_stag")
            i = placed.i[rows[near]] + 0.5 * (along_x == "x_stag")
            for moved, (north, east) in zip(result, moves, strict=True):
                at = [*k, j - north, i - east]
                found = map_coordinates(values, at, order=1, mode="nearest")
                if broken.any():
                    found[map_coordinates(broken * 1.0, at, order=1, mode="nearest") > 0] = np.nan
                moved[near] += weight[near] * found
        if field in ("u", "v", "u_centre", "v_centre"):
            result += self._motion(f"{field[0]}move", time)
        return result


def _frame(path: Path, history: xr.Dataset) -> dict[str, Array] | None:
    """The path and velocity of a grid that moves."""
    try:
        with open_statistics(path) as statistics:
            frame = {name: statistics[name].values for name in ("time", *FRAME)}
    except (InputError, KeyError):
        if re.search(r"grdtrns = [1-9]", str(history.attrs.get("namelist", ""))):
            need = "its statistics file is needed to place observations"
            raise InputError(f"{path}: the grid of this run moves, so {need}") from None
        if not any(speed := [history.attrs.get(key, 0.0) for key in ("UMOVE", "VMOVE")]):
            return None
        times = history["time"].values  # ARPS's history gives the velocity, taken to be steady
        series = [*(each * times for each in speed), *(np.full_like(times, s) for s in speed)]
        frame = {"time": times, **dict(zip(FRAME, series, strict=True))}
    return frame if any(frame[name].any() for name in FRAME) else None
