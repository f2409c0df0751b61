"""Line graphs in space: profiles, transects of a 2-D run and the momentum flux."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.momentum_flux import momentum_flux
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.horizontal import Level, level_values, name_of_level
from arpspy.plot.layers import KILOMETRE
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import describe, duration, length, typeset

TIME_COLOURS = ("#b8b8b8", "#e6ab02", "#66a61e", "#1b9e9e", "#2166ac", "#1a1a1a")


def profile_of(state: Snapshot, name: str, cell: int | None) -> tuple[Array, Array]:
    """Values and heights in a column, counted row by row; with None, the mean of all columns."""
    if cell is None:
        values, heights = on_levels(state, name)
        return np.mean(values, axis=(1, 2), where=heights[:, None, None] >= state["zp"][0]), heights
    values = state.centred(name, keep="z_stag")
    heights = state["zp" if "z_stag" in state.dimensions(name) else "height"]
    return values.reshape(len(values), -1)[:, cell], heights.reshape(len(heights), -1)[:, cell]


def on_levels(state: Snapshot, name: str) -> tuple[Array, Array]:
    """A field on the true heights of the deepest column's centres, and those; NaN underground."""
    heights = state["height"].reshape(len(state["height"]), -1)[:, state["terrain"].argmin()]
    return state.at_heights(name, heights), heights


def place_of_column(state: Snapshot, cell: int) -> str:
    """As " at x = 3 km, y = 5 km", less the directions of one cell."""
    indices = zip("xy", divmod(cell, state["x"].size)[::-1], strict=True)
    places = [f"{a} = {length(state[a][index])}" for a, index in indices if state[a].size > 1]
    return f" at {', '.join(places)}" if places else ""


def profiles(state: Snapshot, records: list[int], names: list[str], cell: int | None = 0) -> Figure:
    """Fields against height at up to six times, in one column or as means on level surfaces."""
    history = state.history
    subject = "Domain means" if cell is None else f"Profiles{place_of_column(state, cell)}"
    size = (2.7, 3.4) if len(names) > 1 else (3.8, 4.4)
    columns = 2 if len(names) == 4 else 3
    figure, panels = new_figure(history, subject, size, len(names), columns, colour_bars=False)
    times = state.history["time"].values[records]
    for record, colour in zip(records, TIME_COLOURS[-len(records) :], strict=True):
        moment = Snapshot(history, record)
        for axes, name in zip(panels, names, strict=True):
            values, heights = profile_of(moment, name, cell)
            axes.plot(
                describe(history, name).factor * values,
                heights / KILOMETRE,
                color=colour,
                label=duration(moment.time, times),
            )
    for axes, name in zip(panels, names, strict=True):
        quantity = describe(history, name)
        title_panel(axes, quantity.title, panels)
        _against_height(axes, state, quantity.label)
    panels[0].legend(loc="best")
    return figure


def transect(state: Snapshot, name: str, along: str, height: Level) -> Figure:
    """A field of a 2-D run along the ground, at one true height or on an isentrope."""
    return transects(state, [name], along, height)


def transects(state: Snapshot, names: list[str], along: str, height: Level) -> Figure:
    subject = f"{name_of_level(height)}, t = {duration(state.time)}"
    size = 6.0, 2.6 if len(names) == 1 else 1.6
    figure, panels = new_figure(state.history, subject, size, len(names), colour_bars=False)
    for axes, name in zip(panels, names, strict=True):
        quantity = describe(state.history, name)
        values = quantity.factor * level_values(state, name, height).ravel()
        axes.plot(state[along] / KILOMETRE, values, color=TIME_COLOURS[-2])
        axes.set(xlabel=f"{along} (km)", ylabel=quantity.label)
        axes.set_xlim(*state[f"{along}_stag"][[0, -1]] / KILOMETRE)
        axes.grid(color="0.9")
        title_panel(axes, quantity.title, panels)
    return figure


def flux_profiles(state: Snapshot, records: list[int], direction: str) -> Figure:
    """The momentum flux against height at up to six times. A steady wave's is constant."""
    subject = f"Vertical flux of {direction} momentum"
    figure, (axes,) = new_figure(state.history, subject, (3.8, 4.4), colour_bars=False)
    times = state.history["time"].values[records]
    for record, colour in zip(records, TIME_COLOURS[-len(records) :], strict=True):
        moment = Snapshot(state.history, record)
        flux = momentum_flux(moment, direction=direction)
        axes.plot(
            flux, flux["height"] / KILOMETRE, color=colour, label=duration(moment.time, times)
        )
    axes.axvline(0, color="0.4", linewidth=0.6)
    wind = "u′" if direction == "x" else "v′"
    _against_height(axes, state, f"∫ ρ {wind} w d{direction} ({typeset(flux.attrs['units'])})")
    axes.legend(loc="best")
    return figure


def _against_height(axes: Axes, state: Snapshot, label: str) -> None:
    top = state["zp"].max() / KILOMETRE
    axes.set(xlabel=label, ylabel="z (km)", ylim=(state["z_stag"][0] / KILOMETRE, top))
    axes.locator_params(axis="x", nbins=5)
    axes.grid(color="0.9")
