"""The header of a classic NetCDF file (NetCDF User's Guide, "File Format Specification").

The library trusts the counts in a header, reads zeros beyond the end of a file that is cut short,
and cannot read gzip. So the header is parsed here.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from arpspy.errors import InputError
from arpspy.formats.arps_files.stream import Stream
from arpspy.formats.netcdf3 import ATTRIBUTES, DIMENSIONS, TYPES, VARIABLES

MAGICS = (b"CDF\1", b"CDF\2", b"CDF\5")
DTYPES = {code: name for name, code in TYPES.items()} | {
    1: "i1",
    3: "i2",
    7: "u1",
    8: "u2",
    11: "u8",
}
MAX_HEADER_BYTES = 2**20  # bytes; those of ARPS have a few thousand
MAX_AXES = 32


class VariableLocation(NamedTuple):
    dimensions: tuple[str, ...]
    dtype: str
    offset: int  # of its values, or of those in the first record
    size: int  # in bytes, in one record
    recurs: bool


class Header:
    def __init__(self, stream: Stream, longest: int = MAX_HEADER_BYTES) -> None:
        self._stream, self._longest = stream, longest
        version = self._bytes(4)[3]
        self._count_bytes, self._offset_bytes = 8 if version == 5 else 4, 4 if version == 1 else 8
        self.records = self._count()
        self.lengths = {self._name(): self._count() for _ in self._list(DIMENSIONS)}
        self.attributes = self._attributes()
        self.variables = {self._name(): self._variable() for _ in self._list(VARIABLES)}
        sizes = [variable.size for variable in self.variables.values() if variable.recurs]
        self.record_size = sum(size + -size % 4 * (len(sizes) > 1) for size in sizes)

    def ends(self) -> dict[str, int]:
        """Where the values of each variable end."""
        return {
            name: placed.offset
            + placed.size
            + placed.recurs * (self.records - 1) * self.record_size
            for name, placed in self.variables.items()
        }

    def require_values(self) -> None:
        """Make sure that the file holds all that the header promises."""
        ends = self.ends()
        in_order = sorted(ends, key=ends.__getitem__)
        for name in in_order:
            self._stream.require(ends[name], ascii(name)[1:-1][:40])
        for name in in_order:
            self._stream.seek(max(ends[name], 0), ascii(name)[1:-1][:40])

    def _variable(self) -> VariableLocation:
        names, axes = list(self.lengths), [self._count() for _ in range(self._count())]
        if len(axes) > MAX_AXES or any(axis >= len(names) for axis in axes):
            raise _damaged("a variable has dimensions that the file lacks")
        self._attributes()
        dtype, _, offset = self._dtype(), self._count(), self._number(self._offset_bytes)
        lengths = [self.lengths[names[axis]] for axis in axes]
        size = math.prod(length or 1 for length in lengths) * np.dtype(dtype).itemsize
        return VariableLocation(
            tuple(names[axis] for axis in axes), dtype, offset, size, lengths[:1] == [0]
        )

    def _attributes(self) -> dict[str, Any]:
        return {self._name(): self._value() for _ in self._list(ATTRIBUTES)}

    def _value(self) -> Any:
        dtype = np.dtype(self._dtype())
        data = self._bytes(self._count() * dtype.itemsize)
        if dtype.kind == "S":
            return data.decode(errors="replace").rstrip("\0")
        return np.frombuffer(data, dtype)

    def _dtype(self) -> str:
        if (code := self._number(4)) not in DTYPES:
            raise _damaged(f"there is no type {code}")
        return f">{DTYPES[code]}"

    def _list(self, tag: int) -> Iterator[int]:
        found, count = self._number(4), self._count()
        if count and found != tag:
            raise _damaged("a list has the wrong tag")
        return iter(range(count))

    def _name(self) -> str:
        return self._bytes(self._count()).decode(errors="replace")

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _number(self, size: int) -> int:
        return int.from_bytes(self._bytes(size), "big")

    def _bytes(self, count: int) -> bytes:
        if self._stream.position + count > self._longest:
            raise _damaged(f"it would be longer than {self._longest} bytes")
        return self._stream.read(count + -count % 4, "its header")[:count]


def _damaged(how: str) -> InputError:
    return InputError(f"has a damaged NetCDF header: {how}")
