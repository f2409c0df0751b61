"""Selects the record, the height and the cross-section to plot."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.errors import InputError
from arpspy.plot.cross_sections import GridSection, LineSection
from arpspy.plot.scales import extremes, round_levels

MID_LEVEL = 4000.0  # m above the ground, where a storm's updrafts are usually shown


def horizontal_axes(state: Snapshot) -> str:
    """The directions with more than one cell: "xy" in 3-D, "x" or "y" in 2-D, "" in a column."""
    return "".join(axis for axis in "xy" if state[axis].size > 1)


def is_steady(history: xr.Dataset) -> bool:
    """Whether this is a solution of `arpspy linear`, whose one record stands for any time."""
    return "steady" in history.attrs


def last_finite_record(history: xr.Dataset) -> int:
    """The last record in which every value is finite; failing that, the last of all."""
    last = history.sizes["time"] - 1
    fields = [field for field in history.values() if "time" in field.dims]
    for record in range(last, -1, -1):
        if all(np.isfinite(field.isel(time=record).values).all() for field in fields):
            return record
    return last


def nearest_record(history: xr.Dataset, time: float) -> int:
    times = history["time"].values
    slack = 0.5 * np.diff(times).min() if times.size > 1 else 0.5
    if not times[0] - slack <= time <= times[-1] + slack:
        raise InputError(f"time {time:g} s is outside the history, {_span(times)} s")
    return int(np.abs(times - time).argmin())


def state_at(history: xr.Dataset, time: float | None, notify: Callable[[str], None]) -> Snapshot:
    """The record nearest to a time; with none, the last whose values are all finite."""
    if time is not None and not is_steady(history):
        state = Snapshot(history, nearest_record(history, time))
        if abs(state.time - time) > 1e-3:
            notify(f"The record nearest to {time:g} s is at {state.time:g} s")
        return state
    state = Snapshot(history, last_finite_record(history))
    end = float(history["time"][-1])
    if state.time != end:
        notify(f"The record at {end:g} s has values that are not finite; showing {state.time:g} s")
    return state


def require_records(state: Snapshot, purpose: str) -> None:
    if state.record == 0:
        raise InputError(
            f"{purpose} needs two records or more; up to {state.time:g} s there is one"
        )


def records_up_to(record: int, first: int = 0) -> list[int]:
    """At most six evenly spaced records that end with this one."""
    first = min(first, record)
    return list(range(record, first - 1, -((record - first) // 6 + 1)))[::-1]


def mid_level(state: Snapshot) -> float:
    """A round height 4 km above the ground, or a third of the way up a shallow domain."""
    ground, lid = float(np.median(state["terrain"])), float(state["zp"][-1].min())
    levels = round_levels(ground, lid, 40)
    return float(levels[np.abs(levels - ground - min(MID_LEVEL, (lid - ground) / 3)).argmin()])


def check_height(state: Snapshot, height: float) -> None:
    if not state["zp"].min() <= height <= state["zp"].max():
        raise InputError(f"height {height:g} m is outside the domain, {_span(state['zp'])} m")


def cut_at(state: Snapshot, normal: str, position: float) -> GridSection:
    """The section through the cells nearest to x = position or y = position."""
    faces = state[f"{normal}_stag"]
    if not faces[0] <= position <= faces[-1]:
        raise InputError(f"{normal} = {position:g} m is outside the domain, {_span(faces)} m")
    return GridSection(
        "y" if normal == "x" else "x", int(np.abs(state[normal] - position).argmin())
    )


def whole_point(state: Snapshot, point: Sequence[float], axes: str = "xy") -> tuple[float, ...]:
    """A point with all its coordinates. Those along directions of one cell may be left out."""
    needed = horizontal_axes(state) + axes[2:]
    if len(point) not in (len(axes), len(needed)):
        expected = ",".join(needed or axes).upper()
        raise InputError(f"a point in this run is {expected}, but {len(point)} numbers were given")
    given = dict(zip(axes if len(point) == len(axes) else needed, point, strict=True))
    return tuple(given[axis] if axis in given else float(state[axis][0]) for axis in axes)


def cell_at(state: Snapshot, point: Sequence[float]) -> int:
    """The column nearest to a point, counted row by row."""
    i, j = (
        cut_at(state, axis, position).row if axis in horizontal_axes(state) else 0
        for axis, position in zip("xy", whole_point(state, point), strict=True)
    )
    return j * state["x"].size + i


def stem_of_column(state: Snapshot, cell: int) -> str:
    """A column's part of a file name."""
    j, i = divmod(cell, state["x"].size)
    return f"x{state['x'][i]:.8g}m_y{state['y'][j]:.8g}m"


def line_between(state: Snapshot, ends: Sequence[float]) -> LineSection:
    """The section from x₁, y₁ to x₂, y₂; in a 2-D run, from one distance to another."""
    axes = horizontal_axes(state)
    if len(ends) not in (4, 2 * len(axes)):
        raise InputError(f"a line is X1,Y1,X2,Y2, but {len(ends)} numbers were given")
    points = []
    for end in (ends[: len(ends) // 2], ends[len(ends) // 2 :]):
        given = dict(zip("xy", whole_point(state, end), strict=True))
        try:
            cell_at(state, end)
        except InputError as error:
            raise InputError(f"an end of the line: {error}") from None
        x, y = (given[axis] if axis in axes else float(state[axis][0]) for axis in "xy")
        points.append((x, y))
    if points[0] == points[1]:
        raise InputError("the two ends of the line are at the same place")
    return LineSection(*points)


def check_isentrope(state: Snapshot, theta: float) -> None:
    low, high = extremes(state["pt"])
    if not low <= theta <= high:
        raise InputError(f"θ = {theta:g} K is outside the run's range, {low:.5g} to {high:.5g} K")


def cut_through_updraft(state: Snapshot) -> GridSection:
    """The plane of a 2-D run, or the x-z section through the greatest w.

    Where no air rises or w was not written, the section crosses the middle of the domain.
    """
    if horizontal_axes(state) != "xy":
        return GridSection(horizontal_axes(state), 0)
    if "w" not in state or extremes(state["w"])[1] <= 0:
        return GridSection("x", state["y"].size // 2)
    values = np.where(np.isfinite(state["w"]), state["w"], 0.0)
    return GridSection("x", int(values.max(axis=(0, 2)).argmax()))


def cut_through_extreme(state: Snapshot, name: str) -> GridSection:
    """The plane of a 2-D run, or the x-z section through a field's largest magnitude."""
    if horizontal_axes(state) != "xy":
        return GridSection(horizontal_axes(state), 0)
    size = np.nan_to_num(np.abs(state[name]), posinf=0.0).max(axis=(0, 2))
    rows = np.flatnonzero(size == size.max())
    return GridSection("x", int(rows[len(rows) // 2]))


def _span(values: Array) -> str:
    return f"{values.min():g} to {values.max():g}"
