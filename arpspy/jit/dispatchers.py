"""Makes numba's functions from a snapshot. Only numba's public interface is used here."""

import functools
import inspect
import numbers
from collections.abc import Callable
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import extending

from arpspy.jit import mode
from arpspy.jit.helpers import FunctionKind
from arpspy.jit.sources import UNBOUND, FrozenModule, Source


class Dispatchers:
    """One for each distinct snapshot, so that a helper is compiled once for all its callers."""

    def __init__(self, options: Callable[[FunctionKind], dict[str, Any]]) -> None:
        self._options = options
        self._made: dict[object, Any] = {}
        self._settings: object = None

    def of(self, source: Source) -> Any:
        self._settings = mode.numba_settings()
        before = len(self._made)
        try:
            return self._make(source, False)
        except BaseException:
            while len(self._made) > before:  # some are half made
                self._made.popitem()
            raise

    def _make(self, source: Source, python: bool) -> Any:
        """`python` says that the caller is run by the interpreter, as an intrinsic is."""
        role = source.role
        python = role in (FunctionKind.OVERLOAD, FunctionKind.INTRINSIC) or (
            python and role == FunctionKind.PLAIN
        )
        # numba tells classes apart by identity, and its messages give files and lines.
        places = [(s.code.co_filename, s.code.co_firstlineno, *s.classes) for s in source.reachable]
        key = source.digest, python, self._settings, *places
        if key in self._made:
            return self._made[key]
        function = self._function(source, python)
        made = self._made[key] = self._decorate(source, function, python)
        # Only now, as a function may refer to itself.
        function.__globals__.update(self._thaw(source.globals, python, {}))
        for cell, value in zip(function.__closure__ or (), source.cells, strict=True):
            if value is not UNBOUND:
                cell.cell_contents = self._thaw(value, python, {})
        if not python and (signatures := source.options.get("signatures")):
            for signature in signatures:
                made.compile(signature)
            made.disable_compile()
        return made

    def _function(self, source: Source, python: bool) -> Any:
        code, defaults = source.code, self._thaw(source.defaults, python, {})
        keywords = self._thaw(source.keyword_defaults, python, {})
        if code.co_kwonlyargcount and not code.co_flags & inspect.CO_VARARGS:
            # numba mishandles keyword-only parameters, so they become ordinary ones.
            count = code.co_argcount + code.co_kwonlyargcount
            if defaults or keywords:
                defaults += tuple(map(keywords.get, code.co_varnames[code.co_argcount : count]))
            code, keywords = code.replace(co_argcount=count, co_kwonlyargcount=0), {}
        cells = tuple(CellType() for _ in source.cells)
        # numba imports a function's module, and that of a plug-in or a notebook may not be found.
        function = FunctionType(code, {"__name__": __name__}, source.name, defaults or None, cells)
        function.__kwdefaults__ = keywords or None
        return _with_unique_symbol(function, source)

    def _decorate(self, source: Source, function: Any, python: bool) -> Any:
        options = self._options(source.role)
        if source.role == FunctionKind.INTRINSIC:
            return extending.intrinsic(function)
        if source.role == FunctionKind.OVERLOAD:

            def name(*arguments: Any) -> None: ...

            @functools.wraps(function)
            def choose(*types: Any, **named: Any) -> Any:
                return _with_unique_symbol(function(*types, **named), source)

            name.__name__ = name.__qualname__ = source.name
            extending.overload(name, jit_options=options, strict=False)(choose)
            return name
        if source.options:
            fastmath = source.options["fastmath"]
            options = options | {"locals": source.options["locals"]}
            options["fastmath"] = fastmath if isinstance(fastmath, bool) else set(fastmath)
        return (extending.register_jitable if python else numba.njit)(**options)(function)

    def _thaw(self, value: Any, python: bool, modules: dict[int, ModuleType]) -> Any:
        thaw = functools.partial(self._thaw, python=python, modules=modules)
        if isinstance(value, Source):
            return self._make(value, python)
        if isinstance(value, FrozenModule):
            if id(value) not in modules:
                modules[id(value)] = ModuleType(value.name)
                vars(modules[id(value)]).update(thaw(value.attributes))
            return modules[id(value)]
        if type(value) is dict:
            return {key: thaw(item) for key, item in value.items()}
        if type(value) is list:  # numba takes no list as a constant
            if not python and all(isinstance(item, numbers.Real) for item in value):
                return np.array(value)
            return tuple(map(thaw, value))
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(map(thaw, value))
        return value


def _with_unique_symbol(function: Any, source: Source) -> Any:
    """numba names a symbol after the function, and two of one name may meet through its cache."""
    if isinstance(function, FunctionType):
        function.__qualname__ = f"_{source.digest}.{function.__name__}"
    return function
