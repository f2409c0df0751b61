"""Emits LLVM's vector instructions for a traced function, to act on two runs of eight cells.

Two fill a 512-bit register. On a narrower one they are independent chains of work, which overlap.

The arithmetic is strict IEEE. `exp` and `log` are those of `numerics.elementary`, on vectors.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir

from arpspy.numerics.elementary import (
    EXP_DOUBLE,
    EXP_SINGLE,
    LN_2,
    LN_2_HEAD,
    LN_2_TAIL,
    LOG_DOUBLE,
    LOG_SINGLE,
)
from arpspy.numerics.stencil import VECTOR_LENGTH

ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
LOGIC = {"and": "and_", "or": "or_", "not": "not_"}
LANES = 2 * VECTOR_LENGTH
COMPARISONS = ("<", "<=", "==", "!=")


def emit(
    context: Any, builder: Any, instructions: Any, kinds: Any, arrays: Any, points: Any, bits: int
) -> None:
    """`arrays` are the operands, of the numba types `kinds`, and `points` the runs' first cells."""
    vector = ir.VectorType(ir.FloatType() if bits == 32 else ir.DoubleType(), LANES)
    values: list[Any] = []
    skips, ends = [], {}
    for operation, *operands in instructions:
        value = None
        if operation == "constant":
            value = _constant(vector, operands[0])
        elif operation == "load":
            value = _load(context, builder, vector, kinds[operands[0]], arrays[operands[0]], points)
        elif operation == "store":
            number = _as_number(builder, vector, values[operands[1]])
            _store(context, builder, number, kinds[operands[0]], arrays[operands[0]], points)
        elif operation == "begin":
            lanes = builder.bitcast(values[operands[0]], ir.IntType(LANES))
            body, after = builder.append_basic_block(), builder.append_basic_block()
            builder.cbranch(builder.icmp_unsigned("!=", lanes, lanes.type(0)), body, after)
            skips.append((builder.block, after))
            builder.position_at_end(body)
        elif operation == "end":
            skipped, after = skips.pop()
            ends[len(values)] = skipped, builder.block
            builder.branch(after)
            builder.position_at_end(after)
        elif operation == "result":
            (skipped, computed), inner = ends[operands[0]], values[operands[1]]
            value = builder.phi(inner.type)
            value.add_incoming(inner, computed)
            value.add_incoming(ir.Constant(inner.type, ir.Undefined), skipped)
        else:
            value = _operate(builder, vector, operation, [values[n] for n in operands])
        values.append(value)


def _operate(builder: Any, vector: Any, operation: str, operands: list[Any]) -> Any:
    if operation in LOGIC:
        return getattr(builder, LOGIC[operation])(*(_as_mask(builder, x) for x in operands))
    if operation == "where":
        condition, *choices = operands
        if choices[0].type != choices[1].type:
            choices = [_as_number(builder, vector, x) for x in choices]
        return builder.select(_as_mask(builder, condition), *choices)
    operands = [_as_number(builder, vector, x) for x in operands]
    if operation in ARITHMETIC:
        return getattr(builder, ARITHMETIC[operation])(*operands)
    if operation in COMPARISONS:
        compare = builder.fcmp_unordered if operation == "!=" else builder.fcmp_ordered
        return compare(operation, *operands)
    if operation == "negative":
        return builder.fneg(*operands)
    if operation in ("exp", "log"):
        return (_exp if operation == "exp" else _log)(builder, *operands)
    return _call(builder, operation, *operands)


def _as_number(builder: Any, vector: Any, value: Any) -> Any:
    return value if value.type == vector else builder.uitofp(value, vector)


def _as_mask(builder: Any, value: Any) -> Any:
    if isinstance(value.type.element, ir.IntType):
        return value
    return builder.fcmp_ordered("!=", value, _constant(value.type, 0.0))


def _address(context: Any, builder: Any, kind: Any, array: Any, point: Any) -> Any:
    """In a profile [k], a plane [j, i] or a field [j, k, i], as `stencil.at` reads them."""
    from numba.core import cgutils

    j, k, i = point
    index = [[k], [j, i], [j, k, i]][kind.ndim - 1]
    structure = context.make_array(kind)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, kind, structure, index)


def _load(context: Any, builder: Any, vector: Any, kind: Any, array: Any, points: Any) -> Any:
    run, runs = ir.VectorType(vector.element, VECTOR_LENGTH), []
    for point in points:
        place = _address(context, builder, kind, array, point) if hasattr(kind, "ndim") else None
        if getattr(kind, "ndim", 0) > 1:
            runs.append(builder.load(builder.bitcast(place, run.as_pointer()), align=4))
            continue
        number = array if place is None else builder.load(place)
        first = builder.insert_element(ir.Constant(run, ir.Undefined), number, ir.IntType(32)(0))
        runs.append(_shuffle(builder, first, first, [0] * VECTOR_LENGTH))
    return _shuffle(builder, runs[0], runs[1], range(LANES))


def _store(context: Any, builder: Any, value: Any, kind: Any, array: Any, points: Any) -> None:
    for start, point in zip((0, VECTOR_LENGTH), points, strict=True):
        run = _shuffle(builder, value, value, range(start, start + VECTOR_LENGTH))
        place = _address(context, builder, kind, array, point)
        builder.store(run, builder.bitcast(place, run.type.as_pointer()), align=4)


def _shuffle(builder: Any, first: Any, second: Any, lanes: Any) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))
    return builder.shuffle_vector(first, second, mask)


def _constant(vector: Any, number: float) -> Any:
    return ir.Constant(vector, [ir.Constant(vector.element, number)] * vector.count)


def _layout(vector: Any) -> Any:
    return np.finfo(np.float32 if isinstance(vector.element, ir.FloatType) else np.float64)


def _call(builder: Any, name: str, *operands: Any) -> Any:
    vector = operands[0].type
    name = f"llvm.{name}.v{LANES}f{_layout(vector).bits}"
    shape = ir.FunctionType(vector, [vector] * len(operands))
    function = builder.module.globals.get(name) or ir.Function(builder.module, shape, name)
    return builder.call(function, operands)


def _polynomial(builder: Any, x: Any, single: Any, double: Any) -> Any:
    total, *lower = reversed(single if _layout(x.type).bits == 32 else double)
    total = _constant(x.type, total)
    for coefficient in lower:
        total = _call(builder, "fmuladd", total, x, _constant(x.type, coefficient))
    return total


def _choose(builder: Any, x: Any, comparison: str, limit: float, chosen: float, other: Any) -> Any:
    holds = builder.fcmp_ordered(comparison, x, _constant(x.type, limit))
    return builder.select(holds, _constant(x.type, chosen), other)


def _exp(builder: Any, x: Any) -> Any:
    """eˣ = 2ⁿ eʳ."""
    vector, layout = x.type, _layout(x.type)
    whole, bias = ir.VectorType(ir.IntType(layout.bits), LANES), layout.maxexp - 1
    x = _choose(builder, x, "<", -bias * LN_2, -bias * LN_2, x)
    x = _choose(builder, x, ">", (bias + 1) * LN_2, (bias + 1) * LN_2, x)
    n = _call(builder, "rint", builder.fmul(x, _constant(vector, 1 / LN_2)))
    for part in (LN_2_HEAD, LN_2_TAIL):
        x = _call(builder, "fmuladd", n, _constant(vector, -part), x)
    biased = builder.bitcast(builder.fadd(n, _constant(vector, 2.0**layout.nmant + bias)), whole)
    scale = builder.bitcast(builder.shl(biased, _constant(whole, layout.nmant)), vector)
    return builder.fmul(_polynomial(builder, x, EXP_SINGLE, EXP_DOUBLE), scale)


def _log(builder: Any, x: Any) -> Any:
    """ln x = n ln 2 + 2 artanh s, where x = m 2ⁿ and s = (m − 1)/(m + 1)."""
    vector, layout = x.type, _layout(x.type)
    whole = ir.VectorType(ir.IntType(layout.bits), LANES)
    bits, digits = builder.bitcast(x, whole), _constant(whole, layout.nmant)
    least = builder.bitcast(_constant(vector, math.sqrt(0.5)), whole)
    n = builder.ashr(builder.sub(bits, least), digits)
    m = builder.bitcast(builder.sub(bits, builder.shl(n, digits)), vector)
    if layout.bits > 32:  # most vector units cannot convert 64-bit integers
        n = builder.trunc(n, ir.VectorType(ir.IntType(32), LANES))
    n, excess = builder.sitofp(n, vector), builder.fsub(m, _constant(vector, 1.0))
    s = builder.fdiv(excess, builder.fadd(excess, _constant(vector, 2.0)))
    square = builder.fmul(s, s)
    series = builder.fmul(square, _polynomial(builder, square, LOG_SINGLE, LOG_DOUBLE))
    result = _call(builder, "fmuladd", s, builder.fsub(series, excess), excess)
    for part in (LN_2_TAIL, LN_2_HEAD):
        result = _call(builder, "fmuladd", n, _constant(vector, part), result)
    result = _choose(builder, x, "<", float(layout.tiny), -math.inf, result)
    result = _choose(builder, x, "<", 0.0, math.nan, result)
    return builder.select(builder.fcmp_ordered("<", x, _constant(vector, math.inf)), result, x)
