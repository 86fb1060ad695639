"""Fixed pseudo-random points, at which signs and identities are tested.

They decide what SymPy could prove only in unbounded time, and they decide it the same way on every run.
"""

import random
from collections.abc import Sequence
from functools import cache

import sympy as sp

from .numeric import Point, evaluate, mp
from .parameter import Parameter
from .support import T


def parameter_points(parameters: Sequence[Parameter], count: int, spread: float) -> list[Point]:
    """Points whose unconstrained coordinates lie within `spread` of zero."""
    rng = random.Random(0)

    def draw(parameter: Parameter) -> object:
        return evaluate(parameter.constrain(T), {T: spread * (2 * rng.random() - 1)})

    return [{parameter.symbol: draw(parameter) for parameter in parameters} for _ in range(count)]


class Probes:
    def __init__(self, parameters: Sequence[Parameter]) -> None:
        points = parameter_points(parameters, 16, 1.0) + parameter_points(parameters, 32, 4.0)
        places = (-0.3, 0.4, -1.3, 1.1, -4, 3, -14, 12)
        self.points = [{**point, T: places[i % len(places)]} for i, point in enumerate(points)]
        self.sign = cache(self._sign)

    def _sign(self, expr: sp.Expr) -> int:
        """1 or -1 if the expression has that sign at every probe, otherwise 0."""
        if expr.is_Mul:
            return int(sp.prod(self.sign(factor) for factor in expr.args))
        if isinstance(expr, sp.exp) or (expr.is_Atom and expr.is_positive):
            return 1
        values = (evaluate(expr, point) for point in self.points)
        signs = {int(mp.sign(value)) for value in values if value and not mp.isnan(value)}
        return signs.pop() if len(signs) == 1 else 0
