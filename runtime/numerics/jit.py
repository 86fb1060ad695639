"""Numba's options, in one place.

Only `contract` is allowed: the other fast-math flags break infinities, NaN and range reduction.
"""

import hashlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.ccallback import CFunc

from entrofit.runtime.execution.drivers import driver, for_each_row
from entrofit.runtime.execution.plain import as_python, stand_in
from entrofit.runtime.execution.policy import mode
from entrofit.runtime.execution.routines import Compilable
from entrofit.runtime.numerics.machine_cache import enable_cache, is_cached

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy"}
_RUNTIME = Path(__file__).parents[1]
_IS_DISABLED = mode.never = bool(numba.config.DISABLE_JIT)


@cache
def _fingerprint() -> str:
    """A hash of the whole runtime, since a helper or a constant from any of its files may be compiled in."""
    sources = (path.read_bytes() for path in sorted(_RUNTIME.rglob("*.py"), key=str))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:8]


def _name_for_cache(function: Callable[..., Any], origin: str = "") -> None:
    # Numba notices a change to a function's own file, but not to the helpers it inlines. Its cache
    # is keyed on the qualified name, so the name carries a hash of their source.
    function.__qualname__ = f"{function.__name__}_{_fingerprint()}"
    if origin:
        function.__qualname__ += f"_{hashlib.sha256(origin.encode(errors='replace')).hexdigest()[:8]}"


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    _name_for_cache(function)
    jitted = numba.njit(no_cfunc_wrapper=True, **_OPTIONS, **options)(function)
    return jitted if _IS_DISABLED else enable_cache(jitted)


def _for_python(function: Function, is_scalar: bool = False, **options: Any) -> Function:
    jitted = _jit(function, nogil=True, **options)
    found = driver(function, jitted, partial(is_cached, jitted), is_scalar)
    found.py_func, found.dispatcher = function, jitted
    found._numba_type_ = getattr(jitted, "_numba_type_", None)  # compiled callers go straight to its code
    return cast(Function, found)


def inline(function: Function) -> Function:
    """A scalar helper that is inlined into its callers, so that their loops can be vectorised."""
    return cast(Function, _jit(function, forceinline=True))


def expanded(function: Function) -> Function:
    """A short function whose source is pasted into each caller. It then costs no compilation of its own."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """A function that Python or other compiled code may call. It releases the GIL."""
    return _for_python(function)


def scalar(function: Function) -> Function:
    """A special function that has branches, so that a kernel must call it for one row at a time."""
    found = _for_python(function, is_scalar=True)
    return stand_in(found, for_each_row(found))


def internal(function: Function) -> Function:
    """For compiled callers only, and may not allocate. It counts no references, so it is faster."""
    return cast(Function, _jit(function, no_cpython_wrapper=True, _nrt=False))


def vectorised(function: Function) -> Function:
    """As `internal`, for a loop that has no branch. Uncompiled, it takes all its rows at once."""
    return stand_in(jitted := internal(function), as_python(jitted, by_columns=True))


def allocation_free(function: Function) -> Function:
    """As `internal`, but Python may call it too."""
    return _for_python(function, _nrt=False)


def callback(function: Callable[..., None], signature: Any, origin: str = "") -> Compilable:
    """A function with an `address` that compiled code can call.

    `origin` is the spec of a generated function. Its file may have been rewritten since it was imported, and
    Numba would then keep the old code for the new file.
    """
    _name_for_cache(function, origin)
    c_function = enable_cache(
        CFunc(function, (signature.args, signature.return_type), locals={}, options=dict(_OPTIONS))
    )

    def compile() -> Any:
        c_function.compile()
        return c_function

    return Compilable(function, compile, not mode.never and is_cached(c_function))
