"""A file that grows by whole records, whatever happens to the disk or the process."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from arpspy.errors import OutputError

Bytes: TypeAlias = bytes | memoryview


class GrowingFile:
    """Writes are unbuffered, so a record can be read as soon as `append` returns."""

    def __init__(self, path: Path, head: Bytes) -> None:
        self.path = path
        self.records = 0
        try:
            self._file = path.open("xb", buffering=0)
        except OSError as error:
            raise OutputError(f"{path}: cannot create it: {error.strerror}") from error
        try:
            self._write(head)
        except OSError as error:
            self.close()
            path.unlink()
            raise OutputError(f"{path}: cannot write it: {error.strerror}") from error
        self._size = len(head)

    def append(self, pieces: Iterable[Bytes]) -> None:
        """Add one record, or else leave the file as it was."""
        try:
            self._file.seek(self._size)
            for piece in pieces:
                self._write(piece)
            size = self._file.tell()
            self._declare(self.records + 1)
        except BaseException as error:
            with suppress(OSError):
                self._file.truncate(self._size)
                self._declare(self.records)
            if not isinstance(error, OSError):
                raise
            raise OutputError(
                f"{self.path}: cannot write record {self.records + 1}: {error.strerror}; "
                "the records before it are whole"
            ) from error
        self._size, self.records = size, self.records + 1

    def close(self) -> None:
        self._file.close()

    def _declare(self, records: int) -> None:
        """Note the number of whole records, in a format that keeps a count."""

    def _write(self, data: Bytes) -> None:
        rest = memoryview(data)
        while rest:  # a disk that is filling up takes only a part
            rest = rest[self._file.write(rest) :]
