"""The release's number, and hashes of its source, which change even when the number does not."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path

__version__ = "0.1.0"


@cache
def source_hash(*packages: str) -> str:
    """Of the code and templates in and below some subpackages. It is the same on every platform."""
    digest = hashlib.sha256()
    for package in packages:
        folder = Path(import_module(f"entrofit.{package}").__path__[0])
        names = [path.relative_to(folder).as_posix() for path in folder.rglob("*")]
        for name in sorted(name for name in names if name.endswith((".py", ".jinja"))):
            digest.update((folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def release() -> str:
    """Two processes with the same release give a study the same numbers."""
    code = source_hash("derive", "generated", "parsing", "runtime", "studies", "templates")
    return f"{__version__} (source {code[:8]})"
