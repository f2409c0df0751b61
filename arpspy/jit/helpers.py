"""Functions that exist only inside kernels. numba first hears of each when a kernel calls it."""

import enum
import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from arpspy.jit import mode
from arpspy.jit.arguments import pack

Function = TypeVar("Function", bound=Callable[..., Any])


class FunctionKind(enum.StrEnum):
    """How a function is given to numba."""

    INLINED = enum.auto()
    NO_ALIAS = enum.auto()  # inlined, with the promise that its arguments do not overlap
    OVERLOAD = enum.auto()
    INTRINSIC = enum.auto()
    PLAIN = enum.auto()  # undecorated: compiled if a kernel calls it, run if an intrinsic does


class Helper:
    def __init__(self, function: Callable[..., Any], role: FunctionKind) -> None:
        functools.update_wrapper(self, function)
        self.function, self.role = function, role

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self.function.__name__}() exists only inside kernels")


def pointwise(function: Function) -> Function:
    """A function that is inlined into kernels."""
    return function if mode.INTERPRETED else cast(Function, Helper(function, FunctionKind.INLINED))


def rowwise(function: Function) -> Function:
    """An inlined loop along a row, which touches whatever it writes through one argument only.

    So an array may be given twice, to write one of its levels and to read another.
    """
    return function if mode.INTERPRETED else cast(Function, Helper(function, FunctionKind.NO_ALIAS))


def by_type(choose: Callable[..., Callable[..., Any]]) -> Callable[..., Any]:
    """A helper whose body is whatever `choose` returns for the numba types of its arguments."""
    if not mode.INTERPRETED:
        return Helper(choose, FunctionKind.OVERLOAD)
    bodies: dict[object, Callable[..., Any]] = {}

    @functools.wraps(choose)
    def dispatch(*arguments: Any) -> Any:
        if (kind := pack(arguments).kind) not in bodies:
            import numba

            bodies[kind] = choose(*map(numba.typeof, arguments))
        return bodies[kind](*arguments)

    return dispatch


def intrinsic(python: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """A helper that emits LLVM IR: see `numba.extending.intrinsic`.

    `python` gives the same result in the interpreter.
    """
    return lambda define: python if mode.INTERPRETED else Helper(define, FunctionKind.INTRINSIC)
