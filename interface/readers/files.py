"""From a path, an open file or standard input to bytes."""

import os
import reprlib
import sys
from pathlib import Path
from typing import IO, Any

from entrofit.readers import limits
from entrofit.runtime.errors import DataError

_PIECE = 1 << 24


def contents(source: object) -> tuple[bytes | str, str]:
    """What the source holds, and its name in messages. Only a file opened as text gives text."""
    if isinstance(source, str) and source == "-":
        return _stream(getattr(sys.stdin, "buffer", sys.stdin), "Standard input"), "Standard input"
    if isinstance(source, str | os.PathLike):
        return _file(os.fsdecode(source)), os.fsdecode(source)
    if hasattr(source, "read"):
        name = str(getattr(source, "name", "The file"))
        return _stream(source, name), name
    raise DataError(f"{reprlib.repr(source)} is not a file's path or a data frame. For numbers, use Sample.")


def _file(name: str) -> bytes | str:
    try:
        path = Path(name)
        if path.is_dir():
            raise IsADirectoryError
        limits.require(name, size := path.stat().st_size, limits.MAX_BYTES, "bytes")
        with path.open("rb") as file:
            return _read(file, name, max(size, _PIECE))
    except FileNotFoundError:
        raise DataError(f"{name}: there is no such file. Check the path.") from None
    except IsADirectoryError:
        raise DataError(f"{name} is a directory. Give the path of a data file.") from None
    except DataError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"{name} cannot be read ({reason}). Check the path and its permissions.") from None


def _stream(file: Any, name: str) -> bytes | str:
    try:
        return _read(file, name)
    except DataError:
        raise
    except (AttributeError, OSError, ValueError) as error:
        raise DataError(f"{name} cannot be read ({error}). Pass its path instead.") from None


def _read(file: IO[Any], name: str, piece_size: int = _PIECE) -> bytes | str:
    """In pieces, as a pipe does not tell its size."""
    pieces, size = [], 0
    while piece := file.read(piece_size):
        size += len(piece)
        limits.require(name, size, limits.MAX_BYTES, "bytes")
        pieces.append(piece)
    return "".join(pieces) if pieces and isinstance(pieces[0], str) else b"".join(pieces)
