"""Files that appear whole or not at all, even if the machine loses power."""

import errno
import os
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from arpspy.errors import OutputError
from arpspy.formats.netcdf3 import Bytes

UNFINISHED = ".part"


def unfinished(path: Path) -> Path:
    """The name of a file while it is being written."""
    return path.with_name(f".{path.name}{UNFINISHED}")


def announce(path: Path) -> None:
    """Leave a sign that a file is yet to be written. A failure shows when it is."""
    with suppress(OSError):
        unfinished(path).touch()


def write_whole(path: Path, pieces: Iterable[Bytes]) -> None:
    temporary = unfinished(path)
    try:
        with temporary.open("wb") as file:
            file.writelines(pieces)
            file.flush()
            sync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise OutputError(f"{path}: cannot write it: {error.strerror}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()
    with suppress(OSError):  # not every system can open or sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def sync(descriptor: int) -> None:
    """Wait until a file is on the disk, where the file system offers that."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):
            raise


def pass_on(pieces: Iterable[object]) -> None:
    """The part of a rank that does not write: making each piece sends its share to rank 0."""
    deque(pieces, maxlen=0)
