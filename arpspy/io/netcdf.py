"""Classic 64-bit NetCDF files of records in time.

A record is the values of the record variables, in order, at the end of the file, and counts only
once the header says so. Appending it here, and counting it last, is what keeps a file valid through
a full disk or a kill; the NetCDF library gives no such promise.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import netCDF4

from arpspy.case.changes import EXTENSIONS
from arpspy.case.loading import Case
from arpspy.config.printing import format_namelist
from arpspy.errors import InputError
from arpspy.formats.atomic_write import write_atomically
from arpspy.formats.netcdf3 import RECORD_COUNT_OFFSET, Netcdf3Layout, Values, Variable, encoded
from arpspy.io.append_only import NEW, AppendOnlyFile, OpenMode
from arpspy.io.cf import file_attributes, time_variable
from arpspy.version import __version__


class RecordFile(AppendOnlyFile):
    """A file with a `time` coordinate, and with the attributes that can reproduce its run."""

    def __init__(
        self,
        path: Path,
        case: Case,
        sizes: Mapping[str, int],
        variables: Sequence[Variable],
        opening: OpenMode = NEW,
        **attributes: object,
    ) -> None:
        variables = [time_variable(case.settings.start.date.isoformat(" ")), *variables]
        self._types = [v.dtype for v in variables if v.values is None]
        if opening.kept and record_names(path) != [v.name for v in variables if v.values is None]:
            raise InputError(f"{path} has other variables than this run; branch with initopt = 2")
        variables.sort(key=lambda v: len(v.dimensions) if v.values else 0)
        self._layout = Netcdf3Layout(
            run_attributes(case) | attributes, {"time": 0, **sizes}, variables
        )
        super().__init__(path, self._layout.head(), opening)

    def write(self, time: float, values: Iterable[Values]) -> None:
        """Add the values of the variables with a time axis, in the order of their declaration."""
        pairs = zip(chain([time], values), self._types, strict=True)
        self.append(piece for pair in pairs for piece in encoded(*pair))

    def _write_record_count(self, records: int) -> None:
        self._file.seek(RECORD_COUNT_OFFSET)
        self._write(self._layout.count(records))


def record_names(path: Path) -> list[str]:
    """Of the variables that each record of a file holds, in order."""
    with netCDF4.Dataset(path) as file:
        return [name for name, variable in file.variables.items() if "time" in variable.dimensions]


def run_attributes(case: Case) -> dict[str, Any]:
    job = case.settings.job
    return file_attributes(job.title, f"arpspy {__version__}", "\n".join(job.comments)) | {
        "namelist": format_namelist(case.settings),
        "sounding": case.sounding.text if case.sounding else "",
        **({EXTENSIONS: "\n".join(case.extensions.names)} if case.extensions.names else {}),
        **case.fingerprints,
    }


def write_records(
    path: Path,
    attributes: Mapping[str, Any],
    sizes: Mapping[Any, int],
    variables: Sequence[Variable],
    values: Callable[[str, int], Values],
) -> None:
    """A finished file, whole or not at all. It asks for one variable of one record at a time."""
    layout = Netcdf3Layout(attributes, {**sizes, "time": 0}, variables)
    records = (
        piece
        for record in range(sizes["time"])
        for variable in variables
        if variable.values is None
        for piece in encoded(values(variable.name, record), variable.dtype)
    )
    write_atomically(path, chain(layout.head(sizes["time"]), records))
