"""An append-only file whose records stay complete through a full disk or a killed process."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from arpspy.errors import OutputError
from arpspy.formats.atomic_write import drain, sync, write_atomically
from arpspy.formats.netcdf3 import Bytes


class Extent(NamedTuple):
    records: int
    size: int  # bytes


class OpenMode(NamedTuple):
    is_root: bool = True  # whether this rank is the one that writes
    kept: Extent | None = None  # of a resumed file; the rest is truncated


NEW = OpenMode()


class AppendOnlyFile:
    """Writes are unbuffered, so a record can be read as soon as `append` returns."""

    def __init__(self, path: Path, head: Iterable[Bytes], opening: OpenMode = NEW) -> None:
        self.path, self._is_root = path, opening.is_root
        self.extent = Extent(0, 0)
        if not self._is_root:
            drain(() if opening.kept else head)
            return
        if not opening.kept:
            if os.path.lexists(path):
                raise OutputError(f"{path}: cannot create it: it exists")
            write_atomically(path, head)
        try:
            self._file = path.open("r+b", buffering=0)
            self.extent = opening.kept or Extent(0, path.stat().st_size)
            self._truncate()
        except OSError as error:
            raise OutputError(f"{path}: cannot add to it: {error.strerror}") from error

    def append(self, pieces: Iterable[Bytes]) -> None:
        """Add one record, or else leave the file as it was."""
        if not self._is_root:
            drain(pieces)
            return
        records = self.extent.records + 1
        try:
            self._file.seek(self.extent.size)
            for piece in pieces:
                self._write(piece)
            size = self._file.tell()
            self._write_record_count(records)
        except BaseException as error:
            with suppress(OSError):
                self._truncate()
            if not isinstance(error, OSError):
                raise
            raise OutputError(
                f"{self.path}: cannot write record {records}: {error.strerror}; "
                "the records before it are whole"
            ) from error
        self.extent = Extent(records, size)

    def sync(self) -> None:
        try:
            if self._is_root:
                sync(self._file.fileno())
        except OSError as error:
            raise OutputError(f"{self.path}: cannot write it: {error.strerror}") from error

    def close(self) -> None:
        if self._is_root:
            self._file.close()

    def _truncate(self) -> None:
        self._write_record_count(
            self.extent.records
        )  # first, so that the count never exceeds what is there
        self._file.truncate(self.extent.size)

    def _write_record_count(self, records: int) -> None:
        """Note the number of whole records, in a format that keeps a count."""

    def _write(self, data: Bytes) -> None:
        rest = memoryview(data)
        while rest:  # a disk that is filling up takes only a part
            rest = rest[self._file.write(rest) :]
