"""The lateral boundary files, `exbcname.YYYYMMDD.HHMMSS`, for `lbcopt = 2`."""

import math
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from arpspy.config.arps_attributes import require_same_grid
from arpspy.config.settings import Settings
from arpspy.config.shipped import find_file
from arpspy.config.start_files import ESSENTIAL, require
from arpspy.errors import InputError
from arpspy.formats.arps_files.dates import date_stamp
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.reading import open_arps

MAX_FILES = 100_000
MAX_NAMED = 3


class BoundaryFile(NamedTuple):
    time: float  # of the model
    file: ArpsFile


def boundary_name(settings: Settings, date: datetime) -> str:
    return f"{settings.forcing.file_prefix.strip()}.{date_stamp(date)}"


def find_boundary_files(settings: Settings, beside: Path) -> tuple[BoundaryFile, ...]:
    """From the first after the start to the first at or after `tstop`. A run sets out from its
    own first state; a branch has no such thing, and needs the file before as well."""
    if not settings.forcing.external:
        return ()
    forcing, time, origin = settings.forcing, settings.time, settings.start.date
    offset = (forcing.first_date - origin).total_seconds()
    first = math.floor((time.start - offset) / forcing.interval) + (not settings.start.branches)
    last = max(first, math.ceil((time.stop - offset) / forcing.interval - 1e-9))
    if last - first > MAX_FILES:
        raise InputError(f"{beside}: tintvebd: the run would need over {MAX_FILES} boundary files")
    times = [offset + n * forcing.interval for n in range(first, last + 1)]
    names = [boundary_name(settings, origin + timedelta(seconds=t)) for t in times]
    paths = [find_file(name, beside) or find_file(f"{name}.gz", beside) for name in names]
    if absent := [name for name, path in zip(names, paths, strict=True) if path is None]:
        more = f" and {len(absent) - MAX_NAMED} more" * (len(absent) > MAX_NAMED)
        raise InputError(
            f"{beside}: exbcname: there is no {', '.join(absent[:MAX_NAMED])}{more} in the "
            "working folder or beside the input. The sides need a file every tintvebd = "
            f"{forcing.interval} s from tinitebd, until one reaches tstop = {time.stop:g} s"
        )
    return tuple(
        BoundaryFile(t, _checked(path, settings, origin + timedelta(seconds=t)))
        for t, path in zip(times, paths, strict=True)
        if path
    )


def _checked(path: Path, settings: Settings, date: datetime) -> ArpsFile:
    file = open_arps(path, Kind.BOUNDARY)
    require_same_grid(file, settings)
    if file.date is not None and abs(file.date - date) >= timedelta(seconds=1):
        raise InputError(f"{path} holds the data of {file.date}, not those of its name")
    require(file, ESSENTIAL + ("QV",) * settings.microphysics.moist)
    return file
