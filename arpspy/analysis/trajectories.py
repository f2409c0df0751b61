"""The paths of air parcels through a history's winds, relative to the grid.

The wind is linear between its own staggered points and between records, of which two are held at
a time. Steps are of the classical Runge-Kutta method, and cross at most half a cell.
"""

import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from arpspy.analysis.interpolation import Array
from arpspy.analysis.sampling import at_own_heights, bracket, in_columns
from arpspy.analysis.snapshot import Snapshot, require
from arpspy.arguments import checked
from arpspy.errors import InputError

WIND = ("u", "v", "w")
SIDES = {"x": ("west", "east"), "y": ("south", "north")}
WALL, PERIODIC = 1, 2  # values of wbc, ebc, sbc and nbc
COURANT = 0.5
MIN_STEPS, MAX_STEPS = 4, 2000  # between two records
MAX_DISPLACEMENT_ERROR = 2.0  # cells
COMPLETE = "complete"


class ParcelDomain:
    """Where parcels may be. Points are arrays of (x y z, parcel)."""

    def __init__(self, history: xr.Dataset) -> None:
        self.grid = grid = Snapshot(history, 0)
        keys = re.findall(r"\b([wesn])bc\s*=\s*(\d+)", str(history.attrs.get("namelist", "")))
        self.kinds = {side: int(kind) for side, kind in keys}  # a side that is not named is open
        self.edges = {a: grid[f"{a}_stag"][[0, -1]] for a in "xy" if grid[a].size > 1}
        self.periods = {
            axis: float(np.ptp(edges))
            for axis, edges in self.edges.items()
            if self.kinds.get(SIDES[axis][0][0]) == PERIODIC
        }
        # Nothing varies along a direction of one cell, so that a parcel never crosses a cell.
        self.widths = [np.ptp(self.edges[a]) / grid[a].size if a in self.edges else np.inf
                       for a in "xy"]  # fmt: skip

    def columns(self, state: Snapshot, name: str, points: Array) -> Array:
        *_, y, x = state.dimensions(name)
        return in_columns(
            state[name],
            bracket(self.grid[y], points[1], self.periods.get("y")),
            bracket(self.grid[x], points[0], self.periods.get("x")),
        )

    def sample(self, states: Sequence[Snapshot], names: Sequence[str], points: Array) -> Array:
        """Fields at the points, as (state, name, parcel)."""
        faces, centres = (self.columns(self.grid, name, points) for name in ("zp", "height"))

        def one(state: Snapshot, name: str) -> Array:
            heights = faces if "z_stag" in state.dimensions(name) else centres
            return at_own_heights(self.columns(state, name, points), heights, points[2])

        return np.array([[one(state, name) for name in names] for state in states])

    def cell_sizes(self, points: Array) -> Array:
        depths = np.diff(self.columns(self.grid, "zp", points), axis=0)
        depth = at_own_heights(depths, self.columns(self.grid, "height", points), points[2])
        return np.array(np.broadcast_arrays(*self.widths, depth))

    def check(self, points: Array) -> None:
        ground, lid = self.columns(self.grid, "zp", points)[[0, -1]]
        for parcel, point in enumerate(points.T):
            limits = {**self.edges, "z": np.array([ground[parcel], lid[parcel]])}
            for axis, value in zip("xyz", point, strict=True):
                low, high = limits.get(axis, (-np.inf, np.inf))
                if not (low <= value <= high and np.isfinite(value)):
                    raise InputError(
                        f"trajectory {parcel + 1}: {axis} = {value:g} m is outside the air, "
                        f"{low:g} to {high:g} m"
                    )

    def confine(self, old: Array, new: Array) -> tuple[Array, Array, dict[int, str]]:
        """Where a step ends, the share of it that was made, and the parcels that left."""
        share, exits, new = np.ones(new.shape[1]), {}, new.copy()
        for axis, edges in self.edges.items():
            row = "xy".index(axis)
            for side, edge, outward in zip(SIDES[axis], edges, (-1, 1), strict=True):
                beyond = outward * (new[row] - edge) > 0
                if self.kinds.get(side[0]) == WALL:
                    new[row, beyond] = edge
                elif axis not in self.periods:
                    for parcel in np.flatnonzero(beyond):
                        part = (edge - old[row, parcel]) / (new - old)[row, parcel]
                        if part < share[parcel]:
                            share[parcel], exits[int(parcel)] = part, f"left by the {side} side"
        new = old + share * (new - old)
        for axis, period in self.periods.items():
            row, start = "xy".index(axis), self.edges[axis][0]
            new[row] = start + (new[row] - start) % period
        new[2] = np.clip(new[2], *self.columns(self.grid, "zp", new)[[0, -1]])
        return new, share, exits


class _Interval:
    """The flow between two records."""

    def __init__(self, domain: ParcelDomain, first: Snapshot, second: Snapshot) -> None:
        self.domain, self.states = domain, (first, second)

    def sample(self, names: Sequence[str], points: Array, time: Array | float) -> Array:
        first, second = self.domain.sample(self.states, names, points)
        start, end = (state.time for state in self.states)
        return first + (second - first) * (time - start) / (end - start)

    def velocity(self, points: Array, time: float) -> Array:
        """Across the map, which is m times the wind."""
        wind = self.sample(WIND, points, time)
        if "map_factor" in self.domain.grid:
            wind[:2] *= self.domain.columns(self.domain.grid, "map_factor", points)
        return wind

    def advance(self, points: Array, time: float, step: float) -> Array:
        first = self.velocity(points, time)
        second = self.velocity(points + 0.5 * step * first, time + 0.5 * step)
        third = self.velocity(points + 0.5 * step * second, time + 0.5 * step)
        fourth = self.velocity(points + step * third, time + step)
        return points + step * (first + 2 * second + 2 * third + fourth) / 6

    def times(self, start: float, end: float) -> list[float]:
        grid = self.domain.grid
        widths = (width / grid.map_factor for width in self.domain.widths)
        sizes = (*widths, np.diff(grid["zp"], axis=0))
        rates = (
            np.abs(state.centred(name)) / size
            for state in self.states
            for name, size in zip(WIND, sizes, strict=True)
        )
        rate = max(np.max(each, initial=0.0, where=np.isfinite(each)) for each in rates)
        steps = math.ceil(np.clip(rate * abs(end - start) / COURANT, MIN_STEPS, MAX_STEPS))
        return np.linspace(start, end, steps + 1).tolist()

    def displacement_error(self, points: Array) -> float:
        """The error in cells if the wind at a parcel changed abruptly between the records."""
        first, second = self.domain.sample(self.states, WIND, points)
        gap = abs(self.states[1].time - self.states[0].time)
        cells = 0.5 * gap * np.abs(second - first) / self.domain.cell_sizes(points)
        return float(np.max(cells, initial=0.0, where=np.isfinite(cells)))


@checked
def trace(
    history: xr.Dataset,
    points: ArrayLike,
    start: float,
    end: float,
    fields: Sequence[str] = (),
    notify: Callable[[str], None] = warnings.warn,
) -> xr.Dataset:
    """Follow parcels from `points`, rows of x, y, z in metres, at `start` until `end`, in seconds.

    They go backward if `end` is the earlier. The result has time, x, y, z, u, v, w and the `fields`
    on (step, parcel), NaN once a parcel has ended, and the `fate` of each.
    """
    names = list(dict.fromkeys((*WIND, *fields)))
    require(history, names)
    domain, places = ParcelDomain(history), np.array(points, dtype=float, ndmin=2).T
    if places.ndim != 2 or len(places) != 3:
        raise InputError("each trajectory needs a starting point of x, y and z")
    if flat := [name for name in names if len(domain.grid.dimensions(name)) != 3]:
        raise InputError(f"{', '.join(flat)} is not a 3-D field, so a parcel has no value of it")
    domain.check(places)
    count = places.shape[1]
    fates, moving = [COMPLETE] * count, np.arange(count)
    rows: list[Array] = []
    displacement_error = gap = 0.0

    def keep(interval: _Interval, times: Array) -> None:
        rows.append(np.full((4 + len(names), count), np.nan))
        rows[-1][:, moving] = [times, *places, *interval.sample(names, places, times)]

    with np.errstate(all="ignore"):
        for interval, times in _intervals(domain, start, end):
            if not rows:
                keep(interval, np.full(count, start))
            for now, then in pairwise(times):
                if (here := interval.displacement_error(places)) > displacement_error:
                    displacement_error, gap = (
                        here,
                        abs(interval.states[1].time - interval.states[0].time),
                    )
                ahead = interval.advance(places, now, then - now)
                places, share, ended = domain.confine(places, ahead)
                keep(interval, now + share * (then - now))
                for index in np.flatnonzero(~np.isfinite(places).all(axis=0)):
                    ended[int(index)] = "met a wind that is not finite"
                    rows[-1][:, moving[index]] = np.nan
                for place, fate in ended.items():
                    fates[moving[place]] = fate
                moving, places = np.delete(moving, list(ended)), np.delete(places, list(ended), 1)
                if not moving.size:
                    break
            if not moving.size:
                break
    if displacement_error > MAX_DISPLACEMENT_ERROR:
        notify(
            f"Records {gap:g} s apart are too far apart for these trajectories: the wind changes "
            f"enough between two to move a parcel by {displacement_error:.0f} cells. Lower thisdmp."
        )
    columns = zip(("time", *"xyz", *names), np.moveaxis(np.array(rows), 1, 0), strict=True)
    paths = xr.Dataset({name: (("step", "parcel"), values) for name, values in columns})
    return paths.assign(fate=("parcel", fates)).assign_coords(parcel=1 + np.arange(count))


def _intervals(
    domain: ParcelDomain, start: float, end: float
) -> Iterator[tuple[_Interval, list[float]]]:
    """Each pair of records on the way, with the times of its steps."""
    history = domain.grid.history
    times = history["time"].values
    if times.size < 2:
        raise InputError("trajectories need two records or more, and the history has one")
    for time in (start, end):
        if not times[0] <= time <= times[-1]:
            raise InputError(
                f"time {time:g} s is outside the history, {times[0]:g} to {times[-1]:g} s"
            )
    if start == end:
        raise InputError(f"the trajectories would start and end at {start:g} s")
    early, late = sorted((start, end))
    records = range(np.searchsorted(times, early, "right") - 1, np.searchsorted(times, late) + 1)
    order = records if start < end else records[::-1]
    interval = _Interval(domain, *(Snapshot(history, record) for record in order[:2]))
    for count, record in enumerate(order[1:]):
        if count:  # in place, which lets go of the older record
            interval.states = (interval.states[1], Snapshot(history, record))
        yield interval, interval.times(*np.clip([s.time for s in interval.states], early, late))
