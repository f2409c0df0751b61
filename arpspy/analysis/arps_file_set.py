"""Finds the history and grid-base files that belong to one run of ARPS."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arpspy.errors import InputError
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.reading import open_arps, open_times
from arpspy.io.arps_names import GRID_BASE, GZIP, parse_name
from arpspy.model.registry import option_table

GRID_KEYS = (
    *("nx", "ny", "nz", "runmod", "dx", "dy", "dz", "strhopt", "dzmin", "zrefsfc", "dlayer1"),
    *("dlayer2", "strhtune", "zflat", "ternopt", "mntopt", "hmount", "mntwidx", "mntwidy"),
    *("mntctrx", "mntctry"),
)


class FileSet(NamedTuple):
    records: list[ArpsFile]  # one for each time, in order
    fixed: list[ArpsFile]  # where to seek the grid and the base state, in order


def find_file_set(path: Path) -> FileSet:
    """A history file stands for its own times, and a grid-base file for all of its run's."""
    times, name = open_times(path), parse_name(path)
    file = times[0]
    if file.kind not in (Kind.HISTORY, Kind.GRID_BASE):
        raise InputError(f"{path}: this is a {file.kind.value} file of ARPS's, not a history")
    siblings = {}
    for other in sorted(path.parent.iterdir(), reverse=True) if name else ():
        if name and (found := parse_name(other)) and found.file_set == name.file_set:
            siblings[found.seconds] = other  # of a pair, the one that is not gzipped
    base_path = siblings.pop(None, None)
    if file.kind is Kind.GRID_BASE:
        records = [
            open_arps(siblings[seconds], Kind.HISTORY) for seconds in sorted(siblings, key=_number)
        ]
        if not records:
            raise InputError(f"{path}: no history file of its run lies beside this grid-base file")
        fixed = [file]
    else:
        records, fixed = times, [file]
        if base_path and not ("ZP" in file and "PBAR" in file):
            fixed.append(open_arps(base_path, Kind.GRID_BASE))
    if not any("PBAR" in each for each in fixed):
        wanted = f"{name.run}.{name.ending}{GRID_BASE}{name.version}" if name else "RUN.netgrdbas"
        raise InputError(
            f"{path}: its base state is in a grid-base file, and neither {wanted} nor "
            f"{wanted}{GZIP} goes with it there"
        )
    for member in (*records, *fixed):
        if member.sizes != file.sizes:
            raise InputError(f"{member.path}: is on another grid than {path.name}")
    return FileSet(records, fixed)


def logged_heights(file: ArpsFile) -> tuple[NDArray[Any], float]:
    """The heights of the w points, and zrefsfc, from the namelist that ARPS echoes in RUN.log.

    With hdmpfmt = 8 and grdout = 0, ARPS writes them nowhere.
    """
    from arpspy.case.loading import recorded_settings
    from arpspy.grid.levels import flat_levels, terrain_decay
    from arpspy.grid.terrain import terrain_height

    path = file.path
    log = path.with_name(re.sub(r"\.nc((\.\d+)?)(\.gz)?$", r".log\1", path.name))
    try:
        text = log.read_text(errors="replace") if log != path else ""
        keys = dict(re.findall(rf"(?m)^\s*({'|'.join(GRID_KEYS)})\s*=\s*([-+.\dEe]+)", text))
        sizes = tuple(keys.get(key) for key in file.sizes._fields)
        if sizes != tuple(map(str, file.sizes)) or keys.get("ternopt") == "2":
            raise InputError("no analytic grid")
        settings = recorded_settings(_namelist(keys), log)
    except (OSError, InputError):
        raise InputError(
            f"{path}: holds no grid, and no RUN.log beside it gives one over analytic terrain; "
            "have ARPS write it with grdout = 1"
        ) from None
    levels = flat_levels(settings.domain)[:, None, None]
    decay = terrain_decay(settings.domain, levels.ravel())[:, None, None]
    heights = levels + (terrain_height(settings) - levels[0]) * decay
    shape = len(levels), file.sizes.ny - 3, file.sizes.nx - 3
    return np.broadcast_to(heights, shape).astype(np.float32), settings.domain.reference_height


def _namelist(keys: dict[str, str]) -> str:

    groups: dict[str, str] = {}
    for key, value in keys.items():
        group = option_table().options[key].group
        groups[group] = f"{groups.get(group, '')} {key} = {value},"
    return "".join(f"&{group}{body} /\n" for group, body in groups.items())


def _number(seconds: int | None) -> int:
    return seconds or 0
