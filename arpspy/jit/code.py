"""A kernel's machine code, loaded for the kinds of argument that it is given."""

import ctypes
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from arpspy.jit import backend, cache
from arpspy.jit.arguments import INTEGER, PackedArguments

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
    reach: tuple[
        int, int
    ]  # the rows to the south and north that it reads of what it does not write
    fetches: bool  # whether it calls `fetch_ahead`
    arguments: tuple[Any, ...]
    edge: int = 0  # if not 0, it touches only so many rows at each end, and all of them at once


_loaded: dict[object, Code] = {}
_loading = threading.Lock()


def code_for(
    function: Callable[..., None], parcel: PackedArguments, by_rows: bool, specialised: bool = False
) -> Code:
    """Tailored code takes every integer but the rows, and so every shape, to be constant."""
    constants = _integers(parcel) if specialised else {}
    key = function, parcel.kind, *constants.values()
    with _loading:
        if key not in _loaded:
            machine_code = cache.machine_code(function, parcel, by_rows, constants)
            if not backend.can_load(machine_code):
                from arpspy.jit import frontend

                frontend.provide_symbols()
            address = backend.load(machine_code)
            _loaded[key] = Code(address, ENTRY(address), machine_code.writes)
    return _loaded[key]


def _integers(parcel: PackedArguments) -> dict[int, int]:
    words = np.frombuffer(parcel.words, np.int64).tolist()
    integers = {n: words[n] for n, role in enumerate(parcel.roles) if role == INTEGER}
    south, north, _, _, width, ahead = range(len(words) - REGION_WORDS, len(words))
    short = [width] * (words[width] <= backend.MOST_UNROLLED)
    return {n: integers[n] for n in integers if n not in (south, north, ahead, *short)}
