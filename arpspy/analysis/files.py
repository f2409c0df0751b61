"""Open a NetCDF file of records, which a run may still be writing."""

import math
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from arpspy.errors import InputError

UNWRITTEN = 9.9692099683868690e36  # NetCDF's default fill value for floating point


def open_records(path: Path, *, decode_times: bool = False) -> xr.Dataset:
    """The file's whole records, unread. Nothing is cached, so memory does not grow with use."""
    if not path.is_file():
        cause = "is a folder, not a file" if path.is_dir() else "no such file"
        raise InputError(f"{path}: {cause}")
    try:
        with netCDF4.Dataset(path) as file:
            _check_size(path, file)
            count = _whole_records(file)
        dataset = xr.open_dataset(
            path, engine="netcdf4", cache=False, decode_times=False, decode_timedelta=False
        )
    except PermissionError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a NetCDF file, or a damaged one") from error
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


def _check_size(path: Path, file: netCDF4.Dataset) -> None:
    """Refuse a classic file that was cut short: the library would read the rest as zeros.

    The least size follows from the grammar of the classic format (NetCDF User's Guide).
    """
    if not file.data_model.startswith("NETCDF3"):
        return
    offset_bytes = 4 if file.data_model == "NETCDF3_CLASSIC" else 8
    expected = 24 + sum(_entry_bytes(name) + 4 for name in file.dimensions)
    expected += _attribute_bytes(file)
    for name, variable in file.variables.items():
        expected += _entry_bytes(name) + 12 + 4 * variable.ndim + offset_bytes
        expected += _attribute_bytes(variable) + math.prod(variable.shape) * variable.dtype.itemsize
    size = path.stat().st_size
    if size < expected:
        raise InputError(f"{path}: the file is truncated: it has {size:,} of {expected:,} bytes")


def _attribute_bytes(owner: "netCDF4.Dataset | netCDF4.Variable[np.generic]") -> int:
    return 8 + sum(
        _entry_bytes(name) + 4 + _entry_bytes(owner.getncattr(name, encoding="latin-1"))
        for name in owner.ncattrs()
    )


def _entry_bytes(value: object) -> int:
    """A count, and then the text or numbers padded to a multiple of four bytes."""
    size = len(value) if isinstance(value, str) else np.asarray(value).nbytes
    return 4 + 4 * math.ceil(size / 4)
