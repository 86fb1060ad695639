"""The worker: reads a file and its model's spec, then answers one claim at a time. See `supervisor`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sympy.core import exprtools

from ...runtime.errors import EntrofitError, SpecError
from ..worker import receive, send, timed
from .claims import Claim, Formula, Malformed, Number, Subsample
from .formulas import check_formula
from .job import Estimates
from .language.scope import Readings
from .numbers import check_number
from .results import Result
from .schemes import check_scheme, check_subsample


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
            send(best)
    except EntrofitError as error:
        send(replace(result, reason=str(error), error=f"{claim.label}: {error}"))
    except Exception as error:  # SymPy raises many kinds, and one claim must not stop the others
        send(replace(best, reason=f"{best.reason} The check failed with {error!r}.".strip()))


def _skip_sign_search() -> None:
    """To find the sign of a sum under a root, SymPy isolates its zeros, which can take minutes.

    Answering "unknown" is always sound, and nothing else runs in this process.
    """
    exprtools._monotonic_sign = lambda _: None


def _serve() -> None:
    file, spec = receive()
    try:
        with timed():
            readings = Readings.of(file, spec)
    except EntrofitError as error:
        return send(error)
    _skip_sign_search()
    while True:
        claim, result, estimates = receive()
        with timed():
            _answer(claim, result, estimates, readings)


if __name__ == "__main__":
    with suppress(EOFError):
        _serve()
