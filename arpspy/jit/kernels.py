"""Loop nests that are compiled on first use, for the kinds of argument that they are given."""

import functools
from collections.abc import Callable
from typing import Any, cast, overload

from arpspy.jit import profiler, program, thread_pool
from arpspy.jit.arguments import PackedArguments, joined, pack
from arpspy.jit.code import Launch, code_for
from arpspy.jit.helpers import Function

Reach = tuple[int, int] | Callable[..., tuple[int, int]]
WIDEST_REACH = (3, 3)

# Packing takes longer than a small kernel runs. So recent calls are known by their arguments' ids.
MOST_REMEMBERED = 1500
_remembered: dict[tuple[object, ...], Callable[[], None]] = {}
_last_packed: dict["Kernel", dict[int, tuple[PackedArguments, object]]] = {}


class Kernel:
    specialised = False

    def __init__(self, function: Callable[..., None], reach: Reach | None) -> None:
        functools.update_wrapper(self, function)
        self._function, self._reach = function, reach

    def __call__(self, *arguments: Any) -> None:
        if program.is_recording():
            if self._reach is None:
                program.host_call(self, *arguments)
            else:
                program.record(self._launch(arguments, Kernel.specialised))
            return
        call = self, thread_pool.thread_count(), profiler.current(), *map(id, arguments)
        if (run := _remembered.get(call)) is None:
            if len(_remembered) > MOST_REMEMBERED:
                _remembered.clear()
            run = _remembered[call] = thread_pool.prepare(self._launch(arguments, False))
        run()

    def _launch(self, arguments: tuple[Any, ...], specialised: bool) -> Launch:
        packed, reach = self._pack(arguments), self._reach
        code = code_for(self._function, packed, reach is not None, specialised)
        south, north = (0, 1) if reach is None else arguments[-1][:2]
        rows = reach(*arguments) if callable(reach) else reach or (0, 0)
        fetches = "fetch_ahead" in self._function.__code__.co_names
        return Launch(self._function, code, packed.words, south, north, rows, fetches, arguments)

    def _pack(self, arguments: tuple[Any, ...]) -> PackedArguments:
        """Most arguments are those of the last call, and need not be packed again."""
        last = _last_packed.get(self, {})
        packed = {id(a): last.get(id(a)) or (pack(a), a) for a in arguments}
        _last_packed[self] = packed
        return joined(tuple, [packed[id(argument)][0] for argument in arguments])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, reach: Reach) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, reach: Reach = WIDEST_REACH) -> Any:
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
    _remembered.clear()
    _last_packed.clear()
