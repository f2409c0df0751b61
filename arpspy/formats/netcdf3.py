"""The bytes of a classic NetCDF file (NetCDF User's Guide, "File Format Specification").

A file is a header, the big-endian values of each fixed variable in turn, and then the records. So
it can be written from first byte to last, a slab at a time. The library instead sets aside room
for all the values, and moves them at each definition.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Bytes: TypeAlias = bytes | memoryview
Values: TypeAlias = ArrayLike | Iterator[ArrayLike]  # whole, or in slabs along the first axis

RECORD_COUNT_OFFSET = 4
MAX_CDF2_VARIABLE_BYTES = 2**32 - 4  # bytes, in one record
DIMENSIONS, VARIABLES, ATTRIBUTES = 10, 11, 12
TYPES = {"S1": 2, "i4": 4, "f4": 5, "f8": 6, "u4": 9, "i8": 10}


class Variable(NamedTuple):
    name: str
    dimensions: tuple[str, ...]
    dtype: Any  # of four or eight bytes, so that values need no padding
    attributes: Mapping[str, Any]
    values: Callable[[], Values] | None = None  # None for a variable with a time axis


class Netcdf3Layout:
    """The 64-bit offset format, or the 64-bit data format (CDF-5) if it is asked for or needed.

    The dimension of the records has the size zero.
    """

    def __init__(
        self,
        attributes: Mapping[str, Any],
        sizes: Mapping[str, int],
        variables: Sequence[Variable],
        wide: bool = False,
    ) -> None:
        self._attributes, self._sizes, self._variables = attributes, sizes, variables
        self._wide = wide or max(map(self._size, variables)) > MAX_CDF2_VARIABLE_BYTES

    def count(self, number: int) -> bytes:
        return number.to_bytes(8 if self._wide else 4, "big")

    def head(self, records: int = 0) -> Iterator[Bytes]:
        """All that comes before the first record."""
        yield self._header(len(self._header(0, records)), records)
        for variable in self._variables:
            if variable.values:
                yield from encoded(variable.values(), variable.dtype)

    def _header(self, start: int, records: int) -> bytes:
        offsets = {}
        for variable in sorted(self._variables, key=lambda v: v.values is None):
            offsets[variable.name], start = start, start + self._size(variable)
        dimensions = [self._name(name) + self.count(size) for name, size in self._sizes.items()]
        entries = [self._entry(variable, offsets[variable.name]) for variable in self._variables]
        return b"".join([
            b"CDF\5" if self._wide else b"CDF\2", self.count(records),
            self._list(DIMENSIONS, dimensions), self._attribute_list(self._attributes),
            self._list(VARIABLES, entries),
        ])  # fmt: skip

    def _entry(self, variable: Variable, offset: int) -> bytes:
        axes = [self.count(list(self._sizes).index(name)) for name in variable.dimensions]
        return b"".join([
            self._name(variable.name), self.count(len(axes)), *axes,
            self._attribute_list(variable.attributes), _type(variable.dtype),
            self.count(self._size(variable)), offset.to_bytes(8, "big"),
        ])  # fmt: skip

    def _attribute_list(self, attributes: Mapping[str, Any]) -> bytes:
        entries = []
        for name, value in attributes.items():
            given = value.encode(errors="replace") if isinstance(value, str) else value
            array = np.frombuffer(given or b"\0", "S1") if isinstance(given, bytes) else given
            array = np.asarray(array)
            data = _padded(b"".join(encoded(array, array.dtype)))
            entries.append(self._name(name) + _type(array.dtype) + self.count(array.size) + data)
        return self._list(ATTRIBUTES, entries)

    def _list(self, tag: int, entries: Sequence[bytes]) -> bytes:
        return (tag * bool(entries)).to_bytes(4, "big") + b"".join(
            [self.count(len(entries)), *entries]
        )

    def _name(self, name: str) -> bytes:
        return self.count(len(name.encode())) + _padded(name.encode())

    def _size(self, variable: Variable) -> int:
        points = math.prod(self._sizes[name] or 1 for name in variable.dimensions)
        size = points * int(np.dtype(variable.dtype).itemsize)
        return size + -size % 4


def encoded(values: Values, dtype: Any) -> Iterator[Bytes]:
    stored = np.dtype(dtype).newbyteorder(">")
    for slab in values if isinstance(values, Iterator) else [values]:
        yield np.ascontiguousarray(slab, stored).reshape(-1).view(np.uint8).data


def _type(dtype: Any) -> bytes:
    return TYPES[np.dtype(dtype).str[1:]].to_bytes(4, "big")


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
