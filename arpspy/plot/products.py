"""Lists the files that a plot request produces. Nothing is drawn until all of it is checked."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.history import STATISTICS_SUFFIX
from arpspy.analysis.snapshot import Snapshot, require
from arpspy.analysis.trajectories import COMPLETE, trace
from arpspy.config.shipped import find_file
from arpspy.config.soundings.reading import read_sounding
from arpspy.errors import InputError
from arpspy.plot import curves, gallery, hovmoller, selection, series, skewt, trajectory_plots
from arpspy.plot.animation import FRAME_RATE, Animation
from arpspy.plot.layers import PlotOptions
from arpspy.plot.request import Request
from arpspy.plot.views import chosen_views

Notify = Callable[[str], None]
# The stem of a file's name, and what goes into the file.
Product = tuple[str, Callable[[], Figure] | Animation | trajectory_plots.TrajectoryCsv]


def moment(state: Snapshot) -> str:
    """A record's part of a file name."""
    return f"_t{state.time:.9g}s"


def views(history: xr.Dataset, request: Request, notify: Notify) -> list[Product]:
    state = selection.state_at(history, request.time, notify)
    options = PlotOptions(request.streamlines, request.isentropes, bool(request.isentropes))
    chosen = chosen_views(state, request)
    if request.animate:
        rate = FRAME_RATE if request.fps is None else request.fps
        return [(view.stem, Animation(view, state, options, rate)) for view in chosen]
    return [(view.stem + moment(state), partial(view.draw, state, options)) for view in chosen]


def trajectories(history: xr.Dataset, request: Request, notify: Notify) -> list[Product]:
    """Through the whole history, unless the start or the end is given."""
    last = selection.state_at(history, None, notify)
    selection.require_records(last, "a trajectory")
    start, end = (float(history["time"][0]), last.time)[:: -1 if request.backward else 1]
    start = start if request.time is None else request.time
    end = end if request.until is None else request.until
    if request.backward and end > start:
        raise InputError(f"--backward from {start:g} s cannot reach {end:g} s")
    points = [selection.whole_point(last, point, "xyz") for point in request.trajectory]
    del last
    paths = trace(history, points, start, end, request.fields, notify)
    for parcel, fate in enumerate(paths["fate"].values):
        if fate != COMPLETE:
            time = paths["time"][:, parcel].dropna("step")[-1].item()
            notify(f"Parcel {parcel + 1} {fate} at {time:.6g} s")
    stem, names = f"trajectories_t{start:.9g}s_to_{end:.9g}s", request.fields or ("w",)
    draw = partial(trajectory_plots.trajectory_figure, history, paths, names)
    return [(stem, draw), (stem, trajectory_plots.TrajectoryCsv(paths))]


def diagrams(history: xr.Dataset, request: Request, notify: Notify) -> list[Product]:
    state = selection.state_at(history, request.time, notify)
    names = request.fields or gallery.leading_field(state)
    strips = {name: hovmoller.line_of(state, name, request) for name in names}
    return [
        (f"{name}_hovmoller_{s.axis}_{s.stem}", partial(hovmoller.diagram, state, name, s))
        for name, s in strips.items()
    ]


def profiles(history: xr.Dataset, request: Request, notify: Notify) -> list[Product]:
    """At the time given, or else at up to six."""
    state = selection.state_at(history, request.time, notify)
    names = list(dict.fromkeys(request.fields or gallery.profile_fields(state)))
    require(history, names)
    if flat := [name for name in names if gallery.is_surface_field(state, name)]:
        raise InputError(f"{flat[0]} is a surface field, so there is no profile of it")
    cell, place = _column(state, request.profile, "mean")
    stem = "_".join([*request.fields, "profiles", place])
    records = selection.records_up_to(state.record)
    if request.time is not None:
        stem, records = stem + moment(state), [state.record]
    return [(stem, partial(curves.profiles, state, records, names, cell))] if names else []


def soundings(history: xr.Dataset, request: Request, notify: Notify) -> list[Product]:
    state = selection.state_at(history, request.time, notify)
    cell, place = _column(state, request.skewt, "base")
    stem = f"skewt_{place}{'' if cell is None else moment(state)}"
    return [(stem, partial(skewt.diagram, skewt.of_column(state, cell)))]


def sounding_file(path: Path, notify: Notify, time: str | None = None) -> list[Product]:
    """A file that is not there may be one of the shipped soundings, as in an input."""
    sounding = read_sounding(find_file(str(path), path) or path, time or "")
    if sounding.notice:
        notify(f"{path} {sounding.notice}")
    return [("skewt", partial(skewt.diagram, skewt.of_sounding(sounding)))]


def time_series(paths: Sequence[Path], request: Request, notify: Notify) -> list[Product]:
    """A file of statistics stands for its run, so that `*.nc` names each run once."""
    runs = dict.fromkeys(Path(str(path).replace(STATISTICS_SUFFIX, ".nc")) for path in paths)
    names = list(dict.fromkeys(request.series))
    stem = "_".join(["series", *names]) + (f"_of_{len(runs)}_runs" if len(runs) > 1 else "")
    return [(stem, partial(series.several_runs, list(runs), names, notify))]


def _column(
    state: Snapshot, point: Sequence[float] | str | None, word: str
) -> tuple[int | None, str]:
    if point is None or isinstance(point, str):
        if point != word:
            raise InputError(f"expected a point or {word!r}, not {point!r}")
        return None, word
    cell = selection.cell_at(state, point)
    return cell, selection.stem_of_column(state, cell)


OF_HISTORY = {
    "view": views,
    "animate": views,
    "trajectory": trajectories,
    "hovmoller": diagrams,
    "profile": profiles,
    "skewt": soundings,
}
