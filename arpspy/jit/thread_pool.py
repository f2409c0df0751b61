"""The threads that run kernels. Each works through a table of tasks, without Python."""

import ctypes
import functools
import os
import queue
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from arpspy.jit import code, mode, profiler
from arpspy.jit.arguments import pack
from arpspy.jit.code import Launch
from arpspy.jit.dependencies import Indices
from arpspy.jit.loop_tiling import BARRIER
from arpspy.jit.runner import BARRIER_CODE, Runtime, run_tasks

_threads = 1
_submit_lock = threading.Lock()  # every thread must find the jobs of several callers in one order


def use_threads(count: int) -> None:
    """Share each kernel among `count` threads from now on."""
    global _threads
    _threads = count


def thread_count() -> int:
    return _threads


def prepare(launch: Launch) -> Callable[[], None]:
    """What runs a single launch, and holds its arguments."""
    rows = launch.north - launch.south
    count = _threads if rows >= 2 * _threads else 1
    if count == 1 and profiler.current() is None:
        return functools.partial(_run_whole, launch)
    return Job([launch], _bands(launch.south, rows, count)).run


def _run_whole(launch: Launch) -> None:
    launch.code.call(launch.words, launch.south, launch.north, 0)
    if code.exceptions:
        code.raise_exception()


@functools.cache
def _bands(south: int, rows: int, count: int) -> list[Indices]:
    edges = south + rows * np.arange(count + 1) // count
    return [np.array([(0, *edges[n : n + 2], 0), (BARRIER, 0, 0, 0)]) for n in range(count)]


class Job:
    """Launches, and each thread's table of tasks. Those of several threads end with a barrier."""

    def __init__(self, launches: Sequence[Launch], tasks: Sequence[Indices]) -> None:
        self._launches, self._tasks = launches, tasks
        packed = (np.frombuffer(launch.words, np.uint8).ctypes.data for launch in launches)
        codes = [(launch.code.address, at) for launch, at in zip(launches, packed, strict=True)]
        self._codes = np.array([*codes, (BARRIER_CODE, 0)], np.int64)
        self._spent = np.zeros(len(self._codes), np.int64)  # ns, by the first thread
        self._prepare()

    def run(self) -> None:
        work_queues, observer = _work_queues(len(self._tasks) - 1, os.getpid()), profiler.current()
        try:
            with _submit_lock:
                for work_queue, words in zip(work_queues, self._words[1:], strict=True):
                    work_queue.put((words, self))
            task_runner()(self._timed_words if observer else self._words[0], 0, 0, 0)
        except BaseException:  # an interrupt must leave no thread waiting for this one
            self._cancel()
            raise
        if code.exceptions:
            code.raise_exception()
        if observer:
            observer(self._launches, self._spent[:-1].tolist())
            self._spent[:] = 0

    def _prepare(self) -> None:
        """`state` holds, for each thread and then for all, the arrivals at barriers so far."""
        state = self._state = np.zeros((len(self._tasks) + 1, 16), np.int64)

        def words(thread: int, clock: int) -> bytes:
            runtime = Runtime(clock, profiler.CLOCK_ID, _YIELD_ADDRESS, len(self._tasks))
            tasks, own = self._tasks[thread], state[thread]
            return pack((tasks, self._codes, own, state[-1], self._spent, runtime)).words

        self._words = [words(thread, 0) for thread in range(len(self._tasks))]
        self._timed_words = words(0, profiler.CLOCK)

    def _cancel(self) -> None:
        self._state[-1, 0] = np.iinfo(np.int64).max // 2
        _cancelled.append(self._state)
        self._prepare()


_cancelled: list[Indices] = []  # which other threads may yet read


# For a thread that has waited long at a barrier, as another may need its core.
if sys.platform == "win32":
    _YIELD = ctypes.windll.kernel32.SwitchToThread
else:
    _YIELD = ctypes.CDLL(None).sched_yield
_YIELD_ADDRESS = int(ctypes.cast(_YIELD, ctypes.c_void_p).value or 0)


@functools.cache
def has_fast_path() -> bool:
    """Whether kernels are loaded and run by arpspy itself. If not, they take the plain path."""
    if mode.BOUNDS_CHECKED:
        return False
    if unknown := mode.unknown_to_fast_path():
        mode.note_fallback(f"this release of arpspy does not know {unknown}")
        return False
    try:
        task_runner()
    except Exception as error:
        mode.note_fallback(f"arpspy's own compiler failed ({mode.first_line(error)})")
        return False
    return True


@functools.cache
def task_runner() -> Any:
    """The compiled `run_tasks`."""
    table, row = np.zeros((1, 1), np.int64), np.zeros(1, np.int64)
    packed = pack((table, table, row, row, row, Runtime(0, 0, 0, 0)))
    return code.code_for(code.source_of(run_tasks), packed, by_rows=False).call


@functools.cache
def _work_queues(size: int, process: int) -> list[queue.SimpleQueue[Any]]:
    """The queues of this many threads. A forked process has none of its parent's."""
    if not size:
        return []
    work_queue: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_worker, args=(work_queue, task_runner()), daemon=True).start()
    return [*_work_queues(size - 1, process), work_queue]


def _worker(work_queue: queue.SimpleQueue[Any], runner: Any) -> None:
    while True:
        words, job = work_queue.get()
        runner(words, 0, 0, 0)
        del job  # whose arrays had to last until now
