"""Functions that exist only inside kernels. numba first hears of each when a kernel calls it."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class Helper:
    def __init__(self, function: Callable[..., Any], *, maker: str, **options: Any) -> None:
        functools.update_wrapper(self, function)
        self._make = maker, function, options

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self._make[1].__name__}() exists only inside kernels")

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from arpspy.jit import frontend

        maker, function, options = self._make
        self._made = getattr(frontend, maker)(function, **options)  # its type does not hold it
        return frontend.type_of(self._made)


def pointwise(function: Function) -> Function:
    """A function that is inlined into kernels."""
    return cast(Function, Helper(function, maker="inlined"))


def rowwise(function: Function) -> Function:
    """An inlined loop along a row, which touches whatever it writes through one argument only.

    So an array may be given twice, to write one of its levels and to read another.
    """
    return cast(Function, Helper(function, maker="inlined", distinct=True))


def by_type(choose: Callable[..., Callable[..., Any]]) -> Callable[..., Any]:
    """A helper whose body is whatever `choose` returns for the numba types of its arguments."""
    return Helper(choose, maker="overloaded")


def intrinsic(define: Callable[..., Any]) -> Callable[..., Any]:
    """A helper that is written in LLVM's own terms: see `numba.extending.intrinsic`."""
    return Helper(define, maker="lowered")
