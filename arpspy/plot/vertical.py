"""Vertical sections on true heights, with the terrain filled in."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array, midpoints, to_heights
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot import layers
from arpspy.plot.cuts import Cut as Cut
from arpspy.plot.cuts import Line
from arpspy.plot.horizontal import RAIN_COLOUR, RAIN_EDGE
from arpspy.plot.layers import KILOMETRE, PLAIN, Dress, Plane
from arpspy.plot.page import name_panel, new_page
from arpspy.plot.quantities import Look, Quantity, describe, duration, length, number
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
FLAT = 1e-12  # km of relief, which is round-off
MOST_ISENTROPES = 500
STREAMLINE_POINTS = 240  # each way
# The parts of the horizontal wind that a section can shade, beside the history's fields.
WIND_PARTS = {
    "along": Quantity("Wind along the section", "m s⁻¹", 1.0, Look("wind")),
    "across": Quantity("Wind into the page", "m s⁻¹", 1.0, Look("wind")),
}


def field_section(state: Snapshot, name: str, cut: Cut | Line, dress: Dress = PLAIN) -> Figure:
    """A field with isentropes and the edges of its water; on a line or to scale, the wind too."""
    width = float(np.clip(3.8 / drawn_shape(state, cut), 4.0, 9.5))
    size = (width, width * drawn_shape(state, cut))
    figure, (axes,) = new_page(state.history, _subject(state, cut, dress), size)
    plane = plane_of(state, name, cut)
    layers.shade(axes, plane, dress.scale)
    name_panel(axes, plane.quantity.title, [axes])
    if interval := isentrope_interval(state, cut, dress):
        _isentropes(axes, plane_of(state, "pt", cut), interval, dress.labelled)
    for species, edge in EDGES.items():
        if state.outlines(species):
            layers.outline_amount(axes, plane_of(state, species, cut), *edge)
    if dress.streamlines:
        _streamlines(axes, state, cut)
    elif isinstance(cut, Line) or _shape(state, cut) == drawn_shape(state, cut):
        _arrows(axes, state, cut, dress)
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


def _subject(state: Snapshot, cut: Cut | Line, dress: Dress = PLAIN) -> str:
    return f"{place_of(state, cut)}, t = {duration(state.time, dress.times)}"


def place_of(state: Snapshot, cut: Cut | Line) -> str:
    return cut.place(state)


def _shape(state: Snapshot, cut: Cut | Line) -> float:
    return float(np.ptp(cut.columns(state, state["zp"])) / KILOMETRE / np.ptp(cut.distances(state)))


def drawn_shape(state: Snapshot, cut: Cut | Line) -> float:
    shape = _shape(state, cut)
    return min(shape, 1.5) if shape >= FLATTEST_TRUE_SHAPE else 0.6


def plane_of(state: Snapshot, name: str, cut: Cut | Line) -> Plane:
    if name in WIND_PARTS:
        east, north = cut.direction
        shares = (east, north) if name == "along" else (-north, east)
        parts = [(s, plane_of(state, wind, cut)) for s, wind in zip(shares, "uv", strict=True) if s]
        values = np.sum([share * part.values for share, part in parts], axis=0)
        return parts[0][1]._replace(values=values, quantity=WIND_PARTS[name])
    quantity = describe(state.history, name)
    values, heights = (cut.columns(state, part) for part in state.columns(name))
    across = np.broadcast_to(cut.distances(state), values.shape)
    return Plane(across, heights / KILOMETRE, quantity.factor * values, quantity)


def isentrope_interval(state: Snapshot, cut: Cut | Line, dress: Dress) -> float:
    """In K, or zero for none. Among streamlines they are drawn only on request."""
    if dress.isentropes is not None:
        return dress.isentropes
    if dress.streamlines or not state.outlines("pt"):
        return 0.0
    return float(np.diff(round_levels(*extremes(plane_of(state, "pt", cut).values), 32)).min())


def _isentropes(axes: Axes, theta: Plane, interval: float, labelled: bool) -> None:
    low, high = extremes(theta.values)
    if high - low > MOST_ISENTROPES * interval:  # a record that has blown up
        return
    counts = np.arange(np.floor(low / interval) - 1, np.ceil(high / interval) + 1)
    drawn = len(axes.collections)
    layers.outline_every(axes, theta, interval * counts, "0.45", 0.4)
    for contours in axes.collections[drawn:]:
        if labelled and isinstance(contours, ContourSet):
            levels = np.asarray(contours.levels)
            stride = 10 if levels.size > 50 else 5 if levels.size > 12 else 1
            marked = levels[np.rint(levels / interval) % stride == 0]
            axes.clabel(contours, marked, fmt=number, fontsize=7, colors="0.1")


def frame(axes: Axes, state: Snapshot, cut: Cut | Line) -> None:
    across, faces = cut.distances(state), cut.columns(state, state["zp"]) / KILOMETRE
    ground = faces[0]
    bottom, top = extremes(faces)
    if np.ptp(ground) > FLAT:
        bottom = min(bottom, state["z_stag"][0] / KILOMETRE)
        axes.fill_between(across, bottom, ground, color=GROUND_COLOUR, linewidth=0.5, zorder=3)
    if FLAT < np.ptp(ground) < LEAST_VISIBLE_RELIEF * (top - bottom):
        key = f"highest ground, {length(KILOMETRE * ground.max())}"
        peak = across[ground == ground.max()].mean()
        axes.plot(peak, bottom, "^", color=GROUND_COLOUR, label=key, clip_on=False, zorder=4)
    axes.set(xlabel=cut.label, ylabel="z (km)", xlim=extremes(across), ylim=(bottom, top))


def wind_of(state: Snapshot, cut: Cut | Line) -> list[Plane]:
    """The wind along the section and w; nothing if a part was not written."""
    needs = [name for name, share in zip("uvw", (*cut.direction, 1), strict=True) if share]
    if not all(name in state for name in needs):
        return []
    return [plane_of(state, name, cut) for name in ("along", "w")]


def arrow_wind(state: Snapshot, cut: Cut | Line, rows: int) -> tuple[Array, list[Array]]:
    """Evenly spaced heights, and the wind on them with w stretched as the section is."""
    heights = midpoints(
        np.linspace(*extremes(cut.columns(state, state["zp"]) / KILOMETRE), rows + 1), 0
    )
    parts = zip((1.0, _stretch(state, cut)), wind_of(state, cut), strict=False)
    return heights, [by * to_heights(part.values, part.up, heights)[:, 1:-1] for by, part in parts]


def _stretch(state: Snapshot, cut: Cut | Line) -> float:
    return drawn_shape(state, cut) / _shape(state, cut)


def _arrows(axes: Axes, state: Snapshot, cut: Cut | Line, dress: Dress) -> None:
    rows = max(2, round(layers.panel_inches(axes)[1] / layers.ARROW_SPACING))
    heights, wind = arrow_wind(state, cut, rows)
    if not wind:
        return
    across = cut.distances(state)[1:-1]
    columns = layers.arrow_cells(axes, across.size, 0)
    along, upward = (part[:, columns] for part in wind)
    layers.arrows(axes, across[columns], heights, along, upward, dress.strong_wind)
    if (stretch := _stretch(state, cut)) != 1:
        axes.plot([], [], " ", label=f"arrows: w × {number(stretch, 2)}")


def _streamlines(axes: Axes, state: Snapshot, cut: Cut | Line) -> None:
    """Of the wind in the plane, taken to evenly spaced distances and true heights."""
    wind, distances = wind_of(state, cut), cut.distances(state)
    across = np.linspace(*extremes(distances), max(STREAMLINE_POINTS, distances.size))
    up = np.linspace(*extremes(wind[0].up), STREAMLINE_POINTS)

    def evenly(rows: Array) -> Array:
        return np.array([np.interp(across, distances, row) for row in rows])

    along, upward = (to_heights(evenly(part.values), evenly(part.up), up) for part in wind)
    layers.streamlines(axes, across, up, along, upward)
