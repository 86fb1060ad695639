"""The worker: reads a file and its model's spec, then answers one claim at a time. See `supervisor`."""

import os
import pickle
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from sympy.core import exprtools

from ...runtime.errors import EntrofitError, SpecError
from .claims import Claim, Formula, Malformed, Number, Subsample
from .formulas import check_formula
from .job import Estimates
from .language.scope import Readings
from .numbers import check_number
from .results import Result
from .schemes import check_scheme, check_subsample

_PULSE_SECONDS = 0.1
_SENDING = threading.Lock()


def _results(claim: Claim, result: Result, estimates: Estimates, readings: Readings) -> Iterator[Result]:
    if isinstance(claim, Malformed):
        raise SpecError(claim.cause)
    if isinstance(claim, Formula):
        yield from check_formula(claim, result, estimates, readings.under(claim.sample))
    elif isinstance(claim, Number):
        yield check_number(claim, result, estimates, readings)
    elif isinstance(claim, Subsample):
        yield check_subsample(claim, result, readings.correct.file.data)
    else:
        yield check_scheme(claim, result)


def _answer(claim: Claim, result: Result, estimates: Estimates, readings: Readings) -> None:
    best = result
    try:
        for best in _results(claim, result, estimates, readings):
            _send(best)
    except EntrofitError as error:
        _send(replace(result, reason=str(error), error=f"{claim.label}: {error}"))
    except Exception as error:  # SymPy raises many kinds, and one claim must not stop the others
        _send(replace(best, reason=f"{best.reason} The check failed with {error!r}.".strip()))


def _send(answer: object) -> None:
    with _SENDING:
        sys.stdout.buffer.write(pickle.dumps(answer))
        sys.stdout.buffer.flush()


@contextmanager
def _timed() -> Iterator[None]:
    """Reports the processor time spent so far, and None at the end.

    No thread waits on the standard input, because on Windows that blocks the import of SciPy's libraries
    (NumPy issue 24290). A report that cannot be sent shows that the supervisor has gone.
    """
    start, done = time.process_time(), threading.Event()

    def report() -> None:
        try:
            while not done.wait(_PULSE_SECONDS):
                _send(time.process_time() - start)
        except OSError:
            os._exit(0)

    (pulse := threading.Thread(target=report, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        pulse.join()
    _send(None)


def _skip_sign_search() -> None:
    """To find the sign of a sum under a root, SymPy isolates its zeros, which can take minutes.

    Answering "unknown" is always sound, and nothing else runs in this process.
    """
    exprtools._monotonic_sign = lambda _: None


def _serve() -> None:
    file, spec = pickle.load(sys.stdin.buffer)
    try:
        with _timed():
            readings = Readings.of(file, spec)
    except EntrofitError as error:
        return _send(error)
    _skip_sign_search()
    while True:
        claim, result, estimates = pickle.load(sys.stdin.buffer)
        with _timed():
            _answer(claim, result, estimates, readings)


if __name__ == "__main__":
    with suppress(EOFError):
        _serve()
