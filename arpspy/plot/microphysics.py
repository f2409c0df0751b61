"""The default figures of a scheme with ice or higher moments."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.snapshot import Snapshot
from arpspy.analysis.species import BUILT_IN, diameters, hydrometeors
from arpspy.physics.microphysics.species import ACCUMULATED, COMPOSITE, HAIL_SIZE
from arpspy.plot import curves, horizontal, selection, surface, vertical
from arpspy.plot.layout import new_figure
from arpspy.plot.quantities import SUPERSCRIPTS, duration
from arpspy.plot.series import COLOURS

MAX_PANELS, MAX_PROCESSES = 6, 20
MIN_DEPTH = 0.001  # mm; a species of which less has fallen gets no panel


def pictures(
    state: Snapshot, cut: vertical.GridSection
) -> Iterator[tuple[str, Callable[[], Figure]]]:
    """Each only if it has something to show."""

    def nonzero(*names: str, least: float = 0.0) -> list[str]:
        return [name for name in names if name in state and np.any(state[name] > least)]

    axes, species = selection.horizontal_axes(state), hydrometeors(state.history)
    if axes == "xy" and nonzero(COMPOSITE.history_name):
        yield (
            "composite_reflectivity",
            partial(horizontal.surface_map, state, COMPOSITE.history_name),
        )
    # The section already shows all there is of warm rain.
    if nonzero(*(s.name for s in species if s.frozen or s.name not in BUILT_IN)):
        names = [each.name for each in species]
        names += ["reflectivity"] * ("reflectivity" in state and len(names) != MAX_PANELS)
        yield "species", partial(vertical.section_panels, state, names, cut)
    if names := nonzero(*diameters(state.history)):
        yield "sizes", partial(vertical.section_panels, state, names, cut)
    if nonzero("latent_heating"):
        yield "latent_heating", partial(vertical.field_section, state, "latent_heating", cut)
    fallen = nonzero(HAIL_SIZE.history_name) + nonzero(*reversed(ACCUMULATED), least=MIN_DEPTH)
    if names := [name for name in fallen if len(state.dimensions(name)) == 2]:
        draw = surface.maps if axes == "xy" else partial(curves.transects, along=axes, height=None)
        yield "hail_swath", partial(draw, state, names)


def moved_by_processes(statistics: xr.Dataset) -> dict[str, float]:
    """The kg that each has moved in the whole run, most first, from the samples of its rate."""
    totals = {
        name.removeprefix("rate_").replace("_", " "): float(statistics[name].integrate("time"))
        for name in map(str, statistics)
        if name.startswith("rate_") and statistics[name].attrs.get("units") == "kg s-1"
    }
    moving = [name for name, total in totals.items() if 0 < total < np.inf]
    return {name: totals[name] for name in sorted(moving, key=lambda name: -totals[name])}


def process_totals(history: xr.Dataset, statistics: xr.Dataset) -> Figure:
    moved = dict([*moved_by_processes(statistics).items()][:MAX_PROCESSES])
    subject = (
        f"Water moved by the leading processes, up to {duration(float(statistics['time'][-1]))}"
    )
    size = 6.0, 0.4 + 0.2 * len(moved)
    figure, (axes,) = new_figure(history, subject, size, colour_bars=False)
    bars = axes.barh(range(len(moved)), [*moved.values()], 0.7, color=COLOURS[1], log=True)
    axes.bar_label(bars, [*moved], padding=4, fontsize=8)
    least, most = min(moved.values()), max(moved.values())
    axes.set(xlabel="mass (kg)", yticks=[], ylim=(len(moved) - 0.4, -0.6))
    axes.set_xlim(least / 2, most * max(10, (most / least) ** 0.3))
    axes.xaxis.set_major_formatter(_power_of_ten)
    axes.xaxis.set_minor_formatter("")
    axes.grid(color="0.9", axis="x")
    axes.set_axisbelow(True)
    return figure


def _power_of_ten(value: float, position: float) -> str:
    return "10" + str(round(np.log10(value))).translate(SUPERSCRIPTS)
