"""The functions of a formula in 60 digits, by SymPy's names for them. Using them does not import SymPy."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath

Real = Any  # an mpmath number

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
    return mp.nan if base < 0 else _exp(exponent * mp.log(base))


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


_FUNCTIONS: dict[str, Callable[..., Real]] = {
    "Add": _add,
    "Mul": lambda *factors: mp.fprod(factors),
    "Pow": _power,
    "exp": _exp,
    "log": mp.log,
    "Abs": abs,
    "sign": mp.sign,
    "sin": _bounded(mp.sin),
    "cos": _bounded(mp.cos),
    "tan": _bounded(mp.tan),
    "cot": _bounded(mp.cot),
    "asin": mp.asin,
    "acos": mp.acos,
    "atan": mp.atan,
    "erf": lambda z: mp.erf(z) if abs(z) < 1 else 1 - _erfc(z),
    "erfc": _erfc,
    "gamma": _bounded(mp.gamma),
    "loggamma": _bounded(mp.loggamma),
    "polygamma": lambda n, a: mp.polygamma(int(n), a),
    "NormalCdf": lambda z: _erfc(-z / mp.sqrt(2)) / 2,
    "GammaP": _gamma_p,
    "GammaQ": _gamma_q,
    "BetaInc": lambda a, b, z: mp.betainc(a, b, 0, z, regularized=True),
    "StirlingRemainder": lambda _, a: mp.loggamma(a) - (a - 0.5) * mp.log(a) + a - mp.log(2 * mp.pi) / 2,
    "LogAddExp": lambda a, b: max(a, b) + mp.log1p(_exp(-abs(a - b))),
    "Bracket": lambda value: value,
    "Arccot": lambda z: mp.atan2(1, z),
    "Expm1": _expm1,
    "Log1p": mp.log1p,
    "Expit": lambda t: 1 / (1 + _exp(-t)),
    "Softplus": lambda t: max(t, 0) + mp.log1p(_exp(-abs(t))),
    "LogGumbelCdf": _log_gumbel_cdf,
    "LogNormalCdf": lambda z: mp.log(_erfc(-z / mp.sqrt(2)) / 2),
    "InverseMills": lambda z: 2 * _exp(-z * z / 2) / mp.sqrt(2 * mp.pi) / _erfc(-z / mp.sqrt(2)),
    "LogHalfNormalCdf": lambda t: mp.log(mp.erf(_exp(min(t, 10)) / mp.sqrt(2))),
    "LogLowerGamma": _log_gamma_tail(_gamma_p),
    "LogUpperGamma": _log_gamma_tail(_gamma_q),
    "OtherTail": lambda t: mp.log(-_log_gumbel_cdf(t)),
    "LogSoftplus": lambda t: mp.log(mp.log1p(_exp(t))),
    "LogExpm1Exp": lambda t: _exp(t) + _log_gumbel_cdf(t),
    "Select": lambda test, a, b: a if test > 0 else b,
}


def apply(name: str, args: Sequence[Real]) -> Real:
    """The function's value, or NaN where it has no real one."""
    if name != "Select" and any(mp.isnan(arg) for arg in args):
        return mp.nan
    try:
        value = _FUNCTIONS[name](*args)
    except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
        return mp.nan
    return mp.nan if isinstance(value, mp.mpc) else mp.mpf(value)
