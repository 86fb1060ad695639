"""Numba's options, in one place.

Only `contract` is allowed: the other fast-math flags break infinities, NaN and range reduction.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from entrofit.runtime.execution.drivers import driver, for_each_row
from entrofit.runtime.execution.plain import as_python, stand_in
from entrofit.runtime.execution.policy import mode
from entrofit.runtime.execution.routines import Compilable
from entrofit.runtime.numerics.machine_cache import RENAMED, improve_cache, is_cached, known_options
from entrofit.runtime.undisturbed import undisturbed

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy"}
_RUNTIME = Path(__file__).parents[1]
mode.never = bool(numba.config.DISABLE_JIT)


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


def _with_cache(decorator: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        return decorator(cache=True, **_OPTIONS, **options)(function)
    return decorator(**_OPTIONS, **options)(function)


def _jit(function: Callable[..., Any], **options: bool) -> Any:
    _name_for_cache(function)
    private = {name: options.pop(name) for name in ("no_cpython_wrapper", "_nrt") if name in options}
    options |= known_options(no_cfunc_wrapper=True, **private)
    return improve_cache(_with_cache(numba.njit, function, **options))


def _for_python(function: Function, is_scalar: bool = False, **options: bool) -> Function:
    jitted = _jit(function, nogil=True, **options)
    with suppress(*RENAMED):
        jitted.compile = undisturbed()(jitted.compile)
    found = driver(function, jitted, lambda: bool(is_cached(jitted)), is_scalar)
    found.py_func, found.dispatcher = function, jitted
    if hasattr(jitted, "_numba_type_"):  # compiled callers then go straight to its code
        found._numba_type_ = jitted._numba_type_
    else:
        overload(found, strict=False)(lambda *_: lambda *arguments: jitted(*arguments))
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
    try:  # the public `cfunc` compiles at once, so it cannot say beforehand whether it has cached code
        from numba.core.ccallback import CFunc

        c_function = CFunc(function, (signature.args, signature.return_type), {}, dict(_OPTIONS))
        with suppress(RuntimeError, OSError):  # no cache folder is writable
            c_function.enable_caching()
        compile_in_place = improve_cache(c_function).compile
    except RENAMED:
        return Compilable(function, partial(_with_cache, partial(numba.cfunc, signature), function), False)

    def compile() -> Any:
        compile_in_place()
        return c_function

    return Compilable(function, compile, not mode.never and bool(is_cached(c_function)))
