"""Figures of the model beside theory, in the style of `arpspy plot`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot import layers
from arpspy.plot.layers import KILOMETRE, FieldSlice
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import describe, duration
from arpspy.plot.scales import colour_scale, extremes
from arpspy.plot.vertical import GROUND_COLOUR

Span = tuple[float, float]  # in km

# Keywords for `Axes.plot`, so that the model and its reference look the same in every figure.
MODEL: dict[str, Any] = {"color": "#2166ac", "label": "arpspy"}
THEORY: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.0, "label": "theory"}


def section(state: Snapshot, name: str, values: Array | None = None, row: int = 0) -> FieldSlice:
    """A field in the x-z plane of one row. Other `values`, in SI units, may stand in for it.

    They lie on the field's levels and at the centres of its columns, as (z, y, x) or (z, x).
    """
    heights = state["zp" if "z_stag" in state.dimensions(name) else "height"][:, row]
    values = state.centred(name, keep="z_stag") if values is None else values
    values = values[:, row] if values.ndim == 3 else values
    quantity = describe(state.history, name)
    across = np.broadcast_to(state["x"] / KILOMETRE, heights.shape)
    return FieldSlice(across, heights / KILOMETRE, quantity.factor * values, quantity)


def sections(
    subject: str,
    planes: Mapping[str, FieldSlice],
    *,
    x: Span | None = None,
    z: Span | None = None,
    ground: Snapshot | None = None,
    size: tuple[float, float] = (6.4, 1.7),
    columns: int = 1,
    shared_scale: bool = True,
    up: str = "z",
    limits: tuple[float, float] | None = None,
) -> Figure:
    """Titled planes, shaded and contoured within a window. `ground` has the terrain to fill in.

    With a shared scale, planes of one quantity have the same levels. They cover all the values,
    or else `limits`.
    """
    figure, panels = new_figure(xr.Dataset(), subject, size, len(planes), columns)
    shown = {title: _cropped(plane, x, z) for title, plane in planes.items()}
    for axes, (title, plane) in zip(panels, shown.items(), strict=True):
        alike = [other for other in shown.values() if other.quantity == plane.quantity]
        values = [other.values.ravel() for other in (alike if shared_scale else [plane])]
        scale = colour_scale(np.hstack(limits or values), plane.quantity.style)
        layers.shade(axes, plane, scale)
        layers.contour(axes, plane, scale.levels, "_", "0.2", 0.25)
        title_panel(axes, title, panels)
        axes.set(xlabel="x (km)", xlim=x or extremes(plane.across))
        axes.set(ylabel=f"{up} (km)", ylim=z or extremes(plane.up))
        axes.set_facecolor("white")
        if ground is not None:
            terrain = ground["terrain"].max(axis=0) / KILOMETRE
            axes.fill_between(ground["x"] / KILOMETRE, terrain, color=GROUND_COLOUR, zorder=3)
    return figure


def beside_theory(state: Snapshot, name: str, theory: Array, **layout: Any) -> Figure:
    """A field, the theory and their difference, on one scale. The layout is that of `sections`."""
    ours, theirs = section(state, name), section(state, name, theory)
    difference = ours._replace(values=ours.values - theirs.values)
    planes = {"arpspy": ours, "Theory": theirs, "Difference": difference}
    if np.ptp(state["terrain"]) > 0:
        layout = {"ground": state} | layout
    return sections(f"{ours.quantity.title}, t = {duration(state.time)}", planes, **layout)


def graphs(
    subject: str, titles: Sequence[str] = ("",), size: tuple[float, float] = (3.4, 2.8)
) -> tuple[Figure, list[Axes]]:
    """Empty, titled panels for curves, two to a row."""
    figure, panels = new_figure(xr.Dataset(), subject, size, len(titles), 2, colour_bars=False)
    for axes, title in zip(panels, titles, strict=True):
        title_panel(axes, title, panels)
        axes.grid(color="0.9")
    return figure, panels


def draw_convergence(
    axes: Axes, spacings: Sequence[float], errors: Mapping[str, Sequence[float]], order: int = 2
) -> None:
    """Named series of errors against the spacing in metres, beside a line of the given order."""
    for label, series in errors.items():
        axes.loglog(spacings, series, "o-", markersize=4, label=label)
    guide = 0.7 * min(series[0] for series in errors.values())
    slope = guide * (np.array(spacings) / spacings[0]) ** order
    axes.loglog(spacings, slope, **THEORY | {"label": f"order {order}"})
    axes.set_xticks(spacings, [f"{spacing:.4g}" for spacing in spacings])
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    axes.set(xlabel="spacing (m)", ylabel="error")
    axes.legend()


def _cropped(plane: FieldSlice, x: Span | None, z: Span | None) -> FieldSlice:
    """The rows and columns that reach into the window, and one more on each side."""
    rows, columns = _reach(plane.up, z, axis=1), _reach(plane.across, x, axis=0)
    across, up, values = (part[rows, columns] for part in plane[:3])
    return FieldSlice(across, up, values, plane.quantity)


def _reach(positions: Array, span: Span | None, axis: int) -> slice:
    if span is None:
        return slice(None)
    inside = np.flatnonzero(((span[0] <= positions) & (positions <= span[1])).any(axis=axis))
    return slice(max(inside[0] - 1, 0), inside[-1] + 2)
