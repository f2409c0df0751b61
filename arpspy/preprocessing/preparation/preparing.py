"""Writes the initial and boundary files for an input, from analyses or a parent run."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from types import MappingProxyType

import numpy as np

from arpspy.arguments import checked
from arpspy.case.loading import load_keys
from arpspy.config.arps_attributes import arps_attributes, arps_sizes
from arpspy.config.options.land import WATER_SOIL, has_land_surface
from arpspy.config.printing import format_namelist
from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.writing import write_arps
from arpspy.formats.atomic_write import write_atomically
from arpspy.preprocessing.preparation import contents
from arpspy.preprocessing.preparation.base_state import mean_state
from arpspy.preprocessing.preparation.boundary_times import boundary_times, format_date
from arpspy.preprocessing.preparation.checks import (
    check_grid,
    check_model_top,
    check_names,
    check_terrain,
    setup_notices,
)
from arpspy.preprocessing.preparation.namelist_keys import NamelistKeys
from arpspy.preprocessing.preparation.sources import (
    DataSource,
    TerrainFile,
    open_source,
    open_terrain,
    terrain_paths,
)
from arpspy.preprocessing.preparation.sources.columns import SourceColumns
from arpspy.preprocessing.preparation.staging import staged
from arpspy.preprocessing.preparation.surface import (
    make_topography,
    soil_planes,
    surface_planes,
)
from arpspy.preprocessing.preparation.target_grid import HorizontalGrid, TargetGrid
from arpspy.preprocessing.preparation.terrain_smoothing import steepest_slope
from arpspy.preprocessing.preparation.thermodynamics import (
    ThermodynamicFields,
    interpolate_thermodynamics,
    species,
    species_map,
)
from arpspy.preprocessing.preparation.wind import interpolate_wind

log = logging.getLogger("arpspy")

PathName = str | os.PathLike[str]
File = tuple[Kind, datetime | None, contents.Variables]  # the date is that of a boundary file
SMOOTHING_PASSES = 2
TERRAIN_KEY = "terrain"  # in `names`: the variable of the terrain file


@dataclass(frozen=True)
class Prepared:
    input: Path  # the one to run: that which was given, if its keys use the files
    changes: Mapping[str, object]  # the keys that it had to set otherwise
    files: tuple[Path, ...]
    source: str
    dates: tuple[datetime, ...]  # of the boundary files
    ground: tuple[float, float]  # the lowest and highest, in m
    steepest_slope: float
    notices: tuple[str, ...]


@checked
def prepare(
    path: PathName,
    sources: PathName | Iterable[PathName],
    /,
    *,
    terrain: PathName | Iterable[PathName] | None = None,
    names: Mapping[str, str] = MappingProxyType({}),
    offset: tuple[float, float] | None = None,
    smooth: int = SMOOTHING_PASSES,
    output: PathName | None = None,
    overwrite: bool = False,
    **overrides: object,
) -> Prepared:
    """Write the terrain, surface, soil, initial and boundary files for the grid of an input.

    `sources` are analyses, or the history of a parent run. `names` gives their variables by hand.
    `offset` places a grid with no map: its south-west corner in the parent's x and y, in metres.
    `smooth` counts the passes of the terrain's filter. The files go to `output`, or else beside
    the input. Other keywords override namelist keys, and notices go to the logger `arpspy`.
    """
    prepared = prepare_case(
        Path(path), sources, overrides, terrain=terrain, names=names, offset=offset, smooth=smooth,
        output=output, overwrite=overwrite,
    )  # fmt: skip
    for notice in prepared.notices:
        log.warning("notice: %s", notice)
    return prepared


def prepare_case(
    path: Path,
    sources: PathName | Iterable[PathName],
    overrides: Mapping[str, object],
    *,
    terrain: PathName | Iterable[PathName] | None,
    names: Mapping[str, str],
    offset: tuple[float, float] | None,
    smooth: int,
    output: PathName | None,
    overwrite: bool,
    on_date: Callable[[datetime], object] = lambda date: None,
) -> Prepared:
    keys, names = NamelistKeys(*load_keys(path, overrides)), dict(names)
    if smooth < 0:
        raise InputError(f"--smooth: expected 0 or more passes, found {smooth}")
    variable = names.pop(TERRAIN_KEY, "")
    files = [sources] if isinstance(sources, str | os.PathLike) else sources
    read, moist = [Path(file) for file in files], bool(keys.settings.microphysics.moist)
    origin = keys.settings.start.date if "initime" in keys.given else None
    source = open_source(read, names, origin=origin, moist=moist)
    tiles = terrain_paths(terrain)
    check_grid(keys.settings, source, offset, bool(tiles))
    fine = open_terrain(tiles, variable) if tiles else None
    work = _Preparation(keys, source, fine, offset or (0.0, 0.0), smooth)

    folder = path.parent if output is None else Path(os.path.expanduser(output))  # noqa: PTH111
    changes = keys.changes(work.schedules, work.with_ground)
    targets = {item: keys.path(folder, *item) for item in work.items()}
    paths, ready = list(targets.values()), path
    if changes or overrides or folder.resolve() != path.parent.resolve():
        paths.append(ready := folder / f"{keys.settings.job.prefix}.ready.input")
    check_names(paths, [*read, path, *tiles])
    settings, _ = load_keys(path, {**overrides, **keys.for_fortran(), **changes})
    sizes = arps_sizes(settings)
    with staged(paths, overwrite) as temporaries:
        for kind, date, variables in work.files():
            temporary, attributes = (
                temporaries[targets[kind, date]],
                arps_attributes(settings, kind),
            )
            write_arps(temporary, kind, keys.format(kind), sizes, attributes, variables)
            del variables  # so that memory holds one time
            if date:
                on_date(date)
        if ready != path:
            heading = f"! {path.name}, with the keys that use the prepared files.\n"
            write_atomically(temporaries[ready], [(heading + format_namelist(settings)).encode()])
    ground = work.mesh.ground
    return Prepared(
        ready, changes, tuple(targets.values()), source.description, tuple(work.schedules.dates),
        (float(ground.min()), float(ground.max())), steepest_slope(work.mesh),
        tuple(dict.fromkeys([*source.notices, *work.notices])),
    )  # fmt: skip


class _Preparation:
    """All that is settled by the source's first time, before anything is written."""

    def __init__(
        self,
        keys: NamelistKeys,
        source: DataSource,
        terrain: TerrainFile | None,
        offset: tuple[float, float],
        smooth: int,
    ) -> None:
        self._keys, self._source, settings = keys, source, keys.settings
        origin = settings.start.date if "initime" in keys.given else source.times[0]
        start, clock = origin + timedelta(seconds=settings.time.start), settings.time
        interval = keys.given.get("tintvebd")
        self.schedules = boundary_times(source, start, clock.stop - clock.start, interval)
        plane = HorizontalGrid(settings, offset)
        self._columns = columns = plane.columns(source, start)
        ground = make_topography(plane, columns, terrain, smooth)
        check_terrain(settings, ground.height)
        self.mesh = TargetGrid(plane, ground.height)
        check_model_top(self.mesh, source, columns, start)
        self._base = mean_state(self.mesh, columns)
        everywhere = np.full(plane.shape, settings.land.soil_type == WATER_SOIL)
        self._sea = everywhere if ground.sea is None else ground.sea
        self._raised = ground.raised
        self.with_ground = bool(settings.map or columns.soil)
        self.notices = [*ground.notices, *setup_notices(self.mesh, columns)]
        if ground.sea is None and self.with_ground and has_land_surface(settings):
            self.notices.append("nothing tells sea from land, so styp and vtyp hold everywhere")
        if self.schedules.steady:
            self.notices.append(
                f"the source has one time, {format_date(start)}, so the sides are steady"
            )

    def items(self) -> list[tuple[Kind, datetime | None]]:
        kinds = [Kind.TERRAIN, Kind.GRID_BASE, Kind.HISTORY]
        kinds += [Kind.SURFACE, Kind.SOIL] * self.with_ground
        return [(k, None) for k in kinds] + [(Kind.BOUNDARY, d) for d in self.schedules.dates]

    def files(self) -> Iterator[File]:
        mesh, (start, *later) = self.mesh, self.schedules.dates
        yield Kind.TERRAIN, None, {"HTERAIN": mesh.ground}
        yield Kind.GRID_BASE, None, contents.grid_and_base(mesh, self._base)
        yield from self._first(start)
        for date in [] if self.schedules.steady else later:
            yield Kind.BOUNDARY, date, self._state_at(date) | {"CTIME": date}

    def _first(self, start: datetime) -> Iterator[File]:
        mesh, settings, columns = self.mesh, self._keys.settings, self._columns
        del self._columns
        air = self._air(columns)
        if self.with_ground:
            planes, notices = soil_planes(
                mesh, air, columns, self._sea, self._raised, self._keys.given
            )
            self.notices += notices if has_land_surface(settings) else []
            properties = surface_planes(settings, self._sea, planes["SOILTYP"])
            yield Kind.SURFACE, None, contents.surface(properties)
            yield Kind.SOIL, None, contents.soil(mesh, planes)
        weather = contents.state_variables(
            mesh, air, interpolate_wind(mesh, air, self._source, start, columns)
        )
        clear = {name.upper(): np.zeros_like(weather["PT"]) for name in species(settings)}
        yield Kind.HISTORY, None, clear | weather | {"Time": settings.time.start}
        for date in self.schedules.dates if self.schedules.steady else [start]:
            yield Kind.BOUNDARY, date, weather | {"CTIME": date}

    def _state_at(self, date: datetime) -> contents.Variables:
        mesh, source = self.mesh, self._source
        columns = mesh.horizontal.columns(source, date)
        check_model_top(mesh, source, columns, date)
        air = self._air(columns)
        return contents.state_variables(
            mesh, air, interpolate_wind(mesh, air, source, date, columns)
        )

    def _air(self, columns: SourceColumns) -> ThermodynamicFields:
        """Moments that the source lacks are left out, for the run to diagnose."""
        found = species_map(self._keys.settings, columns).species_notices(
            lambda spec: bool(columns.water[spec.history_name].any())
        )
        self.notices += [f"{self._source.description}: {text}" for text in found]
        return interpolate_thermodynamics(self.mesh, self._base, columns)
