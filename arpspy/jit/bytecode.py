"""What a code object does, apart from its file, line numbers and docstring."""

import dis
import functools
import hashlib
import inspect
from types import CodeType
from typing import NamedTuple

CALLING_FLAGS = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS | inspect.CO_GENERATOR
LOAD_GLOBAL, LOAD_NAME, STORE_NAME, IMPORT_NAME = (
    dis.opmap[name] for name in ("LOAD_GLOBAL", "LOAD_NAME", "STORE_NAME", "IMPORT_NAME")
)
CONSTANT_OPERATIONS = frozenset(dis.hasconst)


class Summary(NamedTuple):
    """Of a code object, with the code nested in it."""

    digest: str
    globals: tuple[str, ...]  # the global and built-in names that it reads
    names: tuple[str, ...]  # those, and every attribute that it names
    imports: tuple[str, ...]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@functools.lru_cache(maxsize=4096)
def summarise(code: CodeType) -> Summary:
    """Reads the bytes itself, as `dis.get_instructions` would slow every start."""
    read, names, imports = set[str](), set(code.co_names), set[str]()
    steps: list[object] = []
    extension = 0
    for operation, low in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        if not operation:  # an inline cache entry
            continue
        argument, extension = extension | low, 0
        if operation == dis.EXTENDED_ARG:
            extension = argument << 8
        elif operation in CONSTANT_OPERATIONS:  # by value: a docstring shifts their positions
            constant = code.co_consts[argument]
            if isinstance(constant, CodeType):
                inner = summarise(constant)
                read.update(inner.globals)
                names.update(inner.names)
                imports.update(inner.imports)
                constant = inner.digest
            elif isinstance(constant, frozenset):
                constant = ["set", *sorted(map(repr, constant))]
            steps.append((operation, constant))
        elif operation == STORE_NAME and code.co_names[argument] == "__doc__":
            steps.pop()
        else:
            steps.append(operation | argument << 8)
            if operation in (LOAD_GLOBAL, LOAD_NAME):
                read.add(code.co_names[argument >> (operation == LOAD_GLOBAL)])
            elif operation == IMPORT_NAME:
                imports.add(code.co_names[argument])
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    variables = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    whole = digest(steps, counts, variables, code.co_flags & CALLING_FLAGS, code.co_exceptiontable)
    return Summary(whole, tuple(sorted(read)), tuple(sorted(names)), tuple(sorted(imports)))
