"""Lets a caller see how long each kernel takes."""

import contextlib
import ctypes
import sys
import time
from collections.abc import Callable, Iterator, Sequence

from arpspy.jit.code import Launch

Observer = Callable[[Sequence[Launch], Sequence[int]], None]

_observers: list[Observer] = []


@contextlib.contextmanager
def profiling(observer: Observer) -> Iterator[None]:
    """Within the block, `observer` is told of launches, and the nanoseconds that the first thread
    has spent in each."""
    _observers.append(observer)
    try:
        yield
    finally:
        _observers.pop()


def current() -> Observer | None:
    return _observers[-1] if _observers else None


if sys.platform == "win32":

    @ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.POINTER(ctypes.c_int64))
    def _clock(clock_id, found):
        found[0], found[1] = divmod(time.perf_counter_ns(), 1_000_000_000)

    CLOCK_ID = 0
else:
    _clock, CLOCK_ID = ctypes.CDLL(None).clock_gettime, time.CLOCK_MONOTONIC

CLOCK = int(ctypes.cast(_clock, ctypes.c_void_p).value or 0)
