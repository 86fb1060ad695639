"""Writes a file so that a reader, or a kill, sees either all of it or none."""

import os
import secrets
from pathlib import Path


def write_atomically(path: Path, content: bytes, replace: bool = True) -> None:
    """Unless `replace`, a file that another process has just written stays untouched."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(6)}.partial")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if replace or not path.exists():
            os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
