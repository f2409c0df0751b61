"""Shares a compiled kernel among numba's threads, each taking a band of rows.

`numba.njit(parallel=True)` would compile every kernel a second time, at five times the cost, and
cannot pass nested tuples. So one `prange` loop serves all kernels: it calls their serial machine
code, by address, on arguments that the caller leaves on its stack.
"""

from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

# band(parcel, south, north) runs the kernel that the parcel names, on those rows.
BAND = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, cgutils.intp_t, cgutils.intp_t])


def launch(address: int, count: int, arguments: Any) -> None:
    """Run the kernel at `address` on `count` threads. Its last argument is a Region."""
    band, parcel = _wrap(address, arguments)
    _spread(band, parcel, arguments[-1].south, arguments[-1].north, count)


@numba.njit(parallel=True, no_cpython_wrapper=True)  # type: ignore[untyped-decorator]
def _spread(band: int, parcel: int, south: int, north: int, count: int) -> None:
    rows = north - south
    for index in numba.prange(count):
        share = numba.intp(index)
        _call(band, parcel, south + rows * share // count, south + rows * (share + 1) // count)


@intrinsic  # type: ignore[untyped-decorator]
def _wrap(typing: Any, address: Any, arguments: Any) -> Any:
    """The address of a `BAND` function for these types, and of the parcel that it unpacks."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parcel = cgutils.alloca_once_value(builder, cgutils.make_anonymous_struct(builder, values))
        band = ir.Function(builder.module, BAND, builder.module.get_unique_name("band"))
        band.linkage = "internal"
        inner = ir.IRBuilder(band.append_basic_block())
        handed, south, north = band.args
        target, packed = cgutils.unpack_tuple(inner, inner.load(inner.bitcast(handed, parcel.type)))
        *others, region = cgutils.unpack_tuple(inner, packed, len(arguments))
        region = inner.insert_value(inner.insert_value(region, south, 0), north, 1)
        kernel_type = context.call_conv.get_function_type(types.none, tuple(arguments))
        kernel = inner.inttoptr(target, kernel_type.as_pointer())
        context.call_conv.call_function(
            inner, kernel, types.none, tuple(arguments), [*others, region]
        )
        inner.ret_void()
        addresses = [builder.ptrtoint(pointer, cgutils.intp_t) for pointer in (band, parcel)]
        return context.make_tuple(builder, signature.return_type, addresses)

    return types.UniTuple(types.intp, 2)(address, arguments), generate


@intrinsic  # type: ignore[untyped-decorator]
def _call(typing: Any, band: Any, parcel: Any, south: Any, north: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = builder.inttoptr(values[0], BAND.as_pointer())
        builder.call(function, [builder.inttoptr(values[1], cgutils.voidptr_t), *values[2:]])
        return context.get_dummy_value()

    return types.none(types.intp, types.intp, types.intp, types.intp), generate
