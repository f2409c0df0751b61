"""A snapshot of all that a kernel is built from: its code, and every value that the code names.

The cache key is a hash of the snapshot, and numba compiles the snapshot, not the live function. So
a key cannot describe anything other than the code that is stored under it.
"""

import enum
import functools
import hashlib
import inspect
import sys
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType, GenericAlias, ModuleType, UnionType
from typing import Any

import numpy as np

from arpspy.jit.bytecode import digest, summarise
from arpspy.jit.helpers import FunctionKind, Helper

# What these hold is fixed by the versions in the key.
LIBRARIES = frozenset(
    {"builtins", "cmath", "functools", "itertools", "math", "operator", "_operator", "random"}
    | {"typing", "llvmlite", "numba", "numpy"}
)
UNPREDICTABLE = (open, input, eval, exec, globals, vars, __import__)
LITERALS = (type(None), bool, int, float, complex, str, bytes, range, slice, type(...))
UNBOUND = object()  # in place of the contents of an empty closure cell


@dataclass
class FrozenModule:
    name: str
    attributes: dict[str, Any]  # those that the code names


class FrozenHelper(Helper):
    """A helper that keeps the values that its globals had when it was made."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, FunctionKind.INLINED)
        self.source = SourceReader().of(function)


class Source:
    """One function. Within its values, a `Source` stands for each function that it refers to."""

    def __init__(self, function: Any, role: FunctionKind, options: dict[str, Any]) -> None:
        self.code, self.name, self.role = function.__code__, function.__name__, role
        self.options = options  # of a user's own `numba.njit`
        self.globals: dict[str, Any] = {}
        self.cells: list[Any] = []
        self.defaults: tuple[Any, ...] = ()
        self.keyword_defaults: dict[str, Any] = {}
        self.callees: list[Source] = []
        self.classes: list[type] = []
        self.description: list[object] = [role.value, self.name, repr(options)]
        self.hashable = True  # whether the description tells all

    @functools.cached_property
    def reachable(self) -> list["Source"]:
        """Itself first."""
        found, seen = [self], {self}
        for source in found:
            for callee in source.callees:
                if callee not in seen:
                    seen.add(callee)
                    found.append(callee)
        return found

    @functools.cached_property
    def digest(self) -> str:
        place = {source: n for n, source in enumerate(self.reachable)}
        return digest([(s._own_digest, [place[c] for c in s.callees]) for s in self.reachable])

    @functools.cached_property
    def cacheable(self) -> bool:
        return all(source.hashable for source in self.reachable)

    @functools.cached_property
    def recursive(self) -> bool:
        """Whether a compiled function may call itself. An overload is unrolled instead."""
        compiled = (source for source in self.reachable if source.role != FunctionKind.OVERLOAD)
        return any(source in callee.reachable for source in compiled for callee in source.callees)

    @functools.cached_property
    def prints(self) -> bool:
        return any(source.globals.get("print") is print for source in self.reachable)

    @functools.cached_property
    def _own_digest(self) -> str:
        return digest(self.description, self.hashable or uuid.uuid4())


class SourceReader:
    """Reads each function once, when it is first asked for."""

    def __init__(self) -> None:
        self._sources: dict[tuple[int, FunctionKind], tuple[Source, object]] = {}
        self._unread: list[tuple[Source, Any]] = []

    def of(self, function: Callable[..., Any]) -> Source:
        source = self.source(function, FunctionKind.INLINED)
        while self._unread:
            _Reader(self, *self._unread.pop()).read()
        return source

    def source(self, value: Any, role: FunctionKind) -> Source:
        if (id(value), role) not in self._sources:
            function, options = value, dict[str, Any]()
            if isinstance(value, functools.partial):
                function = _without_partial(value)
            elif is_dispatcher(value):
                function, options = value.py_func, _options_of(value)
            source = Source(function, role, options)
            self._sources[id(value), role] = source, value
            self._unread.append((source, function))
        return self._sources[id(value), role][0]


class _Reader:
    """Copies a function's values into its `Source`, and describes each."""

    def __init__(self, snapshot: SourceReader, source: Source, function: Any) -> None:
        self._snapshot, self._source, self._function = snapshot, source, function
        self._summary = summarise(source.code)
        self._modules: dict[int, FrozenModule] = {}
        self._open: set[int] = set()  # the containers that are being copied

    def read(self) -> None:
        source, function = self._source, self._function
        self._note(self._summary.digest)
        source.hashable &= all(map(_is_library, self._summary.imports))
        for name in self._summary.globals:
            value = function.__globals__.get(name, function.__builtins__.get(name, UNBOUND))
            if self._freeze_into(source.globals, name, value) is UNBOUND:
                del source.globals[name]
        source.cells = [self._freeze(_contents(cell)) for cell in function.__closure__ or ()]
        source.defaults = self._freeze(function.__defaults__ or ())
        source.keyword_defaults = self._freeze(function.__kwdefaults__ or {})

    def _note(self, *facts: object) -> None:
        self._source.description.append(facts)

    def _freeze_into(self, table: dict[Any, Any], key: Any, value: Any) -> Any:
        table[self._freeze(key)] = frozen = self._freeze(value)
        return frozen

    def _freeze(self, value: Any) -> Any:
        kind = type(value)
        if kind in LITERALS:
            self._note(repr(value))
        elif value is UNBOUND:
            self._note("unbound", None)
        elif isinstance(value, FrozenHelper):
            return self._calls(value.source)
        elif isinstance(value, Helper):
            return self._calls(self._snapshot.source(value.function, value.role))
        elif isinstance(value, enum.Enum):
            self._note("member", value.name)
            self._freeze(kind)
        elif (kind is np.ndarray or isinstance(value, np.generic)) and not value.dtype.hasobject:
            value = value.copy("K")
            content = hashlib.sha256(value.tobytes()).digest()
            self._note(kind.__name__, value.dtype.descr, value.shape, value.strides, content)
        elif kind in (tuple, list, dict) or _is_named_tuple(kind):
            return self._container(value)
        elif isinstance(value, ModuleType):
            return self._module(value)
        elif _is_named_tuple(value):
            self._source.classes.append(value)
            self._note("class", value.__name__, value._fields)
            self._freeze(value._field_defaults)
        elif isinstance(value, enum.EnumType):
            self._source.classes.append(value)
            self._note("enum", [base.__name__ for base in value.__mro__])
            members: dict[str, enum.Enum] = dict(value.__members__)
            self._freeze({name: member.value for name, member in members.items()})
        elif id(value) in _overloaded_by_users():
            self._source.hashable = False
        elif name := _library_name(value):
            self._note("library", name)
        elif kind in (FunctionType, functools.partial) or is_dispatcher(value):
            return self._calls(self._snapshot.source(value, FunctionKind.PLAIN))
        else:
            self._source.hashable = False
        return value

    def _calls(self, callee: Source) -> Source:
        self._note("callee", None)
        self._source.callees.append(callee)
        return callee

    def _container(self, value: Any) -> Any:
        if id(value) in self._open:  # it holds itself
            self._source.hashable = False
            return value
        self._open.add(id(value))
        kind = type(value)
        self._note(kind.__name__, len(value))
        frozen: Any = {}
        if kind is dict:
            for key, item in value.items():
                self._freeze_into(frozen, key, item)
        elif kind in (tuple, list):
            frozen = kind(map(self._freeze, value))
        else:
            frozen = self._freeze(kind)._make(map(self._freeze, value))
        self._open.remove(id(value))
        return frozen

    def _module(self, module: ModuleType) -> Any:
        if _is_library(module.__name__):
            self._note("library", module.__name__)
            if overloaded := _overloaded_by_users():
                named = (vars(module).get(name) for name in self._summary.names)
                self._source.hashable &= overloaded.isdisjoint(map(id, named))
            return module
        if id(module) in self._modules:
            self._note("module", list(self._modules).index(id(module)))
            return self._modules[id(module)]
        frozen = self._modules[id(module)] = FrozenModule(module.__name__, {})
        found = {n: getattr(module, n) for n in self._summary.names if hasattr(module, n)}
        self._note("attributes", len(found))
        for name, value in found.items():
            self._freeze_into(frozen.attributes, name, value)
        return frozen


def is_dispatcher(value: Any) -> bool:
    """Whether it was made by `numba.njit`."""
    return type(value).__name__ == "CPUDispatcher" and _is_library(type(value).__module__)


def _options_of(dispatcher: Any) -> dict[str, Any]:
    """Those that change results. Signatures count if they were declared."""
    fastmath = dispatcher.targetoptions.get("fastmath", False)
    fastmath = getattr(fastmath, "flags", fastmath)
    declared = not getattr(dispatcher, "_can_compile", True)
    return {
        "fastmath": fastmath if isinstance(fastmath, bool) else sorted(fastmath),
        "locals": dict(dispatcher.locals),
        "signatures": list(dispatcher.nopython_signatures) if declared else [],
    }


def _without_partial(partial: functools.partial[Any]) -> Any:
    """The same call as a plain function, since numba knows no `functools.partial`."""
    values = {f"_{n}": value for n, value in enumerate(partial.args)}
    try:
        parameters = list(inspect.signature(partial).parameters.values())
    except ValueError:  # it has no signature, or the arguments do not fit: numba will say which
        parameters = [inspect.Parameter("rest", inspect.Parameter.VAR_POSITIONAL)]
    free = [p for p in parameters if p.kind <= p.VAR_POSITIONAL]
    names = ["*" * (p.kind == p.VAR_POSITIONAL) + p.name for p in free]
    given = [*values, *names, *(f"{key}=_key_{key}" for key in partial.keywords)]
    values |= {f"_key_{key}": value for key, value in partial.keywords.items()}
    text = f"lambda {', '.join(names)}: _function({', '.join(given)})"
    function = eval(compile(text, __file__, "eval"), values | {"_function": partial.func})
    function.__defaults__ = tuple(p.default for p in free if p.default is not p.empty)
    return function


def _contents(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return UNBOUND


def _is_named_tuple(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_field_defaults")


def _is_library(module: object) -> bool:
    return isinstance(module, str) and module.partition(".")[0] in LIBRARIES


def _library_name(value: Any) -> str | None:
    """A name that identifies a library's function, class or type."""
    if any(value is function for function in UNPREDICTABLE):
        return None
    home = type(value).__module__
    if isinstance(value, np.dtype | GenericAlias | UnionType):
        return repr(value)
    if home in ("typing", "numba.core.types.scalars"):
        return repr(value)
    module = "numpy" if isinstance(value, np.ufunc) else getattr(value, "__module__", "")
    if _is_library(module):
        name = str(getattr(value, "__name__", ""))
        if getattr(sys.modules.get(module), name, None) is value:
            return f"{module}.{name}"
    return None


def _overloaded_by_users() -> frozenset[int]:
    """The ids of functions whose compiled form was registered with numba, and so is not seen."""
    templates = sys.modules.get("numba.core.typing.templates")
    registered = getattr(getattr(templates, "builtin_registry", None), "globals", ())
    global _overloads
    count, found = _overloads
    for function, kind in registered[count:]:
        for template in getattr(kind, "templates", ()):
            home = getattr(template, "_overload_func", template).__module__
            # numba generates some of its own templates, and these name no module of numba's.
            generated = home == "abc" or (home is None and inspect.isbuiltin(function))
            if not (_is_library(home) or generated):
                found |= {id(function)}
    _overloads = len(registered), found
    return found


_overloads = 0, frozenset[int]()  # how many of numba's entries have been read, and what was found
