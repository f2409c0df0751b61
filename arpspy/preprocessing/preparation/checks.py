"""The errors and notices of a preparation, found before anything is written."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

from arpspy.config.checks.cross_check import clearance
from arpspy.config.options.domain import Geometry
from arpspy.config.options.land import has_land_surface
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.errors import InputError
from arpspy.preprocessing.preparation.boundary_times import format_date
from arpspy.preprocessing.preparation.sources.columns import Array, DataSource, SourceColumns
from arpspy.preprocessing.preparation.target_grid import TargetGrid
from arpspy.preprocessing.preparation.terrain_smoothing import steepest_slope
from arpspy.preprocessing.preparation.thermodynamics import species

STEEP = 0.6  # about 30°


def check_grid(
    settings: Settings, source: DataSource, offset: tuple[float, float] | None, with_terrain: bool
) -> None:
    if problems := list(_grid_problems(settings, source, offset, with_terrain)):
        raise InputError(*problems)


def _grid_problems(
    settings: Settings, source: DataSource, offset: tuple[float, float] | None, with_terrain: bool
) -> Iterator[str]:
    name = source.description
    if settings.frame.follows:
        yield "grdtrns: a grid that follows a storm cannot be forced at its sides"
    if not source.mapped:
        if settings.map:
            yield f"mapproj: must be 0, as {name} has no map; --offset places the nest in it"
        if with_terrain:
            yield f"--terrain: {name} has no map on which to find it; its own ground is used"
        if offset and not all(map(math.isfinite, offset)):
            yield f"--offset: expected two distances in metres, found {offset}"
        return
    if not settings.map:
        yield f"mapproj: {name} lies on the earth, so the grid needs a map: 1, 2 or 3"
    if offset:
        yield "--offset: this is for a parent with no map; ctrlat and ctrlon place this grid"
    if settings.domain.geometry != Geometry.THREE_D:
        yield "runmod: must be 1 for real data"
    if any(settings.frame.velocity_removed):
        yield "grdtrns: must be 0 for real data, whose grid stays on its map"
    if settings.equations.boussinesq:
        yield "bsnesq: must be 0 for real data"


def check_terrain(settings: Settings, height: Array) -> None:
    for keys, message in clearance(settings.domain, float(height.max()), ""):
        raise InputError(f"{keys.split()[0]}: {message}")


def check_model_top(
    mesh: TargetGrid, source: DataSource, columns: SourceColumns, date: datetime
) -> None:
    lid = mesh.horizontal.settings.domain.lid_height
    top = (columns.height if columns.w_height is None else columns.w_height)[-1].min()
    if lid > top * (1 + 1.0e-6):
        raise InputError(
            f"{source.description} reaches {top:.0f} m at {format_date(date)}, and the lid is at "
            f"{lid:g} m; lower nz or dz, or use a source with higher levels"
        )


def check_names(written: Sequence[Path], read: Sequence[Path]) -> None:
    """Not even --overwrite lets one file take the place of another that is in use."""
    seen = {path.resolve(): "is read" for path in read}
    for path in written:
        if use := seen.get(path.resolve()):
            raise InputError(f"{path} would be written, but {use}; name another file in the input")
        seen[path.resolve()] = "has two keys that name it"


def setup_notices(mesh: TargetGrid, columns: SourceColumns) -> Iterator[str]:
    settings = mesh.horizontal.settings
    if (slope := steepest_slope(mesh)) > STEEP:
        yield f"the ground has a slope of {slope:.2g}; if the run is noisy, raise --smooth"
    if settings.map and not values_of(settings)["coriopt"]:
        yield "coriopt = 0 leaves the real pressure gradient unbalanced; 3 is usual"
    lost = [name for name, q in columns.water.items() if name not in species(settings) and q.any()]
    if lost:
        yield f"the parent's {', '.join(lost)} is left out, as moist and mphyopt do not carry it"
    if settings.map and has_land_surface(settings):
        hint = "; a parent writes it with sfcout = 1" if columns.base else ""
        if columns.skin_temperature is None and "tsfc" not in columns.soil:
            yield f"the source has no skin temperature, so the land takes the air's{hint}"
