"""Hovmöller diagrams: a field against time and one direction."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot, require
from arpspy.errors import InputError
from arpspy.plot import curves, gallery, horizontal, layers, selection
from arpspy.plot.layers import KILOMETRE, FieldSlice
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import describe, length
from arpspy.plot.request import Request
from arpspy.plot.series import time_unit

# Each leaves out the points that lie inside the terrain.
REDUCTIONS: dict[str, Callable[..., Any]] = {"mean": np.ma.mean, "max": np.ma.max, "min": np.ma.min}


class HovmollerLine(NamedTuple):
    """What is taken from each record: `values`, at `positions` in metres along `axis`."""

    axis: str
    positions: Array
    values: Callable[[Snapshot], Array]
    place: str
    stem: str


def line_of(state: Snapshot, name: str, request: Request) -> HovmollerLine:
    require(state.history, [name])
    selection.require_records(state, "a Hovmöller diagram")
    if request.hovmoller not in ("x", "y", "z") or request.reduce not in (None, *REDUCTIONS):
        raise InputError("a Hovmöller diagram is along x, y or z, and of the mean, max or min")
    if request.reduce and (request.section or request.profile):
        raise InputError("--reduce has nothing to reduce once --section or --profile is given")
    return (_vertical_line if request.hovmoller == "z" else _horizontal_line)(state, name, request)


def diagram(state: Snapshot, name: str, strip: HovmollerLine) -> Figure:
    """The records up to this one. Time runs up the page, or across it against height."""
    history, records = state.history, range(state.record + 1)
    quantity, (unit, seconds) = describe(history, name), time_unit(state.time)
    values = np.empty((len(records), strip.positions.size))
    for record in records:
        values[record] = quantity.factor * strip.values(Snapshot(history, record))
    space, time = np.meshgrid(strip.positions / KILOMETRE, history["time"][records] / seconds)
    parts = [(space, f"{strip.axis} (km)"), (time, f"time ({unit})")]
    (across, xlabel), (up, ylabel) = parts[::-1] if strip.axis == "z" else parts
    size = (6.0, 3.2) if strip.axis == "z" else (4.8, 4.8)
    figure, (axes,) = new_figure(history, strip.place[0].upper() + strip.place[1:], size)
    layers.shade(axes, FieldSlice(across, up, values, quantity))
    title_panel(axes, quantity.title, [axes])
    axes.set(xlabel=xlabel, ylabel=ylabel)
    return figure


def _reduced(values: Array, how: str, axes: int | tuple[int, int]) -> Array:
    return REDUCTIONS[how](np.ma.masked_invalid(values), axis=axes).filled(np.nan)


def _vertical_line(state: Snapshot, name: str, request: Request) -> HovmollerLine:
    if request.height is not None or request.section:
        raise InputError("--hovmoller z takes --profile X,Y, and no --height or --section")
    if gallery.is_surface_field(state, name) or state["z"].size == 1:
        raise InputError(f"{name} has one level, so there is no diagram of it along z")
    if isinstance(request.profile, str | None):
        how, heights = request.reduce or "mean", curves.on_levels(state, name)[1]
        place = (
            f"{how} on level surfaces" if selection.horizontal_axes(state) else "time and height"
        )
        return HovmollerLine(
            "z", heights, lambda s: _reduced(s.at_heights(name, heights), how, (1, 2)), place, how
        )
    cell = selection.cell_at(state, request.profile)
    return HovmollerLine(
        "z",
        curves.profile_of(state, name, cell)[1],
        lambda each: curves.profile_of(each, name, cell)[0],
        f"column{curves.place_of_column(state, cell)}",
        selection.stem_of_column(state, cell),
    )


def _horizontal_line(state: Snapshot, name: str, request: Request) -> HovmollerLine:
    axis, other = ("x", "y") if request.hovmoller == "x" else ("y", "x")
    if axis not in selection.horizontal_axes(state):
        raise InputError(f"this run has one cell along {axis}, so there is no diagram along it")
    if request.profile or (request.section and request.section[0] != other):
        raise InputError(f"--hovmoller {axis} takes its row from --section {other}=POSITION")
    height, cut = gallery.places(state, request.height, request.section)
    if gallery.is_surface_field(state, name):
        height = None
    elif height is None:
        height = selection.mid_level(state)
    how, row = request.reduce or "mean", cut if request.section else None
    place = "at the ground" if height is None else f"at z = {length(height)}"
    stem = "ground" if height is None else f"z{height:.8g}m"
    if state[other].size > 1 and row:
        place += f", {other} = {length(state[other][row.row])}"
        stem += f"_{gallery.place_of(state, row)}"
    elif state[other].size > 1:
        place, stem = f"{how} over {other} {place}", f"{stem}_{how}"

    def values(each: Snapshot) -> Array:
        level = horizontal.level_values(each, name, height)
        return row.of(level) if row else _reduced(level, how, "yx".index(other))

    return HovmollerLine(axis, state[axis], values, place, stem)
