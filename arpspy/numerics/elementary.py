"""Elementary functions for kernels, in the precision of their first argument.

A call to the C library keeps a loop scalar. These are plain arithmetic, so the loop vectorises,
and a point gets the same bits whichever lane computes it. Denormal numbers count as zero.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from llvmlite import ir

from arpspy.jit import intrinsic, pointwise
from arpspy.jit.backend import has_fused_multiply_add
from arpspy.numerics.stencil import ONE, TWO, ZERO, Coefficient, Point, Real, at

LN_2 = math.log(2)
# ln 2 in two parts (Cody and Waite 1980). The first is so short that its multiples are exact.
LN_2_HEAD, LN_2_TAIL = 355 / 512, -2.1219444005469058e-4

# Taylor coefficients, as many as each precision needs: of eʳ for |r| ≤ ½ ln 2,
EXP_DOUBLE = tuple(1 / math.factorial(n) for n in range(14))
EXP_SINGLE = EXP_DOUBLE[:8]
# and of (2 artanh s − 2s)/s³ in powers of s², for |s| ≤ 0.172.
LOG_DOUBLE = tuple(2 / (2 * n + 3) for n in range(10))
LOG_SINGLE = LOG_DOUBLE[:4]


def _precision(x: Real) -> Any:
    return type(x) if isinstance(x, np.generic) else np.asarray(x).dtype.type


@intrinsic(lambda x, number: _precision(x)(number))
def like(typing: Any, x: Any, number: Any) -> Any:
    """`like(x, 0.3)` is 0.3 in the precision of x."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[1], number, x)

    return x(x, number), generate


def _fused_in_python(a: Real, b: Real, c: Real) -> Real:
    """Rounds the exact result once, where compiled code would."""
    real = max(map(_precision, (a, b, c)), key=lambda kind: np.dtype(kind).itemsize)
    a, b, c = real(a), real(b), real(c)
    if not (has_fused_multiply_add() and math.isfinite(a) and math.isfinite(b) and a and b):
        return a * b + c
    if not math.isfinite(c):
        return c
    exact = Fraction(float(a)) * Fraction(float(b)) + Fraction(float(c))
    try:
        nearest = float(exact)
    except OverflowError:
        return real(math.inf if exact > 0 else -math.inf)
    # Rounding to odd first makes the second rounding correct (Boldo and Melquiond 2008).
    if real is np.float32 and nearest != exact and not np.float64(nearest).view(np.int64) & 1:
        nearest = math.nextafter(nearest, math.inf if exact > nearest else -math.inf)
    return real(nearest)


@intrinsic(_fused_in_python)
def fused(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """`fused(a, b, c)` is a b + c, in one instruction with one rounding if the processor can.

    A sum of two products must not use it if they are to cancel, or to change places in a mirror.
    """
    real = max(a, b, c, key=lambda kind: kind.bitwidth)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _multiply_add(builder, *arguments)

    return real(real, real, real), generate


def _multiply_add(builder: Any, *values: Any) -> Any:
    real = values[0].type
    shape = ir.FunctionType(real, [real] * 3)
    return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [real], shape), values)


def _polynomial_in_python(x: Real, single: tuple[float, ...], double: tuple[float, ...]) -> Real:
    real = _precision(x)
    total, *lower = map(real, reversed(single if real is np.float32 else double))
    for coefficient in lower:
        total = _fused_in_python(total, x, coefficient)
    return total


@intrinsic(_polynomial_in_python)
def polynomial(typing: Any, x: Any, single: Any, double: Any) -> Any:
    """`polynomial(x, single, double)` is Σ cₙ xⁿ, with the tuple of cₙ for the precision of x."""
    chosen, terms = (1, len(single)) if x.bitwidth == 32 else (2, len(double))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, *lower = (
            context.cast(
                builder, builder.extract_value(arguments[chosen], n), signature.args[chosen][n], x
            )
            for n in reversed(range(terms))
        )
        for coefficient in lower:
            total = _multiply_add(builder, total, arguments[0], coefficient)
        return total

    return x(x, single, double), generate


@intrinsic(lambda x: _precision(x)(np.finfo(_precision(x)).maxexp - 1))
def _exponent_bias(typing: Any, x: Any) -> Any:
    """127 in single precision and 1023 in double."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_constant(x, np.finfo(x.name).maxexp - 1)

    return x(x), generate


def _bits(x: Real) -> Any:
    return x.view(f"i{x.itemsize}")


def _two_to_the_in_python(n: Real) -> Real:
    real = _precision(n)
    layout = np.finfo(real)
    return (_bits(n + real(2**layout.nmant + layout.maxexp - 1)) << layout.nmant).view(real)


@intrinsic(_two_to_the_in_python)
def _two_to_the(typing: Any, n: Any) -> Any:
    """2ⁿ for a whole n, written straight into the bits of the exponent."""
    layout, integer = np.finfo(n.name), ir.IntType(n.bitwidth)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # This sum holds the biased exponent in its lowest bits.
        shift = context.get_constant(n, 2**layout.nmant + layout.maxexp - 1)
        bits = builder.bitcast(builder.fadd(arguments[0], shift), integer)
        return builder.bitcast(builder.shl(bits, integer(layout.nmant)), shift.type)

    return n(n), generate


def _split_in_python(x: Real) -> tuple[Real, Real]:
    real = _precision(x)
    bits, digits = _bits(real(x)), np.finfo(real).nmant
    n = (bits - _bits(real(math.sqrt(0.5)))) >> digits
    return (bits - (n << digits)).view(real), real(n)


@intrinsic(_split_in_python)
def _split(typing: Any, x: Any) -> Any:
    """(m, n) such that x = m 2ⁿ and √½ ≤ m < √2."""
    integer = ir.IntType(x.bitwidth)
    digits = integer(np.finfo(x.name).nmant)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        least = context.get_constant(x, math.sqrt(0.5))
        bits = builder.bitcast(arguments[0], integer)
        n = builder.ashr(builder.sub(bits, builder.bitcast(least, integer)), digits)
        m = builder.bitcast(builder.sub(bits, builder.shl(n, digits)), least.type)
        # Most vector units cannot convert 64-bit integers.
        whole = builder.sitofp(builder.trunc(n, ir.IntType(32)), least.type)
        return context.make_tuple(builder, signature.return_type, [m, whole])

    return typing.resolve_value_type((np.dtype(x.name).type(0),) * 2)(x), generate


@pointwise
def unmasked(choice: Real) -> Real:
    """For a choice between a new value and the old, which is to be stored in the old one's place.

    The compiler would store only the new ones, by an instruction that is very slow on some
    processors. Adding zero hides the chance from it.
    """
    return choice + ZERO


@pointwise
def plus(total: Real, weights: Coefficient | None, p: Point, value: Real) -> Real:
    """Add a weighted value. With None for weights, the compiler drops all work on the value."""
    if weights is None:
        return total
    return fused(at(weights, p), value, total)


@pointwise
def exp(x: Real) -> Real:
    """eˣ = 2ⁿ eʳ, within 2 ulp. Near the ends of the range it turns to zero and to infinity."""
    bias = _exponent_bias(x)
    lowest, highest = -bias * like(x, LN_2), (bias + ONE) * like(x, LN_2)
    x = lowest if x < lowest else x
    x = highest if x > highest else x
    n = np.rint(x * like(x, 1 / LN_2))
    r = (x - n * like(x, LN_2_HEAD)) - n * like(x, LN_2_TAIL)
    return polynomial(r, EXP_SINGLE, EXP_DOUBLE) * _two_to_the(n)


@pointwise
def log(x: Real) -> Real:
    """ln x = n ln 2 + 2 artanh s, with s = (m − 1)/(m + 1), within 2 ulp."""
    m, n = _split(x)
    excess = m - ONE
    s = excess / (TWO + excess)
    of_mantissa = excess - s * (excess - s * s * polynomial(s * s, LOG_SINGLE, LOG_DOUBLE))
    result = n * like(x, LN_2_HEAD) + (of_mantissa + n * like(x, LN_2_TAIL))
    result = like(x, -np.inf) if x < _two_to_the(ONE - _exponent_bias(x)) else result
    result = like(x, np.nan) if x < ZERO else result
    return result if x < like(x, np.inf) else x


@pointwise
def power(x: Real, y: Real) -> Real:
    """xʸ for x > 0, and for x = 0 unless y = 0, within 2 (1 + |y ln x|) ulp."""
    return exp(like(x, y) * log(x))
