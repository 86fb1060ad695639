"""Standard output and standard error, whatever their encoding and however they fail."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from entrofit.runtime.errors import EntrofitError


@contextmanager
def safe_streams() -> Iterator[None]:
    """Redirected output on Windows has a legacy encoding. A character that it lacks becomes an escape."""
    lacking: set[str] = set()

    def escape(error: UnicodeError) -> tuple[str | bytes, int]:
        lacking.add(sys.stdout.encoding)
        return codecs.backslashreplace_errors(error)

    codecs.register_error("entrofit", escape)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="entrofit")
    try:
        yield
    except OSError as error:
        if error.errno == errno.EPIPE:  # Click ends quietly, as `head` expects
            raise
        _drop_unwritten()
        action = f"use {error.filename}" if error.filename else "write the output"
        raise EntrofitError(f"Cannot {action}: {error.strerror or error}.") from None
    finally:
        for encoding in lacking:
            click.echo(
                f"Some characters are not in {encoding}, so they are shown as escapes. To keep them, use "
                "--output, or set PYTHONIOENCODING=utf-8.",
                err=True,
            )


def print_document(text: str, format: str) -> None:
    """Plain text is for the screen. Any other format is a file's, and is UTF-8 wherever it goes."""
    click.echo(text if format == "text" else text.encode(errors="backslashreplace"), nl=False)


def _drop_unwritten() -> None:
    """Python would try again at exit, and print a second error."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
