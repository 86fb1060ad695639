"""Exponentials and logarithms without branches or library calls, so that loops over them vectorise.

Each is within 2 ulp, with or without fused multiply-add. `tools/fit_polynomials.py` gives the coefficients.
"""

import math

import numpy as np

from entrofit.runtime.execution.plain import stand_in
from entrofit.runtime.numerics.intrinsics import from_bits, polynomial, select, shift_right, to_bits
from entrofit.runtime.numerics.jit import inline

# fmt: off
# (e^r - 1 - r) / r^2 for |r| <= log(2) / 2
_EXP = (
    0.5000000000000001, 0.16666666666666669, 0.041666666666624136, 0.008333333333330063,
    0.001388888891720967, 0.00019841269863050506, 2.4801521302241082e-05, 2.7557268464831627e-06,
    2.7620085455018414e-07, 2.510038319586702e-08,
)
# (2 atanh(s) - 2 s) / s^3 in powers of s^2, for |s| <= 3 - 2 sqrt(2)
_ATANH = (
    0.666666666666667, 0.3999999999989945, 0.28571428626001427, 0.22222211130560726, 0.18182889433757515,
    0.15331711346672997, 0.14616576421644387,
)
# fmt: on

# The high part of log 2 has 32 bits, so its product with any exponent is exact.
_LOG2_HIGH = 0.6931471803691238
_LOG2_LOW = 1.9082149292705877e-10
_LOG2_E = 1.4426950408889634

_ONE_BITS = 1023 << 52
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_TWO_52_BITS = (1023 + 52) << 52
_SMALLEST_NORMAL = 2.0**-1022
# Adding this rounds to an integer k, and leaves k plus two exponent biases in the low bits.
_ROUNDER = 1.5 * 2.0**52 + 2 * 1023


@inline
def sqrt(x: float) -> float:
    """The square root, NaN below zero."""
    return math.sqrt(x)


@inline
def clamp(x: float, high: float) -> float:
    """min(x, high), but NaN if x is."""
    return select(x > high, high, x)


@inline
def _exp_parts(x: float) -> tuple[float, float, float, float]:
    """e^x = (1 + head + tail) * first * second, where head is exact and the factors are powers of two.

    One factor could reach neither the subnormal numbers nor the largest finite ones.
    """
    x = select(x > 710.0, 710.0, x)
    x = select(x < -746.0, -746.0, x)
    rounded = x * _LOG2_E + _ROUNDER
    k = rounded - _ROUNDER
    head = x - k * _LOG2_HIGH
    low = k * _LOG2_LOW
    r = head - low
    tail = r * r * polynomial(r, _EXP) - low
    exponent = to_bits(rounded)
    half = shift_right(exponent, 1)
    return head, tail, from_bits(half << 52), from_bits((exponent - half) << 52)


@inline
def exp(x: float) -> float:
    """e^x."""
    head, tail, first, second = _exp_parts(x)
    return (1.0 + (head + tail)) * first * second


@inline
def expm1(x: float) -> float:
    """e^x - 1."""
    head, tail, first, second = _exp_parts(x)
    reciprocal = from_bits(2 * _ONE_BITS - to_bits(second))
    return select(x == 0.0, x, ((first - reciprocal) + first * head + first * tail) * second)


@inline
def log_reduced(k: float, f: float) -> float:
    """log(2^k (1 + f)) for an integer k and 1 + f between sqrt(1/2) and sqrt(2)."""
    # log(1 + f) = 2 atanh(s), and 2 s = f - f^2/2 + s f^2/2 keeps the rounding of s out of the large terms.
    s = f / (2.0 + f)
    square = s * s
    half_square = 0.5 * f * f
    small = s * (half_square + square * polynomial(square, _ATANH)) + k * _LOG2_LOW
    return k * _LOG2_HIGH + (f - (half_square - small))


@inline
def _split(x: float) -> tuple[float, float, float]:
    """k, f and 2^(1 - k), where a positive normal x is 2^k (1 + f). 2^-k would not fit for the largest x."""
    exponent = shift_right(to_bits(x) + (_ONE_BITS - _SQRT_HALF_BITS), 52)
    # Before AVX-512 there is no packed conversion from int64.
    k = from_bits(exponent | _TWO_52_BITS) - (2.0**52 + 1023)
    mantissa = from_bits(to_bits(x) - (exponent << 52) + _ONE_BITS)
    return k, mantissa - 1.0, from_bits((2047 - exponent) << 52)


@inline
def log_of_sum(a: float, b: float) -> float:
    """log(a + b) without rounding the sum, which must be positive and normal. a is 0 or 1."""
    total = a + b
    k, f, twice_scale = _split(total)
    return log_reduced(k, f + 0.5 * ((b - (total - a)) * twice_scale))


@inline
def _with_log_limits(x: float, logarithm: float) -> float:
    outside = select(x == 0.0, -math.inf, math.nan)
    return select(x > 0.0, select(x < math.inf, logarithm, x), outside)


@inline
def log(x: float) -> float:
    """The natural logarithm: -inf at zero and NaN below it."""
    subnormal = x < _SMALLEST_NORMAL
    k, f, _ = _split(select(subnormal, x * 2.0**54, x))
    return _with_log_limits(x, log_reduced(k - select(subnormal, 54.0, 0.0), f))


@inline
def log1p(x: float) -> float:
    """log(1 + x)."""
    return select(x == 0.0, x, _with_log_limits(1.0 + x, log_of_sum(1.0, x)))


# Uncompiled, each of these would take some thirty passes over an array.
stand_in(exp, np.exp)
stand_in(expm1, np.expm1)
stand_in(log, np.log)
stand_in(log1p, np.log1p)
