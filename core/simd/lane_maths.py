"""SIMD versions of exp, tanh and log, accurate to a few units in the last place.

These functions are most of a soil law's cost, and the C library would evaluate the four samples
(lanes) one at a time. Importing this module gives kernels `np.exp`, `np.tanh` and `np.log` on
`Lanes`.
"""

import math
from typing import Any

import numpy as np
from numba.core import cgutils

from .lanes import DOUBLES, INTEGERS, ONE, any_bit, define, lanes_type, llvm_function

_FUSE = ("contract",)
_MANTISSA_BITS = 52
_BIAS = 1023
# Adding this rounds a double to a whole number, and leaves that number in the low bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
# ln 2 in two parts, of which the first has so few bits that its multiples are exact.
_LN2_HEAD = math.ldexp(round(math.ldexp(math.log(2.0), 32)), -32)
_LN2_TAIL = -4.2009150726810846e-11
_LARGEST_EXPONENT = 700.0
# Below _SMALL, the Taylor series _TANH gives tanh to the last digit. Above _SATURATED, tanh is 1.
_SMALL, _SATURATED = 1.0 / 16.0, 19.0
_TANH = [1.0, -1.0 / 3.0, 2.0 / 15.0, -17.0 / 315.0, 62.0 / 2835.0, -1382.0 / 155925.0]


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """Emit the LLVM code for a * b + c, which may become one fused multiply-add."""
    return builder.fadd(builder.fmul(a, b, flags=_FUSE), c, flags=_FUSE)


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    """Emit the LLVM code for a polynomial in x, whose coefficients start with the constant term.

    It uses Estrin's scheme, whose chain of dependent operations is shorter than Horner's.
    """
    terms = [DOUBLES(c) for c in coefficients]
    while len(terms) > 1:
        pairs = [_fused(builder, b, x, a) for a, b in zip(terms[::2], terms[1::2], strict=False)]
        terms = pairs + terms[2 * len(pairs) :]
        x = builder.fmul(x, x)
    return terms[0]


def _split_exponential(builder: Any, x: Any) -> tuple[Any, Any]:
    """Emit the LLVM code for the range reduction of exp(x), and return 2^k and e^r - 1.

    Here x = k ln 2 + r with an integer k, after x has been clamped between -700 and 700.
    """
    for symbol, bound in (("<", -_LARGEST_EXPONENT), (">", _LARGEST_EXPONENT)):
        x = builder.select(builder.fcmp_ordered(symbol, x, DOUBLES(bound)), DOUBLES(bound), x)
    rounded = _fused(builder, x, DOUBLES(1.0 / math.log(2.0)), DOUBLES(_ROUNDER))
    k = builder.fsub(rounded, DOUBLES(_ROUNDER))
    r = _fused(builder, k, DOUBLES(-_LN2_TAIL), _fused(builder, k, DOUBLES(-_LN2_HEAD), x))
    biased = builder.add(builder.bitcast(rounded, INTEGERS), INTEGERS(_BIAS))
    power = builder.bitcast(builder.shl(biased, INTEGERS(_MANTISSA_BITS)), DOUBLES)
    series = _polynomial(builder, r, [1.0 / math.factorial(n) for n in range(1, 13)])
    return power, builder.fmul(series, r)


def _exp(builder: Any, x: Any) -> Any:
    power, rest = _split_exponential(builder, x)
    return _fused(builder, power, rest, power)


def _expm1(builder: Any, x: Any) -> Any:
    power, rest = _split_exponential(builder, x)
    return _fused(builder, power, rest, builder.fsub(power, DOUBLES(1.0)))


def _tanh(builder: Any, x: Any) -> Any:
    """Emit the LLVM code for tanh(x) on four samples at once.

    Most soil has hardly moved (a short series suffices) or has failed (tanh is 1). The exponential
    is evaluated only if some sample is in neither range.
    """
    small = builder.fcmp_ordered("<", llvm_function("fabs")(builder, x), DOUBLES(_SMALL))
    series = builder.fmul(x, _polynomial(builder, builder.fmul(x, x), _TANH))
    result = cgutils.alloca_once_value(builder, builder.select(small, series, DOUBLES(1.0)))
    known = builder.or_(small, builder.fcmp_ordered(">", x, DOUBLES(_SATURATED)))
    with builder.if_then(any_bit(builder, builder.xor(known, known.type(1)))):
        decay = _expm1(builder, builder.fmul(x, DOUBLES(-2.0)))
        found = builder.fdiv(decay, builder.fsub(DOUBLES(-2.0), decay))
        builder.store(builder.select(known, builder.load(result), found), result)
    return builder.load(result)


def _log(builder: Any, x: Any) -> Any:
    """Emit the LLVM code for the natural logarithm of a positive x, on four samples at once.

    With x = 2^k m and m near 1, ln x = k ln 2 + 2 artanh((m - 1) / (m + 1)).
    """
    bits = builder.bitcast(x, INTEGERS)
    root_half, rounder = (int(np.float64(v).view(np.int64)) for v in (math.sqrt(0.5), _ROUNDER))
    whole = builder.ashr(builder.sub(bits, INTEGERS(root_half)), INTEGERS(_MANTISSA_BITS))
    m = builder.bitcast(builder.sub(bits, builder.shl(whole, INTEGERS(_MANTISSA_BITS))), DOUBLES)
    k = builder.bitcast(builder.add(whole, INTEGERS(rounder)), DOUBLES)
    k = builder.fsub(k, DOUBLES(_ROUNDER))
    s = builder.fdiv(builder.fsub(m, DOUBLES(1.0)), builder.fadd(m, DOUBLES(1.0)))
    series = _polynomial(builder, builder.fmul(s, s), [2.0 / n for n in range(1, 21, 2)])
    return _fused(builder, k, DOUBLES(math.log(2.0)), builder.fmul(s, series))


define(np.exp, lanes_type, ONE, _exp)
define(np.tanh, lanes_type, ONE, _tanh)
define(np.log, lanes_type, ONE, _log)
