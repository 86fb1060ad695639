"""Output files: checked before the work starts, written atomically, and never over an input."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from entrofit.runtime.atomic import write_atomically
from entrofit.runtime.errors import EntrofitError


def check_output(path: Path, inputs: Iterable[str | Path], suffixes: Collection[str] = ()) -> None:
    if suffixes and path.suffix.lower() not in suffixes:
        raise EntrofitError(f"{path}: the ending chooses the format. Use one of {', '.join(suffixes)}.")
    if path.exists() and any(os.path.exists(source) and path.samefile(source) for source in inputs):
        raise EntrofitError(f"{path} is an input, and would be overwritten. Choose another name.")
    if path.is_dir() or not os.access(path.parent, os.W_OK):
        raise EntrofitError(f"Cannot write {path}. Choose a file in a folder that exists and is writable.")


def write_output(path: Path, content: str | bytes) -> None:
    try:
        write_atomically(path, content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise EntrofitError(f"Cannot write {path}: {error.strerror}.") from None
