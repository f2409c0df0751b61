"""What a kernel may tell the compiler and the processor, with no effect on its result."""

import ctypes
from typing import Any

from llvmlite import ir

from arpspy.jit.helpers import intrinsic, pointwise
from arpspy.jit.mode import BOUNDS_CHECKED


@intrinsic(lambda index: index)
def _assume_nonnegative(typing: Any, index: Any) -> Any:
    """An index, with the promise that it is not negative. A test for that stops the vectoriser."""
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.assume(builder.icmp_signed(">=", values[0], values[0].type(0)))
        return values[0]

    return types.int64(types.int64), generate


@pointwise
def _check_nonnegative(index: int) -> int:
    if index < 0:
        raise IndexError("index is negative")
    return index


nonnegative = _check_nonnegative if BOUNDS_CHECKED else _assume_nonnegative


@intrinsic(lambda address: None)
def prefetch(typing: Any, address: Any) -> Any:
    """Into the L2 cache. No address is an error."""
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flag, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        shape = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", (), shape)
        reading, locality, data = flag(0), flag(2), flag(1)
        builder.call(function, [builder.inttoptr(values[0], pointer), reading, locality, data])
        return context.get_dummy_value()

    return types.none(types.int64), generate


@intrinsic(lambda address: ctypes.c_int64.from_address(address).value)
def atomic_load(typing: Any, address: Any) -> Any:
    """The 64 bits that are there now, whichever thread wrote them."""
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        counter = builder.inttoptr(values[0], values[0].type.as_pointer())
        return builder.load_atomic(counter, "acquire", 8)

    return types.int64(address), generate
