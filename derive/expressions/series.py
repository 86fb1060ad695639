"""Functions that are 0/0 at zero. Near there they are computed from their Taylor series."""

from functools import cache
from typing import ClassVar

import sympy as sp

from .functions import Expm1, Log1p, Primitive, Select, StirlingRemainder

Z = sp.Symbol("_z", real=True)

_TERMS = 22


class Series(Primitive):
    """Arguments (k, z): the k-th derivative of the function at z."""

    radius: ClassVar[sp.Expr]
    """Within it the series is exact in double precision, and beyond it the closed form has its digits."""
    closed: ClassVar[sp.Expr]

    @staticmethod
    def coefficient(n: int) -> sp.Expr:
        raise NotImplementedError

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        return self.func(self.args[0] + 1, self.args[1])


@cache
def spelled_out(function: type[Series], k: int, radius: sp.Expr) -> sp.Expr:
    """The k-th derivative in Z: by the series within the radius, and by the closed form beyond it."""
    near = sp.S.Zero
    for n in range(_TERMS, k - 1, -1):
        near = function.coefficient(n) * sp.ff(n, k) + Z * near
    return Select(radius**2 - Z**2, near, function.closed.diff(Z, k))


_SIZE = Select(Z, Z, -Z)


class LogRelativeExp(Series):
    """log((exp(z) - 1) / z)."""

    radius = sp.S.Half
    closed = Select(Z, Z, 0) + sp.log(-Expm1(-_SIZE)) - sp.log(_SIZE)

    @staticmethod
    def coefficient(n: int) -> sp.Expr:
        return sp.bernoulli(n) / (n * sp.factorial(n)) if n else sp.S.Zero


class RelativeLog(Series):
    """log(1 + z) / z."""

    radius = sp.Rational(1, 10)
    closed = Log1p(Z) / Z

    @staticmethod
    def coefficient(n: int) -> sp.Expr:
        return sp.Rational((-1) ** n, n + 1)


class ExpRemainder(Series):
    """(exp(z) - 1 - z) / z^2."""

    radius = sp.S.One
    closed = (Expm1(Z) - Z) / Z**2

    @staticmethod
    def coefficient(n: int) -> sp.Expr:
        return 1 / sp.factorial(n + 2)


class InverseStirling(Series):
    """What Stirling's formula leaves of log Gamma(1 / z). Its series is asymptotic."""

    radius = sp.Rational(1, 40)
    closed = StirlingRemainder(0, 1 / Z)

    @staticmethod
    def coefficient(n: int) -> sp.Expr:
        return sp.bernoulli(n + 1) / (n * (n + 1)) if n % 2 else sp.S.Zero


def relative_exp(z: sp.Expr) -> sp.Expr:
    """(exp(z) - 1) / z."""
    return sp.exp(LogRelativeExp(0, z))
