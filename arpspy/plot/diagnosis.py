"""The figures of `arpspy diagnose`."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis import storm
from arpspy.analysis.budgets import budget_title
from arpspy.analysis.diagnosis import Diagnosis, Section, active_terms, budget_groups
from arpspy.analysis.interpolation import Array
from arpspy.analysis.nonhydrostatic import anomaly
from arpspy.analysis.snapshot import Snapshot
from arpspy.io.pictures import list_picture, picture_folder
from arpspy.plot import horizontal, layers, selection, vertical
from arpspy.plot.gallery import Picture
from arpspy.plot.layers import KILOMETRE
from arpspy.plot.layout import STYLE, new_figure, title_panel
from arpspy.plot.quantities import (
    DIVERGING,
    FieldStyle,
    Quantity,
    duration,
    length,
    number,
    typeset,
)
from arpspy.plot.scales import extremes
from arpspy.plot.series import COLOURS, power_of_ten, time_unit
from arpspy.plot.write import save

THEORY: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.0}
TERM_COLOURS = [colormaps["tab20"](n) for n in (*range(0, 20, 2), *range(1, 20, 2))]
BUDGETS_PER_FIGURE = 8
BALANCE = {
    "pprt_hydrostatic": "p′H, less its mean at each height",
    "pprt_nonhydrostatic": "Residual R′ = p′ − p′H",
    "nonhydrostatic_ratio": "Ratio; grey where p′H is small",
    "vertical_acceleration": "Vertical acceleration",
}
# Each panel: its title, its unit, and its series with their names in the legend.
STORM_PANELS = (
    ("Vertical velocity", "m s-1", {"w_max": "maximum", "w_min": "minimum"}),
    ("Updraft helicity, 2 to 5 km", "m2 s-2",
     {"updraft_helicity_max": "maximum", "updraft_helicity_min": "minimum"}),
    ("Vertical vorticity", "s-1",
     {"vorticity_max": "maximum", "vorticity_min": "minimum",
      "surface_vorticity_max": "maximum at the ground",
      "surface_vorticity_min": "minimum at the ground"}),
    ("Maximum cold-pool depth", "m", {"cold_pool_depth_max": ""}),
    ("Maximum rain accumulation", "mm", {"rain_max": ""}),
    ("Accumulated rain", "kg", {"rain_total": ""}),
)  # fmt: skip
BALANCE_PANELS = (
    ("R′ as a share of p′H", "1", {"rms_share": "rms", "ratio_median": "median of |R′/p′H|"}),
    ("Maximum |dw/dt|/g", "1", {"acceleration_max": ""}),
)


def write_diagnosis(report: Diagnosis, state: Snapshot, folder: Path) -> Iterator[Path]:
    """Draw and save the figures of a report one by one."""
    for stem, draw in diagnosis_pictures(report, state):
        target = folder / f"{stem}.png"
        with rc_context(STYLE), np.errstate(all="ignore"):
            save(draw(), target)
        if folder.resolve() == picture_folder(Path(report["history"])).resolve():
            list_picture(target)
        yield target


def diagnosis_pictures(report: Diagnosis, state: Snapshot) -> Iterator[Picture]:
    """Those that have something to show. Maps, sections and profiles are of the given record."""
    history, axes, stamp = state.history, selection.horizontal_axes(state), f"_t{state.time:.9g}s"
    lasts = len(report["time"]) > 1
    if any(len(budget["series"]["time"]) > 1 for budget in report["budgets"].values()):
        for page, budgets in enumerate(budget_groups(report, BUDGETS_PER_FIGURE), 1):
            yield "budgets" + f"_{page}" * (page > 1), partial(budget_terms, history, budgets)
    if report["drag"] and report["momentum_flux"]:
        yield "drag" + stamp, partial(drag_and_flux, report, state)
    elif axes and report["momentum_flux"]:
        yield "momentum_flux" + stamp, partial(drag_and_flux, report, state)
    if axes and (balance := report["nonhydrostatic"]):
        yield "nonhydrostatic" + stamp, partial(balance_sections, state)
        if lasts:
            draw = partial(_in_time, history, "Departure from hydrostatic balance", BALANCE_PANELS)
            yield "nonhydrostatic_series", partial(draw, balance)
    if axes and has_storm(report):
        if lasts:
            draw = partial(_in_time, history, "Storm diagnostics", STORM_PANELS)
            yield "storm_series", partial(draw, report["storm"])
        if axes == "xy" and "updraft_helicity_max" in report["storm"]:
            yield "storm" + stamp, partial(storm_maps, state)


def has_storm(report: Diagnosis) -> bool:
    """Whether the air is unstable to moist ascent, or has rained or made a cold pool."""
    signs = (report["storm"].get(name, ()) for name in ("rain_max", "cold_pool_depth_max"))
    return bool(report["base_state"].get("cape")) or any(map(any, signs))


def budget_terms(history: xr.Dataset, budgets: dict[str, Section]) -> Figure:
    """What each term has added since the start, beside the change and the residual."""
    figure, panels = new_figure(history, "Budgets: accumulated terms", (4.4, 2.6), len(budgets), 2)
    acting = [term for budget in budgets.values() for term in active_terms(budget)]
    colours = dict(zip(dict.fromkeys(acting), cycle(TERM_COLOURS)))
    for axes, (name, budget) in zip(panels, budgets.items(), strict=True):
        series, terms, labels = budget["series"], budget["terms"], active_terms(budget)
        curves = {
            labels[term]: (series["terms"][term], {"color": colours[term]})
            for term in sorted(labels, key=lambda term: -(terms[term] or 0))
        }
        curves["change"] = series["change"], {"color": "0.78", "linewidth": 4.5, "zorder": 1.9}
        if budget["residual"] is not None:
            curves["residual"] = series["residual"], THEORY | {"linestyle": ":", "linewidth": 1.4}
        _draw(axes, series["time"], curves, budget["units"])
        box = axes.get_position()
        axes.set_position((box.x0, box.y0, 0.94 * box.width, box.height))
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.3, handlelength=1.5)
        title_panel(axes, budget_title(name), panels)
        if (share := budget["residual_share"]) is not None:
            note = f"residual {number(100 * share, 2)} % of the largest term"
            axes.set_title(note, loc="right", y=1.0, size=8, color="0.35")
    return figure


def drag_and_flux(report: Diagnosis, state: Snapshot) -> Figure:
    """For each direction that has any: the flux against height, and the drag in time."""
    drag, flux = report["drag"], report["momentum_flux"] or {}
    peaks = {axis: extremes(np.abs(_values(flux[axis])))[1] for axis in "xy"}
    directions = [axis for axis in "xy" if peaks[axis] > 1e-3 * max(peaks.values())] or ["x"]
    count = len(directions) * (2 if drag else 1)
    subject = "Momentum flux" + " and pressure drag" * bool(drag)
    figure, panels = new_figure(state.history, subject, (3.7, 2.8), count, 2, colour_bars=False)
    free, heights = iter(panels), _values(flux["height"]) / KILOMETRE
    for axis in directions:
        axes, profile = next(free), _values(flux[axis][state.record])
        power, units = power_of_ten(extremes(np.abs(profile))[1], typeset(flux["units"]))
        axes.plot(profile / power, heights, color=COLOURS[1], label="run")
        if flux["linear"]:
            axes.plot(_values(flux["linear"][axis]) / power, heights, label="linear", **THEORY)
            axes.legend()
        axes.axvline(0, color="0.6", linewidth=0.7)
        axes.set(xlabel=f"flux ({units})", ylabel="z (km)", ylim=extremes(state["zp"] / KILOMETRE))
        axes.grid(color="0.9")
        title_panel(axes, f"Upward flux of {axis} momentum, t = {duration(state.time)}", panels)
        if drag:
            curves: dict[str, tuple[Any, Section]] = {"drag": (drag[axis], {"color": COLOURS[0]})}
            if lowest := flux["lowest"]:
                label = f"−flux at {length(lowest['height'])}"
                curves[label] = -_values(lowest[axis]), {"color": COLOURS[1]}
            if drag["linear"]:
                level = [drag["linear"][axis]] * len(report["time"])
                curves["linear"] = level, THEORY | {"marker": "" if len(level) > 1 else "x"}
            _draw(axes := next(free), report["time"], curves, drag["units"])
            axes.axhline(0, color="0.6", linewidth=0.7)
            axes.legend()
            title_panel(axes, f"Drag in {axis}", panels)
    return figure


def balance_sections(state: Snapshot) -> Figure:
    """The two parts of p′, their ratio and (dw/dt)/g, through the strongest updraft."""
    cut = selection.cut_through_updraft(state)
    subject = f"{vertical.place_of(state, cut)}, t = {duration(state.time)}"
    size = (4.4, 4.4 * max(vertical.drawn_aspect(state, cut), 0.4))
    figure, panels = new_figure(state.history, subject, size, len(BALANCE), 2)
    for axes, (name, title) in zip(panels, BALANCE.items(), strict=True):
        plane = vertical.slice_of(state, name, cut)
        values = plane.values
        if name == "pprt_hydrostatic":
            values = np.pad(cut.of(anomaly(state, name)), 1, "edge")
        power, units = power_of_ten(extremes(np.abs(values))[1], plane.quantity.units)
        quantity = plane.quantity._replace(units=units.strip())
        layers.shade(axes, plane._replace(values=values / power, quantity=quantity))
        title_panel(axes, title, panels)
        vertical.frame(axes, state, cut)
    layers.add_legend(panels)
    return figure


def storm_maps(state: Snapshot) -> Figure:
    """Updraft helicity, the vorticity at the ground, the cold pool and the rain."""
    template = horizontal.slice_of(state, "vorticity", None)
    planes = {"Vertical vorticity on the lowest level": template}

    def add(title: str, values: Array, units: str, style: FieldStyle) -> None:
        quantity = Quantity(title, typeset(units), 1.0, style)
        planes[title] = template._replace(values=np.pad(values, 1, "edge"), quantity=quantity)

    add(
        "Updraft helicity, 2 to 5 km",
        storm.updraft_helicity(state),
        "m2 s-2",
        FieldStyle("UH", DIVERGING),
    )
    if "ptprt" in state:
        add(
            "Cold pool, θ′ < −1 K",
            storm.cold_pool_depth(state),
            "m",
            FieldStyle("depth", "PuBu", True),
        )
    if (rain := storm.accumulated_rain(state)) is not None:
        add("Accumulated rain", rain, "mm", FieldStyle("rain", "YlGnBu", True))
    subject, size = (
        f"Storm diagnostics, t = {duration(state.time)}",
        horizontal.map_size(state, 3.6),
    )
    figure, panels = new_figure(state.history, subject, size, len(planes), 2)
    for axes, (title, plane) in zip(panels, planes.items(), strict=True):
        layers.shade(axes, plane)
        title_panel(axes, title, panels)
        horizontal.frame(axes, state)
    layers.add_legend(panels)
    return figure


def _in_time(
    history: xr.Dataset,
    subject: str,
    table: tuple[tuple[str, str, dict[str, str]], ...],
    section: Section,
) -> Figure:
    """The panels of a table whose first series is not zero throughout; or else its first."""
    shown = [panel for panel in table if any(section.get(next(iter(panel[2])), ()))] or table[:1]
    figure, panels = new_figure(history, subject, (3.9, 2.0), len(shown), 2, colour_bars=False)
    for axes, (title, units, names) in zip(panels, shown, strict=True):
        curves = {
            label: (section[name], {"color": colour})
            for (name, label), colour in zip(names.items(), COLOURS, strict=False)
            if name in section
        }
        _draw(axes, history["time"].values, curves, units)
        title_panel(axes, title, panels)
        if len(curves) > 1:
            axes.legend()
    return figure


def _draw(axes: Axes, times: Any, curves: dict[str, tuple[Any, Section]], units: str) -> None:
    """Named series against time, each with its keywords for `Axes.plot`."""
    values = _values([series for series, _ in curves.values()])
    power, units = power_of_ten(extremes(np.abs(values))[1], typeset(units))
    unit, size = time_unit(times[-1])
    marker: Section = {"marker": "o" if len(times) < 15 else "", "markersize": 3}
    for row, (label, (_, style)) in zip(values, curves.items(), strict=True):
        axes.plot(_values(times) / size, row / power, label=label, **marker | style)
    axes.set(xlabel=f"time ({unit})", ylabel=units)
    axes.margins(x=0)
    axes.grid(color="0.9")


def _values(series: object) -> Array:
    """With NaN for None."""
    return np.array(series, dtype=float)
