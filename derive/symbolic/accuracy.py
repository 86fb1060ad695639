"""Chooses, among ways to write a logarithm, one that keeps its digits in double precision."""

from collections.abc import Iterator

import sympy as sp

from ..expressions.numeric import Point, agree, evaluate, mp
from ..expressions.probes import Probes
from ..expressions.support import T
from .ends import about_end
from .stable import Stabiliser

_TAIL = 1e-24
_TOLERANCE = 1e-10


class Accuracy:
    def __init__(self, cdf: sp.Expr, probes: Probes) -> None:
        self.probes, self.stabiliser = probes, Stabiliser(probes)
        points = probes.points[:3]
        self.places = [
            place for point in points for tail in ((cdf, -1), (1 - cdf, 1)) for place in _places(*tail, point)
        ]

    def log(self, expr: sp.Expr) -> sp.Expr | None:
        """The log of a positive function, or None if every way of writing it cancels in a tail."""
        wanted = [(place, evaluate(sp.log(expr, evaluate=False), place)) for place in self.places]
        for form in self._forms(expr):
            log = self.stabiliser.log(form)
            with mp.workprec(53):
                if all(
                    agree(evaluate(log, at), value, _TOLERANCE) for at, value in wanted if mp.isfinite(value)
                ):
                    return log
        return None

    def _forms(self, expr: sp.Expr) -> Iterator[sp.Expr]:
        yield expr
        yield from (about_end(expr, side, self.probes) for side in (1, -1))


def _places(tail: sp.Expr, side: int, point: Point) -> Iterator[Point]:
    """Where a tail is about a half, and where it is tiny."""
    for size in (0.4, _TAIL):
        inside, outside = -128.0, 128.0
        for _ in range(22):
            middle = (inside + outside) / 2
            place = {**point, T: side * mp.sinh(middle)}
            value = evaluate(tail, place)
            # A formula has no value only far out, where the sign of the place tells which tail it is.
            beyond = middle > 0 if mp.isnan(value) else value < size
            inside, outside = (inside, middle) if beyond else (middle, outside)
        place = {**point, T: side * mp.sinh(inside)}
        if evaluate(tail, place) < 2 * size:
            yield place
