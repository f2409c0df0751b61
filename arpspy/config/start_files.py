"""ARPS's history and grid-base files, as the start of a run: `initopt = 3`."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arpspy.config.arps_attributes import MAP_KEYS
from arpspy.config.elevation import Elevation
from arpspy.config.namelist_values import NamelistValues
from arpspy.config.options.start import TimeMismatch
from arpspy.config.report import Report
from arpspy.config.resolve import resolve
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.errors import InputError
from arpspy.formats.arps_files.attributes import SPECTRA
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.reading import open_arps
from arpspy.formats.arps_files.variables import SPECIES, TABLE
from arpspy.numerics.interpolation import Interpolation
from arpspy.thermodynamics.moist_air import exner_from_pressure, pressure_from_exner

# The names in files of the fields that every start and every boundary file must have.
ESSENTIAL = ("U", "V", "PT", "P")
MAX_VALUE, MAX_NUMBER = 1e9, 1e18  # beyond these lie only the marks of missing values


@dataclass(frozen=True)
class StartFiles:
    base: ArpsFile
    history: ArpsFile | None  # None for a branch, whose fields come from its checkpoint


def map_keys(base: ArpsFile) -> dict[str, Any]:
    """In their shortest decimal form, as single precision holds them."""
    found = {
        key: base.attributes[name] for name, key in MAP_KEYS.items() if name in base.attributes
    }
    return {k: int(v) if k == "mapproj" else float(str(np.float32(v))) for k, v in found.items()}


def take_size_keys(history: ArpsFile, given: NamelistValues) -> None:
    """With `dsdpref = 1`, the file's values replace the keys', save those of an override.

    A file that lacks them holds zeros, and so has no intercept of rain.
    """
    place = given.place("dsdpref")
    if not history.attributes.get("N0RAIN"):
        given.report.notice(place, "dsdpref: inifile holds no size distributions; the keys apply")
        return
    for name in SPECTRA:
        key, value = name.lower(), float(str(np.float32(history.attributes.get(name, 0.0))))
        held = name in history.attributes and (value or key.startswith("alpha"))
        own = given.values.get(key, given.table.defaults[key])
        if held and not given.is_overridden(key) and not math.isclose(value, own, rel_tol=1e-6):
            given.values[key] = value
            given.report.notice(place, f"dsdpref: {key} becomes {value:g}, as in inifile")


def open_history_file(path: Path, given: NamelistValues) -> ArpsFile:
    """With `timeopt = 2`, the keys take the file's time."""
    history = open_arps(path, Kind.HISTORY)
    require(history, tuple(f"{n}PRT" if f"{n}PRT" in history else n for n in ESSENTIAL))
    settings, seconds = resolve(replace(given, report=Report())), history.seconds or 0.0
    if settings.microphysics.sizes_from_start_file and settings.microphysics.has_ice:
        take_size_keys(history, given)
    if history.date is None or settings.start.time_mismatch == TimeMismatch.KEEP_KEYS:
        return history
    if settings.start.time_mismatch == TimeMismatch.TAKE_FILE:
        origin = history.date - timedelta(seconds=seconds)
        given.values |= {"initime": f"{origin:%Y-%m-%d.%H:%M:%S}", "tstart": float(seconds)}
        return history
    with suppress(ValueError):  # a wrong initime is reported with the other keys
        begins = settings.start.date + timedelta(seconds=settings.time.start)
        if abs(history.date - begins) >= timedelta(seconds=1):
            raise InputError(
                f"{path} is of {history.date}, and initime and tstart give {begins}; "
                "set timeopt = 2 to take the file's time, or 1 to keep yours"
            )
    return history


def open_base(path: Path) -> ArpsFile:
    """A history that was written with grdout = 1 and basout = 1 serves as well."""
    base = open_arps(path)
    if base.kind not in (Kind.GRID_BASE, Kind.HISTORY):
        return open_arps(path, Kind.GRID_BASE)  # which says what it is instead
    require(base, ("ZP", "UBAR", "VBAR", "PTBAR", "PBAR"))
    return base


def require(file: ArpsFile, names: tuple[str, ...]) -> None:
    """The file must have these, and they and its water must have no missing values."""
    file.require(*names)
    for name in (*names, *(name for name in ("W", *SPECIES) if name in file)):
        values = file.read(name)
        impossible = ~(np.abs(values) < (MAX_NUMBER if TABLE[name].units == "m-3" else MAX_VALUE))
        impossible |= (name in ("PT", "P", "PTBAR", "PBAR")) & (values <= 0)
        if impossible.any():
            k, j, i = np.argwhere(impossible)[0] + 1
            raise InputError(
                f"{file.path}: {name} has {impossible.sum()} missing or impossible values, "
                f"the first at i = {i}, j = {j}, k = {k}"
            )


def frame_mismatch(history: ArpsFile, settings: Settings) -> str:
    """A file's winds are relative to the grid that wrote it, and are used as they stand."""
    u, v = (float(history.attributes.get(name, 0.0)) for name in ("UMOVE", "VMOVE"))
    if np.allclose((u, v), settings.frame.velocity, atol=1e-3):
        return ""
    return (
        f"umove, vmove: the winds of inifile are relative to a grid that moves at ({u:g}, {v:g}) "
        "m/s and are not adjusted, so this grid's velocity changes the wind over the ground"
    )


def ground_of(base: ArpsFile) -> Elevation:
    return Elevation(base.read("ZP", 1)[1:-1, 1:-1].astype(np.float64), base.path)


def sounding_of(base: ArpsFile, ground: Elevation, settings: Settings) -> Sounding:
    """The base state of the lowest column, extrapolated linearly to the ground and lid."""
    j, i = np.add(np.unravel_index(ground.height.argmin(), ground.height.shape), 1).tolist()

    def column(name: str, north: int = 0, east: int = 0) -> NDArray[np.float64]:
        return base.read(name, (slice(1, -1), j + north, i + east)).astype(np.float64)

    faces = column("ZP")
    centres = 0.5 * (faces[1:] + faces[:-1])
    height = np.concatenate([faces[:1], centres, faces[-1:]])

    carried = Interpolation(centres, height, "extended")
    frame_u, frame_v = settings.frame.velocity_removed  # the file's winds are without it already
    return Sounding(
        height,
        np.asarray(pressure_from_exner(carried(exner_from_pressure(column("PBAR")))), float),
        carried(column("PTBAR")),
        np.maximum(carried(column("QVBAR")), 0) if "QVBAR" in base else np.zeros_like(height),
        carried(0.5 * (column("UBAR") + column("UBAR", east=1))) + frame_u,
        carried(0.5 * (column("VBAR") + column("VBAR", north=1))) + frame_v,
        base.path,
        text="",
    )
