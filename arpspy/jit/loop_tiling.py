"""Wavefront loop tiling: orders the rows of many kernels so that each finds its arrays in cache.

In a wavefront every kernel moves north through the rows, as far behind the kernels before it as
their dependencies demand. Each thread has a band of rows, and sweeps as much of it as depends on no
other band, on no other rank, nor on the far end of a periodic domain. The threads then finish the
deferred rows together, in rounds between barriers. This is the skewed tiling of Wolf and Lam
(1991), found at run time as by Reguly, Mudalige and Giles (2018).
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arpspy.jit.code import Launch
from arpspy.jit.dependencies import (
    MAX_LOCAL_REACH,
    Access,
    Dependencies,
    Indices,
    describe_accesses,
    find_dependencies,
)

CACHE_BYTES = 10_000_000  # a wavefront's largest working set: a core's share of the L3 cache
SMALL_BYTES = 2_500_000  # arrays that come to less in all need no tiling
STRIDE_BYTES = 40_000  # of one array, that a kernel covers in one step of the wavefront
DEFERRED_SHARE = 0.35  # of a band, at most, that a wavefront defers
BARRIER = -1  # in place of a launch's number
NEVER = -1  # in place of a step or a round


class Tasks(NamedTuple):
    """One thread's work, in order."""

    table: Indices  # rows of (a launch's number or BARRIER, south, north)
    prefetches: Indices  # rows of (task, array, row): what each task is to prefetch, in order


def arrange(launches: Sequence[Launch], threads: int) -> list[Indices]:
    """For each thread, rows of (a launch's number or BARRIER, south, north, count, addresses…)."""
    accesses, starts, row_bytes = describe_accesses(launches)
    tables = []
    for table, prefetches in _arrange(accesses, row_bytes, threads):
        task, array, row = prefetches.T
        counts = np.bincount(task, minlength=len(table))
        addresses = np.zeros((len(table), counts.max()), np.int64)
        place = np.arange(len(task)) - (np.cumsum(counts) - counts)[task]
        addresses[task, place] = starts[array] + row * np.array(row_bytes)[array]
        tables.append(np.column_stack([table, counts, addresses]))
    return tables


def in_sequence(launches: Sequence[Launch]) -> list[Indices]:
    """Likewise for one thread, with no tiling."""
    return [np.array([(n, launch.south, launch.north, 0) for n, launch in enumerate(launches)])]


@functools.lru_cache(maxsize=256)
def _arrange(accesses: tuple[Access, ...], row_bytes: tuple[int, ...], threads: int) -> list[Tasks]:
    first, rows = min(a.south for a in accesses), max(a.north for a in accesses)
    if threads == 1 and (rows == 1 or rows * sum(row_bytes) < SMALL_BYTES):
        table = np.array([(n, access.south, access.north) for n, access in enumerate(accesses)])
        return [Tasks(table, np.zeros((0, 3), np.int64))]
    dependencies = find_dependencies(accesses, len(row_bytes))
    stride = max(1, STRIDE_BYTES // max(1, *row_bytes))
    owners = np.maximum((np.arange(rows) - first) * threads // (rows - first), 0)
    boundaries = threads - 1 + any(access.wraps_around for access in accesses)
    max_lag = max(2, DEFERRED_SHARE * rows / boundaries) if boundaries else rows
    parts: list[list[Tasks]] = [[] for _ in range(threads)]
    start = 0
    while start < len(accesses):
        rest = [own.since(start) for own in dependencies[start:]] if start else dependencies
        length = _wavefront_length(accesses[start:], rest, row_bytes, stride, max_lag, rows // 2)
        wavefront = accesses[start : start + length]
        steps, rounds = _schedule(wavefront, rest[:length], owners, stride)
        for thread, own in enumerate(parts):
            times = np.where((owners == thread) & (rounds == 0), steps, NEVER)
            table, when = _in_order(times, start)
            own.append(
                Tasks(table, _prefetches(wavefront, table[:, 0] - start, when, times, row_bytes))
            )
            own.append(
                _deferred_tasks(
                    np.where(owners == thread, rounds, NEVER), rounds.max(), start, threads
                )
            )
        start += length
    return [_concatenated(own) for own in parts]


def _wavefront_length(
    accesses: Sequence[Access],
    dependencies: Sequence[Dependencies],
    row_bytes: Sequence[int],
    stride: int,
    max_lag: float,
    middle: int,
) -> int:
    """How many launches fit in one wavefront, judged by the middle row."""
    lags = np.full(len(accesses), -np.inf)
    first_use: dict[int, float] = {}
    held: dict[int, float] = {}  # bytes of each array
    for n, (access, needed) in enumerate(zip(accesses, dependencies, strict=True)):
        if access.south <= middle < access.north:
            lags[n] = lag = float(np.max(lags[needed.launches] + needed.high, initial=0))
            for array in access.reads | access.writes:
                rows = abs(lag - first_use.setdefault(array, lag)) + stride
                held[array] = max(held.get(array, 0), rows * row_bytes[array])
            if n and (sum(held.values()) > CACHE_BYTES or lag > max_lag):
                return n
    return len(accesses)


def _schedule(
    accesses: Sequence[Access], dependencies: Sequence[Dependencies], owners: Indices, stride: int
) -> tuple[Indices, Indices]:
    """For each launch and row: its step in the wavefront, and 0; or the round it is deferred to."""
    rows = np.arange(len(owners))
    ends = np.array([(access.south, access.north - 1) for access in accesses])
    steps, rounds = np.zeros((2, len(accesses), len(rows)), np.int64)
    last_round = np.zeros(len(accesses), np.int64)
    deferred_rows = np.zeros((len(accesses), len(rows) + 1), np.int64)  # counted from the south
    for n, (access, needed) in enumerate(zip(accesses, dependencies, strict=True)):
        own, before = rows[access.south : access.north], needed.launches[:, None]
        if access.edge:
            own = own[(own < access.south + access.edge) | (own >= access.north - access.edge)]
        south = np.maximum(own + needed.low[:, None], ends[before, 0])
        north = np.minimum(own + needed.high[:, None], ends[before, 1])
        depends = south <= north
        south, north = south * depends, north * depends
        waits = deferred_rows[before, north + 1] > deferred_rows[before, south]
        crosses_bands = (owners[south] != owners[own]) | (owners[north] != owners[own])
        deferred = (depends & (waits | crosses_bands)).any(axis=0) | access.wraps_around
        ready = np.maximum(own // stride, (steps[before, north] * depends).max(axis=0, initial=0))
        steps[n, own] = np.maximum.accumulate(ready * ~deferred)
        if deferred.any():
            last_round[n] = 1 + (last_round[before] * (depends & waits)).max(initial=0)
        rounds[n] = NEVER
        rounds[n, own] = deferred * last_round[n]
        deferred_rows[n, 1:] = np.cumsum(rounds[n] > 0)
    return steps, rounds


def _in_order(times: Indices, start: int) -> tuple[Indices, Indices]:
    """A table of tasks, in which rows that share a time are joined; and the time of each."""
    changes = np.diff(times, axis=1, prepend=NEVER, append=NEVER) != 0
    launches, souths = np.nonzero(changes[:, :-1] & (times != NEVER))
    norths = np.nonzero(changes[:, 1:] & (times != NEVER))[1] + 1
    order = np.argsort(when := times[launches, souths], kind="stable")
    return np.column_stack([start + launches, souths, norths])[order], when[order]


def _deferred_tasks(rounds: Indices, last: int, start: int, threads: int) -> Tasks:
    """With a barrier before each round, and one after the last."""
    table, when = _in_order(np.where(rounds > 0, rounds, NEVER), start)
    if threads > 1:
        table = np.insert(table, np.searchsorted(when, np.arange(last + 1) + 1), (BARRIER, 0, 0), 0)
    return Tasks(table, np.zeros((0, 3), np.int64))


def _prefetches(
    accesses: Sequence[Access],
    launches: Indices,
    when: Indices,
    times: Indices,
    row_bytes: Sequence[int],
) -> Indices:
    """Share out, among the tasks that can prefetch, the fields that the next step will be the
    first to touch. A kernel with more fields is taken to be longer at work."""
    never, fields = times.max() + 1, np.equal(row_bytes, max(row_bytes))
    first_touch = np.full((len(row_bytes), times.shape[1]), never)
    for access, own in zip(accesses, np.where(times == NEVER, never, times), strict=True):
        if len(own[own < never]) > MAX_LOCAL_REACH:
            reading = np.minimum(own, np.roll(own, access.reach[1]))
            for used, touch in (([*access.writes], own), ([*access.reads], reading)):
                first_touch[used] = np.minimum(first_touch[used], touch)
    first_touch[~fields] = never
    weights = np.array([a.prefetches * fields[[*a.reads | a.writes]].sum() for a in accesses])
    sizes = weights[launches]
    found = [np.zeros((0, 3), np.int64)]
    for step in range(never - 1):
        due: NDArray[np.bool_] = first_touch == step + 1
        arrays, work = np.flatnonzero(due.any(axis=1)), np.cumsum(sizes * (when == step))
        if len(arrays) and work[-1]:
            tasks = np.searchsorted(work, (np.arange(len(arrays)) + 0.5) * work[-1] / len(arrays))
            found.append(np.column_stack([tasks, arrays, due[arrays].argmax(axis=1)]))
    return np.concatenate(found)


def _concatenated(parts: Sequence[Tasks]) -> Tasks:
    starts = np.cumsum([0, *(len(part.table) for part in parts)])
    prefetches = [
        part.prefetches + np.array([n, 0, 0]) for part, n in zip(parts, starts, strict=False)
    ]
    return Tasks(np.concatenate([part.table for part in parts]), np.concatenate(prefetches))
