"""Numba's cache of machine code, made so that no fault in it is fatal, and quick to load from.

An entry that is damaged is compiled again, and one that cannot be written is not kept.

Numba imports every implementation it has, and SciPy with them, before it reads its cache. That is a third
of a short run, and cached code needs only the memory allocator. Skipping it relies on more of Numba's
internals, so it is done only for the releases on which it has been tested.
"""

import pickle
import zlib
from contextlib import suppress
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.registry import cpu_target

_STARTS_LIGHT = numba.__version__.startswith("0.68.")


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code would crash the process, so each entry has a checksum.

    It also holds its key, since two processes that save at once can give two entries the same file.
    """

    def save(self, key: Any, data: Any) -> None:
        body = serialize.dumps((key, data))
        try:
            super().save(key, (zlib.crc32(body), body))
        except Exception:  # the index may be damaged, and unpickling it can raise anything
            self.flush()
            super().save(key, (zlib.crc32(body), body))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            checksum, body = super().load(key)
            if zlib.crc32(body) == checksum:
                own_key, data = pickle.loads(body)
                return data if own_key == key else None
        return None


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if not _STARTS_LIGHT:
            return super().load_overload(sig, target_context)
        from numba.core.runtime import rtsys

        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def enable_cache(function: Any) -> Any:
    """For a dispatcher or a C function, before its first compilation."""
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        function.enable_caching()
        cache = function._cache  # noqa: SLF001
        cache.__class__, cache._cache_file.__class__ = _Cache, _CheckedFiles  # noqa: SLF001
    return function


def is_cached(function: Any) -> bool:
    """Whether it has machine code for this processor."""
    with suppress(Exception):  # there may be no cache, or a damaged index
        keys = function._cache._cache_file._load_index()  # noqa: SLF001
        return any(key[1] == cpu_target.target_context.codegen().magic_tuple() for key in keys)
    return False
