"""Checks the arguments of a public function against its annotations, for a clear InputError."""

import functools
import inspect
import math
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from arpspy.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

OWN_CHECKS = ("tracers", "forcing", "processes")  # whose messages give the line of the script
WORDS = {
    float: "a finite number", int: "a whole number", bool: "True or False", str: "text",
    os.PathLike: "a path", Callable: "a function", Mapping: "a dictionary", NoneType: "None",
}  # fmt: skip


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """numpy's and xarray's numbers count as numbers, and one item may stand for a list.

    None for a collection means its default. Any other value may always be its own default.
    """
    signature = inspect.signature(function)

    @functools.wraps(function)
    def wrapper(*positional: Arguments.args, **named: Arguments.kwargs) -> Result:
        bound, problems = signature.bind(*positional, **named), []
        for name, value in bound.arguments.items():
            hint, default = (parameter := signature.parameters[name]).annotation, parameter.default
            if parameter.kind is parameter.VAR_KEYWORD or name in OWN_CHECKS:
                continue
            if value is None and isinstance(default, tuple | Mapping):
                bound.arguments[name] = default
            elif not (_fits(value, hint) or (isinstance(value, float) and value == default)):
                problems.append(f"{name}: expected {_words(hint)}, found {reprlib.repr(value)}")
        if problems:
            raise InputError(*problems)
        return function(*bound.args, **bound.kwargs)

    return wrapper


def _fits(value: Any, hint: Any) -> bool:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if hint is ArrayLike:
        return _all_finite(value)
    if kind in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if kind is Literal:
        return isinstance(value, str) and value in parts
    if kind in (float, int, bool):
        number = _number(0 if kind is bool and value is None else value)
        return math.isfinite(number) and (kind is float or number.is_integer())
    if kind in (Any, inspect.Parameter.empty) or not isinstance(kind, type):
        return True
    if kind is Mapping:
        return isinstance(value, Mapping) and all(
            _fits(key, parts[0]) and _fits(item, parts[1]) for key, item in value.items()
        )
    if parts and issubclass(kind, Iterable):
        return _items_fit(value, kind, parts)
    return isinstance(value, kind)


def _items_fit(value: Any, kind: type, parts: tuple[Any, ...]) -> bool:
    """An iterator is not looked into, as that would use it up."""
    if kind is tuple and ... not in parts:
        items = list(value) if isinstance(value, Iterable) else []
        return len(items) == len(parts) and all(map(_fits, items, parts))
    if isinstance(value, str | os.PathLike):
        return _fits(value, parts[0])
    if isinstance(value, list | tuple | set | Mapping) or getattr(value, "shape", None):
        return all(_fits(item, parts[0]) for item in value)
    return isinstance(value, Iterable)


def _all_finite(values: Any) -> bool:
    try:
        return bool(np.isfinite(np.asarray(values, float)).all())
    except (TypeError, ValueError):
        return False


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _words(hint: Any) -> str:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if hint is ArrayLike:
        return "an array of finite numbers"
    if kind in (Union, UnionType):
        words = dict.fromkeys(map(_words, parts))
        return " or ".join(each for each in words if each != "text" or "a path" not in words)
    if kind is Literal:
        return " or ".join(map(repr, parts))
    if kind is Mapping:
        return f"a dictionary {{{_words(parts[0])}: {_words(parts[1])}}}"
    if kind is tuple and ... not in parts:
        return f"({', '.join(map(_words, parts))})"
    if kind in WORDS:
        return WORDS[kind]
    if parts and issubclass(kind, Iterable):
        return f"a list [{_words(parts[0])}, ...]"
    return "a value" if kind is object else f"a {kind.__name__}"
