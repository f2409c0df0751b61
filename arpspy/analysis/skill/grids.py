"""A gridded NetCDF field, or another run, as observations: one batch for each of its times."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from arpspy.analysis.interpolation import Array
from arpspy.analysis.same_grid import require_same_grid
from arpspy.analysis.skill.dates import elapsed, start_of
from arpspy.analysis.skill.observations import (
    Batch,
    Locations,
    Observations,
    ReadOptions,
    on_the_map,
)
from arpspy.analysis.skill.quality_control import convert
from arpspy.analysis.skill.stations import sole_time
from arpspy.analysis.snapshot import Snapshot, require
from arpspy.analysis.species import liquid_names
from arpspy.errors import InputError
from arpspy.numerics.projection import GRID_MAPPING

USUAL_FIELDS = ("u", "v", "w", "ptprt")  # and the rain, in the air and on the ground
AXES = {
    "x": "x x_stag easting projection_x_coordinate",
    "y": "y y_stag northing projection_y_coordinate",
    "z": "z z_stag height altitude agl",
    "t": "t time valid_time",
}
DEGREES = {
    "y": "lat latitude xlat degrees_north degree_north degrees_n",
    "x": "lon longitude xlong degrees_east degree_east degrees_e",
}
CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


def read_run(other: xr.Dataset, history: xr.Dataset, options: ReadOptions) -> Observations:
    """Every cell centre of the other run, or the level surface at the chosen height."""
    require_same_grid(history, other)
    candidates = *USUAL_FIELDS, *liquid_names(history, precipitating=True), "rain"
    usual = [name for name in candidates if name in history and name in other]
    sources = {field: options.fields.get(field) or field for field in options.fields or usual}
    require(other, sources.values())
    if not options.events_only and any(field != source for field, source in sources.items()):
        raise InputError("--field: to compare unlike fields of two runs, give --observed-threshold")
    times = other["time"].values + (start_of(other) - start_of(history)).total_seconds()
    if "steady" in other.attrs:
        times = np.array([history["time"].values[-1] if options.time is None else options.time])
    records = _records(other.encoding["source"], times, options)
    grid = Snapshot(other, 0)
    flat = [field for field, source in sources.items() if len(grid.dimensions(source)) == 2]
    deep = [field for field in sources if field not in flat]
    height = grid["height"] if options.height is None else np.array(options.height)
    groups = [(deep, _spread(grid["x"], grid["y"][:, None], height))]
    groups.append((flat, _spread(grid["x"], grid["y"][:, None], np.array(np.nan))))

    def values(state: Snapshot, field: str) -> Array:
        if options.height is None or field in flat:
            return state.centred(sources[field]).ravel()
        return state.at_heights(sources[field], options.height).ravel()

    def batches() -> Iterator[Batch]:
        for record in records:
            state = Snapshot(other, record)
            for fields, places in groups:
                time = np.full(places.x.size, times[record])
                yield Batch(places, time, {field: values(state, field) for field in fields})

    return Observations("run", list(sources), batches, [])


def read_grid(
    path: Path, file: xr.Dataset, history: xr.Dataset, options: ReadOptions
) -> Observations:
    """Variables on x and y or on degrees, and perhaps on time and height, in any order."""
    names: dict[str, str] = {}
    for name, variable in file.data_vars.items():
        standard = str(variable.attrs.get("standard_name", ""))
        field = options.field_named(history, str(name))
        field = field or (options.field_named(history, standard) if standard else None)
        if field and field != "direction" and (not options.fields or field in options.fields):
            if field in names:
                both = f"{names[field]} and {name} both give {field}"
                raise InputError(f"{path}: {both}; choose with --field {field}={name}")
            names[field] = str(name)
    groups: dict[frozenset[object], list[str]] = {}
    for field, name in names.items():
        groups.setdefault(frozenset(file[name].dims), []).append(field)

    def batches() -> Iterator[Batch]:
        for fields in groups.values():
            degrees = _degrees(file, file[names[fields[0]]], history)
            axes = _axes(path, file[names[fields[0]]], degrees)
            places = _places(path, file, axes, degrees, history, options)
            if degrees and degrees[0].ndim == 2:
                _require_earth_winds(path, [file[names[field]] for field in fields])
            times = _times(path, file, axes, history, options)
            order = [axes[axis] for axis in "zyx" if axes.get(axis) in file.dims]
            for record in _records(path, times, options):
                values = {}
                for field in fields:
                    variable = file[names[field]]
                    rest = {d: record * (d == axes.get("t")) for d in variable.dims}
                    plane = variable.isel({d: n for d, n in rest.items() if d not in order})
                    raw = plane.transpose(*order).values.astype(float).ravel()
                    unit, where = str(variable.attrs.get("units", "")), f"{path}: {names[field]}"
                    values[field] = options.in_run_units(history, field, raw, unit, where)
                yield Batch(places, np.full(places.x.size, times[record]), values)

    others = [str(name) for name in file.data_vars if name not in names.values()]
    notes = [f"Not scored: {', '.join(others)}."] if others else []
    return Observations("grid", list(names), batches, notes)


def _spread(x: Array, y: Array, height: Array, above_ground: bool = False) -> Locations:
    x, y, height = (each.ravel() for each in np.broadcast_arrays(x, y, height))
    return Locations(x, y, height, above_ground)


def _records(source: Path | str, times: Array, options: ReadOptions) -> list[int]:
    if options.time is None:
        return list(range(times.size))
    if not (records := np.flatnonzero(np.abs(times - options.time) < 0.5).tolist()):
        span = f"its {times.size} times run from {times.min():g} to {times.max():g} s"
        raise InputError(f"{source}: there is no record at {options.time:g} s; {span}")
    return records


def _degrees(file: xr.Dataset, variable: xr.DataArray, history: xr.Dataset) -> list[xr.Variable]:
    """A variable's latitudes and longitudes, if those are what places it."""
    found = {}
    for name, each in file.variables.items():
        words = {str(w).lower() for w in (name, *map(each.attrs.get, ("standard_name", "units")))}
        for axis, known in DEGREES.items():
            if words & {*known.split()} and each.ndim and {*each.dims} <= {*variable.dims}:
                found[axis] = each
    if len(found) < 2 or len({*found["y"].dims, *found["x"].dims}) != 2:
        return []
    on_x_and_y = {str(name).lower() for name in variable.dims} & {*AXES["x"].split()}
    return [] if on_x_and_y and GRID_MAPPING not in history.variables else [found["y"], found["x"]]


def _require_earth_winds(path: Path, variables: list[xr.DataArray]) -> None:
    for variable in variables:
        if {variable.name, variable.attrs.get("standard_name")} & {"x_wind", "y_wind"}:
            cause = "lies along the axes of its own map; turn it to the east and north first"
            raise InputError(f"{path}: {variable.name} {cause}, or leave it out with --field")


def _axes(path: Path, variable: xr.DataArray, degrees: list[xr.Variable]) -> dict[str, str]:
    level = list(dict.fromkeys(str(name) for each in degrees for name in each.dims))
    axes = dict(zip("yx", level, strict=False))
    single = [name for name, coordinate in variable.coords.items() if not coordinate.ndim]
    for dimension in map(str, (*single, *variable.dims)):
        if dimension in level:
            continue
        names = {dimension.lower(), variable[dimension].attrs.get("standard_name")}
        if axis := next((axis for axis, known in AXES.items() if names & {*known.split()}), None):
            axes[axis] = dimension
        elif variable.sizes.get(dimension, 1) > 1:
            cause = f"{variable.name} lies along '{dimension}'; expected x, y, height or time"
            raise InputError(f"{path}: the grid does not match the run's: {cause}")
    if not variable.size or variable.dtype.kind not in "fiub":
        raise InputError(f"{path}: {variable.name} holds no numbers")
    return axes


def _places(
    path: Path, file: xr.Dataset, axes: dict[str, str], degrees: list[xr.Variable],
    history: xr.Dataset, options: ReadOptions,
) -> Locations:  # fmt: skip
    def metres(axis: str) -> Array:
        name, cells = axes.get(axis, ""), history.sizes[axis]
        if name in file.variables:
            unit = options.units.get(axis, str(file[name].attrs.get("units", "")))
            values = convert(file[name].values.astype(float), unit, "m", f"{path}: {name}")
            if unit or axis == "z" or cells == 1 or values.max() >= history[axis].values[0]:
                return values
            cause = f"as metres, all of {name} is in one cell; give its unit, as --unit {axis}=km"
        elif axis != "z" and file.sizes.get(name, 1) == cells:
            return history[axis].values.astype(float)
        else:
            cause = f"it has no coordinate {axis}, and {file.sizes.get(name, 1)} points to {cells}"
        raise InputError(f"{path}: the grid does not match the run's: {cause}")

    height = np.array(options.height, float)
    if "z" in axes:
        if options.height is not None:
            raise InputError(f"--height: {path} gives heights of its own")
        height = metres("z").reshape(-1, 1, 1)
    # CF's standard name "height" means above the ground.
    name = axes.get("z", "")
    grounded = bool(name) and (name == "agl" or file[name].attrs.get("standard_name") == "height")
    if degrees:
        sizes = {axes[axis]: file.sizes[axes[axis]] for axis in "yx"}
        x, y = on_the_map(path, history, *(d.set_dims(sizes).values.astype(float) for d in degrees))
        return _spread(x, y, height, grounded)._replace(earth_winds=True)
    return _spread(metres("x"), metres("y").reshape(-1, 1), height, grounded)


def _times(
    path: Path, file: xr.Dataset, axes: dict[str, str], history: xr.Dataset, options: ReadOptions
) -> Array:
    name = axes.get("t", "time")
    if name not in file.variables or ("t" not in axes and file[name].size > 1):
        if "t" in axes and file.sizes[name] > 1:
            raise InputError(f"{path}: the dimension {name} has no coordinate to give its times")
        return np.array([sole_time(path, history, options)])
    time = file[name]
    if str(time.attrs.get("calendar", "standard")).lower() not in CALENDARS:
        raise InputError(f"{path}: the calendar is {time.attrs['calendar']}, not the Gregorian")
    if time.dtype.kind not in "fiu":
        raise InputError(f"{path}: {name} must be numbers, in a unit such as 'hours since DATE'")
    unit = options.units.get("time", str(time.attrs.get("units", "")))
    return elapsed(time.values.astype(float).ravel(), unit, start_of(history), f"{path}: {name}")
