"""Opens analyses or a parent run as a data source."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from os import PathLike
from pathlib import Path

import netCDF4

from arpspy.errors import InputError
from arpspy.formats.arps_files.reading import open_arps
from arpspy.preprocessing.preparation.sources.analysis import Analysis
from arpspy.preprocessing.preparation.sources.columns import DataSource
from arpspy.preprocessing.preparation.sources.files import is_grib
from arpspy.preprocessing.preparation.sources.parent import Parent

HISTORY_ATTRIBUTES = {"arpspy_format", "FMTVER"}  # attributes of arpspy's files, and of ARPS's


def open_source(
    paths: Iterable[str | PathLike[str]] | str | PathLike[str],
    names: Mapping[str, str] | None = None,
    *,
    origin: datetime | None = None,
    moist: bool = True,
) -> DataSource:
    """Analyses, or a parent run's history, in any order.

    `names` says what an analysis leaves in doubt: {"temperature": "TT:degC", "winds": "grid"}.
    A calendar that is not the Gregorian is counted from `origin`.
    Only a `moist` run needs humidity.
    """
    given = [paths] if isinstance(paths, str | PathLike) else paths
    files = list(dict.fromkeys(map(Path, given)))
    if not files:
        raise InputError("give an analysis or a parent run's history")
    histories = [path for path in files if _is_history(path)]
    if not histories:
        return Analysis(files, names or {}, origin, moist)
    if analyses := [path for path in files if path not in histories]:
        raise InputError(f"{analyses[0]}: is an analysis, and {histories[0]} a run; give one kind")
    if names:
        raise InputError(f"{files[0]}: the variables of a run's history need no naming")
    return Parent(files)


def _is_history(path: Path) -> bool:
    if is_grib(path):
        return False
    try:
        with netCDF4.Dataset(path) as file:
            return bool(HISTORY_ATTRIBUTES & set(file.ncattrs()))
    except OSError:
        pass
    try:  # ARPS's binary and gzipped files
        open_arps(path)
    except InputError as error:
        raise InputError(f"{path}: is neither GRIB nor sound NetCDF", *error.problems) from error
    return True
