"""Sums and integrals as papers write them: one for each term, with its constants in front."""

from collections import defaultdict
from collections.abc import Callable

import sympy as sp

from ..symbolic.grouping import distribute
from ..symbolic.natural import factored, gather, merge_powers
from .calculus import Calculus
from .document import ordered
from .notation import Area, Total

_MAX_COEFFICIENT_OPERATIONS = 18

Coefficients = dict[sp.Expr, sp.Expr]


def complete_sum(calculus: Calculus, summand: sp.Expr, n: sp.Expr) -> tuple[sp.Expr, ...]:
    parts = _coefficients(calculus, summand)
    constant = parts.pop(sp.S.One, sp.S.Zero)
    return (*_multiples(n, constant), *_wrapped(calculus, parts, lambda part: Total(part, n)))


def progressive_sum(
    calculus: Calculus, failed: sp.Expr, removed: sp.Expr, n: sp.Expr, m: sp.Expr, removals: sp.Expr
) -> tuple[sp.Expr, ...]:
    """The sum of `failed` + `removals` * `removed` over the m failures among n units."""
    first, second = _coefficients(calculus, failed), _coefficients(calculus, removed)
    a, b = (parts.pop(sp.S.One, sp.S.Zero) for parts in (first, second))
    constants = _multiples(n, a) if a == b else (*_multiples(m, a), *_multiples(n - m, b))
    shared = {part: first.pop(part) for part in list(second) if first.get(part) == second[part]}
    rest = {part: coefficient for part, coefficient in second.items() if part not in shared}
    return (
        *constants,
        *_wrapped(calculus, first, lambda part: Total(part, m)),
        *_wrapped(calculus, shared, lambda part: Total((1 + removals) * part, m)),
        *_wrapped(calculus, rest, lambda part: Total(removals * part, m)),
    )


def integral(calculus: Calculus, area: Area) -> tuple[sp.Expr, ...]:
    integrand, low, high = area.args
    return _wrapped(calculus, _coefficients(calculus, integrand), lambda part: Area(part, low, high))


def _coefficients(calculus: Calculus, expr: sp.Expr) -> Coefficients:
    """The constant that multiplies each distinct function of x."""
    parts: Coefficients = defaultdict(lambda: sp.S.Zero)
    for term in distribute(expr):
        factors = sp.sift(sp.Mul.make_args(term), calculus.varies)
        parts[merge_powers(sp.Mul(*factors[True]))] += sp.Mul(*factors[False])
    return {part: coefficient for part, coefficient in parts.items() if coefficient != 0}


def _multiples(count: sp.Expr, constant: sp.Expr) -> tuple[sp.Expr, ...]:
    return ordered(sp.Mul(*sp.Mul.make_args(term), count) for term in gather(constant))


def _wrapped(
    calculus: Calculus, parts: Coefficients, wrap: Callable[[sp.Expr], sp.Expr]
) -> tuple[sp.Expr, ...]:
    return tuple(
        sp.Mul(*factors, wrap(calculus.shown(part)))
        for part in sorted(parts, key=lambda part: (sp.count_ops(part), sp.default_sort_key(part)))
        for factors in _short(parts[part])
    )


def _short(coefficient: sp.Expr) -> list[tuple[sp.Expr, ...]]:
    """The factors of the coefficient, or of each of its terms if it is too long to bracket."""
    pulled = sp.factor_terms(coefficient, clear=False) if coefficient.is_Add else coefficient
    if sp.count_ops(short := factored(pulled)) > _MAX_COEFFICIENT_OPERATIONS:
        return [(term,) for term in ordered(sp.Add.make_args(coefficient))]
    return [sp.Mul.make_args(short)]
