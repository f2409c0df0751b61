"""Drawing primitives: filled contours, contour lines, vectors, streamlines and the legend."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from arpspy.analysis.interpolation import Array
from arpspy.plot.quantities import Quantity, number
from arpspy.plot.scales import Scale, colour_scale, extremes, round_levels

KILOMETRE = 1000.0
MISSING = "0.75"
ARROW_SPACING = 0.18  # inches
CALM = 1e-12  # m/s
LEGEND_ENTRY_WIDTH = 1.7  # inches, of one entry


class FieldSlice(NamedTuple):
    """A field in its displayed units, and the position of each value in km. All are 2-D."""

    across: Array
    up: Array
    values: Array
    quantity: Quantity


class PlotOptions(NamedTuple):
    """How a map or section is drawn. Whatever is None is fitted to the values."""

    streamlines: bool = False  # in place of arrows
    isentropes: float | None = None  # their interval in K; 0 for none
    labelled: bool = False  # whether isentropes carry their values
    scale: Scale | None = None
    reference_speed: float | None = None  # the speed of an arrow that reaches the next one
    times: tuple[float, ...] = ()  # of a sequence, whose labels share a unit


DEFAULT_OPTIONS = PlotOptions()


def panel_inches(axes: Axes) -> tuple[float, float]:
    return axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi


def shade(axes: Axes, plane: FieldSlice, scale: Scale | None = None) -> None:
    """Filled contours with a colour bar, and the range. Grey shows where there is no value."""
    levels, colours, ticks = scale or colour_scale(plane.values, plane.quantity.style)
    values = np.ma.masked_invalid(np.clip(plane.values, levels[0], levels[-1]))
    values[np.isinf(plane.values)] = np.ma.masked
    filled = axes.contourf(plane.across, plane.up, values, levels=levels, colors=colours)
    filled.set_edgecolor("face")  # or vector formats show seams between the bands
    filled.set_linewidth(0.2)
    axes.set_facecolor(MISSING)
    width, _ = panel_inches(axes)
    slot = axes.inset_axes((1 + 0.08 / width, 0, 0.12 / width, 1))
    labels = FuncFormatter(lambda value, _: number(value, 8))
    bar = axes.figure.colorbar(filled, cax=slot, spacing="proportional", format=labels)
    height = panel_inches(axes)[1]
    if height / len(ticks) < 0.16:
        ticks = ticks[np.flatnonzero(ticks == 0).sum() % 2 :: 2]
    bar.set_ticks(list(ticks))
    bar.ax.tick_params(labelsize=8, length=2)
    bar.set_label(plane.quantity.label)
    low, high = extremes(plane.values)
    note = f"{number(low, 3)} to {number(high, 3)}" if values.count() else "no values"
    axes.set_title(note, loc="right", y=1.0, size=8, color="0.35")


def contour(
    axes: Axes,
    plane: FieldSlice,
    levels: Array | list[float],
    key: str,
    colour: str,
    width: float = 0.9,
) -> None:
    """Contour lines, dashed where negative, with `key` in the legend if any is drawn."""
    low, high = extremes(plane.values)
    crossed = [level for level in levels if low < level < high]
    if not crossed:
        return
    values = np.ma.masked_invalid(plane.values)
    styles = ["dashed" if level < 0 else "solid" for level in crossed]
    axes.contour(
        plane.across, plane.up, values, crossed, colors=colour, linewidths=width, linestyles=styles
    )
    axes.add_line(Line2D([], [], color=colour, linewidth=width, label=key))


def contour_at_interval(
    axes: Axes, plane: FieldSlice, levels: Array, colour: str, width: float
) -> None:
    """Evenly spaced contour lines, whose key gives the interval."""
    quantity = plane.quantity
    key = f"{quantity.style.symbol} every {number(np.diff(levels).min())} {quantity.units}"
    contour(axes, plane, levels, key, colour, width)


def contour_threshold(axes: Axes, plane: FieldSlice, amount: float, name: str, colour: str) -> None:
    """The edge of the region that holds more than `amount`."""
    contour(axes, plane, [amount], f"{name} {amount:g} {plane.quantity.units}", colour, 1.1)


def arrow_cells(axes: Axes, count: int, axis: int) -> slice:
    """Which of `count` cells across the panel (axis 0) or up it (axis 1) get an arrow."""
    stride = max(1, round(count * ARROW_SPACING / panel_inches(axes)[axis]))
    return slice(stride // 2, None, stride)


def reference_speed(first: Array, second: Array) -> float:
    """The speed that sets the length of arrows: nearly the greatest, or zero in a calm."""
    speed = np.hypot(first, second)
    speed = speed[np.isfinite(speed) & (speed > CALM)]
    return float(np.percentile(speed, 98)) if speed.size else 0.0


def arrows(
    axes: Axes, across: Array, up: Array, first: Array, second: Array, strong: float | None = None
) -> None:
    """Wind vectors, with one of a round speed below the panel for scale. A calm has none."""
    speed = np.hypot(first, second)
    moving = np.isfinite(speed) & (speed > CALM)
    if not moving.any():
        return
    strong = strong or reference_speed(first, second)
    reference = round_levels(0.0, 2 * strong, 4)[1]
    across, up = np.meshgrid(across, up)
    field = axes.quiver(
        *(part[moving] for part in (across, up, first, second)),
        units="inches",
        scale_units="inches",
        scale=strong / (1.15 * ARROW_SPACING),
        width=0.008,
        headwidth=4.5,
        minlength=0.5,
        pivot="middle",
        color="0.15",
        zorder=2.5,
    )
    width, height = panel_inches(axes)
    place = (1 - 0.15 / width, -0.36 / height)
    axes.quiverkey(field, *place, reference, f"{number(reference)} m s⁻¹", labelpos="W")


def streamlines(axes: Axes, across: Array, up: Array, first: Array, second: Array) -> None:
    """Curves along a wind on evenly spaced points. They stop where it has no value."""
    if not reference_speed(first, second):
        return
    first, second = np.ma.masked_invalid(first), np.ma.masked_invalid(second)
    across, up = (np.linspace(axis[0], axis[-1], axis.size) for axis in (across, up))
    wide, tall = (max(0.27 * inches, 1.1) for inches in panel_inches(axes))
    style: dict[str, Any] = {"color": "0.15", "linewidth": 0.6}
    axes.streamplot(
        across,
        up,
        first,
        second,
        density=(wide, tall),
        arrowsize=0.7,
        minlength=0.15,
        zorder=2,
        **style,
    )
    axes.add_line(Line2D([], [], label="streamlines", **style))


def add_legend(panels: list[Axes]) -> None:
    """One legend at the foot of the page for the contour lines of all its panels."""
    lines = {str(line.get_label()): line for axes in panels for line in axes.lines}
    keyed = [line for label, line in lines.items() if not label.startswith("_")]
    if keyed:
        figure = panels[0].figure
        columns = max(4, int(figure.bbox.width / figure.dpi / LEGEND_ENTRY_WIDTH))
        figure.legend(handles=keyed, loc="lower center", ncols=columns, columnspacing=1.2)
