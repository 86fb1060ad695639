"""Fills in a formula where it is 0/0 at one value of a parameter, so that fits can cross that value.

The parameter is written in terms of L, which is zero there. Then each vanishing factor is written as L
times a function from `expressions/series.py`, and the L's cancel.
"""

from collections.abc import Callable, Iterator, Sequence

import sympy as sp

from ..expressions import functions as fn
from ..expressions.numeric import agree, evaluate
from ..expressions.parameter import Parameter
from ..expressions.probes import Probes
from ..expressions.series import ExpRemainder, InverseStirling, RelativeLog, relative_exp
from .grouping import distribute

L, _LOG_SIZE = sp.symbols("_L _log_size_of_L", real=True)

_NEAR, _LARGE = 1e-6, 1e12


class Filler:
    def __init__(self, parameters: Sequence[Parameter], probes: Probes) -> None:
        self._parameters, self._probes, self._points = parameters, probes, probes.points[:2]

    def value(self, expr: sp.Expr) -> sp.Expr:
        """For a formula as its spec has it."""
        return self._filled(expr, _by_factors)

    def log(self, expr: sp.Expr) -> sp.Expr:
        """For a stable logarithm, whose terms may have poles that cancel."""
        return self._filled(expr, _by_terms)

    def has_hole(self, expr: sp.Expr) -> bool:
        return any(
            self._has_hole(expr, p.symbol, place) for p in self._parameters for place, *_ in _coordinates(p)
        )

    def _filled(self, expr: sp.Expr, rewrite: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        for parameter in self._parameters:
            for place, forward, back in _coordinates(parameter):
                if self._has_hole(expr, parameter.symbol, place):
                    new = rewrite(expr.xreplace({parameter.symbol: forward})).xreplace({L: back})
                    marked = [p for p in self._probes.landmarks(expr) if abs(evaluate(expr, p)) < _LARGE]
                    if all(agree(evaluate(expr, p), evaluate(new, p), 1e-20) for p in self._points + marked):
                        expr = new
        return expr

    def _has_hole(self, expr: sp.Expr, symbol: sp.Symbol, place: int) -> bool:
        if agree(there := evaluate(expr, {**self._points[0], symbol: place}), there) and there:
            return False
        below, above = (evaluate(expr, {**self._points[0], symbol: place + step}) for step in (-_NEAR, _NEAR))
        return agree(below, above, 1e-3) and not agree(below, there, 1e-3)


def _coordinates(parameter: Parameter) -> Iterator[tuple[int, sp.Expr, sp.Expr]]:
    """A value, the parameter in terms of L, and L in terms of the parameter."""
    (low, high), symbol = parameter.ends, parameter.symbol
    if low <= 0 < high and parameter.domain not in ("positive", "unit"):
        yield 0, L, symbol
    if low < 1 < high:
        yield (1, sp.exp(L), sp.log(symbol)) if low >= 0 else (1, 1 + L, symbol - 1)


def _over_l(expr: sp.Expr) -> sp.Expr | None:
    """The expression divided by L, if every term has L as a factor."""
    terms = distribute(expr)
    is_multiple = terms and all(
        term.as_coeff_exponent(L)[1] >= 1 or L in sp.Mul.make_args(term) for term in terms
    )
    if not is_multiple:
        return None
    return expr / L if L in sp.Mul.make_args(expr) else sp.Add(*(term / L for term in terms))


def _by_factors(expr: sp.Expr) -> sp.Expr:
    if not expr.has(L) or expr.is_Atom:
        return expr
    if expr.is_Add and any(_is_pole(factor) for term in expr.args for factor in sp.Mul.make_args(term)):
        above, below = sp.together(expr).as_numer_denom()
        if len(terms := distribute(above)) <= 2:
            return _by_factors(sp.Add(*terms)) / _by_factors(below)
    expr = expr.func(*map(_by_factors, expr.args))
    if expr.is_Add and len(expr.args) == 2:
        return _difference(*expr.args) or expr
    base = expr.args[0] if isinstance(expr, sp.log) or (expr.is_Pow and _has_pole(expr.exp)) else None
    if base is not None and base.is_Add and (rest := _over_l(base - 1)) is not None:
        log = L * rest * RelativeLog(0, L * rest)
        return sp.exp(sp.Add(*(term * log for term in distribute(expr.exp)))) if expr.is_Pow else log
    return expr


def _is_pole(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_negative and factor.base.xreplace({L: 0}) == 0)


def _has_pole(expr: sp.Expr) -> bool:
    return any(map(_is_pole, expr.atoms(sp.Pow)))


def _difference(first: sp.Expr, second: sp.Expr) -> sp.Expr | None:
    """first + second, if their ratio is -exp(L b)."""
    if first.has(L) < second.has(L):
        first, second = second, first
    exponent = sp.S.Zero
    for factor in sp.Mul.make_args(-first / second):
        if not (isinstance(factor, sp.exp) or factor.is_Pow):
            return None
        base, power = factor.as_base_exp()
        exponent += power * sp.log(base)
    rest = _over_l(exponent)
    return None if rest is None else -second * L * rest * relative_exp(L * rest)


def _by_terms(expr: sp.Expr) -> sp.Expr:
    """The expression is returned as it was, unless every pole cancels."""
    opened = expr.replace(lambda e: isinstance(e, sp.loggamma) and _has_pole(e.args[0]), _stirling)
    opened = opened.replace(lambda e: isinstance(e, sp.log) and e.has(L), _log_of_a_power)
    terms = [part for term in distribute(opened) for part in distribute(_expanded(term))]
    total = sp.Add(*terms)
    return expr if total.has(_LOG_SIZE) or _has_pole(total) else total


def _stirling(function: sp.Expr) -> sp.Expr:
    (a,) = function.args
    return (a - sp.S.Half) * sp.log(a) - a + sp.log(2 * sp.pi) / 2 + InverseStirling(0, 1 / a)


def _log_of_a_power(log: sp.Expr) -> sp.Expr:
    rest, power = log.args[0].xreplace({fn.Select(L, L, -L): L, sp.Abs(L): L}).as_coeff_exponent(L)
    return sp.log(rest) + power * _LOG_SIZE if power and not rest.has(L) else log


def _expanded(term: sp.Expr) -> sp.Expr:
    """exp(L b) over L or its square, with the first terms of its series taken out."""
    factors = sp.Mul.make_args(term)
    for factor in factors if 1 / L in factors or L**-2 in factors else ():
        if isinstance(factor, sp.exp | fn.Expm1) and (rest := _over_l(factor.args[0])) is not None:
            constant = int(isinstance(factor, sp.exp))
            return term / factor * (constant + L * rest + L**2 * rest**2 * ExpRemainder(0, L * rest))
    return term
