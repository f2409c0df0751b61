"""From a history file to a folder of pictures."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.history import open_history, open_statistics
from arpspy.analysis.same_grid import require_same_grid
from arpspy.analysis.snapshot import Snapshot
from arpspy.errors import InputError, OutputError
from arpspy.io.pictures import list_picture, picture_folder
from arpspy.plot import comparison, gallery, selection, series, surface
from arpspy.plot.page import STYLE


class Request(NamedTuple):
    """What the user chose, in seconds and metres. The run decides whatever is left open."""

    fields: tuple[str, ...] = ()
    time: float | None = None
    height: float | None = None
    section: tuple[str, float] | None = None
    file_format: str = "png"
    against: Path | None = None  # another history to compare with


def write_pictures(
    path: Path, folder: Path, request: Request, notify: Callable[[str], None]
) -> Iterator[Path]:
    """Draw and save the figures one by one. A bad request is refused before any is written."""
    with open_history(path) as history, ExitStack() as files:
        if request.against is None:
            pictures = _plan(path, history, request, notify)
        else:
            other = files.enter_context(open_history(request.against))
            pictures = _plan_comparison(history, other, request, notify)
        if not pictures:
            raise InputError(f"{path}: nothing to draw; choose a field, or write more in &output")
        for stem, draw in pictures:
            target = folder / f"{stem}.{request.file_format}"
            with matplotlib.rc_context(STYLE), np.errstate(all="ignore"):
                _save(draw(), target)
            if folder.resolve() == picture_folder(path).resolve():
                list_picture(target)
            yield target


def _plan(
    path: Path, history: xr.Dataset, request: Request, notify: Callable[[str], None]
) -> list[gallery.Picture]:
    state = _state(history, request.time, notify)
    suffix = f"_t{state.time:.9g}s"
    if request.fields or request.height is not None or request.section:
        chosen = gallery.chosen_pictures(state, request.fields, request.height, request.section)
        return [(stem + suffix, draw) for stem, draw in chosen]
    pictures = list(gallery.suitable_pictures(state))
    if request.time is not None:
        return [(stem + suffix, draw) for stem, draw in pictures]
    if selection.is_steady(history) or "factors" in history.attrs:  # neither has statistics
        return pictures
    try:
        with open_statistics(path) as stored:
            statistics = stored.load()
    except InputError as error:
        notify(f"{error}; any time series come from the history's records")
        statistics = series.extremes_of_records(history)
    if means := surface.means_in_time(state, statistics):
        pictures.insert(0, ("energy_budget", partial(surface.budget, history, means)))
    if series.has_series(statistics):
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
        time = min(_state(each, None, notify).time for each in runs or [history])

    def state_of(each: xr.Dataset) -> Snapshot:
        source = each.encoding["source"]
        try:
            return _state(each, time, lambda text: notify(f"{source}: {text}"))
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    pair = state_of(history), state_of(other)
    shown = pair[selection.is_steady(history)].time
    suffix = f"_against_{Path(other.encoding['source']).stem}_t{shown:.9g}s"
    chosen = comparison.compared_pictures(pair, request.fields, request.height, request.section)
    return [(stem + suffix, draw) for stem, draw in chosen]


def _state(history: xr.Dataset, time: float | None, notify: Callable[[str], None]) -> Snapshot:
    if time is not None and not selection.is_steady(history):
        state = Snapshot(history, selection.nearest_record(history, time))
        if abs(state.time - time) > 1e-3:
            notify(f"The record nearest to {time:g} s is at {state.time:g} s")
        return state
    state = Snapshot(history, selection.last_sound_record(history))
    end = float(history["time"][-1])
    if state.time != end:
        notify(f"The record at {end:g} s has values that are not finite; showing {state.time:g} s")
    return state


def _save(figure: Figure, target: Path) -> None:
    """Render in memory first, so that an interruption leaves an earlier picture whole."""
    picture = BytesIO()
    figure.savefig(picture, format=target.suffix.removeprefix("."))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(picture.getvalue())
    except OSError as error:
        raise OutputError(f"cannot write {target}: {error.strerror}") from error
