"""Loads cached machine code without first loading Numba's compiler.

Numba imports every implementation it has, and SciPy with them, before it reads its cache. That is a third
of a short run, and cached code needs only the memory allocator. Skipping it relies on Numba's internals, so
it is done only for the releases on which it has been tested.
"""

from typing import Any

import numba
from numba.core import caching

_TESTED = ("0.68.",)


class _LightCache(caching.FunctionCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        from numba.core.runtime import rtsys

        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def lighten(function: Any) -> None:
    """For a dispatcher or a C function that caches, before its first compilation."""
    if numba.__version__.startswith(_TESTED):
        function._cache.__class__ = _LightCache  # noqa: SLF001
