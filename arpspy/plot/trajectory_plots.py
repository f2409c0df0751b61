"""Trajectories as a figure and as a table."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.analysis.trajectories import ParcelDomain
from arpspy.plot import horizontal, selection, vertical
from arpspy.plot.layers import KILOMETRE
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import describe, duration
from arpspy.plot.scales import extremes
from arpspy.plot.series import line_style, time_unit

MAX_LEGEND_ENTRIES = 14  # parcels


class TrajectoryCsv:
    """CSV in SI units: a row for each parcel and step, and the parcel's fate on its last."""

    suffix: ClassVar[str] = ".csv"

    def __init__(self, paths: xr.Dataset) -> None:
        self.paths = paths

    def pieces(self) -> Iterator[bytes]:
        rows = self.paths.to_dataframe(["parcel", "step"]).dropna(subset="time").reset_index()
        rows.loc[rows.duplicated("parcel", keep="last"), "fate"] = ""
        yield rows.drop(columns="step").to_csv(index=False, float_format="%.9g").encode()


def trajectory_figure(history: xr.Dataset, paths: xr.Dataset, names: Sequence[str]) -> Figure:
    """The paths from above and from the side, then height and each field against time."""
    domain = ParcelDomain(history)
    grid, long = domain.grid, selection.horizontal_axes(domain.grid)
    planes = [*(["xy"] if long == "xy" else []), *([f"{long[0]}z"] if long else [])]
    times = paths["time"].values
    early, late = extremes(times)
    way = "Forward" if times[0, 0] == early else "Backward"
    subject = f"{way} trajectories from t = {duration(times[0, 0])} (dots), relative to the grid"
    count = len(planes) + 1 + len(names)
    columns = 2 if count == 4 else 3
    figure, panels = new_figure(history, subject, (3.6, 3.2), count, columns, colour_bars=False)
    for axes, plane in zip(panels, planes, strict=False):
        across, up = (paths[axis].values / KILOMETRE for axis in plane)
        _draw(axes, across, up, _wraps(domain, paths))
        if plane == "xy":
            horizontal.frame(axes, grid)
            if 0.2 < np.ptp(grid["y_stag"]) / np.ptp(grid["x_stag"]) < 5:
                axes.set_aspect("equal")
        else:
            _side(axes, grid, plane[0])
        title_panel(axes, "From above" if plane == "xy" else f"In the {plane[0]}–z plane", panels)
    unit, seconds = time_unit(late)
    graphs = [("z", "Height", "z (km)", 1 / KILOMETRE)]
    for name in names:
        quantity = describe(history, name)
        graphs.append((name, quantity.title, quantity.label, quantity.factor))
    for axes, (name, title, label, factor) in zip(panels[len(planes) :], graphs, strict=True):
        _draw(axes, times / seconds, factor * paths[name].values, np.zeros(times.shape))
        axes.set(xlabel=f"time ({unit})", ylabel=label)
        axes.margins(x=0)
        axes.grid(color="0.9")
        title_panel(axes, title, panels)
    if 1 < times.shape[1] <= MAX_LEGEND_ENTRIES:
        axes = panels[len(planes)]
        axes.legend(list(axes.lines), map(str, paths["parcel"].values), title="parcel", ncols=2)
    return figure


def _wraps(domain: ParcelDomain, paths: xr.Dataset) -> Array:
    """One at each step that has just crossed a periodic side, and zero elsewhere."""
    wraps = np.zeros(paths["time"].shape)
    for axis, period in domain.periods.items():
        wraps[1:][np.abs(np.diff(paths[axis].values, axis=0)) > 0.5 * period] = 1
    return wraps


def _draw(axes: Axes, across: Array, up: Array, wraps: Array) -> None:
    for parcel in range(across.shape[1]):
        breaks = np.flatnonzero(wraps[:, parcel])
        curve = (np.insert(part[:, parcel], breaks, np.nan) for part in (across, up))
        axes.plot(
            *curve, marker="o", ms=4, markevery=[0], clip_on=False, zorder=4, **line_style(parcel)
        )


def _side(axes: Axes, grid: Snapshot, along: str) -> None:
    """With the row of terrain that holds the highest ground."""
    peak = np.unravel_index(grid["terrain"].argmax(), grid["terrain"].shape)
    vertical.frame(axes, grid, vertical.GridSection(along, int(peak[along == "y"])))
