"""Kernel calls that are recorded once, and then run many times with no Python between them."""

import contextlib
import ctypes
import functools
import itertools
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from arpspy.jit import thread_pool
from arpspy.jit.code import ENTRY, Code, Launch
from arpspy.jit.helpers import Function
from arpspy.jit.loop_tiling import arrange, in_sequence

Call = Launch | Callable[[], None]

_IN_ORDER = np.zeros(1)  # a false dependence, which keeps calls at the edges in order


class _Recorder(threading.local):
    def __init__(self) -> None:
        self.calls: list[Call] | None = None
        self.compiling_only = False
        self.failures: list[BaseException] = []  # which cannot pass through compiled code


_recorder = _Recorder()


class Program:
    """What `plan` would do, if it does nothing but call kernels and `host_call`.

    It holds the arrays and the numbers that the kernels were given. They run under wavefront loop
    tiling, with the same result as one after another. On the plain path nothing is recorded, and
    `plan` is called at each run.

    Finding the tiling takes as long as several runs. With `defer_tiling`, for a program that may
    run only once, one thread goes without it the first time.
    """

    def __init__(self, plan: Callable[[], None], defer_tiling: bool = False) -> None:
        self._calls: list[Call] = []
        if thread_pool.has_fast_path():
            outer, _recorder.calls = _recorder.calls, self._calls
            try:
                plan()
            finally:
                _recorder.calls = outer
        else:
            self._calls.append(plan)
        self._parts: list[Callable[[], None]] = []
        self._threads, self._defer_tiling = 0, defer_tiling

    def run(self) -> None:
        if is_compiling_only():  # the launches were compiled as they were recorded
            for call in self._calls:
                if not isinstance(call, Launch):
                    call()
            return
        if self._threads != thread_pool.thread_count():
            self._arrange(thread_pool.thread_count())
        for part in self._parts:
            part()
            if _recorder.failures:
                raise _recorder.failures.pop()

    def _arrange(self, threads: int) -> None:
        parts: list[Callable[[], None]] = []
        untiled, self._defer_tiling = self._defer_tiling and threads == 1, False
        for are_launches, group in itertools.groupby(self._calls, lambda c: isinstance(c, Launch)):
            calls: list[Any] = list(group)
            if are_launches:
                tasks = in_sequence(calls) if untiled else arrange(calls, threads)
                calls = [thread_pool.Job(calls, tasks).run]
            parts += calls
        self._threads, self._parts = 0 if untiled else threads, parts


def recordable(method: Function) -> Function:
    """Marks a scheme's method as one that a `Program` may record.

    It does nothing but call kernels and `host_call`, with the same arguments at whatever time.
    """
    setattr(method, "recordable", True)  # noqa: B010
    return method


def schedule_method(method: Callable[..., None], *arguments: Any) -> None:
    """Call a method if it is recordable, and otherwise schedule it as a `host_call`."""
    if hasattr(method, "recordable"):
        method(*arguments)
    else:
        host_call(method, *arguments)


def host_call(function: Callable[..., None], *arguments: Any) -> None:
    """Call any function now or, in a `Program`, whenever the kernels before it have finished."""
    if _recorder.calls is None:
        function(*arguments)
    else:
        _recorder.calls.append(functools.partial(function, *arguments))


def host_call_at_edges(function: Callable[[], None], arrays: Sequence[Any], rows: int) -> None:
    """Like `host_call`, for a function that touches only so many rows at each end of these arrays.

    A wavefront need not stop for it. The thread that runs the program makes such calls, in order.
    """
    if _recorder.calls is None:
        function()
        return

    def call(words: bytes, south: int, north: int, ahead: int) -> None:
        try:
            if south == 0 and not _recorder.failures:
                function()
        except BaseException as error:
            _recorder.failures.append(error)

    entry, touched = ENTRY(call), (*arrays, _IN_ORDER)
    code = Code(ctypes.cast(entry, ctypes.c_void_p).value or 0, entry, [True] * len(touched))
    record(
        Launch(host_call_at_edges, code, bytes(8), 0, len(arrays[0]), (0, 0), False, touched, rows)
    )


@contextlib.contextmanager
def compiling_only() -> Iterator[None]:
    """Within the block, this thread's kernel calls are compiled but not run. Other code runs."""
    outer, _recorder.compiling_only = _recorder.compiling_only, True
    try:
        yield
    finally:
        _recorder.compiling_only = outer


def is_compiling_only() -> bool:
    return _recorder.compiling_only


def is_recording() -> bool:
    return _recorder.calls is not None


def record(launch: Launch) -> None:
    if _recorder.calls is not None and launch.south < launch.north:
        _recorder.calls.append(launch)
