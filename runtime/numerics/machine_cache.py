"""Numba's cache of machine code, made so that no fault in it is fatal, and quick to load from.

An entry that is damaged is compiled again, and one that cannot be written is not kept.

Numba imports every implementation it has, and SciPy with them, before it reads its cache. That is a third
of a short run, and cached code needs only the memory allocator. Skipping it relies on more of Numba's
internals, so it is done only for the releases on which it has been tested.

Every private name of Numba's is looked up before it is relied on. If one has gone, the stock cache serves.
"""

import pickle
import zlib
from contextlib import suppress
from typing import Any

import numba

from entrofit.runtime.undisturbed import undisturbed

RENAMED = (AttributeError, ImportError, TypeError)
"""What a private name raises once Numba has moved it, or has changed its arguments."""

_STARTS_LIGHT = numba.__version__.startswith("0.68.")


class _CheckedFiles:
    """Damaged machine code would crash the process, so each entry has a checksum.

    It also holds its key, since two processes that save at once can give two entries the same file.
    """

    def __init__(self, files: Any) -> None:
        from numba.core.serialize import dumps

        self._files, self._dumps = files, dumps
        self._save, self._load, self._flush = files.save, files.load, files.flush

    def save(self, key: Any, data: Any) -> None:
        body = self._dumps((key, data))
        try:
            self._save(key, (zlib.crc32(body), body))
        except Exception:  # the index may be damaged, and unpickling it can raise anything
            self._flush()
            self._save(key, (zlib.crc32(body), body))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            checksum, body = self._load(key)
            if zlib.crc32(body) == checksum:
                own_key, data = pickle.loads(body)
                return data if own_key == key else None
        return None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._files, name)


def _replace_load_and_save(cache: Any) -> None:
    stock_load, stock_save = cache.load_overload, cache.save_overload

    def load(signature: Any, context: Any) -> Any:
        with suppress(*RENAMED):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return cache._load_overload(signature, context)  # noqa: SLF001
        return stock_load(signature, context)

    def save(*arguments: Any) -> None:
        with suppress(OSError):
            stock_save(*arguments)

    cache.load_overload, cache.save_overload = load if _STARTS_LIGHT else stock_load, save


def improve_cache(function: Any) -> Any:
    """For a dispatcher or a C function, before its first compilation."""
    with suppress(*RENAMED):
        cache = function._cache  # noqa: SLF001
        cache._cache_file = _CheckedFiles(cache._cache_file)  # noqa: SLF001
        _replace_load_and_save(cache)
    return function


@undisturbed()  # asking for the processor takes LLVM's lock
def is_cached(function: Any) -> bool | None:
    """Whether it has machine code for this processor, or None if Numba's cache cannot be asked."""
    try:
        from numba.core.registry import cpu_target

        cache, processor = function._cache, cpu_target.target_context.codegen().magic_tuple()  # noqa: SLF001
        if not cache.cache_path:
            return False
        read_index = cache._cache_file._load_index  # noqa: SLF001
    except RENAMED:
        return None
    with suppress(Exception):  # the index may be damaged
        return any(key[1] == processor for key in read_index())
    return False


def known_options(**options: bool) -> dict[str, bool]:
    """Those of some private options that Numba still has. They only save time."""
    with suppress(*RENAMED):
        from numba.core.registry import cpu_target

        return {name: value for name, value in options.items() if hasattr(cpu_target.options, name)}
    return {}
