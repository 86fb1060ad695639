"""Evaluates expressions in high precision, by walking the tree. No source text is ever run."""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy as sp

from . import functions as fn
from .series import Series, Z, spelled_out

Real = Any  # an mpmath number
Point = Mapping[sp.Symbol, Any]

mp = mpmath.mp.clone()
mp.dps = 60

_NOISE = mp.mpf(10) ** -50
_HUGE = 1e15  # mpmath would spend minutes on the exponential of a tower of exponentials


def _exp(t: Real) -> Real:
    return mp.exp(t) if not abs(t) > _HUGE else (mp.inf if t > 0 else mp.zero)


def _expm1(t: Real) -> Real:
    return mp.expm1(t) if abs(t) < 1 else _exp(t) - 1


def _add(*terms: Real) -> Real:
    total = mp.fsum(terms)
    return mp.zero if mp.isfinite(total) and abs(total) < _NOISE * max(map(abs, terms)) else total


def _power(base: Real, exponent: Real) -> Real:
    if mp.isint(exponent) and abs(exponent) <= 1000:
        return base**exponent
    return _exp(exponent * mp.log(base))


def _bounded(function: Callable[[Real], Real]) -> Callable[[Real], Real]:
    return lambda t: function(t) if abs(t) < _HUGE else mp.nan


def _erfc(z: Real) -> Real:
    return mp.erfc(z) if not abs(z) > 1e7 else 1 - mp.sign(z)


def _gamma_p(a: Real, z: Real) -> Real:
    return mp.gammainc(a, 0, z, regularized=True) if z < a + 1 else 1 - _gamma_q(a, z)


def _gamma_q(a: Real, z: Real) -> Real:
    if z > _HUGE:
        return mp.zero
    return 1 - _gamma_p(a, z) if z < a + 1 else mp.gammainc(a, z, mp.inf, regularized=True)


def _log_gumbel_cdf(t: Real) -> Real:
    return mp.log(-_expm1(-_exp(t))) if t < 0 else mp.log1p(-_exp(-_exp(t)))


def _log_gamma_tail(tail: Callable[[Real, Real], Real]) -> Callable[..., Real]:
    return lambda k, a, t: mp.diff(lambda shape: mp.log(tail(shape, _exp(t))), a, int(k))


_FUNCTIONS: dict[type, Callable[..., Real]] = {
    sp.Add: _add,
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: _power,
    sp.exp: _exp,
    sp.log: mp.log,
    sp.Abs: abs,
    sp.sign: mp.sign,
    sp.sin: _bounded(mp.sin),
    sp.cos: _bounded(mp.cos),
    sp.tan: _bounded(mp.tan),
    sp.cot: _bounded(mp.cot),
    sp.asin: mp.asin,
    sp.acos: mp.acos,
    sp.atan: mp.atan,
    sp.erf: lambda z: mp.erf(z) if abs(z) < 1 else 1 - _erfc(z),
    sp.erfc: _erfc,
    sp.gamma: _bounded(mp.gamma),
    sp.loggamma: _bounded(mp.loggamma),
    sp.polygamma: lambda n, a: mp.polygamma(int(n), a),
    fn.NormalCdf: lambda z: _erfc(-z / mp.sqrt(2)) / 2,
    fn.GammaP: _gamma_p,
    fn.GammaQ: _gamma_q,
    fn.BetaInc: lambda a, b, z: mp.betainc(a, b, 0, z, regularized=True),
    fn.StirlingRemainder: lambda _, a: mp.loggamma(a) - (a - 0.5) * mp.log(a) + a - mp.log(2 * mp.pi) / 2,
    fn.LogAddExp: lambda a, b: max(a, b) + mp.log1p(_exp(-abs(a - b))),
    fn.Bracket: lambda value: value,
    fn.Arccot: lambda z: mp.atan2(1, z),
    fn.Expm1: _expm1,
    fn.Log1p: mp.log1p,
    fn.Expit: lambda t: 1 / (1 + _exp(-t)),
    fn.Softplus: lambda t: max(t, 0) + mp.log1p(_exp(-abs(t))),
    fn.LogGumbelCdf: _log_gumbel_cdf,
    fn.LogNormalCdf: lambda z: mp.log(_erfc(-z / mp.sqrt(2)) / 2),
    fn.InverseMills: lambda z: 2 * _exp(-z * z / 2) / mp.sqrt(2 * mp.pi) / _erfc(-z / mp.sqrt(2)),
    fn.LogHalfNormalCdf: lambda t: mp.log(mp.erf(_exp(min(t, 10)) / mp.sqrt(2))),
    fn.LogLowerGamma: _log_gamma_tail(_gamma_p),
    fn.LogUpperGamma: _log_gamma_tail(_gamma_q),
    fn.OtherTail: lambda t: mp.log(-_log_gumbel_cdf(t)),
    fn.LogSoftplus: lambda t: mp.log(mp.log1p(_exp(t))),
    fn.LogExpm1Exp: lambda t: _exp(t) + _log_gumbel_cdf(t),
    fn.Select: lambda test, a, b: a if test > 0 else b,
}


def evaluate(expr: sp.Expr, point: Point) -> Real:
    """The value of an expression at a point, or NaN where it has no real value."""
    known = {symbol: mp.mpf(value) for symbol, value in point.items()}

    def walk(node: sp.Expr) -> Real:
        if node not in known:
            known[node] = _leaf(node) if node.is_Atom else _apply(node, [walk(a) for a in node.args])
        return known[node]

    return walk(expr)


def _leaf(node: sp.Expr) -> Real:
    if node.is_Rational:
        return mp.mpf(node.p) / node.q
    if node in (sp.oo, -sp.oo):
        return mp.mpf(float(node))
    return mp.mpf(node.evalf(mp.dps)._mpf_) if node.is_NumberSymbol else mp.nan


def _apply(node: sp.Expr, args: list[Real]) -> Real:
    if not isinstance(node, fn.Select) and any(mp.isnan(arg) for arg in args):
        return mp.nan
    if isinstance(node, Series):
        return evaluate(spelled_out(node.func, int(args[0]), node.radius / 100), {Z: args[1]})
    try:
        value = _FUNCTIONS[node.func](*args)
    except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
        return mp.nan
    return mp.nan if isinstance(value, mp.mpc) else mp.mpf(value)


def agree(first: Real, second: Real, tolerance: float = 1e-25) -> bool:
    """Whether two finite values are equal, to within a tolerance that is absolute below 1."""
    return bool(mp.isfinite(first) and abs(first - second) <= tolerance * max(1, abs(first)))
