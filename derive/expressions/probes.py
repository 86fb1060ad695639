"""Fixed pseudo-random points, at which signs and identities are tested.

They decide what SymPy could prove only in unbounded time, and they decide it the same way on every run.
"""

import random
from collections.abc import Sequence
from copy import copy
from functools import cache
from itertools import islice

import sympy as sp

from .numeric import Point, evaluate, mp
from .parameter import Parameter
from .support import Support, T


def parameter_points(
    parameters: Sequence[Parameter], count: int, spread: float, support: Support | None = None
) -> list[Point]:
    """Points whose unconstrained coordinates lie within `spread` of zero, and leave the support some room."""
    rng = random.Random(0)

    def draw(parameter: Parameter) -> object:
        return evaluate(parameter.constrain(T), {T: spread * (2 * rng.random() - 1)})

    def has_room(point: Point) -> bool:
        return support is None or evaluate(support.low, point) < evaluate(support.high, point)

    tried = ({parameter.symbol: draw(parameter) for parameter in parameters} for _ in range(20 * count))
    return list(islice(filter(has_room, tried), count))


class Probes:
    def __init__(self, parameters: Sequence[Parameter], support: Support | None = None) -> None:
        points = parameter_points(parameters, 16, 1.0, support) + parameter_points(
            parameters, 32, 4.0, support
        )
        places = (-0.3, 0.4, -1.3, 1.1, -4, 3, -14, 12)
        self.points: list[Point] = [{**point, T: places[i % len(places)]} for i, point in enumerate(points)]
        self.sign = cache(self._sign)

    def only(self, points: list[Point]) -> "Probes":
        chosen = copy(self)
        chosen.points, chosen.sign = points, cache(chosen._sign)  # noqa: SLF001
        return chosen

    def _sign(self, expr: sp.Expr) -> int:
        """1 or -1 if the expression has that sign at every probe, otherwise 0."""
        if expr.is_Mul:
            return int(sp.prod(self.sign(factor) for factor in expr.args))
        if isinstance(expr, sp.exp) or (expr.is_Atom and expr.is_positive):
            return 1
        values = (evaluate(expr, point) for point in self.points)
        signs = {int(mp.sign(value)) for value in values if value and not mp.isnan(value)}
        return signs.pop() if len(signs) == 1 else 0
