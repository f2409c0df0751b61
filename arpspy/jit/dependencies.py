"""Dependence analysis: which rows of earlier launches a launch must wait for."""

import weakref
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.array_utils import byte_bounds
from numpy.typing import NDArray

from arpspy.jit.arguments import arrays_in
from arpspy.jit.code import Launch

Indices = NDArray[np.int64]

MAX_LOCAL_REACH = 8  # rows. Only a kernel that joins periodic ends reaches farther.


SPARSE_SHARE = 8  # one in so many of a sparse array's bytes is taken to be touched

_sparse: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()


def declare_sparse(arrays: Iterable[Any]) -> None:
    """Kernels skip most of these arrays. So they take little cache, and are not prefetched."""
    _sparse.update({id(array): array for array in arrays})


class Access(NamedTuple):
    """What a launch touches. Arrays go by number, so that other arrays can share an order."""

    south: int
    north: int
    reach: tuple[int, int]
    reads: frozenset[int]
    writes: frozenset[int]
    prefetches: bool
    edge: int

    @property
    def wraps_around(self) -> bool:
        """Whether it needs rows that a wavefront passes far apart."""
        return self.edge > 0 or max(self.reach) > MAX_LOCAL_REACH


class Dependencies(NamedTuple):
    """Before a launch takes row j, each of these must be done with rows j + low to j + high."""

    launches: Indices
    low: Indices
    high: Indices

    def since(self, start: int) -> "Dependencies":
        """For a sequence that begins at launch `start`."""
        kept = self.launches >= start
        return Dependencies(self.launches[kept] - start, self.low[kept], self.high[kept])


def describe_accesses(
    launches: Sequence[Launch],
) -> tuple[tuple[Access, ...], Indices, tuple[int, ...]]:
    """The accesses, and each array's address and the bytes in one of its rows."""
    arrays = [list(arrays_in(launch.arguments)) for launch in launches]
    distinct = {id(array): array for of_launch in arrays for array in of_launch}
    starts = _starts(distinct)
    row_bytes: dict[int, int] = {}
    for key, array in distinct.items():
        has_rows = array.ndim > 1 and len(array) > 1
        row_bytes.setdefault(starts[key], array.nbytes // len(array) if has_rows else 0)
    for start in {starts[key] for key in distinct if key in _sparse}:
        row_bytes[start] //= SPARSE_SHARE
    numbers = {start: number for number, start in enumerate(row_bytes)}
    accesses = []
    for launch, of_launch in zip(launches, arrays, strict=True):
        reads, writes = uses = set[int](), set[int]()
        for array, written in zip(of_launch, launch.code.writes, strict=True):
            uses[written].add(numbers[starts[id(array)]])
        rows = launch.south, launch.north
        accesses.append(
            Access(
                *rows,
                launch.reach,
                frozenset(reads),
                frozenset(writes),
                launch.prefetches,
                launch.edge,
            )
        )
    return tuple(accesses), np.array([*row_bytes]), tuple(row_bytes.values())


def _starts(arrays: dict[int, Any]) -> dict[int, int]:
    """The address at which each array begins, or else the first of those that it overlaps."""
    starts, start, end = {}, 0, 0
    for (low, high), key in sorted((byte_bounds(array), key) for key, array in arrays.items()):
        start, end = low if low >= end else start, max(end, high)
        starts[key] = start
    return starts


def find_dependencies(accesses: Sequence[Access], arrays: int) -> list[Dependencies]:
    reads, writes = np.zeros((2, len(accesses), arrays), np.bool_)
    for n, access in enumerate(accesses):
        reads[n, [*access.reads]] = writes[n, [*access.writes]] = True
    south, north = np.array([access.reach for access in accesses]).T
    found = []
    for n, access in enumerate(accesses):
        # Flow, output and anti-dependences: read after write, write after write, write after read.
        flow, output, anti = (
            np.flatnonzero(theirs[:n, [*own]].any(axis=1))
            for theirs, own in (
                (writes, access.reads),
                (writes, access.writes),
                (reads, access.writes),
            )
        )
        low = np.full(len(flow), -south[n]), 0 * output, -north[anti]
        high = np.full(len(flow), north[n]), 0 * output, south[anti]
        found.append(Dependencies(*map(np.concatenate, ((flow, output, anti), low, high))))
    return found
