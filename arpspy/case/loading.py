"""A case: an input file with its overrides, its sounding and its terrain, read and checked."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from types import MappingProxyType
from typing import TypeVar

from arpspy.config.arps_attributes import require_same_grid
from arpspy.config.checks.cross_check import clearance, cross_check
from arpspy.config.elevation import Elevation, read_terrain
from arpspy.config.namelist import Scanner
from arpspy.config.namelist_values import OVERRIDE, NamelistValues
from arpspy.config.notices import add_notices
from arpspy.config.options.domain import TerrainKind
from arpspy.config.options.land import Properties, SoilStart, has_land_surface, starts_from_files
from arpspy.config.options.start import BaseStateKind, InitialSource
from arpspy.config.printing import format_namelist
from arpspy.config.report import Findings, Location, Report
from arpspy.config.resolve import resolve
from arpspy.config.settings import Settings
from arpspy.config.shipped import find_file
from arpspy.config.soil_state import with_soil
from arpspy.config.sounding import Sounding
from arpspy.config.soundings.reading import read_sounding
from arpspy.config.start_files import (
    StartFiles,
    frame_mismatch,
    ground_of,
    map_keys,
    open_base,
    open_history_file,
    sounding_of,
)
from arpspy.config.surface_map import SurfaceMap, read_surface_map
from arpspy.config.table import OptionTable, options_of
from arpspy.config.text import read_text, refuse_foreign_text
from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.reading import open_arps
from arpspy.model.extensions import NO_EXTENSIONS, Extensions
from arpspy.model.registry import BUILT_IN, field_table, option_table
from arpspy.state.fields import FieldTable

__all__ = ["Case", "format_namelist", "load_case", "make_settings", "recorded_settings"]

# The share of the domain's depth that a sounding must reach. Above it, its top row holds.
MIN_SOUNDING_COVER = 0.6
MAP_TOLERANCE = 1e-4  # degrees; files hold single precision

T = TypeVar("T")


@dataclass(frozen=True)
class Case:
    settings: Settings
    sounding: Sounding | None
    notices: tuple[str, ...]
    path: Path
    elevation: Elevation | None = None
    surface_map: SurfaceMap | None = None
    start_files: StartFiles | None = None
    extensions: Extensions = NO_EXTENSIONS
    fingerprints: Mapping[str, str] = field(default_factory=dict)  # taken when a run begins

    @cached_property
    def fields(self) -> FieldTable:
        return field_table(self.settings, self.extensions)


def load_case(
    path: str | os.PathLike[str],
    overrides: Mapping[str, object] = MappingProxyType({}),
    extensions: Extensions = NO_EXTENSIONS,
) -> Case:
    """Read an input file. Raises an InputError that lists everything wrong with it.

    `overrides` holds bare keys such as `dx` or `ptpert0(2)`, in any case, with Python values or
    with text in namelist syntax.
    """
    path = Path(path)
    given = _read_given(path, option_table(extensions))
    given.override(overrides)
    start_files = _open_start_files(given, path)
    settings = _resolve_and_check(given, {}, extensions)
    if settings.start.from_files:
        elevation, sounding = _load_base_file(start_files, settings, given)
    else:
        elevation = _load_elevation(settings, given, path)
        sounding = _load_sounding(settings, given, path)
    surface_map = _load_surface_map(settings, given, path, start_files)
    given.report.raise_problems()
    field_table(settings, extensions)
    add_notices(settings, given, _process_notices(settings, extensions), _shared_keys(extensions))
    for process in extensions.processes:
        if not process.is_active(settings):
            message = f"{process.__name__} does nothing: its is_active() is false for this input"
            given.report.notice(Location(str(path)), message)
    notices = tuple(given.report.notices)
    return Case(settings, sounding, notices, path, elevation, surface_map, start_files, extensions)


def load_keys(path: Path, overrides: Mapping[str, object]) -> tuple[Settings, dict[str, object]]:
    """An input's settings, and the keys that were given, without the files that it names."""
    given = _read_given(path, option_table())
    settings = _resolve_and_check(given, overrides)
    given.report.raise_problems()
    return settings, given.values


def make_settings(**keys: object) -> Settings:
    """Settings from namelist keys, with the checks and the overrides that a file gets."""
    given = NamelistValues(OVERRIDE.source, Report(), option_table())
    settings = _resolve_and_check(given, keys)
    given.report.raise_problems()
    return settings


def recorded_settings(namelist: str, source: Path, table: OptionTable | None = None) -> Settings:
    """The settings of the run that wrote a namelist into one of its files.

    Keys of a user's process are passed over, unless the `table` has them.
    """
    given = _scan(namelist, source, table or option_table(), recorded=True)
    settings = resolve(given)
    given.report.raise_problems()
    return settings


def _scan(
    namelist: str, source: Path, table: OptionTable, recorded: bool = False
) -> NamelistValues:
    given = NamelistValues(str(source), Report(), table)
    for assignment in Scanner(given.report, table).read(namelist, given.source):
        if not (recorded and assignment.group == "arpspy" and assignment.key not in table.options):
            given.assign(assignment)
    return given


def _read_given(path: Path, table: OptionTable) -> NamelistValues:
    given = _scan(text := read_text(path), path, table)
    if not given.values:
        refuse_foreign_text(path, text, "a namelist")
        given.report.raise_problems()
    return given


def _resolve_and_check(
    given: NamelistValues, overrides: Mapping[str, object], extensions: Extensions = NO_EXTENSIONS
) -> Settings:
    given.override(overrides)
    settings = resolve(given)
    cross_check(settings, given, [process.check for process in (*BUILT_IN, *extensions.processes)])
    return settings


def _process_notices(settings: Settings, extensions: Extensions) -> Findings:
    for process in (*BUILT_IN, *extensions.processes):
        yield from process.notices(settings)


def _shared_keys(extensions: Extensions) -> set[str]:
    """The built-in keys that a user's processes declare too, or that may write their fields."""
    kinds = [process.options for process in extensions.processes if process.options]
    own = {option.key for kind in kinds for option in options_of(kind).values()}
    if extensions.processes:
        own |= option_table().keys_of("output")
    return own & option_table().options.keys()


def _open_start_files(given: NamelistValues, beside: Path) -> StartFiles | None:
    """Open them, and give the keys the values that the files set."""
    start, report = resolve(replace(given, report=Report())).start, given.report
    if not start.from_files:
        return None
    place = given.place("inigbf", "initopt")
    base, history = _read_named("inigbf", start.base_file, beside, open_base, report, place), None
    for key, value in map_keys(base).items() if base else ():
        if key in given.values and abs(given.values[key] - value) > MAP_TOLERANCE:
            report.notice(given.place(key), f"{key} becomes {value:g}, as in {start.base_file}")
        if key not in given.values or abs(given.values[key] - value) > MAP_TOLERANCE:
            given.values[key] = value
    if start.source == InitialSource.HISTORY:
        read, place = partial(open_history_file, given=given), given.place("inifile", "initopt")
        if not (history := _read_named("inifile", start.initial_file, beside, read, report, place)):
            return None
    return StartFiles(base, history) if base else None


def _load_base_file(
    files: StartFiles | None, settings: Settings, given: NamelistValues
) -> tuple[Elevation | None, Sounding | None]:
    if files is None or given.report.invalid_keys:
        return None, None
    for key, file in (("inigbf", files.base), ("inifile", files.history)):
        try:
            if file:
                require_same_grid(file, settings)
        except InputError as error:
            given.report.problem(given.place(key, "initopt"), f"{key}: {error}")
            return None, None
    if files.history and (message := frame_mismatch(files.history, settings)):
        given.report.notice(given.place("umove", "vmove", "grdtrns", "inifile"), message)
    elevation = ground_of(files.base)
    return elevation, sounding_of(files.base, elevation, settings)


def _load_elevation(settings: Settings, given: NamelistValues, beside: Path) -> Elevation | None:
    terrain, report, place = settings.terrain, given.report, given.place("terndta", "ternopt")
    relied_on = {"terndta", "terrain_variable", "nx", "ny", "nz", "dx", "dy", "dz", "runmod"}
    if terrain.kind != TerrainKind.FILE or report.invalid_keys & relied_on:
        return None
    read = partial(read_terrain, settings=settings)
    elevation = _read_named("terndta", terrain.file, beside, read, report, place)
    if elevation is None:
        return None
    for concerned, message in clearance(settings.domain, elevation.height.max(), "terndta"):
        keys = concerned.split()
        report.problem(given.place(*keys), f"{keys[0]}: {message}")
    return elevation


def _load_surface_map(
    settings: Settings, given: NamelistValues, beside: Path, files: StartFiles | None
) -> SurfaceMap | None:
    """With the soil's initial state, where that comes from files."""
    land, report, place = settings.land, given.report, given.place("sfcdtfl", "sfcdat")
    relied_on = {"sfcdtfl", "soilinfl", "nx", "ny", "dx", "dy", "dz", "dzmin", "runmod"}
    lost = settings.start.from_files and files is None
    if not has_land_surface(settings) or report.invalid_keys & relied_on or lost:
        return None
    surface_map = None
    if land.source != Properties.KEYS:
        key, name = "sfcdtfl", land.file
        if land.source == Properties.GRID_FILE and files and "SOILTYP" in files.base:
            key, name = "inigbf", settings.start.base_file
        read = partial(read_surface_map, settings=settings)
        if not (surface_map := _read_named(key, name, beside, read, report, place)):
            return None
        for notice in surface_map.notices:
            report.notice(place, f"{key}: {notice}")
    if starts_from_files(settings):
        return _load_soil(surface_map, settings, given, beside, files)
    return surface_map


def _load_soil(
    surface_map: SurfaceMap | None, settings: Settings, given: NamelistValues, beside: Path,
    files: StartFiles | None,
) -> SurfaceMap | None:  # fmt: skip
    # A branch has no use for the air of inifile, but its snow still comes from there.
    initial = find_file(settings.start.initial_file, beside) if files else None
    key, name = "soilinfl", settings.soil.file
    history = files and (files.history or (initial and open_arps(initial, Kind.HISTORY)))
    if settings.soil.start == SoilStart.INITIAL_FILE and history and "TSOIL" in history:
        key, name = "inifile", settings.start.initial_file

    def read_soil(path: Path) -> SurfaceMap:
        own = [open_arps(path, Kind.SOIL)] if key == "soilinfl" else []
        return with_soil(surface_map, [*own, *([history] if history else [])], settings)

    return _read_named(key, name, beside, read_soil, given.report, given.place(key, "soilinit"))


def _read_named(
    key: str, name: str, beside: Path, read: Callable[[Path], T], report: Report, place: Location
) -> T | None:
    """Read the file that a key names, or report why not."""
    path = find_file(name, beside)
    if path is None:
        where = "in the working folder or beside the input"
        report.problem(place, f"{key}: there is no file '{name}' {where}")
        return None
    try:
        return read(path)
    except InputError as error:
        report.problem(place, f"{key}: {error}")
        return None


def _load_sounding(settings: Settings, given: NamelistValues, beside: Path) -> Sounding | None:
    start, report, place = settings.start, given.report, given.place("sndfile", "inibasopt")
    needed = start.atmosphere == BaseStateKind.SOUNDING
    if not needed or report.invalid_keys & {"sndfile", "inibasopt"}:
        return None
    path = find_file(start.sounding_file, beside)
    if path is None:
        where = "in the working folder, beside the input or among the shipped soundings"
        report.problem(place, f"sndfile: there is no file '{start.sounding_file}' {where}")
        return None
    try:
        sounding = read_sounding(path, start.sounding_time, settings.microphysics.moist)
    except InputError as error:
        raise InputError(*report.lines(), *error.problems) from None
    if sounding.notice:
        report.notice(place, f"sndfile: {path} {sounding.notice}")
    if not report.invalid_keys & {"nz", "dz", "zrefsfc"}:
        _check_cover(sounding, settings, given)
    return sounding


def _check_cover(sounding: Sounding, settings: Settings, given: NamelistValues) -> None:
    domain, place = settings.domain, given.place("sndfile", "nz")
    bottom, top = sounding.height[0], sounding.height[-1]
    ground, lid = domain.reference_height, domain.lid_height
    ends = f"sndfile: {sounding.path} ends at {top:.0f} m"
    if top < ground + MIN_SOUNDING_COVER * domain.depth:
        message = f"{ends}, far below the lid at {lid:g} m; add rows, or lower nz or dz"
        given.report.problem(place, message)
    elif top < lid - domain.dz / 2:
        given.report.notice(place, f"{ends}; its top row holds from there to the lid at {lid:g} m")
    if sounding.account and abs(bottom - ground) >= 1:
        effect = "its lowest row holds down to there" if bottom > ground else "air below is unused"
        message = (
            f"sndfile: the sounding's ground is {bottom:g} m above sea level, but zrefsfc is "
            f"{ground:g} m, so {effect}; set zrefsfc = {bottom:g} to start from its ground"
        )
        given.report.notice(place, message)
    elif bottom > ground + domain.lowest_spacing / 2:
        message = f"sndfile: {sounding.path} begins at {bottom:g} m, but zrefsfc is {ground:g} m"
        given.report.notice(place, message)
