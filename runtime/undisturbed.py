"""Short spells of work that neither Ctrl-C nor a fork may cut in two, such as an import or a compilation.

A library that was half imported cannot be imported again, and a forked child can never take a lock that
another thread held. Any number of threads may be in such a spell at once.
"""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_LONGEST_WAIT_SECONDS = 120

between_forks = threading.Lock()
"""A lock for a few lines. A fork takes it too, so a child never inherits it from another thread."""

_busy_threads: list[int] = []


def is_undisturbed() -> bool:
    return threading.get_ident() in _busy_threads


@contextmanager
def undisturbed() -> Iterator[None]:
    """Hold back forks and Ctrl-C until the end. Any lock that is held for long is taken within this."""
    with _interrupt_deferred():
        _busy_threads.append(threading.get_ident())
        try:
            yield
        finally:
            _busy_threads.remove(threading.get_ident())


def wait_to_fork() -> None:
    """Take `between_forks` once no other thread is in a spell. Both processes must then release it."""
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    while set(_busy_threads) - {threading.get_ident()} and time.monotonic() < deadline:
        time.sleep(0.01)
    between_forks.acquire()


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """A second Ctrl-C does not wait, and a program's own handler is left alone."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return
    is_pending = False

    def defer(*_: object) -> None:
        nonlocal is_pending
        if is_pending:
            raise KeyboardInterrupt
        is_pending = True

    signal.signal(signal.SIGINT, defer)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is defer:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if is_pending:
            raise KeyboardInterrupt
