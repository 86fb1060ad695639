"""Makes Ctrl-C end a command, wherever it lands."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

_INTERRUPTED = 128 + signal.SIGINT
_RETRY_SECONDS = 0.05


@contextmanager
def clean_interrupts() -> Iterator[None]:
    """The compiler calls back into Python, where a KeyboardInterrupt is lost or turns into another error."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return
    pressed, report = threading.Event(), sys.unraisablehook

    def interrupt(*_: object) -> None:
        pressed.set()
        raise KeyboardInterrupt

    def try_again(lost: Any) -> None:
        if not pressed.is_set():
            report(lost)
        elif lost.exc_type is KeyboardInterrupt:
            threading.Timer(_RETRY_SECONDS, _interrupt_if_still, [interrupt]).start()

    signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = try_again
    try:
        yield
    except BaseException:
        if not pressed.is_set():
            raise
        click.echo("\nInterrupted.", err=True)
        raise click.exceptions.Exit(_INTERRUPTED) from None
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report


def _interrupt_if_still(handler: object) -> None:
    if signal.getsignal(signal.SIGINT) is handler:
        _thread.interrupt_main()
