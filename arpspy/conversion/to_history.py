"""ARPS's history files, gathered into one RUN.nc."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from arpspy.analysis.history import open_history
from arpspy.arps_files.attributes import INTEGERS
from arpspy.classic import Bytes, Layout, Variable, encoded
from arpspy.conversion.order import Order, Products
from arpspy.durable import write_whole


def gathered(order: Order, run: str) -> Products:
    history = open_history(order.source)
    history = history.isel(time=order.chosen(history["time"].values.tolist()))
    return {f"{run}.nc": partial(_write, history)}


def _write(history: xr.Dataset, path: Path) -> None:
    write_whole(path, _pieces(history))


def _pieces(history: xr.Dataset) -> Iterator[Bytes]:
    """One field of one time is in memory at once."""
    variables = []
    for name, field in history.variables.items():
        dimensions = tuple(map(str, field.dims))
        values = None if "time" in dimensions else field.to_numpy
        variables.append(Variable(str(name), dimensions, field.dtype, field.attrs, values))
    attributes = {
        name: np.int32(value) if name in INTEGERS else value
        for name, value in history.attrs.items()
    }
    sizes = {str(name): size for name, size in history.sizes.items()} | {"time": 0}
    yield from Layout(attributes, sizes, variables).head(history.sizes["time"])
    for record in range(history.sizes["time"]):
        for variable in (each for each in variables if each.values is None):
            yield from encoded(history.variables[variable.name][record].values, variable.dtype)
