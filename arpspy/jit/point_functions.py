"""Users' functions of a point, made callable from kernels."""

import functools
import inspect
import traceback
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

from arpspy.jit import mode
from arpspy.jit.errors import PACKAGE, CompileError
from arpspy.jit.helpers import by_type
from arpspy.jit.sources import FrozenHelper, is_dispatcher


def point_function(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper that calls `function` on numbers, and returns its result as a float64.

    `function` is a def, a lambda, a `numba.njit` function or a `functools.partial` of one. Plain
    functions that it calls are compiled with it. The globals and closure cells of all of them are
    read now, so call this again for each new model.
    """
    inner = function
    while isinstance(inner, functools.partial):
        inner = inner.func
    if not (isinstance(inner, FunctionType) or is_dispatcher(inner)):
        raise CompileError(
            *_definition(inner), f"a def or a lambda is needed, not a {type(inner).__name__}"
        )

    def evaluate(*values: Any) -> Any:
        return _as_float64(function(*values))

    return evaluate if mode.INTERPRETED else FrozenHelper(evaluate)


@by_type
def _as_float64(result: Any) -> Any:
    from numba import TypingError, types

    if isinstance(result, types.Boolean | types.Integer | types.Float):
        return lambda result: np.float64(result)
    if isinstance(result, types.Array) and result.ndim == 0:  # as from np.where
        return lambda result: np.float64(result[()])
    found = "None" if isinstance(result, types.Optional | types.NoneType) else result
    raise TypingError(f"the function must always return a number, but may return {found}")


def _definition(value: Any) -> tuple[str, int]:
    """Where a method was defined, or else the innermost call from outside the package."""
    method = value if inspect.ismethod(value) else inspect.getattr_static(value, "__call__", None)
    if code := getattr(method, "__code__", None):
        return code.co_filename, code.co_firstlineno
    frames = traceback.extract_stack()
    frame = next((f for f in frames[::-1] if not f.filename.startswith(str(PACKAGE))), frames[0])
    return frame.filename, frame.lineno or 0
