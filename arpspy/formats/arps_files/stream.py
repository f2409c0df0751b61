"""The bytes of a file, gzipped or not, read without trusting any length that it states."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from arpspy.errors import InputError

GZIP_MAGIC = b"\x1f\x8b"
MAX_COMPRESSION = 1032  # of the deflate method


class ForeignFileError(InputError):
    """The file is not one of ARPS's, as opposed to a damaged one."""


class Stream:
    def __init__(self, file: BinaryIO | gzip.GzipFile, stored_size: int) -> None:
        self._file = file
        self.gzipped = isinstance(file, gzip.GzipFile)
        self._bound = stored_size * (MAX_COMPRESSION if self.gzipped else 1)

    @property
    def position(self) -> int:
        return self._file.tell()

    def read(self, count: int, what: str) -> bytes:
        self.require(self.position + count, what)
        data = self._file.read(count)
        if len(data) < count:
            raise _cut_short(what)
        return data

    def read_at_most(self, count: int) -> bytes:
        return self._file.read(count)

    def seek(self, position: int, what: str) -> None:
        self.require(position, what)
        if self._file.seek(position) < position:
            raise _cut_short(what)

    def require(self, end: int, what: str) -> None:
        if end > self._bound:
            raise _cut_short(what)


def _cut_short(what: str) -> InputError:
    return InputError(f"is cut short: it ends before the end of {what}")


@contextmanager
def opened(path: Path) -> Iterator[Stream]:
    """Every failure inside becomes an InputError that begins with the file's name."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a file")
        with path.open("rb") as file:
            size, gzipped = path.stat().st_size, file.read(2) == GZIP_MAGIC
            file.seek(0)
            if gzipped:
                with gzip.GzipFile(fileobj=file) as unpacked:
                    yield Stream(unpacked, size)
            else:
                yield Stream(file, size)
    except EOFError:
        raise InputError(f"{path} is cut short: it lacks the end of its gzipped data") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{path} has damaged gzipped data: {error}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except InputError as error:
        raise type(error)(f"{path} {error}") from None
