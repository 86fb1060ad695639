"""Functions that keep their digits in the tails, each with the rule that differentiates it.

Most take the logarithm of their natural argument, so that neither they nor their derivatives
overflow or underflow where a probability does.
"""

from typing import ClassVar

import sympy as sp

_LOG_ROOT_TWO_PI = sp.log(2 * sp.pi) / 2


class Primitive(sp.Function):
    """A real function of real arguments."""

    is_real: ClassVar[bool] = True


class NormalCdf(Primitive):
    """The standard normal distribution function."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(-(self.args[0] ** 2) / 2) / sp.sqrt(2 * sp.pi)


def _gamma_density(a: sp.Expr, z: sp.Expr) -> sp.Expr:
    return z ** (a - 1) * sp.exp(-z) / sp.gamma(a)


class GammaP(Primitive):
    """The regularised lower incomplete gamma function P(a, z)."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return _gamma_density(*self.args) if argindex == 2 else super().fdiff(argindex)


class GammaQ(Primitive):
    """The regularised upper incomplete gamma function Q(a, z)."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -_gamma_density(*self.args) if argindex == 2 else super().fdiff(argindex)


class BetaInc(Primitive):
    """Arguments (a, b, z): the regularised incomplete beta function. Kernels integrate its density."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        a, b, z = self.args
        density = z ** (a - 1) * (1 - z) ** (b - 1) * sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(b))
        return density if argindex == 3 else super().fdiff(argindex)


class Expm1(Primitive):
    """exp(t) - 1."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0])


class Log1p(Primitive):
    """log(1 + z)."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / (1 + self.args[0])


class StirlingRemainder(Primitive):
    """Arguments (k, a): the k-th derivative of what Stirling's formula leaves of log Gamma(a)."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self.func(self.args[0] + 1, self.args[1])


class Expit(Primitive):
    """1 / (1 + exp(-t))."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self * Expit(-self.args[0])


class Softplus(Primitive):
    """log(1 + exp(t))."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Expit(self.args[0])


class Arccot(Primitive):
    """pi/2 - atan(z), which is small and accurate for a large z."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -1 / (1 + self.args[0] ** 2)


class LogGumbelCdf(Primitive):
    """log(1 - exp(-exp(t))): the log of one tail, from the log of minus the log of the other."""

    @classmethod
    def eval(cls, t: sp.Expr) -> sp.Expr | None:
        if isinstance(t, OtherTail):
            return -sp.exp(t.args[0])
        if isinstance(t, LogSoftplus):
            return -Softplus(-t.args[0])
        return None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        (t,) = self.args
        return sp.exp(t - sp.exp(t) - self)


class LogNormalCdf(Primitive):
    """The log of the standard normal distribution function."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return InverseMills(self.args[0])


class InverseMills(Primitive):
    """The standard normal density over its distribution function."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -self * (self.args[0] + self)


class LogHalfNormalCdf(Primitive):
    """log erf(exp(t) / sqrt 2)."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        (t,) = self.args
        return 2 * sp.exp(t - sp.exp(2 * t) / 2 - _LOG_ROOT_TWO_PI - self)


class LogGammaTail(Primitive):
    """Arguments (k, a, t): the k-th derivative in a of the log of a tail of gamma(a) at exp(t).

    The shape derivatives are Meijer G functions, so they are values that the runtime supplies.
    """

    sign: ClassVar[int]

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        k, a, t = self.args
        if argindex == 2:
            return self.func(k + 1, a, t)
        shape = sp.Symbol("_shape", positive=True)
        slope = self.sign * sp.exp(shape * t - sp.exp(t) - sp.loggamma(shape) - self.func(0, shape, t))
        return slope.diff(shape, k).subs(shape, a)


class LogLowerGamma(LogGammaTail):
    sign = 1


class LogUpperGamma(LogGammaTail):
    sign = -1


class Select(Primitive):
    """Arguments (test, a, b): a where the test is positive, else b. The other one may be NaN."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        test, a, b = self.args
        return Select(test, a.diff(symbol), b.diff(symbol))


class Clamp(Primitive):
    """Arguments (t, high): min(t, high), for a function that is constant past `high`."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.One


class Bracket(Primitive):
    """Its argument, computed apart from the sum that it stands in."""


class Frozen(Primitive):
    """Its argument's value, with no derivative."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.Zero


def excess(gap: sp.Expr) -> sp.Expr:
    """Softplus, which is exactly zero where its argument is so low that it may have overflowed."""
    return Select(gap + 750, Softplus(gap), 0)


class Composite(Primitive):
    """A function that is computed from others, but is simpler to match and invert under one name."""

    def definition(self) -> sp.Expr:
        raise NotImplementedError

    def guarded(self) -> sp.Expr:
        """The definition, with its asymptote taking over before it underflows."""
        return self.definition()

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        t = sp.Symbol("t", real=True)
        return self.func(t).definition().diff(t).subs(t, self.args[0])


class OtherTail(Composite):
    """log(-log(1 - p)) from t = log(-log p). It is its own inverse."""

    @classmethod
    def eval(cls, t: sp.Expr) -> sp.Expr | None:
        return t.args[0] if isinstance(t, OtherTail) else None

    def definition(self) -> sp.Expr:
        return sp.log(-LogGumbelCdf(self.args[0]))

    def guarded(self) -> sp.Expr:
        (t,) = self.args
        return Select(t - sp.Rational(18, 5), -sp.exp(t), self.definition())


class LogSoftplus(Composite):
    """log(log(1 + exp(t)))."""

    def definition(self) -> sp.Expr:
        return sp.log(Softplus(self.args[0]))

    def guarded(self) -> sp.Expr:
        (t,) = self.args
        return Select(t + 36, self.definition(), t)


class LogExpm1Exp(Composite):
    """log(exp(exp(t)) - 1), the inverse of LogSoftplus."""

    def definition(self) -> sp.Expr:
        (t,) = self.args
        return sp.exp(t) + LogGumbelCdf(t)


class LogAddExp(Composite):
    """log(exp(a) + exp(b)), from whichever is the larger."""

    def definition(self) -> sp.Expr:
        a, b = map(Bracket, self.args)
        return Select(a - b, a, b) + excess(Select(a - b, b - a, a - b))


# Past these values of its last argument, a function and its derivatives are zero in double precision.
SATURATES: dict[type, int] = {LogGumbelCdf: 7, LogHalfNormalCdf: 4, LogLowerGamma: 100}
