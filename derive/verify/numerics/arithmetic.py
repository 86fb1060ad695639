"""The arithmetic of the checks. It is complex, so that a formula may cross a branch cut and come back."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp

from ...expressions.functions import Select
from ...sheet import notation
from ..language.special import Hypergeometric, IncompleteBeta

Value = Any  # an mpmath number

mp = mpmath.mp.clone()
mp.prec = 192

DIGITS = 30
AGREED = mp.mpf(10) ** -DIGITS

_LARGEST_EXPONENT_BITS = 256
_LARGEST_ARGUMENT_BITS = 40


class Unknown(ArithmeticError):
    """The value could not be computed, which says nothing about the formula."""


class Divergent(Unknown):
    """An integral or a series whose terms do not die away. Its sign is 0 if it has none, or none is known."""

    def __init__(self, sign: int = 0) -> None:
        super().__init__(sign)
        self.sign = sign


def _limited(function: Callable[..., Value], bits: int = _LARGEST_ARGUMENT_BITS) -> Callable[..., Value]:
    """mpmath would spend minutes on a tower of exponentials."""

    def limited(*args: Value) -> Value:
        if any(mp.mag(arg) > bits for arg in args):
            raise Unknown
        return function(*args)

    return limited


exp = _limited(mp.exp, _LARGEST_EXPONENT_BITS)


@lru_cache(maxsize=2**14)
def _log(value: Value, bits: int) -> Value:
    """An integrand raises the same base to many powers. `bits` keeps precisions apart in the cache."""
    return mp.ln(value)


def _power(base: Value, exponent: Value) -> Value:
    if not base or (mp.isint(exponent) and mp.mag(exponent) < 20):
        return base**exponent
    return exp(exponent * _log(base, mp.prec))


def _erf(z: Value) -> Value:
    return mp.sign(z) if not z.imag and abs(z) > 100 else mp.erf(z)


def _incomplete_gamma(lower: bool) -> Callable[..., Value]:
    def tail(shape: Value, z: Value) -> Value:
        return mp.gammainc(shape, 0, z) if lower else mp.gammainc(shape, z)

    return _limited(
        lambda k, shape, z: mp.diff(lambda a: tail(a, z), shape, int(k)) if k else tail(shape, z), 128
    )


def _polygamma(order: Value, z: Value) -> Value:
    if not mp.isint(order) or z.real < -1000:
        raise Unknown
    return mp.psi(int(order), z)


def is_real(value: Value) -> bool:
    return bool(abs(value.imag) <= AGREED * abs(value.real))


FUNCTIONS: dict[type, Callable[..., Value]] = {
    sp.Pow: _power,
    sp.exp: exp,
    sp.log: mp.ln,
    sp.Abs: abs,
    sp.sign: mp.sign,
    Select: lambda test, a, b: a if test > 0 else b,
    sp.floor: _limited(mp.floor),
    sp.Max: max,
    sp.Min: min,
    sp.re: mp.re,
    sp.im: mp.im,
    sp.Heaviside: lambda z, *_: mp.mpf(z > 0),
    sp.DiracDelta: lambda *_: mp.zero,
    **{
        getattr(sp, name): _limited(getattr(mp, name))
        for name in ("sin", "cos", "tan", "cot", "sinh", "cosh")
    },
    **{getattr(sp, name): getattr(mp, name) for name in ("asin", "acos", "atan", "erfinv")},
    **{getattr(sp, name): _limited(getattr(mp, name)) for name in ("gamma", "loggamma", "binomial", "zeta")},
    sp.factorial: _limited(mp.factorial),
    sp.erf: _erf,
    sp.erfc: _limited(mp.erfc, 128),
    sp.Ei: _limited(mp.ei),
    sp.expint: _limited(mp.expint),
    sp.polygamma: _polygamma,
    sp.besselk: _limited(mp.besselk, 128),
    sp.besseli: _limited(mp.besseli, 128),
    sp.LambertW: lambda z, branch=0: mp.lambertw(z, int(branch)),
    Hypergeometric: _limited(mp.hyp2f1, 128),
    IncompleteBeta: _limited(lambda a, b, z: mp.betainc(a, b, 0, z, regularized=True)),
    sp.harmonic: mp.harmonic,
    notation.Phi: _limited(lambda z: mp.erfc(-z / mp.sqrt(2)) / 2, 128),
    notation.NormalPdf: lambda z: exp(-(z**2) / 2) / mp.sqrt(2 * mp.pi),
    notation.LowerGamma: _incomplete_gamma(lower=True),
    notation.UpperGamma: _incomplete_gamma(lower=False),
}


def apply(function: type, args: list[Value]) -> Value:
    try:
        value = FUNCTIONS[function](*args)
    except (ArithmeticError, ValueError, TypeError, KeyError, mpmath.libmp.NoConvergence):
        raise Unknown from None
    if not mp.isfinite(value):
        raise Unknown
    return value
