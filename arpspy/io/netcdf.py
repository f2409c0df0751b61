"""Classic 64-bit NetCDF files of records in time.

The library lays the file out in memory. A record is then just the big-endian values of the record
variables, in order, at the end of the file, and counts only once the header says so (NetCDF User's
Guide, "File Format Specification"). Appending it here, and counting it last, is what keeps a file
valid through a full disk or a kill; the library gives no such promise.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
from numpy.typing import ArrayLike

from arpspy.config.case import Case
from arpspy.config.printing import format_namelist
from arpspy.io.growing import GrowingFile
from arpspy.version import __version__

FORMAT = 1  # of the layout of arpspy's files
RECORD_COUNT_OFFSET = 4
TIME_ENTRY_END = b"T\0\0\0" + b"\0\0\0\6" + b"\0\0\0\10"  # axis = "T"; NC_DOUBLE; 8 bytes each


class Variable(NamedTuple):
    name: str
    dimensions: tuple[str, ...]
    dtype: Any  # of four or eight bytes, so that records need no padding
    attributes: Mapping[str, str]
    values: Callable[[], ArrayLike] | None = None  # None for a variable with a time axis


class RecordFile(GrowingFile):
    """A file with a `time` coordinate, and with the attributes that can reproduce its run."""

    def __init__(
        self,
        path: Path,
        case: Case,
        sizes: Mapping[str, int],
        variables: Sequence[Variable],
        **attributes: object,
    ) -> None:
        variables = [_time(case), *variables]
        self._types = [np.dtype(v.dtype).newbyteorder(">") for v in variables if v.values is None]
        super().__init__(path, _lay_out(_attributes(case) | attributes, sizes, variables))

    def write(self, time: float, values: Iterable[ArrayLike]) -> None:
        """Add the values of the variables with a time axis, in the order of their declaration."""
        pairs = zip(chain([time], values), self._types, strict=True)
        self.append(np.ascontiguousarray(array, dtype).data.cast("B") for array, dtype in pairs)

    def _declare(self, records: int) -> None:
        self._file.seek(RECORD_COUNT_OFFSET)
        self._write(records.to_bytes(4, "big"))


def _lay_out(
    attributes: Mapping[str, Any], sizes: Mapping[str, int], variables: Sequence[Variable]
) -> memoryview:
    """The bytes of the file before its first record."""
    file = netCDF4.Dataset("layout", "w", format="NETCDF3_64BIT_OFFSET", memory=1)
    file.set_fill_off()
    file.setncatts(attributes)
    for name, size in {"time": None, **sizes}.items():
        file.createDimension(name, size)
    # Each definition moves the data that follow the header, so the bulky ones come last.
    for variable in sorted(variables, key=lambda v: len(v.dimensions) if v.values else 0):
        defined = file.createVariable(variable.name, variable.dtype, variable.dimensions)
        defined.setncatts(variable.attributes)
    for variable in variables:
        if variable.values:
            file[variable.name][...] = variable.values()
    image = memoryview(file.close())
    return image[: _first_record(image)]  # the library's image may run on, in zeros


def _first_record(image: memoryview) -> int:
    """Where records begin: the offset that ends the header's entry for the first variable, time."""
    entry = re.search(TIME_ENTRY_END + b"(.{8})", image, re.DOTALL)
    assert entry is not None
    return int.from_bytes(entry[1], "big")


def _time(case: Case) -> Variable:
    attributes = {
        "units": f"seconds since {case.settings.start.date.isoformat(' ')}",
        "calendar": "proleptic_gregorian",
        "long_name": "time",
        "standard_name": "time",
        "axis": "T",
    }
    return Variable("time", ("time",), np.float64, attributes)


def _attributes(case: Case) -> dict[str, Any]:
    job = case.settings.job
    texts = {
        "Conventions": "CF-1.8",
        "title": job.title.strip(),
        "source": f"arpspy {__version__}",
        "comment": "\n".join(job.comments),
        "namelist": format_namelist(case.settings),
        "sounding": case.sounding.text if case.sounding else "",
        "arpspy_version": __version__,
    }
    encoded = {name: text.encode(errors="replace") for name, text in texts.items()}
    return {**encoded, "arpspy_format": np.int32(FORMAT)}
