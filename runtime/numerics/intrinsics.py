"""LLVM operations that Python cannot spell. Each has a stand-in, for code that is not compiled.

Each declares float64 arguments, so Numba converts an integer on the way in.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from entrofit.runtime.execution.plain import stand_in
from entrofit.runtime.execution.policy import Account

_REAL, _ONE = types.float64, np.float64(1)
_CONTRACT = ("contract",)


def _select(_typing: Any, condition: Any, a: Any, b: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.select(*args)

    return _REAL(types.boolean, _REAL, _REAL), emit


def _accumulate(_typing: Any, total: Any, weight: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        product = builder.fmul(args[1], args[2], flags=_CONTRACT)
        return builder.fadd(args[0], product, flags=("reassoc", *_CONTRACT))

    return _REAL(_REAL, _REAL, _REAL), emit


def _emit_bitcast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


def _to_bits(_typing: Any, x: Any) -> Any:
    return types.int64(_REAL), _emit_bitcast


def _from_bits(_typing: Any, bits: Any) -> Any:
    return _REAL(types.int64), _emit_bitcast


def _shift_right(_typing: Any, bits: Any, places: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.lshr(*args)

    return types.int64(types.int64, types.int64), emit


def _emit_horner(builder: Any, x: Any, coefficients: list[Any]) -> Any:
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = builder.fadd(builder.fmul(total, x, flags=_CONTRACT), coefficient, flags=_CONTRACT)
    return total


def _polynomial(_typing: Any, x: Any, coefficients: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        constant, *rest = (builder.extract_value(args[1], i) for i in range(len(coefficients)))
        # Two chains in x^2 halve the latency. The constant goes in last, so it is rounded only once.
        square = builder.fmul(args[0], args[0], flags=_CONTRACT)
        chains = [_emit_horner(builder, square, rest[start::2]) for start in (0, 1)]
        return _emit_horner(builder, args[0], [constant, *chains])

    return _REAL(_REAL, types.UniTuple(_REAL, len(coefficients))), emit


def _plain_select(condition: Any, a: Any, b: Any) -> Any:
    return np.where(condition, a, b) if type(condition) is np.ndarray else a * _ONE if condition else b * _ONE


def _plain_accumulate(total: Any, weight: Any, value: Any) -> Any:
    return total + (np.add.reduce(weight * value) if type(weight) is np.ndarray else weight * value)


def _plain_polynomial(x: Any, coefficients: tuple[float, ...]) -> Any:
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def _both(typing: Callable[..., Any], plain: Callable[..., Any]) -> Any:
    return stand_in(intrinsic(typing), plain)


select: Callable[[bool, float, float], float] = _both(_select, _plain_select)
"""`a if condition else b` without a branch. Both are evaluated, and a NaN in the other does no harm."""

accumulate: Callable[[float, float, float], float] = _both(_accumulate, _plain_accumulate)
"""`total + weight * value`. This addition alone may be reordered, which lets a sum be vectorised."""

to_bits: Callable[[float], int] = _both(_to_bits, lambda x: np.float64(x).view(np.int64))
from_bits: Callable[[int], float] = _both(_from_bits, lambda bits: np.int64(bits).view(np.float64))

shift_right: Callable[[int, int], int] = _both(
    _shift_right, lambda bits, places: np.int64(bits.view(np.uint64) >> places)
)
"""A shift that fills with zeros. AVX2 has no packed form of the signed `>>`."""

polynomial: Callable[[float, tuple[float, ...]], float] = _both(_polynomial, _plain_polynomial)
"""The polynomial with three or more coefficients, constant term first, unrolled."""


def _spend(_typing: Any, steps: Any) -> Any:
    return types.void(types.int64), lambda *_: None


spend: Callable[[int], None] = _both(_spend, Account.charge)
"""Says how many steps a loop has cost as Python. Machine code has no trace of it."""


def _marking(*attributes: str) -> Any:
    """An intrinsic that gives its caller some of LLVM's attributes."""

    def mark(typing_context: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
            for attribute in attributes:
                builder.function.attributes.add(attribute)

        return types.void(), emit

    return _both(mark, lambda: None)


# These save seconds of compiling. A function that calls the first is not copied into its callers. One that
# calls the second is not unrolled either, which gains nothing for loops over a few parameters.
keep_apart, keep_compact = _marking("noinline"), _marking("noinline", "optsize")
