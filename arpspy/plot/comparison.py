"""Two histories on one grid, and their difference."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot, require
from arpspy.plot import gallery, horizontal, layers, selection, vertical
from arpspy.plot.layers import KILOMETRE, FieldSlice
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import DIVERGING, Quantity, describe, duration, length, number
from arpspy.plot.scales import colour_scale

Pair = tuple[Snapshot, Snapshot]


def compared_pictures(
    pair: Pair, names: Sequence[str], height: float | None, section: tuple[str, float] | None
) -> Iterator[gallery.Picture]:
    """Each field at the places that a single history would be drawn at."""
    state, axes = pair[0], selection.horizontal_axes(pair[0])
    shared = [name for name in gallery.LEADING_FIELDS if all(name in each for each in pair)]
    names = list(dict.fromkeys(names or shared[:1]))
    for each in pair:
        require(each.history, names)
    height, cut = gallery.places(state, height, section)
    for name in names:
        if gallery.is_surface_field(state, name):
            yield name, partial(_maps if axes == "xy" else _transects, pair, name, None)
            continue
        if not axes:
            yield f"{name}_profile", partial(_profiles, pair, name, 0)
        if height is not None:
            draw = _maps if axes == "xy" else _transects
            yield f"{name}_z{height:.8g}m", partial(draw, pair, name, height)
        if cut is not None and cut.along in axes:
            yield f"{name}_{gallery.place_of(state, cut)}", partial(_sections, pair, name, cut)
        elif cut is not None:
            yield f"{name}_{gallery.place_of(state, cut)}", partial(_profiles, pair, name, cut.row)


def _sections(pair: Pair, name: str, cut: vertical.GridSection) -> Figure:
    """A steady solution knows where a run's sponge begins, and the section stops there."""
    shape = vertical.drawn_aspect(pair[0], cut)
    width, columns = (6.4, 1) if shape < 0.5 else (3.6, 3)
    planes = [vertical.slice_of(state, name, cut) for state in pair]
    place = vertical.place_of(pair[0], cut)
    top = min(state.history.attrs.get("sponge_base", np.inf) for state in pair) / KILOMETRE
    rows = max(3, int((planes[0].up.min(axis=1) <= top).sum()))
    if rows < len(planes[0].up):
        place += ", below the sponge"
        planes = [
            FieldSlice(p.across[:rows], p.up[:rows], p.values[:rows], p.quantity) for p in planes
        ]

    def frame(axes: Axes) -> None:
        vertical.frame(axes, pair[0], cut)
        axes.set_ylim(top=planes[0].up[-1].min())

    return _three_panels(pair, planes, place, (width, width * shape), columns, frame)


def _maps(pair: Pair, name: str, height: float | None) -> Figure:
    size = horizontal.map_size(pair[0], 3.8)
    planes = [horizontal.slice_of(state, name, height) for state in pair]
    frame, columns = partial(horizontal.frame, state=pair[0]), 1 if size[1] < 0.6 * size[0] else 3
    return _three_panels(pair, planes, _level(height), size, columns, frame)


def _three_panels(
    pair: Pair,
    planes: list[FieldSlice],
    place: str,
    size: tuple[float, float],
    columns: int,
    frame: Callable[[Axes], None],
) -> Figure:
    """All share one scale, unless the field is one whose scale leaves out zero or one sign."""
    first, second = planes
    quantity, gap = first.quantity, first.values - second.values
    subject = _subject(quantity, place, first.values[1:-1, 1:-1], gap[1:-1, 1:-1])
    figure, panels = new_figure(pair[0].history, subject, size, 3, columns)
    scales = [colour_scale(np.array([first.values, second.values]), quantity.style)] * 3
    if scales[0].levels[0] == -scales[0].levels[-1]:
        scales = [colour_scale(np.array([first.values, second.values, gap]), quantity.style)] * 3
    else:
        scales[2] = colour_scale(gap, quantity.style._replace(colours=DIVERGING))
    titles = (*_labels(pair), "Difference, (a) − (b)")
    planes = [first, second, first._replace(values=gap)]
    for axes, plane, scale, title in zip(panels, planes, scales, titles, strict=True):
        layers.shade(axes, plane, scale)
        layers.contour(axes, plane, scale.levels, "_", "0.2", 0.2)
        title_panel(axes, title, panels)
        frame(axes)
    layers.add_legend(panels)
    return figure


def _transects(pair: Pair, name: str, height: float | None) -> Figure:
    along = selection.horizontal_axes(pair[0])
    values = [horizontal.level_values(state, name, height).ravel() for state in pair]
    return _curves(pair, name, _level(height), along, pair[0][along], values)


def _profiles(pair: Pair, name: str, cell: int) -> Figure:
    columns = [[a.reshape(len(a), -1)[:, cell] for a in state.columns(name)] for state in pair]
    along = selection.horizontal_axes(pair[0])
    place = f"{along} = {length(pair[0][along][cell])}" if along else "profile"
    return _curves(pair, name, place, "z", columns[0][1], [column[0] for column in columns])


def _curves(
    pair: Pair, name: str, place: str, axis: str, positions: Array, values: list[Array]
) -> Figure:
    quantity, upright = describe(pair[0].history, name), axis == "z"
    first, second = (quantity.factor * each for each in values)
    subject = _subject(quantity, place, first, first - second)
    size, columns = ((2.9, 3.6), 2) if upright else ((6.0, 2.0), 1)
    figure, panels = new_figure(pair[0].history, subject, size, 2, columns, colour_bars=False)
    order = slice(None, None, -1 if upright else 1)
    for axes, curve, colour, style in (
        (panels[0], first, "#2166ac", "-"),
        (panels[0], second, "black", "--"),
        (panels[1], first - second, "#b2182b", "-"),
    ):
        axes.plot(*(positions / KILOMETRE, curve)[order], style, color=colour)
    for axes, title in zip(panels, ("Both", "Difference"), strict=True):
        xlabel, ylabel = [f"{axis} (km)", quantity.label][order]
        axes.set(xlabel=xlabel, ylabel=ylabel)
        axes.grid(color="0.9")
        title_panel(axes, title, panels)
    panels[0].legend(panels[0].lines, _labels(pair), loc="best")
    return figure


def _subject(quantity: Quantity, place: str, first: Array, gap: Array) -> str:
    """With how well the values shown agree."""
    first, gap = first[np.isfinite(gap)], gap[np.isfinite(gap)]
    text = f"{quantity.title}, {place}."
    if gap.size:
        text += f" RMS difference {number(np.sqrt(np.mean(gap**2)), 3)} {quantity.units}"
    if gap.size and np.ptp(first) > 0 and np.ptp(first - gap) > 0:
        text += f", correlation {np.corrcoef(first, first - gap)[0, 1]:.3f}"
    return text


def _level(height: float | None) -> str:
    return "at the ground" if height is None else f"z = {length(height)}"


def _labels(pair: Pair) -> list[str]:
    """File names, with their folders if the names are the same."""
    paths = [_source(state.history) for state in pair]
    same = paths[0].name == paths[1].name
    return [
        f"{Path(*path.parts[-1 - same :])}, "
        + ("steady" if selection.is_steady(state.history) else f"t = {duration(state.time)}")
        for path, state in zip(paths, pair, strict=True)
    ]


def _source(history: xr.Dataset) -> Path:
    return Path(history.encoding["source"])
