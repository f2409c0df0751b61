"""A run's history and statistics as lazy xarray Datasets."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from arpspy.analysis.derived import DERIVED
from arpspy.analysis.files import open_records
from arpspy.analysis.interoperation import for_metpy, let_pint_read_clock_unit
from arpspy.analysis.interpolation import Array
from arpspy.analysis.record import CENTRES
from arpspy.analysis.snapshot import Snapshot, require
from arpspy.arguments import checked
from arpspy.errors import InputError
from arpspy.io.arps_names import seems_from_arps
from arpspy.io.cf import FORMAT
from arpspy.numerics.projection import GRID_MAPPING

GRID = ("time", "x", "y", "z", "x_stag", "y_stag", "z_stag", "zp", "height", "terrain")
STATISTICS_SUFFIX = ".stats.nc"


@checked
def open_history(
    path: str | PathLike[str], derived: str | Iterable[str] = (), *, decode_times: bool = False
) -> xr.Dataset:
    """Open RUN.nc, and add the `derived` fields, which lie at cell centres.

    ARPS's own files open in the same layout: RUN.netTTTTTT or RUN.binTTTTTT for that time, and the
    grid-base file for every time that lies beside it.

    Nothing is read or computed until it is used, and then one record at a time. `time` is in
    seconds from the start of the run, or in dates with `decode_times`. Over terrain, `height` and
    `zp` are coordinates of the fields at their points.
    """
    let_pint_read_clock_unit()
    return for_metpy(read_history(path, derived, decode_times=decode_times))


def read_history(
    path: str | PathLike[str], derived: str | Iterable[str] = (), *, decode_times: bool = False
) -> xr.Dataset:
    """`open_history` for arpspy's own use, which need not wait for pint to load."""
    stored = _open_stored(Path(path), decode_times)
    names = [derived] if isinstance(derived, str) else list(derived)
    try:
        _check_layout(Path(path), stored)
        require(stored, names)
    except InputError:
        stored.close()
        raise
    history = stored.assign({name: _lazy(stored, name) for name in names if name not in stored})
    history.set_close(stored.close)
    return history


def open_statistics(history_path: Path) -> xr.Dataset:
    """Open the RUN.stats.nc that lies beside RUN.nc."""
    if seems_from_arps(history_path):  # any that lie there may be another run's
        raise InputError(f"{history_path}: ARPS's history comes without statistics")
    path = history_path.with_suffix(STATISTICS_SUFFIX)
    statistics = open_records(path)
    if not statistics.sizes.get("time"):
        statistics.close()
        raise InputError(f"{path}: no time series in the file")
    return statistics


def _open_stored(path: Path, decode_times: bool) -> xr.Dataset:
    if not seems_from_arps(path):
        return open_records(path, decode_times=decode_times)
    from arpspy.analysis.arps_history import open_arps_history

    history = open_arps_history(path)
    if decode_times:
        history["time"] = xr.decode_cf(history[["time"]])["time"]
    return history


def _check_layout(path: Path, dataset: xr.Dataset) -> None:
    version = dataset.attrs.get("arpspy_format")
    if path.name.endswith(STATISTICS_SUFFIX) and "zp" not in dataset:
        history = path.name.removesuffix(STATISTICS_SUFFIX) + ".nc"
        raise InputError(f"{path}: this holds the statistics; the history is {history}")
    if not isinstance(version, int | np.integer):
        raise InputError(f"{path}: not an arpspy history: it has no arpspy_format number")
    if version > FORMAT:
        raise InputError(f"{path}: history format {version} needs a newer arpspy")
    if missing := [name for name in GRID if name not in dataset.variables]:
        raise InputError(f"{path}: not an arpspy history: it lacks {', '.join(missing)}")
    if dataset.sizes["time"] == 0:
        raise InputError(f"{path}: the history holds no record yet")


def _lazy(stored: xr.Dataset, name: str) -> xr.Variable:
    attributes = {"long_name": DERIVED[name].long_name, "units": DERIVED[name].units}
    if GRID_MAPPING in stored.variables:
        attributes["grid_mapping"] = GRID_MAPPING
    values = indexing.LazilyIndexedArray(_DerivedArray(stored, name))
    return xr.Variable(("time", *CENTRES), values, attributes)


class _DerivedArray(BackendArray):
    """A derived field that is computed for the records which are indexed, one after another."""

    def __init__(self, stored: xr.Dataset, name: str) -> None:
        self.stored, self.name = stored, name
        self.shape = tuple(stored.sizes[dimension] for dimension in ("time", *CENTRES))
        self.dtype = np.dtype(np.float64)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Array:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._compute)

    def _compute(self, key: tuple[Any, ...]) -> Array:
        records = np.arange(self.shape[0])[key[0]]
        values = np.empty(np.broadcast_to(0, self.shape)[key].shape)
        for position, record in np.ndenumerate(records):
            values[position] = Snapshot(self.stored, int(record))[self.name][key[1:]]
        return values
