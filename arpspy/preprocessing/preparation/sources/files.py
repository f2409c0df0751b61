"""Tells a file's format by its content."""

from pathlib import Path

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.grib import grib_records
from arpspy.preprocessing.preparation.sources.netcdf import netcdf_records
from arpspy.preprocessing.preparation.sources.records import VariableRecord


def records_of(path: Path) -> list[VariableRecord]:
    return grib_records(path) if is_grib(path) else netcdf_records(path)


def is_grib(path: Path) -> bool:
    """By content. A bulletin's heading may come before the first message."""
    try:
        with path.open("rb") as file:
            start = file.read(128)
    except OSError as error:
        cause = "no such file" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"{path}: {cause}") from error
    if start.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: this is a zip archive; unpack it, and give the files inside")
    return b"GRIB" in start and not start.startswith((b"CDF", b"\x89HDF"))
