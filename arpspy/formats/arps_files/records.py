"""Fortran's sequential records, each with its length in bytes before and after it."""

import struct
from typing import Any

from arpspy.errors import InputError
from arpspy.formats.arps_files.binary_layout import RecordLayout
from arpspy.formats.arps_files.stream import Stream

MARKER_BYTES = 4  # of the length before and after a record


class Records:
    def __init__(self, stream: Stream, byte_order: str) -> None:
        self.stream, self.byte_order = stream, byte_order

    def data(self, size: int, what: str) -> bytes:
        self._check_marker(size, what)
        return self._rest(size, what)

    def text(self, size: int, what: str) -> str:
        return self.data(size, what).decode(errors="replace").rstrip(" \0")

    def row(self, row: RecordLayout) -> dict[str, Any]:
        return self.unpack(row, self.data(struct.calcsize(row.format(">")), "its header"))

    def unpack(self, row: RecordLayout, data: bytes) -> dict[str, Any]:
        values = struct.unpack(row.format(self.byte_order), data)
        pairs = zip(row.integers + row.reals, values, strict=True)
        return {name: value for name, value in pairs if name}

    def label(self, sizes: tuple[int, ...]) -> str | None:
        """The text of the next record, or None at the end of the file."""
        if not (start := self.stream.read_at_most(1)):
            return None
        size = self._length(start + self.stream.read(MARKER_BYTES - 1, "a label"))
        if size not in sizes:
            raise InputError(f"is damaged: a record of {size} bytes stands where a label should")
        return self._rest(size, "a label").decode(errors="replace")

    def skip(self, size: int, what: str) -> int:
        """Pass a record of values, and return where they begin."""
        self._check_marker(size, what)
        start = self.stream.position
        self.stream.seek(start + size, what)
        self._check_marker(size, what)
        return start

    def _rest(self, size: int, what: str) -> bytes:
        data = self.stream.read(size, what)
        self._check_marker(size, what)
        return data

    def _check_marker(self, size: int, what: str) -> None:
        if (found := self._length(self.stream.read(MARKER_BYTES, what))) != size:
            raise InputError(f"is damaged: a record of {what} has {found} bytes; expected {size}")

    def _length(self, marker: bytes) -> int:
        return int(struct.unpack(f"{self.byte_order}i", marker)[0])
