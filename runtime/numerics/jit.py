"""Numba's options, in one place.

Only `contract` is allowed: the other fast-math flags break infinities, NaN and range reduction.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_NUMERICS = Path(__file__).parent
_DRIVERS = _NUMERICS.parent / "compiled"


@cache
def _fingerprint(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:8]


def _compile(decorator: Callable[..., Any], function: Function, *args: Any, **options: Any) -> Any:
    # Numba notices a change to a function's own file, but not to the helpers it inlines. Its cache
    # is keyed on the qualified name, so the name carries a hash of their source.
    function.__qualname__ = f"{function.__name__}_{_fingerprint(_NUMERICS)}"
    if Path(function.__code__.co_filename).parent == _DRIVERS:
        function.__qualname__ += _fingerprint(_DRIVERS)
    options.update(fastmath={"contract"}, error_model="numpy")
    try:
        return decorator(*args, cache=True, **options)(function)
    except RuntimeError:  # no cache folder is writable
        return decorator(*args, **options)(function)


def inline(function: Function) -> Function:
    """A scalar helper that is inlined into its callers, so that their loops can be vectorised."""
    return cast(Function, _compile(numba.njit, function, forceinline=True, no_cfunc_wrapper=True))


def compiled(function: Function) -> Function:
    """A function that Python or other compiled code may call. It releases the GIL."""
    return cast(Function, _compile(numba.njit, function, nogil=True, no_cfunc_wrapper=True))


def internal(function: Function) -> Function:
    """For compiled callers only, and may not allocate. It compiles faster than a `compiled` function."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, _compile(numba.njit, function, **options))


def callback(function: Callable[..., None], signature: Any) -> Any:
    """Compiles now, to a C function whose `address` compiled code can call."""
    return _compile(numba.cfunc, function, signature)
