"""The source of a compiled function, made ready to run as Python.

The copy has the same code, and so the same file and lines. Only its global names differ: each helper is a
copy too, and what Python cannot spell has a stand-in. Numbers are NumPy's, so they overflow quietly.
"""

import builtins
import math
from collections.abc import Callable, Iterable
from functools import cache
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, TypeVar

import numpy as np

Original = TypeVar("Original")

_STAND_INS: dict[int, tuple[object, object]] = {}


def stand_in(original: Original, replacement: object) -> Original:
    """Declares what Python uses in place of the original."""
    _STAND_INS[id(original)] = original, replacement
    return original


@cache
def as_python(function: Any, by_columns: bool = False) -> Callable[..., Any]:
    """With `by_columns`, a loop over rows takes them all in one pass, as arrays. A kernel's has no branch."""
    source = getattr(function, "py_func", function)
    scope = {"float": np.float64, "range": _all_at_once if by_columns else range}
    names, used = source.__globals__, source.__code__.co_names
    # The names that it uses include attributes, and one of those may be its own.
    scope |= {
        name: _replaced(names[name], used) for name in used if names.get(name, function) is not function
    }
    return FunctionType(
        source.__code__, {"__name__": names.get("__name__"), "__builtins__": builtins, **scope}
    )


def _replaced(value: Any, used: tuple[str, ...]) -> Any:
    if id(value) in _STAND_INS:
        return _STAND_INS[id(value)][1]
    if isinstance(value, ModuleType) and value.__name__.startswith("entrofit."):
        return SimpleNamespace(
            **{name: _replaced(own, ()) for name, own in vars(value).items() if name in used}
        )
    return as_python(value) if hasattr(value, "py_func") or isinstance(value, FunctionType) else value


def _all_at_once(count: int) -> Iterable[Any]:
    return range(count) if count < 3 else (np.arange(count),)


def _log_gamma(a: float) -> np.float64:
    return np.float64(math.inf if a == 0 or a > 1e305 else math.lgamma(a))


_FROM_NUMPY = "exp expm1 log log1p sqrt copysign sin cos tan asin acos atan atan2 asinh".split()  # noqa: SIM905
stand_in(
    math,
    SimpleNamespace(
        **vars(math) | {name: getattr(np, name) for name in _FROM_NUMPY} | {"lgamma": _log_gamma}
    ),
)
