"""The values of a variable at which a formula's own constants act.

Near x = 1 the term (x/1000)^12 is below any tolerance, so an identity that ignores it seems to hold. It comes
into play where it equals 1, or another term of its sum. Such a value of x is a landmark.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations

import sympy as sp

from .inverse import solve
from .numeric import Point, evaluate, mp
from .support import T

# A formula whose numbers are all ratios of whole numbers up to this one shows all its terms near 1.
_ORDINARY = 4
# A point is placed on each side of a landmark, at this share of its size.
_OFFSET = mp.mpf(10) ** -9
_REMOTE = 1e12

WAVES = (sp.sin, sp.cos, sp.tan, sp.cot)

Equation = tuple[sp.Expr, int | sp.Rational]


def at_landmarks(
    expr: sp.Expr, bases: Sequence[Point], ranges: Mapping[sp.Symbol, tuple[float, float]]
) -> list[Point]:
    """Each base point, with one symbol of `ranges` at a time moved to either side of each landmark."""
    found: dict[tuple[int, sp.Symbol, str], list[Point]] = {}
    for symbol, (low, high) in ranges.items():
        for landmark in _landmarks(expr, symbol):
            for i, base in enumerate(bases):
                value = evaluate(landmark, base)
                sides = (value + side * _OFFSET * (abs(value) or 1) for side in (-1, 1))
                if max(low, -_REMOTE) < value < min(high, _REMOTE):
                    found[i, symbol, mp.nstr(value, 8)] = [
                        {**base, symbol: v} for v in sides if low < v < high
                    ]
    return [point for points in found.values() for point in points]


def centres(expr: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, ...]:
    """Where a step or a narrow peak may lie, as x = m does in exp(-(x - m)^2 / s). Some may not be real."""
    outer = (node for node in sp.preorder_traversal(expr) if node.is_Function or node.is_Pow)
    sums = (inner for node in outer for inner in sp.preorder_traversal(node) if inner.is_Add)
    equations = [equation for total in dict.fromkeys(sums) for equation in _balances(total)]
    return tuple(
        root for root in _roots([(x, 0), *equations], x) if not (x.is_positive and root.is_nonpositive)
    )


@cache
def _landmarks(expr: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr]:
    if not (expr.has(symbol) and _has_a_constant(expr)):
        return []
    equations = [*_equations(expr), *_equations(expr.as_independent(T, as_Add=expr.is_Add)[0])]
    own = _roots([(part, value) for part, value in equations if _has_a_constant(part)], symbol)
    return list(dict.fromkeys([*own, *(root for arg in expr.args for root in _landmarks(arg, symbol))]))


def _has_a_constant(expr: sp.Expr) -> bool:
    return any(max(abs(number.p), number.q) > _ORDINARY for number in expr.atoms(sp.Rational))


def _equations(node: sp.Expr) -> Iterator[Equation]:
    """A product or a function's argument is 1 in size, a power's logarithm is, or a sum is balanced."""
    if node.is_Add:
        yield from _balances(node)
    if isinstance(node, WAVES):  # at each quarter of a turn
        yield from ((node.args[0], sp.Rational(11 * k, 7)) for k in range(-4, 5))
    parts = [node.exp * sp.log(node.base)] if node.is_Pow else node.args if node.is_Function else [node]
    yield from ((part, side) for part in parts for side in (-1, 1))


def _balances(total: sp.Expr) -> Iterator[Equation]:
    """The sum is 0, or two of its terms are equal in size."""
    yield total, 0
    for first, second in combinations(total.args, 2):
        ratio = sp.powsimp(first / second, combine="exp")
        yield from ((ratio, side) for side in (-1, 1))


def _roots(equations: Sequence[Equation], symbol: sp.Symbol) -> list[sp.Expr]:
    roots = (solve(part, symbol, sp.S(value)) for part, value in equations if part.has(symbol))
    unreal = (sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo)
    return list(dict.fromkeys(root for root in roots if root is not None and not root.has(*unreal)))
