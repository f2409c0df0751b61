"""Keeps a second run away from the files of one that is going on."""

import errno
import os
import sys
import weakref
from contextlib import suppress
from pathlib import Path

from arpspy.errors import InputError

if sys.platform != "win32":
    import fcntl


class RunLock:
    """The system lets go of it when the process ends, however that happens.

    On a file system that has no locks it holds nothing, and the run goes ahead.
    """

    def __init__(self, history: Path) -> None:
        path = history.with_name(f".{history.stem}.lock")
        try:
            while (descriptor := _take(path)) is None:
                pass
        except BlockingIOError:
            raise InputError(
                f"{path.parent}: another run of {history.stem} is going on there; "
                "wait for it or end it, or choose another folder with -o"
            ) from None
        except OSError as error:
            raise InputError(f"{path}: cannot lock the results: {error.strerror}") from error
        self.release = weakref.finalize(self, _let_go, path, descriptor, os.getpid())


def _take(path: Path) -> int | None:
    """None if the last holder removed the file just as it was opened here."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        if sys.platform != "win32":
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.EAGAIN, errno.EACCES):
            return descriptor
        os.close(descriptor)
        raise BlockingIOError from error
    if _is_at(path, descriptor):
        return descriptor
    os.close(descriptor)
    return None


def _is_at(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except FileNotFoundError:
        return False


def _let_go(path: Path, descriptor: int, owner: int) -> None:
    with suppress(OSError):
        if os.getpid() == owner and _is_at(path, descriptor):  # not in a forked child
            path.unlink()
    os.close(descriptor)
