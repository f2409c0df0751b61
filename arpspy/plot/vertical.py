"""Vertical sections on true heights, with the terrain filled in."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array, midpoints, to_heights
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot import layers
from arpspy.plot.horizontal import RAIN_COLOUR, RAIN_EDGE, out_to_edges
from arpspy.plot.layers import KILOMETRE, Plane
from arpspy.plot.page import name_panel, new_page
from arpspy.plot.quantities import describe, duration, length
from arpspy.plot.scales import colour_scale, extremes, round_levels

CLOUD_EDGE = 0.1  # g/kg
# The species that a section outlines: the amount in g/kg, the name in the key, and the colour.
EDGES = {
    "qc": (CLOUD_EDGE, "cloud water", "black"),
    "qr": (RAIN_EDGE, "rain water", RAIN_COLOUR),
    "qi": (CLOUD_EDGE, "cloud ice", "#00a6d6"),
    "qs": (RAIN_EDGE, "snow", "#7b3294"),
    "qh": (RAIN_EDGE, "hail", "#e6a000"),
}
FLATTEST_TRUE_SHAPE = 0.2  # a section flatter than this is stretched upward
LEAST_VISIBLE_RELIEF = 0.005  # of the section's depth
GROUND_COLOUR = "#4d4034"


class Cut(NamedTuple):
    """A vertical plane along "x" or "y", through one row of cells of the other direction."""

    along: str
    row: int

    @property
    def normal(self) -> str:
        return "y" if self.along == "x" else "x"

    @property
    def wind(self) -> str:
        """The name of the horizontal wind that lies in the plane."""
        return "u" if self.along == "x" else "v"

    def of(self, values: Array) -> Array:
        return values[..., self.row, :] if self.along == "x" else values[..., self.row]


def field_section(state: Snapshot, name: str, cut: Cut) -> Figure:
    """A field with isentropes and the edges of its water; and the wind, if it is true to scale."""
    width = float(np.clip(3.8 / drawn_shape(state, cut), 4.0, 9.5))
    size = (width, width * drawn_shape(state, cut))
    figure, (axes,) = new_page(state.history, _subject(state, cut), size)
    plane = plane_of(state, name, cut)
    layers.shade(axes, plane)
    name_panel(axes, plane.quantity.title, [axes])
    if state.outlines("pt"):
        theta = plane_of(state, "pt", cut)
        layers.outline_every(axes, theta, round_levels(*extremes(theta.values), 32), "0.45", 0.4)
    for species, edge in EDGES.items():
        if state.outlines(species):
            layers.outline_amount(axes, plane_of(state, species, cut), *edge)
    if _shape(state, cut) == drawn_shape(state, cut) and "w" in state and cut.wind in state:
        _wind(axes, state, cut)
    frame(axes, state, cut)
    layers.add_key([axes])
    return figure


def section_panels(state: Snapshot, names: list[str], cut: Cut) -> Figure:
    """Several fields on the same section, each shaded and contoured."""
    shape = drawn_shape(state, cut)
    width, columns = (6.4, 1) if shape < 0.35 else (3.9, 2)
    size = (width, width * shape)
    figure, panels = new_page(state.history, _subject(state, cut), size, len(names), columns)
    for axes, name in zip(panels, names, strict=True):
        plane = plane_of(state, name, cut)
        scale = colour_scale(plane.values, plane.quantity.look)
        layers.shade(axes, plane, scale)
        every_second = np.rint(scale.levels / np.diff(scale.levels).min()) % 2 == 0
        layers.outline(axes, plane, scale.levels[every_second], "_", "0.2", 0.25)
        name_panel(axes, plane.quantity.title, panels)
        frame(axes, state, cut)
    layers.add_key(panels)
    return figure


def _subject(state: Snapshot, cut: Cut) -> str:
    return f"{place_of(state, cut)}, t = {duration(state.time)}"


def place_of(state: Snapshot, cut: Cut) -> str:
    rows = state[cut.normal]
    place = f" at {cut.normal} = {length(rows[cut.row])}" if rows.size > 1 else ""
    return f"{cut.along}–z section{place}"


def _shape(state: Snapshot, cut: Cut) -> float:
    return float(np.ptp(cut.of(state["zp"])) / np.ptp(state[f"{cut.along}_stag"]))


def drawn_shape(state: Snapshot, cut: Cut) -> float:
    shape = _shape(state, cut)
    return min(shape, 1.5) if shape >= FLATTEST_TRUE_SHAPE else 0.6


def plane_of(state: Snapshot, name: str, cut: Cut) -> Plane:
    quantity = describe(state.history, name)
    values, heights = (
        np.pad(cut.of(part), ((0, 0), (1, 1)), mode="edge") for part in state.columns(name)
    )
    across = np.broadcast_to(out_to_edges(state, cut.along), values.shape)
    return Plane(across, heights / KILOMETRE, quantity.factor * values, quantity)


def frame(axes: Axes, state: Snapshot, cut: Cut) -> None:
    across, faces = out_to_edges(state, cut.along), cut.of(state["zp"]) / KILOMETRE
    ground = np.pad(faces[0], 1, mode="edge")
    bottom, top = extremes(faces)
    if np.ptp(ground) > 0:
        bottom = min(bottom, state["z_stag"][0] / KILOMETRE)
        axes.fill_between(across, bottom, ground, color=GROUND_COLOUR, linewidth=0.5, zorder=3)
    if 0 < np.ptp(ground) < LEAST_VISIBLE_RELIEF * (top - bottom):
        key = f"highest ground, {length(KILOMETRE * ground.max())}"
        peak = across[ground == ground.max()].mean()
        axes.plot(peak, bottom, "^", color=GROUND_COLOUR, label=key, clip_on=False, zorder=4)
    axes.set(xlabel=f"{cut.along} (km)", ylabel="z (km)", xlim=extremes(across), ylim=(bottom, top))


def _wind(axes: Axes, state: Snapshot, cut: Cut) -> None:
    """Arrows on evenly spaced heights, however the grid is stretched."""
    rows = max(2, round(layers.panel_inches(axes)[1] / layers.ARROW_SPACING))
    heights = midpoints(np.linspace(*extremes(cut.of(state["zp"])), rows + 1), 0)
    columns = layers.arrow_cells(axes, state[cut.along].size, 0)
    along, upward = (
        to_heights(cut.of(values), cut.of(levels), heights)[:, columns]
        for values, levels in map(state.columns, (cut.wind, "w"))
    )
    layers.arrows(axes, state[cut.along][columns] / KILOMETRE, heights / KILOMETRE, along, upward)
