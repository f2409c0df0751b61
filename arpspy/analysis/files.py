"""Open a NetCDF file of records, which a run may still be writing."""

import sys
from pathlib import Path

import netCDF4
import xarray as xr

from arpspy.errors import InputError
from arpspy.formats.arps_files.classic_header import Header
from arpspy.formats.arps_files.stream import opened
from arpspy.formats.file_kinds import wrong_kind

UNWRITTEN = 9.9692099683868690e36  # NetCDF's default fill value for floating point


def open_records(path: Path, *, decode_times: bool = False) -> xr.Dataset:
    """The file's whole records, unread. Nothing is cached, so memory does not grow with use."""
    if not path.is_file():
        cause = "is a folder, not a file" if path.is_dir() else "no such file"
        raise InputError(f"{path}: {cause}")
    try:
        with netCDF4.Dataset(path) as file:
            if file.data_model.startswith("NETCDF3"):
                _check_size(path)
            count = _whole_records(file)
        dataset = xr.open_dataset(
            path, engine="netcdf4", cache=False, decode_times=False, decode_timedelta=False
        )
    except PermissionError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {wrong_kind(path, 'a NetCDF file')}") from error
    whole = dataset.isel(time=slice(count), missing_dims="ignore")
    if decode_times:
        whole = xr.decode_cf(whole, decode_timedelta=False)
    whole.set_close(dataset.close)
    return whole


def _whole_records(file: netCDF4.Dataset) -> int:
    """The number of records, less a last one that some variable has not yet reached."""
    count = len(file.dimensions.get("time", ()))
    file.set_auto_mask(False)
    for variable in file.variables.values():
        if variable.size and variable.dimensions[:1] == ("time",):
            last = (count - 1, *(length - 1 for length in variable.shape[1:]))
            if variable[last] == UNWRITTEN:
                return count - 1
    return count


def _check_size(path: Path) -> None:
    """Refuse a classic file that was cut short: the library would read the rest as zeros."""
    with opened(path) as stream:
        expected = max(Header(stream, longest=sys.maxsize).ends().values(), default=0)
    size = path.stat().st_size  # after the header, since a run counts a record once it is written
    if size < expected:
        raise InputError(f"{path}: the file is truncated: it has {size:,} of {expected:,} bytes")
