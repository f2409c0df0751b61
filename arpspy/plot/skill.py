"""Figures of a run's skill: scatter, station series, event scores and the search over shifts."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.history import read_history
from arpspy.analysis.skill.accumulators import FieldScore
from arpspy.analysis.skill.scoring import Score
from arpspy.config.text import excerpt
from arpspy.io.pictures import list_picture, picture_folder
from arpspy.plot.layout import STYLE, new_figure, title_panel
from arpspy.plot.quantities import describe, number, typeset
from arpspy.plot.series import time_unit
from arpspy.plot.write import save

RUN, OBSERVED = "#0072B2", "#D55E00"
MAX_STATIONS, MAX_DOTS = 12, 20_000


def write_skill(score: Score, folder: Path, file_format: str = "png") -> Iterator[Path]:
    """Draw and save each figure that the scores allow."""
    fields = {name: each for name, each in score.fields.items() if each.used}
    against = f"against {Path(score.observations).name}"
    with read_history(score.run) as history:
        pictures = {}
        for stem, draw, chosen in (
            ("scatter", scatter, {n: each for n, each in fields.items() if each.errors}),
            ("thresholds", thresholds, {n: each for n, each in fields.items() if each.events}),
            ("shifts", shift_maps, {n: each for n, each in fields.items() if each.shifts}),
        ):
            if chosen:
                pictures[stem] = partial(draw, history, against, chosen)
        for name, each in fields.items():
            if score.kind == "stations" and each.errors and np.ptp(each.pairs["time"]):
                pictures[f"stations_{name}"] = partial(station_series, history, against, name, each)
        for stem, picture in pictures.items():
            target = folder / f"score_{Path(score.observations).stem}_{stem}.{file_format}"
            with matplotlib.rc_context(STYLE), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")  # in a station's name
                save(picture(), target)
            if folder.resolve() == picture_folder(Path(score.run)).resolve():
                list_picture(target)
            yield target


def _label(name: str, each: FieldScore) -> str:
    return f"{name} ({typeset(each.units)})" if typeset(each.units) else name


def _columns(count: int) -> int:
    return 2 if count == 4 else 3


def scatter(history: xr.Dataset, against: str, fields: dict[str, FieldScore]) -> Figure:
    count, subject = len(fields), f"Matched pairs, {against}"
    figure, panels = new_figure(history, subject, (3, 3), count, _columns(count), colour_bars=False)
    for axes, (name, each) in zip(panels, fields.items(), strict=True):
        assert each.errors is not None
        stride = each.pairs["time"].size // MAX_DOTS + 1
        observed, predicted = (each.pairs[key][::stride] for key in ("observed", "predicted"))
        size, alpha = (16, 0.8) if observed.size < 300 else (5, 0.35)
        axes.scatter(observed, predicted, size, RUN, alpha=alpha, linewidths=0, rasterized=True)
        ends = (*axes.get_xlim(), *axes.get_ylim())
        limits, label = (min(ends), max(ends)), _label(name, each)
        axes.plot(limits, limits, color="0.5", linewidth=0.7, zorder=0)
        axes.set(xlim=limits, ylim=limits, xlabel=f"observed {label}", ylabel=f"run's {label}")
        axes.locator_params(nbins=5)
        found = each.errors
        values = {"E": found.E, "E_UB": found.E_UB, "σ": found.sigma, "σ_obs": found.sigma_obs}
        lines = [f"n = {each.used}" + f" ({observed.size} drawn)" * (observed.size < each.used)]
        lines += [f"{symbol} = {number(value, 3)}" for symbol, value in values.items()]
        box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0}
        axes.text(0.04, 0.96, "\n".join(lines), transform=axes.transAxes, va="top", bbox=box)
        title_panel(axes, describe(history, name).title, panels)
    return figure


def station_series(history: xr.Dataset, against: str, name: str, each: FieldScore) -> Figure:
    """A panel for each of the first stations and heights; one without a name goes by its place."""
    pairs, series = each.pairs, dict[str, list[int]]()
    for row in np.argsort(pairs["time"], kind="stable"):
        x, y, height = (pairs[key][row] for key in ("x", "y", "height"))
        title = excerpt(pairs["station"][row]) or f"x = {x / 1000:g} km, y = {y / 1000:g} km"
        series.setdefault(title[:30] + f", {height:g} m" * bool(np.isfinite(height)), []).append(
            row
        )
    count = min(len(series), MAX_STATIONS)
    subject = f"{describe(history, name).title} at stations, {against}"
    subject += f": the first {count} of {len(series)}" * (count < len(series))
    size = (3.0, 1.6)
    figure, panels = new_figure(history, subject, size, count, _columns(count), colour_bars=False)
    unit, seconds = time_unit(float(pairs["time"].max()))
    for axes, (title, rows) in zip(panels, series.items(), strict=False):
        time = pairs["time"][rows] / seconds
        axes.plot(time, pairs["predicted"][rows], ".-", color=RUN, markersize=3, label="run")
        axes.plot(time, pairs["observed"][rows], "o", color=OBSERVED, ms=3, label="observed")
        axes.set(xlabel=f"time ({unit})", ylabel=_label(name, each))
        if axes is not panels[0]:
            axes.sharex(panels[0])
        title_panel(axes, title, panels)
    panels[0].legend()
    return figure


def thresholds(history: xr.Dataset, against: str, fields: dict[str, FieldScore]) -> Figure:
    subject = f"Events {against}; a gap is a score that is undefined"
    columns = 4 if len(fields) > 3 else 2
    size = (3.0, 1.8)
    figure, panels = new_figure(history, subject, size, 2 * len(fields), columns, colour_bars=False)
    for left, right, (name, each) in zip(panels[::2], panels[1::2], fields.items(), strict=True):
        levels = [event.threshold for event in each.events]
        for axes, kind, colour in ((left, "threat", RUN), (right, "bias", OBSERVED)):
            values = np.array([getattr(event, kind) for event in each.events], float)
            axes.plot(levels, np.ones(len(levels)), color="0.6", linewidth=0.7)
            axes.plot(levels, values, "o-", color=colour, markersize=4, clip_on=False)
            top = 1.08 * max(1.0, values[np.isfinite(values)].max(initial=0))
            axes.set(xlabel=f"threshold of {_label(name, each)}", ylim=(0, top))
            axes.locator_params(axis="x", nbins=5)
            title_panel(axes, f"{kind.capitalize()} score of {name}", panels)
    return figure


def shift_maps(history: xr.Dataset, against: str, fields: dict[str, FieldScore]) -> Figure:
    subject = f"E with the run shifted, {against}; a star marks the least"
    figure, panels = new_figure(history, subject, (2.6, 2.6), len(fields), _columns(len(fields)))
    for axes, (name, each) in zip(panels, fields.items(), strict=True):
        assert each.shifts is not None
        found, label = each.shifts, f"E ({typeset(each.units) or 1})"
        x, y = np.array(found.x) / 1000, np.array(found.y) / 1000
        best = (found.best_x / 1000, found.best_y / 1000)
        if x.size > 1 and y.size > 1:
            mesh = axes.pcolormesh(x, y, found.E, cmap="YlGnBu")
            figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0, 0.05, 1))).ax.set_title("E")
            axes.set(xlabel="shift in x (km)", ylabel="shift in y (km)")
        else:
            axis = int(y.size > 1)
            axes.plot((x, y)[axis], np.ravel(found.E), "o-", color=RUN, markersize=4)
            axes.set(xlabel=f"shift in {'xy'[axis]} (km)", ylabel=label)
            best = (best[axis], found.best_E)
        axes.plot(*best, "*", color=OBSERVED, markersize=13)
        title_panel(axes, f"{_label(name, each)}, n = {found.count}", panels)
    return figure
