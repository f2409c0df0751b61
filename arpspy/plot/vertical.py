"""Vertical sections on true heights, with the terrain filled in."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array, midpoints, to_heights
from arpspy.analysis.snapshot import Snapshot
from arpspy.analysis.species import hydrometeors
from arpspy.plot import layers
from arpspy.plot.cross_sections import GridSection as GridSection
from arpspy.plot.cross_sections import LineSection
from arpspy.plot.layers import DEFAULT_OPTIONS, KILOMETRE, FieldSlice, PlotOptions
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import FieldStyle, Quantity, describe, duration, length, number
from arpspy.plot.scales import colour_scale, extremes, round_levels
from arpspy.plot.species import outline_of

MIN_TRUE_ASPECT = 0.2  # a section flatter than this is stretched upward
MIN_VISIBLE_RELIEF = 0.005  # of the section's depth
GROUND_COLOUR = "#4d4034"
FLAT = 1e-12  # km of relief, which is round-off
MAX_ISENTROPES = 500
STREAMLINE_POINTS = 240  # each way
# The parts of the horizontal wind that a section can shade, beside the history's fields.
WIND_COMPONENTS = {
    "along": Quantity("Wind along the section", "m s⁻¹", 1.0, FieldStyle("wind")),
    "across": Quantity("Wind into the page", "m s⁻¹", 1.0, FieldStyle("wind")),
}


def field_section(
    state: Snapshot,
    name: str,
    cut: GridSection | LineSection,
    options: PlotOptions = DEFAULT_OPTIONS,
) -> Figure:
    """A field with isentropes and hydrometeor outlines; on a line or to scale, the wind too."""
    width = float(np.clip(3.8 / drawn_aspect(state, cut), 4.0, 9.5))
    size = (width, width * drawn_aspect(state, cut))
    figure, (axes,) = new_figure(state.history, _subject(state, cut, options), size)
    plane = slice_of(state, name, cut)
    layers.shade(axes, plane, options.scale)
    title_panel(axes, plane.quantity.title, [axes])
    if interval := isentrope_interval(state, cut, options):
        _isentropes(axes, slice_of(state, "pt", cut), interval, options.labelled)
    for species in hydrometeors(state.history):
        if state.can_contour(species.name):
            outline = outline_of(state.history, species)
            layers.contour_threshold(axes, slice_of(state, species.name, cut), *outline)
    if options.streamlines:
        _streamlines(axes, state, cut)
    elif isinstance(cut, LineSection) or _true_aspect(state, cut) == drawn_aspect(state, cut):
        _arrows(axes, state, cut, options)
    frame(axes, state, cut)
    layers.add_legend([axes])
    return figure


def section_panels(state: Snapshot, names: list[str], cut: GridSection) -> Figure:
    """Several fields on the same section, each shaded and contoured."""
    shape = drawn_aspect(state, cut)
    width, columns = (6.4, 1) if shape < 0.35 else (3.9, 2)
    size = (width, width * shape)
    figure, panels = new_figure(state.history, _subject(state, cut), size, len(names), columns)
    for axes, name in zip(panels, names, strict=True):
        plane = slice_of(state, name, cut)
        scale = colour_scale(plane.values, plane.quantity.style)
        layers.shade(axes, plane, scale)
        every_second = np.rint(scale.levels / np.diff(scale.levels).min()) % 2 == 0
        layers.contour(axes, plane, scale.levels[every_second], "_", "0.2", 0.25)
        title_panel(axes, plane.quantity.title, panels)
        frame(axes, state, cut)
    layers.add_legend(panels)
    return figure


def _subject(
    state: Snapshot, cut: GridSection | LineSection, options: PlotOptions = DEFAULT_OPTIONS
) -> str:
    return f"{place_of(state, cut)}, t = {duration(state.time, options.times)}"


def place_of(state: Snapshot, cut: GridSection | LineSection) -> str:
    return cut.place(state)


def _true_aspect(state: Snapshot, cut: GridSection | LineSection) -> float:
    return float(np.ptp(cut.columns(state, state["zp"])) / KILOMETRE / np.ptp(cut.distances(state)))


def drawn_aspect(state: Snapshot, cut: GridSection | LineSection) -> float:
    shape = _true_aspect(state, cut)
    return min(shape, 1.5) if shape >= MIN_TRUE_ASPECT else 0.6


def slice_of(state: Snapshot, name: str, cut: GridSection | LineSection) -> FieldSlice:
    if name in WIND_COMPONENTS:
        east, north = cut.direction
        shares = (east, north) if name == "along" else (-north, east)
        parts = [(s, slice_of(state, wind, cut)) for s, wind in zip(shares, "uv", strict=True) if s]
        values = np.sum([share * part.values for share, part in parts], axis=0)
        return parts[0][1]._replace(values=values, quantity=WIND_COMPONENTS[name])
    quantity = describe(state.history, name)
    values, heights = (cut.columns(state, part) for part in state.columns(name))
    across = np.broadcast_to(cut.distances(state), values.shape)
    return FieldSlice(across, heights / KILOMETRE, quantity.factor * values, quantity)


def isentrope_interval(
    state: Snapshot, cut: GridSection | LineSection, options: PlotOptions
) -> float:
    """In K, or zero for none. Among streamlines they are drawn only on request."""
    if options.isentropes is not None:
        return options.isentropes
    if options.streamlines or not state.can_contour("pt"):
        return 0.0
    return float(np.diff(round_levels(*extremes(slice_of(state, "pt", cut).values), 32)).min())


def _isentropes(axes: Axes, theta: FieldSlice, interval: float, labelled: bool) -> None:
    low, high = extremes(theta.values)
    if high - low > MAX_ISENTROPES * interval:  # a record that has blown up
        return
    counts = np.arange(np.floor(low / interval) - 1, np.ceil(high / interval) + 1)
    drawn = len(axes.collections)
    layers.contour_at_interval(axes, theta, interval * counts, "0.45", 0.4)
    for contours in axes.collections[drawn:]:
        if labelled and isinstance(contours, ContourSet):
            levels = np.asarray(contours.levels)
            stride = 10 if levels.size > 50 else 5 if levels.size > 12 else 1
            marked = levels[np.rint(levels / interval) % stride == 0]
            axes.clabel(contours, marked, fmt=number, fontsize=7, colors="0.1")


def frame(axes: Axes, state: Snapshot, cut: GridSection | LineSection) -> None:
    across, faces = cut.distances(state), cut.columns(state, state["zp"]) / KILOMETRE
    ground = faces[0]
    bottom, top = extremes(faces)
    if np.ptp(ground) > FLAT:
        bottom = min(bottom, state["z_stag"][0] / KILOMETRE)
        axes.fill_between(across, bottom, ground, color=GROUND_COLOUR, linewidth=0.5, zorder=3)
    if FLAT < np.ptp(ground) < MIN_VISIBLE_RELIEF * (top - bottom):
        key = f"highest ground, {length(KILOMETRE * ground.max())}"
        peak = across[ground == ground.max()].mean()
        axes.plot(peak, bottom, "^", color=GROUND_COLOUR, label=key, clip_on=False, zorder=4)
    axes.set(xlabel=cut.label, ylabel="z (km)", xlim=extremes(across), ylim=(bottom, top))


def wind_of(state: Snapshot, cut: GridSection | LineSection) -> list[FieldSlice]:
    """The wind along the section and w; nothing if a part was not written."""
    needs = [name for name, share in zip("uvw", (*cut.direction, 1), strict=True) if share]
    if not all(name in state for name in needs):
        return []
    return [slice_of(state, name, cut) for name in ("along", "w")]


def arrow_wind(
    state: Snapshot, cut: GridSection | LineSection, rows: int
) -> tuple[Array, list[Array]]:
    """Evenly spaced heights, and the wind on them with w stretched as the section is."""
    heights = midpoints(
        np.linspace(*extremes(cut.columns(state, state["zp"]) / KILOMETRE), rows + 1), 0
    )
    parts = zip((1.0, _exaggeration(state, cut)), wind_of(state, cut), strict=False)
    return heights, [by * to_heights(part.values, part.up, heights)[:, 1:-1] for by, part in parts]


def _exaggeration(state: Snapshot, cut: GridSection | LineSection) -> float:
    return drawn_aspect(state, cut) / _true_aspect(state, cut)


def _arrows(
    axes: Axes, state: Snapshot, cut: GridSection | LineSection, options: PlotOptions
) -> None:
    rows = max(2, round(layers.panel_inches(axes)[1] / layers.ARROW_SPACING))
    heights, wind = arrow_wind(state, cut, rows)
    if not wind:
        return
    across = cut.distances(state)[1:-1]
    columns = layers.arrow_cells(axes, across.size, 0)
    along, upward = (part[:, columns] for part in wind)
    layers.arrows(axes, across[columns], heights, along, upward, options.reference_speed)
    if (stretch := _exaggeration(state, cut)) != 1:
        axes.plot([], [], " ", label=f"arrows: w × {number(stretch, 2)}")


def _streamlines(axes: Axes, state: Snapshot, cut: GridSection | LineSection) -> None:
    """Of the wind in the plane, taken to evenly spaced distances and true heights."""
    wind, distances = wind_of(state, cut), cut.distances(state)
    across = np.linspace(*extremes(distances), max(STREAMLINE_POINTS, distances.size))
    up = np.linspace(*extremes(wind[0].up), STREAMLINE_POINTS)

    def evenly(rows: Array) -> Array:
        return np.array([np.interp(across, distances, row) for row in rows])

    along, upward = (to_heights(evenly(part.values), evenly(part.up), up) for part in wind)
    layers.streamlines(axes, across, up, along, upward)
