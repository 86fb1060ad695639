"""A likelihood may leave out terms that hold no parameter. It may not print them wrongly."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import sympy as sp

from ..symbolic.grouping import distribute
from .language.nodes import FAILURES, SAMPLED, SIZE, Factors, Product, free, parts, total
from .numerics.arithmetic import Unknown, Value
from .numerics.comparison import Pair
from .numerics.evaluation import evaluate
from .numerics.point import Point

_MAX_TERMS = 8
_SHRINK = 0.75
_TOLERANCE = 1e-25


def misprinted_term(pair: Pair) -> sp.Expr | None:
    """The printed terms with no parameter, if they are not some of the true ones.

    The two sides must be known to agree up to a constant or a factor.
    """
    truth, printed = (_log(side) if pair.up_to == "factor" else side for side in (pair.truth, pair.printed))
    right, shown = (_fixed_terms(side, pair) for side in (truth, printed))
    point = pair.space.point(0)
    shrunk = replace(point, rows=tuple((_SHRINK * time, removed) for time, removed in point.rows))
    # A letter for a constant, or a count of arrangements, stands for whatever does not depend on the times.
    is_open = bool(free(printed) - free(truth) - {SIZE, FAILURES} or parts(printed, Factors)) or any(
        free(function) & {SIZE, FAILURES} for function in parts(printed, sp.gamma)
    )

    def change(expr: sp.Expr) -> Value:
        return evaluate(expr, point) - evaluate(expr, shrunk)

    try:
        varying = [term for term in shown if parts(term, SAMPLED)]
        if varying and not _is_sum_of_some(change(truth - printed), map(change, right)):
            return sp.Add(*varying)
        fixed = [term for term in shown if term not in varying]
        if fixed and not is_open and not _explains(truth - printed, right, point):
            return sp.Add(*fixed)
    except Unknown:
        return None
    return None


def _explains(gap: sp.Expr, terms: list[sp.Expr], point: Point) -> bool:
    return _is_sum_of_some(evaluate(gap, point).real, (evaluate(term, point) for term in terms))


def _log(likelihood: sp.Expr) -> sp.Expr:
    if isinstance(likelihood, Product):
        return total(_log(likelihood.body), likelihood.variable)
    if isinstance(likelihood, sp.exp):
        return likelihood.args[0]
    if likelihood.is_Pow:
        return likelihood.exp * _log(likelihood.base)
    return sp.Add(*map(_log, likelihood.args)) if likelihood.is_Mul else sp.log(likelihood)


def _fixed_terms(log_likelihood: sp.Expr, pair: Pair) -> list[sp.Expr]:
    return [
        term
        for term in sp.Add.make_args(sp.Add(*distribute(log_likelihood)))
        if term != 0 and not free(term) & pair.over
    ]


def _is_sum_of_some(value: Value, terms: Iterable[Value]) -> bool:
    return any(abs(value - sum(some)) < _TOLERANCE for some in _subsets(list(terms)[:_MAX_TERMS]))


def _subsets(terms: list[Value]) -> Iterator[tuple[Value, ...]]:
    return (some for size in range(len(terms) + 1) for some in combinations(terms, size))
