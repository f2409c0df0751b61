"""Kernels under ordinary `numba.njit` or in the interpreter, for debugging or as the fallback."""

import contextlib
import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from arpspy.jit import cache, mode, storage, thread_pool
from arpspy.jit.arguments import Kind
from arpspy.jit.errors import explain
from arpspy.jit.sources import Source

Runner = Callable[[tuple[Any, ...]], None]

_compiled: dict[object, Any] = {}


def interpreted(function: Callable[..., None], arguments: tuple[Any, ...]) -> Callable[[], None]:
    def run() -> None:
        with np.errstate(all="ignore"):  # compiled code gives infinities and NaN in silence
            function(*_normalised(arguments))

    return run


def compiled(
    source: Source, kind: Kind, arguments: tuple[Any, ...], by_rows: bool
) -> Callable[[], None]:
    """Compile the kernel for these arguments, and return what runs it."""
    import numba

    arguments = _normalised(arguments)
    try:
        key = source.digest, mode.numba_settings(), (signature := numba.typeof(arguments))
        if key not in _compiled:
            _compiled[key] = _compile(source, kind, signature)
    except Exception as error:
        raise explain(error, source) from None

    def run() -> None:
        try:
            if by_rows and not mode.BOUNDS_CHECKED:
                _in_bands(_compiled[key], arguments)
            else:
                _compiled[key](arguments)
        except Exception as error:  # compiled code leaves no traceback
            code = source.code
            error.add_note(f"in {source.name} ({code.co_filename}, line {code.co_firstlineno})")
            raise

    return run


def _normalised(value: Any) -> Any:
    """With numbers as the fast path takes them. A Python float would not keep its precision."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_normalised, value))
    if value is None or type(value) in (int, bool):
        return value
    return np.asarray(value) if isinstance(value, np.ndarray) else np.asarray(value)[()]


@functools.cache
def _dispatchers() -> Any:
    from arpspy.jit.dispatchers import Dispatchers

    options = {"error_model": "numpy"} | (
        {"boundscheck": True} if mode.BOUNDS_CHECKED else {"forceinline": True}
    )
    return Dispatchers(lambda role: dict(options))


def _compile(source: Source, kind: Kind, signature: Any) -> Any:
    """numba's cache watches one source file only. So the entry is said to come from an empty file
    in a folder that is named by the whole key."""
    import numba

    namespace = {"__name__": __name__, "kernel": _dispatchers().of(source)}
    name = cache.entry_name(source, kind, "plain", mode.BOUNDS_CHECKED, numba.config.BOUNDSCHECK)
    # numba cannot load recursive calls from its cache.
    storable = source.cacheable and not source.recursive and cache.compiler_is_unchanged()
    file = storage.numba_source_file(name) if storable else None
    code = compile("lambda arguments: kernel(*arguments)", file or __file__, "eval").co_consts[0]
    entry = FunctionType(code, namespace, "entry")
    entry.__qualname__ = name[-12:]
    if not (file and Path(file).with_name("__pycache__").exists()):
        cache.announce()
    if file:
        with contextlib.suppress(Exception):  # a damaged or full cache
            dispatcher = numba.njit(nogil=True, cache=True)(entry)
            with storage.exclusive(name):
                dispatcher.compile((signature,))
            return dispatcher
    dispatcher = numba.njit(nogil=True)(entry)
    dispatcher.compile((signature,))
    return dispatcher


def _in_bands(kernel: Runner, arguments: tuple[Any, ...]) -> None:
    """Share the rows among the threads."""
    *others, region = arguments
    rows, count = region.north - region.south, thread_pool.thread_count()
    if count == 1 or rows < 2 * count:
        kernel(arguments)
        return
    edges = [region.south + rows * n // count for n in range(count + 1)]
    bands = [(*others, region._replace(south=edges[n], north=edges[n + 1])) for n in range(count)]
    futures = [_executor(count - 1, os.getpid()).submit(kernel, band) for band in bands[1:]]
    try:
        kernel(bands[0])
    finally:
        wait(futures)
    for future in futures:
        future.result()


@functools.cache
def _executor(threads: int, process: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads."""
    return ThreadPoolExecutor(threads)
