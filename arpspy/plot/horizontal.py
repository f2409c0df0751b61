"""Maps of a 3-D run: on a level or isentropic surface, or on the lowest grid level."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.sampling import on_isentrope
from arpspy.analysis.snapshot import Snapshot
from arpspy.analysis.species import hydrometeors
from arpspy.numerics.projection import map_of_history
from arpspy.physics.microphysics.species import COMPOSITE
from arpspy.plot import layers
from arpspy.plot.graticule import add_graticule
from arpspy.plot.layers import DEFAULT_OPTIONS, KILOMETRE, FieldSlice, PlotOptions
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import describe, duration, length, number
from arpspy.plot.scales import colour_scale, extremes, round_levels, signed_levels
from arpspy.plot.species import outline_of

W_COLOUR = "#d94801"
RELIEF_COLOUR = "#7b3294"
MIN_RELIEF = 0.1  # m


class Isentrope(NamedTuple):
    """A surface of constant potential temperature."""

    theta: float


Level = float | Isentrope | None  # a number is a true height, and None the lowest level


def name_of_level(level: Level) -> str:
    if isinstance(level, Isentrope):
        return f"θ = {number(level.theta)} K"
    return "At the ground" if level is None else f"z = {length(level)}"


def field_map(
    state: Snapshot, name: str, height: Level, options: PlotOptions = DEFAULT_OPTIONS
) -> Figure:
    """A field with the wind, and the edge of the rain or the height of an isentropic surface."""
    figure, axes = _single_map(state, name, height, name_of_level(height), options)
    if isinstance(height, Isentrope):
        _isentrope_height(axes, state, height)
    else:
        _rain_edge(axes, state, height)
    _wind(axes, state, height, options)
    layers.add_legend([axes])
    return figure


def low_level_map(state: Snapshot) -> Figure:
    """The cold pool, with contours of w and the wind, on the lowest level of cell centres."""
    above_ground = float(np.median(state["height"][0] - state["terrain"]))
    place = f"Lowest level, {length(above_ground)} above the ground"
    figure, axes = _single_map(state, "ptprt", None, place)
    if "w" in state:
        w = slice_of(state, "w", None)
        layers.contour_at_interval(axes, w, signed_levels(w.values, 6), W_COLOUR, 0.9)
    _wind(axes, state, None)
    layers.add_legend([axes])
    return figure


def surface_map(state: Snapshot, name: str, options: PlotOptions = DEFAULT_OPTIONS) -> Figure:
    """A field that has no height, such as accumulated rain."""
    place = "Column maximum" if name == COMPOSITE.history_name else name_of_level(None)
    figure, axes = _single_map(state, name, None, place, options)
    if options.streamlines:
        _wind(axes, state, None, options)
    layers.add_legend([axes])
    return figure


def evolution(state: Snapshot, records: list[int], name: str, height: float) -> Figure:
    """A field at several times on one colour scale, which shows cells move and split."""
    history = state.history
    subject = f"{describe(history, name).title} at z = {length(height)}"
    size, count = map_size(state, 2.9), len(records)
    figure, panels = new_figure(history, subject, size, count, 2 if count == 4 else 3)
    planes, times = [], history["time"].values[records]
    for axes, record in zip(panels, records, strict=True):
        moment = Snapshot(history, record)
        planes.append(slice_of(moment, name, height))
        _rain_edge(axes, moment, height)
        title_panel(axes, f"t = {duration(moment.time, times)}", panels)
    scale = colour_scale(np.array([plane.values for plane in planes]), planes[0].quantity.style)
    for axes, plane in zip(panels, planes, strict=True):
        layers.shade(axes, plane, scale)
        frame(axes, state)
    layers.add_legend(panels)
    return figure


def level_values(state: Snapshot, name: str, height: Level) -> Array:
    """A field (y, x) on a level, or at the ground if it has no height."""
    if len(state.dimensions(name)) == 2:
        return state.centred(name)
    if isinstance(height, Isentrope):
        return on_isentrope(state.centred(name), state["pt"], height.theta)
    return state.centred(name)[0] if height is None else state.at_heights(name, height)


def out_to_edges(state: Snapshot, axis: str) -> Array:
    """The cell centres along x or y in km, between the two edges of the domain."""
    faces = state[f"{axis}_stag"]
    return np.concatenate([faces[:1], state[axis], faces[-1:]]) / KILOMETRE


def _single_map(
    state: Snapshot, name: str, height: Level, place: str, options: PlotOptions = DEFAULT_OPTIONS
) -> tuple[Figure, Axes]:
    subject = f"{place}, t = {duration(state.time, options.times)}"
    figure, (axes,) = new_figure(state.history, subject, map_size(state, 5.0))
    plane = slice_of(state, name, height)
    layers.shade(axes, plane, options.scale)
    title_panel(axes, plane.quantity.title, [axes])
    frame(axes, state)
    return figure, axes


def map_size(state: Snapshot, side: float) -> tuple[float, float]:
    """True to scale, unless the domain is a channel too narrow to be seen so."""
    shape = float(np.clip(np.ptp(state["y_stag"]) / np.ptp(state["x_stag"]), 0.2, 2.0))
    width = side * float(np.clip(shape**-0.5, 0.8, 1.5))
    return width, width * shape


def slice_of(state: Snapshot, name: str, height: Level) -> FieldSlice:
    quantity = describe(state.history, name)
    x, y = np.meshgrid(out_to_edges(state, "x"), out_to_edges(state, "y"))
    values = np.pad(level_values(state, name, height), 1, mode="edge")
    return FieldSlice(x, y, quantity.factor * values, quantity)


def frame(axes: Axes, state: Snapshot) -> None:
    terrain = slice_of(state, "terrain", None)
    layers.contour_at_interval(
        axes, terrain, round_levels(*extremes(terrain.values), 6), "#8c6d46", 0.7
    )
    axes.set(xlabel="x (km)", ylabel="y (km)")
    axes.set(xlim=extremes(terrain.across), ylim=extremes(terrain.up))
    if projection := map_of_history(state.history):
        add_graticule(axes, projection, state["x_stag"][-1], state["y_stag"][-1])


def _isentrope_height(axes: Axes, state: Snapshot, surface: Isentrope) -> None:
    """Labelled contours of an isentropic surface's height."""
    heights = slice_of(state, "height", surface)
    low, high = extremes(heights.values)
    levels = [level for level in round_levels(low, high, 8) if low < level < high]
    if levels and high - low > MIN_RELIEF:
        layers.contour(axes, heights, levels, "height of the surface (m)", RELIEF_COLOUR, 0.8)
        contours = axes.collections[-1]
        assert isinstance(contours, ContourSet)
        axes.clabel(contours, fmt=number, fontsize=7)


def _rain_edge(axes: Axes, state: Snapshot, height: Level) -> None:
    for species in hydrometeors(state.history):
        if species.precipitating and not species.frozen and state.can_contour(species.name):
            outline = outline_of(state.history, species)
            layers.contour_threshold(axes, slice_of(state, species.name, height), *outline)


def wind_of(state: Snapshot, height: Level) -> list[Array]:
    """u and v on a level; nothing if either was not written."""
    if "u" not in state or "v" not in state:
        return []
    return [level_values(state, name, height) for name in "uv"]


def _wind(
    axes: Axes, state: Snapshot, height: Level, options: PlotOptions = DEFAULT_OPTIONS
) -> None:
    if not (wind := wind_of(state, height)):
        return
    x, y = state["x"] / KILOMETRE, state["y"] / KILOMETRE
    if options.streamlines:
        layers.streamlines(axes, x, y, *wind)
        return
    columns, rows = layers.arrow_cells(axes, x.size, 0), layers.arrow_cells(axes, y.size, 1)
    u, v = (part[rows, columns] for part in wind)
    layers.arrows(axes, x[columns], y[rows], u, v, options.reference_speed)
