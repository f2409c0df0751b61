"""Atomic writes: a file is written under a temporary name, synced and then renamed."""

import errno
import os
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from arpspy.errors import OutputError
from arpspy.formats.netcdf3 import Bytes

TEMPORARY_SUFFIX = ".part"
WINDOWS, MACOS = sys.platform == "win32", sys.platform == "darwin"
RETRY_SECONDS = (0.01, 0.02, 0.05, 0.1, 0.3, 0.5)


def temporary_path(path: Path) -> Path:
    """The name of a file while it is being written."""
    return path.with_name(f".{path.name}{TEMPORARY_SUFFIX}")


def create_temporary(path: Path) -> None:
    """Create the temporary file early, to show that a write is pending. Errors come later."""
    with suppress(OSError):
        temporary_path(path).touch()


def write_atomically(path: Path, pieces: Iterable[Bytes]) -> None:
    temporary = temporary_path(path)
    try:
        with temporary.open("wb") as file:
            file.writelines(pieces)
            file.flush()
            sync(file.fileno())
        replace(temporary, path)
    except OSError as error:
        raise OutputError(f"{path}: cannot write it: {failure_text(error)}") from error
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
    if MACOS:  # whose fsync leaves the data in the drive's cache
        import fcntl

        with suppress(OSError):  # not every file system has it
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)  # type: ignore[attr-defined, unused-ignore]


def replace(source: Path, target: Path) -> None:
    _retry_while_open(lambda: source.replace(target))


def unlink(path: Path) -> None:
    _retry_while_open(lambda: path.unlink(missing_ok=True))


def may_be_open(error: BaseException | None) -> bool:
    """Whether this is how Windows refuses to rename or remove a file that is open."""
    return WINDOWS and isinstance(error, PermissionError)


def failure_text(error: OSError) -> str:
    advice = "; close it in any program or notebook that has it open" * may_be_open(error)
    return f"{error.strerror}{advice}"


def _retry_while_open(action: Callable[[], object]) -> None:
    """Virus scanners and indexers open each new file for a moment."""
    for seconds in RETRY_SECONDS:
        try:
            action()
            return
        except OSError as error:
            if not may_be_open(error):
                raise
        time.sleep(seconds)
    action()


def drain(pieces: Iterable[object]) -> None:
    """Exhaust an iterator on a rank that does not write, so that it joins each gather."""
    deque(pieces, maxlen=0)
