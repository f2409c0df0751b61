"""When and where to look: the record, the height and the section."""

import numpy as np
import xarray as xr

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.errors import InputError
from arpspy.plot.scales import extremes, round_levels
from arpspy.plot.vertical import Cut

MID_LEVEL = 4000.0  # m above the ground, where a storm's updrafts are usually shown


def long_axes(state: Snapshot) -> str:
    """The directions with more than one cell: "xy" in 3-D, "x" or "y" in 2-D, "" in a column."""
    return "".join(axis for axis in "xy" if state[axis].size > 1)


def is_steady(history: xr.Dataset) -> bool:
    """Whether this is a solution of `arpspy linear`, whose one record stands for any time."""
    return "steady" in history.attrs


def last_sound_record(history: xr.Dataset) -> int:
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


def cut_at(state: Snapshot, normal: str, position: float) -> Cut:
    """The section through the cells nearest to x = position or y = position."""
    faces = state[f"{normal}_stag"]
    if not faces[0] <= position <= faces[-1]:
        raise InputError(f"{normal} = {position:g} m is outside the domain, {_span(faces)} m")
    return Cut("y" if normal == "x" else "x", int(np.abs(state[normal] - position).argmin()))


def cut_through_updraft(state: Snapshot, name: str = "w") -> Cut:
    """The plane of a 2-D run, or the x-z section through the greatest w or other field.

    Where no air rises or w was not written, the section crosses the middle of the domain.
    """
    if long_axes(state) != "xy":
        return Cut(long_axes(state), 0)
    if name not in state or extremes(state[name])[1] <= 0:
        return Cut("x", state["y"].size // 2)
    values = np.where(np.isfinite(state[name]), state[name], 0.0)
    return Cut("x", int(values.max(axis=(0, 2)).argmax()))


def _span(values: Array) -> str:
    return f"{values.min():g} to {values.max():g}"
