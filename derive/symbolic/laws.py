"""Integrals over the line, by substituting a standard gamma, beta or normal variable.

The log of the integrand is matched as a linear combination of two terms. That takes a fraction of a
second and always ends, which `sympy.integrate` does not.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ..expressions import functions as fn
from ..expressions.support import T
from .stable import Stabiliser

Terms = dict[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Law:
    log_total: sp.Expr
    conditions: tuple[sp.Expr, ...]
    """The integral converges where all of these are positive."""
    tails: tuple[sp.Expr, sp.Expr] | None
    """The shares of the total below and above T, where they have a closed form."""


def linear_terms(expr: sp.Expr) -> Terms:
    """The coefficient of each distinct function of T. The constant is under the key 1."""
    terms: Terms = defaultdict(lambda: sp.S.Zero)
    for atom, coefficient in _terms(expr):
        terms[atom] += coefficient
    return {atom: c for atom, coefficient in terms.items() if (c := tidy(coefficient)) != 0}


def tidy(expr: sp.Expr) -> sp.Expr:
    return sp.expand(sp.powsimp(sp.expand(expr, power_exp=False)), power_exp=False)


def _terms(expr: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    coefficient, rest = expr.as_independent(T, as_Add=False)
    if rest.is_Pow and rest.exp == 2 and rest.is_polynomial(T):
        rest = sp.expand(rest)
    if isinstance(rest, fn.LogExpm1Exp):
        rest = rest.definition()
    if rest.is_Add:
        yield from ((atom, coefficient * c) for term in rest.args for atom, c in _terms(term))
    elif isinstance(rest, sp.exp):
        inner = linear_terms(rest.args[0])
        coefficient *= sp.exp(inner.pop(sp.S.One, sp.S.Zero))
        exponent = sp.Add(*(c * atom for atom, c in inner.items()))
        is_softplus = isinstance(exponent, fn.LogSoftplus)
        yield fn.Softplus(*exponent.args) if is_softplus else sp.exp(exponent), coefficient
    else:
        yield rest, coefficient


def _solve(log_integrand: sp.Expr, first: sp.Expr, second: sp.Expr) -> tuple[sp.Expr, ...] | None:
    """(c, a, b) such that the log integrand is c + a * first + b * second."""
    terms = linear_terms(log_integrand)
    weights = []
    for basis in map(linear_terms, (first, second)):
        pivot = next(atom for atom in basis if atom != 1)
        weights.append(tidy(terms.get(pivot, 0) / basis[pivot]))
    rest = linear_terms(log_integrand - weights[0] * first - weights[1] * second)
    constant = rest.pop(sp.S.One, sp.S.Zero)
    return None if rest else (constant, *weights)


def match(log_integrand: sp.Expr, stabiliser: Stabiliser) -> Iterator[Law]:
    """The ways to integrate exp(log_integrand) over T.

    Each assumes that its variable covers the whole of its standard range, so callers check the total.
    """
    for atom in linear_terms(log_integrand):
        if atom == T**2:
            law = _normal(log_integrand)
        elif isinstance(atom, sp.exp | fn.Softplus | fn.LogGumbelCdf):
            law = _substitute(log_integrand, atom, stabiliser)
        else:
            continue
        if law is not None:
            yield law


def _substitute(log_integrand: sp.Expr, atom: sp.Expr, stabiliser: Stabiliser) -> Law | None:
    (w,) = atom.args
    slope = w.diff(T)
    direction = stabiliser.sign(slope)
    if not direction:
        return None
    build = {sp.exp: _gamma, fn.Softplus: _logistic_beta, fn.LogGumbelCdf: _exponential_beta}[atom.func]
    law = build(log_integrand - stabiliser.log(slope), w, stabiliser)
    if law is None or law.tails is None or direction > 0:
        return law
    return Law(law.log_total, law.conditions, (law.tails[1], law.tails[0]))


def _normal(log_integrand: sp.Expr) -> Law | None:
    if (found := _solve(log_integrand, T, T**2)) is None:
        return None
    c, a, b = found
    z = sp.sqrt(-2 * b) * (T + tidy(a / (2 * b)))
    total = c - a**2 / (4 * b) + sp.expand_log(sp.log(-sp.pi / b)) / 2
    return Law(total, (-b,), (fn.NormalCdf(z), fn.NormalCdf(-z)))


def _gamma(log_integrand: sp.Expr, w: sp.Expr, stabiliser: Stabiliser) -> Law | None:
    """z = -b exp(w) is gamma(a)."""
    if (found := _solve(log_integrand, w, sp.exp(w))) is None:
        return None
    c, a, b = found
    if not (-b).is_positive:
        is_open = any(not symbol.is_positive for symbol in b.free_symbols)
        return Law(c + sp.loggamma(a) - a * sp.log(-b), (a, -b), None) if is_open else None
    log_rate = stabiliser.log(sp.factor_terms(-b))
    return Law(c + sp.loggamma(a) - a * log_rate, (a,), _gamma_tails(a, sp.exp(w + log_rate)))


def _gamma_tails(shape: sp.Expr, z: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    if shape == 1:
        return 1 - sp.exp(-z), sp.exp(-z)
    if shape == sp.S.Half:
        return sp.erf(sp.sqrt(z)), sp.erfc(sp.sqrt(z))
    if shape in (2, 3):
        return fn.GammaP(shape, z), sp.exp(-z) * sum(z**j / sp.factorial(j) for j in range(shape))
    return fn.GammaP(shape, z), fn.GammaQ(shape, z)


def _logistic_beta(log_integrand: sp.Expr, w: sp.Expr, _: Stabiliser) -> Law | None:
    """z = expit(w) is beta."""
    if (found := _solve(log_integrand, w, fn.Softplus(w))) is None:
        return None
    c, a, b = found
    return _beta(c, a, -a - b, fn.Expit(w), fn.Expit(-w))


def _exponential_beta(log_integrand: sp.Expr, w: sp.Expr, _: Stabiliser) -> Law | None:
    """z = 1 - exp(-exp(w)) is beta."""
    if (found := _solve(log_integrand - w, sp.exp(w), fn.LogGumbelCdf(w))) is None:
        return None
    c, a, b = found
    rest = sp.exp(-sp.exp(w))
    return _beta(c, b + 1, -a, 1 - rest, rest)


def _beta(c: sp.Expr, p: sp.Expr, q: sp.Expr, z: sp.Expr, rest: sp.Expr) -> Law:
    tails = (z**p, 1 - z**p) if q == 1 else (1 - rest**q, rest**q) if p == 1 else None
    if tails is not None:
        return Law(c - sp.log(p * q), (p, q), tails)
    return Law(c + sp.loggamma(p) + sp.loggamma(q) - sp.loggamma(p + q), (p, q), None)
