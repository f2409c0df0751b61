"""The compiled loop in which a thread works through its tasks."""

import ctypes
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

from arpspy.jit.helpers import intrinsic, pointwise
from arpspy.jit.hints import word_at

BARRIER_CODE = 0  # in place of a kernel's address
SPIN_COUNT = 100_000  # polls of a barrier before a thread yields its core: about 50 µs


class Services(NamedTuple):
    clock: int  # the address of clock_gettime, or 0 for no timing
    clock_id: int
    yield_core: int  # the address of a function that gives up the core
    threads: int


def run_tasks(
    tasks: Any, codes: Any, own: Any, shared: Any, spent: Any, services: Services
) -> None:
    """A task is a row of `loop_tiling.arrange`. A code is (its address, that of its arguments)."""
    began = _now(own, services)
    for n in range(len(tasks)):
        launch = tasks[n, 0]
        if codes[launch, 0] == BARRIER_CODE:
            _barrier(own, shared, services)
        else:
            ahead = tasks[n, 3:].ctypes.data if tasks[n, 3] else np.uint64(0)
            _call(codes[launch, 0], codes[launch, 1], tasks[n, 1], tasks[n, 2], ahead)
        if services.clock:
            ended = _now(own, services)
            spent[launch] += ended - began
            began = ended


@pointwise
def _barrier(own: Any, shared: Any, services: Services) -> None:
    """Wait until the arrivals of all threads, at all barriers so far, come to the full count."""
    own[0] += services.threads
    _add_atomically(shared.ctypes.data, 1)
    polls = 0
    while word_at(shared.ctypes.data) < own[0]:
        polls += 1
        if polls > SPIN_COUNT:
            _call(services.yield_core, 0, 0, 0, 0)


@pointwise
def _now(own: Any, services: Services) -> Any:
    if not services.clock:
        return 0
    seconds = own[1:].ctypes.data
    _call(services.clock, services.clock_id, seconds, 0, 0)
    return 1_000_000_000 * word_at(seconds) + word_at(own[2:].ctypes.data)


def _call_in_python(address: int, *arguments: int) -> None:
    ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 4)(address)(*arguments)


@intrinsic(_call_in_python)
def _call(typing: Any, address: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = ir.FunctionType(ir.VoidType(), [values[0].type] * 4)
        builder.call(builder.inttoptr(values[0], function.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.none(*[types.int64] * 5), generate


def _add_in_python(address: int, amount: int) -> int:
    """Not atomic: the interpreter runs kernels on one thread."""
    counter = ctypes.c_int64.from_address(address)
    counter.value += amount
    return counter.value - amount


@intrinsic(_add_in_python)
def _add_atomically(typing: Any, address: Any, amount: Any) -> Any:
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        counter = builder.inttoptr(values[0], values[1].type.as_pointer())
        return builder.atomic_rmw("add", counter, values[1], "acq_rel")

    return types.int64(address, types.int64), generate
