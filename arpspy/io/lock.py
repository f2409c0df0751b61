"""The file lock that keeps two runs from writing the same results."""

import os
import sys
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from inspect import ismethod
from pathlib import Path

from arpspy.errors import InputError

WINDOWS = sys.platform == "win32"
DELETION_TRIES, DELETION_PAUSE_SECONDS = 20, 0.01

_held: "weakref.WeakSet[RunLock]" = weakref.WeakSet()


class RunLock:
    """An exclusive lock on .RUN.lock, which the system releases however the process ends.

    On a file system that has no locks it holds nothing, and the run goes ahead.

    With `take_over`, a holder in this same process is first closed by a call of its `on_takeover`.
    That is held by a weak reference, so that an abandoned owner is still collected. A holder that
    has no `on_takeover`, or is in another process, keeps the lock.
    """

    def __init__(
        self,
        history: Path,
        *,
        on_takeover: Callable[[], object] | None = None,
        take_over: bool = False,
    ) -> None:
        path = history.with_name(f".{history.stem}.lock")
        self._on_takeover = _weak_reference(on_takeover) if on_takeover else lambda: None
        for holder in list(_held) if take_over else ():
            holder._give_up(path)
        try:
            while (descriptor := _acquire(path)) is None:
                pass
        except BlockingIOError:
            raise InputError(
                f"{path.parent}: another run of {history.stem} is going on there; "
                "wait for it or end it, or choose another folder with -o"
            ) from None
        except OSError as error:
            raise InputError(f"{path}: cannot lock the results: {error.strerror}") from error
        self._descriptor, self._owner = descriptor, os.getpid()
        self.release = weakref.finalize(self, _release, path, descriptor, self._owner)
        _held.add(self)

    def _give_up(self, path: Path) -> None:
        ours = self.release.alive and self._owner == os.getpid()  # not in a forked child
        if ours and _is_at(path, self._descriptor) and (close := self._on_takeover()):
            close()
            self.release()


def _weak_reference(function: Callable[[], object]) -> Callable[[], Callable[[], object] | None]:
    return weakref.WeakMethod(function) if ismethod(function) else weakref.ref(function)


def _acquire(path: Path) -> int | None:
    """None if the last holder removed the file just as it was opened here.

    filelock's `FileLock` would leave the file behind. Without system locks it would also fall back
    on a marker file, which outlives a killed job and keeps the next one out.
    """
    from filelock import lock_descriptor

    descriptor = _open(path)
    try:
        locked = lock_descriptor(descriptor, blocking=False)
    except OSError:  # the file system has no locks
        return descriptor
    if locked and _is_at(path, descriptor):
        return descriptor
    os.close(descriptor)
    if not locked:
        raise BlockingIOError
    return None


def _open(path: Path) -> int:
    """Windows denies access to a file while its last holder is deleting it."""
    for _ in range(DELETION_TRIES if WINDOWS else 0):
        with suppress(PermissionError):
            return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        time.sleep(DELETION_PAUSE_SECONDS)
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)


def _is_at(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except (FileNotFoundError, NotADirectoryError):
        return False


def _release(path: Path, descriptor: int, owner: int) -> None:
    """The file must never be removed from under its next holder.

    POSIX removes it while it is still locked. Windows removes no file that is open, so there it
    is closed first, and stays if the next holder has already opened it.
    """
    if WINDOWS:
        from filelock import unlock_descriptor

        with suppress(OSError):
            unlock_descriptor(descriptor)
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        return
    with suppress(OSError):
        if os.getpid() == owner and _is_at(path, descriptor):  # not in a forked child
            path.unlink()
    os.close(descriptor)
