"""The contributions of a factor separation, side by side."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.contributions import BASE, FULL
from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot import gallery, horizontal, layers, selection, vertical
from arpspy.plot.layers import KILOMETRE, FieldSlice
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import describe, duration, length
from arpspy.plot.scales import colour_scale, extremes

MAX_CONTRIBUTIONS = 16  # in one figure; beyond that, the largest
MAX_MAGNIFICATION = 10  # of one contribution's scale over another's

States = Mapping[str, Snapshot]  # the base, the contributions and last the full run


def side_by_side(states: States, name: str) -> Iterator[gallery.Picture]:
    """A field in every part, at the places where the full run would be drawn."""
    full = states[FULL]
    if name not in full:  # the factors remove it, so that their contributions cancel the base
        states = {part: state for part, state in states.items() if part != FULL}
    states, axes = _largest(states, name), selection.horizontal_axes(full)
    height, cut = gallery.places(full, None, None)
    if len(states[BASE].dimensions(name)) == 2:
        if axes == "xy":
            yield name, partial(_maps, states, name, None)
        elif axes:
            yield name, partial(_curves, states, name, axes)
    elif cut is None:
        yield name, partial(_curves, states, name, "z")
    else:
        yield name, partial(_sections, states, name, cut)
        if height is not None:
            yield f"{name}_map", partial(_maps, states, name, height)


def _largest(states: States, name: str) -> States:
    parts = [part for part in states if part not in (BASE, FULL)]
    parts.sort(key=lambda part: -np.mean(states[part][name] ** 2))
    return {part: s for part, s in states.items() if part not in parts[MAX_CONTRIBUTIONS:]}


def _sections(states: States, name: str, cut: vertical.GridSection) -> Figure:
    planes = {part: vertical.slice_of(state, name, cut) for part, state in states.items()}
    size = (3.3, 3.3 * vertical.drawn_aspect(states[BASE], cut))
    place = vertical.place_of(states[BASE], cut)
    return _panels(states, planes, place, size, partial(vertical.frame, cut=cut))


def _maps(states: States, name: str, height: float | None) -> Figure:
    planes = {part: horizontal.slice_of(state, name, height) for part, state in states.items()}
    place = "at the ground" if height is None else f"z = {length(height)}"
    return _panels(states, planes, place, horizontal.map_size(states[BASE], 2.9), horizontal.frame)


def _panels(
    states: States,
    planes: Mapping[str, FieldSlice],
    place: str,
    size: tuple[float, float],
    frame: Callable[[Axes, Snapshot], None],
) -> Figure:
    """The two runs share a scale. Each contribution has its own, but none magnifies mere noise."""
    quantity = planes[BASE].quantity
    runs = np.array([plane.values for part, plane in planes.items() if part in (BASE, FULL)])
    peaks = {part: np.abs(extremes(plane.values)).max() for part, plane in planes.items()}
    peaks = {part: peak for part, peak in peaks.items() if part not in (BASE, FULL)}
    least = max(peaks.values()) / MAX_MAGNIFICATION
    scales = dict.fromkeys(planes, colour_scale(runs, quantity.style)) | {
        part: colour_scale(np.array([peak, least]), planes[part].quantity.style)
        for part, peak in peaks.items()
    }
    subject = f"{quantity.title}, {place}, t = {duration(states[BASE].time)}"
    columns = 3 if len(planes) < 10 else 4
    figure, panels = new_figure(_titled(states), subject, size, len(planes), columns)
    for axes, (part, plane) in zip(panels, planes.items(), strict=True):
        layers.shade(axes, plane, scales[part])
        title_panel(axes, _label(part), panels)
        frame(axes, states[part])
    layers.add_legend(panels)
    return figure


def _curves(states: States, name: str, axis: str) -> Figure:
    """Along the ground of a 2-D run, or up a column: the two runs, and then the contributions."""
    quantity, upright = describe(states[BASE].history, name), axis == "z"
    subject = f"{quantity.title}, t = {duration(states[BASE].time)}"
    size, columns = ((3.2, 3.8), 2) if upright else ((6.0, 2.2), 1)
    figure, panels = new_figure(_titled(states), subject, size, 2, columns, colour_bars=False)
    order = slice(None, None, -1 if upright else 1)
    for part, state in states.items():
        curve: tuple[Array, Array] = state.columns(name) if upright else (state[name], state[axis])
        points = (curve[1].ravel() / KILOMETRE, quantity.factor * curve[0].ravel())
        colour = {BASE: "0.6", FULL: "black"}.get(part)
        panels[colour is None].plot(*points[order], color=colour, label=_label(part))
    for axes, title in zip(panels, ("Runs", "Contributions"), strict=True):
        xlabel, ylabel = [f"{axis} (km)", quantity.label][order]
        axes.set(xlabel=xlabel, ylabel=ylabel)
        axes.grid(color="0.9")
        axes.legend(loc="best")
        title_panel(axes, title, panels)
    return figure


def _label(part: str) -> str:
    if part in (BASE, FULL):
        return "Base: all off" if part == BASE else "Full run: the sum"
    return part.replace("+", " × ") if "+" in part else f"{part} alone"


def _titled(states: States) -> xr.Dataset:
    run = str(states[BASE].history.attrs["title"]).rpartition(": ")[0]
    return xr.Dataset(attrs={"title": f"{run}: separation of factors"})
