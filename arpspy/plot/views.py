"""One field at one place, which can be drawn for any record."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot, require
from arpspy.errors import InputError
from arpspy.plot import curves, gallery, horizontal, selection, vertical
from arpspy.plot.cross_sections import GridSection, LineSection
from arpspy.plot.horizontal import Isentrope, Level
from arpspy.plot.layers import PlotOptions
from arpspy.plot.quantities import Quantity, describe
from arpspy.plot.request import Request
from arpspy.plot.scales import extremes

ARROW_ROWS = 20  # enough to find a section's strong wind


class View(NamedTuple):
    """`values` are those that `draw` shows, in its units, and `wind` the parts of its arrows."""

    stem: str
    quantity: Quantity
    draw: Callable[[Snapshot, PlotOptions], Figure]
    values: Callable[[Snapshot], Array]
    wind: Callable[[Snapshot], list[Array]] = lambda _: []
    cut: GridSection | LineSection | None = None
    is_graph: bool = False


def chosen_views(state: Snapshot, request: Request) -> list[View]:
    """Each field at each place given; with none, at the usual places."""
    names = list(dict.fromkeys(request.fields or gallery.leading_field(state)))
    needs = [
        need for name in names for need in ("uv" if name in vertical.WIND_COMPONENTS else [name])
    ]
    if request.theta is not None or request.isentropes:
        needs.append("pt")
    require(state.history, needs)
    levels, cuts = _places(state, request)
    views = [view for name in names for view in _views_of(state, name, levels, cuts)]
    _check_options(state, request, views)
    suffix = "_streamlines" * request.streamlines + "_isentropes" * bool(request.isentropes)
    return [view._replace(stem=view.stem + suffix) for view in views]


def _places(
    state: Snapshot, request: Request
) -> tuple[list[Level], list[GridSection | LineSection]]:
    levels: list[Level] = []
    cuts: list[GridSection | LineSection] = []
    if not selection.horizontal_axes(state) and (request.line or request.theta is not None):
        raise InputError("this run is a single column, so it has no line or surface to choose")
    if request.theta is not None:
        selection.check_isentrope(state, request.theta)
        levels.append(Isentrope(request.theta))
    if request.line:
        cuts.append(selection.line_between(state, request.line))
    if request.height is not None or request.section or not (levels or cuts):
        height, cut = gallery.places(state, request.height, request.section)
        levels += [] if height is None else [height]
        cuts += [] if cut is None else [cut]
    return levels, cuts


def _views_of(
    state: Snapshot, name: str, levels: list[Level], cuts: list[GridSection | LineSection]
) -> Iterator[View]:
    axes = selection.horizontal_axes(state)
    planes = [cut for cut in cuts if isinstance(cut, LineSection) or cut.along in axes]
    if name in vertical.WIND_COMPONENTS:
        if not planes:
            raise InputError(f"the field {name} needs a vertical section: give --line or --section")
        yield from (_section(state, name, cut) for cut in planes)
    elif gallery.is_surface_field(state, name):
        yield _level(state, name, None)
    elif not axes:
        yield _column(state, name, 0, "profile")
    else:
        yield from (_level(state, name, level) for level in levels)
        for cut in cuts:
            if isinstance(cut, LineSection) or cut in planes:
                yield _section(state, name, cut)
            else:  # a cut across a 2-D run is one column
                yield _column(state, name, cut.row, gallery.place_of(state, cut))


def _check_options(state: Snapshot, request: Request, views: list[View]) -> None:
    if request.streamlines:
        if all(view.is_graph for view in views):
            raise InputError("streamlines need a map or a vertical section, and this is a graph")
        if not all(view.is_graph or view.wind(state) for view in views):
            require(state.history, "uvw")
    if (interval := request.isentropes) is not None:
        if not any(view.cut for view in views):
            raise InputError("--isentropes is for vertical sections; --theta draws on a surface")
        finest = np.ptp(extremes(state["pt"])) / vertical.MAX_ISENTROPES if interval else 0.0
        if not finest <= interval < np.inf:
            raise InputError(
                f"--isentropes: expected 0, or {finest:.2g} K or more, not {interval:g}"
            )


def _level(state: Snapshot, name: str, level: Level) -> View:
    axes, quantity = selection.horizontal_axes(state), describe(state.history, name)
    if isinstance(level, Isentrope):
        stem = f"{name}_theta{level.theta:.8g}K"
    else:
        stem = name if level is None else f"{name}_z{level:.8g}m"

    def draw(state: Snapshot, options: PlotOptions) -> Figure:
        if axes != "xy":
            return _limited(curves.transect(state, name, axes, level), "ylim", options)
        if level is None:
            return horizontal.surface_map(state, name, options)
        return horizontal.field_map(state, name, level, options)

    def values(state: Snapshot) -> Array:
        return quantity.factor * horizontal.level_values(state, name, level)

    wind = partial(horizontal.wind_of, height=level)
    return View(stem, quantity, draw, values, wind, is_graph=axes != "xy")


def _section(state: Snapshot, name: str, cut: GridSection | LineSection) -> View:
    if isinstance(cut, LineSection):
        place = "line_" + "_to_".join(f"x{x:.8g}m_y{y:.8g}m" for x, y in cut)
    else:
        place = gallery.place_of(state, cut)
    return View(
        f"{name}_{place}",
        vertical.WIND_COMPONENTS.get(name) or describe(state.history, name),
        lambda state, options: vertical.field_section(state, name, cut, options),
        lambda state: vertical.slice_of(state, name, cut).values,
        lambda state: vertical.arrow_wind(state, cut, ARROW_ROWS)[1],
        cut,
    )


def _column(state: Snapshot, name: str, cell: int, place: str) -> View:
    quantity = describe(state.history, name)

    def draw(state: Snapshot, options: PlotOptions) -> Figure:
        return _limited(curves.profiles(state, [state.record], [name], cell), "xlim", options)

    def values(state: Snapshot) -> Array:
        return quantity.factor * curves.profile_of(state, name, cell)[0]

    return View(f"{name}_{place}", quantity, draw, values, is_graph=True)


def _limited(graph: Figure, limits: str, options: PlotOptions) -> Figure:
    """A graph's axis stands in for a colour scale."""
    if options.scale is not None:
        low, high = extremes(options.scale.levels)
        margin = 0.03 * (high - low)
        graph.axes[0].set(**{limits: (low - margin, high + margin)})
    return graph
