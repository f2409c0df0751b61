"""`score`: from a history and a file of observations to every measure of skill."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
import xarray as xr

from arpspy.analysis.files import open_records
from arpspy.analysis.history import read_history
from arpspy.analysis.skill.accumulators import (
    SHIFTED_AT_ONCE,
    FieldScore,
    PairSample,
    ScoreAccumulator,
)
from arpspy.analysis.skill.dates import start_of
from arpspy.analysis.skill.grids import read_grid, read_run
from arpspy.analysis.skill.matching import AFTER, BEFORE, OUTSIDE, WINDS, ModelSampler
from arpspy.analysis.skill.measures import round_thresholds
from arpspy.analysis.skill.mrbp import Agreement
from arpspy.analysis.skill.observations import Observations, ReadOptions
from arpspy.analysis.skill.stations import read_stations
from arpspy.analysis.snapshot import require, spelling_in
from arpspy.arguments import checked
from arpspy.errors import InputError
from arpspy.io.arps_names import seems_from_arps

Value = TypeVar("Value")

NETCDF_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MEASURED = ("x", "y", "z", "height", "agl", "time", "speed", "direction")
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Score:
    """`kind` is "stations", "grid" or "run". `vectors` has MRBP under names such as "u,v"."""

    run: str
    observations: str
    kind: str
    fields: dict[str, FieldScore]
    vectors: dict[str, Agreement | None]
    notes: list[str]

    def as_dict(self) -> dict[str, Any]:
        """All but the pairs, ready for JSON."""
        bare = {name: replace(each, pairs={}) for name, each in self.fields.items()}
        content = asdict(replace(self, fields=bare))
        for each in content["fields"].values():
            del each["pairs"]
        return content

    def pair_rows(self) -> Iterator[list[str]]:
        """The headings, and then the cells of each matched pair."""
        numbers = ("time", "x", "y", "height", "observed", "predicted")
        grounded = any(each.pairs["above_ground"].any() for each in self.fields.values())
        place = ["x (m)", "y (m)", "agl (m)" if grounded else "height (m)"]
        yield ["station", "variable", "unit", "time (s)", *place, *numbers[4:]]
        for name, each in self.fields.items():
            for station, *row in zip(*(each.pairs[k] for k in ("station", *numbers)), strict=True):
                cells = ("" if math.isnan(value) else f"{value:.10g}" for value in row)
                yield [station, name, each.units, *cells]


@checked
def score(
    run: str | PathLike[str],
    observations: str | PathLike[str],
    *,
    fields: str | Iterable[str] = (),
    thresholds: Mapping[str, Sequence[float]] | Sequence[float] = (),
    observed_threshold: float | None = None,
    vectors: Iterable[Sequence[str]] = (),
    time: float | None = None,
    height: float | None = None,
    shift: int = 3,
    sample: int = 5000,
    all_pairs: bool = False,
    units: Mapping[str, str] | None = None,
    missing: Iterable[str | float] = (),
    decimal: Literal["point", "comma"] | None = None,
    dates: Literal["dmy", "mdy"] | None = None,
) -> Score:
    """Score a history against a CSV of stations, a gridded NetCDF file or another history.

    fields: those to score, each as "rain" or, with its name in the file, as "rain=gauge".
    thresholds: in the run's units, for each field or for the only one; else round values.
    observed_threshold: marks the events of an unlike quantity; only events are then scored.
    vectors: groups of fields for MRBP, besides (u, v).
    time, height: in s and in m above sea level. They choose a record, or a level of another
        run, and stand in where the observations give none.
    shift: how many cells the search moves the run each way.
    sample: the most pairs that MRBP takes, and that are kept of a grid unless `all_pairs`.
    units: of fields, x, y or time, in place of what the file says.
    missing: further codes for no value.
    decimal, dates: settle numbers such as 1,234 and dates such as 01/02/2020.
    """
    chosen = [entry.partition("=") for entry in ([fields] if isinstance(fields, str) else fields)]
    options = ReadOptions(
        fields={field.strip(): source.strip() for field, _, source in chosen},
        units=units or {},
        missing=tuple(str(code).lower() for code in missing),
        decimal=decimal,
        dates=dates,
        time=time,
        height=height,
        events_only=observed_threshold is not None,
    )
    _check_options(options, shift, sample, observed_threshold)
    path = Path(observations)
    with read_history(run) as history, ExitStack() as files:
        options = options._replace(
            fields=_respelt(history, options.fields), units=_respelt(history, options.units)
        )
        if isinstance(thresholds, Mapping):
            thresholds = _respelt(history, thresholds)
        vectors = [[spelling_in(history, name) for name in group] for group in vectors]
        require(history, options.fields)
        if fixed := [f for f in options.fields if f in history and "time" not in history[f].dims]:
            raise InputError(f"--field: {fixed[0]} is part of the grid or base state, not a result")
        source = _read(path, history, options, files)
        model = ModelSampler(Path(run), history, with_grid=source.kind == "run")
        levels = _thresholds(source, thresholds, options)
        kept = None if all_pairs or source.kind == "stations" else sample
        accumulators = {
            name: ScoreAccumulator(model, name, levels[name], observed_threshold, shift, kept)
            for name in source.fields
        }
        groups = {group: PairSample(sample) for group in _vectors(source, vectors)}
        for batch in source.batches():
            predicted = {name: accumulators[name].add(batch) for name in batch.values}
            for group, pairs in groups.items():
                if predicted.keys() >= set(group):
                    ours = np.column_stack([predicted[name] for name in group])
                    theirs = np.column_stack([batch.values[name] for name in group])
                    whole = np.isfinite(ours).all(axis=1)
                    pairs.add({"predicted": ours[whole], "observed": theirs[whole]})
        if not any(accumulator.moments.size for accumulator in accumulators.values()):
            raise InputError(f"{path}: {_why_none(source, model, accumulators.values())}")
        return Score(
            str(run),
            str(path),
            source.kind,
            {name: accumulator.result(sample) for name, accumulator in accumulators.items()},
            {",".join(group): pairs.agreement(sample) for group, pairs in groups.items()},
            source.notes + list(_notes(model, accumulators, sample)),
        )


def _respelt(history: xr.Dataset, by_field: Mapping[str, Value]) -> dict[str, Value]:
    return {spelling_in(history, name): value for name, value in by_field.items()}


def _check_options(options: ReadOptions, shift: int, sample: int, threshold: float | None) -> None:
    if shift < 0 or sample < 3:
        raise InputError("--shift must be at least 0, and --sample at least 3")
    if options.decimal not in (None, "point", "comma") or options.dates not in (None, "dmy", "mdy"):
        raise InputError("--decimal must be point or comma, and --dates must be dmy or mdy")
    if not all(math.isfinite(value or 0) for value in (options.time, options.height, threshold)):
        raise InputError("--time, --height and --observed-threshold must be finite")
    if options.events_only and len(options.fields) != 1:
        raise InputError("--observed-threshold needs one --field, such as w=reflectivity")


def _read(path: Path, history: xr.Dataset, options: ReadOptions, files: ExitStack) -> Observations:
    try:
        with path.open("rb") as file:
            mark = file.read(4)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if mark in WORKBOOK_SIGNATURES:
        raise InputError(f"{path}: is a workbook or an archive; save the sheet as CSV")
    if seems_from_arps(path):
        source = read_run(files.enter_context(read_history(path)), history, options)
    elif mark not in NETCDF_SIGNATURES:
        source = read_stations(path, history, options)
    else:
        try:
            other = files.enter_context(read_history(path))
        except InputError:
            source = read_grid(path, files.enter_context(open_records(path)), history, options)
        else:
            source = read_run(other, history, options)
    absent = [field for field in options.fields if field not in source.fields]
    if absent or not source.fields:
        what = ", ".join(absent) or "any field of the run"
        advice = "name the column or variable, as in --field rain=gauge"
        raise InputError(" ".join([f"{path}: nothing observes {what}; {advice}.", *source.notes]))
    if strays := options.units.keys() - {*source.fields, *MEASURED}:
        raise InputError(f"--unit: {', '.join(sorted(strays))} is not among the fields scored")
    return source


def _thresholds(
    source: Observations,
    given: Mapping[str, Sequence[float]] | Sequence[float],
    options: ReadOptions,
) -> dict[str, list[float]]:
    scored = f"the fields scored are {', '.join(source.fields)}"
    if not isinstance(given, Mapping):
        if len(given) and len(source.fields) > 1:
            raise InputError(f"--threshold: name the field, as {source.fields[0]}=1,5; {scored}")
        given = {source.fields[0]: given} if len(given) else {}
    levels = {name: sorted(set(map(float, values))) for name, values in given.items()}
    for name, values in levels.items():
        if name not in source.fields or not np.isfinite(values).all():
            raise InputError(f"--threshold: cannot use {name} = {values}; {scored}")
    if options.events_only and not levels:
        raise InputError("--observed-threshold needs --threshold for the run's field")
    ranges = {name: (math.inf, -math.inf) for name in source.fields if name not in levels}
    for batch in source.batches() if ranges else ():
        # A row with no time among dated ones, such as a sheet's totals, is no observation.
        counts = np.isfinite(batch.time) | np.isnan(batch.time).all()
        for name in ranges.keys() & batch.values.keys():
            found = batch.values[name][np.isfinite(batch.values[name]) & counts]
            ranges[name] = found.min(initial=ranges[name][0]), found.max(initial=ranges[name][1])
    return levels | {name: round_thresholds(*extremes) for name, extremes in ranges.items()}


def _vectors(source: Observations, given: Iterable[Sequence[str]]) -> list[tuple[str, ...]]:
    groups = [tuple(group) for group in given]
    for group in groups:
        if len(group) < 2 or not set(group) <= set(source.fields):
            expected = f"two or more of {', '.join(source.fields)}"
            raise InputError(f"--vector: expected {expected}, not {','.join(group)}")
    return [("u", "v")] * ({"u", "v"} <= set(source.fields)) + groups


def _why_none(
    source: Observations, run: ModelSampler, accumulators: Iterable[ScoreAccumulator]
) -> str:
    causes = sum((accumulator.left_out for accumulator in accumulators), Counter[str]())
    counts = ", ".join(f"{count} {cause}" for cause, count in causes.items())
    if causes.keys() & {BEFORE, AFTER} and causes.keys() <= {BEFORE, AFTER, "missing value"}:
        spans = [(np.nanmin(batch.time), np.nanmax(batch.time)) for batch in source.batches()]
        return (
            f"no overlap in time: the observations run from {np.min(spans):.10g} to "
            f"{np.max(spans):.10g} s, and the history from {run.times[0]:g} to {run.times[-1]:g} s,"
            f" both counted from {start_of(run.history)} UTC"
        )
    if OUTSIDE in causes:
        x, y = (run.grid[name][-1] for name in ("x_stag", "y_stag"))
        counts += f"; the run's grid reaches from 0 to x = {x:g} m and y = {y:g} m"
    if "below the ground" in causes:
        counts += "; 'height' is above sea level, and 'agl' above the ground"
    return f"no observation can be used: {counts}"


def _notes(
    run: ModelSampler, accumulators: Mapping[str, ScoreAccumulator], sample: int
) -> Iterator[str]:
    if run.frame:
        yield "The grid moves: positions and winds are taken relative to the ground."
    if run.turns_winds and accumulators.keys() & {name for pair in WINDS for name in pair}:
        yield "Winds are turned from the map's axes: u is eastward, and v northward."
    if thinned := [
        name for name, accumulator in accumulators.items() if accumulator.moments.size > sample
    ]:
        yield f"MRBP is thinned to {sample} random pairs for {', '.join(thinned)}; see --sample."
    if thinned := [
        name for name, accumulator in accumulators.items() if accumulator.shifts_thinned
    ]:
        points = f"{SHIFTED_AT_ONCE} random points of a record or table"
        yield f"The search over shifts is thinned to {points} for {', '.join(thinned)}."
