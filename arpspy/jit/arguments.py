"""A kernel's arguments as a row of 64-bit words, which machine code unpacks at no cost.

A number is one word. An array is its address, its shape and, unless it is contiguous, its strides.
A tuple is its items, one after another, and None is nothing.
"""

import array
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

WORD = 8
ADDRESS, INTEGER, REAL = "a", "i", "r"


class ArrayKind(NamedTuple):
    dtype: str
    ndim: int
    contiguous: bool


class TupleKind(NamedTuple):
    cls: type
    items: tuple["Kind", ...]


Kind = ArrayKind | TupleKind | str | None  # a number's is the name of its dtype


class PackedArguments(NamedTuple):
    kind: Kind
    words: bytes
    roles: str  # a letter for each word: ADDRESS, INTEGER or REAL


def pack(value: Any) -> PackedArguments:
    if isinstance(value, np.ndarray):
        kind = ArrayKind(value.dtype.str, value.ndim, value.flags.c_contiguous)
        sizes = value.shape if kind.contiguous else value.shape + value.strides
        words = array.array("q", (value.ctypes.data, *sizes)).tobytes()
        return PackedArguments(kind, words, ADDRESS + INTEGER * len(sizes))
    if isinstance(value, tuple):
        return joined(type(value), [*map(pack, value)])
    if value is None:
        return PackedArguments(None, b"", "")
    return _pack_number(value)


def joined(cls: type, items: list[PackedArguments]) -> PackedArguments:
    """The packed form of a tuple."""
    kinds, words, roles = zip(*items, strict=True) if items else ((), (), ())
    return PackedArguments(TupleKind(cls, kinds), b"".join(words), "".join(roles))


def arrays_in(value: Any) -> Iterator[Any]:
    """In the order of their addresses in the packed arguments."""
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from arrays_in(item)


def _pack_number(value: Any) -> PackedArguments:
    if type(value) is int:
        return PackedArguments("int64", array.array("q", [value]).tobytes(), INTEGER)
    number = np.asarray(value)
    if number.ndim or number.dtype.kind not in "biuf":
        raise TypeError(f"a kernel cannot be given a {type(value).__name__}")
    role = REAL if number.dtype.kind == "f" else INTEGER
    return PackedArguments(number.dtype.name, number.tobytes().ljust(WORD, b"\0"), role)
