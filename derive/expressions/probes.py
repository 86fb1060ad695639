"""Points at which signs and identities are tested: fixed pseudo-random ones, and a formula's landmarks.

They decide what SymPy could prove only in unbounded time, and they decide it the same way on every run.
"""

import math
import random
from collections.abc import Sequence
from copy import copy
from functools import cache
from itertools import islice

import sympy as sp

from .landmarks import at_landmarks
from .numeric import Point, evaluate, mp
from .parameter import Parameter
from .support import Support, T

ANY = (-math.inf, math.inf)


def parameter_points(
    parameters: Sequence[Parameter], count: int, spread: float, support: Support | None = None
) -> list[Point]:
    """Points whose unconstrained coordinates lie within `spread` of zero, and leave the support some room."""
    rng = random.Random(0)

    def draw(parameter: Parameter) -> object:
        return evaluate(parameter.constrain(T), {T: spread * (2 * rng.random() - 1)})

    tried = ({parameter.symbol: draw(parameter) for parameter in parameters} for _ in range(20 * count))
    return list(islice((point for point in tried if _has_room(support, point)), count))


def _has_room(support: Support | None, point: Point) -> bool:
    return support is None or bool(evaluate(support.low, point) < evaluate(support.high, point))


class Probes:
    def __init__(self, parameters: Sequence[Parameter], support: Support | None = None) -> None:
        points = parameter_points(parameters, 16, 1.0, support) + parameter_points(
            parameters, 32, 4.0, support
        )
        places = (-0.3, 0.4, -1.3, 1.1, -4, 3, -14, 12)
        self.points: list[Point] = [{**point, T: places[i % len(places)]} for i, point in enumerate(points)]
        self._support = support
        self._ranges = {p.symbol: (float(p.ends[0]), float(p.ends[1])) for p in parameters}
        self.sign = cache(self._sign)

    def only(self, points: list[Point]) -> "Probes":
        chosen = copy(self)
        chosen.points, chosen.sign = points, cache(chosen._sign)  # noqa: SLF001
        return chosen

    def landmarks(self, expr: sp.Expr, t: float | None = None) -> list[Point]:
        """Points at which the expression's constants act. With `t`, that is the T of them all."""
        bases = [point if t is None else {**point, T: t} for point in self.points[:2] + self.points[-2:]]
        found = at_landmarks(expr, bases, self._ranges | ({T: ANY} if t is None else {}))
        return [point for point in found if _has_room(self._support, point)]

    def suited_to(self, expr: sp.Expr, t: float | None = None) -> list[Point]:
        """The points at which to test an identity: a few usual ones, and its landmarks."""
        usual = [point if t is None else {**point, T: t} for point in self.points[:4]]
        return usual + self.landmarks(expr, t)

    def _sign(self, expr: sp.Expr) -> int:
        """1 or -1 if the expression has that sign at every probe and landmark, otherwise 0."""
        if expr.is_Mul:
            return int(sp.prod(self.sign(factor) for factor in expr.args))
        if isinstance(expr, sp.exp) or (expr.is_Atom and expr.is_positive):
            return 1
        if len(signs := _signs(expr, self.points)) < 2:
            signs |= _signs(expr, self.landmarks(expr))
        return signs.pop() if len(signs) == 1 else 0


def _signs(expr: sp.Expr, points: Sequence[Point]) -> set[int]:
    values = (evaluate(expr, point) for point in points)
    return {int(mp.sign(value)) for value in values if value and not mp.isnan(value)}
