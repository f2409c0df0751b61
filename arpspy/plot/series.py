"""Time series of a run's extremes and totals."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.page import name_panel, new_page
from arpspy.plot.quantities import SUPERSCRIPTS, describe
from arpspy.plot.scales import extremes

SPECIES = {"qr": "rain water", "qc": "cloud water", "qi": "cloud ice", "qs": "snow", "qh": "hail"}
# Each panel: its title, its symbol, and its series with their names in the legend.
PANELS = (
    ("Vertical velocity", "w", {"wmax": "maximum", "wmin": "minimum"}),
    ("Potential temperature perturbation", "θ′", {"ptmax": "maximum", "ptmin": "minimum"}),
    ("Pressure perturbation", "p′", {"pmax": "maximum", "pmin": "minimum"}),
    ("Greatest mixing ratio", "q", {f"{name}max": label for name, label in SPECIES.items()}),
    ("Greatest vertical vorticity", "ζ", {"vorux": "aloft", "vorlx": "low levels"}),
    ("Rain that has fallen", "rain", {"rain_total": "grid scale", "rainc_total": "convective"}),
    ("x wind", "u", {"umax": "maximum", "umin": "minimum"}),
    ("y wind", "v", {"vmax": "maximum", "vmin": "minimum"}),
)
MOST_PANELS = 6
COLOURS = ("#b2182b", "#2166ac", "#00a6d6", "#7b3294", "#e6a000")
FIELD_OF_SERIES = {"pt": "ptprt", "p": "pprt"} | {name: name for name in (*"uvw", *SPECIES)}


def extremes_of_records(history: xr.Dataset) -> xr.Dataset:
    """The series that a history alone can give, for a run whose statistics are missing."""
    series = xr.Dataset(coords={"time": history["time"]})
    for prefix, name in FIELD_OF_SERIES.items():
        if name in history:
            fields = (Snapshot(history, record)[name] for record in range(history.sizes["time"]))
            lows, highs = np.transpose([(field.min(), field.max()) for field in fields])
            series[f"{prefix}min"] = ("time", lows, history[name].attrs)
            series[f"{prefix}max"] = ("time", highs, history[name].attrs)
    return series


def has_series(statistics: xr.Dataset) -> bool:
    return statistics.sizes["time"] > 1 and any(
        name in statistics for _, _, curves in PANELS for name in curves
    )


def time_series(history: xr.Dataset, statistics: xr.Dataset) -> Figure:
    """The first six panels that have something to show; the first alone for air at rest."""
    present = [
        (title, symbol, {name: label for name, label in curves.items() if name in statistics})
        for title, symbol, curves in PANELS
        if any(name in statistics for name in curves)
    ]
    active = [panel for panel in present if any(statistics[name].any() for name in panel[2])]
    shown = active[:MOST_PANELS] or present[:1]
    figure, panels = new_page(history, "Time series", (3.9, 2.0), len(shown), 2, colour_bars=False)
    seconds = statistics["time"].values
    unit, size = time_unit(seconds[-1])
    marker = "o" if seconds.size < 15 else ""
    for axes, (title, symbol, curves) in zip(panels, shown, strict=True):
        quantity = describe(statistics, next(iter(curves)))
        values = quantity.factor * np.array([statistics[name] for name in curves], dtype=float)
        power, units = _power_of_ten(extremes(np.abs(values))[1], quantity.units)
        for row, label, colour in zip(values / power, curves.values(), COLOURS, strict=False):
            axes.plot(seconds / size, row, color=colour, label=label, marker=marker, ms=3)
        axes.ticklabel_format(style="plain")
        axes.set(xlabel=f"time ({unit})", ylabel=f"{symbol} ({units})")
        axes.set_xlim(seconds[0] / size, seconds[-1] / size)
        axes.grid(color="0.9")
        name_panel(axes, title, panels)
        if len(curves) > 1:
            axes.legend(loc="best")
    return figure


def time_unit(end: float) -> tuple[str, int]:
    """The name and the seconds of the unit that suits an axis which ends at this time."""
    return ("h", 3600) if end > 4 * 3600 else ("min", 60) if end > 1200 else ("s", 1)


def _power_of_ten(peak: float, units: str) -> tuple[float, str]:
    """A divisor that keeps tick labels short, and the units with it written in."""
    if peak == 0 or 2e-3 < peak < 1e5:
        return 1.0, units
    exponent = 3 * int(np.log10(peak) // 3)
    return 10.0**exponent, f"10{str(exponent).translate(SUPERSCRIPTS)} {units}"
