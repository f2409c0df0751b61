"""Line graphs in space: profiles, transects of a 2-D run and the momentum flux."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.momentum_flux import momentum_flux
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.horizontal import level_values
from arpspy.plot.layers import KILOMETRE
from arpspy.plot.page import name_panel, new_page
from arpspy.plot.quantities import describe, duration, length, typeset

TIME_COLOURS = ("#b8b8b8", "#e6ab02", "#66a61e", "#1b9e9e", "#2166ac", "#1a1a1a")


def profiles(state: Snapshot, records: list[int], names: list[str], cell: int = 0) -> Figure:
    """Fields against height at up to six times, in a column or one cell of a 2-D run."""
    history = state.history
    places = [f" at {a} = {length(state[a][cell])}" for a in "xy" if state[a].size > 1]
    subject = f"Profiles{''.join(places)}"
    size = (2.7, 3.4) if len(names) > 1 else (3.8, 4.4)
    columns = 2 if len(names) == 4 else 3
    figure, panels = new_page(history, subject, size, len(names), columns, colour_bars=False)
    times = state.history["time"].values[records]
    for record, colour in zip(records, TIME_COLOURS[-len(records) :], strict=True):
        moment = Snapshot(history, record)
        for axes, name in zip(panels, names, strict=True):
            values = moment.centred(name, keep="z_stag")
            heights = moment["zp" if "z_stag" in moment.dimensions(name) else "height"]
            axes.plot(
                describe(history, name).factor * values.reshape(len(values), -1)[:, cell],
                heights.reshape(len(heights), -1)[:, cell] / KILOMETRE,
                color=colour,
                label=duration(moment.time, times),
            )
    for axes, name in zip(panels, names, strict=True):
        quantity = describe(history, name)
        name_panel(axes, quantity.title, panels)
        _against_height(axes, state, quantity.label)
    panels[0].legend(loc="best")
    return figure


def transect(state: Snapshot, name: str, along: str, height: float | None) -> Figure:
    """A field of a 2-D run along the ground, or at one true height."""
    place = "At the ground" if height is None else f"z = {length(height)}"
    subject = f"{place}, t = {duration(state.time)}"
    figure, (axes,) = new_page(state.history, subject, (6.0, 2.6), colour_bars=False)
    quantity = describe(state.history, name)
    values = quantity.factor * level_values(state, name, height).ravel()
    axes.plot(state[along] / KILOMETRE, values, color=TIME_COLOURS[-2])
    axes.set(xlabel=f"{along} (km)", ylabel=quantity.label)
    axes.set_xlim(*state[f"{along}_stag"][[0, -1]] / KILOMETRE)
    axes.grid(color="0.9")
    name_panel(axes, quantity.title, [axes])
    return figure


def flux_profiles(state: Snapshot, records: list[int], direction: str) -> Figure:
    """The momentum flux against height at up to six times. A steady wave's is constant."""
    subject = f"Vertical flux of {direction} momentum"
    figure, (axes,) = new_page(state.history, subject, (3.8, 4.4), colour_bars=False)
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
