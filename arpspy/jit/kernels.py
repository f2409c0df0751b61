"""Loop nests that are compiled on first use, for the kinds of argument that they are given."""

import functools
from collections.abc import Callable
from typing import Any, cast, overload

from arpspy.jit import code, mode, plain, profiler, program, thread_pool
from arpspy.jit.arguments import PackedArguments, joined, pack
from arpspy.jit.code import Code, Launch
from arpspy.jit.errors import CompileError
from arpspy.jit.helpers import Function

Reach = tuple[int, int] | Callable[..., tuple[int, int]]
DEFAULT_REACH = (3, 3)

# Packing takes longer than a small kernel runs. So calls are cached by their arguments' ids.
MAX_CACHED_CALLS = 1500
_call_cache: dict[tuple[object, ...], tuple[Callable[[], None], object]] = {}
MAX_PACKED = 5000
_packed: dict[int, tuple[PackedArguments, object]] = {}
_plain_only: set[str] = set()  # the digests of kernels on which the fast path has failed


class Kernel:
    specialised = False

    def __init__(self, function: Callable[..., None], reach: Reach | None) -> None:
        functools.update_wrapper(self, function)
        self._function, self._reach = function, reach

    def __call__(self, *arguments: Any) -> None:
        if program.is_recording():
            self._record(arguments)
            return
        call = self, thread_pool.thread_count(), profiler.current(), *map(id, arguments)
        if (known := _call_cache.get(call)) is None:
            if len(_call_cache) > MAX_CACHED_CALLS:
                _call_cache.clear()
            found = self._compile(arguments, False)
            run = thread_pool.prepare(found) if isinstance(found, Launch) else found
            known = _call_cache[call] = run, arguments  # held, so that their ids are not reused
        if not program.is_compiling_only():
            known[0]()

    def _record(self, arguments: tuple[Any, ...]) -> None:
        found = self._compile(arguments, Kernel.specialised and self._reach is not None)
        if isinstance(found, Launch) and self._reach is not None:
            program.record(found)
        else:
            program.host_call(self, *arguments)

    def _compile(self, arguments: tuple[Any, ...], specialised: bool) -> program.Call:
        """By the fast path if that can be, and otherwise by the plain one."""
        packed, by_rows = self._checked(arguments), self._reach is not None
        if mode.INTERPRETED:
            return plain.interpreted(self._function, arguments)
        source, failure = code.source_of(self._function), None
        # `print` needs the Python environment that only numba's own loader sets up.
        if thread_pool.has_fast_path() and not source.prints and source.digest not in _plain_only:
            try:
                loaded = code.code_for(source, packed, by_rows, specialised)
            except Exception as error:
                failure = mode.first_line(error)
            else:
                return self._launch(loaded, packed, arguments)
        run = plain.compiled(source, packed.kind, arguments, by_rows)  # raises if the code is wrong
        if failure:
            _plain_only.add(source.digest)
            mode.note_fallback(f"arpspy's own compiler failed on {source.name} ({failure})")
        return run

    def _launch(self, loaded: Code, packed: PackedArguments, arguments: tuple[Any, ...]) -> Launch:
        reach = self._reach
        south, north = (0, 1) if reach is None else arguments[-1][:2]
        rows = reach(*arguments) if callable(reach) else reach or (0, 0)
        prefetches = "fetch_ahead" in self._function.__code__.co_names
        return Launch(
            self._function, loaded, packed.words, south, north, rows, prefetches, arguments
        )

    def _checked(self, arguments: tuple[Any, ...]) -> PackedArguments:
        try:
            if self._reach is not None and not (arguments and hasattr(arguments[-1], "ahead")):
                raise TypeError("a kernel's last argument must be a Region")
            return self._pack(arguments)
        except TypeError as error:
            where = self._function.__code__
            raise CompileError(where.co_filename, where.co_firstlineno, str(error)) from None

    def _pack(self, arguments: tuple[Any, ...]) -> PackedArguments:
        if len(_packed) > MAX_PACKED:
            _packed.clear()
        return joined(tuple, [*map(_pack_once, arguments)])


def _pack_once(value: Any) -> PackedArguments:
    """Most arrays and tuples have been an argument before."""
    if (known := _packed.get(id(value))) is None:
        nested = isinstance(value, tuple)
        packed = joined(type(value), [*map(_pack_once, value)]) if nested else pack(value)
        known = _packed[id(value)] = packed, value  # held, so that its id is not reused
    return known[0]


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, reach: Reach) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, reach: Reach = DEFAULT_REACH) -> Any:
    """Compile a loop nest over its last argument, a Region, whose rows may be taken in any order.

    An array that it writes must overlap no other argument, and is used in row j alone. `reach`
    counts the rows, south and north of j, in which it reads the others; it may be a function of
    the arguments. The less it is, the closer a kernel follows those before it through the cache.
    """
    return Kernel(function, reach) if function else functools.partial(Kernel, reach=reach)


def serial_kernel(function: Function) -> Function:
    """Compile a loop that does not go row by row. It runs whole, on one thread."""
    return cast(Function, Kernel(function, None))


def specialise_kernels(specialised: bool) -> None:
    """Whether programs are from now on compiled for the very shape of their arrays.

    That changes no bit and gains a tenth in speed, but takes some seconds for each new grid.
    """
    Kernel.specialised = specialised


def release_arguments() -> None:
    """Let go of the arrays that kernels were last called with."""
    _call_cache.clear()
    _packed.clear()


def forget_code() -> None:
    """Have each kernel read its globals, closure cells and helpers again at its next call.

    Only a kernel for which one of them has changed is compiled again. Recorded programs keep the
    code that they have.
    """
    mode.warn_of_late_switches()
    code.forget_sources()
    _call_cache.clear()
