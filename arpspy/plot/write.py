"""From a history file to a folder of pictures."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from io import BytesIO
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.history import read_history
from arpspy.analysis.same_grid import require_same_grid
from arpspy.analysis.snapshot import Snapshot, spelling_in
from arpspy.analysis.species import tracers
from arpspy.errors import InputError, OutputError
from arpspy.formats.atomic_write import write_atomically
from arpspy.io.pictures import list_picture, picture_folder
from arpspy.plot import comparison, gallery, microphysics, products, selection, series, surface
from arpspy.plot.animation import Animation
from arpspy.plot.layout import styled
from arpspy.plot.request import Request as Request
from arpspy.plot.species import MAX_TRACERS
from arpspy.plot.trajectory_plots import TrajectoryCsv


def write_pictures(
    path: Path, folder: Path, request: Request, notify: Callable[[str], None]
) -> Iterator[Path]:
    """Draw and save the figures one by one. A bad request is refused before any is written."""
    with ExitStack() as files:
        with styled():
            planned = _plan(path, request, files, notify)
        if not planned:
            raise InputError(f"{path}: nothing to draw; choose a field, or write more in &output")
        for stem, product in planned:
            with styled():
                if isinstance(product, Animation | TrajectoryCsv):
                    target = folder / f"{stem}{product.suffix}"
                    if isinstance(product, TrajectoryCsv) and target.exists():
                        notify(f"Replacing {target}, with its picture")
                    _make_folder(target)
                    write_atomically(target, product.pieces())
                else:
                    target = folder / f"{stem}.{request.file_format}"
                    save(product(), target)
            if folder.resolve() == picture_folder(path).resolve():
                list_picture(target)
            yield target


def _plan(
    path: Path, request: Request, files: ExitStack, notify: Callable[[str], None]
) -> Sequence[products.Product]:
    kind = request.kind(path)
    if kind == "sounding":
        return products.sounding_file(path, notify, request.sounding_time)
    if kind == "series":
        return products.time_series([path, *request.others], request, notify)
    history = files.enter_context(read_history(path))
    request = request._replace(fields=tuple(spelling_in(history, name) for name in request.fields))
    if request.against is not None:
        other = files.enter_context(read_history(request.against))
        return _plan_comparison(history, other, request, notify)
    if kind in products.OF_HISTORY:
        return products.OF_HISTORY[kind](history, request, notify)
    state = selection.state_at(history, request.time, notify)
    pictures = list(gallery.default_pictures(state))
    if (count := len(tracers(history))) > MAX_TRACERS:
        notify(f"At most {MAX_TRACERS} of the {count} tracers are drawn; --field draws any other")
    if request.time is not None:
        return [(stem + products.moment(state), draw) for stem, draw in pictures]
    if selection.is_steady(history):
        return pictures
    statistics = series.statistics_of(path, history, notify)
    if means := surface.means_in_time(state, statistics):
        pictures.insert(0, ("energy_budget", partial(surface.budget, history, means)))
    if microphysics.moved_by_processes(statistics):
        pictures.append(("processes", partial(microphysics.process_totals, history, statistics)))
    if series.tracers_with_series(history, statistics):
        pictures.insert(
            0, ("series_of_tracers", partial(series.tracer_series, history, statistics))
        )
    if series.has_series(history, statistics):
        pictures.insert(0, ("time_series", partial(series.time_series, history, statistics)))
    return pictures


def _plan_comparison(
    history: xr.Dataset, other: xr.Dataset, request: Request, notify: Callable[[str], None]
) -> list[gallery.Picture]:
    """By default at the last time that both runs have reached."""
    require_same_grid(history, other)
    time = request.time
    if time is None:
        runs = [each for each in (history, other) if not selection.is_steady(each)]
        time = min(selection.state_at(each, None, notify).time for each in runs or [history])

    def state_of(each: xr.Dataset) -> Snapshot:
        source = each.encoding["source"]
        try:
            return selection.state_at(each, time, lambda text: notify(f"{source}: {text}"))
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    pair = state_of(history), state_of(other)
    shown = pair[selection.is_steady(history)].time
    suffix = f"_against_{Path(other.encoding['source']).stem}_t{shown:.9g}s"
    chosen = comparison.compared_pictures(pair, request.fields, request.height, request.section)
    return [(stem + suffix, draw) for stem, draw in chosen]


def _make_folder(target: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot write {target}: {error.strerror}") from error


def save(figure: Figure, target: Path) -> None:
    """Render in memory first, so that an interruption leaves an earlier picture whole."""
    picture = BytesIO()
    figure.savefig(picture, format=target.suffix.removeprefix("."))
    _make_folder(target)
    try:
        target.write_bytes(picture.getvalue())
    except OSError as error:
        raise OutputError(f"cannot write {target}: {error.strerror}") from error
