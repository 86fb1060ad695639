"""Orders a sum so that large terms cancel each other before they swallow the small ones.

In a log density such as w - softplus(w) - k softplus(w), the first two can be 1e16 while the third is 1.
"""

from itertools import product

import sympy as sp

from ..expressions import functions as fn
from ..expressions.support import T


def regroup(expr: sp.Expr) -> sp.Expr:
    terms = list(sp.Add.make_args(expr))
    for term in tuple(terms):
        if isinstance(-term, fn.Softplus | fn.LogGumbelCdf) and (w := (-term).args[0]) in terms:
            terms.remove(term)
            terms[terms.index(w)] = fn.Bracket(w + term)
    by_function: dict[sp.Expr, list[sp.Expr]] = {}
    for term in terms:
        coefficient, function = term.as_independent(T, as_Add=False)
        by_function.setdefault(function, []).append(coefficient)
    return sp.Add(*(_merged(function, coefficients) for function, coefficients in by_function.items()))


def _merged(function: sp.Expr, coefficients: list[sp.Expr]) -> sp.Expr:
    """c (a - 1) f + c f as a c f. A sum of coefficients that stays a sum is better left apart."""
    total = sp.expand_mul(sp.Add(*coefficients))
    return sp.Add(*(c * function for c in (coefficients if total.is_Add else [total])))


def for_extreme_powers(log_pdf: sp.Expr) -> sp.Expr:
    """Keeps the digits of a power such as G^(a - 1) where a is tiny or huge, as it is near a family's limit.

    Rounding a - 1 would change a in the density and not in its constant, and so pass for a gain.
    """
    plain: list[sp.Expr] = []
    weighted: list[sp.Expr] = []
    for term in sp.Add.make_args(log_pdf):
        coefficient, function = term.as_independent(T, as_Add=False)
        number, rest = coefficient.as_coeff_Add()
        if function == 1 or rest == 0:
            (weighted if function == 1 else plain).append(term)
        else:
            plain.append(number * function)
            weighted.append(rest * _one_softplus(function))
    return sp.Add(fn.Bracket(sp.Add(*plain)), *weighted) if weighted and any(plain) else log_pdf


def _one_softplus(expr: sp.Expr) -> sp.Expr:
    """w - softplus(w) is -softplus(-w), which does not cancel."""
    for function in expr.atoms(fn.Softplus):
        for sign in (1, -1):
            if sp.expand_mul(expr - sign * (function - function.args[0])) == 0:
                return sign * fn.Softplus(-function.args[0], evaluate=False)
    return expr


def distribute(expr: sp.Expr) -> list[sp.Expr]:
    """The terms of an expression, with products multiplied out. Powers and arguments stay whole."""
    if expr.is_Add:
        return [term for arg in expr.args for term in distribute(arg)]
    if expr.is_Mul and any(arg.is_Add for arg in expr.args):
        return [sp.Mul(*factors) for factors in product(*map(distribute, expr.args))]
    return [] if expr == 0 else [expr]
