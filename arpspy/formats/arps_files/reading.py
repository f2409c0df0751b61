"""Opening a file of ARPS, whose kind and format are told from its content."""

import os
from contextlib import suppress
from pathlib import Path

from arpspy.errors import InputError
from arpspy.formats.arps_files.binary_reader import read_binary
from arpspy.formats.arps_files.classic_header import MAGICS, Header
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.netcdf_reader import read_classic, read_netcdf4
from arpspy.formats.arps_files.stream import ForeignFileError, opened

__all__ = ["ArpsFile", "ForeignFileError", "open_arps", "open_if_arps", "open_times"]

HDF5_MAGIC, HDF4_MAGIC = b"\x89HDF", b"\x0e\x03\x13\x01"


def open_arps(path: str | os.PathLike[str], kind: Kind | None = None) -> ArpsFile:
    """A file with one time or none. Raises ForeignFileError if it is not one of ARPS's."""
    first, *others = open_times(path, kind)
    if others:
        raise InputError(
            f"{path} holds {1 + len(others)} times, as with hdmpfmt = 8; expected a file for each "
            "time, as with hdmpfmt = 7 or 1"
        )
    return first


def open_if_arps(path: Path) -> ArpsFile | None:
    """None for a file of another origin, unless that is classic NetCDF and cut short."""
    with suppress(ForeignFileError):
        return open_arps(path)
    with opened(path) as stream:
        if not stream.gzipped and stream.read_at_most(4) in MAGICS:
            stream.seek(0, "its header")
            Header(stream).require_values()
    return None


def open_times(path: str | os.PathLike[str], kind: Kind | None = None) -> list[ArpsFile]:
    """One entry for each time in a file. A history with grid and base state is a grid-base file."""
    path = Path(path)
    with opened(path) as stream:
        magic = stream.read_at_most(4)
        stream.seek(0, "its header")
        if magic in MAGICS:
            files = read_classic(path, stream)
        elif magic == HDF5_MAGIC and stream.gzipped:
            raise ForeignFileError("is gzipped NetCDF-4, which cannot be read; gunzip it")
        elif magic == HDF5_MAGIC:
            files = read_netcdf4(path)
        elif magic == HDF4_MAGIC:
            raise ForeignFileError("is HDF4, which cannot be read; have ARPS write format 7 or 1")
        else:
            files = [read_binary(path, stream, magic)]
        found = files[0]
        serves = kind == Kind.GRID_BASE and "ZP" in found and "PTBAR" in found
        if kind is not None and kind != found.kind and not serves:
            raise InputError(f"is a {found.kind.value} file; expected a {kind.value} file")
    return files
