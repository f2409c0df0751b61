"""From Python to LLVM's bitcode, by numba. All use of numba's internals is here.

The result is one function, `body(words, addresses…, south, north, ahead)`, that unpacks the
arguments and runs the kernel on those rows. `backend` optimises it.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target
from numba.np.arrayobj import populate_array

from arpspy.jit.arguments import ADDRESS, ArrayKind, Kind, PackedArguments, TupleKind
from arpspy.jit.backend import BODY, ON_EXCEPTION, POINTER, WORD_TYPE, body_type, internalise
from arpspy.jit.dispatchers import Dispatchers
from arpspy.jit.helpers import FunctionKind
from arpspy.jit.sources import Source

# Arithmetic is strict IEEE, with no fast-math flag: results then do not depend on the vector
# width, the number of threads or the size of a tile. A kernel that allocates nothing is compiled
# without reference counting (_nrt), whose calls would stop the vectoriser.
FLAGS: dict[str, Any] = {
    "error_model": "numpy",
    "forceinline": True,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def translate(source: Source, packed: PackedArguments, by_rows: bool) -> bytes:
    """`by_rows` says that the last argument is a Region, whose rows the caller then sets."""
    signature = tuple(_numba_type(packed.kind))
    compiled = _compile(source, signature)
    context = compiled.target_context
    module = context.create_module(BODY)
    body = ir.Function(module, body_type(packed.roles.count(ADDRESS)), BODY)
    body.attributes.add("alwaysinline")
    builder = ir.IRBuilder(body.append_basic_block())
    words, *addresses, south, north, ahead = body.args
    unpacker = _Unpacker(context, builder, words, iter(addresses))
    values = [unpacker.read(kind) for kind in signature]
    for name, value in {"south": south, "north": north, "ahead": ahead}.items() if by_rows else ():
        values[-1] = builder.insert_value(values[-1], value, signature[-1].fields.index(name))
    callee = context.declare_function(module, compiled.fndesc)
    returned = compiled.signature.return_type
    status, _ = context.call_conv.call_function(builder, callee, returned, signature, values)
    with builder.if_then(status.is_error, likely=False):
        report = ir.Function(module, ir.FunctionType(ir.VoidType(), [POINTER]), ON_EXCEPTION)
        report.attributes.add("nounwind")
        builder.call(report, [context.insert_const_string(module, source.name)])
    builder.ret_void()
    linked = binding.parse_assembly(str(module))
    linked.link_in(compiled.library._get_module_for_linking(), preserve=True)
    internalise(linked, BODY)
    return bytes(linked.as_bitcode())


def _compile(source: Source, signature: tuple[Any, ...]) -> Any:
    """Without numba's runtime if that can be, and with it for code that allocates."""
    if numba.config.BOUNDSCHECK or numba.config.DISABLE_JIT:
        raise RuntimeError("numba was set to debug after arpspy was imported")
    try:
        dispatcher = _WITHOUT_RUNTIME.of(source)
        dispatcher.compile(signature)
    except Exception:
        dispatcher = _WITH_RUNTIME.of(source)
        dispatcher.compile(signature)
    return dispatcher.overloads[signature]


def _options(role: FunctionKind, runtime: bool) -> dict[str, Any]:
    pipeline = _NoAlias if role == FunctionKind.NO_ALIAS else _Unoptimised
    return FLAGS | {"_nrt": runtime, "pipeline_class": pipeline}


_WITHOUT_RUNTIME = Dispatchers(functools.partial(_options, runtime=False))
_WITH_RUNTIME = Dispatchers(functools.partial(_options, runtime=True))


def provide_symbols() -> None:
    """Have numba tell LLVM of the C functions that its code may call."""
    cpu_target.target_context.refresh()


def _numba_type(kind: Kind) -> Any:
    if kind is None:
        return types.none
    if isinstance(kind, TupleKind):
        return types.BaseTuple.from_types([*map(_numba_type, kind.items)], kind.cls)
    if isinstance(kind, ArrayKind):
        return types.Array(_numba_type(kind.dtype), kind.ndim, "C" if kind.contiguous else "A")
    return numba.from_dtype(np.dtype(kind))


class _Unpacker:
    """Emits the code that undoes `arguments.pack`."""

    def __init__(self, context: Any, builder: Any, words: Any, addresses: Iterator[Any]) -> None:
        self._context, self._builder, self._words = context, builder, words
        self._addresses, self._position = addresses, 0

    def read(self, kind: Any) -> Any:
        context, builder = self._context, self._builder
        if kind == types.none:
            return context.get_dummy_value()
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [self.read(item) for item in kind])
        if isinstance(kind, types.Array):
            return self._array(kind)
        word = self._word(context.get_data_type(kind))
        return context.data_model_manager[kind].from_data(builder, word)

    def _array(self, kind: Any) -> Any:
        context, builder = self._context, self._builder
        element = context.get_data_type(kind.dtype)
        data = builder.bitcast(next(self._addresses), element.as_pointer())
        self._position += 1
        size = WORD_TYPE(context.get_abi_sizeof(element))
        shape, strides = [self._word() for _ in range(kind.ndim)], [size]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        if kind.layout != "C":
            strides = [self._word() for _ in shape]
        array = context.make_array(kind)(context, builder)
        return populate_array(array, data, shape, strides, size, None)._getvalue()

    def _word(self, of_type: Any = WORD_TYPE) -> Any:
        place = self._builder.gep(self._words, [WORD_TYPE(self._position)])
        self._position += 1
        return self._builder.load(self._builder.bitcast(place, of_type.as_pointer()))


class _Unlinked(JITCodeLibrary):  # type: ignore[misc]
    """Left to itself, numba would optimise every helper in full and make machine code of it."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _Unoptimised(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _Unlinked(self.state.targetctx.codegen(), BODY)
        return super().define_pipelines()


class _NoAlias(_Unoptimised):
    """Promises LLVM that arguments do not overlap, so that it needs no checks to vectorise."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()
