"""Time series of a run's extremes and totals."""

from collections.abc import Callable, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.history import open_statistics, read_history
from arpspy.analysis.snapshot import Snapshot, spelling_in
from arpspy.analysis.species import BUILT_IN, hydrometeors, tracers
from arpspy.config.report import suggestion
from arpspy.errors import InputError
from arpspy.plot.layout import new_figure, title_panel
from arpspy.plot.quantities import SUPERSCRIPTS, describe
from arpspy.plot.scales import extremes
from arpspy.plot.species import MAX_TRACERS, species_colours

# A panel's title, its symbol, and its series with their names in the legend.
SeriesPanel = tuple[str, str, dict[str, str]]
MIXING_RATIOS: SeriesPanel = ("Maximum mixing ratio", "q", {})  # of a run's own hydrometeors
PANELS = (
    ("Vertical velocity", "w", {"wmax": "maximum", "wmin": "minimum"}),
    ("Potential temperature perturbation", "θ′", {"ptmax": "maximum", "ptmin": "minimum"}),
    ("Pressure perturbation", "p′", {"pmax": "maximum", "pmin": "minimum"}),
    MIXING_RATIOS,
    ("Maximum vertical vorticity", "ζ", {"vorux": "aloft", "vorlx": "low levels"}),
    ("Accumulated rain", "rain", {"rain_total": "grid scale", "rainc_total": "convective"}),
    ("x wind", "u", {"umax": "maximum", "umin": "minimum"}),
    ("y wind", "v", {"vmax": "maximum", "vmin": "minimum"}),
)
MAX_PANELS = 6
COLOURS = ("#b2182b", "#2166ac", "#00a6d6", "#7b3294", "#e6a000")
# Okabe and Ito's colours, which readers with any colour vision can tell apart.
RUN_COLOURS = ("#1a1a1a", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
RUN_DASHES = ("solid", "dashed", "dotted", "dashdot")
FIELD_OF_SERIES = {"pt": "ptprt", "p": "pprt", "u": "u", "v": "v", "w": "w"}


def statistics_of(path: Path, history: xr.Dataset, notify: Callable[[str], None]) -> xr.Dataset:
    """A run's time series, from its own file of them or else from the history."""
    try:
        with open_statistics(path) as stored:
            return stored.load()
    except InputError as error:
        notify(f"{error}; any time series come from the history's records")
        return extremes_of_records(history)


def extremes_of_records(history: xr.Dataset) -> xr.Dataset:
    """The series that a history alone can give, for a run whose statistics are missing."""
    series = xr.Dataset(coords={"time": history["time"]})
    prefixes = FIELD_OF_SERIES | {each.name: each.name for each in hydrometeors(history)}
    prefixes |= {f"{name}_": name for name in tracers(history)}
    for prefix, name in prefixes.items():
        if name in history:
            fields = (Snapshot(history, record)[name] for record in range(history.sizes["time"]))
            lows, highs = np.transpose([(field.min(), field.max()) for field in fields])
            series[f"{prefix}min"] = ("time", lows, _titled(history[name], "minimum"))
            series[f"{prefix}max"] = ("time", highs, _titled(history[name], "maximum"))
    return series


def _titled(field: xr.DataArray, extreme: str) -> dict[str, str]:
    return field.attrs | {"long_name": f"{extreme} {field.attrs.get('long_name', field.name)}"}


def has_series(history: xr.Dataset, statistics: xr.Dataset) -> bool:
    return statistics.sizes["time"] > 1 and bool(_standard_panels(history, statistics))


def tracers_with_series(history: xr.Dataset, statistics: xr.Dataset) -> list[str]:
    found = [name for name in tracers(history) if f"{name}_max" in statistics]
    return found[:MAX_TRACERS] if statistics.sizes["time"] > 1 else []


def time_series(history: xr.Dataset, statistics: xr.Dataset) -> Figure:
    """The first six panels that have something to show; the first alone for air at rest."""
    present = _standard_panels(history, statistics)
    active = [panel for panel in present if any(statistics[name].any() for name in panel[2])]
    return _panels(history, statistics, "Time series", active[:MAX_PANELS] or present[:1])


def tracer_series(history: xr.Dataset, statistics: xr.Dataset) -> Figure:
    """A panel for each tracer, with its extremes."""
    shown = [
        (describe(history, name).title, name, {f"{name}_max": "maximum", f"{name}_min": "minimum"})
        for name in tracers_with_series(history, statistics)
    ]
    return _panels(history, statistics, "Time series of tracers", shown)


def _standard_panels(history: xr.Dataset, statistics: xr.Dataset) -> list[SeriesPanel]:
    """Those with any series in the statistics, which have hydrometeors that a history may lack."""
    species = (*BUILT_IN.values(), *hydrometeors(history))
    maxima = {f"{each.name}max": each.label for each in species}
    panels = []
    for panel in PANELS:
        title, symbol, curves = (*panel[:2], maxima) if panel is MIXING_RATIOS else panel
        if held := {name: label for name, label in curves.items() if name in statistics}:
            panels.append((title, symbol, held))
    return panels


def _panels(
    history: xr.Dataset, statistics: xr.Dataset, subject: str, shown: list[SeriesPanel]
) -> Figure:
    own_colours = {f"{name}max": colour for name, colour in species_colours(history).items()}
    figure, panels = new_figure(history, subject, (3.9, 2.0), len(shown), 2, colour_bars=False)
    seconds = statistics["time"].values
    unit, size = time_unit(seconds[-1])
    marker = "o" if seconds.size < 15 else ""
    for axes, (title, symbol, curves) in zip(panels, shown, strict=True):
        quantity = describe(statistics, next(iter(curves)))
        values = quantity.factor * np.array([statistics[name] for name in curves], dtype=float)
        power, units = power_of_ten(extremes(np.abs(values))[1], quantity.units)
        for row, (name, label), usual in zip(values / power, curves.items(), cycle(COLOURS)):
            colour = own_colours.get(name, usual)
            axes.plot(seconds / size, row, color=colour, label=label, marker=marker, ms=3)
        axes.ticklabel_format(style="plain")
        axes.set(xlabel=f"time ({unit})", ylabel=f"{symbol} ({units.strip()})" if units else symbol)
        axes.set_xlim(seconds[0] / size, seconds[-1] / size)
        axes.grid(color="0.9")
        title_panel(axes, title, panels)
        if len(curves) > 1:
            axes.legend(loc="best")
    return figure


def several_runs(
    paths: Sequence[Path], names: Sequence[str], notify: Callable[[str], None]
) -> Figure:
    """A panel for each series, with a curve for each run on its own times."""
    runs, titles = [], set()
    for path in paths:
        with read_history(path) as history:
            titles.add(str(history.attrs.get("title", "")))
            statistics = statistics_of(path, history, notify)
        offered = [str(name) for name in statistics if statistics[name].dims == ("time",)]
        names = [spelling_in(statistics, name) for name in names]
        for name in names:
            if name not in offered:
                hint = suggestion(name, offered) or "."
                raise InputError(f"{path}: no series {name}{hint} It has {' '.join(offered)}")
        runs.append(statistics[list(names)])
    heading = xr.Dataset(attrs={"title": titles.pop() if len(titles) == 1 else ""})
    size = (6.0, 3.0 if len(names) == 1 else 2.0)
    figure, panels = new_figure(heading, "Time series", size, len(names), colour_bars=False)
    unit, seconds = time_unit(max(float(run["time"][-1]) for run in runs))
    for axes, name in zip(panels, names, strict=True):
        quantity = describe(runs[0], name)
        curves = [quantity.factor * run[name].values for run in runs]
        power, units = power_of_ten(extremes(np.abs(np.concatenate(curves)))[1], quantity.units)
        for index, (run, values) in enumerate(zip(runs, curves, strict=True)):
            marker = "o" if values.size < 15 else ""
            axes.plot(
                run["time"] / seconds, values / power, marker=marker, ms=3, **line_style(index)
            )
        axes.set(xlabel=f"time ({unit})", ylabel=quantity._replace(units=units).label)
        axes.margins(x=0)
        axes.grid(color="0.9")
        title_panel(axes, quantity.title, panels)
    panels[0].legend(list(panels[0].lines), _run_names(paths), ncols=1 + len(paths) // 13)
    return figure


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of one curve among many."""
    dashes, colour = divmod(index, len(RUN_COLOURS))
    return {"color": RUN_COLOURS[colour], "linestyle": RUN_DASHES[dashes % len(RUN_DASHES)]}


def _run_names(paths: Sequence[Path]) -> list[str]:
    """What tells the runs apart: their names, or their folders as in a sweep."""
    for names in ([path.stem for path in paths], [path.absolute().parent.name for path in paths]):
        if len(set(names)) == len(names):
            return names
    return [str(path) for path in paths]


def time_unit(end: float) -> tuple[str, int]:
    """The name and the seconds of the unit that suits an axis which ends at this time."""
    return ("h", 3600) if end > 4 * 3600 else ("min", 60) if end > 1200 else ("s", 1)


def power_of_ten(peak: float, units: str) -> tuple[float, str]:
    """A divisor that keeps tick labels short, and the units with it written in."""
    if peak == 0 or 2e-3 < peak < 1e5:
        return 1.0, units
    exponent = 3 * int(np.log10(peak) // 3)
    return 10.0**exponent, f"10{str(exponent).translate(SUPERSCRIPTS)} {units}"
