"""The per-user cache of modules generated from users' specs."""

import atexit
import hashlib
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from functools import cache
from importlib import import_module, util
from pathlib import Path
from types import ModuleType

import platformdirs

from entrofit.atomic import write_atomically
from entrofit.parsing.bundled import bundled_module, bundled_names
from entrofit.runtime.errors import REFUSALS, SpecError

TIME_LIMIT = 60

_log = logging.getLogger("entrofit")
_lock = threading.Lock()


def derived_module(kind: str, text: str) -> ModuleType:
    """The module of a spec: bundled, cached, or derived now."""
    first_line = text.partition("\n")[0].removeprefix("name = ").strip('"')
    if (
        kind == "models"
        and first_line in bundled_names(kind)
        and text == bundled_module(kind, first_line).SPEC
    ):
        return bundled_module(kind, first_line)
    key = hashlib.sha256(f"{_deriver_version()}{kind}{text}".encode(errors="replace")).hexdigest()[:24]
    name = f"entrofit_{kind}_{key}"
    with _lock:
        if name not in sys.modules:
            _load(name, _cached_file(name, kind, text))
    return sys.modules[name]


def derive_source(kind: str, text: str) -> str:
    # Python shows a warning on standard error even where logging is not set up.
    _log.warning("Deriving the formulas of a new spec. Later runs reuse them.")
    command = [sys.executable, "-P", "-m", "entrofit.derive", kind]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        done = subprocess.run(
            command,
            input=text.encode(errors="replace"),
            capture_output=True,
            timeout=TIME_LIMIT,
            env=environment,
        )
    except subprocess.TimeoutExpired:
        raise SpecError(f"The derivation passed its limit of {TIME_LIMIT} s. Simplify the formula.") from None
    if done.returncode in REFUSALS:
        raise REFUSALS[done.returncode](done.stdout.decode())
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise SpecError(f"The formula could not be derived ({cause}). Try another way of writing it.")
    return done.stdout.decode()


def _cached_file(name: str, kind: str, text: str) -> Path:
    """A file's first line is a checksum of the rest, so that a damaged one is derived again."""
    path = cache_folder() / f"{name}.py"
    if _intact(path):
        return path
    source = derive_source(kind, text).encode()
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, _checksum(source) + source, replace=not _intact(path))
    except OSError:  # a read-only or full disk costs only the reuse
        path = _temporary_folder() / path.name
        write_atomically(path, _checksum(source) + source)
    return path


def _checksum(source: bytes) -> bytes:
    return f"# sha256: {hashlib.sha256(source).hexdigest()}\n".encode()


def _intact(path: Path) -> bool:
    try:
        first, newline, source = path.read_bytes().partition(b"\n")
    except OSError:
        return False
    return first + newline == _checksum(source)


def _load(name: str, path: Path) -> None:
    spec = util.spec_from_file_location(name, path)
    assert spec is not None and spec.loader is not None
    module = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules[name] = module  # Numba's cache finds a function's module by name


def cache_folder() -> Path:
    return Path(os.environ.get("ENTROFIT_CACHE") or platformdirs.user_cache_dir("entrofit")).absolute()


@cache
def _temporary_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="entrofit-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def _deriver_version() -> str:
    """A hash of the code that derives, which a version number would not follow between releases."""
    digest = hashlib.sha256()
    for package, pattern in (
        ("derive", "*.py"),
        ("derive.expressions", "*.py"),
        ("derive.specs", "*.py"),
        ("derive.symbolic", "*.py"),
        ("derive.codegen", "*.py"),
        ("templates", "*.jinja"),
    ):
        for path in sorted(Path(import_module(f"entrofit.{package}").__path__[0]).glob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()
