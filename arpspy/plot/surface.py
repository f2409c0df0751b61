"""Surface fluxes and the boundary layer: time series, transects and maps."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot import horizontal, layers
from arpspy.plot.layers import KILOMETRE, FieldSlice
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import describe, duration
from arpspy.plot.series import time_unit

DEPTH = "pbldpth"
HEADROOM = 1.6  # a time-height section reaches this many times the boundary layer's greatest depth
MIN_LEVELS = 8


class Curve(NamedTuple):
    field: str  # in the history
    series: str  # its mean, in the statistics
    label: str
    colour: str


class Panel(NamedTuple):
    title: str
    axis: str
    curves: tuple[Curve, ...]


BUDGET = Panel("Surface energy budget", "flux (W m⁻²)", (
    Curve("rnflx", "net_radiation", "net radiation", "#1a1a1a"),
    Curve("shflx", "sensible_heat", "sensible heat", "#b2182b"),
    Curve("lhflx", "latent_heat", "latent heat", "#2166ac"),
    Curve("grdflx", "ground_heat", "ground heat", "#a6761d"),
))  # fmt: skip
SKIN = Panel("Skin temperature", "T (K)", (Curve("tsfc", "skin_temperature", "", "#b2182b"),))
LAYER = Panel("Boundary-layer depth", "depth (m)", (Curve(DEPTH, "", "", "#1a1a1a"),))
SURFACE_FIELDS = tuple(curve.field for panel in (BUDGET, SKIN, LAYER) for curve in panel.curves)

Lines = Mapping[Curve, tuple[Array, Array]]


def means_in_time(state: Snapshot, statistics: xr.Dataset) -> Lines:
    """Seconds and means over the ground, from whichever file has more of them."""
    lines, records = {}, state.history.isel(time=slice(state.record + 1))
    for curve in (*BUDGET.curves, *SKIN.curves):
        found = [statistics[curve.series]] if curve.series in statistics else []
        if curve.field in records:
            means = [record.mean().item() for record in records[curve.field]]  # one at a time
            found.append(xr.DataArray(means, {"time": records["time"]}))
        if found and (best := max(found, key=len)).size > 1:
            lines[curve] = best["time"].values, best.values
    return lines


def budget(history: xr.Dataset, lines: Lines) -> Figure:
    unit, size = time_unit(max(seconds[-1] for seconds, _ in lines.values()))
    wide = history.sizes["x"] * history.sizes["y"] > 1
    subject = "Surface means" if wide else "At the ground"
    scaled = {curve: (seconds / size, values) for curve, (seconds, values) in lines.items()}
    return _graphs(history, subject, f"time ({unit})", scaled)


def surface_fields(state: Snapshot, axes: str) -> Figure:
    """What the history holds of the ground at one time, along "x", "y" or both."""
    if axes != "xy":
        curves = [c for panel in (BUDGET, SKIN, LAYER) for c in panel.curves if c.field in state]
        lines = {c: (state[axes] / KILOMETRE, state[c.field].ravel()) for c in curves}
        return _graphs(state.history, _subject(state), f"{axes} (km)", lines)
    return maps(state, [name for name in SURFACE_FIELDS if name in state])


def _subject(state: Snapshot) -> str:
    return f"At the ground, t = {duration(state.time)}"


def maps(state: Snapshot, names: list[str]) -> Figure:
    size, columns = horizontal.map_size(state, 2.9), 2 if len(names) == 4 else 3
    figure, panels = new_figure(state.history, _subject(state), size, len(names), columns)
    for panel, name in zip(panels, names, strict=True):
        plane = horizontal.slice_of(state, name, None)
        layers.shade(panel, plane)
        title_panel(panel, plane.quantity.title, panels)
        horizontal.frame(panel, state)
    layers.add_legend(panels)
    return figure


def time_height(state: Snapshot, names: list[str]) -> Figure:
    """Fields of a column up to this record, with the top of the boundary layer. Those that are
    zero throughout are left out."""
    history = state.history
    records = range(state.record + 1)
    unit, size = time_unit(state.time)
    times = history["time"].values[records] / size
    _, heights = state.columns("height")
    heights = heights.ravel() / KILOMETRE
    depths = history[DEPTH].values.ravel()[records] / KILOMETRE if DEPTH in state else np.zeros(0)
    reach = heights[0] + HEADROOM * depths.max() if depths.any() else np.inf
    shown = slice(max(int(np.searchsorted(heights, reach)) + 1, MIN_LEVELS))
    fields = {
        name: np.transpose([Snapshot(history, n).columns(name)[0].ravel()[shown] for n in records])
        for name in names
    }
    names = [name for name in names if fields[name].any()] or names[:1]
    figure, panels = new_figure(history, "Time–height section", (6.0, 1.9), len(names))
    across, up = np.meshgrid(times, heights[shown])
    for axes, name in zip(panels, names, strict=True):
        quantity = describe(history, name)
        layers.shade(axes, FieldSlice(across, up, quantity.factor * fields[name], quantity))
        if depths.any():
            top = np.where(depths > 0, heights[0] + depths, np.nan)
            axes.plot(times, top, color="black", label="top of the boundary layer")
        title_panel(axes, quantity.title, panels)
        axes.set(xlabel=f"time ({unit})", ylabel="z (km)", ylim=heights[shown][[0, -1]])
    layers.add_legend(panels)
    return figure


def _graphs(history: xr.Dataset, subject: str, across: str, lines: Lines) -> Figure:
    shown = [panel for panel in (BUDGET, SKIN, LAYER) if lines.keys() & panel.curves]
    figure, panels = new_figure(history, subject, (6.0, 2.3), len(shown), colour_bars=False)
    for axes, panel in zip(panels, shown, strict=True):
        _draw(axes, {curve: lines[curve] for curve in panel.curves if curve in lines})
        axes.set(xlabel=across, ylabel=panel.axis)
        title_panel(axes, panel.title, panels)
        if panel is BUDGET:
            axes.axhline(0, color="0.4", linewidth=0.6)
            axes.legend(loc="best")
    return figure


def _draw(axes: Axes, lines: Lines) -> None:
    for curve, (positions, values) in lines.items():
        axes.plot(positions, values, color=curve.colour, label=curve.label)
    axes.margins(x=0)
    axes.grid(color="0.9")
