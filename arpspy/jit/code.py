"""A kernel's machine code, loaded for the kinds of argument that it is given."""

import ctypes
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding

from arpspy.errors import ArpspyError
from arpspy.jit import backend, cache
from arpspy.jit.arguments import INTEGER, PackedArguments
from arpspy.jit.sources import Source, SourceReader

ENTRY = ctypes.CFUNCTYPE(None, ctypes.c_char_p, *[ctypes.c_int64] * 3)
REGION_WORDS = 6


class Code(NamedTuple):
    address: int
    call: Callable[[bytes, int, int, int], None]
    writes: list[bool]  # for each array


class Launch(NamedTuple):
    """One call of a kernel."""

    function: Callable[..., None]
    code: Code
    words: bytes
    south: int
    north: int
    reach: tuple[int, int]  # the rows to the south and north that it reads of other arrays
    prefetches: bool  # whether it calls `fetch_ahead`
    arguments: tuple[Any, ...]
    edge: int = 0  # if not 0, it touches only so many rows at each end, and all of them at once


_loaded: dict[object, Code] = {}
_by_name: dict[str, Code] = {}  # a symbol may be loaded only once
_snapshot = SourceReader()
_loading = threading.RLock()

exceptions: list[str] = []  # the kernels that have raised one, which cannot pass through their code
_on_exception = ctypes.CFUNCTYPE(None, ctypes.c_char_p)(lambda n: exceptions.append(n.decode()))
binding.add_symbol(backend.ON_EXCEPTION, ctypes.cast(_on_exception, ctypes.c_void_p).value)


def source_of(function: Callable[..., None]) -> Source:
    with _loading:
        return _snapshot.of(function)


def forget_sources() -> None:
    global _snapshot
    with _loading:
        _snapshot = SourceReader()


def code_for(
    source: Source, packed: PackedArguments, by_rows: bool, specialised: bool = False
) -> Code:
    """Specialised code takes every integer but the rows, and so every shape, to be constant."""
    constants = _integers(packed) if specialised else {}
    key = source.digest, packed.kind, by_rows, *constants.items()
    with _loading:
        if key not in _loaded:
            _loaded[key] = _load(cache.machine_code(source, packed, by_rows, constants))
    return _loaded[key]


def raise_exception() -> None:
    """Report what `exceptions` holds."""
    name = exceptions[0]
    exceptions.clear()
    raise ArpspyError(
        f"The kernel {name}, or a function that it calls, raised an exception. "
        "Run with ARPSPY_DEBUG=1 to see it."
    )


def _load(machine_code: backend.MachineCode) -> Code:
    if machine_code.name not in _by_name:
        if backend.missing_symbols(machine_code):
            from arpspy.jit import frontend

            frontend.provide_symbols()
        if missing := backend.missing_symbols(machine_code):  # the loader would end the process
            raise RuntimeError(f"the symbol {missing[0]} is not defined")
        address = backend.load(machine_code)
        _by_name[machine_code.name] = Code(address, ENTRY(address), machine_code.writes)
    return _by_name[machine_code.name]


def _integers(packed: PackedArguments) -> dict[int, int]:
    words = np.frombuffer(packed.words, np.int64).tolist()
    integers = {n: words[n] for n, role in enumerate(packed.roles) if role == INTEGER}
    south, north, _, _, width, ahead = range(len(words) - REGION_WORDS, len(words))
    short = [width] * (words[width] <= backend.MAX_UNROLL_COUNT)
    return {n: integers[n] for n in integers if n not in (south, north, ahead, *short)}
