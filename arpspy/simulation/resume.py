"""Where a run begins, given what its folder already holds."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import netCDF4

from arpspy.case.changes import (
    KEPT_ON_RESUMING,
    boundary_changes,
    changes,
    extension_changes,
    tolerated_changes,
)
from arpspy.case.fingerprints import all_fingerprints
from arpspy.case.loading import Case, recorded_settings
from arpspy.config.boundary_files import BoundaryFile, find_boundary_files
from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.formats.atomic_write import temporary_path
from arpspy.io.checkpoint import Checkpoint, DamagedError, read_checkpoint
from arpspy.io.paths import BACKUP_SUFFIX, Paths, claim, make_folder, result_paths
from arpspy.model.extensions import Extensions
from arpspy.simulation.branch import branch, inheriting, own_after
from arpspy.simulation.water_notices import water_notices

ADVICE = "start again with --overwrite, or choose another folder with -o"


class StartingPoint(NamedTuple):
    case: Case
    checkpoint: Checkpoint | None = None  # None for a cold start
    resumes: bool = False  # whether the files carry on from the checkpoint, or are made anew
    reached: float | None = None  # the time of the last results, if nothing is left to do
    notices: tuple[str, ...] = ()
    replaces: bool = False  # whether earlier results are to be cleared
    boundaries: tuple[BoundaryFile, ...] = ()
    recorded: dict[str, Any] | None = None  # the attributes of the results that are carried on

    def extended_by(self, extensions: Extensions) -> "StartingPoint":
        return self._replace(case=replace(self.case, extensions=extensions))


class Result(NamedTuple):
    """A NetCDF file of an earlier run. Both kinds end with a record at `tstop`."""

    settings: Settings
    attributes: dict[str, Any]
    last_time: float


def run_status(
    case: Case, folder: str | os.PathLike[str] | None = None
) -> Literal["absent", "partial", "finished"]:
    """How far the case has come. Raises an InputError for results that it could not resume."""
    paths = result_paths(case, folder)
    if (starting_point := _take_up(case, paths, thorough=False)) is None:
        return "absent"
    _with_files(starting_point, paths)
    return "partial" if starting_point.reached is None else "finished"


def begin(case: Case, paths: Paths, overwrite: bool, resume: bool) -> StartingPoint:
    """Nothing is written or removed yet."""
    start = _with_files(_begin(case, paths, overwrite, resume), paths)
    of_water = (
        () if start.resumes else water_notices(start.case, start.checkpoint, start.boundaries)
    )
    return start._replace(notices=(*start.notices, *of_water))


def _with_files(start: StartingPoint, paths: Paths) -> StartingPoint:
    """With the boundary files, and with fingerprints that agree with those recorded."""
    boundaries = find_boundary_files(start.case.settings, start.case.path)
    case = replace(start.case, fingerprints=all_fingerprints(start.case, boundaries))
    notices = start.notices
    if start.recorded:
        reached = start.reached or (start.checkpoint.time if start.checkpoint else 0.0)
        read, coming = boundary_changes(case, boundaries, start.recorded, reached)
        if read:
            raise InputError(
                *(f"{case.path}: {change}" for change in read),
                f"{paths.folder}: the run there can be resumed only with the boundary files that "
                f"it has read; put them back, branch with initopt = 2, {ADVICE}",
            )
        notices += tuple(
            f"{case.path}: {change}; the results up to t = {reached:g} s stay as they are"
            for change in (*coming, *tolerated_changes(case, start.recorded))
        )
    return start._replace(case=case, boundaries=boundaries, notices=notices)


def _begin(case: Case, paths: Paths, overwrite: bool, resume: bool) -> StartingPoint:
    starting_point = _take_up(case, paths) if resume else None
    case, source = (starting_point.case, None) if starting_point else branch(case)
    own = paths.checkpoints(own_after(case.settings))
    if own and not (starting_point or overwrite or any(map(os.path.lexists, paths))):
        notice = f"{own[0]} has no results beside it; it and any before it get the ending "
        notice += BACKUP_SUFFIX
        make_folder(paths.folder)
        return StartingPoint(case, source, notices=(notice,))
    claim([*paths, *own], overwrite or starting_point is not None, resumable=True)
    return starting_point or StartingPoint(case, source, replaces=overwrite)


def _take_up(case: Case, paths: Paths, thorough: bool = True) -> StartingPoint | None:
    """None if the folder has no results. Unless `thorough`, finished results need no checksum."""
    results = [_read_result(path) for path in (paths.history, paths.statistics) if path.is_file()]
    if case.settings.start.branches:
        earlier = results[0].settings if results else branch(case)[0].settings
        case = inheriting(case, earlier, earlier.time.start)
    candidates = paths.checkpoints(own_after(case.settings))
    if not candidates and not any(map(os.path.lexists, paths)):
        return None
    last_time = min((result.last_time for result in results), default=-1.0)
    cut_short = _killed_at_the_end(case, paths, last_time)
    finished = _ends(case.settings, last_time) and not cut_short
    checkpoint, notices, torn = _newest_whole(candidates if thorough or not finished else [], paths)
    finished &= not torn
    records: Sequence[Checkpoint | Result] = [checkpoint] if checkpoint else results
    for record in records:
        _require_same(case, record, paths)
    recorded = records[0].attributes if records else None

    if checkpoint and _ends(case.settings, checkpoint.time):
        finished, last_time = True, max(last_time, checkpoint.time)
    if finished:
        return StartingPoint(case, checkpoint, True, last_time, notices, recorded=recorded)
    if checkpoint:
        return StartingPoint(case, checkpoint, True, None, notices, recorded=recorded)
    stepped = results and last_time > results[0].settings.time.start
    if stepped and _ends(results[0].settings, last_time) and not cut_short:
        raise InputError(
            f"{paths.folder}: the run there finished at {last_time:g} s, and has no whole "
            f"checkpoint to carry on from; {ADVICE}"
        )
    output = case.settings.output
    if not results and (output.writes_history or output.statistics_interval > 0):
        raise InputError(f"{paths.folder}: the files there are not from this case; {ADVICE}")
    notice = f"{paths.folder} has results but no whole checkpoint, so the run starts again"
    return StartingPoint(*branch(case), notices=(*notices, notice), replaces=True)


def _killed_at_the_end(case: Case, paths: Paths, last_time: float) -> bool:
    """Whether the last checkpoint, which is begun before the last records, was never completed."""
    begun = temporary_path(paths.checkpoint(last_time)).exists()
    return begun and not _ends(case.settings, last_time - case.settings.time.seconds_in(1))


def _ends(settings: Settings, time: float) -> bool:
    clock = settings.time
    return time >= 0 and clock.ticks_in(time - clock.start) >= clock.tick_count


def _read_result(path: Path) -> Result:
    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            attributes, times = dict(file.__dict__), file["time"][-1:].tolist()
        settings = recorded_settings(attributes["namelist"], path)
    except (OSError, LookupError):
        raise InputError(f"{path} is damaged, or is not from arpspy; {ADVICE}") from None
    return Result(settings, attributes, max(times, default=-1.0))


def _newest_whole(
    candidates: list[Path], paths: Paths
) -> tuple[Checkpoint | None, tuple[str, ...], bool]:
    """With notices of those passed over, and whether a file has lost records."""
    notices, shortfall = [], ""
    for path in candidates:
        try:
            checkpoint = read_checkpoint(path)
        except DamagedError as error:
            notices.append(f"{error}; it is passed over")
            continue
        if not (lacking := _lacking(checkpoint, paths)):
            return checkpoint, tuple(notices), bool(shortfall)
        shortfall = f"{lacking} lacks records that were written before {path.name}"
        notices.append(f"{shortfall}, which is passed over")
    if shortfall:
        raise InputError(f"{shortfall}; put it back, branch with initopt = 2, {ADVICE}")
    return None, tuple(notices), False


def _lacking(checkpoint: Checkpoint, paths: Paths) -> Path | None:
    for name, extent in checkpoint.extents.items():
        path: Path = getattr(paths, name)
        if not path.is_file() or path.stat().st_size < extent.size:
            return path
    return None


def _require_same(case: Case, record: Checkpoint | Result, paths: Paths) -> None:
    found = extension_changes(case, record.attributes)
    if found := found + changes(case, record.settings, record.attributes, KEPT_ON_RESUMING):
        raise InputError(
            *(f"{case.path}: {change}" for change in found),
            f"{paths.folder}: the run there can be resumed only with its own grid, physics and "
            f"kinds of output; branch with initopt = 2, {ADVICE}",
        )
