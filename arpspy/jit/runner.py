"""The compiled loop in which a thread works through its tasks."""

import ctypes
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

from arpspy.jit.helpers import intrinsic, pointwise
from arpspy.jit.hints import atomic_load

BARRIER_CODE = 0  # in place of a kernel's address
SPIN_COUNT = 100_000  # polls of a barrier before a thread yields its core: about 50 µs


class Runtime(NamedTuple):
    clock: int  # the address of clock_gettime, or 0 for no timing
    clock_id: int
    yield_core: int  # the address of a function that gives up the core
    threads: int


def run_tasks(tasks: Any, codes: Any, own: Any, shared: Any, spent: Any, runtime: Runtime) -> None:
    """A task is a row of `loop_tiling.arrange`. A code is (its address, that of its arguments)."""
    began = _now(own, runtime)
    for n in range(len(tasks)):
        launch = tasks[n, 0]
        if codes[launch, 0] == BARRIER_CODE:
            _barrier(own, shared, runtime)
        else:
            ahead = tasks[n, 3:].ctypes.data if tasks[n, 3] else np.uint64(0)
            _call(codes[launch, 0], codes[launch, 1], tasks[n, 1], tasks[n, 2], ahead)
        if runtime.clock:
            ended = _now(own, runtime)
            spent[launch] += ended - began
            began = ended


@pointwise
def _barrier(own: Any, shared: Any, runtime: Runtime) -> None:
    """Wait until the arrivals of all threads, at all barriers so far, come to the full count."""
    own[0] += runtime.threads
    _atomic_add(shared.ctypes.data, 1)
    polls = 0
    while atomic_load(shared.ctypes.data) < own[0]:
        polls += 1
        if polls > SPIN_COUNT:
            _call(runtime.yield_core, 0, 0, 0, 0)


@pointwise
def _now(own: Any, runtime: Runtime) -> Any:
    if not runtime.clock:
        return 0
    seconds = own[1:].ctypes.data
    _call(runtime.clock, runtime.clock_id, seconds, 0, 0)
    return 1_000_000_000 * atomic_load(seconds) + atomic_load(own[2:].ctypes.data)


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


def _atomic_add_in_python(address: int, amount: int) -> int:
    """Not atomic: the interpreter runs kernels on one thread."""
    counter = ctypes.c_int64.from_address(address)
    counter.value += amount
    return counter.value - amount


@intrinsic(_atomic_add_in_python)
def _atomic_add(typing: Any, address: Any, amount: Any) -> Any:
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        counter = builder.inttoptr(values[0], values[1].type.as_pointer())
        return builder.atomic_rmw("add", counter, values[1], "acq_rel")

    return types.int64(address, types.int64), generate
