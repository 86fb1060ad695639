"""The per-user cache of modules generated from users' specs."""

import hashlib
import logging
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import platformdirs

from entrofit.atomic import write_atomically
from entrofit.derive.worker import Worker
from entrofit.parsing.bundled import bundled_module, bundled_names
from entrofit.runtime.errors import SpecError
from entrofit.version import source_hash

TIME_LIMIT = 60

_log = logging.getLogger("entrofit")
_lock = threading.Lock()


def _renew_lock() -> None:
    """A forked child has no other thread, and derives again what one of them had not finished."""
    global _lock
    _lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def derived_module(kind: str, text: str) -> ModuleType:
    """The module of a spec: bundled, cached, or derived now."""
    first_line = text.partition("\n")[0].removeprefix("name = ").strip('"')
    if (
        kind == "models"
        and first_line in bundled_names(kind)
        and text == bundled_module(kind, first_line).SPEC
    ):
        return bundled_module(kind, first_line)
    deriver = source_hash("derive", "templates")
    key = hashlib.sha256(f"{deriver}{kind}{text}".encode(errors="replace")).hexdigest()[:24]
    name = f"entrofit_{kind}_{key}"
    with _lock:
        if name not in sys.modules:
            path = cache_folder() / f"{name}.py"
            _load(name, _cached_source(path, kind, text), path)
    return sys.modules[name]


def derive_source(kind: str, text: str) -> str:
    # Python shows a warning on standard error even where logging is not set up.
    _log.warning("Deriving the formulas of a new spec. Later runs reuse them.")
    try:
        with Worker("entrofit.derive") as worker:
            (source,) = worker.ask((kind, text.encode(errors="replace").decode()), TIME_LIMIT)
    except TimeoutError:
        raise SpecError(
            f"The derivation passed its limit of {TIME_LIMIT} s of processor time. Simplify the formula."
        ) from None
    except ChildProcessError as cause:
        raise SpecError(
            f"The formula could not be derived ({cause}). Try another way of writing it."
        ) from None
    return str(source)


def _cached_source(path: Path, kind: str, text: str) -> bytes:
    """A file's first line is a checksum of the rest, so that a damaged one is derived again."""
    if kept := _intact(path):
        return kept
    source = derive_source(kind, text).encode()
    source = _checksum(source) + source
    with suppress(OSError):  # a read-only or full disk costs only the reuse
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, source, replace=not _intact(path))
    return source


def _checksum(source: bytes) -> bytes:
    return f"# sha256: {hashlib.sha256(source).hexdigest()}\n".encode()


def _intact(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    first, newline, source = content.partition(b"\n")
    return content if first + newline == _checksum(source) else None


def _load(name: str, source: bytes, path: Path) -> None:
    """Numba caches a function's machine code only if `path` exists, and finds its module by name."""
    module = ModuleType(name)
    module.__file__ = str(path)
    exec(compile(source, path, "exec"), vars(module))
    sys.modules[name] = module


def cache_folder() -> Path:
    return Path(os.environ.get("ENTROFIT_CACHE") or platformdirs.user_cache_dir("entrofit")).absolute()
