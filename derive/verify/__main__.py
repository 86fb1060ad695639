"""The worker: reads a file and its model's spec, then answers one claim at a time. See `supervisor`."""

import os
import pickle
import queue
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy.core import exprtools

from ...runtime.errors import EntrofitError, SpecError
from .claims import Claim, Formula, Malformed, Number
from .formulas import check_formula
from .job import Estimates
from .language.scope import Readings
from .numbers import check_number, check_scheme
from .results import Result


def _results(claim: Claim, result: Result, estimates: Estimates, readings: Readings) -> Iterator[Result]:
    if isinstance(claim, Malformed):
        raise SpecError(claim.cause)
    if isinstance(claim, Formula):
        yield from check_formula(claim, result, estimates, readings)
    elif isinstance(claim, Number):
        yield check_number(claim, result, estimates, readings)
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
    sys.stdout.buffer.write(pickle.dumps(answer))
    sys.stdout.buffer.flush()


def _listen(questions: queue.SimpleQueue[Any]) -> None:
    """Ends the process when the supervisor has gone, even in the middle of a claim."""
    with open(sys.stdin.fileno(), "rb", closefd=False) as stream, suppress(EOFError):
        while True:
            questions.put(pickle.load(stream))
    os._exit(0)


def _skip_sign_search() -> None:
    """To find the sign of a sum under a root, SymPy isolates its zeros, which can take minutes.

    Answering "unknown" is always sound, and nothing else runs in this process.
    """
    exprtools._monotonic_sign = lambda _: None


def _serve() -> None:
    questions: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(questions,), daemon=True).start()
    try:
        readings = Readings.of(*questions.get())
    except EntrofitError as error:
        return _send(error)
    _skip_sign_search()
    while True:
        _send(None)
        claim, result, estimates = questions.get()
        _answer(claim, result, estimates, readings)


if __name__ == "__main__":
    _serve()
