"""The figures of `arpspy plot` as functions. Each returns a matplotlib Figure.

A `run` is the path of a history, or a Dataset from `read_history`. Lengths are in metres and times
in seconds. A point is (x, y), less any direction of one cell. Bad requests raise InputError, and
notices are warnings.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.history import read_history
from arpspy.arguments import checked
from arpspy.errors import InputError
from arpspy.formats.atomic_write import write_atomically
from arpspy.plot import products
from arpspy.plot.animation import FRAME_RATE, Animation
from arpspy.plot.layout import styled
from arpspy.plot.request import Request
from arpspy.plot.trajectory_plots import TrajectoryCsv

File = str | PathLike[str]
Run = File | xr.Dataset
Point = Sequence[float]


@checked
def section(
    run: Run,
    field: str = "w",
    *,
    line: Sequence[float] | None = None,
    section: tuple[str, float] | None = None,
    time: float | None = None,
    isentropes: float | None = None,
    streamlines: bool = False,
) -> Figure:
    """A vertical section along `line`, (x₁, y₁, x₂, y₂), or at `section`, such as ("y", 24e3).

    With neither it crosses the strongest updraft. `field` may also be "along" or "across", the
    parts of the horizontal wind. `isentropes` is their interval in K.
    """
    request = Request((field,), time, section=section, line=_tuple(line))
    return _figure(run, request._replace(isentropes=isentropes, streamlines=streamlines), -1)


@checked
def level(
    run: Run,
    field: str = "w",
    *,
    height: float | None = None,
    theta: float | None = None,
    time: float | None = None,
    streamlines: bool = False,
) -> Figure:
    """A map at a true `height`, or on the isentropic surface `theta`; in a 2-D run, a graph."""
    return _figure(run, Request((field,), time, height, theta=theta, streamlines=streamlines))


@checked
def trajectories(
    run: Run,
    points: Sequence[Point],
    *,
    time: float | None = None,
    until: float | None = None,
    backward: bool = False,
    fields: str | Sequence[str] = (),
    csv: File | None = None,
) -> Figure:
    """The paths from `points` of (x, y, z) at `time`, with `fields` along them.

    They are also written to `csv`, which must be a new file.
    """
    if not len(points):
        raise InputError("trajectories need at least one starting point")
    if csv is not None and Path(csv).exists():
        raise InputError(f"{csv} exists; remove it, or choose another name")
    starts = tuple(tuple(point) for point in points)
    request = Request(_names(fields), time, trajectory=starts, until=until, backward=backward)
    with _planned(run, request) as (draw, table):
        if csv is not None:
            assert isinstance(table, TrajectoryCsv)
            write_atomically(Path(csv), table.pieces())
        return draw()


@checked
def hovmoller(
    run: Run,
    field: str = "w",
    along: str = "x",
    *,
    height: float | None = None,
    section: tuple[str, float] | None = None,
    point: Point | None = None,
    reduce: str | None = None,
    time: float | None = None,
) -> Figure:
    """A field against time and "x" or "y" at a `height`, or against time and "z".

    It is taken on the row `section` or in the column at `point`. Without one, `reduce` chooses the
    "mean", "max" or "min" over the other directions.
    """
    request = Request((field,), time, height, section, hovmoller=along, reduce=reduce)
    return _figure(run, request._replace(profile=_tuple(point)))


@checked
def profiles(
    run: Run,
    fields: str | Sequence[str] = (),
    *,
    point: Point | None = None,
    time: float | None = None,
) -> Figure:
    """Fields against height in the column at `point`, or else as means on level surfaces."""
    return _figure(run, Request(_names(fields), time, profile=_tuple(point) or "mean"))


@checked
def skewt(source: Run, *, point: Point | None = None, time: float | None = None) -> Figure:
    """A skew-T and hodograph of a sounding, the column at `point`, or else the base state."""
    return _figure(source, Request(time=time, skewt=_tuple(point) or "base"))


@styled()
@checked
def series(runs: File | Sequence[File], names: str | Sequence[str] = "wmax") -> Figure:
    """Time series of one run or several, from the paths of their histories."""
    paths = [Path(runs)] if isinstance(runs, str | PathLike) else [Path(run) for run in runs]
    if not paths or not names:
        raise InputError("a time series needs at least one run and one name")
    ((_, draw),) = products.time_series(paths, Request(series=_names(names)), _warn)
    assert callable(draw)
    return draw()


@checked
def animation(
    run: Run, target: File, field: str = "w", *, fps: float = FRAME_RATE, **view: Any
) -> Figure:
    """Write a GIF of the records up to `time`, and return its last frame.

    `view` takes the keywords of `level` or of `section`. With no place, a 3-D run gets a map.
    """
    with _planned(run, Request((field,), animate=True, fps=fps, **view)) as (gif, *_):
        assert isinstance(gif, Animation)
        write_atomically(Path(target), gif.pieces())
        return gif.frame(gif.last)


@contextmanager
def _planned(run: Run, request: Request) -> Iterator[list[Any]]:
    with styled():
        kind = request.kind(Path() if isinstance(run, xr.Dataset) else Path(run))
        if kind == "sounding" and not isinstance(run, xr.Dataset):
            yield [product for _, product in products.sounding_file(Path(run), _warn)]
            return
        with nullcontext(run) if isinstance(run, xr.Dataset) else read_history(run) as history:
            if not (planned := products.OF_HISTORY[kind](history, request, _warn)):
                raise InputError("nothing to draw; choose a field")
            yield [product for _, product in planned]


def _figure(run: Run, request: Request, which: int = 0) -> Figure:
    with _planned(run, request) as drawings:
        return drawings[which]()


def _warn(notice: str) -> None:
    warnings.warn(notice, stacklevel=2)


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _tuple(numbers: Sequence[float] | None) -> tuple[float, ...] | None:
    return None if numbers is None else tuple(numbers)
