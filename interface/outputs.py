"""Output files: checked before the work starts, written atomically, and never over an input."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from entrofit.atomic import write_atomically
from entrofit.runtime.errors import EntrofitError

PAGES = (".html", ".htm")


def check_output(path: Path, inputs: Iterable[str | Path], suffixes: Collection[str] = ()) -> None:
    """Among the inputs, "-" is whichever file standard input comes from."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise EntrofitError(f"{path}: the ending chooses the format. Use one of {', '.join(suffixes)}.")
    if any(_same_file(path, source) for source in inputs):
        raise EntrofitError(f"{path} is an input, which the output must not replace. Choose another name.")
    folder = os.path.dirname(os.path.realpath(path))
    writable = _is_stream(path) or (os.path.isdir(folder) and os.access(folder, os.W_OK))
    if os.path.isdir(path) or not writable:
        raise EntrofitError(f"Cannot write {path}. Choose a file in a folder that exists and is writable.")


def write_output(path: Path, content: str | bytes) -> None:
    """A rename would replace a link, a pipe or a device, where the user means to write through it."""
    encoded = content.encode() if isinstance(content, str) else content
    try:
        if _is_stream(path):
            path.write_bytes(encoded)
        else:
            write_atomically(Path(os.path.realpath(path)), encoded)
    except OSError as error:
        raise EntrofitError(f"Cannot write {path}: {error.strerror}.") from None


def _is_stream(path: Path) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _same_file(path: Path, source: str | Path) -> bool:
    try:
        return os.path.isfile(path) and os.path.samestat(path.stat(), os.stat(0 if source == "-" else source))
    except OSError:
        return False
