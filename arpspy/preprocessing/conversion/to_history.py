"""ARPS's history files, gathered into one RUN.nc."""

from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from arpspy.analysis.history import read_history
from arpspy.formats.arps_files.attributes import INTEGERS
from arpspy.formats.netcdf3 import Variable
from arpspy.io.netcdf import write_records
from arpspy.preprocessing.conversion.request import ConversionRequest, Products


def merge_histories(request: ConversionRequest, run: str) -> Products:
    history = read_history(request.source)
    history = history.isel(time=request.chosen(history["time"].values.tolist()))
    return {f"{run}.nc": partial(_write, history)}


def _write(history: xr.Dataset, path: Path) -> None:
    variables = []
    for name, field in history.variables.items():
        dimensions = tuple(map(str, field.dims))
        values = None if "time" in dimensions else field.to_numpy
        variables.append(Variable(str(name), dimensions, field.dtype, field.attrs, values))
    attributes = {
        name: np.int32(value) if name in INTEGERS else value
        for name, value in history.attrs.items()
    }
    write_records(
        path, attributes, history.sizes, variables,
        lambda name, record: history.variables[name][record].values,
    )  # fmt: skip
