"""An indexed ARPS file: its variables and where they are stored."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind, Sizes
from arpspy.formats.arps_files.stream import opened

MIN_SIZE, MAX_SIZE = 4, 100_000  # of nx, ny and nz
MAX_SOIL_LAYERS = 100  # levels, or types
FILL = 9.0e36  # NetCDF marks an unwritten real with a value above this

Window = tuple[int | slice, ...]  # one entry for each axis


class Store(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...

    def read(self, path: Path, name: str, window: Window) -> NDArray[Any]: ...


class ConstantStore(NamedTuple):
    """Values that the header gives, or that the format implies."""

    values: Any
    shape: tuple[int, ...] = ()

    def read(self, path: Path, name: str, window: Window) -> NDArray[Any]:
        return np.array(np.broadcast_to(self.values, self.shape)[window])


class PlaneStore(NamedTuple):
    """Values that lie in the file as planes (y, x), or as one row."""

    offsets: NDArray[np.int64]  # of each plane, in bytes
    shape: tuple[int, ...]
    row_length: int  # as stored, which in binary includes a column that is not used
    dtype: str

    def read(self, path: Path, name: str, window: Window) -> NDArray[Any]:
        height, window = (self.shape[-2], window) if len(self.shape) > 1 else (1, (0, *window))
        offsets, dtype = np.asarray(self.offsets[window[:-2]]), np.dtype(self.dtype)
        rows = np.arange(height)[window[-2]]
        columns = np.arange(self.shape[-1])[window[-1]]
        values = np.empty(offsets.shape + rows.shape + columns.shape, dtype.newbyteorder("="))
        if not values.size:
            return values
        first, row_bytes = int(rows.min()), self.row_length * dtype.itemsize
        with opened(path) as stream:
            for plane in np.ndindex(offsets.shape):
                stream.seek(int(offsets[plane]) + first * row_bytes, name)
                data = stream.read((int(rows.max()) + 1 - first) * row_bytes, name)
                block = np.frombuffer(data, dtype).reshape(-1, self.row_length)
                values[plane] = block[:, : self.shape[-1]][rows - first, window[-1]]
        return values


def plane_offsets(start: int, shape: tuple[int, ...], plane_bytes: int) -> NDArray[np.int64]:
    """Of planes that follow one another, in an array of that shape."""
    return np.asarray(start + plane_bytes * np.arange(math.prod(shape))).reshape(shape)


@dataclass(frozen=True, eq=False)
class ArpsFile:
    """Names, shapes and attributes are those of NetCDF in either format.

    Three attributes are added: the sizes `nzsoil` and `nstyp`, and from binary `mphyopt`.
    """

    path: Path
    kind: Kind
    format: ArpsFormat
    sizes: Sizes
    attributes: Mapping[str, Any]
    stores: Mapping[str, Store]
    date: datetime | None = None
    seconds: float | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The fields; and `Time` in a history, `CTIME` in a boundary file."""
        return tuple(self.stores)

    def __contains__(self, name: str) -> bool:
        return name in self.stores

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self]:
            raise InputError(f"{self.path} lacks {', '.join(missing)}")

    def shape(self, name: str) -> tuple[int, ...]:
        self.require(name)
        return self.stores[name].shape

    def read(self, name: str, index: Any = ...) -> NDArray[Any]:
        """The part that an index of numbers and slices selects. An unwritten real is NaN."""
        rank, parts = len(self.shape(name)), index if isinstance(index, tuple) else (index,)
        gap = next((n for n, part in enumerate(parts) if part is ...), len(parts))
        before, after = parts[:gap], parts[gap + 1 :]
        if (left := rank - len(before) - len(after)) < 0:
            raise IndexError(f"{name} has {rank} axes")
        values = self.stores[name].read(self.path, name, (*before, *[slice(None)] * left, *after))
        if values.dtype.kind == "f":
            values[values > FILL] = np.nan
        return values


def check_sizes(sizes: Sizes, soil_levels: int = 2, soil_types: int = 1) -> None:
    """Refuse sizes that no grid has, before anything is done with them."""
    limits = [
        *((key, size, MIN_SIZE, MAX_SIZE) for key, size in sizes._asdict().items()),
        ("nzsoil", soil_levels, 1, MAX_SOIL_LAYERS), ("nstyp", soil_types, 1, MAX_SOIL_LAYERS),
    ]  # fmt: skip
    for key, size, least, most in limits:
        if size is not None and not least <= size <= most:
            raise InputError(f"is damaged: {key} is {size}; expected from {least} to {most}")
